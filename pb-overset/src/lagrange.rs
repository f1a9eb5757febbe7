//! Interpolation by polynomials through 6 × 6 columns of 8 nodes.
//!
//! Both kinds of grid are columns on a surface mesh, and a column lies together in memory, so the
//! 288 donors of a point are 36 vector loads.

use pb_grid::SurfaceMesh;
use pulp::{Arch, Scalar, Simd, WithSimd};

use crate::{Composite, Patch};

type Lanes = [f64; 8];

/// The coefficients, by rising power, of the Lagrange polynomials of `N` nodes centred on zero.
const fn basis<const N: usize>() -> [Lanes; N] {
    let mut table = [[0.0; 8]; N];
    let mut node = 0;
    while node < N {
        table[0][node] = 1.0;
        let mut other = 0;
        while other < N {
            let (root, span) = (
                other as f64 - 0.5 * (N - 1) as f64,
                node as f64 - other as f64,
            );
            let mut power = if other == node { 0 } else { N };
            while power > 0 {
                power -= 1;
                let lower = if power > 0 {
                    table[power - 1][node]
                } else {
                    0.0
                };
                table[power][node] = (lower - root * table[power][node]) / span;
            }
            other += 1;
        }
        node += 1;
    }
    table
}

const ACROSS: [Lanes; 6] = basis();
const ALONG: [Lanes; 8] = basis();

/// sum + factor · terms, in the widest registers that the processor has.
#[inline(always)]
fn add_scaled<S: Simd>(simd: S, mut sum: Lanes, factor: f64, terms: &Lanes) -> Lanes {
    let (sums, terms) = (S::as_mut_simd_f64s(&mut sum).0, S::as_simd_f64s(terms).0);
    for part in 0..sums.len() {
        sums[part] = simd.mul_add_e_f64s(simd.splat_f64s(factor), terms[part], sums[part]);
    }
    sum
}

#[inline(always)]
fn dot<S: Simd>(simd: S, a: &Lanes, b: &Lanes) -> f64 {
    let (a, b, mut sum) = (
        S::as_simd_f64s(a).0,
        S::as_simd_f64s(b).0,
        simd.splat_f64s(0.0),
    );
    for part in 0..a.len() {
        sum = simd.mul_add_e_f64s(a[part], b[part], sum);
    }
    simd.reduce_sum_f64s(sum)
}

#[inline(always)]
fn values<S: Simd, const N: usize>(simd: S, basis: &[Lanes; N], x: f64) -> Lanes {
    let mut sum = basis[N - 1];
    for power in (0..N - 1).rev() {
        sum = add_scaled(simd, basis[power], x, &sum);
    }
    sum
}

#[inline(always)]
fn slopes<S: Simd, const N: usize>(simd: S, basis: &[Lanes; N], x: f64) -> Lanes {
    let (mut sum, mut lower) = ([0.0; 8], 1.0);
    for (power, terms) in basis.iter().enumerate().skip(1) {
        sum = add_scaled(simd, sum, power as f64 * lower, terms);
        lower *= x;
    }
    sum
}

/// The shape of a grid that gives values.
#[derive(Clone, Copy)]
pub(crate) struct Donor<'a> {
    mesh: &'a SurfaceMesh,
    /// Nodes in a column.
    height: usize,
    /// Nodes in all columns.
    nodes: usize,
    periodic: bool,
}

/// The donors of one point, and its place from their middle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stencil {
    /// The row and the place in it that are just below the point, and the first node of each column.
    corner: [u32; 3],
    place: [f64; 3],
}

impl<'a> Donor<'a> {
    pub fn cartesian(composite: &'a Composite) -> Self {
        Self {
            mesh: &composite.footprint,
            height: composite.cartesian().counts()[2],
            nodes: composite.cartesian().nodes(),
            periodic: true,
        }
    }

    pub fn shell(patch: &'a Patch) -> Self {
        Self {
            mesh: &patch.grid.mesh,
            height: patch.grid.radial.count(),
            nodes: patch.grid.nodes(),
            periodic: false,
        }
    }

    /// The stencil at `coordinates`, which are in units of the grid's steps.
    #[inline]
    pub fn stencil(&self, coordinates: [f64; 3]) -> Stencil {
        let [rows, places] = self.mesh.intervals();
        let [row, place, layer] = coordinates.map(|coordinate| coordinate as u32);
        let (row, place) = (row.min(rows as u32 - 1), place.min(places as u32 - 1));
        let (height, lowest) = (self.height as i32, layer as i32 - 3);
        let lowest = if self.periodic {
            lowest
        } else {
            lowest.clamp(0, height - 8)
        };
        Stencil {
            corner: [
                row,
                place,
                (if lowest < 0 { lowest + height } else { lowest }) as u32,
            ],
            place: [
                coordinates[0] - f64::from(row) - 0.5,
                coordinates[1] - f64::from(place) - 0.5,
                coordinates[2] - f64::from(lowest) - 3.5,
            ],
        }
    }

    #[inline(always)]
    fn columns(&self, stencil: &Stencil, row: usize) -> &[u32] {
        let [first_row, first_place, _] = stencil.corner.map(|index| index as isize - 2);
        self.mesh.window(first_row + row as isize, first_place, 6)
    }

