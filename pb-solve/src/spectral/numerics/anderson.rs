//! Anderson mixing for x = g(x), where x lies in many separate slices.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::lanes::{Simd, vectorized};

pub const DEEPEST: usize = 12;
const LEAST_DAMPING: f64 = 0.05;
/// No plain step is longer than this, since the map is exponential.
const LONGEST_STEP: f64 = 1.0;
/// A retreat keeps this share of the last step. Later steps are as much shorter, and then grow again
/// by the second factor each.
const RETREAT: f64 = 0.3;
const RECOVERY: f64 = 1.3;

/// A slice of the unknowns, with its weight in the norm of the residual.
pub type Part<'a> = (&'a mut [f64], f64);

/// The past of one slice. Differences are small corrections, so single precision serves.
#[derive(Default)]
struct History {
    input: Vec<f64>,
    residual: Vec<f32>,
    last_residual: Vec<f32>,
    /// The last step from input to input.
    step: Vec<f32>,
    residual_changes: Vec<Vec<f32>>,
    output_changes: Vec<Vec<f32>>,
    square: f64,
    /// The residual, and its latest change, times each stored change.
    products: [[f64; 2]; DEEPEST],
}

/// Finds the next input from the last outputs of g.
#[derive(Default)]
pub struct Mixer {
    depth: usize,
    /// Mixes done since the last restart.
    mixes: usize,
    /// The share of the residual that the last mix took, if it had no past to go by.
    damping: Option<f64>,
    /// The share of each step that is taken after a retreat.
    caution: f64,
    histories: Vec<History>,
    gram: [[f64; DEEPEST]; DEEPEST],
}

#[inline(always)]
fn dot(left: &[f32], right: &[f32]) -> f64 {
    let ((blocks, rest), (others, other_rest)) = (left.as_chunks::<16>(), right.as_chunks::<16>());
    let mut sums = [0.0; 16];
    for (block, other) in blocks.iter().zip(others) {
        for lane in 0..16 {
            sums[lane] += f64::from(block[lane]) * f64::from(other[lane]);
        }
    }
    let tail = rest
        .iter()
        .zip(other_rest)
        .map(|(&a, &b)| f64::from(a) * f64::from(b));
    sums.into_iter().chain(tail).sum()
}

impl History {
    #[inline(always)]
    fn measure(_: impl Simd, this: &mut Self, output: &[f64], weight: f64) {
        this.residual.resize(output.len(), 0.0);
        for ((residual, output), input) in this.residual.iter_mut().zip(output).zip(&this.input) {
            *residual = (output - input) as f32;
        }
        this.square = weight * dot(&this.residual, &this.residual);
    }

    #[inline(always)]
    fn record(_: impl Simd, this: &mut Self, slot: usize, stored: usize, weight: f64) {
        for changes in [&mut this.residual_changes, &mut this.output_changes] {
            changes.resize_with(changes.len().max(stored), Vec::new);
            changes[slot].resize(this.residual.len(), 0.0);
        }
        let changes = this.residual_changes[slot]
            .iter_mut()
            .zip(&mut this.output_changes[slot]);
        let past = this
            .residual
            .iter()
            .zip(&this.last_residual)
            .zip(&this.step);
        for ((of_residual, of_output), ((now, before), step)) in changes.zip(past) {
            *of_residual = now - before;
            *of_output = *of_residual + step;
        }
        for (products, change) in this
            .products
            .iter_mut()
            .zip(&this.residual_changes[..stored])
        {
            products[0] = weight * dot(change, &this.residual);
            products[1] = weight * dot(change, &this.residual_changes[slot]);
        }
    }

    #[inline(always)]
    fn advance(
        _: impl Simd,
        this: &mut Self,
        values: &mut [f64],
        shares: &[f64],
        [damping, caution]: [f64; 2],
    ) {
        this.step.clear();
        (this.step).extend(
            this.residual
                .iter()
                .map(|residual| (caution * damping) as f32 * residual),
        );
        for (share, change) in shares.iter().zip(&this.output_changes) {
            for (step, change) in this.step.iter_mut().zip(change) {
                *step -= (caution * share) as f32 * change;
            }
        }
        for ((value, input), step) in values.iter_mut().zip(&mut this.input).zip(&this.step) {
            *input += f64::from(*step);
            *value = *input;
        }
        std::mem::swap(&mut this.residual, &mut this.last_residual);
    }
}

impl Mixer {
    /// Starts afresh from the input in `parts`, to remember `depth` steps.
    pub fn start(&mut self, parts: &[Part], depth: usize) {
        (self.depth, self.mixes, self.damping, self.caution) = (depth, 0, None, 1.0);
        self.histories.resize_with(parts.len(), History::default);
        (self.histories.par_iter_mut().zip(parts)).for_each(|(history, (values, _))| {
            history.step.clear();
            history.input.clear();
            history.input.extend_from_slice(values);
        });
    }

    /// Drops what was learnt, because g has changed.
    pub fn forget(&mut self) {
        self.mixes = 0;
    }

    /// The norm of g(x) − x, given g(x).
    pub fn residual(&mut self, parts: &[Part]) -> f64 {
        (self.histories.par_iter_mut().zip(parts)).for_each(|(history, (values, weight))| {
            vectorized!(History::measure(history, values, *weight));
        });
        self.norm()
    }

