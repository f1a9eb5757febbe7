//! The grid points that a shell covers, and what passes between the two there.

use pb_grid::Vector;

use super::grid::Grid;
use super::numerics::harmonics::{self, count};
use super::numerics::lanes::{BLOCK, Pack, Simd, vectorized, workspace};
use super::numerics::polynomial::{MOST_NODES, chebyshev, combine};
use super::probe::{Probe, field_value};
use super::template::Template;
use super::walls::{Image, Slab};

/// Most runs use this degree. With it as a constant the compiler unrolls the kernels' short loops.
const LOWEST_DEGREE: usize = 3;

const LOWEST_HARMONICS: [usize; count(LOWEST_DEGREE)] =
    [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

/// How much of Φ a patch takes.
#[derive(Clone, Copy)]
pub enum Content {
    /// Up to the degree of the window.
    Smooth,
    /// Up to that order round z, and to any degree. That is all that a wall can tell.
    Polar,
    Whole,
}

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
}

impl Patch {
    /// Any points, at `offsets` from the shell's centre, in place of a grid's.
    pub fn at(template: &Template, offsets: impl Iterator<Item = Vector>) -> Self {
        let mut patch = Self::default();

        offsets.for_each(|offset| patch.probe.push(offset));
        patch.prepare(template);
        patch
    }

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

