//! How much a sum over pairs leaves out.
//!
//! A third body changes the energy of two others where the fields of both reach it: its surface and
//! its double layer reflect the one into the other. With u the lone fields at the point of
//! reflection, S the area over which they overlap, and a the mirror's radius,
//!
//! ```text
//! |U₃| ≈ (2κ + 1/a) S u₁ u₂ / 4πλ_B
//! ```
//!
//! for a perfect mirror. Ions of unequal valency add g″ ∫ u₁u₂u₃ dV / 4πλ_B from the liquid between
//! the three. These terms are summed over all triples without their signs, and so are their
//! gradients, so the result is an estimate from above and not a correction.

use std::f64::consts::PI;

use pb_grid::Vector;
use pb_solve::{Medium, Problem, SolveError};
use rayon::prelude::*;

use super::{Contact, PairSum, SPHERES_PER_TASK, unit_force};

/// What the sums are multiplied by, and how much more a saturated layer reflects than a perfect
/// mirror. With these the true terms were below the estimate in field solves of 50 small boxes and
/// slits, with κa from 0.5 to 6 and every surface.
const MARGIN: f64 = 1.2;
const SATURATED_EXCESS: f64 = 1.0;
/// ln(g′/κ²) at the effective potential of a saturated wall in a 1:1 salt, which is 4.
const SATURATION: f64 = 3.3;
/// Where between the mirror and the nearer source three fields overlap most, as in a regular triangle.
const MEETING_HEIGHT: f64 = 0.6;

/// Estimates from above of what [`PairSum`] leaves out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ManyBody {
    /// The rms error of the forces.
    pub force: f64,
    /// The error of the free energy.
    pub free_energy: f64,
    /// The error of the pressure.
    pub pressure: f64,
    /// The errors of the pressures on the two walls of a slit.
    pub wall_pressures: [f64; 2],
    /// The number of triples that counted.
    pub triples: usize,
}

/// A sphere or a wall, seen from the centre of one sphere.
#[derive(Clone, Copy)]
pub(super) struct Source {
    /// To the centre, or to the nearest point of the wall.
    offset: Vector,
    /// The radius, or zero for a wall.
    radius: f64,
    wall: Option<usize>,
    amplitude: f64,
    /// What it sends back as a mirror, over what a perfect one would.
    reflection: f64,
    /// Its field at the nearest point of the central sphere, for an amplitude of 1.
    nearness: f64,
    /// The sum of the sizes of the forces on it, from the triples round the central sphere.
    load: f64,
}

/// A source's field at a point, for an amplitude of 1.
struct Ray {
    field: f64,
    /// The distance to the source's surface, the direction to it, and the curvature of the wave.
    length: f64,
    direction: Vector,
    curvature: f64,
}

impl Source {
    fn ray(&self, kappa: f64, point: Vector) -> Ray {
        let (length, direction, curvature, spread) = match self.wall {
            Some(wall) => {
                let direction = Vector::z() * [-1.0, 1.0][wall];
                ((self.offset - point).dot(&direction), direction, 0.0, 1.0)
            }
            None => {
                let distance = (self.offset - point).norm().max(self.radius);
                let direction = (self.offset - point) / distance;
                (
                    distance - self.radius,
                    direction,
                    1.0 / distance,
                    self.radius / distance,
                )
            }
        };
        Ray {
            field: spread * (-kappa * length.max(0.0)).exp(),
            length: length.max(0.0),
            direction,
            curvature,
        }
    }

    /// The size of its field on the nearest point of `other`.
    fn field_on(&self, kappa: f64, other: &Self) -> f64 {
        let point = match other.wall {
            Some(_) => Vector::new(self.offset.x, self.offset.y, other.offset.z),
            None => other.offset + other.radius * self.ray(kappa, other.offset).direction,
        };
        self.amplitude.abs() * self.ray(kappa, point).field
    }
}

/// The sums over the triples round some spheres.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub force_squares: f64,
    energy: f64,
    virial: Vector,
    on_walls: [f64; 2],
    triples: usize,
}

/// The medium, as the estimate needs it.
pub(super) struct Gauge<'a> {
    medium: &'a Medium,
    kappa: f64,
    /// |g″(0)|, which vanishes for ions of equal valency.
    asymmetry: f64,
}

impl<'a> Gauge<'a> {
    pub fn new(medium: &'a Medium) -> Self {
        let slope = |potential: f64| medium.electrolyte.source(potential).1;
        Self {
            medium,
            kappa: slope(0.0).sqrt(),
            asymmetry: ((slope(1e-2) - slope(-1e-2)) / 2e-2).abs(),
        }
    }

