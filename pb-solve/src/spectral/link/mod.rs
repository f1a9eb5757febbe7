//! The field of a neighbour that reaches into a shell, taken directly and not through the grid.
//!
//! In a frame along the line of centres each order m passes from one sphere to the other alone,
//! and only the lowest few matter, so that the cost grows as L² and not L⁴. What the grid knows of
//! the neighbour is taken off the shell's moments, so that nothing counts twice.

mod axis;
mod profile;
mod smooth;
mod translation;

use std::sync::Arc;

use pb_grid::Vector;

pub use axis::HIGHEST_ORDER;
pub use profile::Profile;

use super::numerics::harmonics::{HIGHEST_DEGREE, count};
use super::numerics::lanes::{Pack, Simd, vectorized, zeroed};
use super::numerics::polynomial::MOST_NODES;
use super::patch::SharedRun;
use super::scratch::Scratch;
use super::template::Template;
use axis::Axis;
use smooth::SmoothCoupling;
use translation::Translation;

/// Room for the kernels. Setting it up costs as much as a small link, so a shell's links share it.
pub struct Registers<S: Simd> {
    simd: S,
    basis: [Pack<S>; MOST_NODES],
    radial: [Pack<S>; HIGHEST_DEGREE + 1],
    factors: [Pack<S>; HIGHEST_DEGREE + 1],
}

impl<S: Simd> Registers<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let zero = Pack::splat(simd, 0.0);
        Self {
            simd,
            basis: [zero; MOST_NODES],
            radial: [zero; HIGHEST_DEGREE + 1],
            factors: [zero; HIGHEST_DEGREE + 1],
        }
    }
}

/// The field of all the neighbours that are linked to one shell.
#[derive(Default)]
pub struct NearField {
    /// Rows of harmonics, without the [`Profile`]s off the surface.
    pub rows: Vec<f64>,
    /// The radial derivative of each harmonic at the surface.
    pub slopes: Vec<f64>,
}

impl NearField {
    pub fn clear(&mut self) {
        self.rows.clear();
        self.slopes.clear();
    }

    /// Sums the `links` of a shell. `series` has the Chebyshev series of every shell's field.
    pub fn gather(
        &mut self,
        template: &Template,
        links: &[Link],
        series: &[Vec<f64>],
        scratch: &mut Scratch,
    ) {
        let rows = zeroed(&mut self.rows, template.coefficient_count());
        vectorized!(translate(template, links, series, rows, scratch));
        let (radii, last) = (&template.element.radii, template.lanes() - 1);
        let reach = (radii[last] - radii[last - 1]) / (radii[last - 1] - radii[last - 2]);
        let slopes = zeroed(&mut self.slopes, count(template.detail.degree));
        for (row, slope) in rows.chunks_exact_mut(last + 1).zip(slopes) {
            *slope = (row[0] - row[last]) / translation::probe_depth(template);
            row[last] = row[last - 1] + reach * (row[last - 1] - row[last - 2]);
        }
    }
}

#[inline(always)]
fn translate<S: Simd>(
    simd: S,
    receiver: &Template,
    links: &[Link],
    series: &[Vec<f64>],
    rows: &mut [f64],
    scratch: &mut Scratch,
) {
    let registers = &mut Registers::new(simd);
    for link in links {
        let (templates, series) = ([receiver, &link.template], &series[link.sender]);
        (link.translation).add(registers, &link.axis, templates, series, rows, scratch);
    }
}

/// Takes the fields of the neighbours' smooth sources off a shell's `moments`. `strengths` has
/// those of every shell.
#[inline(always)]
pub fn hide_smooth_fields<S: Simd>(
    simd: S,
    links: &[Link],
    strengths: &[Vec<f64>],
    moments: &mut [f64],
) {
    let registers = &mut Registers::new(simd);
    for link in links {
        (link.smooth).subtract(registers, &link.axis, &strengths[link.sender], moments);
    }
}

pub struct Link {
    /// The neighbour's index.
    pub sender: usize,
    template: Arc<Template>,
    axis: Axis,
    translation: Translation,
    smooth: SmoothCoupling,
    /// The grid points that both shells cover.
    pub shared: Vec<SharedRun>,
}

impl Link {
    /// A link that [`Self::aim`] must set up. It keeps its memory from one neighbour to the next.
    pub fn blank(template: &Arc<Template>) -> Self {
        Self {
            sender: 0,
            template: template.clone(),
            axis: Axis::default(),
            translation: Translation::default(),
            smooth: SmoothCoupling::default(),
            shared: Vec::new(),
        }
    }

    /// Points the link at a `neighbour` that lies at `offset` from the `receiver`.
    pub fn aim(
        &mut self,
        receiver: &Template,
        neighbour: &Profile,
        offset: Vector,
        orders: usize,
        spare: &mut Vec<f64>,
    ) {
        self.sender = neighbour.sphere;
        if !Arc::ptr_eq(&self.template, &neighbour.template) {
            self.template = neighbour.template.clone();
        }
        let degrees = [receiver.detail.degree, self.template.detail.degree];
        let orders = orders.min(degrees[0]).min(degrees[1]);
        (self.axis).point(offset, degrees[0].max(degrees[1]), orders, spare);
        vectorized!(Self::place(self, receiver, neighbour, offset.norm(), spare));
    }

    /// Makes the neighbour that it was just aimed at a mirror image.
    pub fn reflect(&mut self) {
        self.axis.reflect_sender();
    }

    #[inline(always)]
    fn place<S: Simd>(
        simd: S,
        this: &mut Self,
        receiver: &Template,
        neighbour: &Profile,
        distance: f64,
        spare: &mut Vec<f64>,
    ) {
        let registers = &mut Registers::new(simd);
        (this.translation).place(registers, receiver, neighbour, distance);
        let windows = [&*receiver.window, &neighbour.template.window];
        (this.smooth).place(registers, &this.axis, windows, distance, spare);
    }
}
