//! The mean state of the suspension, about which the equation is split.
//!
//! ∇²ψ = g(ψ) becomes (∇² − k²)(ψ − origin) = s(ψ), with the excess s = g − k²(ψ − origin). Any k
//! and origin give the same solution. Those of the tangent at the potential between the spheres
//! make s vanish there to second order, so that a coarse grid can carry it. Spherical cells of a
//! common edge potential supply that potential, and a first guess for each kind of sphere.

use std::collections::HashMap;

use nalgebra::DVector;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::numerics::polynomial::evaluate;
use super::numerics::radial::{Element, Stretch};
use super::walls::{Surroundings, occupied_volume};
use crate::surface::Condition;
use crate::{Electrolyte, Medium, Problem, Surface};

const CELL_NODES: usize = 24;

/// Spheres with equal signatures share their tables.
type Signature = [u64; 3];

fn signature(problem: &Problem, sphere: usize) -> Signature {
    let probe = |potential: f64| match problem.surfaces[sphere].condition(potential) {
        Condition::Charge { density, .. } => density.to_bits(),
        Condition::Potential(held) => !held.to_bits(),
    };
    [
        problem.spheres[sphere].radius.to_bits(),
        probe(-1.0),
        probe(1.0),
    ]
}

/// The spheres of one radius and surface, each alone in its cell.
#[derive(Clone, Serialize, Deserialize)]
pub struct Kind {
    signature: Signature,
    pub radius: f64,
    /// The potential of the surface, if that is held.
    pub held: Option<f64>,
    /// ψ at the surface less that at the edge of the cell.
    pub layer_drop: f64,
    /// −∂ψ/∂r at the surface.
    pub surface_field: f64,
    stretch: Stretch,
    profile: Vec<f64>,
}

impl Kind {
    /// The cell's potential, which goes on unchanged beyond its edge.
    pub fn potential(&self, r: f64) -> f64 {
        evaluate(&self.profile, self.stretch.coordinate(r))
    }

    pub fn cell_radius(&self) -> f64 {
        self.stretch.outer
    }
}

