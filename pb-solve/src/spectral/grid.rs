//! The grid, which carries the smooth field u and the source that no shell has taken.

use pb_grid::{SimulationBox, Vector};
use rayon::prelude::*;

use super::background::Background;
use super::numerics::fourier::Fourier;
use super::numerics::lanes::{Simd, vectorized, workspace};
use super::patch::deposit;
use super::resolution::Resolution;
use super::scratch::with_scratch;
use super::shell::{Equation, Shell};
use super::skew::Skew;
use super::walls::{Slab, SlabState};
use crate::Problem;

pub struct Grid {
    pub shape: [usize; 3],
    /// In a slit the last is that among the spheres. In a tilted cell they are along the axes of `skew`.
    pub steps: [f64; 3],
    pub skew: Option<Skew>,
    solver: Solver,
    /// For each plane of x, the shells that touch it and which of their planes that is.
    visitors: Vec<Vec<(u32, u32)>>,
    pub planes: Planes,
}

enum Solver {
    Periodic(Box<Fourier>),
    Slit(Box<Slab>),
}

/// The values at the points, as `[x][y][z]`.
pub struct Planes {
    /// The grid's share of the excess source.
    pub share: Vec<f64>,
    /// What the shells have taken back of it.
    pub base: Vec<f64>,
    /// `share` × (s − `base`), or in a slit the part of that which its [`Slab`] lags.
    pub source: Vec<f64>,
    /// u.
    pub smooth: Vec<f64>,
    /// ψ − origin.
    pub total: Vec<f64>,
}

impl Grid {
    /// A grid with a first guess of its source, or in a slit with the planes of an `earlier` one.
    pub fn new(
        problem: &Problem,
        background: &Background,
        resolution: Resolution,
        earlier: Option<SlabState>,
    ) -> Self {
        let (lengths, [nx, ny, _], claim) =
            (problem.cell.lengths(), resolution.shape, resolution.claim());
        if !problem.cell.is_slit() {
            return Self::periodic(resolution.shape, &problem.cell);
        } else if let Some(state) = earlier {
            return Self::slit(
                [nx, ny],
                lengths,
                Slab::new(problem, [nx, ny], claim, state),
            );
        }
        let equation = Equation {
            background,
            medium: &problem.medium,
        };
        let strata = resolution.strata(problem, background);
        let (slab, column) = Slab::guess(problem, equation, [nx, ny], claim, strata);
        let mut grid = Self::slit([nx, ny], lengths, slab);
        grid.planes.source = column.repeat(nx * ny);
        grid
    }

    fn periodic(shape: [usize; 3], cell: &SimulationBox) -> Self {
        let (lengths, skew) = (cell.lengths(), Skew::new(cell, shape));
        let steps = [0, 1, 2].map(|axis| match &skew {
            Some(skew) => skew.steps[(axis, axis)],
            None => lengths[axis] / shape[axis] as f64,
        });
        let solver = Solver::Periodic(Box::new(Fourier::new(shape, lengths)));
        Self {
            skew,
            ..Self::blank(shape, steps, solver)
        }
    }

    fn slit([nx, ny]: [usize; 2], [x, y, _]: [f64; 3], slab: Slab) -> Self {
        let steps = [x / nx as f64, y / ny as f64, slab.heights.strata.step];
        Self::blank(
            [nx, ny, slab.heights.len()],
            steps,
            Solver::Slit(Box::new(slab)),
        )
    }

    fn blank(shape: [usize; 3], steps: [f64; 3], solver: Solver) -> Self {
        let zeros = || vec![0.0; shape.iter().product()];
        Self {
            shape,
            steps,
            skew: None,
            solver,
            visitors: vec![Vec::new(); shape[0]],
            planes: Planes {
                share: zeros(),
                base: zeros(),
                source: zeros(),
                smooth: zeros(),
                total: zeros(),
            },
        }
    }

    pub fn slab(&self) -> Option<&Slab> {
        match &self.solver {
            Solver::Periodic(_) => None,
            Solver::Slit(slab) => Some(slab),
        }
    }

    /// Whether the planes are still dense wherever `problem` has shells.
    pub fn covers(&self, problem: &Problem) -> bool {
        (self.slab()).is_none_or(|slab| slab.heights.strata.covers(problem, slab.claim.width))
    }

