//! The grid points that a shell covers.

mod exchange;

pub use exchange::{Content, deposit};
use pb_grid::Vector;

use super::grid::Grid;
use super::numerics::lanes::{Simd, vectorized};
use super::probe::Probe;
use super::template::Template;
use super::walls::{Image, Slab};

/// Points that follow each other along z, in a plane of the grid and in the patch.
#[derive(Clone, Copy)]
pub struct Run {
    pub in_plane: u32,
    pub in_patch: u32,
    pub len: u32,
}

/// Points that follow each other in two patches.
#[derive(Clone, Copy)]
pub struct SharedRun {
    here: u32,
    there: u32,
    len: u32,
}

/// A line of points along x, y or z, by their indices before they are wrapped into the box.
#[derive(Clone, Copy, Default)]
struct Span {
    first: i32,
    end: i32,
    /// Where its first member is listed.
    start: u32,
}

impl Span {
    fn new(indices: &std::ops::Range<i32>, start: usize) -> Self {
        Self {
            first: indices.start,
            end: indices.end,
            start: start as u32,
        }
    }

    /// The members that it shares with `other`, whose indices are less by `shift`.
    #[inline(always)]
    fn meet(self, other: Self, shift: i32) -> SharedRun {
        let first = self.first.max(other.first + shift);
        SharedRun {
            here: self.start + (first - self.first) as u32,
            there: other.start + (first - shift - other.first) as u32,
            len: (self.end.min(other.end + shift) - first).max(0) as u32,
        }
    }
}

impl SharedRun {
    #[inline(always)]
    fn pairs(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.len).map(move |at| ((self.here + at) as usize, (self.there + at) as usize))
    }
}

#[derive(Default)]
pub struct Patch {
    /// The rows along x, the columns of each along y, and the points of each of those along z.
    extent: Span,
    rows: Vec<Span>,
    columns: Vec<Span>,
    /// In a slit a column spans copies of the slit, and these are its points in each.
    folds: Vec<Span>,
    pub probe: Probe,
    pub runs: Vec<Run>,
    /// The index along x of each plane that is touched, with its runs.
    pub planes: Vec<(usize, std::ops::Range<usize>)>,
    /// The volume of each point, over that of a point among the spheres. Empty without walls.
    volumes: Vec<f64>,
    /// ω₀.
    window: Vec<f64>,
    /// `[degree][point]`: f_l.
    smooth: Vec<f64>,
    /// The sphere's own field Φ.
    pub own: Vec<f64>,
    /// Two arrays on their way to the grid.
    pub outgoing: [Vec<f64>; 2],
    /// The harmonics that were last emitted.
    listed: Vec<usize>,
}

impl Patch {
    /// Finds the points round `centre`, and leaves the shell's odds in `outgoing[0]`.
    pub fn place(&mut self, template: &Template, centre: Vector, grid: &Grid) {
        self.probe.clear();
        self.volumes.clear();
        self.runs.clear();
        self.planes.clear();
        self.rows.clear();
        self.columns.clear();
        self.folds.clear();
        let centre = (grid.skew.as_ref()).map_or(centre, |skew| skew.axes.tr_mul(&centre));
        vectorized!(Self::list_points(
            self,
            template.stretch.outer,
            centre,
            grid
        ));
        if let Some(skew) = &grid.skew {
            let [xs, ys, zs] = &mut self.probe.directions;
            for ((x, y), z) in xs.iter_mut().zip(ys).zip(zs) {
                [*x, *y, *z] = (skew.axes * Vector::new(*x, *y, *z)).into();
            }
        }
        self.prepare(template);
        if !self.volumes.is_empty() {
            self.volumes.resize(self.probe.len(), 0.0);
        }
    }

    /// Where each point lies on a grid with planes of `area`.
    pub fn grid_indices(&self, area: usize) -> impl Iterator<Item = usize> {
        self.planes.iter().flat_map(move |(plane, runs)| {
            (self.runs[runs.clone()].iter()).flat_map(move |run| {
                (run.in_plane..run.in_plane + run.len).map(move |at| plane * area + at as usize)
            })
        })
    }

