//! Where a Yukawa crystal stands against its melting line.

use std::f64::consts::PI;

use pb_grid::{Lattice, Vector};

use crate::Dlvo;

/// The state of a Yukawa crystal in the variables of Robbins, Kremer and Grest, with d the mean
/// distance (V/N)^(1/3):
///
/// ```text
/// λ = κd        T̃ = 1 / (A/d · 2λ²θ(λ)/3)        θ(λ) = ½ Σ e^(−λr)/r
/// ```
///
/// T̃ is kT over the energy of an Einstein phonon of amplitude d. The sum runs over the other
/// sites of the lattice, with r in units of d.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScaledState {
    /// λ.
    pub lambda: f64,
    /// θ(λ).
    pub theta: f64,
    /// T̃.
    pub temperature: f64,
}

impl ScaledState {
    /// By Lindemann's criterion a crystal melts when its spheres stray this share of d, as a root
    /// mean square, from their sites.
    pub const LINDEMANN_RATIO: f64 = 0.19;

    /// The state of spheres with the pair potential `law`, on `lattice` at `mean_distance`.
    pub fn new(lattice: Lattice, law: &Dlvo, mean_distance: f64) -> Self {
        let lambda = law.kappa() * mean_distance;
        // Both factors are scaled by e^λ, which keeps them in range at strong screening.
        let scaled = scaled_theta(lattice, lambda);
        Self {
            lambda,
            theta: scaled * (-lambda).exp(),
            temperature: 1.5 / (law.energy(mean_distance) * lambda * lambda * scaled),
        }
    }

    /// The T̃ at which point particles melt at this λ: 0.00246 + 0.000274 λ.
    pub fn melting_temperature(lambda: f64) -> f64 {
        0.00246 + 0.000274 * lambda
    }
}

/// θ(λ) e^λ. A smooth window hands the far sites over to an integral, so that a small λ costs no
/// more than a large one.
fn scaled_theta(lattice: Lattice, lambda: f64) -> f64 {
    const MIDDLE: f64 = 8.0;
    const WIDTH: f64 = 1.4;
    const END: f64 = 2.0 * MIDDLE;
    const STEPS: usize = 800;
    let pair = |r: f64| (lambda * (1.0 - r)).exp() / r;
    let near = |r: f64| 0.5 * libm::erfc((r - MIDDLE) / WIDTH);

    let constant = (lattice.basis().len() as f64).cbrt();
    let half = (END / constant).ceil();
    let centre = Vector::repeat(half * constant);
    let sites: f64 = (lattice.sites([2 * half as usize + 1; 3], constant))
        .map(|site| (site - centre).norm())
        .filter(|&r| r > 0.5 && r < END)
        .map(|r| pair(r) * near(r))
        .sum();

    let step = (END - 1.0) / STEPS as f64;
    let simpson: f64 = (1..=STEPS)
        .map(|node| {
            let r = 1.0 + node as f64 * step;
            let weight = if node == STEPS {
                1.0
            } else {
                [2.0, 4.0][node % 2]
            };
            weight * step / 3.0 * r * r * pair(r) * (1.0 - near(r))
        })
        .sum();
    let beyond = END * pair(END) * (END + 1.0 / lambda) / lambda;
    0.5 * (sites + 4.0 * PI * (simpson + beyond))
}
