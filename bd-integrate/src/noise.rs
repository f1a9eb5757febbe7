//! Random numbers that are a pure function of seed, stream, step and sphere.

use pb_grid::Vector;
use rand::{Rng, RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

/// Each sphere owns this many 64-bit words of a draw.
const WORDS: usize = 4;
/// Fewer are done before another thread wakes up.
const SPHERES_PER_TASK: usize = 1024;

/// The distribution of the random numbers. Each has mean 0 and variance 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Distribution {
    /// The normal distribution.
    #[default]
    Gaussian,
    /// Uniform on [−√3, √3].
    Uniform,
}

/// The source of all randomness of a run. It has no state, so there is none to save.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Noise {
    seed: u64,
    stream: u64,
    distribution: Distribution,
}

impl Noise {
    /// Gaussian noise on stream 0.
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            stream: 0,
            distribution: Distribution::Gaussian,
        }
    }

    /// Independent noise with the same seed, such as for a later stage of a run.
    pub fn with_stream(self, stream: u64) -> Self {
        Self { stream, ..self }
    }

    /// The same with another distribution.
    pub fn with_distribution(self, distribution: Distribution) -> Self {
        Self {
            distribution,
            ..self
        }
    }

    /// The random numbers of `step`.
    pub fn draw(&self, step: u64) -> Draw {
        self.draw_part(step, 1)
    }

    /// Further independent numbers of `step`. Part 1 is [`draw`](Self::draw).
    pub(crate) fn draw_part(&self, step: u64, part: u64) -> Draw {
        let mut key = [0; 32];
        for (bytes, word) in (key.chunks_mut(8)).zip([self.seed, self.stream, step, part]) {
            bytes.copy_from_slice(&word.to_le_bytes());
        }
        Draw {
            key,
            distribution: self.distribution,
        }
    }
}

/// The random numbers of one step: a ChaCha8 key made of seed, stream and step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Draw {
    key: [u8; 32],
    distribution: Distribution,
}

impl Draw {
    /// Fills `values` with independent numbers of variance 1. An entry depends only on this draw,
    /// its index and the `channel`, which tells apart the lists of one step.
    pub fn fill(&self, channel: u16, values: &mut [Vector]) {
        if values.len() <= SPHERES_PER_TASK {
            return self.fill_from(0, channel, values);
        }
        (values.par_chunks_mut(SPHERES_PER_TASK).enumerate()).for_each(|(task, values)| {
            self.fill_from((task * SPHERES_PER_TASK) as u64, channel, values);
        });
    }

    fn fill_from(&self, first: u64, channel: u16, values: &mut [Vector]) {
        let stream = u64::from(channel) << 48;
        let mut shared = ChaCha8Rng::from_seed(self.key);
        shared.set_stream(stream);
        if first > 0 {
            shared.set_word_pos(2 * WORDS as u128 * u128::from(first));
        }
        for (index, value) in (first..).zip(values) {
            let mut own = OwnWords {
                words: std::array::from_fn(|_| shared.next_u64()),
                used: 0,
                key: &self.key,
                spare_stream: stream + 1 + index,
            };
            *value = Vector::from_fn(|_, _| match self.distribution {
                Distribution::Gaussian => own.sample(StandardNormal),
                Distribution::Uniform => 3_f64.sqrt() * (2.0 * own.random::<f64>() - 1.0),
            });
        }
    }
}

/// One sphere's words. The ziggurat takes a varying number, and a sphere that runs out of them
/// (one in a thousand) turns to a stream of its own, so that it never shifts another's numbers.
struct OwnWords<'a> {
    words: [u64; WORDS],
    used: usize,
    key: &'a [u8; 32],
    spare_stream: u64,
}

impl OwnWords<'_> {
    #[cold]
    fn spare(&self) -> u64 {
        let mut spare = ChaCha8Rng::from_seed(*self.key);
        spare.set_stream(self.spare_stream);
        spare.set_word_pos(2 * self.used as u128);
        spare.next_u64()
    }
}

impl RngCore for OwnWords<'_> {
    fn next_u32(&mut self) -> u32 {
        self.next_u64() as u32
    }

    #[inline]
    fn next_u64(&mut self) -> u64 {
        let word = match self.words.get(self.used) {
            Some(&word) => word,
            None => self.spare(),
        };
        self.used += 1;
        word
    }

    fn fill_bytes(&mut self, bytes: &mut [u8]) {
        rand::rand_core::impls::fill_bytes_via_next(self, bytes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tasks_draw_the_numbers_of_one_pass() {
        let draw = Noise::new(5).draw(9);
        let [mut shared, mut whole] = [(); 2].map(|()| vec![Vector::zeros(); 3000]);
        draw.fill(2, &mut shared);
        draw.fill_from(0, 2, &mut whole);
        assert_eq!(shared, whole);
    }
}