    #[inline(always)]
    fn list_points(_: impl Simd, this: &mut Self, reach: f64, centre: Vector, grid: &Grid) {
        let (shape, steps, slab) = (grid.shape, grid.steps, grid.slab());
        let inverse = steps.map(f64::recip);
        // How far a plane has slid along y and z from the last, and a row along z.
        let slides = (grid.skew.as_ref()).map_or([0.0; 3], |skew| {
            [skew.steps.m21, skew.steps.m31, skew.steps.m32]
        });
        let span = |axis: usize, middle: f64, square: f64| {
            let half = square.max(0.0).sqrt();
            let first = ((middle - half) * inverse[axis]).ceil() as i32;
            first..((middle + half) * inverse[axis]).ceil() as i32
        };
        let offset = |axis: usize, middle: f64, node: i32| f64::from(node) * steps[axis] - middle;
        let wrapped = |axis: usize, node: i32| match node as usize {
            inside if inside < shape[axis] => inside,
            _ => node.rem_euclid(shape[axis] as i32) as usize,
        };
        this.extent = Span::new(&span(0, centre.x, reach * reach), 0);
        for i in span(0, centre.x, reach * reach) {
            let (x, first_run) = (offset(0, centre.x, i), this.runs.len());
            let middle_y = centre.y - f64::from(i) * slides[0];
            let row = span(1, middle_y, reach * reach - x * x);
            this.rows.push(Span::new(&row, this.columns.len()));
            for j in row {
                let y = offset(1, middle_y, j);
                if let Some(slab) = slab {
                    let half = (reach * reach - x * x - y * y).max(0.0).sqrt();
                    this.list_column(slab, wrapped(1, j) * shape[2], [x, y], centre.z, half);
                    continue;
                }
                let middle_z = centre.z - f64::from(i) * slides[1] - f64::from(j) * slides[2];
                let mut column = span(2, middle_z, reach * reach - x * x - y * y);
                (this.columns).push(Span::new(&column, this.probe.directions[0].len()));
                while !column.is_empty() {
                    let start = wrapped(2, column.start);
                    let len = column.len().min(shape[2] - start);
                    let [xs, ys, zs] = &mut this.probe.directions;
                    this.runs.push(Run {
                        in_plane: (wrapped(1, j) * shape[2] + start) as u32,
                        in_patch: xs.len() as u32,
                        len: len as u32,
                    });
                    // Writing whole blocks and cutting back is faster than a loop of unknown length.
                    let end = xs.len() + len;
                    for block in (0..len as i32).step_by(8) {
                        let z = offset(2, middle_z, column.start + block);
                        xs.extend_from_slice(&[x; 8]);
                        ys.extend_from_slice(&[y; 8]);
                        let mut heights = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
                        for height in &mut heights {
                            *height = z + *height * steps[2];
                        }
                        zs.extend_from_slice(&heights);
                    }
                    [xs, ys, zs]
                        .into_iter()
                        .for_each(|values| values.truncate(end));
                    column.start += len as i32;
                }
            }
            this.planes
                .push((wrapped(0, i), first_run..this.runs.len()));
        }
    }

    /// Lists the points within `half` of the height `middle` in the column of a slit that begins at
    /// `start` in its plane. What reaches through a wall folds back.
    fn list_column(&mut self, slab: &Slab, start: usize, [x, y]: [f64; 2], middle: f64, half: f64) {
        let (nodes, height) = (&slab.heights.nodes, slab.walls.height);
        let [lowest, highest] = [middle - half, middle + half].map(|z| Image::holding(z, height).0);
        (self.columns).push(Span::new(&(lowest..highest + 1), self.folds.len()));
        for image in (lowest..=highest).map(Image) {
            let from = image.fold(middle, height);
            let [first, end] =
                [from - half, from + half].map(|z| nodes.partition_point(|&node| node < z));
            (self.folds).push(Span::new(&(first as i32..end as i32), self.volumes.len()));
            if first == end {
                continue;
            }
            self.runs.push(Run {
                in_plane: (start + first) as u32,
                in_patch: self.volumes.len() as u32,
                len: (end - first) as u32,
            });
            self.volumes.extend_from_slice(&slab.volumes[first..end]);
            let [xs, ys, zs] = &mut self.probe.directions;
            xs.resize(self.volumes.len(), x);
            ys.resize(self.volumes.len(), y);
            zs.extend(nodes[first..end].iter().map(|z| image.sign() * (z - from)));
        }
    }

    /// Lists the points that it shares with the image of `other` that lies `shift` grid steps on.
    /// In a slit, `image` takes the place of the shift along z.
    pub fn share_with(
        &self,
        other: &Self,
        shift: [i32; 3],
        image: Image,
        shared: &mut Vec<SharedRun>,
    ) {
        shared.clear();
        for (here, there) in self.extent.meet(other.extent, shift[0]).pairs() {
            for (here, there) in self.rows[here].meet(other.rows[there], shift[1]).pairs() {
                let (here, there) = (self.columns[here], other.columns[there]);
                let mut keep = |run: SharedRun| shared.extend((run.len > 0).then_some(run));
                if self.folds.is_empty() {
                    keep(here.meet(there, shift[2]));
                    continue;
                }
                for (copy, fold) in (here.first..here.end).zip(&self.folds[here.start as usize..]) {
                    let Image(seen) = image.relative(Image(copy));
                    if (there.first..there.end).contains(&seen) {
                        keep(fold.meet(
                            other.folds[there.start as usize + (seen - there.first) as usize],
                            0,
                        ));
                    }
                }
            }
        }
    }
}
