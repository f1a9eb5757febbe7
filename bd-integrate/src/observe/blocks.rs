//! Error bars for correlated samples.

use serde::{Deserialize, Serialize};

/// When there are this many blocks, neighbours are merged.
const MOST_BLOCKS: usize = 64;
const FEWEST_BLOCKS: usize = 4;

/// A mean and its standard error.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean.
    pub mean: f64,
    /// Its standard error, if there were at least four samples.
    pub error: Option<f64>,
    /// Whether the run is long beside the correlation time. If not, the error is a lower bound.
    pub reliable: bool,
}

impl Estimate {
    /// The estimate of `factor` times this quantity.
    pub fn scaled(self, factor: f64) -> Self {
        Self {
            mean: factor * self.mean,
            error: self.error.map(|error| factor.abs() * error),
            ..self
        }
    }
}

/// The means of several quantities over a series of samples, kept as 32 to 64 block sums.
///
/// With `n` block means of variance s², and the correlation ρ between neighbouring blocks,
///
/// ```text
/// error² = (s²/n) (1 + ρ)/(1 − ρ)
/// ```
///
/// The last factor is 1 for a long run, and makes up for blocks that are too short.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BlockAverages {
    block_length: u64,
    blocks: Vec<Vec<f64>>,
    open: Vec<f64>,
    open_length: u64,
}

impl BlockAverages {
    /// For samples of this many quantities.
    pub fn new(quantities: usize) -> Self {
        Self {
            block_length: 1,
            blocks: Vec::new(),
            open: vec![0.0; quantities],
            open_length: 0,
        }
    }

    /// Adds a sample.
    ///
    /// # Panics
    /// Unless it has one value for each quantity.
    pub fn push(&mut self, values: &[f64]) {
        assert_eq!(values.len(), self.open.len(), "one value for each quantity");
        for (sum, value) in self.open.iter_mut().zip(values) {
            *sum += value;
        }
        self.open_length += 1;
        if self.open_length == self.block_length {
            self.blocks.push(self.open.clone());
            self.open.fill(0.0);
            self.open_length = 0;
        }
        if self.blocks.len() == MOST_BLOCKS {
            self.blocks = (self.blocks.chunks(2))
                .map(|pair| pair[0].iter().zip(&pair[1]).map(|(a, b)| a + b).collect())
                .collect();
            self.block_length *= 2;
        }
    }

    /// The number of samples.
    pub fn samples(&self) -> u64 {
        self.blocks.len() as u64 * self.block_length + self.open_length
    }

    /// The mean of a quantity over all samples, if there are any.
    pub fn estimate(&self, quantity: usize) -> Option<Estimate> {
        self.estimate_over(&self.blocks, quantity)
    }

    /// The mean over the later half of the samples, which leaves out a transient.
    pub fn late_estimate(&self, quantity: usize) -> Option<Estimate> {
        self.estimate_over(&self.blocks[self.blocks.len() / 2..], quantity)
    }

    /// Pairs each of `places` with the mean of the quantity of the same number.
    pub(super) fn curve(&self, places: impl Iterator<Item = f64>) -> Vec<(f64, Estimate)> {
        (places.enumerate())
            .filter_map(|(quantity, place)| Some((place, self.estimate(quantity)?)))
            .collect()
    }

    /// The mean of a sum of quantities, each with its weight.
    pub(super) fn combination(&self, terms: &[(usize, f64)]) -> Option<Estimate> {
        let sum = |sums: &[f64]| terms.iter().map(|&(at, weight)| weight * sums[at]).sum();
        self.estimate_of(&self.blocks, sum)
    }

    /// The mean of every quantity, if there are any samples.
    pub(super) fn means(&self) -> Option<Vec<f64>> {
        let all = self.blocks.iter().chain([&self.open]);
        (self.samples() > 0).then(|| self.mean_of(all, self.samples()))
    }

    /// The means over each of `parts` stretches of the samples, or over fewer if there are few.
    pub(super) fn part_means(&self, parts: usize) -> Vec<Vec<f64>> {
        let (count, parts) = (self.blocks.len(), parts.min(self.blocks.len()));
        (0..parts)
            .map(|part| &self.blocks[part * count / parts..(part + 1) * count / parts])
            .map(|blocks| self.mean_of(blocks.iter(), blocks.len() as u64 * self.block_length))
            .collect()
    }

    fn mean_of<'a>(&self, blocks: impl Iterator<Item = &'a Vec<f64>>, samples: u64) -> Vec<f64> {
        let mut means = vec![0.0; self.open.len()];
        for block in blocks {
            for (mean, sum) in means.iter_mut().zip(block) {
                *mean += sum / samples as f64;
            }
        }
        means
    }

    fn estimate_over(&self, blocks: &[Vec<f64>], quantity: usize) -> Option<Estimate> {
        self.open.get(quantity)?;
        self.estimate_of(blocks, |sums| sums[quantity])
    }

    /// `value` must be linear in the sums of a block.
    fn estimate_of(&self, blocks: &[Vec<f64>], value: impl Fn(&[f64]) -> f64) -> Option<Estimate> {
        let open = (!blocks.is_empty()).then(|| value(&self.open))?;
        let (count, length) = (blocks.len() as f64, self.block_length as f64);
        let total: f64 = blocks.iter().map(|block| value(block)).sum();
        let deviations: Vec<f64> = (blocks.iter())
            .map(|block| (value(block) - total / count) / length)
            .collect();
        let squares: f64 = deviations.iter().map(|d| d * d).sum();
        let neighbours: f64 = deviations.windows(2).map(|d| d[0] * d[1]).sum();
        // Taking out the mean lowers the measured correlation by about 1/n.
        let correlation = match squares > 0.0 {
            true => (neighbours / squares + 1.0 / count).clamp(0.0, 0.9),
            false => 0.0,
        };
        let variance =
            squares / (count * (count - 1.0)) * (1.0 + correlation) / (1.0 - correlation);
        Some(Estimate {
            mean: (total + open) / (count * length + self.open_length as f64),
            error: (blocks.len() >= FEWEST_BLOCKS).then(|| variance.sqrt()),
            reliable: blocks.len() >= 4 * FEWEST_BLOCKS && correlation < 0.6,
        })
    }
}
