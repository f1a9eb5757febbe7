//! What the grid of a slit does otherwise than a periodic one.
//!
//! A wall's double layer is far stiffer than the liquid between the spheres, and the empty liquid
//! above a sediment far softer. So the mean slope c(z) of the source over each plane is moved to
//! the left side, which makes a sweep a Newton step for all that varies slowly along the walls:
//!
//! ```text
//! (k² + c − ∇²)u = ω − c Σ(Φ − Φ̃) − y,        y = source − c (ψ − origin)
//! ```
//!
//! A wall's charge is part of the source, on the plane that lies in the wall.

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::ambient::occupied;
use super::heights::Heights;
use super::link::WallField;
use super::mirror::{Claim, Walls};
use super::modes::Modes;
use super::profile;
use super::strata::Strata;
use crate::spectral::grid::{Planes, liquid_potential};
use crate::spectral::numerics::fourier::Sheets;
use crate::spectral::numerics::lanes::{Simd, vectorized, workspace};
use crate::spectral::scratch::with_scratch;
use crate::spectral::shell::Equation;
use crate::surface::Condition;
use crate::{Problem, Surface};

/// The share by which k² + c may drift before the modes are found again. At 0.5 cold solves of
/// random slits took 4% more sweeps.
const TOLERATED_DRIFT: f64 = 0.2;
/// A point may be this many times as stiff as its plane before its step is shortened. Without that
/// one of 18 random slits diverged, and the rest took hardly fewer sweeps.
const TOLERATED_STIFFNESS: f64 = 1.5;

/// What a slab carries from one solve to the next, beside y.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct SlabState {
    pub strata: Strata,
    /// k² + c on each plane.
    stiffness: Vec<f64>,
}

impl SlabState {
    /// The number of planes, if the parts agree with each other, as stored bytes need not.
    pub fn planes(&self) -> Option<usize> {
        (self.strata.is_valid() && self.strata.count() == self.stiffness.len())
            .then_some(self.stiffness.len())
    }
}

pub struct Slab {
    pub heights: Heights,
    pub walls: Walls,
    pub surfaces: [Arc<dyn Surface>; 2],
    /// Its width is also that of the shells.
    pub claim: Claim,
    /// The volume of a point of each plane, over that of a point among the spheres.
    pub volumes: Vec<f64>,
    /// The grid's claim on the source on each plane.
    pub odds: Vec<f64>,
    /// Only while a shell is linked to a wall.
    pub wall_field: Option<WallField>,
    /// ∫ ψ (∇²ψ − g) dz after the last sweep, as a mean over x and y.
    pub stray: f64,
    stiffness: Vec<f64>,
    /// What `stiffness` should be, if the last sweep of this solve found that it has drifted.
    pub renewed: Option<Vec<f64>>,
    modes: Modes,
    sheets: Sheets,
}

/// The tables of one sweep, with one entry a plane.
struct Linearization {
    slopes: Vec<f64>,
    scales: Vec<f64>,
    /// The stiffness that ∇² adds for a change in one place.
    rigidities: Vec<f64>,
}

impl Slab {
    pub fn new(problem: &Problem, shape: [usize; 2], claim: Claim, state: SlabState) -> Self {
        Self::on(
            problem,
            shape,
            claim,
            Heights::new(state.strata),
            state.stiffness,
        )
    }

    fn on(
        problem: &Problem,
        shape: [usize; 2],
        claim: Claim,
        heights: Heights,
        stiffness: Vec<f64>,
    ) -> Self {
        let ([x, y, _], walls) = (problem.cell.lengths(), Walls::of(problem));
        Self {
            walls,
            surfaces: problem.walls.clone(),
            claim,
            volumes: (heights.weights.iter())
                .map(|weight| weight / heights.strata.step)
                .collect(),
            odds: (heights.nodes.iter())
                .map(|&z| 1.0 + walls.odds(z, claim))
                .collect(),
            wall_field: None,
            modes: Modes::new(
                &heights,
                &stiffness,
                held(&problem.walls).map(|held| held.is_some()),
            ),
            stiffness,
            stray: 0.0,
            renewed: None,
            sheets: Sheets::for_columns(shape, [x, y], heights.len()),
            heights,
        }
    }

