//! The solution of (c(z) − ∇²)u = f between walls, by the eigenfunctions of its part along z.

use nalgebra::DMatrix;

use super::heights::Heights;
use crate::spectral::numerics::fourier::Sheets;
use crate::spectral::numerics::lanes::BLOCK;

pub struct Modes {
    eigenvalues: Vec<f64>,
    /// A column of the grid times this row-major matrix is its amplitudes, and those times the
    /// next are its values. Both are padded to whole blocks.
    forward: Vec<f64>,
    backward: Vec<f64>,
}

impl Modes {
    /// For c = `stiffness` at each node. No flux passes a wall, unless u `is_held` on it.
    pub fn new(heights: &Heights, stiffness: &[f64], is_held: [bool; 2]) -> Self {
        let (count, padded) = (heights.len(), heights.len().next_multiple_of(BLOCK));
        let free = usize::from(is_held[0])..count - usize::from(is_held[1]);
        let roots: Vec<f64> = heights.weights.iter().map(|weight| weight.sqrt()).collect();
        let operator = DMatrix::from_fn(free.len(), free.len(), |i, j| {
            let (i, j) = (i + free.start, j + free.start);
            heights.stiffness[(i, j)] / (roots[i] * roots[j]) + f64::from(i == j) * stiffness[i]
        });
        let mut modes = Self {
            eigenvalues: vec![1.0; padded],
            forward: vec![0.0; count * padded],
            backward: vec![0.0; padded * padded],
        };
        // A diverging solve brings values that are no numbers, and must end.
        let Some(eigen) = operator.try_symmetric_eigen(f64::EPSILON, 100 * count) else {
            modes.forward.fill(f64::NAN);
            return modes;
        };
        for (mode, vector) in eigen.eigenvectors.column_iter().enumerate() {
            modes.eigenvalues[mode] = eigen.eigenvalues[mode];
            for (node, entry) in free.clone().zip(&vector) {
                modes.forward[node * padded + mode] = entry * roots[node];
                modes.backward[mode * padded + node] = entry / roots[node];
                for end in (heights.ends().into_iter()).filter(|end| !free.contains(end)) {
                    modes.forward[end * padded + mode] -=
                        entry / roots[node] * heights.stiffness[(node, end)];
                }
            }
        }
        modes
    }

    /// Replaces f in `values` by u. On a held wall they give u in place of f, and are left zero.
    pub fn solve(&self, sheets: &mut Sheets, values: &mut [f64]) {
        sheets.load_columns(values, &self.forward);
        sheets.filter_pairs(|mode, square| 1.0 / (self.eigenvalues[mode] + square));
        sheets.unload_columns(values, Some(&self.backward));
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::super::strata::Strata;
    use super::*;

    #[test]
    fn a_wave_on_a_held_wall_dies_away_towards_a_mirror() {
        let heights = Heights::new(Strata::bare(2.6, 4.0, [0.3, 1.5]));
        let (count, lengths) = (heights.len(), [3.0, 4.5]);
        let decay = (0.49 + (TAU / 3.0).powi(2) + (2.0 * TAU / 4.5).powi(2)).sqrt();
        let exact: Vec<f64> = (0..4 * 6 * count)
            .map(|at| {
                let (column, z) = (at / count, heights.nodes[at % count]);
                let phase = TAU * ((column / 6) as f64 / 4.0 - 2.0 * (column % 6) as f64 / 6.0);
                (phase + 0.4).sin() * (decay * (2.6 - z)).cosh() / (decay * 2.6).cosh()
            })
            .collect();
        let on_wall = |at: usize| f64::from(at.is_multiple_of(count));
        let mut values: Vec<f64> = (0..exact.len()).map(|at| on_wall(at) * exact[at]).collect();
        let mut sheets = Sheets::for_columns([4, 6], lengths, count);
        Modes::new(&heights, &vec![0.49; count], [true, false]).solve(&mut sheets, &mut values);
        assert!(
            (0..exact.len()).all(|at| (values[at] - (1.0 - on_wall(at)) * exact[at]).abs() < 1e-6)
        );
    }
}
