//! The moments, against one shell's window, of the field of another shell's smooth source.

use super::Registers;
use super::axis::{Axis, slots};
use crate::spectral::numerics::harmonics::{self, Legendre};
use crate::spectral::numerics::lanes::{Pack, Simd, zeroed};
use crate::spectral::numerics::polynomial::{chebyshev, combine};
use crate::spectral::window::Window;

#[derive(Default)]
pub struct SmoothCoupling {
    degrees: usize,
    /// In the frame of the axis: `[receiver's degree][sender's degree][slot]`.
    matrix: Vec<f64>,
}

impl SmoothCoupling {
    #[inline(always)]
    pub fn place<S: Simd>(
        &mut self,
        registers: &mut Registers<S>,
        axis: &Axis,
        [receiver, sender]: [&Window; 2],
        distance: f64,
        spare: &mut Vec<f64>,
    ) {
        let (simd, width, degrees) = (registers.simd, Pack::<S>::WIDTH, receiver.degree() + 1);
        let orders = (axis.orders + 1).min(degrees);
        let entries: usize = (0..orders).map(|m| (degrees - m).pow(2)).sum();
        let sums = zeroed(spare, entries * width);
        let (zero, legendre) = (Pack::splat(simd, 0.0), Legendre::table());
        let radial = &mut registers.radial[..degrees];
        let factors = &mut registers.factors[..degrees];
        let basis = &mut registers.basis[..sender.potentials[0].len()];
        let (rings, radii) = (&receiver.rings, &receiver.radii);
        for (ring, &(z, _)) in rings.nodes.iter().enumerate() {
            let across = (1.0 - z * z).sqrt();
            for node in (0..radii.len()).step_by(width) {
                let radius = Pack::load(simd, radii, node);
                let (height, offset) = (radius * z - distance, radius * across);
                let r = (height * height).plus(offset, offset).sqrt();
                let inverse = r.filled(1.0) / r;
                let beyond = inverse.at_most(1.0 / sender.outer);
                sender.decays(sender.decay(r, beyond), beyond, radial);
                if r.least() < sender.outer {
                    chebyshev(sender.coordinate(r.at_most(sender.outer)), basis);
                    for (radial, series) in radial.iter_mut().zip(&sender.potentials) {
                        *radial = *radial * combine(series, basis);
                    }
                } else {
                    for (radial, &edge) in radial.iter_mut().zip(&sender.at_edge) {
                        *radial = *radial * edge;
                    }
                }
                let (mut sines, mut sums) = (zero.filled(1.0), sums.chunks_exact_mut(width));
                for order in 0..orders {
                    legendre.weigh(order, height * inverse, sines, radial, factors);
                    sines = sines * offset * inverse;
                    for l in order..degrees {
                        let weight = Pack::load(simd, &receiver.weights, l * radii.len() + node)
                            * rings.weights(l, order)[ring];
                        for (&factor, sum) in factors[order..].iter().zip(&mut sums) {
                            Pack::load(simd, sum, 0).plus(weight, factor).store(sum, 0);
                        }
                    }
                }
            }
        }
        self.degrees = degrees;
        let matrix = zeroed(&mut self.matrix, degrees * degrees * axis.width);
        let mut sums = sums.chunks_exact(width);
        for order in 0..orders {
            for l in order..degrees {
                for (other, sum) in (order..degrees).zip(&mut sums) {
                    let entry = Pack::load(simd, sum, 0).sum();
                    for slot in slots(order) {
                        matrix[(l * degrees + other) * axis.width + slot] = entry;
                    }
                }
            }
        }
    }

    #[inline(always)]
    pub fn subtract<S: Simd>(
        &self,
        registers: &mut Registers<S>,
        axis: &Axis,
        strengths: &[f64],
        moments: &mut [f64],
    ) {
        let (simd, turned) = (registers.simd, &mut registers.factors[..self.degrees]);
        for slot in (0..2 * axis.orders + 1).step_by(Pack::<S>::WIDTH) {
            for (l, turned) in turned.iter_mut().enumerate() {
                let mut sum = Pack::splat(simd, 0.0);
                for (shares, &strength) in
                    axis.sent_shares(l).zip(&strengths[harmonics::rows(l, 1)])
                {
                    sum = sum.plus_scaled(strength, Pack::load(simd, shares, slot));
                }
                *turned = sum;
            }
            for (l, row) in self
                .matrix
                .chunks_exact(self.degrees * axis.width)
                .enumerate()
            {
                let mut received = Pack::splat(simd, 0.0);
                for (entries, &turned) in row.chunks_exact(axis.width).zip(&*turned) {
                    received = received.plus(Pack::load(simd, entries, slot), turned);
                }
                for (shares, moment) in axis.shares(l).zip(&mut moments[harmonics::rows(l, 1)]) {
                    *moment -= (Pack::load(simd, shares, slot) * received).sum();
                }
            }
        }
    }
}