    /// A slab for spheres that are smeared over the heights that they occupy, and a column of its y.
    pub fn guess(
        problem: &Problem,
        equation: Equation,
        shape: [usize; 2],
        claim: Claim,
        strata: Strata,
    ) -> (Self, Vec<f64>) {
        let (heights, ranges) = (Heights::new(strata), occupied(problem));
        let (background, count) = (equation.background, heights.len());
        let crowding: Vec<f64> = (heights.nodes.iter())
            .map(|z| f64::from(ranges.iter().any(|[low, high]| (low..=high).contains(&z))))
            .collect();
        let own = problem.medium.electrolyte.source(background.ambient).0
            - background.surroundings.source;
        let smeared: Vec<f64> = crowding.iter().map(|crowding| crowding * own).collect();
        let potentials = profile::solve(problem, &heights, &smeared)
            .unwrap_or_else(|| vec![background.ambient; count]);
        let (mut sources, mut slopes) = (vec![0.0; count], vec![0.0; count]);
        equation.excesses(&potentials, &mut sources, &mut slopes);
        add_sheets(
            &heights,
            &problem.walls,
            equation,
            &potentials,
            &mut sources,
            &mut slopes,
        );
        let stiffness = (0..count).map(|j| stiffness(background.k, slopes[j], crowding[j]));
        let slab = Self::on(problem, shape, claim, heights, stiffness.collect());
        let Linearization { slopes, scales, .. } = slab.linearization(background.k);
        let column = (0..count)
            .map(|j| scales[j] * (sources[j] - slopes[j] * (potentials[j] - background.origin)));
        (slab, column.collect())
    }

    pub fn state(&self) -> SlabState {
        SlabState {
            strata: self.heights.strata.clone(),
            stiffness: self.stiffness.clone(),
        }
    }

    /// Begins a solve, in which `has_links` says whether any shell is linked to a wall.
    pub fn begin(&mut self, problem: &Problem, k: f64, has_links: bool) {
        (self.surfaces, self.renewed) = (problem.walls.clone(), None);
        let [x, y, _] = problem.cell.lengths();
        let fresh = || WallField::new(&self.heights, self.sheets.shape(), [x, y], k);
        self.wall_field = has_links.then(|| self.wall_field.take().unwrap_or_else(fresh));
    }

    /// The stiffness that the mixing weighs a source by.
    fn yardstick(&self, k: f64) -> f64 {
        k * k + 2.0 / self.claim.width.powi(2)
    }

    /// y is stored times `scales`, so that a thin or stiff plane counts as the potential it makes.
    fn linearization(&self, k: f64) -> Linearization {
        let slopes: Vec<f64> = self
            .stiffness
            .iter()
            .map(|stiffness| stiffness - k * k)
            .collect();
        let scale = |(volume, slope): (&f64, &f64)| {
            1.0 / (volume.recip().max(1.0) + slope.max(0.0) / self.yardstick(k))
        };
        let rigidity = |weight: &f64| {
            (2.0 / self.claim.width + 1.0 / (self.heights.strata.grading * weight))
                / self.claim.width
        };
        Linearization {
            scales: self.volumes.iter().zip(&slopes).map(scale).collect(),
            rigidities: self.heights.weights.iter().map(rigidity).collect(),
            slopes,
        }
    }

    /// Follows a drift of c, with the `total` of the last sweep. Returns whether that changed the
    /// meaning of y, which is in `source`.
    pub fn follow_drift(&mut self, k: f64, total: &[f64], source: &mut [f64]) -> bool {
        let Some(renewed) = self.renewed.take() else {
            return false;
        };
        let old = self.linearization(k);
        self.stiffness = renewed;
        let (new, count) = (self.linearization(k), self.heights.len());
        for (source, total) in source
            .chunks_exact_mut(count)
            .zip(total.chunks_exact(count))
        {
            for j in 0..count {
                let moved = (old.slopes[j] - new.slopes[j]) * total[j];
                source[j] = new.scales[j] * (source[j] / old.scales[j] + moved);
            }
        }
        let is_held = held(&self.surfaces).map(|held| held.is_some());
        self.modes = Modes::new(&self.heights, &self.stiffness, is_held);
        true
    }

