//! Steinhardt's measure of crystalline order.

use nalgebra::Complex;
use pb_grid::{PairSearch, Vector};

use crate::error::require_positive;
use crate::{DynamicsError, System};

/// The coefficients of the Legendre polynomial P₆, from the constant upwards.
const LEGENDRE: [f64; 7] = [-0.3125, 0.0, 6.5625, 0.0, -19.6875, 0.0, 14.4375];

/// For m = 0 to 6, sums of P₆ᵐ(cos θ) e^(imφ) over bonds, and the number of bonds.
#[derive(Clone, Copy, Default)]
struct Moments([Complex<f64>; 7], f64);

/// The sixfold order of the bonds to near neighbours: Q₆² = (4π/13) Σ |⟨Y₆ₘ⟩|².
///
/// It is 0.575 for fcc, 0.511 for bcc with 14 neighbours and 0.354 for simple cubic.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BondOrder {
    /// Over all bonds of the box. In a fluid it falls to 1/√(number of bonds).
    pub global: f64,
    /// Over the bonds of one sphere, then averaged over the spheres that have any.
    pub local: f64,
    /// The mean number of bonds of a sphere.
    pub neighbours: f64,
}

/// The bond order of one configuration, with bonds between centres closer than `cutoff`.
pub fn bond_order(
    system: &System,
    positions: &[Vector],
    cutoff: f64,
) -> Result<BondOrder, DynamicsError> {
    system.check_count(positions)?;
    let mut search = PairSearch::default();
    search.sort(
        system.cell(),
        positions,
        require_positive("cutoff", cutoff)?,
    )?;
    let mut all = Moments::default();
    let mut each = vec![Moments::default(); positions.len()];
    search.for_each(|pair| {
        // Harmonics of even degree are the same from both ends of a bond.
        let harmonics = harmonics(pair.offset.normalize());
        all.add(&harmonics);
        each[pair.first as usize].add(&harmonics);
        each[pair.second as usize].add(&harmonics);
    });
    let bonded = each.iter().filter(|moments| moments.1 > 0.0).count();
    Ok(BondOrder {
        global: all.invariant(),
        local: each.iter().map(Moments::invariant).sum::<f64>() / bonded.max(1) as f64,
        neighbours: 2.0 * all.1 / positions.len() as f64,
    })
}

/// P₆ᵐ(cos θ) e^(imφ) is (x + iy)ᵐ times the m-th derivative of P₆ at z.
fn harmonics(direction: Vector) -> [Complex<f64>; 7] {
    let (mut polynomial, mut turn) = (LEGENDRE, Complex::new(1.0, 0.0));
    std::array::from_fn(|_| {
        let value = turn * polynomial.iter().rfold(0.0, |sum, c| sum * direction.z + c);
        polynomial =
            std::array::from_fn(|n| polynomial.get(n + 1).map_or(0.0, |c| c * (n + 1) as f64));
        turn *= Complex::new(direction.x, direction.y);
        value
    })
}

impl Moments {
    fn add(&mut self, harmonics: &[Complex<f64>; 7]) {
        for (sum, harmonic) in self.0.iter_mut().zip(harmonics) {
            *sum += harmonic;
        }
        self.1 += 1.0;
    }

    fn invariant(&self) -> f64 {
        // The weight of ±m together is 2 (6 − m)!/(6 + m)!.
        let (mut weight, mut total) = (2.0, self.0[0].norm_sqr());
        for m in 1..7 {
            weight /= ((7 - m) * (6 + m)) as f64;
            total += weight * self.0[m].norm_sqr();
        }
        total.sqrt() / self.1.max(1.0)
    }
}