    fn prepare(&mut self, template: &Template) {
        vectorized!(Self::tabulate(self, template));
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

    #[inline(always)]
    fn tabulate<S: Simd>(simd: S, this: &mut Self, template: &Template) {
        Probe::locate(simd, &mut this.probe, template);
        let (window, radii, len) = (&*template.window, &this.probe.radii, this.probe.len());
        for values in [&mut this.window, &mut this.own]
            .into_iter()
            .chain(&mut this.outgoing)
        {
            values.resize(len, 0.0);
        }
        this.smooth.resize(len * window.potentials.len(), 0.0);
        window.shape(radii, &mut this.window);
        for (odds, &r) in this.outgoing[0].iter_mut().zip(radii) {
            *odds = template.odds(r);
        }
        let mut basis = [Pack::splat(simd, 0.0); MOST_NODES];
        let basis = &mut basis[..window.potentials[0].len()];
        for at in (0..len).step_by(Pack::<S>::WIDTH) {
            chebyshev(window.coordinate(Pack::load(simd, radii, at)), basis);
            for (l, series) in window.potentials.iter().enumerate() {
                combine(series, basis).store(&mut this.smooth, l * len + at);
            }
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

    /// Takes what this patch has added to the grid's field off the `values` of one that shares it.
    pub fn take_off(&self, shared: &[SharedRun], values: &mut [f64]) {
        vectorized!(subtract_runs(shared, &self.outgoing[1], values));
    }

    /// Leaves the smooth source in `outgoing[0]`, and what its field lacks of Φ in `outgoing[1]`.
    pub fn emit(
        &mut self,
        template: &Template,
        series: &[f64],
        strengths: &[f64],
        content: Content,
    ) {
        vectorized!(Self::emit_kernel(
            self, template, series, strengths, content
        ));
    }

    #[inline(always)]
    fn emit_kernel<S: Simd>(
        simd: S,
        this: &mut Self,
        template: &Template,
        series: &[f64],
        strengths: &[f64],
        content: Content,
    ) {
        let (degree, zero) = (template.window.degree(), Pack::splat(simd, 0.0));
        let sources = [series, strengths];
        let (highest, orders) = match content {
            Content::Smooth => (degree, degree),
            Content::Polar => (template.detail.degree, degree),
            Content::Whole => (template.detail.degree, template.detail.degree),
        };
        if (degree, highest, template.lanes()) == (LOWEST_DEGREE, LOWEST_DEGREE, BLOCK) {
            let (basis, angular) = (&mut [zero; BLOCK], &mut [zero; count(LOWEST_DEGREE)]);
            let limits = [LOWEST_DEGREE; 3];
            Self::emit_with(
                this,
                template,
                sources,
                limits,
                &LOWEST_HARMONICS,
                basis,
                angular,
            );
        } else {
            let orders = orders.min(template.angular.orders());
            let listed: Vec<usize> = (0..=highest)
                .flat_map(|l| l * (l + 1) - l.min(orders)..=l * (l + 1) + l.min(orders))
                .collect();
            let mut packs = vec![zero; template.lanes() + count(highest)];
            let (basis, angular) = packs.split_at_mut(template.lanes());
            let limits = [degree, highest, orders];
            Self::emit_with(this, template, sources, limits, &listed, basis, angular);
        }
    }

    #[inline(always)]
    fn emit_with<S: Simd>(
        this: &mut Self,
        template: &Template,
        [series, strengths]: [&[f64]; 2],
        [degree, highest, orders]: [usize; 3],
        listed: &[usize],
        basis: &mut [Pack<S>],
        angular: &mut [Pack<S>],
    ) {
        let (simd, zero, len) = (basis[0].simd(), basis[0].filled(0.0), this.probe.len());
        let series = &series[..angular.len() * basis.len()];
        let strengths = &strengths[..count(degree)];
        let inverse_outer = 1.0 / template.window.outer;
        for at in (0..len).step_by(Pack::<S>::WIDTH) {
            chebyshev(Pack::load(simd, &this.probe.coordinates, at), basis);
            harmonics::evaluate_orders(highest, orders, this.probe.direction(simd, at), angular);
            let rise = Pack::load(simd, &this.probe.radii, at) * inverse_outer;
            let mut window = Pack::load(simd, &this.window, at);
            let (own, mut source, mut smooth) =
                (field_value(series, basis, angular, listed), zero, zero);
            for l in 0..degree + 1 {
                let mut multipole = zero;
                for harmonic in harmonics::rows(l, 1) {
                    multipole = multipole.plus_scaled(strengths[harmonic], angular[harmonic]);
                }
                source = source.plus(multipole, window);
                smooth = smooth.plus(multipole, Pack::load(simd, &this.smooth, l * len + at));
                window = window * rise;
            }
            own.store(&mut this.own, at);
            source.store(&mut this.outgoing[0], at);
            (own - smooth).store(&mut this.outgoing[1], at);
        }
    }

    /// At each point, the field of all shells from `total` on a grid with planes of `area`.
    pub fn read<'a>(&self, total: &[f64], area: usize, values: &'a mut Vec<f64>) -> &'a mut [f64] {
        let outside = workspace(values, self.probe.len());
        let mut filled = 0;
        for (plane, runs) in &self.planes {
            for run in &self.runs[runs.clone()] {
                let (from, at) = (plane * area + run.in_plane as usize, run.in_patch as usize);
                filled = at + run.len as usize;
                // A whole block is copied where there is room; the next run overwrites the surplus.
                match (
                    total[from..].first_chunk::<8>(),
                    outside[at..].first_chunk_mut::<8>(),
                ) {
                    (Some(block), Some(target)) if run.len <= 8 => *target = *block,
                    _ => outside[at..filled].copy_from_slice(&total[from..][..run.len as usize]),
                }
            }
        }
        outside[filled..].copy_from_slice(&self.own[filled..]);
        outside
    }

    /// Σ (`values` − `own`) ω_l Y_lm over the points.
    pub fn moments(&self, template: &Template, values: &[f64], moments: &mut [f64]) {
        vectorized!(Self::moment_kernel(self, template, values, moments));
    }

    #[inline(always)]
    fn moment_kernel<S: Simd>(
        simd: S,
        this: &Self,
        template: &Template,
        values: &[f64],
        moments: &mut [f64],
    ) {
        let (degree, zero) = (template.window.degree(), Pack::splat(simd, 0.0));
        if degree == LOWEST_DEGREE {
            let packs = &mut [zero; 2 * count(LOWEST_DEGREE)];
            Self::moments_with(this, template, values, LOWEST_DEGREE, packs, moments);
        } else {
            let packs = &mut vec![zero; 2 * count(degree)];
            Self::moments_with(this, template, values, degree, packs, moments);
        }
    }

    #[inline(always)]
    fn moments_with<S: Simd>(
        this: &Self,
        template: &Template,
        values: &[f64],
        degree: usize,
        packs: &mut [Pack<S>],
        moments: &mut [f64],
    ) {
        let (simd, inverse_outer) = (packs[0].simd(), 1.0 / template.window.outer);
        let (sums, angular) = packs.split_at_mut(count(degree));
        for at in (0..this.probe.len()).step_by(Pack::<S>::WIDTH) {
            harmonics::evaluate(degree, this.probe.direction(simd, at), angular);
            let rise = Pack::load(simd, &this.probe.radii, at) * inverse_outer;
            let outside = Pack::load(simd, values, at) - Pack::load(simd, &this.own, at);
            let mut weighted = outside * Pack::load(simd, &this.window, at);
            if !this.volumes.is_empty() {
                weighted = weighted * Pack::load(simd, &this.volumes, at);
            }
            for l in 0..degree + 1 {
                for harmonic in harmonics::rows(l, 1) {
                    sums[harmonic] = sums[harmonic].plus(weighted, angular[harmonic]);
                }
                weighted = weighted * rise;
            }
        }
        for (moment, sum) in moments.iter_mut().zip(sums) {
            *moment = sum.sum();
        }
    }
}

/// Runs are short and of any length. Whole blocks under a mask are faster than loops over them.
#[inline(always)]
fn subtract_runs<S: Simd>(simd: S, shared: &[SharedRun], from: &[f64], values: &mut [f64]) {
    const MASK: [[f64; BLOCK]; 2] = [[-1.0; BLOCK], [0.0; BLOCK]];
    for run in shared {
        let (here, there, len) = (run.here as usize, run.there as usize, run.len as usize);
        if len <= BLOCK && here + BLOCK <= values.len() && there + BLOCK <= from.len() {
            for at in (0..BLOCK).step_by(Pack::<S>::WIDTH) {
                let mask = Pack::load(simd, MASK.as_flattened(), BLOCK - len + at);
                (Pack::load(simd, from, there + at) * mask).add_to(values, here + at);
            }
        } else {
            for (here, there) in run.pairs() {
                values[here] -= from[there];
            }
        }
    }
}

/// Adds a patch's two arrays of `values` along `runs` to two planes of the grid.
#[inline(always)]
pub fn deposit(_: impl Simd, runs: &[Run], values: &[Vec<f64>; 2], planes: [&mut [f64]; 2]) {
    let ([first, second], [to_first, to_second]) = (values, planes);
    for run in runs {
        let (from, to, len) = (
            run.in_patch as usize,
            run.in_plane as usize,
            run.len as usize,
        );
        let (first, second) = (&first[from..][..len], &second[from..][..len]);
        let (to_first, to_second) = (&mut to_first[to..][..len], &mut to_second[to..][..len]);
        for i in 0..len {
            to_first[i] += first[i];
            to_second[i] += second[i];
        }
    }
}
