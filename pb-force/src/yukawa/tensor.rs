//! The pressure tensor of Yukawa forces. It is a pass of its own, which no step pays for.

use multiversion::multiversion;
use pb_grid::nalgebra::Matrix3;
use pb_grid::{Pair, PairWorkspace, SimulationBox, Vector};
use pb_solve::exp;
use rayon::prelude::*;

use super::{Source, Yukawa, YukawaSums};

impl Yukawa {
    /// Σ r ⊗ F / V, whose trace is three times the virial pressure. `cell` and `positions` must be
    /// those of the last [`evaluate`](Self::evaluate).
    pub fn pressure_tensor(&self, cell: &SimulationBox, positions: &[Vector]) -> Matrix3<f64> {
        let shares = self.shares.len();
        let of_share = |share: usize| {
            let mut virial = Matrix3::zeros();
            (self.search).for_each_batch(
                share,
                shares,
                &mut PairWorkspace::default(),
                &mut |pairs| {
                    virial += virial_of(self.kappa, &self.sources, pairs);
                },
            );
            virial
        };
        let parts: Vec<Matrix3<f64>> = (0..shares).into_par_iter().map(of_share).collect();
        let mut tensor = parts.iter().sum::<Matrix3<f64>>() / cell.volume();
        if cell.is_slit() && self.wall_potentials != [0.0; 2] {
            let (mut sums, mut forces) = (YukawaSums::default(), positions.to_vec());
            self.add_walls(cell, positions, &mut forces, &mut sums);
            tensor.m33 += 3.0 * sums.virial_pressure;
        }
        tensor
    }
}

/// The exponentials have a loop of their own, so that it is vector code.
#[multiversion(targets("x86_64+avx2+fma"))]
fn virial_of(kappa: f64, sources: &[Source], pairs: &[Pair]) -> Matrix3<f64> {
    const LANES: usize = 32;
    let mut virial = Matrix3::zeros();
    for pairs in pairs.chunks(LANES) {
        let (mut squares, mut contacts, mut tensions) = ([1.0; LANES], [0.0; LANES], [0.0; LANES]);
        for (lane, pair) in pairs.iter().enumerate() {
            let (first, second) = (sources[pair.first as usize], sources[pair.second as usize]);
            squares[lane] = pair.distance_squared;
            contacts[lane] = first.radius + second.radius;
            tensions[lane] = first.strength * second.strength;
        }
        for lane in 0..LANES {
            let distance = squares[lane].sqrt();
            tensions[lane] *= exp(kappa * (contacts[lane] - distance)) * (1.0 + kappa * distance)
                / (distance * squares[lane]);
        }
        for (pair, tension) in pairs.iter().zip(tensions) {
            virial += tension * (pair.offset * pair.offset.transpose());
        }
    }
    virial
}
