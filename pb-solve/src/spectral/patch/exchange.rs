//! What passes between a shell and the grid at the points of its patch.

use super::{Patch, Run, SharedRun};
use crate::spectral::numerics::harmonics::{self, count};
use crate::spectral::numerics::lanes::{BLOCK, Pack, Simd, vectorized, workspace};
use crate::spectral::numerics::polynomial::{MOST_NODES, chebyshev, combine};
use crate::spectral::probe::{Probe, field_value};
use crate::spectral::template::Template;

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

impl Patch {
    /// Tabulates the points of the probe, which may be any.
    pub fn prepare(&mut self, template: &Template) {
        vectorized!(Self::tabulate(self, template));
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
            let mut listed = std::mem::take(&mut this.listed);
            listed.clear();
            for l in 0..=highest {
                listed.extend(l * (l + 1) - l.min(orders)..l * (l + 1) + l.min(orders) + 1);
            }
            let mut packs = vec![zero; template.lanes() + count(highest)];
            let (basis, angular) = packs.split_at_mut(template.lanes());
            let limits = [degree, highest, orders];
            Self::emit_with(this, template, sources, limits, &listed, basis, angular);
            this.listed = listed;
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
