//! The periodic grid, which carries the smooth field u and the source that no shell has taken.

use rayon::prelude::*;

use super::numerics::fourier::Fourier;
use super::numerics::lanes::{Simd, vectorized, workspace};
use super::patch::deposit;
use super::scratch::with_scratch;
use super::shell::{Equation, Shell};

pub struct Grid {
    pub shape: [usize; 3],
    pub steps: [f64; 3],
    fourier: Fourier,
    /// For each plane of x, the shells that touch it and which of their planes that is.
    visitors: Vec<Vec<(u32, u32)>>,
    /// The grid's share of the excess source.
    pub share: Vec<f64>,
    /// What the shells have taken back of it.
    base: Vec<f64>,
    /// `share` × (s − `base`).
    pub source: Vec<f64>,
    /// u.
    pub smooth: Vec<f64>,
    /// ψ − origin.
    pub total: Vec<f64>,
}

impl Grid {
    pub fn new(shape: [usize; 3], lengths: [f64; 3]) -> Self {
        let zeros = || vec![0.0; shape.iter().product()];
        Self {
            shape,
            steps: [0, 1, 2].map(|axis| lengths[axis] / shape[axis] as f64),
            fourier: Fourier::new(shape, lengths),
            visitors: vec![Vec::new(); shape[0]],
            share: zeros(),
            base: zeros(),
            source: zeros(),
            smooth: zeros(),
            total: zeros(),
        }
    }

    /// The number of points in a plane of x.
    pub fn area(&self) -> usize {
        self.shape[1] * self.shape[2]
    }

    pub fn point_volume(&self) -> f64 {
        self.steps.iter().product()
    }

    /// Takes the odds and the cells' sources from patches that were just placed.
    pub fn divide(&mut self, shells: &[Shell]) {
        self.visitors.iter_mut().for_each(Vec::clear);
        for (index, shell) in shells.iter().enumerate() {
            for (position, (plane, _)) in shell.patch.planes.iter().enumerate() {
                self.visitors[*plane].push((index as u32, position as u32));
            }
        }
        let area = self.area();
        let planes = self
            .share
            .par_chunks_mut(area)
            .zip(self.base.par_chunks_mut(area));
        planes
            .zip(&self.visitors)
            .for_each(|((share, base), visitors)| {
                share.fill(1.0);
                base.fill(0.0);
                collect(shells, visitors, share, base);
                share.iter_mut().for_each(|odds| *odds = odds.recip());
            });
    }

    /// Solves for u from what the patches have emitted, and renews the grid's own source.
    pub fn solve(&mut self, shells: &[Shell], equation: Equation) {
        let area = self.area();
        let planes = self
            .smooth
            .par_chunks_mut(area)
            .zip(self.total.par_chunks_mut(area));
        (planes.zip(self.source.par_chunks(area)).zip(&self.visitors)).for_each(
            |(((smooth, total), source), visitors)| {
                smooth
                    .iter_mut()
                    .zip(source)
                    .for_each(|(value, source)| *value = -source);
                total.fill(0.0);
                collect(shells, visitors, smooth, total);
            },
        );
        self.fourier
            .solve_screened(&mut self.smooth, equation.background.k);
        let planes = self
            .total
            .par_chunks_mut(area)
            .zip(self.source.par_chunks_mut(area));
        planes.enumerate().for_each(|(x, (total, source))| {
            let inputs =
                [&self.smooth, &self.share, &self.base].map(|values| &values[x * area..][..area]);
            with_scratch(|scratch| {
                let spare = workspace(&mut scratch.values, 2 * area);
                vectorized!(renew_source(equation, inputs, total, source, spare));
            });
        });
    }
}

/// Adds both outgoing arrays of the visiting patches to one plane, always in the same order.
fn collect(shells: &[Shell], visitors: &[(u32, u32)], first: &mut [f64], second: &mut [f64]) {
    for &(shell, position) in visitors {
        let patch = &shells[shell as usize].patch;
        let runs = &patch.runs[patch.planes[position as usize].1.clone()];
        vectorized!(deposit(runs, &patch.outgoing, [first, second]));
    }
}

#[inline(always)]
fn renew_source(
    _: impl Simd,
    equation: Equation,
    [smooth, share, base]: [&[f64]; 3],
    total: &mut [f64],
    source: &mut [f64],
    spare: &mut [f64],
) {
    let (potentials, slopes) = spare.split_at_mut(total.len());
    let background = equation.background;
    for (((total, potential), smooth), &share) in total
        .iter_mut()
        .zip(&mut *potentials)
        .zip(smooth)
        .zip(share)
    {
        *total += smooth;
        *potential = liquid_potential(background.origin + *total, share, background.ambient);
    }
    equation.excesses(potentials, source, slopes);
    for ((source, share), base) in source.iter_mut().zip(share).zip(base) {
        *source = share * (*source - base);
    }
}

/// Inside a sphere the grid has no share, and its potential is arbitrary and must not overflow.
#[inline(always)]
pub fn liquid_potential(potential: f64, share: f64, ambient: f64) -> f64 {
    if share > 1e-20 { potential } else { ambient }
}
