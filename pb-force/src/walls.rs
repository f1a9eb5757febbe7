//! The force on each wall of a slit.
//!
//! The stress through any plane between a wall and the spheres is the force on that wall. On the
//! wall itself it is a small difference of large terms, so the plane is laid where the field is
//! weakest. Where spheres leave no such place, the other wall's plane may serve better, since
//!
//! ```text
//! A (p_lower − p_upper) = Σ F_z        over the spheres
//! ```

use pb_grid::{Sphere, Vector};
use pb_solve::{Field, FieldSample, Medium, Problem};
use rayon::prelude::*;

use crate::pressure::FOUR_POINTS;

/// The heights between a wall and what faces it at which the field is compared.
const TRIAL_PLANES: usize = 16;
/// A panel spans at most this many widths of the peaks in it. Its rule is then good to about 1e-4.
const PANEL_SPAN: f64 = 1.5;

/// The mean of P_zz over a plane, and of the sizes of its terms, to which its error is proportional.
#[derive(Clone, Copy)]
struct Stress {
    mean: f64,
    size: f64,
}

/// The pressures on the lower and the upper wall, above the reservoir's.
pub(crate) fn pressures(
    problem: &Problem,
    medium: &Medium,
    field: &dyn Field,
    forces: &[Vector],
) -> [f64; 2] {
    let [x, y, height] = problem.cell.lengths();
    let [lower, upper] = [0, 1].map(|wall| {
        let z = weakest_height(problem, medium, field, wall as f64 * height);
        let mut stress = stress_through(problem, medium, field, z);
        stress.mean += field.unresolved().wall_forces[wall] / (x * y);
        stress
    });
    let borne = forces.iter().map(|force| force.z).sum::<f64>() / (x * y);
    let doubt = forces.iter().map(Vector::norm).sum::<f64>() / (x * y);
    let better = |own: Stress, other: Stress, borne: f64| {
        if other.size + doubt < own.size {
            other.mean + borne
        } else {
            own.mean
        }
    };
    [better(lower, upper, borne), better(upper, lower, -borne)]
}

fn size(medium: &Medium, sample: &FieldSample) -> f64 {
    let ions = medium.electrolyte.pressure(sample.potential).abs();
    (ions + 0.5 * sample.gradient.norm_squared()) / medium.coupling()
}

/// Where the field is weakest on the way from the wall at z = `wall` to the nearest sphere.
fn weakest_height(problem: &Problem, medium: &Medium, field: &dyn Field, wall: f64) -> f64 {
    let across = problem.cell.lengths()[2] - 2.0 * wall;
    let gap = |sphere: &Sphere| ((sphere.position.z - wall).abs() - sphere.radius).max(0.0);
    let nearest = (problem.spheres.iter()).min_by(|a, b| gap(a).total_cmp(&gap(b)));
    let (foot, way) = nearest.map_or((Vector::zeros(), across), |sphere| {
        (sphere.position, gap(sphere).copysign(across))
    });
    (0..TRIAL_PLANES)
        .map(|trial| wall + way * trial as f64 / TRIAL_PLANES as f64)
        .filter_map(|z| Some((z, size(medium, &field.sample([foot.x, foot.y, z].into())?))))
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .map_or(wall, |(z, _)| z)
}

/// Where the stress on a plane peaks beneath a sphere.
#[derive(Clone, Copy)]
struct Peak {
    foot: Vector,
    width: f64,
}

/// A rectangle in the plane.
#[derive(Clone, Copy)]
struct Panel {
    centre: Vector,
    half: Vector,
}

impl Panel {
    /// Halves the panel until its rule resolves the `peaks`.
    fn divide(self, problem: &Problem, peaks: &[Peak], panels: &mut Vec<Panel>) {
        let axis = self.half.imax();
        let is_unresolved = |peak: &&Peak| {
            let offset = problem.cell.nearest_image(peak.foot - self.centre);
            let beyond = (offset.abs() - self.half).map(|x| x.max(0.0));
            2.0 * self.half[axis] > PANEL_SPAN * beyond.norm().hypot(peak.width)
        };
        let unresolved: Vec<Peak> = peaks.iter().filter(is_unresolved).copied().collect();
        if unresolved.is_empty() {
            return panels.push(self);
        }
        let shift = Vector::ith(axis, 0.5 * self.half[axis]);
        for centre in [self.centre - shift, self.centre + shift] {
            let half = self.half - shift;
            Self { centre, half }.divide(problem, &unresolved, panels);
        }
    }
}

fn stress_through(problem: &Problem, medium: &Medium, field: &dyn Field, z: f64) -> Stress {
    let [x, y, _] = problem.cell.lengths();
    let peaks: Vec<Peak> = (problem.spheres.iter())
        .map(|sphere| Peak {
            foot: Vector::new(sphere.position.x, sphere.position.y, z),
            width: crate::pressure::peak_width(
                (sphere.position.z - z).abs(),
                sphere.radius,
                medium,
            ),
        })
        .collect();
    let whole = Panel {
        centre: Vector::new(0.5 * x, 0.5 * y, z),
        half: Vector::new(0.5 * x, 0.5 * y, 0.0),
    };
    let mut panels = Vec::new();
    whole.divide(problem, &peaks, &mut panels);
    let integrate = |panel: &Panel| {
        let mut sums = [0.0; 2];
        for &(along, first) in FOUR_POINTS {
            for &(across, second) in FOUR_POINTS {
                let offset = Vector::new(along, across, 0.0).component_mul(&panel.half);
                let share = first * second * panel.half.x * panel.half.y / (x * y);
                if let Some(sample) = field.sample(panel.centre + offset) {
                    sums[0] += share * sample.traction(medium, Vector::z()).z;
                    sums[1] += share * size(medium, &sample);
                }
            }
        }
        sums
    };
    let parts: Vec<[f64; 2]> = panels.par_iter().map(integrate).collect();
    Stress {
        mean: parts.iter().map(|part| part[0]).sum(),
        size: parts.iter().map(|part| part[1]).sum(),
    }
}