    /// The weighted sum of the 36 columns of a stencil.
    #[inline(always)]
    fn column<S: Simd>(
        &self,
        simd: S,
        field: &[f64],
        stencil: &Stencil,
        weights: [&Lanes; 2],
    ) -> Lanes {
        let (lowest, top) = (stencil.corner[2] as usize, self.height - 8);
        let sum = self.column_from(simd, field, stencil, lowest.min(top), weights);
        if lowest <= top {
            return sum;
        }
        // The stencil crosses the periodic end of the columns.
        let both = [sum, self.column_from(simd, field, stencil, 0, weights)];
        *both.as_flattened()[lowest - top..]
            .first_chunk()
            .expect("eight nodes")
    }

    /// Checking each of the 36 loads would cost more than the arithmetic.
    #[allow(unsafe_code)]
    #[inline(always)]
    fn column_from<S: Simd>(
        &self,
        simd: S,
        field: &[f64],
        stencil: &Stencil,
        lowest: usize,
        [rows, places]: [&Lanes; 2],
    ) -> Lanes {
        assert!(lowest + 8 <= self.height && self.nodes <= field.len());
        let mut sum = [0.0; 8];
        for (row, &row_weight) in rows[..6].iter().enumerate() {
            let mut along = [0.0; 8];
            for (&column, &weight) in self.columns(stencil, row).iter().zip(places) {
                // SAFETY: a mesh's window holds only its own columns, so the eight nodes end by
                // (column + 1) · height ≤ `self.nodes`, and the assertion puts that inside `field`.
                let nodes = unsafe {
                    &*field
                        .as_ptr()
                        .add(column as usize * self.height + lowest)
                        .cast()
                };
                along = add_scaled(simd, along, weight, nodes);
            }
            sum = add_scaled(simd, sum, row_weight, &along);
        }
        sum
    }

    /// Interpolates `field` at each stencil, and hands `take` the first `N` of: the value, and its
    /// derivatives along the columns, across the rows and along the rows.
    pub fn interpolate<T, const N: usize>(
        &self,
        field: &[f64],
        points: impl IntoIterator<Item = (T, Stencil)>,
        take: impl FnMut(T, [f64; N]),
    ) {
        Arch::new().dispatch(Batch {
            donor: *self,
            field,
            points,
            take,
        });
    }

    /// The value and the three derivatives at one point.
    pub fn sample(&self, field: &[f64], coordinates: [f64; 3]) -> [f64; 4] {
        let mut sample = [0.0; 4];
        self.interpolate(field, [((), self.stencil(coordinates))], |(), found| {
            sample = found
        });
        sample
    }

    /// Visits each donor with its weights for the value and for the three derivatives.
    pub fn weights(&self, stencil: &Stencil, mut visit: impl FnMut(usize, [f64; 4])) {
        let (simd, [row, place, layer]) = (Scalar::new(), stencil.place);
        let [rows, places] =
            [row, place].map(|x| (values(simd, &ACROSS, x), slopes(simd, &ACROSS, x)));
        let layers = (values(simd, &ALONG, layer), slopes(simd, &ALONG, layer));
        for i in 0..6 {
            for (j, &column) in self.columns(stencil, i).iter().enumerate() {
                for k in 0..8 {
                    let (a, b, c) = (rows.0[i], places.0[j], layers.0[k]);
                    visit(
                        column as usize * self.height
                            + (stencil.corner[2] as usize + k) % self.height,
                        [
                            a * b * c,
                            a * b * layers.1[k],
                            rows.1[i] * b * c,
                            a * places.1[j] * c,
                        ],
                    );
                }
            }
        }
    }
}

struct Batch<'a, Points, Take, const N: usize> {
    donor: Donor<'a>,
    field: &'a [f64],
    points: Points,
    take: Take,
}

impl<T, Points, Take, const N: usize> WithSimd for Batch<'_, Points, Take, N>
where
    Points: IntoIterator<Item = (T, Stencil)>,
    Take: FnMut(T, [f64; N]),
{
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (donor, field) = (self.donor, self.field);
        for (point, stencil) in self.points {
            let [row, place, layer] = stencil.place;
            let (rows, places) = (values(simd, &ACROSS, row), values(simd, &ACROSS, place));
            let (column, layers) = (
                donor.column(simd, field, &stencil, [&rows, &places]),
                values(simd, &ALONG, layer),
            );
            let mut found = [dot(simd, &column, &layers), 0.0, 0.0, 0.0];
            if N > 1 {
                found[1] = dot(simd, &column, &slopes(simd, &ALONG, layer));
            }
            if N > 2 {
                let across = donor.column(
                    simd,
                    field,
                    &stencil,
                    [&slopes(simd, &ACROSS, row), &places],
                );
                let along = donor.column(
                    simd,
                    field,
                    &stencil,
                    [&rows, &slopes(simd, &ACROSS, place)],
                );
                (found[2], found[3]) = (dot(simd, &across, &layers), dot(simd, &along, &layers));
            }
            (self.take)(point, *found.first_chunk().expect("at most four results"));
        }
    }
}
