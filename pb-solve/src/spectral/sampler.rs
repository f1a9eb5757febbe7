//! The solved field at any points: the grid's smooth part, and what that lacks within the shells.

use pb_grid::{CellList, SimulationBox, Vector};

use super::grid::Grid;
use super::numerics::spline::Spline;
use super::patch::{Content, Patch};
use super::shell::Shell;
use super::system::System;
use super::walls::{Interpolant, images};
use crate::FieldSample;

/// Gradients are forward differences over this share of a shell's margin, or 2e-6 of its double layer.
const STEP: f64 = 0.02;

/// u between the points of the grid.
enum Smooth {
    /// In a tilted cell its coordinates count nodes.
    Periodic(Spline<12, 16>),
    Slit(Box<Interpolant<12, 16>>),
}

impl Smooth {
    fn through(grid: &Grid, lengths: [f64; 3]) -> Self {
        let Some(slab) = grid.slab() else {
            let lengths =
                (grid.skew.as_ref()).map_or(lengths, |_| grid.shape.map(|nodes| nodes as f64));
            return Self::Periodic(Spline::through(&grid.planes.smooth, grid.shape, lengths));
        };
        let ([nx, ny, _], [x, y, _]) = (grid.shape, lengths);
        let mut interpolant = Interpolant::new(&slab.heights, [nx, ny], [x, y]);
        interpolant.pass_through(&mut grid.planes.smooth.clone());
        Self::Slit(Box::new(interpolant))
    }

    /// `None` inside a wall.
    fn at(&self, grid: &Grid, point: Vector) -> Option<(f64, Vector)> {
        match self {
            Self::Periodic(spline) => Some(match &grid.skew {
                None => spline.at(point),
                Some(skew) => {
                    let (value, slopes) = spline.at(skew.to_nodes * point);
                    (value, skew.to_nodes.tr_mul(&slopes))
                }
            }),
            Self::Slit(interpolant) => {
                let heights = &grid.slab()?.heights;
                (heights.spans(point.z)).then(|| interpolant.at(point, heights.theta(point.z)))
            }
        }
    }
}

pub struct Sampler {
    cell: SimulationBox,
    smooth: Smooth,
    centres: CellList,
    reach: f64,
    /// The series and the strengths of each shell.
    sources: Vec<[Vec<f64>; 2]>,
}

impl Sampler {
    pub fn new(System { grid, shells, .. }: &System, cell: SimulationBox) -> Self {
        let reach = (shells.iter().map(|shell| shell.template.stretch.outer)).fold(0.0, f64::max);
        let source = |shell: &Shell| {
            let [mut series, mut strengths] = [Vec::new(), Vec::new()];
            shell.publish(&mut series);
            shell.strengths(&mut strengths);
            [series, strengths]
        };
        // The FFT's parallel loops get a thread of their own. On the caller's they could
        // pick up another task that samples, and that would wait for this sampler for ever.
        let spline = || Smooth::through(grid, cell.lengths());
        let alone = rayon::ThreadPoolBuilder::new().num_threads(1).build().ok();
        let smooth = alone.and_then(|pool| {
            std::thread::scope(|scope| scope.spawn(|| pool.install(spline)).join().ok())
        });
        Self {
            cell,
            smooth: smooth.unwrap_or_else(spline),
            centres: CellList::new(&cell, shells.iter().map(|shell| shell.centre), reach),
            reach,
            sources: shells.iter().map(source).collect(),
        }
    }

    /// The field at each of the `points`, unless that is in a solid.
    pub fn at(&self, system: &System, points: &[Vector]) -> Vec<Option<FieldSample>> {
        let smooth = |point: &Vector| {
            let point = point.iter().all(|x| x.is_finite()).then_some(*point)?;
            let (potential, gradient) = self.smooth.at(&system.grid, self.cell.wrap(point))?;
            Some(FieldSample::new(
                system.background.origin + potential,
                gradient,
            ))
        };
        let mut samples: Vec<_> = points.iter().map(smooth).collect();
        self.add_shells(&system.shells, points, &mut samples);
        samples
    }

    fn add_shells(&self, shells: &[Shell], points: &[Vector], samples: &mut [Option<FieldSample>]) {
        let wanted = (points.iter().zip(&*samples)).filter(|(_, sample)| sample.is_some());
        let corners = wanted.map(|(point, _)| (*point, *point));
        let Some((low, high)) = corners.reduce(|a, b| (a.0.inf(&b.0), a.1.sup(&b.1))) else {
            return;
        };
        let (middle, radius) = (low + 0.5 * (high - low), 0.5 * (high - low).norm());
        if radius > 2.0 * self.reach {
            // Most shells round so wide a cluster would miss most of its points.
            let (first, second) = samples.split_at_mut(points.len() / 2);
            self.add_shells(shells, &points[..first.len()], first);
            return self.add_shells(shells, &points[first.len()..], second);
        }
        let (mut patch, mut covered, range) = (Patch::default(), Vec::new(), self.reach + radius);
        for (image, from) in images(&self.cell, middle, range) {
            self.centres.for_each_within(from, range, |found| {
                let template = &*shells[found.index].template;
                let (stretch, step) = (template.stretch, STEP * template.stretch.margin());
                patch.probe.clear();
                covered.clear();
                for (at, (point, sample)) in points.iter().zip(&mut *samples).enumerate() {
                    let offset = image.turn(point - middle) - found.offset;
                    if offset.norm_squared() < (stretch.inner * (1.0 - 1e-9)).powi(2) {
                        *sample = None;
                    } else if offset.norm_squared() < stretch.outer.powi(2) && sample.is_some() {
                        covered.push(at);
                        patch.probe.push(offset);
                        (0..3).for_each(|axis| patch.probe.push(offset + Vector::ith(axis, step)));
                    }
                }
                if covered.is_empty() {
                    return;
                }
                let [series, strengths] = &self.sources[found.index];
                patch.prepare(template);
                patch.emit(template, series, strengths, Content::Whole);
                for (&at, [value, ahead @ ..]) in
                    (covered.iter()).zip(patch.outgoing[1].as_chunks::<4>().0)
                {
                    if let Some(sample) = &mut samples[at] {
                        sample.potential += value;
                        sample.gradient +=
                            image.turn(Vector::from(*ahead).add_scalar(-value) / step);
                    }
                }
            });
        }
    }
}
