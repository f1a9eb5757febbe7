//! A system without its tables and working memory, to be stored or set aside.

use serde::{Deserialize, Serialize};

use super::background::Background;
use super::resolution::Resolution;
use super::shell::ShellState;
use super::walls::SlabState;

#[derive(Clone, Serialize, Deserialize)]
pub struct Snapshot {
    pub background: Background,
    pub resolution: Resolution,
    pub shells: Vec<ShellState>,
    pub grid_source: Vec<f64>,
    /// Without it a slit lays its planes afresh.
    pub slab: Option<SlabState>,
}

impl Snapshot {
    /// Whether the sizes agree with each other, as stored bytes need not.
    pub fn is_whole(&self) -> bool {
        let [x, y, even] = self.resolution.shape;
        let planes = (self.slab.as_ref()).map_or(Some(even), SlabState::planes);
        let points = planes.map_or(f64::NAN, |z| x as f64 * y as f64 * z as f64);
        self.resolution.is_valid()
            && self.shells.len() == self.background.kind_of.len()
            && self.grid_source.len() as f64 == points
            && self.shells.iter().all(ShellState::is_whole)
    }
}