/// The depth under the surface at which the potential of a sphere would be singular.
pub fn layer(radius: f64, surface_field: f64, k: f64) -> f64 {
    1.0 / (0.5 * surface_field.abs() + 0.5 * k + 1.0 / radius)
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Background {
    pub k: f64,
    pub origin: f64,
    /// The potential between the spheres.
    pub ambient: f64,
    pub surroundings: Surroundings,
    pub kinds: Vec<Kind>,
    pub kind_of: Vec<usize>,
    /// The smallest and the largest.
    pub radii: [f64; 2],
    /// The lowest and the highest surface potential, each with g′ there.
    extremes: [(f64, f64); 2],
    coupling: f64,
    lengths: [f64; 3],
}

impl Background {
    /// `None` where the cells have no solution, as when ions of finite size do not fit in them.
    pub fn new(problem: &Problem) -> Option<Self> {
        let (mut known, mut members) = (HashMap::new(), Vec::new());
        let kind_of = (0..problem.spheres.len())
            .map(|sphere| {
                let kind = *known
                    .entry(signature(problem, sphere))
                    .or_insert(members.len());
                members.resize(members.len().max(kind + 1), (sphere, 0.0));
                members[kind].1 += 1.0;
                kind
            })
            .collect();
        let electrolyte = &*problem.medium.electrolyte;
        let (depth, surroundings) = (cell_depth(problem), Surroundings::of(problem));
        let mut cells: Vec<_> = (members.iter())
            .map(|&(sphere, count)| Cell::new(problem, sphere, count, depth, surroundings.source))
            .collect();
        let mut ambient = 0.0;
        // The first pass finds the charge of responsive surfaces, and so how to space the nodes.
        for _ in 0..2 {
            let k = electrolyte.source(ambient).1.sqrt();
            cells.par_iter_mut().for_each(|cell| cell.respace(k));
            ambient = neutralize(&mut cells, &problem.medium, ambient)?;
        }
        let (source, slope) = electrolyte.source(ambient);
        let kinds = (cells.iter().zip(&members)).map(|(cell, &(sphere, _))| Kind {
            signature: signature(problem, sphere),
            radius: cell.stretch.inner,
            held: match cell.surface.condition(0.0) {
                Condition::Potential(held) => Some(held),
                Condition::Charge { .. } => None,
            },
            layer_drop: cell.potentials[0] - ambient,
            surface_field: cell.surface_field,
            stretch: cell.stretch,
            profile: cell.element.rule.series(cell.potentials.as_slice()),
        });
        let range = |of: fn(&Cell) -> f64| {
            (cells.iter().map(of)).fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], x| {
                [low.min(x), high.max(x)]
            })
        };
        slope.is_normal().then(|| Self {
            radii: range(|cell| cell.stretch.inner),
            extremes: range(|cell| cell.potentials[0]).map(|psi| (psi, electrolyte.source(psi).1)),
            k: slope.sqrt(),
            origin: ambient - source / slope,
            ambient,
            kinds: kinds.collect(),
            kind_of,
            surroundings,
            coupling: problem.medium.coupling(),
            lengths: problem.cell.lengths(),
        })
    }

    /// Whether `problem` has the same spheres, box and solvent.
    pub fn suits(&self, problem: &Problem) -> bool {
        let same_kind = |(sphere, &kind): (usize, &usize)| {
            (self.kinds.get(kind)).is_some_and(|kind| kind.signature == signature(problem, sphere))
        };
        self.kind_of.len() == problem.spheres.len()
            && self.lengths == problem.cell.lengths()
            && self.surroundings.suit(problem)
            && self.coupling == problem.medium.coupling()
            && self.kind_of.iter().enumerate().all(same_kind)
    }

    /// How far the ions of `problem` are from those that this was made for, as a share of the
    /// screening. Salts of one κ but other valencies differ only in the double layers.
    pub fn mismatch(&self, problem: &Problem) -> f64 {
        let ions = &*problem.medium.electrolyte;
        let (excess, slope) = self.excess(ions, self.ambient);
        let in_layers = (self.extremes)
            .map(|(psi, slope)| (ions.source(psi).1 - slope) / slope.max(self.k * self.k));
        (in_layers.into_iter()).fold(
            excess.abs().max(slope.abs()) / (self.k * self.k),
            |most, x| most.max(x.abs()),
        )
    }

    /// s and s′ at one potential.
    fn excess(&self, electrolyte: &dyn Electrolyte, potential: f64) -> (f64, f64) {
        let (mut excess, mut slope) = ([0.0], [0.0]);
        self.excesses(electrolyte, &[potential], &mut excess, &mut slope);
        (excess[0], slope[0])
    }

    /// s and s′ at each potential.
    #[inline(always)]
    pub fn excesses(
        &self,
        electrolyte: &dyn Electrolyte,
        potentials: &[f64],
        excesses: &mut [f64],
        slopes: &mut [f64],
    ) {
        electrolyte.sources(potentials, excesses, slopes);
        let (square, origin) = (self.k * self.k, self.origin);
        for ((potential, excess), slope) in potentials.iter().zip(excesses).zip(slopes) {
            *excess -= square * (potential - origin);
            *slope -= square;
        }
    }
}

/// The thickness of liquid round each sphere that makes the cells as large as the box.
fn cell_depth(problem: &Problem) -> f64 {
    let wanted = occupied_volume(problem) * 0.75 / std::f64::consts::PI;
    let depth = (0..40).fold(
        (wanted / problem.spheres.len() as f64).cbrt(),
        |depth, _| {
            let power = |n| {
                problem
                    .spheres
                    .iter()
                    .map(|s| (s.radius + depth).powi(n))
                    .sum::<f64>()
            };
            depth - (power(3) - wanted) / (3.0 * power(2))
        },
    );
    let electrolyte = &problem.medium.electrolyte;
    match electrolyte.has_salt() {
        // Further out nothing is left of the field, and the nodes would be wasted.
        true => depth.min(12.0 / electrolyte.source(0.0).1.sqrt()),
        false => depth,
    }
}

struct Cell<'a> {
    surface: &'a dyn Surface,
    count: f64,
    /// The part of g whose ions balance the walls, and not the sphere.
    foreign: f64,
    stretch: Stretch,
    element: Element,
    potentials: DVector<f64>,
    surface_field: f64,
}

/// A cell's Newton step at a fixed edge, and its response to a change of the edge potential.
struct Step {
    change: DVector<f64>,
    response: DVector<f64>,
    /// r² ψ′ at the edge after `change`, and the response of that.
    leak: f64,
    leak_response: f64,
}

