//! Interpolation by polynomials through 6 × 6 tiles of 8 nodes, in vector instructions.
//!
//! One point is a long chain of steps that wait for each other. So several points go through each
//! step together, which keeps the processor busy.

use pulp::{Arch, Scalar, Simd, WithSimd};

pub(crate) type Lanes = [f64; 8];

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

/// The derivatives of polynomials, with a zero for the highest power.
const fn differentiated<const N: usize>(basis: [Lanes; N]) -> [Lanes; N] {
    let mut table = [[0.0; 8]; N];
    let mut entry = 8;
    while entry < 8 * N {
        table[entry / 8 - 1][entry % 8] = (entry / 8) as f64 * basis[entry / 8][entry % 8];
        entry += 1;
    }
    table
}

const ACROSS_SLOPES: [Lanes; 6] = differentiated(ACROSS);
const ALONG_SLOPES: [Lanes; 8] = differentiated(ALONG);

/// So many points go together.
const BUNDLE: usize = 8;

/// Where to interpolate.
pub(crate) trait Point {
    /// The first tile of its stencil.
    fn tile(&self) -> usize;

    /// From the middle of the stencil: across the rows, along them, and along the columns.
    fn place(&self) -> [f64; 3];
}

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
    let (a, b) = (S::as_simd_f64s(a).0, S::as_simd_f64s(b).0);
    let mut sum = simd.mul_f64s(a[0], b[0]);
    for part in 1..a.len() {
        sum = simd.mul_add_e_f64s(a[part], b[part], sum);
    }
    simd.reduce_sum_f64s(sum)
}

/// The polynomials of the coefficients `terms` at each of `places`.
#[inline(always)]
fn evaluate<S: Simd, const COUNT: usize>(
    simd: S,
    terms: &[Lanes],
    places: &[f64; COUNT],
) -> [Lanes; COUNT] {
    let mut sums = [terms[terms.len() - 1]; COUNT];
    for terms in terms.iter().rev().skip(1) {
        for point in 0..COUNT {
            sums[point] = add_scaled(simd, *terms, places[point], &sums[point]);
        }
    }
    sums
}

/// The weighted sum of the 36 `tiles`, whose rows are `pitch` apart.
#[inline(always)]
fn column<S: Simd>(simd: S, tiles: &[Lanes], pitch: usize, rows: &Lanes, places: &Lanes) -> Lanes {
    let mut sums = [[0.0; 8]; 6];
    for row in 0..6 {
        let tiles = &tiles[row * pitch..][..6];
        for place in 0..6 {
            sums[place] = add_scaled(simd, sums[place], rows[row], &tiles[place]);
        }
    }
    let mut sum = [0.0; 8];
    for place in 0..6 {
        sum = add_scaled(simd, sum, places[place], &sums[place]);
    }
    sum
}

/// The first `N` of: the value at each point, and its derivatives along the columns, across the
/// rows and along the rows.
#[inline(always)]
fn bundle<S: Simd, const COUNT: usize, const N: usize>(
    simd: S,
    tiles: &[Lanes],
    pitch: usize,
    points: &[impl Point; COUNT],
) -> [[f64; N]; COUNT] {
    let [mut x, mut y, mut z] = [[0.0; COUNT]; 3];
    for index in 0..COUNT {
        [x[index], y[index], z[index]] = points[index].place();
    }
    let (rows, places) = (evaluate(simd, &ACROSS, &x), evaluate(simd, &ACROSS, &y));
    let (mut found, mut sums) = ([[0.0; N]; COUNT], [[0.0; 8]; COUNT]);
    // A macro, since a closure would not be compiled for the wider registers.
    macro_rules! sum_columns {
        ($rows:expr, $places:expr) => {
            // Weights are broadcast from memory for free, and from a register at the cost of a product.
            let (rows, places) = std::hint::black_box((&$rows, &$places));
            for index in 0..COUNT {
                let tiles = &tiles[points[index].tile()..];
                sums[index] = column(simd, tiles, pitch, &rows[index], &places[index]);
            }
        };
    }
    macro_rules! finish {
        ($term:expr, $layers:expr) => {
            for index in 0..COUNT {
                found[index][$term] = dot(simd, &sums[index], &$layers[index]);
            }
        };
    }
    sum_columns!(rows, places);
    let layers = evaluate(simd, &ALONG, &z);
    finish!(0, layers);
    if N > 1 {
        let slopes = evaluate(simd, &ALONG_SLOPES[..7], &z);
        finish!(1, slopes);
    }
    if N > 2 {
        let across = evaluate(simd, &ACROSS_SLOPES[..5], &x);
        let along = evaluate(simd, &ACROSS_SLOPES[..5], &y);
        sum_columns!(across, places);
        finish!(2, layers);
        sum_columns!(rows, along);
        finish!(3, layers);
    }
    found
}

struct Batch<'a, P, Take, const N: usize> {
    tiles: &'a [Lanes],
    pitch: usize,
    points: &'a [P],
    take: Take,
}

impl<P: Point, Take: FnMut(&P, [f64; N]), const N: usize> WithSimd for Batch<'_, P, Take, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (bundles, rest) = self.points.as_chunks::<BUNDLE>();
        for points in bundles {
            let found = bundle(simd, self.tiles, self.pitch, points);
            for index in 0..BUNDLE {
                (self.take)(&points[index], found[index]);
            }
        }
        for point in rest {
            let [found] = bundle(simd, self.tiles, self.pitch, std::array::from_ref(point));
            (self.take)(point, found);
        }
    }
}

/// Hands `take` each point with the first `N` of what [`sample`] gives. The rows of `tiles` are
/// `pitch` apart.
pub(crate) fn interpolate<P: Point, const N: usize>(
    tiles: &[Lanes],
    pitch: usize,
    points: &[P],
    take: impl FnMut(&P, [f64; N]),
) {
    if !points.is_empty() {
        Arch::new().dispatch(Batch {
            tiles,
            pitch,
            points,
            take,
        });
    }
}

impl Point for [f64; 3] {
    fn tile(&self) -> usize {
        0
    }

    fn place(&self) -> [f64; 3] {
        *self
    }
}

/// The value at a `place` in one stencil, and its derivatives along the columns, across the rows
/// and along the rows.
pub(crate) fn sample(tiles: &[Lanes; 36], place: [f64; 3]) -> [f64; 4] {
    let mut sample = [0.0; 4];
    interpolate(tiles, 6, &[place], |_, found| sample = found);
    sample
}

/// The weights of the six rows, the six places and the eight layers, and then their derivatives.
#[inline]
pub(crate) fn weights([row, place, layer]: [f64; 3]) -> [[Lanes; 3]; 2] {
    [(&ACROSS, &ALONG), (&ACROSS_SLOPES, &ALONG_SLOPES)].map(|(across, along)| {
        let [rows, places] = evaluate(Scalar::new(), across, &[row, place]);
        [rows, places, evaluate(Scalar::new(), along, &[layer])[0]]
    })
}
