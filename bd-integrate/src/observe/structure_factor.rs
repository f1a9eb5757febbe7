//! The static structure factor.

use std::f64::consts::TAU;

use pb_grid::{SimulationBox, Vector};
use serde::{Deserialize, Serialize};

use super::transform::{even_weight, highest_orders, is_affordable, map_planes};
use super::waves::{Waves, is_quickly_summed};
use super::{BlockAverages, Estimate, Selection};
use crate::{DynamicsError, System};

const MOST_SHELLS: f64 = 200.0;

/// S(k) = ⟨|Σ exp(ik·x)|²⟩/N, averaged over all wave vectors that fit the box, in thin shells.
///
/// All spheres scatter alike. In a slit the vectors lie in its plane. Far beyond the first few
/// peaks there are too many vectors: see [`sampled_above`](Self::sampled_above).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StructureFactor {
    /// The first shells, unless the box is so small that their vectors are listed.
    #[serde(default)]
    ball: Option<Ball>,
    /// The shells after those.
    waves: Waves,
    averages: BlockAverages,
}

/// All wave vectors shorter than the last of the `edges`. They are too many to list.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Ball {
    cell: SimulationBox,
    /// The upper end of each shell. The first is half as wide as the others.
    edges: Vec<f64>,
    /// For each shell, the number of its vectors and the sum of their lengths.
    contents: Vec<(f64, f64)>,
}

impl StructureFactor {
    /// For wave numbers up to `k_max`, in shells half as wide as the spacing of the wave vectors,
    /// or in 200 shells if that makes fewer.
    pub fn new(system: &System, k_max: f64) -> Result<Self, DynamicsError> {
        let (cell, count) = (system.cell(), system.count());
        Waves::check("k_max", cell, k_max)?;
        let width = (0.5 * Waves::spacing(cell)).max(k_max / MOST_SHELLS);
        // The edges are set off from whole multiples, on which the vectors of a cube lie.
        let next = |&edge: &f64| (edge < k_max).then(|| k_max.min(edge + width));
        let edges: Vec<_> = std::iter::successors(Some(k_max.min(0.5 * width)), next).collect();

        let (in_ball, most) = if is_quickly_summed(cell, k_max, count) {
            (0, usize::MAX)
        } else {
            let affordable = edges.partition_point(|&edge| is_affordable(cell, edge, count));
            (affordable, (100_000 / count).clamp(64, 1000))
        };
        let ball = (in_ball > 0).then(|| Ball::new(*cell, edges[..in_ball].to_vec()));
        let mut waves = Waves::default();
        for (low, &high) in (std::iter::once(&0.0).chain(&edges).zip(&edges)).skip(in_ball) {
            waves.add_shell(cell, *low..high, most);
        }
        let shells = ball.iter().flat_map(Ball::wave_numbers).count() + waves.shells.len();
        if shells == 0 {
            return Err(DynamicsError::Invalid(format!(
                "`k_max` is {k_max}, and no wave that long fits the box; give at least {:.3}",
                1.01 * Waves::spacing(cell)
            )));
        }
        Ok(Self {
            ball,
            waves,
            averages: BlockAverages::new(shells),
        })
    }

    /// The wave number from which shells take only a sample of their vectors, and so can miss
    /// Bragg peaks. There is none below six times 2π over the mean distance, in a cube.
    pub fn sampled_above(&self) -> Option<f64> {
        self.waves.first_sampled()
    }

    /// Adds a configuration.
    pub fn sample(&mut self, positions: &[Vector]) {
        self.averages.push(&self.values(positions));
    }

