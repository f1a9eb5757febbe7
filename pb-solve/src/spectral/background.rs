//! The mean state of the suspension, about which the equation is split.
//!
//! ∇²ψ = g(ψ) becomes (∇² − k²)(ψ − origin) = s(ψ), with the excess s = g − k²(ψ − origin). Any k
//! and origin give the same solution. Those of the tangent at the potential between the spheres
//! make s vanish there to second order, so that a coarse grid can carry it. Spherical cells of a
//! common edge potential supply that potential, and a first guess for each kind of sphere.
//!
//! A held or strongly charged sphere answers to a potential round it as a conductor does. Together such
//! spheres screen. That slows the sweeps, and makes them diverge where it outweighs k², as among
//! spheres of both signs at low salt. So where it matters, k² includes their screening.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::numerics::polynomial::{Lobatto, evaluate};
use super::numerics::radial::Stretch;
use super::trust::Drift;
use super::walls::{Surroundings, occupied_volume};
use crate::{Accuracy, Electrolyte, Kinds, Problem, SharedCells, Signature};

const CELL_NODES: usize = 24;
/// A layer that holds this potential answers nearly as a conductor does.
const SATURATED: f64 = 4.0;
/// The spheres' screening counts from about this share of the ions'. In the standard crystal, at 0.04,
/// it saved no sweep and doubled the error of the grid.
const NOTABLE_SCREENING: f64 = 0.1;

fn signature(problem: &Problem, sphere: usize) -> Signature {
    Signature::new(
        Some(problem.spheres[sphere].radius),
        &*problem.surfaces[sphere],
    )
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
    fn new(problem: &Problem, sphere: usize, cells: &SharedCells, k: f64) -> Self {
        let (signature, radius) = (signature(problem, sphere), problem.spheres[sphere].radius);
        let field = |distance: f64| cells.field(cells.cell_of[sphere], distance);
        let (potential, slope) = field(0.0);
        let stretch = Stretch::new(radius, radius + cells.depth, layer(radius, slope, k));
        let rule = Lobatto::of(CELL_NODES);
        let potentials: Vec<f64> = (rule.nodes.iter())
            .map(|&node| field((stretch.radius(node).0 - radius).max(0.0)).0)
            .collect();
        Self {
            signature,
            radius,
            held: signature.is_held().then(|| signature.values()[0]),
            layer_drop: potential - cells.ambient,
            surface_field: -slope,
            stretch,
            profile: rule.series(&potentials),
        }
    }

    /// The cell's potential, which goes on unchanged beyond its edge.
    pub fn potential(&self, r: f64) -> f64 {
        evaluate(&self.profile, self.stretch.coordinate(r))
    }

    /// The charge that a potential round it induces, with 4πλ_B for its unit.
    fn capacitance(&self) -> f64 {
        let share = self
            .held
            .map_or((self.layer_drop / SATURATED).powi(2).min(1.0), |_| 1.0);
        4.0 * std::f64::consts::PI * self.radius * share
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
    /// k² less g′ between the spheres.
    stiffening: f64,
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
        let (electrolyte, surroundings) = (&*problem.medium.electrolyte, Surroundings::of(problem));
        let cells =
            SharedCells::filling(problem, occupied_volume(problem), surroundings.source).ok()?;
        let ambient = cells.ambient;
        let (source, slope) = electrolyte.source(ambient);
        let Kinds { kinds, kind_of } = problem.signatures().take(problem.spheres.len()).collect();
        let kinds: Vec<_> = (kinds.iter())
            .map(|kind| Kind::new(problem, kind.first, &cells, slope.sqrt()))
            .collect();
        let range = |of: fn(&Kind) -> f64| {
            (kinds.iter().map(of)).fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], x| {
                [low.min(x), high.max(x)]
            })
        };
        let with_slope = |drop: f64| (ambient + drop, electrolyte.source(ambient + drop).1);
        let capacitance: f64 = kind_of.iter().map(|&kind| kinds[kind].capacitance()).sum();
        let screening = capacitance / occupied_volume(problem);
        let square = slope + screening / (1.0 + (NOTABLE_SCREENING * slope / screening).powi(2));
        slope.is_normal().then_some(Self {
            radii: range(|kind| kind.radius),
            extremes: range(|kind| kind.layer_drop).map(with_slope),
            k: square.sqrt(),
            origin: ambient - source / square,
            stiffening: square - slope,
            ambient,
            kinds,
            kind_of,
            surroundings,
            coupling: problem.medium.coupling(),
            lengths: problem.cell.lengths(),
        })
    }

    /// The same state, with the kinds that `problem` has, in the order that [`Self::new`] gives them.
    pub fn with_spheres_of(&self, problem: &Problem) -> Option<Self> {
        let (known, mut cells) = (self.places(), None);
        let Kinds { kinds, kind_of } = problem.signatures().take(problem.spheres.len()).collect();
        let kinds = kinds.iter().map(|kind| {
            if let Some(&place) = known.get(&kind.signature) {
                return Some(self.kinds[place].clone());
            }
            let cells = cells.get_or_insert_with(|| {
                SharedCells::filling(problem, occupied_volume(problem), self.surroundings.source)
            });
            Some(Kind::new(problem, kind.first, cells.as_ref().ok()?, self.k))
        });
        let kinds: Vec<_> = kinds.collect::<Option<_>>()?;
        let radii = kinds.iter().map(|kind| kind.radius);
        Some(Self {
            radii: radii.fold(self.radii, |[low, high], a| [low.min(a), high.max(a)]),
            kinds,
            kind_of,
            surroundings: self.surroundings.clone(),
            ..*self
        })
    }

    /// Where each of its kinds is among those of `other`.
    pub fn kinds_in(&self, other: &Self) -> Vec<Option<usize>> {
        let known = other.places();
        (self
            .kinds
            .iter()
            .map(|kind| known.get(&kind.signature).copied()))
        .collect()
    }

    fn places(&self) -> HashMap<Signature, usize> {
        (self.kinds.iter().map(|kind| kind.signature).zip(0..)).collect()
    }

    /// Whether `problem` has the same solvent and walls, and nearly the same ions.
    pub fn can_become(&self, problem: &Problem, accuracy: Accuracy) -> bool {
        self.coupling == problem.medium.coupling()
            && self.surroundings.suit(problem)
            && Drift::of(self.mismatch(problem), accuracy) != Drift::Large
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
        let screening = self.k * self.k - self.stiffening;
        let in_layers =
            (self.extremes).map(|(psi, slope)| (ions.source(psi).1 - slope) / slope.max(screening));
        (in_layers.into_iter()).fold(
            excess.abs().max((slope + self.stiffening).abs()) / screening,
            |most, x| most.max(x.abs()),
        )
    }

    /// As [`Self::mismatch`], from an `earlier` one of the same spheres, but blind to a shift of ψ. It
    /// is infinite where a surface answers to that.
    pub fn differs_from(&self, earlier: &Self, problem: &Problem) -> f64 {
        if problem.fixed_charge().is_none() {
            return f64::INFINITY;
        }
        let drops =
            (self.kinds.iter().zip(&earlier.kinds)).map(|(a, b)| a.layer_drop - b.layer_drop);
        let slopes = (self.extremes.iter().zip(earlier.extremes)).map(|(a, b)| a.1 / b.1 - 1.0);
        let screening = (self.k / earlier.k).powi(2) - 1.0;
        (drops.chain(slopes)).fold(screening.abs(), |most, x| most.max(x.abs()))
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
