//! The multigrid cycle, which knows no physics.

use sprs::CsMat;

/// One grid with the equation A x = b on it.
pub(super) trait Level: Sized {
    /// One sweep over x, over-relaxed by `omega`.
    fn sweep(&mut self, omega: f64);

    /// Makes the residual b − A x the right side of `coarse`, whose x becomes zero.
    fn restrict(&mut self, coarse: &mut Self);

    /// Adds the x of `coarse` to this one's.
    fn prolong(&mut self, coarse: &mut Self);

    /// Solves well enough on a grid of a few nodes.
    fn solve_coarsest(&mut self) {
        (0..6).for_each(|_| self.sweep(1.1));
    }
}

/// A V-cycle with two sweeps on the way down and two on the way up. `levels` begins with the finest.
///
/// With fewer, the cycles grow on fine grids. More save none, since the coupling of the grids and
/// their higher order then set the pace.
pub(super) fn v_cycle<L: Level>(levels: &mut [L]) {
    match levels {
        [] => {}
        [coarsest] => coarsest.solve_coarsest(),
        [fine, coarser @ ..] => {
            // In three dimensions a little over-relaxation smooths best.
            (0..2).for_each(|_| fine.sweep(1.15));
            fine.restrict(&mut coarser[0]);
            v_cycle(coarser);
            fine.prolong(&mut coarser[0]);
            (0..2).for_each(|_| fine.sweep(1.15));
        }
    }
}

/// Linear interpolation from a coarse grid, and the weighted mean that goes the other way.
#[derive(Clone, Debug)]
pub(super) struct Transfer {
    pub up: CsMat<f64>,
    pub down: CsMat<f64>,
}

impl Transfer {
    /// From the interpolation `up` and the sizes of the fine cells.
    pub fn new(up: CsMat<f64>, size: impl Fn(usize) -> f64) -> Self {
        let mut down = up.transpose_view().to_csr();
        for mut row in down.outer_iterator_mut() {
            let total: f64 = row.iter().map(|(fine, weight)| weight * size(fine)).sum();
            row.iter_mut()
                .for_each(|(fine, weight)| *weight *= size(fine) / total);
        }
        Self { up, down }
    }
}

/// The two coarse nodes on either side of a fine one, with their weights, on an even, periodic line.
pub(super) fn between(
    node: usize,
    fine: usize,
    coarse: usize,
) -> impl Iterator<Item = (usize, f64)> {
    let (below, rest) = (
        node * coarse / fine,
        (node * coarse % fine) as f64 / fine as f64,
    );
    [(below, 1.0 - rest), ((below + 1) % coarse, rest)]
        .into_iter()
        .filter(|&(_, weight)| weight > 0.0)
}

/// Adds to `sum` one row of `matrix` times `input`, whose entries are pieces as long as `sum`.
#[inline(always)]
pub(super) fn add_row(matrix: &CsMat<f64>, row: usize, input: &[f64], sum: &mut [f64]) {
    let entries = matrix.indptr().outer_inds_sz(row);
    for (&piece, weight) in matrix.indices()[entries.clone()]
        .iter()
        .zip(&matrix.data()[entries])
    {
        let piece = &input[piece * sum.len()..][..sum.len()];
        sum.iter_mut()
            .zip(piece)
            .for_each(|(sum, value)| *sum += weight * value);
    }
}

/// Adds `matrix` times `input` to `output`, both cut into pieces of one length.
pub(super) fn add_product(matrix: &CsMat<f64>, input: &[f64], output: &mut [f64]) {
    for (row, sum) in output
        .chunks_exact_mut(input.len() / matrix.cols())
        .enumerate()
    {
        add_row(matrix, row, input, sum);
    }
}