    /// Adds a configuration to the partial structure factor of Ashcroft and Langreth,
    /// ⟨Re ρ_A ρ_B*⟩/√(N_A N_B). The two species are the same, or share no sphere. At large k it
    /// tends to 1 for one species, and to 0 for two. Without spheres of both there is no sample.
    pub fn sample_between(&mut self, positions: &[Vector], species: [&Selection; 2]) {
        let [first, second] = species.map(|selection| selection.pick(positions));
        if first.is_empty() || second.is_empty() {
            return;
        }
        if species[0] == species[1] {
            return self.sample(&first);
        }
        // 2 Re ρ_A ρ_B* = |ρ_A + ρ_B|² − |ρ_A|² − |ρ_B|².
        let scale = 0.5 / (first.len() as f64 * second.len() as f64).sqrt();
        let both = [&first[..], &second].concat();
        let [all, first, second] = [both, first, second].map(|spheres| {
            let values = self.values(&spheres).into_iter();
            values.map(move |value| scale * spheres.len() as f64 * value)
        });
        let cross: Vec<_> = (all.zip(first.zip(second)))
            .map(|(all, (first, second))| all - first - second)
            .collect();
        self.averages.push(&cross);
    }

    fn values(&self, positions: &[Vector]) -> Vec<f64> {
        let mut values = (self.ball.as_ref()).map_or(Vec::new(), |ball| ball.means(positions));
        let densities = self.waves.densities(positions);
        values.extend(self.waves.overlaps(&densities, &densities));
        values
    }

    /// S against the mean wave number of each shell.
    pub fn curve(&self) -> Vec<(f64, Estimate)> {
        let listed = self.waves.shells.iter().map(|shell| shell.wave_number);
        (self.averages).curve(self.ball.iter().flat_map(Ball::wave_numbers).chain(listed))
    }
}

impl Ball {
    fn new(cell: SimulationBox, edges: Vec<f64>) -> Self {
        let mut contents = vec![(0.0, 0.0); edges.len()];
        let ball = Self {
            cell,
            edges,
            contents: Vec::new(),
        };
        for z in 0..=ball.highest()[2] as i64 {
            ball.for_each_vector(z, |_, shell, length| {
                contents[shell].0 += 1.0;
                contents[shell].1 += length;
            });
        }
        Self { contents, ..ball }
    }

    fn highest(&self) -> [usize; 3] {
        highest_orders(&self.cell, self.edges.last().copied().unwrap_or(0.0))
    }

    /// Visits the orders along x and y, the shell and the length of each vector with the order
    /// `z`. Of k and −k, which say the same, it takes one.
    fn for_each_vector(&self, z: i64, mut visit: impl FnMut([i64; 2], usize, f64)) {
        let [most_x, most_y, _] = self.highest().map(|order| order as i64);
        let steps = Vector::from(self.cell.lengths().map(|side| TAU / side));
        // Along a row the length changes slowly, so the shell is at most a few from the last.
        let mut shell = 0;
        for y in -most_y..=most_y {
            for x in (-most_x..=most_x).filter(|&x| (z, y, x) > (0, 0, 0)) {
                let orders = Vector::new(x as f64, y as f64, z as f64);
                let length = orders.component_mul(&steps).norm();
                while shell > 0 && length < self.edges[shell - 1] {
                    shell -= 1;
                }
                while self.edges.get(shell).is_some_and(|&edge| length >= edge) {
                    shell += 1;
                }
                if shell < self.edges.len() {
                    visit([x, y], shell, length);
                }
            }
        }
    }

    /// Of the shells that have vectors.
    fn wave_numbers(&self) -> impl Iterator<Item = f64> {
        let filled = self.contents.iter().filter(|(count, _)| *count > 0.0);
        filled.map(|(count, lengths)| lengths / count)
    }

    /// S in each shell that has vectors.
    fn means(&self, positions: &[Vector]) -> Vec<f64> {
        let weight = even_weight(positions);
        let planes = map_planes(
            self.cell.lengths(),
            self.highest(),
            (positions, |_| weight),
            |z, plane| {
                let mut sums = vec![0.0; self.edges.len()];
                self.for_each_vector(z, |[x, y], shell, _| {
                    sums[shell] += plane.at(x, y).norm_sqr()
                });
                sums
            },
        );
        (self.contents.iter().enumerate())
            .filter(|(_, (count, _))| *count > 0.0)
            .map(|(shell, (count, _))| planes.iter().map(|sums| sums[shell]).sum::<f64>() / count)
            .collect()
    }
}