    fn reflection(&self, amplitude: f64) -> f64 {
        let stiffness = self.medium.electrolyte.source(amplitude.clamp(-8.0, 8.0)).1;
        let saturation = (stiffness / (self.kappa * self.kappa)).ln().max(0.0) / SATURATION;
        MARGIN * (1.0 + SATURATED_EXCESS * saturation)
    }

    pub fn centre(&self, radius: f64, amplitude: f64) -> Source {
        Source {
            offset: Vector::zeros(),
            radius,
            wall: None,
            amplitude,
            reflection: self.reflection(amplitude),
            nearness: 1.0,
            load: 0.0,
        }
    }

    pub fn source(&self, problem: &Problem, contact: &Contact, amplitude: f64) -> Source {
        let radius = problem
            .spheres
            .get(contact.body)
            .map(|sphere| sphere.radius);
        let spread = radius.map_or(1.0, |a| a / (a + contact.gap));
        Source {
            offset: contact.offset,
            radius: radius.unwrap_or(0.0),
            wall: contact.body.checked_sub(problem.spheres.len()),
            amplitude,
            // A sphere is a mirror only when it is the central one.
            reflection: radius.map_or_else(|| self.reflection(amplitude), |_| 0.0),
            nearness: spread * (-self.kappa * contact.gap).exp(),
            load: 0.0,
        }
    }

    /// The size of the force between the central sphere and `other`, were their fields linear.
    pub fn pair_force(&self, centre: &Source, other: &Source) -> f64 {
        let curvature = other.wall.map_or(1.0 / other.radius, |_| 0.0);
        let gap = other.offset.norm() - centre.radius - other.radius;
        let unit = unit_force(self.medium, self.kappa, centre.radius, curvature, gap);
        (centre.amplitude * other.amplitude * unit).abs()
    }

    /// Adds the triples in which the central sphere is the mirror, and its share of those in which a
    /// wall is. Those whose force must be below `negligible` are skipped.
    pub fn add(&self, centre: &Source, around: &mut [Source], negligible: f64, tally: &mut Tally) {
        let amplitudes = around
            .iter()
            .chain([centre])
            .map(|source| source.amplitude.abs());
        let at_contact = unit_force(self.medium, self.kappa, centre.radius, 0.0, 0.0);
        let most = 4.0 * centre.reflection * amplitudes.fold(0.0, f64::max).powi(2) * at_contact;
        let mut on_centre = Vector::zeros();
        for i in 0..around.len() {
            for j in 0..i {
                let sources = [&around[i], &around[j]];
                if most * sources[0].nearness * sources[1].nearness > negligible {
                    let point = self.reflection_on_sphere(centre.radius, sources);
                    let pushes = self.add_triple(centre, point, sources, 1.0, tally);
                    on_centre += (pushes[0] + pushes[1])
                        * (sources[0].amplitude * sources[1].amplitude).signum();
                    around[i].load += pushes[0].norm();
                    around[j].load += pushes[1].norm();
                }
            }
        }
        // All third bodies weaken or strengthen the force of one pair in the same sense, and it acts on both.
        let loads = around
            .iter()
            .map(|source| source.wall.map_or(2.0, |_| 1.0) * source.load.powi(2));
        tally.force_squares += loads.sum::<f64>() + on_centre.norm_squared();
        for wall in around
            .iter()
            .filter(|s| s.wall.is_some() && most * s.nearness > negligible)
        {
            let mut load = 0.0;
            for other in around.iter().filter(|other| other.wall != wall.wall) {
                // Two spheres each see this triple.
                let (point, share) = (
                    reflection_on_wall(wall, other),
                    other.wall.map_or(0.5, |_| 1.0),
                );
                load += self.add_triple(wall, point, [centre, other], share, tally)[0].norm();
            }
            tally.force_squares += load * load;
        }
    }

    /// Where the path from one source to the other over the central sphere is shortest.
    fn reflection_on_sphere(&self, radius: f64, sources: [&Source; 2]) -> Vector {
        let mut point = Vector::zeros();
        for _ in 0..3 {
            let pull = |source: &Source| match source.wall {
                Some(_) => source.offset / source.offset.z.abs(),
                None => source.offset / (source.offset - point).norm(),
            };
            let sum = pull(sources[0]) + pull(sources[1]);
            point = radius
                * sum
                    .try_normalize(1e-6)
                    .unwrap_or_else(|| sources[0].offset.normalize());
        }
        point
    }