    /// Takes ω in `smooth` and Σ(Φ − Φ̃) in `total`. Leaves u and ψ − origin there, and renews y.
    pub fn solve(&mut self, planes: &mut Planes, equation: Equation) {
        let (count, background) = (self.heights.len(), equation.background);
        let tables = self.linearization(background.k);
        let area = planes.total.len() / self.sheets.shape()[0];
        let held: Vec<(usize, f64)> = (self.heights.ends().into_iter().zip(held(&self.surfaces)))
            .filter_map(|(end, held)| Some((end, held? - background.origin)))
            .collect();
        if let Some(field) = &mut self.wall_field {
            field.rest.clone_from(&planes.smooth);
        }
        let inverse_scales: Vec<f64> = tables.scales.iter().map(|scale| scale.recip()).collect();
        let inputs = planes
            .total
            .par_chunks(count)
            .zip(planes.source.par_chunks(count));
        (planes.smooth.par_chunks_mut(count).zip(inputs)).for_each(|(right, (short, source))| {
            let terms = (short.iter().zip(&tables.slopes)).zip(source.iter().zip(&inverse_scales));
            for (right, ((short, slope), (source, unscale))) in right.iter_mut().zip(terms) {
                *right -= slope * short + unscale * source;
            }
            held.iter()
                .for_each(|&(end, held)| right[end] = held - short[end]);
        });
        self.modes.solve(&mut self.sheets, &mut planes.smooth);
        for &(end, held) in &held {
            for at in (end..planes.total.len()).step_by(count) {
                planes.smooth[at] = held - planes.total[at];
            }
        }

        let mut field = self.wall_field.take();
        let mut rests = field
            .iter_mut()
            .flat_map(|field| field.rest.chunks_mut(area));
        let outputs: Vec<_> = (planes
            .total
            .chunks_mut(area)
            .zip(planes.source.chunks_mut(area)))
        .map(|(total, source)| [total, source, rests.next().unwrap_or_default()])
        .collect();
        let sums = outputs.into_par_iter().enumerate().map(|(x, outputs)| {
            let inputs =
                [&planes.smooth, &planes.share, &planes.base].map(|all| &all[x * area..][..area]);
            with_scratch(|scratch| {
                let spare = workspace(&mut scratch.values, 3 * area);
                vectorized!(Self::renew_source(
                    self, &tables, equation, inputs, outputs, spare
                ))
            })
        });
        let sums: Vec<[Vec<f64>; 3]> = sums.collect();
        let mean = |of: usize, j: usize| {
            sums.iter().map(|sums| sums[of][j]).sum::<f64>() * count as f64
                / planes.total.len() as f64
        };
        self.stray = (0..count)
            .map(|j| mean(2, j) * self.heights.weights[j] / tables.scales[j])
            .sum();
        self.judge_drift(background.k, (0..count).map(|j| (mean(0, j), mean(1, j))));
        if let Some(field) = &mut field {
            field.separate(&mut self.sheets, &planes.smooth, &planes.total);
        }
        self.wall_field = field;
    }

    /// Takes the mean slope of the source and the grid's mean share on each plane.
    fn judge_drift(&mut self, k: f64, means: impl Iterator<Item = (f64, f64)>) {
        let mut has_drifted = false;
        let renewed = means.enumerate().map(|(j, (slope, share))| {
            let crowding = (4.0 * (1.0 - share)).clamp(0.0, 1.0);
            let (new, old) = (stiffness(k, slope, crowding), self.stiffness[j]);
            // A thin plane counts for little, and so does one in which the shells hold the source.
            let slack = self.yardstick(k) * (crowding + (self.volumes[j].recip() - 1.0).max(0.0));
            has_drifted |= (new - old).abs() > TOLERATED_DRIFT * (old + slack);
            new
        });
        let renewed = renewed.collect();
        self.renewed = has_drifted.then_some(renewed);
    }

