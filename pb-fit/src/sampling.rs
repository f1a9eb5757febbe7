//! Audits of a large box, on a block whose cost does not grow with it.

use pb_force::{Block, Sample, Sum, Surroundings};
use pb_grid::Vector;
use pb_solve::{Region, SolveError, SolveReport};

/// A box of more spheres is audited on blocks. One with its surroundings holds one to three thousand,
/// and is solved cold.
pub const LARGE_BOX: usize = 5000;
/// The rms error of so many spheres is within about a tenth of the box's.
const AUDITED_SPHERES: usize = 256;
/// A block that misses the accuracy is joined by others, up to so many in all, before the miss counts.
pub const MOST_BLOCKS: usize = 3;
/// The reservoir of a closed box is taken from a block whose density is within this share of the box's.
const TYPICAL: f64 = 0.03;

const UNTYPICAL: &str = "an audit took the reservoir of the closed box from a block that is not as \
    dense as the whole, so the audits may be off by more than `accuracy`; use `auto` for a closed box \
    whose density is uneven";

/// The true forces on the spheres of one block.
pub struct Solved {
    pub sample: Sample,
    pub forces: Vec<Vector>,
    pub report: SolveReport,
}

/// A block of the spheres `among`, round the `doubtful` one or else round one that `turn` picks.
pub fn choose(
    around: &Surroundings,
    among: (&[usize], Region),
    doubtful: Option<usize>,
    turn: usize,
) -> Sample {
    let place = (crate::scattered(turn + 1) * among.0.len() as f64) as usize;
    let centre = doubtful.or(among.0.get(place).copied()).unwrap_or(0);
    Sample::new(around.problem, among, centre, AUDITED_SPHERES, true)
}

/// Solves a `sample` from cold.
pub fn solve(
    block: &mut Block,
    around: Surroundings,
    sample: Sample,
    is_closed: bool,
    sum: Sum,
) -> Result<Solved, SolveError> {
    let mut forces = vec![Vector::zeros(); sample.own.len()];
    block.forget();
    let mut report = block.solve_together(around, &sample.own, sample.region, &mut forces, sum)?;
    if is_closed && sample.mismatch > TYPICAL {
        report.warnings.push(UNTYPICAL.into());
    }
    Ok(Solved {
        sample,
        forces,
        report,
    })
}