impl<'a> Cell<'a> {
    fn new(problem: &'a Problem, sphere: usize, count: f64, depth: f64, foreign: f64) -> Self {
        let (surface, radius) = (&*problem.surfaces[sphere], problem.spheres[sphere].radius);
        let stretch = Stretch::new(radius, radius + depth, radius);
        Self {
            surface,
            count,
            foreign,
            stretch,
            element: Element::stretched(&stretch, CELL_NODES),
            potentials: DVector::zeros(CELL_NODES),
            surface_field: match surface.condition(0.0) {
                Condition::Charge { density, .. } => problem.medium.coupling() * density,
                Condition::Potential(held) => {
                    (2.0 * problem.medium.electrolyte.pressure(held).abs()).sqrt()
                }
            },
        }
    }

    fn respace(&mut self, k: f64) {
        let (old, series) = (
            self.stretch,
            self.element.rule.series(self.potentials.as_slice()),
        );
        self.stretch = Stretch::new(
            old.inner,
            old.outer,
            layer(old.inner, self.surface_field, k),
        );
        self.element = Element::stretched(&self.stretch, CELL_NODES);
        for (potential, &r) in self.potentials.iter_mut().zip(&self.element.radii) {
            *potential = evaluate(&series, old.coordinate(r));
        }
    }

    fn step(&mut self, medium: &Medium) -> Option<Step> {
        let (last, area) = (CELL_NODES - 1, self.stretch.inner.powi(2));
        let mut jacobian = self.element.operator(0, 0.0, 0.0);
        let mut residual = &jacobian * &self.potentials;
        for (i, volume) in self.element.volumes.iter().enumerate() {
            let (source, slope) = medium.electrolyte.source(self.potentials[i]);
            residual[i] += volume * (source - self.foreign);
            jacobian[(i, i)] += volume * slope;
        }
        self.surface_field = residual[0] / area;
        let (edge_row, leak) = (jacobian.row(last).transpose(), residual[last]);
        let mut hold = |node: usize| {
            jacobian.row_mut(node).fill(0.0);
            jacobian[(node, node)] = 1.0;
        };
        hold(last);
        residual[last] = 0.0;
        match self.surface.condition(self.potentials[0]) {
            Condition::Potential(held) => {
                hold(0);
                residual[0] = self.potentials[0] - held;
            }
            Condition::Charge { density, slope } => {
                residual[0] -= area * medium.coupling() * density;
                jacobian[(0, 0)] -= area * medium.coupling() * slope;
            }
        }
        let factors = jacobian.lu();
        let change = -factors.solve(&residual)?;
        let response = factors.solve(&DVector::from_fn(CELL_NODES, |i, _| f64::from(i == last)))?;
        Some(Step {
            leak: leak + edge_row.dot(&change),
            leak_response: edge_row.dot(&response),
            change,
            response,
        })
    }
}

/// Solves the cells together with the edge potential at which their net charge vanishes.
fn neutralize(cells: &mut [Cell], medium: &Medium, mut ambient: f64) -> Option<f64> {
    for _ in 0..200 {
        let steps: Vec<Step> = cells
            .par_iter_mut()
            .map(|cell| cell.step(medium))
            .collect::<Option<_>>()?;
        let total = |of: fn(&Step) -> f64| -> f64 {
            cells
                .iter()
                .zip(&steps)
                .map(|(cell, step)| cell.count * of(step))
                .sum()
        };
        let shift = -total(|step| step.leak) / total(|step| step.leak_response);
        let changes: Vec<_> = steps
            .iter()
            .map(|step| &step.change + shift * &step.response)
            .collect();
        let largest = changes
            .iter()
            .map(|change| change.amax())
            .fold(0.0, f64::max);
        if !(largest + shift).is_finite() {
            return None;
        }
        // A Boltzmann factor must not be extrapolated far.
        let damping = if largest > 1.0 {
            (1.0 + largest.ln()) / largest
        } else {
            1.0
        };
        for (cell, change) in cells.iter_mut().zip(&changes) {
            cell.potentials.axpy(damping, change, 1.0);
        }
        ambient += damping * shift;
        if largest < 1e-7 {
            return Some(ambient);
        }
    }
    None
}
