//! The uniform liquid in which each body is first taken to sit alone.

use std::f64::consts::PI;
use std::sync::Arc;

use rayon::prelude::*;

use super::lone_body::LoneBody;
use crate::radial::Effort;
use crate::root::Search;
use crate::{Kinds, Problem, SolveError, Surface};

/// The steps are small at first, since an exponential soon overflows.
const THREE_DIGITS: Search = Search {
    stride: |walked| 0.25 * walked,
    reach: 1e9,
    tolerance: 0.0,
    has_settled: |next, last| (next - last).abs() <= 1e-3 * next.abs().min(1.0) + 1e-12,
};

/// Bodies that are alike, so that they share a one-body solution.
#[derive(Clone, Debug)]
pub(super) struct Kind {
    pub surface: Arc<dyn Surface>,
    /// `None` for a wall.
    pub radius: Option<f64>,
    /// The area of all bodies of this kind.
    pub area: f64,
    /// The potential of its surface above the ambient.
    pub height: f64,
    /// The shortest screening length in its double layer.
    pub layer: f64,
    /// The integral of ψ − ψ̄ over its cell, per area.
    pub content: f64,
}

/// The potential ψ̄ that all other bodies make where one body sits.
///
/// Give every surface a cell of one thickness, so that the cells' volumes add up to the liquid's.
/// ψ̄ is where the cells are neutral: where the flux of the bodies' own fields through the cells'
/// edges cancels that of the others' field, which rises from ψ̄ at the surface.
/// With much salt it is zero; with little or none it carries the Donnan potential.
#[derive(Clone, Debug)]
pub(super) struct Ambient {
    /// ψ̄.
    pub potential: f64,
    /// k² = g′(ψ̄).
    pub screening: f64,
    pub liquid_volume: f64,
    pub kinds: Vec<Kind>,
    /// The kind of each body: the spheres, then the walls of a slit.
    pub kind_of: Vec<usize>,
}

impl Ambient {
    pub fn new(problem: &Problem) -> Result<Self, SolveError> {
        let (kinds, kind_of) = sort_bodies(problem);
        let mut ambient = Self {
            potential: 0.0,
            screening: 0.0,
            liquid_volume: problem.liquid_volume(),
            kinds,
            kind_of,
        };
        let thickness = ambient.cell_thickness();
        // A fault of the problem itself shows at the start, and later ones only say that ψ overflows.
        let start = ambient.excess_charge(problem, thickness, 0.0)?;
        let excess = |potential: f64| {
            if potential == 0.0 {
                start
            } else {
                (ambient.excess_charge(problem, thickness, potential)).unwrap_or(f64::NAN)
            }
        };
        let root = THREE_DIGITS.root(0.0, excess).ok_or_else(|| {
            SolveError::Invalid(
                "the ions cannot neutralize the surfaces; add salt, or check the signs and sizes \
                 of the charges"
                    .into(),
            )
        })?;
        ambient.excess_charge(problem, thickness, root)?;
        Ok(ambient)
    }

    pub fn lone_body<'a>(&self, problem: &'a Problem, kind: &'a Kind) -> LoneBody<'a> {
        LoneBody {
            medium: &problem.medium,
            surface: kind.surface.as_ref(),
            radius: kind.radius,
            ambient: self.potential,
        }
    }

    /// The kind of a body.
    pub fn kind(&self, body: usize) -> &Kind {
        &self.kinds[self.kind_of[body]]
    }

    fn cell_thickness(&self) -> f64 {
        let volume = |d: f64| -> f64 {
            let per_area = |kind: &Kind| {
                kind.radius
                    .map_or(d, |a| d * (1.0 + d / a + d * d / (3.0 * a * a)))
            };
            self.kinds
                .iter()
                .map(|kind| kind.area * per_area(kind))
                .sum()
        };
        // The volume grows at most as the cube, so this approaches the root from one side.
        (0..40).fold(1.0, |d: f64, _| d * (self.liquid_volume / volume(d)).cbrt())
    }

    /// Moves to the ambient `potential`, and gives the density of the ions' charge that the surfaces do not balance.
    fn excess_charge(
        &mut self,
        problem: &Problem,
        thickness: f64,
        potential: f64,
    ) -> Result<f64, SolveError> {
        let electrolyte = &problem.medium.electrolyte;
        let (source, screening) = electrolyte.source(potential);
        (self.potential, self.screening) = (potential, screening);
        let range = thickness.min(40.0 / screening.sqrt());
        let solve = |kind: &Kind| {
            let body = self.lone_body(problem, kind);
            let line = body.line(range, 3.0);
            let field: Vec<f64> = body
                .solve(&line, Effort::Rough)?
                .iter()
                .map(|node| node.field)
                .collect();
            let slopes = field.iter().map(|b| electrolyte.source(potential + b).1);
            let volume = body.screened_volume(range);
            let own = field
                .iter()
                .enumerate()
                .map(|(node, b)| line.volume(node) * (b - source / screening));
            let solved = Kind {
                height: field[0],
                layer: slopes.fold(screening, f64::max).sqrt().recip(),
                content: own.sum::<f64>() + volume * source / screening,
                ..kind.clone()
            };
            let edge = kind.area * line.area(line.intervals as f64);
            Ok((
                solved,
                [
                    edge * body.decay(range) * field[line.intervals],
                    kind.area * volume,
                ],
            ))
        };
        let solved: Vec<(Kind, [f64; 2])> = self
            .kinds
            .par_iter()
            .map(solve)
            .collect::<Result<_, SolveError>>()?;
        let terms: Vec<[f64; 2]>;
        (self.kinds, terms) = solved.into_iter().unzip();
        let [flux, volume] = [0, 1].map(|term| terms.iter().map(|terms| terms[term]).sum::<f64>());
        Ok(source - flux / volume.max(self.liquid_volume))
    }
}

fn sort_bodies(problem: &Problem) -> (Vec<Kind>, Vec<usize>) {
    let [lx, ly, _] = problem.cell.lengths();
    let (bodies, sorted): (Vec<_>, Kinds) =
        (problem.bodies().collect(), problem.signatures().collect());
    let kinds = sorted.kinds.iter().map(|kind| {
        let (radius, surface) = bodies[kind.first];
        Kind {
            surface: surface.clone(),
            radius,
            area: kind.count as f64 * radius.map_or(lx * ly, |a| 4.0 * PI * a * a),
            height: 0.0,
            layer: 0.0,
            content: 0.0,
        }
    });
    (kinds.collect(), sorted.kind_of)
}
