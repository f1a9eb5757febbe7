//! Some of the spheres, such as one species.

use pb_grid::Vector;
use serde::{Deserialize, Serialize};

/// The spheres that an observable is restricted to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Selection(Vec<bool>);

impl FromIterator<bool> for Selection {
    /// From whether each sphere belongs to it.
    fn from_iter<T: IntoIterator<Item = bool>>(members: T) -> Self {
        Self(members.into_iter().collect())
    }
}

impl Selection {
    /// Whether `sphere` belongs to it.
    pub fn contains(&self, sphere: usize) -> bool {
        self.0.get(sphere) == Some(&true)
    }

    /// The number of its spheres.
    pub fn count(&self) -> usize {
        self.0.iter().filter(|&&is_member| is_member).count()
    }

    /// Its entries of a list that has one for every sphere.
    pub fn pick<T: Copy>(&self, all: &[T]) -> Vec<T> {
        let members = all.iter().zip(&self.0).filter(|(_, is_member)| **is_member);
        members.map(|(&entry, _)| entry).collect()
    }

    /// The positions of its spheres. With `remove_drift` they are measured from the centre of all
    /// spheres, so that the motion of one species through another stays.
    pub fn positions(&self, all: &[Vector], remove_drift: bool) -> Vec<Vector> {
        let mut own = self.pick(all);
        if remove_drift {
            let centre = all.iter().sum::<Vector>() / all.len() as f64;
            own.iter_mut().for_each(|position| *position -= centre);
        }
        own
    }
}
