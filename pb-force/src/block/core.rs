//! A repulsion in place of the hard core, for a dynamics that lets spheres overlap a little.

use pb_grid::{CellList, SimulationBox, Sphere, Vector, check_spheres, separate};
use pb_solve::{Problem, SolveError};

use super::BlockStress;

/// Overlapping spheres are parted to this gap, in units of the smallest radius.
const PARTED_GAP: f64 = 1e-3;
/// An overlap beyond this share of the distance at contact is no slight one.
const DEEPEST: f64 = 0.75;

/// The springs between overlapping bodies. It is shared with `pb-fit`, and no part of the interface.
#[derive(Clone, Debug, Default)]
pub struct Core {
    /// Each sphere that is pushed, once for each overlap, with the force and its share of the stress.
    pub pushes: Vec<(usize, Vector, BlockStress)>,
}

impl Core {
    /// Each overlap pushes with its depth times the `stiffness`.
    pub fn new(
        cell: &SimulationBox,
        spheres: &[Sphere],
        stiffness: f64,
    ) -> Result<Self, SolveError> {
        let largest = spheres.iter().fold(0.0, |most, s| s.radius.max(most));
        let bins = CellList::new(cell, spheres.iter().map(|s| s.position), 2.0 * largest);
        let (mut pushes, mut deepest) = (Vec::new(), None);
        for (index, own) in spheres.iter().enumerate() {
            let mut meet = |offset: Vector, contact: f64, wall: Option<usize>| {
                let distance = wall.map_or(offset.norm(), |wall| [-offset.z, offset.z][wall]);
                let depth = contact - distance;
                if depth > DEEPEST * contact {
                    deepest = Some(depth);
                } else if depth > 0.0 {
                    let (push, mut stress) = (
                        offset * (stiffness * depth / distance),
                        BlockStress::default(),
                    );
                    stress.virial = wall.map_or(0.5, |_| 1.0) * push * offset.transpose();
                    wall.into_iter()
                        .for_each(|wall| stress.wall_forces[wall] = push.norm());
                    pushes.push((index, -push, stress));
                }
            };
            bins.for_each_within(own.position, own.radius + largest, |other| {
                if other.index != index {
                    meet(other.offset, own.radius + spheres[other.index].radius, None);
                }
            });
            for wall in 0..2 * usize::from(cell.is_slit()) {
                let z = wall as f64 * cell.lengths()[2];
                meet(Vector::z() * (z - own.position.z), own.radius, Some(wall));
            }
        }
        deepest.map_or(Ok(Self { pushes }), |depth| {
            Err(SolveError::DeepOverlap { depth })
        })
    }

    /// That of the wanted spheres of `problem`. It then moves all spheres as little as parts them.
    pub(super) fn part(problem: &mut Problem, stiffness: f64) -> Result<Self, SolveError> {
        if check_spheres(&problem.cell, &problem.spheres).is_ok() {
            return Ok(Self::default());
        }
        let mut core = Self::new(&problem.cell, &problem.spheres, stiffness)?;
        core.pushes.retain(|push| push.0 < problem.wanted());
        let smallest = problem
            .spheres
            .iter()
            .fold(f64::MAX, |least, s| s.radius.min(least));
        problem.spheres = separate(&problem.cell, &problem.spheres, PARTED_GAP * smallest)?;
        Ok(core)
    }
}
