//! Made-up frames in which some pairs are as close as a long run will rarely bring them.
//!
//! A few thermal frames hold no such pair, and yet one of them can carry most of a frame's error.

use pb_grid::{CellList, SimulationBox, Sphere, Vector};

use crate::species::{Cast, Species};

/// One sphere in so many is pushed towards its nearest partner.
const STRIDE: usize = 6;
/// The range of the work of a push, in kT. Among 10⁷ encounters the hardest has about the second.
const WORK: [f64; 2] = [2.0, 14.0];
/// A push leaves a gap of this share of the radius, since contact is dear to solve.
const NARROWEST: f64 = 0.03;
const STEPS: u32 = 40;

/// `spheres` with some pushed. `turn` picks which.
pub fn pushed(
    cell: &SimulationBox,
    spheres: &[Sphere],
    (species, cast): (&Species, &Cast),
    turn: usize,
) -> Vec<Sphere> {
    let largest = spheres.iter().map(|s| s.radius).fold(0.0, f64::max);
    let reach = species
        .exact
        .reach()
        .min(2.0 * (cell.volume() / spheres.len() as f64).cbrt());
    let bins = CellList::new(cell, spheres.iter().map(|s| s.position), reach);
    let mut pushed = spheres.to_vec();
    for sphere in (turn % STRIDE..spheres.len()).step_by(STRIDE) {
        let own = spheres[sphere];
        // Each partner with the offset to it and the distance at contact. Both may move by `reach`.
        let mut partners = Vec::new();
        bins.for_each_within(own.position, own.radius + largest + 2.0 * reach, |found| {
            let other = pushed[found.index];
            let offset = found.offset + other.position - spheres[found.index].position;
            if found.index != sphere {
                partners.push((found.index, offset, own.radius + other.radius));
            }
        });
        if cell.is_slit() {
            for (wall, z) in [0.0, cell.lengths()[2]].into_iter().enumerate() {
                let offset = Vector::z() * (z - own.position.z);
                partners.push((spheres.len() + wall, offset, own.radius));
            }
        }
        let nearest = |shift: Vector, first_body: usize| {
            let gaps = (partners.iter().filter(|partner| partner.0 >= first_body)).map(
                |&(body, offset, contact)| {
                    let is_wall = body >= spheres.len();
                    let shift = if is_wall {
                        Vector::z() * shift.z
                    } else {
                        shift
                    };
                    (body, offset, (offset - shift).norm() - contact)
                },
            );
            gaps.min_by(|a, b| a.2.total_cmp(&b.2))
        };
        // A wall is rarely the nearest partner, so every other sphere goes for one within reach.
        let within_reach =
            |first_body| nearest(Vector::zeros(), first_body).filter(|x| x.2 < reach);
        let wall = within_reach(spheres.len()).filter(|_| (sphere / STRIDE).is_multiple_of(2));
        let Some((body, offset, gap)) = wall.or_else(|| within_reach(0)) else {
            continue;
        };
        let room = gap - NARROWEST * own.radius;
        let nodes = [sphere, body].map(|body| cast.of(body).chief());
        let work = WORK[0] + (WORK[1] - WORK[0]) * crate::scattered(sphere + turn);
        let depth = depth(|depth| species.exact.force(nodes, gap - depth), room, work);
        let shift = offset.normalize() * depth;
        if room > 0.0 && nearest(shift, 0).is_some_and(|found| found.2 > 0.99 * (gap - depth)) {
            pushed[sphere].position += shift;
        }
    }
    pushed
}

/// How far `work` goes against what the `force` has above its first value, which others balance.
fn depth(force: impl Fn(f64) -> f64, room: f64, mut work: f64) -> f64 {
    let step = room / f64::from(STEPS);
    let depths = (1..=STEPS).map(|count| step * f64::from(count));
    let reached = depths.take_while(|&depth| {
        work -= step * (force(depth - 0.5 * step) - force(0.0));
        work > 0.0
    });
    reached.last().unwrap_or(0.0)
}
