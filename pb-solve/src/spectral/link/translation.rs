//! Carries the rows of harmonics of one shell to the radii of another, by way of rings round their
//! common axis.

use super::axis::{Axis, GROUP, slots};
use super::{Profile, Registers};
use crate::spectral::numerics::angular::Rings;
use crate::spectral::numerics::harmonics::{self, Legendre};
use crate::spectral::numerics::lanes::{BLOCK, Pack, Simd, workspace};
use crate::spectral::numerics::polynomial::{MOST_NODES, chebyshev};
use crate::spectral::scratch::Scratch;
use crate::spectral::template::Template;

/// The packs that describe a block of ring points, as the sender sees them.
const RADIUS: usize = 0;
const COSINE: usize = 1;
const SINE: usize = 2;
/// e^(−kr)/r over its value at the sender's edge, and 1 within.
const DECAY: usize = 3;
/// 1/r, and that of the sender's edge within.
const INVERSE: usize = 4;
const COORDINATE: usize = 5;
const PROFILE: usize = 6;
const PACKS: usize = 7;

/// A shell has no share of the source at its edge, so the last lane of each ring is free to give
/// the slope: it lies this far under the surface.
#[inline(always)]
pub fn probe_depth(receiver: &Template) -> f64 {
    0.1 * receiver.stretch.margin()
}

#[derive(Default)]
pub struct Translation {
    /// `[ring][block][pack]`.
    points: Vec<f64>,
    /// For each block, whether it reaches into the sender's shell.
    within: Vec<bool>,
}

impl Translation {
    #[inline(always)]
    pub fn place<S: Simd>(
        &mut self,
        registers: &mut Registers<S>,
        receiver: &Template,
        sender: &Profile,
        distance: f64,
    ) {
        let simd = registers.simd;
        let (lanes, width) = (receiver.lanes(), Pack::<S>::WIDTH);
        let (rings, stretch) = (
            Rings::dense(receiver.detail.degree),
            sender.template.stretch,
        );
        let (mut radii, mut off_surface) = ([0.0; MOST_NODES], [0.0; MOST_NODES]);
        radii[..lanes].copy_from_slice(&receiver.element.radii);
        radii[lanes - 1] = radii[0] - probe_depth(receiver);
        off_surface[1..lanes - 1].fill(1.0);

        self.points.resize(rings.nodes.len() * lanes * PACKS, 0.0);
        self.within.clear();
        let mut blocks = self.points.chunks_exact_mut(PACKS * width);
        let basis = &mut registers.basis[..sender.template.lanes()];
        for &(z, _) in &rings.nodes {
            let across = (1.0 - z * z).sqrt();
            for (lane, block) in (0..lanes).step_by(width).zip(&mut blocks) {
                let radius = Pack::load(simd, &radii, lane);
                let (height, offset) = (radius * z - distance, radius * across);
                let r = (height * height).plus(offset, offset).sqrt();
                let inverse = r.filled(1.0) / r;
                r.store(block, RADIUS * width);
                (height * inverse).store(block, COSINE * width);
                (offset * inverse).store(block, SINE * width);
                let inverse = inverse.at_most(1.0 / stretch.outer);
                inverse.store(block, INVERSE * width);
                (sender.template.window.decay(r, inverse)).store(block, DECAY * width);
                let within = r.least() < stretch.outer;
                self.within.push(within);
                if within {
                    let r = r.at_most(stretch.outer);
                    let coordinate = stretch.coordinates(r);
                    chebyshev(coordinate, basis);
                    coordinate.store(block, COORDINATE * width);
                    (sender.sharp_part(r, basis) * Pack::load(simd, &off_surface, lane))
                        .store(block, PROFILE * width);
                }
            }
        }
    }

    /// Adds the sender's field, which has the Chebyshev `series`, to the receiver's `rows`.
    #[inline(always)]
    pub fn add<S: Simd>(
        &self,
        registers: &mut Registers<S>,
        axis: &Axis,
        [receiver, sender]: [&Template; 2],
        series: &[f64],
        rows: &mut [f64],
        scratch: &mut Scratch,
    ) {
        let (degrees, slots) = (sender.detail.degree + 1, axis.slot_count());
        let turned = workspace(&mut scratch.rows, slots * degrees * sender.lanes());
        let edges = workspace(&mut scratch.spare, slots * degrees);
        turn(registers.simd, axis, sender, series, turned, edges);
        let rings = Rings::dense(receiver.detail.degree);
        let spectra = workspace(
            &mut scratch.values,
            slots * rings.nodes.len() * receiver.lanes(),
        );
        self.evaluate(registers, axis, sender, [turned, edges], spectra);
        project(registers.simd, axis, rings, spectra, rows);
    }

