//! The field of one shell at any points.

use pb_grid::Vector;

use super::numerics::lanes::{BLOCK, Pack, Simd, workspace};
use super::numerics::polynomial::combine_rows;
use super::template::Template;

/// A function of ψ over slices: potentials, results, and room for whatever else it computes.
pub type OfPotential<'a> = &'a (dyn Fn(&[f64], &mut [f64], &mut [f64]) + Sync);

/// Points in the coordinates of a shell, padded to whole blocks with points on its edge.
#[derive(Default)]
pub struct Probe {
    /// Unit vectors from the centre.
    pub directions: [Vec<f64>; 3],
    pub radii: Vec<f64>,
    pub coordinates: Vec<f64>,
}

impl Probe {
    pub fn clear(&mut self) {
        self.directions.iter_mut().for_each(Vec::clear);
    }

    /// Adds a point by its offset from the centre. [`Self::locate`] must follow.
    #[inline(always)]
    pub fn push(&mut self, offset: Vector) {
        for (axis, values) in self.directions.iter_mut().enumerate() {
            values.push(offset[axis]);
        }
    }

    #[inline(always)]
    pub fn locate(_: impl Simd, this: &mut Self, template: &Template) {
        while !this.directions[0].len().is_multiple_of(BLOCK) {
            this.push(Vector::new(template.stretch.outer, 0.0, 0.0));
        }
        let [x, y, z] = &mut this.directions;
        this.radii.resize(x.len(), 0.0);
        this.coordinates.resize(x.len(), 0.0);
        let stretch = template.stretch;
        let places = this.radii.iter_mut().zip(&mut this.coordinates);
        for (((x, y), z), (radius, coordinate)) in x.iter_mut().zip(y).zip(z).zip(places) {
            // The centre itself has no direction, and needs none.
            *radius = (*x * *x + *y * *y + *z * *z + 1e-200).sqrt();
            let inverse = 1.0 / *radius;
            (*x, *y, *z) = (*x * inverse, *y * inverse, *z * inverse);
            *coordinate = stretch.coordinate(*radius);
        }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.radii.len()
    }

    #[inline(always)]
    pub fn direction<S: Simd>(&self, simd: S, at: usize) -> [Pack<S>; 3] {
        let [x, y, z] = &self.directions;
        [
            Pack::load(simd, x, at),
            Pack::load(simd, y, at),
            Pack::load(simd, z, at),
        ]
    }

    /// `of`(ψ of the shell's cell), tapered to nothing at the shell's edge.
    #[inline(always)]
    pub fn tapered_base<S: Simd>(
        simd: S,
        this: &Self,
        template: &Template,
        of: OfPotential,
        values: &mut [f64],
        scratch: &mut Vec<f64>,
    ) {
        let (potentials, spare) = workspace(scratch, 2 * this.len()).split_at_mut(this.len());
        template.base_potentials(simd, &this.coordinates, potentials);
        of(potentials, values, spare);
        for (value, &r) in values.iter_mut().zip(&this.radii) {
            *value *= template.taper(r);
        }
    }
}

/// Σ R_lm(r) Y_lm over the harmonics that are `listed`, with the Chebyshev `series` of each R_lm and
/// the `angular` values Y_lm.
#[inline(always)]
pub fn field_value<S: Simd>(
    series: &[f64],
    basis: &[Pack<S>],
    angular: &[Pack<S>],
    listed: &[usize],
) -> Pack<S> {
    combine_rows(
        series,
        basis,
        0..listed.len(),
        #[inline(always)]
        |at| (listed[at] * basis.len(), angular[listed[at]]),
    )
}