    fn norm(&self) -> f64 {
        self.histories
            .iter()
            .map(|history| history.square)
            .sum::<f64>()
            .sqrt()
    }

    /// Replaces g(x), whose [`residual`](Self::residual) was just taken, by the next input.
    pub fn mix(&mut self, parts: &mut [Part]) {
        let shares = match self.mixes {
            0 => Vec::new(),
            mixes => self.shares(parts, (mixes - 1) % self.depth, mixes.min(self.depth)),
        };
        self.damping =
            (self.mixes == 0).then(|| self.next_damping(parts).min(LONGEST_STEP / self.norm()));
        let lengths = [self.damping.unwrap_or(1.0), self.caution];
        (self.histories.par_iter_mut().zip(parts)).for_each(|(history, (values, _))| {
            vectorized!(History::advance(history, values, &shares, lengths));
        });
        self.mixes += 1;
        self.caution = (RECOVERY * self.caution).min(1.0);
    }

    /// Replaces a g(x) that is of no use by an input nearer to the one before x, if there was one.
    pub fn retreat(&mut self, parts: &mut [Part]) -> bool {
        if self.histories.iter().all(|history| history.step.is_empty()) {
            return false;
        }
        (self.histories.par_iter_mut().zip(parts)).for_each(|(history, (values, _))| {
            for ((value, input), step) in values
                .iter_mut()
                .zip(&mut history.input)
                .zip(&mut history.step)
            {
                *input -= (1.0 - RETREAT) * f64::from(*step);
                (*value, *step) = (*input, RETREAT as f32 * *step);
            }
        });
        (self.mixes, self.damping, self.caution) = (0, None, RETREAT * self.caution);
        true
    }

    /// Aitken's rule. Plain steps in a row are shortened when the residual turns back, since they
    /// could otherwise swing between two states for ever.
    fn next_damping(&self, parts: &[Part]) -> f64 {
        let Some(last) = self.damping else { return 1.0 };
        let (mut square, mut kept) = (0.0, 0.0);
        for (history, (_, weight)) in self.histories.iter().zip(parts) {
            square += weight * dot(&history.last_residual, &history.last_residual);
            kept += weight * dot(&history.last_residual, &history.residual);
        }
        match kept < square {
            true => (last * square / (square - kept)).clamp(LEAST_DAMPING, 1.0),
            false => 1.0,
        }
    }

    /// The combination of the `stored` changes that best cancels the residual.
    fn shares(&mut self, parts: &[Part], slot: usize, stored: usize) -> Vec<f64> {
        (self.histories.par_iter_mut().zip(parts)).for_each(|(history, (_, weight))| {
            vectorized!(History::record(history, slot, stored, *weight));
        });
        let total = |i: usize, kind: usize| -> f64 {
            self.histories
                .iter()
                .map(|history| history.products[i][kind])
                .sum()
        };
        for i in 0..stored {
            self.gram[slot][i] = total(i, 1);
            self.gram[i][slot] = self.gram[slot][i];
        }
        // The ridge keeps nearly dependent changes from blowing up.
        let ridge = |i: usize, j: usize| if i == j { 1.0 + 1e-6 } else { 1.0 };
        DMatrix::from_fn(stored, stored, |i, j| self.gram[i][j] * ridge(i, j))
            .cholesky()
            .map(|factors| factors.solve(&DVector::from_fn(stored, |i, _| total(i, 0))))
            .map_or_else(Vec::new, |shares| shares.data.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_steps_do_not_swing_for_ever() {
        let (mut x, mut mixer) = ([4.0], Mixer::default());
        mixer.start(&[(&mut x, 2.0)], 5);
        for _ in 0..8 {
            x[0] = 3.0 - x[0];
            mixer.residual(&[(&mut x, 2.0)]);
            mixer.forget();
            mixer.mix(&mut [(&mut x, 2.0)]);
        }
        assert!((x[0] - 1.5).abs() < 1e-6, "{x:?}");
    }

    #[test]
    fn a_retreat_goes_back_along_the_last_step() {
        let (mut x, mut mixer) = ([4.0], Mixer::default());
        mixer.start(&[(&mut x, 2.0)], 5);
        assert!(!mixer.retreat(&mut [(&mut x, 2.0)]));
        x[0] = 4.5;
        mixer.residual(&[(&mut x, 2.0)]);
        mixer.mix(&mut [(&mut x, 2.0)]);
        x[0] = f64::NAN;
        assert!(mixer.retreat(&mut [(&mut x, 2.0)]) && (x[0] - 4.15).abs() < 1e-6);
    }

    #[test]
    fn a_diverging_linear_map_is_solved_in_few_steps() {
        let gains = [-1.8, 0.9, 0.3];
        let (mut x, mut mixer) = ([0.0; 3], Mixer::default());
        mixer.start(&[(&mut x, 2.0)], 5);
        for _ in 0..9 {
            x = [0, 1, 2].map(|i| gains[i] * x[i] + 1.0);
            mixer.residual(&[(&mut x, 2.0)]);
            mixer.mix(&mut [(&mut x, 2.0)]);
        }
        assert!(
            (0..3).all(|i| (x[i] * (1.0 - gains[i]) - 1.0).abs() < 1e-5),
            "{x:?}"
        );
    }
}