    /// The whole steps along each edge that make up `shift`.
    pub fn nodes_in(&self, shift: Vector) -> [i32; 3] {
        let nodes = match &self.skew {
            Some(skew) => skew.to_nodes * shift,
            None => shift.component_div(&Vector::from(self.steps)),
        };
        nodes.map(|x| x.round() as i32).into()
    }

    /// The number of points in a plane of x.
    pub fn area(&self) -> usize {
        self.shape[1] * self.shape[2]
    }

    /// The volume of a point among the spheres.
    pub fn point_volume(&self) -> f64 {
        self.steps.iter().product()
    }

    /// The volume of the point at `index`.
    pub fn volume_at(&self, index: usize) -> f64 {
        self.point_volume()
            * self
                .slab()
                .map_or(1.0, |slab| slab.volumes[index % self.shape[2]])
    }

    /// What a shell reads of ψ − origin. One that is linked to the walls takes their field directly.
    pub fn seen_by(&self, is_linked_to_walls: bool) -> &[f64] {
        let field = self.slab().and_then(|slab| slab.wall_field.as_ref());
        (field.filter(|_| is_linked_to_walls)).map_or(&self.planes.total, |field| &field.rest)
    }

    /// Begins a solve, before the shells are placed.
    pub fn begin(&mut self, problem: &Problem, k: f64) {
        if let Solver::Slit(slab) = &mut self.solver {
            let has_links =
                (problem.spheres.iter()).any(|sphere| slab.links(slab.walls.gap(sphere)));
            slab.begin(problem, k, has_links);
        }
    }

    /// Linearizes a slit's source anew if it has drifted. Returns whether `source` was rewritten.
    pub fn follow_drift(&mut self, k: f64) -> bool {
        match &mut self.solver {
            Solver::Periodic(_) => false,
            Solver::Slit(slab) => slab.follow_drift(k, &self.planes.total, &mut self.planes.source),
        }
    }

    /// Forgets what the last sweep showed of that drift.
    pub fn ignore_drift(&mut self) {
        if let Solver::Slit(slab) = &mut self.solver {
            slab.renewed = None;
        }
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
        let own_odds =
            (self.slab()).map_or_else(|| vec![1.0; area], |slab| slab.odds.repeat(self.shape[1]));
        let Planes { share, base, .. } = &mut self.planes;
        let planes = share.par_chunks_mut(area).zip(base.par_chunks_mut(area));
        planes
            .zip(&self.visitors)
            .for_each(|((share, base), visitors)| {
                share.copy_from_slice(&own_odds);
                base.fill(0.0);
                collect(shells, visitors, share, base);
                (share.iter_mut().zip(&own_odds)).for_each(|(all, own)| *all = own / *all);
            });
    }

    /// Solves for u from what the patches have emitted, and renews the grid's own source.
    pub fn solve(&mut self, shells: &[Shell], equation: Equation) {
        let (area, is_periodic) = (self.area(), self.slab().is_none());
        let Planes {
            share,
            base,
            source,
            smooth,
            total,
        } = &mut self.planes;
        let planes = smooth.par_chunks_mut(area).zip(total.par_chunks_mut(area));
        (planes.zip(source.par_chunks(area)).zip(&self.visitors)).for_each(
            |(((smooth, total), source), visitors)| {
                if is_periodic {
                    (smooth.iter_mut().zip(source)).for_each(|(value, source)| *value = -source);
                } else {
                    smooth.fill(0.0);
                }
                total.fill(0.0);
                collect(shells, visitors, smooth, total);
            },
        );
        match &mut self.solver {
            Solver::Periodic(fourier) => match &self.skew {
                None => fourier.solve_screened(smooth, equation.background.k),
                Some(skew) => fourier.solve_skewed(smooth, equation.background.k, &skew.to_nodes),
            },
            Solver::Slit(slab) => return slab.solve(&mut self.planes, equation),
        }
        let planes = total.par_chunks_mut(area).zip(source.par_chunks_mut(area));
        planes.enumerate().for_each(|(x, (total, source))| {
            let inputs = [&*smooth, share, base].map(|values| &values[x * area..][..area]);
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
