//! What one solve leaves for the next, and its bytes.

use std::sync::Arc;

use pb_grid::RadialGrid;
use pb_overset::Composite;

use super::layout::{Layout, ShellLayout};
use super::solution::Solution;
use crate::{Problem, SolveError};

/// The unknowns of a solve, with their grids.
pub(super) struct Snapshot {
    pub layout: Layout,
    pub grids: Arc<Composite>,
    pub unknowns: Vec<f64>,
}

impl From<Solution> for Snapshot {
    fn from(solution: Solution) -> Self {
        Self {
            layout: solution.layout,
            grids: solution.grids,
            unknowns: solution.unknowns,
        }
    }
}

const VERSION: usize = 1;

/// The next level, and the grids and unknowns of each solve, as little-endian doubles.
pub(super) fn encode<'a>(
    level: i32,
    solves: impl Iterator<Item = (&'a Layout, &'a [f64])>,
) -> Vec<u8> {
    let mut words = vec![VERSION as f64, f64::from(level)];
    for (layout, unknowns) in solves {
        words.push(f64::from(layout.holes));
        words.extend(layout.counts.map(|count| count as f64));
        for shell in &layout.shells {
            words.extend(
                [shell.intervals[0], shell.intervals[1], shell.layers].map(|count| count as f64),
            );
            words.extend([shell.width, shell.scale, shell.force_distance]);
        }
        words.extend(unknowns);
    }
    words.into_iter().flat_map(f64::to_le_bytes).collect()
}

/// The inverse of [`encode`].
pub(super) fn decode(problem: &Problem, bytes: &[u8]) -> Result<(i32, Vec<Snapshot>), SolveError> {
    let (words, rest) = bytes.as_chunks::<8>();
    let words: Vec<f64> = words.iter().map(|&word| f64::from_le_bytes(word)).collect();
    let mut reader = Reader(&words);
    if !rest.is_empty() || words.iter().any(|word| !word.is_finite()) || reader.count(0)? != VERSION
    {
        return Err(SolveError::BadState);
    }
    let (level, mut snapshots) = (reader.count(0)?.min(100) as i32, Vec::new());
    while !reader.0.is_empty() {
        let layout = reader.layout(problem)?;
        let unknowns = reader.take(layout.nodes(problem) as usize)?.to_vec();
        let grids = Arc::new(layout.grids(problem).map_err(|_| SolveError::BadState)?);
        snapshots.push(Snapshot {
            layout,
            grids,
            unknowns,
        });
    }
    Ok((level, snapshots))
}

struct Reader<'a>(&'a [f64]);

impl<'a> Reader<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [f64], SolveError> {
        self.0.split_off(..count).ok_or(SolveError::BadState)
    }

    /// A number that passes `test`.
    fn number(&mut self, test: impl Fn(f64) -> bool) -> Result<f64, SolveError> {
        Some(self.take(1)?[0])
            .filter(|&word| test(word))
            .ok_or(SolveError::BadState)
    }

    fn count(&mut self, least: usize) -> Result<usize, SolveError> {
        Ok(self.number(|word| word >= least as f64 && word < 1e9 && word.fract() == 0.0)? as usize)
    }

    fn layout(&mut self, problem: &Problem) -> Result<Layout, SolveError> {
        let holes = self.count(0)? == 1;
        let counts = [self.count(2)?, self.count(2)?, self.count(8)?];
        let mut sound = counts.iter().all(|count| count % 2 == 0);
        let bodies = problem.spheres.len() + 2 * usize::from(problem.cell.is_slit());
        let longest = problem.cell.lengths().into_iter().fold(0.0, f64::max);
        let mut shells = Vec::new();
        for body in 0..bodies {
            let shell = ShellLayout {
                intervals: [self.count(1)?, self.count(1)?],
                layers: self.count(8)?,
                width: self.number(|width| width > 0.0 && width <= longest)?,
                scale: self.number(|scale| scale > 0.0)?,
                force_distance: self.number(|distance| distance >= 0.0)?,
            };
            let [rows, places] = shell.intervals;
            sound &= shell.layers == RadialGrid::rounded_count(shell.layers);
            sound &= body >= problem.spheres.len() || (rows >= 4 && places == 2 * rows);
            shells.push(shell);
        }
        sound
            .then_some(Layout {
                holes,
                counts,
                shells,
            })
            .ok_or(SolveError::BadState)
    }
}
