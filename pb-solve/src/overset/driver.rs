//! The loop that every solver runs in, and the rule that stops it.
//!
//! A residual R is stray charge. By reciprocity it exerts on sphere p a force of about
//! ∫ R ∇b_p dV / 4πλ_B, with b_p the sphere's own field. Taking magnitudes gives a bound that no
//! slow mode can hide from. A second bound, on the potential, guards pressures and energies where
//! forces vanish by symmetry.

use pb_grid::Vector;
use pb_overset::Block;

use super::{Solver, System};
use crate::SolveError;
use crate::rms::rms;

/// The rms error of ψ may be this times the accuracy, in units of the surface potential or of 1.
const POTENTIAL_SHARE: f64 = 0.1;

/// A solver that gains nothing in this many calls has stalled.
const PATIENCE: usize = 100;

/// Iterates until the scaled residual is below the tolerance, and returns the forces.
///
/// The scaled residual is the bound on the error as a fraction of the rms force or of the floor.
/// It is added to `history` once for each sweep or cycle. `rms_force` is a first guess, and
/// `judged` are the spheres whose forces it is taken over.
pub(super) fn converge(
    system: &mut System,
    solver: &mut dyn Solver,
    [tolerance, force_floor]: [f64; 2],
    (judged, rms_force): (&[usize], Option<f64>),
    history: &mut Vec<f64>,
) -> Result<Vec<Vector>, SolveError> {
    let rule = Rule::new(system);
    let mut rms_force =
        rms_force.unwrap_or_else(|| rms_of(judged, &system.solution.integrate_stress()));
    let (mut iterations, mut work, mut best, mut idle) = (0, 0, f64::INFINITY, 0);
    solver.start(system);
    loop {
        let [force_error, potential_error] = rule.errors(system);
        let scaled = |rms_force: f64| match force_error + potential_error {
            sum if sum.is_finite() => {
                (force_error / rms_force.max(force_floor)).max(potential_error)
            }
            _ => f64::INFINITY,
        };
        let forces = (scaled(rms_force) <= tolerance).then(|| system.solution.integrate_stress());
        if let Some(forces) = &forces {
            rms_force = rms_of(judged, forces);
        }
        let residual = scaled(rms_force);
        history.extend(std::iter::repeat_n(residual, work));
        if let Some(forces) = forces.filter(|_| residual <= tolerance && rms_force.is_finite()) {
            return Ok(forces);
        }
        (best, idle) = if residual < 0.98 * best {
            (residual, 0)
        } else {
            (best, idle + 1)
        };
        if !residual.is_finite() || idle > PATIENCE || iterations >= solver.iteration_limit() {
            return Err(SolveError::NotConverged {
                solver: solver.name().into(),
                iterations,
                residual,
                remedy: solver.remedy().into(),
            });
        }
        system.reduction_wanted = tolerance / residual;
        work = solver
            .iterate(system)?
            .clamp(1, solver.iteration_limit().max(1));
        iterations += work;
    }
}

/// The rms force on the `judged` spheres.
pub(super) fn rms_of(judged: &[usize], forces: &[Vector]) -> f64 {
    rms(judged.iter().map(|&sphere| forces[sphere]))
}

/// The constants of the two bounds.
struct Rule {
    /// The largest ∫ |∇b_p| dV.
    reach: f64,
    /// The mean of Σ |∇b_p|, which stands in for the fields' tails.
    haze: f64,
    potential_scale: f64,
}

impl Rule {
    fn new(system: &System) -> Self {
        let (solution, patches) = (&system.solution, system.equations.grids.patches());
        let background = &solution.background;
        let reaches: Vec<f64> = (patches
            .iter()
            .take(solution.problem.spheres.len())
            .enumerate())
        .map(|(body, patch)| {
            let profile = background.profile(body);
            let field = |node: usize| {
                profile
                    .at(profile
                        .line
                        .distance(node as f64)
                        .max(solution.force_distance(body)))
                    .slope
                    .abs()
            };
            let nodes = (0..profile.line.intervals).step_by(8);
            let per_area: f64 = nodes
                .map(|node| {
                    4.0 * (profile.line.volume(node) + profile.line.volume(node + 1)) * field(node)
                })
                .sum();
            4.0 * std::f64::consts::PI * patch.radius().powi(2) * per_area
        })
        .collect();
        let heights = background
            .ambient
            .kinds
            .iter()
            .map(|kind| kind.height.abs());
        Self {
            reach: reaches.iter().copied().fold(0.0, f64::max),
            haze: 0.25 * reaches.iter().sum::<f64>() / solution.problem.cell.volume(),
            potential_scale: heights
                .fold(background.ambient.potential.abs(), f64::max)
                .clamp(1e-6, 1.0),
        }
    }

    /// Bounds on the rms error of the forces, and on the scaled error of the potential.
    fn errors(&self, system: &System) -> [f64; 2] {
        let (grids, all) = (&system.equations.grids, &system.equations.coefficients);
        let [on_planes, on_shells] = grids.blocks().sum([], |block, []| {
            let nodes = grids.blocks().range(block);
            let [residual, volumes, leverages] = [system.residual(), &all.volumes, &all.leverages]
                .map(|field| &field[nodes.clone()]);
            let terms = (residual.iter().zip(volumes).zip(leverages)).map(
                |((residual, volume), leverage)| (residual.abs(), volume * (leverage + self.haze)),
            );
            match grids.block(block) {
                // By Cauchy and Schwarz, Σ_p (∫ |R| |∇b_p|)² ≤ reach ∫ R² Σ_p |∇b_p|.
                Block::Plane(_) => [
                    self.reach * terms.map(|(r, weight)| r * r * weight).sum::<f64>(),
                    0.0,
                ],
                Block::Patch(_) => [
                    0.0,
                    terms.map(|(r, weight)| r * weight).sum::<f64>().powi(2),
                ],
            }
        });
        let problem = &system.solution.problem;
        let force = match problem.spheres.len() {
            0 => 0.0,
            spheres => {
                (on_planes.sqrt() + on_shells.sqrt())
                    / (spheres as f64).sqrt()
                    / problem.medium.coupling()
            }
        };
        let potential =
            (system.dot(system.residual(), system.residual()) / system.relaxer.capacity).sqrt();
        [force, potential / (POTENTIAL_SHARE * self.potential_scale)]
    }
}
