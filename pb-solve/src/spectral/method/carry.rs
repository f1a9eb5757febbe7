//! The last field as the start of a solve of other spheres, or in a slightly other box.

use nalgebra::Matrix3;
use pb_grid::SimulationBox;

use super::Spectral;
use crate::Problem;
use crate::spectral::background::Background;
use crate::spectral::skew::compact;
use crate::spectral::system::System;

/// A box that is strained by more in one go starts cold.
const LARGEST_STRAIN: f64 = 0.05;
/// A shear changes the steps of the grid only in the second order, so it wears the evidence this
/// much less than a stretch does.
const WEAR_OF_SHEAR: f64 = 0.25;
/// The background is renewed when the number of spheres has changed by this share.
const STALE_COUNT: f64 = 0.05;

/// What is known of the spheres and the box of the last solve.
#[derive(Clone, Copy)]
pub struct Origin {
    pub cell: SimulationBox,
    /// The number of spheres when the background was made.
    pub count: usize,
}

/// The largest relative change of the length of an edge, and of the edge itself.
fn strains(from: &SimulationBox, to: &SimulationBox) -> [f64; 2] {
    let change = Matrix3::from(to.vectors()) - Matrix3::from(from.vectors());
    (0..3).fold([0.0; 2], |[stretch, strain]: [f64; 2], axis| {
        let length = from.lengths()[axis];
        [
            stretch.max((to.lengths()[axis] / length - 1.0).abs()),
            strain.max(change.column(axis).norm() / length),
        ]
    })
}

impl Spectral {
    /// The last system with the spheres of `problem`, unless too much has changed.
    pub(super) fn carry(&mut self, problem: &Problem, origins: &[Option<usize>]) -> Option<System> {
        let problem = &*compact(problem);
        let last = self.solution.take().map(|solution| solution.system);
        let (set_aside, origin) = (self.set_aside.take(), self.origin.take()?);
        let last = last.filter(|_| set_aside.is_none());
        let before = match &set_aside {
            Some(snapshot) => &snapshot.background,
            None => &*last.as_ref()?.background,
        };
        let (count, [stretch, strain]) =
            (problem.spheres.len(), strains(&origin.cell, &problem.cell));
        let stay = origins.iter().flatten();
        if origins.len() != count
            || 2 * stay.clone().count() <= count
            || stay.max() >= Some(&before.kind_of.len())
            || strain > LARGEST_STRAIN
            || !before.can_become(problem, self.accuracy)
            || (problem.cell.is_slit() && problem.cell.lengths()[2] != origin.cell.lengths()[2])
        {
            return None;
        }
        let is_stale =
            strain > 0.0 || (count as f64 / origin.count as f64 - 1.0).abs() > STALE_COUNT;
        let background = if is_stale {
            Background::new(problem)?
        } else {
            before.with_spheres_of(problem)?
        };
        let former_kinds = background.kinds_in(before);
        // A sphere whose radius or surface has changed is a new one.
        let origins = &Vec::from_iter((origins.iter().zip(&background.kind_of)).map(
            |(origin, &kind)| {
                origin.filter(|&origin| former_kinds[kind] == Some(before.kind_of[origin]))
            },
        ));
        self.contacts.rename(&background, &former_kinds);
        if is_stale {
            self.contacts.follow(problem, &background);
        }
        self.evidence
            .as_mut()?
            .wear(stretch + WEAR_OF_SHEAR * strain);
        self.tilted_cell = Some(problem.cell).filter(SimulationBox::is_tilted);
        self.origin = Some(Origin {
            cell: problem.cell,
            count: if is_stale { count } else { origin.count },
        });
        Some(match last {
            Some(system) if !is_stale => {
                system.rearranged(problem, background, &former_kinds, origins)
            }
            last => {
                let snapshot = set_aside.or_else(|| Some(last?.snapshot()))?;
                System::revive_rearranged(problem, snapshot, background, origins)
            }
        })
    }
}
