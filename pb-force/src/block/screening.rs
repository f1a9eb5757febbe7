//! A guess of the depth of a block's surroundings, from linear theory about the cell model.

use std::f64::consts::PI;

use pb_grid::SimulationBox;
use pb_solve::pair::Body;
use pb_solve::{Accuracy, Medium, Problem, Region, SharedCells, SolveError};

use super::cut::{margins, widths};

/// The share of the allowed error that the cut may cause in a check. With the solver's own, added
/// in squares, it stays within the whole.
pub const SHARE: f64 = 0.35;
/// The deeper surroundings add this many screening lengths, and at least this share of the mean
/// distance, so that a crystal gains a layer.
const DEEPER: [f64; 2] = [1.5, 0.85];
/// The room that the reach leaves for a guess that was too shallow, or a box that expands.
const GROWTH: f64 = 1.15;
/// So many spheres stand for all in the cell model.
const MODELLED_SPHERES: usize = 256;

/// The screened far field of the strongest sphere, among others of this density.
pub struct Screening {
    kappa: f64,
    radius: f64,
    /// The pair energy at contact, times the distance there.
    strength: f64,
    density: f64,
}

impl Screening {
    /// Of the spheres `own` in `region`. It is that of the reservoir if there are none, or if it `is_bare`.
    pub fn new(
        problem: &Problem,
        medium: &Medium,
        own: &[usize],
        region: Region,
        is_bare: bool,
    ) -> Result<Self, SolveError> {
        let density = own.len().max(1) as f64 / (region.share() * problem.cell.volume());
        let picked = own
            .iter()
            .step_by(own.len().div_ceil(MODELLED_SPHERES).max(1));
        let side = (picked.len().max(1) as f64 / density).cbrt();
        let mut model = Problem::new(SimulationBox::periodic([side; 3])?, medium.clone());
        picked
            .for_each(|&index| model.push(problem.spheres[index], problem.surfaces[index].clone()));
        // Without a cell model the reservoir's screening serves, which is weaker.
        let cells = (!own.is_empty() && !is_bare).then(|| SharedCells::new(&model));
        let ambient = match cells {
            Some(Ok(cells)) => cells.ambient,
            Some(Err(error)) if medium.kappa().is_none() => return Err(error),
            _ => 0.0,
        };
        let mut screening = Self {
            kappa: medium.electrolyte.source(ambient).1.sqrt(),
            radius: 0.0,
            strength: 0.0,
            density,
        };
        let charge = |index: usize| {
            problem.surfaces[index]
                .fixed_density()
                .map_or(0.0, f64::abs)
        };
        let radius = |index: usize| problem.spheres[index].radius;
        let most = |of: &dyn Fn(usize) -> f64| {
            (0..problem.spheres.len()).max_by(|&a, &b| of(a).total_cmp(&of(b)))
        };
        for index in [
            most(&radius),
            most(&|i| charge(i) * radius(i)),
            own.first().copied(),
        ]
        .into_iter()
        .flatten()
        {
            let surface = problem.surfaces[index].clone();
            let body = Body::in_ambient(medium, surface, Some(radius(index)), ambient)?;
            let strength =
                (body.effective_potential() * radius(index)).powi(2) / medium.bjerrum_length;
            screening.strength = screening.strength.max(strength);
            screening.radius = screening.radius.max(radius(index));
        }
        Ok(screening)
    }

    /// The distance from which on one sphere, and all of a half space, exert less than this `force`.
    pub fn depth(&self, force: f64) -> f64 {
        let (k, contact) = (self.kappa, 2.0 * self.radius);
        let missing = |r: f64| {
            let spread = (k / r + 1.0 / (r * r)).max(2.0 * PI * self.density / k);
            self.strength * (-k * (r - contact)).exp() * spread
        };
        let mut depths = (1..)
            .map(|step| contact + 0.1 * f64::from(step) / k)
            .take(2000);
        depths.find(|&r| missing(r) <= force).unwrap_or(f64::MAX)
    }

    /// What the deeper surroundings of a check add to `depth`.
    pub fn step(&self, depth: f64) -> f64 {
        (DEEPER[0] / self.kappa).max(DEEPER[1] * self.density.cbrt().recip().min(depth))
    }

    /// The guess for forces of this rms size.
    pub fn guess(&self, accuracy: Accuracy, strength: f64) -> f64 {
        self.depth(SHARE * accuracy.allowed_error(strength))
    }

    /// How far round a `region` with so many spheres others should be known, whatever the forces.
    pub fn reach(
        &self,
        problem: &Problem,
        count: usize,
        region: Region,
        accuracy: Accuracy,
    ) -> f64 {
        let depth = self.guess(accuracy, 0.0);
        let [slack, seam] = margins(problem, count, region, depth);
        let widest = widths(&problem.cell).into_iter().fold(0.0, f64::max);
        (GROWTH * (depth + self.step(depth)) + slack + 0.5 * seam).min(GROWTH * widest)
    }
}
