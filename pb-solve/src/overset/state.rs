//! What one solve leaves for the next, and its bytes.

use std::sync::Arc;

use pb_grid::RadialGrid;

use super::ambient::Ambient;
use super::background::Background;
use super::layout::{Layout, ShellLayout};
use super::run::Outcome;
use super::solution::Solution;
use super::{Settings, System};
use crate::{Problem, SolveError};

/// Raise this when the words or their meaning change, and let the older versions start cold.
const VERSION: usize = 1;

/// A header, then the layout and the unknowns of each solve, all as little-endian doubles.
pub(super) fn encode(outcome: &Outcome) -> Vec<u8> {
    let mut words = vec![
        VERSION as f64,
        f64::from(outcome.extra_levels),
        outcome.rms_force,
    ];
    let coarse = outcome
        .coarse
        .iter()
        .map(|coarse| (&coarse.layout, &coarse.unknowns));
    for (layout, unknowns) in coarse.chain([(&outcome.fine.layout, &outcome.fine.unknowns)]) {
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
pub(super) fn decode(
    problem: &Problem,
    settings: &Settings,
    ambient: Ambient,
    bytes: &[u8],
) -> Result<Outcome, SolveError> {
    let (words, rest) = bytes.as_chunks::<8>();
    let words: Vec<f64> = words.iter().map(|&word| f64::from_le_bytes(word)).collect();
    let mut reader = Reader(&words);
    if !rest.is_empty() || words.iter().any(|word| !word.is_finite()) || reader.count(0)? != VERSION
    {
        return Err(SolveError::BadState);
    }
    let (extra_levels, rms_force) = (
        reader.count(0)?.min(100) as i32,
        reader.number(|force| force >= 0.0)?,
    );
    let mut stored = Vec::new();
    while !reader.0.is_empty() {
        let layout = reader.layout(problem)?;
        stored.push((reader.take(layout.nodes(problem) as usize)?, layout));
    }
    let fine = stored.pop().ok_or(SolveError::BadState)?;
    let background = Arc::new(Background::new(problem, ambient, &fine.1)?);
    let revive = |(unknowns, layout): (&[f64], Layout)| {
        let solution =
            Solution::new(problem, layout, background.clone()).map_err(|_| SolveError::BadState)?;
        let begin = |solution: &mut Solution| solution.unknowns = unknowns.to_vec();
        let mut solution = System::new(solution, settings.difference_order(), begin).solution;
        solution.forces = solution.integrate_stress();
        Ok::<_, SolveError>(solution)
    };
    Ok(Outcome {
        fine: revive(fine)?,
        coarse: stored.pop().map(revive).transpose()?,
        extra_levels,
        rms_force,
    })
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