    /// Adds one triple, but for the forces on spheres, and returns those on the two sources.
    fn add_triple(
        &self,
        mirror: &Source,
        point: Vector,
        sources: [&Source; 2],
        share: f64,
        tally: &mut Tally,
    ) -> [Vector; 2] {
        let kappa = self.kappa;
        let rays = sources.map(|source| source.ray(kappa, point));
        // A weakly charged body still sends back the fields of the others.
        let amplitudes = [0, 1].map(|i| {
            let own = sources[i].amplitude.abs();
            let stronger = [mirror, sources[1 - i]]
                .into_iter()
                .filter(|s| s.amplitude.abs() > 1.5 * own);
            stronger
                .map(|other| other.field_on(kappa, sources[i]))
                .fold(own, f64::max)
        });
        let bend = mirror.wall.map_or(1.0 / mirror.radius, |_| 0.0);
        let focus = bend + 0.5 * (rays[0].curvature + rays[1].curvature);
        let area = 2.0 * PI / (kappa * focus + 0.5 * bend * bend);
        let mut overlap =
            mirror.reflection * (2.0 * kappa + bend) * rays[0].field * rays[1].field * area;
        if self.asymmetry > 1e-6 * kappa * kappa {
            let height = MEETING_HEIGHT * rays[0].length.min(rays[1].length);
            let inside = point - height * mirror.ray(kappa, point).direction;
            let [own, first, second] =
                [mirror, sources[0], sources[1]].map(|s| s.ray(kappa, inside));
            let width = 2.0 * PI / (kappa * (own.curvature + first.curvature + second.curvature));
            let fields = mirror.amplitude.abs() * own.field * first.field * second.field;
            // Each of the three is the mirror once.
            overlap += self.asymmetry * fields * (2.0 * width).powf(1.5) / 3.0;
        }
        let energy = amplitudes[0] * amplitudes[1] * overlap / self.medium.coupling();
        let pushes = rays.map(|ray| energy * (kappa + ray.curvature) * ray.direction);
        let on_mirror = -(pushes[0] + pushes[1]);
        for (body, push) in [
            (sources[0], pushes[0]),
            (sources[1], pushes[1]),
            (mirror, on_mirror),
        ] {
            if let Some(wall) = body.wall {
                tally.on_walls[wall] += share * push.z.abs();
            }
            tally.virial += share * push.component_mul(&(body.offset - mirror.offset)).abs();
        }
        tally.energy += share * energy;
        tally.triples += 1;
        pushes
    }
}

/// Where the path from the central sphere to `other` over the `wall` is shortest.
fn reflection_on_wall(wall: &Source, other: &Source) -> Vector {
    let heights = [wall.offset.z.abs(), (other.offset.z - wall.offset.z).abs()];
    let along = other.offset * heights[0] / (heights[0] + heights[1]);
    Vector::new(along.x, along.y, wall.offset.z)
}

impl PairSum {
    /// What third bodies would change in the results of the last [`evaluate`](Self::evaluate), which
    /// must have been of `problem`.
    pub fn many_body(&self, problem: &Problem) -> Result<ManyBody, SolveError> {
        self.check_placed(problem)?;
        let gauge = Gauge::new(&self.medium);
        let task = |task: usize| {
            let (mut tally, mut around) = (Tally::default(), Vec::new());
            for sphere in (task * SPHERES_PER_TASK..self.count).take(SPHERES_PER_TASK) {
                let source = |c: Contact| gauge.source(problem, &c, self.blend(c.body).amplitude);
                around.clear();
                around.extend(self.contacts(problem, sphere).map(source));
                let centre =
                    gauge.centre(problem.spheres[sphere].radius, self.blend(sphere).amplitude);
                gauge.add(&centre, &mut around, self.negligible, &mut tally);
            }
            tally
        };
        let tasks = 0..self.count.div_ceil(SPHERES_PER_TASK);
        let tallies: Vec<Tally> = tasks.into_par_iter().map(task).collect();
        let sum = |of: &dyn Fn(&Tally) -> f64| tallies.iter().map(of).sum::<f64>();
        let slit = self.cell.is_slit();
        Ok(ManyBody {
            force: (sum(&|tally| tally.force_squares) / self.count.max(1) as f64).sqrt(),
            free_energy: sum(&|tally| tally.energy),
            pressure: sum(&|t| if slit { t.virial.z } else { t.virial.mean() })
                / self.cell.volume(),
            wall_pressures: [0, 1].map(|wall| sum(&|tally| tally.on_walls[wall]) / self.area()),
            triples: tallies.iter().map(|tally| tally.triples).sum(),
        })
    }
}