    /// One plane of x. Returns the sums at each height of the source's slope, of the share, and of
    /// ψ times the residual of y.
    #[inline(always)]
    fn renew_source(
        _: impl Simd,
        this: &Self,
        tables: &Linearization,
        equation: Equation,
        [smooth, share, base]: [&[f64]; 3],
        [total, lagged, rest]: [&mut [f64]; 3],
        spare: &mut [f64],
    ) -> [Vec<f64>; 3] {
        let (area, count, background) = (total.len(), this.heights.len(), equation.background);
        let (potentials, spare) = spare.split_at_mut(area);
        let (sources, slopes) = spare.split_at_mut(area);
        for at in 0..area {
            total[at] += smooth[at];
            potentials[at] =
                liquid_potential(background.origin + total[at], share[at], background.ambient);
        }
        equation.excesses(potentials, sources, slopes);
        for at in 0..area {
            sources[at] = share[at] * (sources[at] - base[at]);
            slopes[at] *= share[at];
        }
        for (rest, sources) in rest
            .chunks_exact_mut(count)
            .zip(sources.chunks_exact(count))
        {
            for ((rest, source), odds) in rest.iter_mut().zip(sources).zip(&this.odds) {
                *rest -= source / odds;
            }
        }
        let [mut slope_sums, mut share_sums, mut stray_sums] = [0; 3].map(|_| vec![0.0; count]);
        let (means, scales) = (&tables.slopes[..count], &tables.scales[..count]);
        let (rigidities, square) = (&tables.rigidities[..count], background.k.powi(2));
        for start in (0..area).step_by(count) {
            let (sources, slopes) = (
                &mut sources[start..][..count],
                &mut slopes[start..][..count],
            );
            let potentials = &potentials[start..][..count];
            add_sheets(
                &this.heights,
                &this.surfaces,
                equation,
                potentials,
                sources,
                slopes,
            );
            let (total, share) = (&total[start..][..count], &share[start..][..count]);
            let lagged = &mut lagged[start..][..count];
            for j in 0..count {
                let floor = square + rigidities[j];
                let damping =
                    (TOLERATED_STIFFNESS * (floor + means[j]) / (floor + slopes[j])).min(1.0);
                let change = scales[j] * (sources[j] - means[j] * total[j]) - lagged[j];
                lagged[j] += damping * change;
                stray_sums[j] -= change * (background.origin + total[j]);
                slope_sums[j] += slopes[j];
                share_sums[j] += share[j];
            }
        }
        [slope_sums, share_sums, stray_sums]
    }
}

fn held(walls: &[Arc<dyn Surface>; 2]) -> [Option<f64>; 2] {
    walls.each_ref().map(|wall| match wall.condition(0.0) {
        Condition::Potential(held) => Some(held),
        Condition::Charge { .. } => None,
    })
}

/// k² + c for a plane with the mean `slope`. Among spheres a small c would only do harm, since ψ
/// inside them changes much when they move: a step of a layered slit then took three sweeps, not two.
fn stiffness(k: f64, slope: f64, crowding: f64) -> f64 {
    let square = k * k;
    let small = crowding * square * (square + slope).max(0.0);
    square + slope * slope * slope / (slope * slope + small).max(f64::MIN_POSITIVE)
}

/// Adds the walls' charge to the `sources` of one column, and its response to their `slopes`.
#[inline(always)]
fn add_sheets(
    heights: &Heights,
    walls: &[Arc<dyn Surface>; 2],
    equation: Equation,
    potentials: &[f64],
    sources: &mut [f64],
    slopes: &mut [f64],
) {
    for (end, wall) in heights.ends().into_iter().zip(walls) {
        let per_volume = equation.medium.coupling() / heights.weights[end];
        match wall.condition(potentials[end]) {
            Condition::Charge { density, slope } => {
                sources[end] -= per_volume * density;
                slopes[end] -= per_volume * slope;
            }
            Condition::Potential(_) => (sources[end], slopes[end]) = (0.0, 0.0),
        }
    }
}
