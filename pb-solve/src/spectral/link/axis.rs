//! The frame along a line of centres, in which only the lowest orders m matter.

use pb_grid::Vector;

use crate::spectral::numerics::harmonics::{count, index};
use crate::spectral::numerics::lanes::{BLOCK, zeroed};
use crate::spectral::numerics::rotation::Frame;

/// The highest order that a link may pass on.
pub const HIGHEST_ORDER: usize = 7;
/// The orders 0, 1, −1, 2, −2, … each have a slot. Kernels take this many slots at once.
pub const GROUP: usize = 5;

/// The slots of the cosine and, but for order 0, the sine.
#[inline(always)]
pub fn slots(order: usize) -> std::ops::Range<usize> {
    (2 * order).saturating_sub(1)..2 * order + 1
}

#[derive(Default)]
pub struct Axis {
    pub orders: usize,
    /// The length of a row of shares.
    pub width: usize,
    /// `[harmonic][slot]`: the frame's harmonics in terms of the box's of the same degree.
    matrix: Vec<f64>,
    /// The same for a sender that is a mirror image. Empty for any other.
    reflected: Vec<f64>,
}

impl Axis {
    /// Turns the z axis along `offset`, for fields up to `degree`.
    pub fn point(&mut self, offset: Vector, degree: usize, orders: usize, spare: &mut Vec<f64>) {
        self.orders = orders;
        self.width = self.slot_count().next_multiple_of(BLOCK);
        let matrix = zeroed(&mut self.matrix, count(degree) * self.width);
        for l in 0..=degree {
            for order in 0..=orders.min(l) {
                for (slot, sign) in slots(order).zip([1, -1]) {
                    matrix[index(l, sign * order as isize) * self.width + slot] = 1.0;
                }
            }
        }
        Frame::along(offset).leave(matrix, degree, spare);
        self.reflected.clear();
    }

    /// Makes the sender the image of its shell under z → −z, after [`Self::point`].
    pub fn reflect_sender(&mut self) {
        self.reflected.clone_from(&self.matrix);
        for (harmonic, row) in self.reflected.chunks_exact_mut(self.width).enumerate() {
            // Y_lm is odd in z where l + m is.
            if (harmonic - harmonic.isqrt().pow(2)) % 2 == 1 {
                row.iter_mut().for_each(|share| *share = -*share);
            }
        }
    }

    /// For each harmonic of degree `l` in the box, its share in each slot.
    #[inline(always)]
    pub fn shares(&self, l: usize) -> impl Iterator<Item = &[f64]> {
        self.matrix[l * l * self.width..count(l) * self.width].chunks_exact(self.width)
    }

    /// The same for the harmonics of the sender.
    #[inline(always)]
    pub fn sent_shares(&self, l: usize) -> impl Iterator<Item = &[f64]> {
        let matrix = if self.reflected.is_empty() {
            &self.matrix
        } else {
            &self.reflected
        };
        matrix[l * l * self.width..count(l) * self.width].chunks_exact(self.width)
    }

    /// The number of slots, in whole groups.
    #[inline(always)]
    pub fn slot_count(&self) -> usize {
        (2 * self.orders + 1).next_multiple_of(GROUP)
    }
}
