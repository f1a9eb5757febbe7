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

    fn estimate_over(&self, blocks: &[Vec<f64>], quantity: usize) -> Option<Estimate> {
        let open = *self.open.get(quantity).filter(|_| !blocks.is_empty())?;
        let (count, length) = (blocks.len() as f64, self.block_length as f64);
        let total: f64 = blocks.iter().map(|block| block[quantity]).sum();
        let deviations: Vec<f64> = (blocks.iter())
            .map(|block| (block[quantity] - total / count) / length)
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