    /// The amplitude of each slot at the ring points, as `[ring][block][slot][lane]`.
    #[inline(always)]
    fn evaluate<S: Simd>(
        &self,
        registers: &mut Registers<S>,
        axis: &Axis,
        sender: &Template,
        [turned, edges]: [&[f64]; 2],
        spectra: &mut [f64],
    ) {
        let (simd, width) = (registers.simd, Pack::<S>::WIDTH);
        let (lanes, degrees) = (sender.lanes(), sender.detail.degree + 1);
        let (zero, legendre) = (Pack::splat(simd, 0.0), Legendre::table());
        let basis = &mut registers.basis[..lanes];
        let radial = &mut registers.radial[..degrees];
        let factors = &mut registers.factors[..degrees];
        let turned = turned.as_chunks::<BLOCK>().0;
        let blocks = self.points.chunks_exact(PACKS * width).zip(&self.within);
        let spectra = spectra.chunks_exact_mut(axis.slot_count() * width);
        for (spectrum, (block, &within)) in spectra.zip(blocks) {
            let cosine = Pack::load(simd, block, COSINE * width);
            sender.window.decays(
                Pack::load(simd, block, DECAY * width),
                Pack::load(simd, block, INVERSE * width),
                radial,
            );
            if within {
                chebyshev(Pack::load(simd, block, COORDINATE * width), basis);
                // Inside the sender the field is arbitrary. (r/a)^l keeps it smooth at the centre.
                let r = Pack::load(simd, block, RADIUS * width);
                let ratio = (r * (1.0 / sender.stretch.inner)).at_most(1.0);
                let mut power = ratio;
                for radial in &mut radial[1..] {
                    (*radial, power) = (*radial * power, power * ratio);
                }
            }
            let mut sines = zero.filled(1.0);
            for order in 0..axis.orders + 1 {
                legendre.weigh(order, cosine, sines, radial, factors);
                sines = sines * Pack::load(simd, block, SINE * width);
                for slot in slots(order) {
                    let mut value = zero;
                    if within {
                        for (part, basis) in basis.as_chunks::<BLOCK>().0.iter().enumerate() {
                            let first = (slot * (lanes / BLOCK) + part) * degrees;
                            let mut sums = [zero; BLOCK];
                            for (row, &factor) in
                                turned[first + order..].iter().zip(&factors[order..])
                            {
                                for n in 0..BLOCK {
                                    sums[n] = sums[n].plus_scaled(row[n], factor);
                                }
                            }
                            for n in 0..BLOCK {
                                value = value.plus(sums[n], basis[n]);
                            }
                        }
                    } else {
                        let edges = &edges[slot * degrees + order..];
                        for (&edge, &factor) in edges.iter().zip(&factors[order..]) {
                            value = value.plus_scaled(edge, factor);
                        }
                    }
                    value.store(spectrum, slot * width);
                }
            }
            if within {
                (zero - Pack::load(simd, block, PROFILE * width)).add_to(spectrum, 0);
            }
            for slot in 2 * axis.orders + 1..axis.slot_count() {
                zero.store(spectrum, slot * width);
            }
        }
    }
}

/// The sender's series in the frame of the axis as `[slot][block][degree][term]`, and their values
/// at its edge as `[slot][degree]`.
#[inline(always)]
fn turn<S: Simd>(
    simd: S,
    axis: &Axis,
    sender: &Template,
    series: &[f64],
    turned: &mut [f64],
    edges: &mut [f64],
) {
    let (lanes, degrees) = (sender.lanes(), sender.detail.degree + 1);
    let zero = Pack::splat(simd, 0.0);
    for group in (0..axis.slot_count()).step_by(GROUP) {
        for l in 0..degrees {
            let mut totals = [zero; GROUP];
            for lane in (0..lanes).step_by(Pack::<S>::WIDTH) {
                let mut sums = [zero; GROUP];
                let rows = series[harmonics::rows(l, lanes)].chunks_exact(lanes);
                for (shares, row) in axis.sent_shares(l).zip(rows) {
                    let (shares, terms) =
                        (&shares[group..group + GROUP], Pack::load(simd, row, lane));
                    for slot in 0..GROUP {
                        sums[slot] = sums[slot].plus_scaled(shares[slot], terms);
                    }
                }
                for slot in 0..GROUP {
                    let block = (group + slot) * (lanes / BLOCK) + lane / BLOCK;
                    sums[slot].store(turned, (block * degrees + l) * BLOCK + lane % BLOCK);
                    totals[slot] = totals[slot] + sums[slot];
                }
            }
            for slot in 0..GROUP {
                edges[(group + slot) * degrees + l] = totals[slot].sum();
            }
        }
    }
}

/// From the `spectra` on the rings to harmonics in the box's frame, which are added to `rows`.
#[inline(always)]
fn project<S: Simd>(simd: S, axis: &Axis, rings: &Rings, spectra: &[f64], rows: &mut [f64]) {
    let (count, width) = (rings.nodes.len(), Pack::<S>::WIDTH);
    let (slots, zero) = (axis.slot_count(), Pack::splat(simd, 0.0));
    let lanes = rows.len() / harmonics::count(rings.degree);
    for group in (0..slots).step_by(GROUP) {
        for l in 0..rings.degree + 1 {
            // An order above the degree has no share in any harmonic, so any weights do for it.
            let mut weights = [&rings.weights(l, 0)[..count]; GROUP];
            for (slot, weights) in weights.iter_mut().enumerate() {
                *weights = &rings.weights(l, (group + slot).div_ceil(2).min(l))[..count];
            }
            for lane in (0..lanes).step_by(width) {
                let mut sums = [zero; GROUP];
                for (ring, spectrum) in (0..count).zip(spectra.chunks_exact(lanes * slots)) {
                    let spectrum = &spectrum[lane * slots + group * width..][..GROUP * width];
                    for slot in 0..GROUP {
                        let value = Pack::load(simd, spectrum, slot * width);
                        sums[slot] = sums[slot].plus_scaled(weights[slot][ring], value);
                    }
                }
                let rows = rows[harmonics::rows(l, lanes)].chunks_exact_mut(lanes);
                for (shares, row) in axis.shares(l).zip(rows) {
                    let (shares, mut sum) =
                        (&shares[group..group + GROUP], Pack::load(simd, row, lane));
                    for slot in 0..GROUP {
                        sum = sum.plus_scaled(shares[slot], sums[slot]);
                    }
                    sum.store(row, lane);
                }
            }
        }
    }
}
