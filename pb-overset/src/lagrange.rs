//! Interpolation by polynomials through 6 × 6 columns of 8 nodes.
//!
//! Both kinds of grid are columns on a surface mesh, and a column lies together in memory, so the
//! 288 donors of a point are 36 vector loads.

use pb_grid::SurfaceMesh;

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

#[inline(always)]
fn add_scaled(sum: Lanes, factor: f64, terms: &Lanes) -> Lanes {
    std::array::from_fn(|lane| factor.mul_add(terms[lane], sum[lane]))
}

#[inline(always)]
fn dot(a: Lanes, b: Lanes) -> f64 {
    let half: [f64; 4] =
        std::array::from_fn(|lane| a[lane].mul_add(b[lane], a[lane + 4] * b[lane + 4]));
    (half[0] + half[2]) + (half[1] + half[3])
}

#[inline(always)]
fn values<const N: usize>(basis: &[Lanes; N], x: f64) -> Lanes {
    let mut sum = basis[N - 1];
    for power in (0..N - 1).rev() {
        sum = add_scaled(basis[power], x, &sum);
    }
    sum
}

#[inline(always)]
fn slopes<const N: usize>(basis: &[Lanes; N], x: f64) -> Lanes {
    let mut sum = [0.0; 8];
    for power in (1..N).rev() {
        sum = add_scaled(basis[power].map(|term| term * power as f64), x, &sum);
    }
    sum
}

/// The shape of a grid that gives values.
#[derive(Clone, Copy)]
pub(crate) struct Donor<'a> {
    mesh: &'a SurfaceMesh,
    /// Nodes in a column.
    height: usize,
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
            periodic: true,
        }
    }

    pub fn shell(patch: &'a Patch) -> Self {
        Self {
            mesh: &patch.grid.mesh,
            height: patch.grid.radial.count(),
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
    fn column(&self, field: &[f64], stencil: &Stencil, rows: Lanes, places: Lanes) -> Lanes {
        let (lowest, top) = (stencil.corner[2] as usize, self.height - 8);
        let sum = self.column_from(field, stencil, lowest.min(top), rows, places);
        if lowest <= top {
            return sum;
        }
        // The stencil crosses the periodic end of the columns.
        let both = [sum, self.column_from(field, stencil, 0, rows, places)];
        std::array::from_fn(|lane| both.as_flattened()[lowest - top + lane])
    }

    #[inline(always)]
    fn column_from(
        &self,
        field: &[f64],
        stencil: &Stencil,
        lowest: usize,
        rows: Lanes,
        places: Lanes,
    ) -> Lanes {
        let mut sum = [0.0; 8];
        for (row, &row_weight) in rows[..6].iter().enumerate() {
            let mut along = [0.0; 8];
            for (&column, &weight) in self.columns(stencil, row).iter().zip(&places) {
                let start = column as usize * self.height + lowest;
                let nodes = field[start..start + 8].try_into().expect("eight nodes");
                along = add_scaled(along, weight, nodes);
            }
            sum = add_scaled(sum, row_weight, &along);
        }
        sum
    }

    /// The value, and its derivative in the coordinate along the columns.
    #[inline(always)]
    pub fn value(&self, field: &[f64], stencil: &Stencil) -> (f64, f64) {
        let [row, place, layer] = stencil.place;
        let column = self.column(field, stencil, values(&ACROSS, row), values(&ACROSS, place));
        (
            dot(column, values(&ALONG, layer)),
            dot(column, slopes(&ALONG, layer)),
        )
    }

    /// The value, and its derivatives in the three coordinates.
    pub fn gradient(&self, field: &[f64], stencil: &Stencil) -> [f64; 4] {
        gradient(*self, field, stencil)
    }

    /// Visits each donor with its weights for the value and for the three derivatives.
    pub fn weights(&self, stencil: &Stencil, mut visit: impl FnMut(usize, [f64; 4])) {
        let [row, place, layer] = stencil.place;
        let [rows, places] = [row, place].map(|x| (values(&ACROSS, x), slopes(&ACROSS, x)));
        let layers = (values(&ALONG, layer), slopes(&ALONG, layer));
        for i in 0..6 {
            for (j, &column) in self.columns(stencil, i).iter().enumerate() {
                for k in 0..8 {
                    let (a, b, c) = (rows.0[i], places.0[j], layers.0[k]);
                    visit(
                        column as usize * self.height
                            + (stencil.corner[2] as usize + k) % self.height,
                        [
                            a * b * c,
                            rows.1[i] * b * c,
                            a * places.1[j] * c,
                            a * b * layers.1[k],
                        ],
                    );
                }
            }
        }
    }
}

#[multiversion::multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+fma", "x86_64+avx2+fma"))]
fn gradient(donor: Donor, field: &[f64], stencil: &Stencil) -> [f64; 4] {
    let [row, place, layer] = stencil.place;
    let (rows, places, layers) = (
        values(&ACROSS, row),
        values(&ACROSS, place),
        values(&ALONG, layer),
    );
    let column = donor.column(field, stencil, rows, places);
    [
        dot(column, layers),
        dot(
            donor.column(field, stencil, slopes(&ACROSS, row), places),
            layers,
        ),
        dot(
            donor.column(field, stencil, rows, slopes(&ACROSS, place)),
            layers,
        ),
        dot(column, slopes(&ALONG, layer)),
    ]
}
