//! The sum of the bodies' own fields.

use pb_grid::Vector;
use pb_overset::{Composite, Meeting};
use rayon::prelude::*;

use super::ambient::Ambient;
use super::layout::Layout;
use super::profile::Profile;
use crate::{FieldSample, Problem, SolveError};

/// B = `level` + Σ b_p, a potential that is known everywhere with its derivatives.
///
/// It holds the steep double layers, so that the grids need only carry what the bodies do to each
/// other. A lone sphere is then all but exact, wherever it sits.
#[derive(Clone, Debug)]
pub(super) struct Background {
    pub ambient: Ambient,
    /// The constant that gives B the mean that the ambient's cells have.
    pub level: f64,
    /// Each b_p is zero beyond this distance from its surface.
    pub range: f64,
    profiles: Vec<Profile>,
}

impl Background {
    /// The background for the shells of `layout`. Each b_p fades out over a longer way than a shell
    /// does, so that the Cartesian grid takes up its tail with little error.
    pub fn new(problem: &Problem, ambient: Ambient, layout: &Layout) -> Result<Self, SolveError> {
        let width = layout.width().unwrap_or(1.0);
        let range = 2.5 * width;
        let profiles: Vec<Profile> = (ambient.kinds.par_iter())
            .map(|kind| Profile::new(&ambient.lone_body(problem, kind), 0.8 * width, range))
            .collect::<Result<_, _>>()?;
        let mut level = ambient.potential;
        for (kind, profile) in ambient.kinds.iter().zip(&profiles) {
            let reach = kind.radius.map_or(problem.cell.lengths()[2], |_| range);
            let content: f64 = (profile.potentials().enumerate())
                .filter(|&(node, _)| profile.line.distance(node as f64) < reach)
                .map(|(node, potential)| profile.line.volume(node) * potential)
                .sum();
            level += kind.area * (kind.content - content) / ambient.liquid_volume;
        }
        Ok(Self {
            ambient,
            level,
            range,
            profiles,
        })
    }

    #[inline]
    pub fn profile(&self, body: usize) -> &Profile {
        &self.profiles[self.ambient.kind_of[body]]
    }

    /// B and ∇B at a point in the liquid, given the bodies within the range.
    pub fn sample(&self, grids: &Composite, nearby: &[Meeting]) -> FieldSample {
        let mut sample = FieldSample {
            potential: self.level,
            gradient: Vector::zeros(),
        };
        for near in nearby {
            let own = self.profile(near.patch).at(near.distance);
            sample.potential += own.potential;
            sample.gradient += own.slope * grids.patches()[near.patch].normal(near.offset);
        }
        sample
    }
}
