//! A system without its tables and working memory, to be stored or set aside.

use serde::{Deserialize, Serialize};

use super::background::Background;
use super::resolution::Resolution;
use super::shell::ShellState;

#[derive(Clone, Serialize, Deserialize)]
pub struct Snapshot {
    pub background: Background,
    pub resolution: Resolution,
    pub shells: Vec<ShellState>,
    pub grid_source: Vec<f64>,
}

impl Snapshot {
    /// Whether the sizes agree with each other, as stored bytes need not.
    pub fn is_whole(&self) -> bool {
        let points: f64 = self.resolution.shape.iter().map(|&n| n as f64).product();
        self.resolution.is_valid()
            && self.shells.len() == self.background.kind_of.len()
            && self.grid_source.len() as f64 == points
            && self.shells.iter().all(ShellState::is_whole)
    }
}
