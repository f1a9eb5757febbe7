//! All of the energy that depends on one gap, as short polynomial pieces.
//!
//! The pieces are even within each octave of the gap, so the leading bits of a float are the index,
//! and contact is resolved without a logarithm. The slope is continuous, and the energy is its exact
//! integral.

use crate::form::{Form, Partner};
use crate::species::{Member, Species};
use crate::splines::Splines;

/// Four bits of the mantissa make 16 pieces an octave, which leave an error of about 1e-4.
const SHIFT: u32 = 48;
/// Below 2⁻¹⁶ of the range the pair force is constant, also where spheres overlap.
const LOWEST: i64 = (1.0f64 / 65536.0).to_bits() as i64 >> SHIFT;
const HIGHEST: i64 = 1.0f64.to_bits() as i64 >> SHIFT;
/// What the other terms give one partner is cancelled exactly at this overlap, in radii, and at twice it.
const OVERLAP: f64 = 0.03;
/// The exact force fades out over this last share of the range.
const FADING: f64 = 0.2;

/// The energy at the inner end, and its slope by the gap as a parabola in the depth from there.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub struct Piece([f64; 4]);

impl Piece {
    /// From the slopes at the depths 0, half the `width` and the whole.
    fn through([inner, middle, outer]: [f64; 3], width: f64) -> Self {
        let bend = 2.0 * (inner - 2.0 * middle + outer);
        Self([
            0.0,
            inner,
            (outer - inner - bend) / width,
            bend / (width * width),
        ])
    }

    #[inline(always)]
    pub fn slope(&self, depth: f64) -> f64 {
        let [_, a, b, c] = self.0;
        a + depth * (b + depth * c)
    }

    #[inline(always)]
    pub fn energy(&self, depth: f64, range: f64) -> f64 {
        let [energy, a, b, c] = self.0;
        energy + range * depth * (a + depth * (0.5 * b + depth * c * (1.0 / 3.0)))
    }

    #[inline(always)]
    fn add(&mut self, weight: f64, other: &Self) {
        for index in 0..4 {
            self.0[index] += weight * other.0[index];
        }
    }
}

/// The piece that holds a gap, given as a share of the range, and the depth in it.
#[inline(always)]
pub fn locate(share: f64) -> (usize, f64) {
    let leading = (share.to_bits() as i64 >> SHIFT).clamp(LOWEST - 1, HIGHEST);
    ((leading - (LOWEST - 1)) as usize, share - knot(leading))
}

#[inline(always)]
fn knot(leading: i64) -> f64 {
    f64::from_bits((leading as u64) << SHIFT)
}

/// What a sphere's own energy has from one partner: half of the pair term, or all of it at a wall,
/// less what the other terms give that partner alone.
#[derive(Clone, Debug, Default)]
pub struct Table {
    pub range: f64,
    nodes: usize,
    /// By piece, own node and other node.
    pieces: Vec<Piece>,
}

impl Table {
    pub fn new(species: &Species, form: &Form, coefficients: &[f64], partner: Partner) -> Self {
        let (nodes, range) = (species.traits.len(), form.range(partner));
        let splines = Splines::new(species, form, partner);
        let (of_splines, of_terms) = coefficients.split_at(form.pair_columns());
        let radius = |node: usize| species.exact.nodes()[node].radius.unwrap_or(0.0);
        let alone = |pair: [usize; 2], gap: f64| -> f64 {
            let [own, other] = pair.map(|node| &species.traits[node]);
            let radial = form.radial(partner, other, gap, gap + radius(pair[0]) + radius(pair[1]));
            (form.terms.iter().zip(of_terms.chunks(form.own_traits)))
                .map(|(term, of_term)| dot(of_term, own) * term.slope_alone(&radial))
                .sum()
        };
        let slope = |pair: [usize; 2], gap: f64| {
            let traits = pair.map(|node| &species.traits[node]);
            let left = ((1.0 - gap / range) / FADING).min(1.0);
            let mut force = species.exact.force(pair, gap) * left * left * (3.0 - 2.0 * left);
            let (first, values) = splines.at(gap);
            form.for_each_spline_set(partner, traits, |column, weight| {
                force += weight * dot(&values, &of_splines[column + first..]);
            });
            -share(partner) * force - alone(pair, gap)
        };
        let mut pieces = vec![Piece::default(); (HIGHEST - LOWEST + 2) as usize * nodes * nodes];
        for own in species.nodes_of(Partner::Sphere) {
            for other in species.nodes_of(partner) {
                let (mut energy, mut outer) = (0.0, 0.0);
                for leading in (LOWEST - 1..HIGHEST).rev() {
                    let (start, width) = (knot(leading), knot(leading + 1) - knot(leading));
                    let mut piece = if leading < LOWEST {
                        let step = -OVERLAP * radius(own);
                        let slopes = [0.0, step, 2.0 * step].map(|gap| -alone([own, other], gap));
                        let mut piece = Piece::through(slopes, 2.0 * step / range);
                        piece.0[1] += outer - piece.slope(width);
                        piece
                    } else {
                        let [inner, middle] = [start, start + 0.5 * width]
                            .map(|share| slope([own, other], range * share));
                        Piece::through([inner, middle, outer], width)
                    };
                    energy -= piece.energy(width, range);
                    (piece.0[0], outer) = (energy, piece.slope(0.0));
                    pieces[(locate(start).0 * nodes + own) * nodes + other] = piece;
                }
            }
        }
        Self {
            range,
            nodes,
            pieces,
        }
    }

    #[inline(always)]
    pub fn piece(&self, index: usize, own: usize, other: usize) -> &Piece {
        &self.pieces[(index * self.nodes + own) * self.nodes + other]
    }

    #[inline(always)]
    pub fn blended(&self, index: usize, own: &Member, other: &Member) -> Piece {
        let mut sum = Piece::default();
        for (node, &weight) in (own.first..).zip(&own.weights) {
            let start = (index * self.nodes + node) * self.nodes + other.first;
            let mut row = Piece::default();
            for (piece, &weight) in self.pieces[start..].iter().zip(&other.weights) {
                row.add(weight, piece);
            }
            sum.add(weight, &row);
        }
        sum
    }

    pub fn steepest(&self) -> f64 {
        (self.pieces.iter()).fold(0.0, |most, piece| piece.slope(0.0).abs().max(most))
    }
}

/// The share of a pair term that belongs to one sphere.
pub fn share(partner: Partner) -> f64 {
    [0.5, 1.0][partner as usize]
}

/// Over the length of the shorter.
pub fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}
