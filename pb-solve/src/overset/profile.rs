//! The field of one sphere or wall alone, as a table.

use pb_overset::Cutoff;

use super::lone_body::{Line, LoneBody};
use crate::SolveError;
use crate::radial::{Effort, Ions, Node};

/// A body's own field b, faded out by a cut-off E far from it.
///
/// It need not solve anything exactly. What counts is that the columns of its table agree:
/// ∇²(Eb) = k² Eb + nonlinear − tail. The columns are Eb, (Eb)′, nonlinear = E (∇²b − k²b), which
/// is large near the surface only, and tail = −2E′b′ − b∇²E, which is smooth.
#[derive(Clone, Debug)]
pub(super) struct Profile {
    pub line: Line,
    /// From each node to the next, a cubic for each column, by rising power.
    cubics: Vec<[[f64; 4]; 4]>,
}

/// A [`Profile`] at one distance.
#[derive(Clone, Copy, Debug)]
pub(super) struct ProfileValue {
    /// Eb.
    pub potential: f64,
    /// (Eb)′.
    pub slope: f64,
}

impl Profile {
    /// The field of `body`, faded out between two distances.
    pub fn new(body: &LoneBody, start: f64, range: f64) -> Result<Self, SolveError> {
        let (line, cutoff) = (body.line(range, 20.0), Cutoff::new(start, range));
        let ions = Ions::about(&body.medium.electrolyte, body.ambient);
        let row = |(index, Node { field, slope, .. }): (usize, Node)| {
            let distance = line.distance(index as f64);
            let (fade, [fade_slope, fade_bend]) =
                (cutoff.value(distance), cutoff.derivatives(distance));
            [
                fade * field,
                fade * slope + fade_slope * field,
                fade * (ions.source(field).0 - ions.k * ions.k * field),
                -2.0 * fade_slope * slope
                    - field * (fade_bend + line.curvature(distance) * fade_slope),
            ]
        };
        let nodes = body.solve(&line, Effort::Full)?.into_iter();
        Ok(Self::through(line, nodes.enumerate().map(row).collect()))
    }

    /// The cubics through the four nearest `rows`, of which there is one a node.
    fn through(line: Line, rows: Vec<[f64; 4]>) -> Self {
        let cubic = |node: usize| {
            let second = node.clamp(1, rows.len() - 3);
            let (x, mut cubic) = (node as f64 - second as f64, [rows[node]; 4]);
            for column in 0..4 {
                let [a, b, c, d] = [0, 1, 2, 3].map(|row| rows[second - 1 + row][column]);
                let (cube, square) = ((d - a) / 6.0 + 0.5 * (b - c), 0.5 * (a + c) - b);
                cubic[1][column] = 0.5 * (c - a) - cube + x * (2.0 * square + 3.0 * x * cube);
                cubic[2][column] = square + 3.0 * x * cube;
                cubic[3][column] = cube;
            }
            cubic
        };
        Self {
            line,
            cubics: (0..rows.len()).map(cubic).collect(),
        }
    }

    /// A profile whose potential is a `function` of the distance and of this one's potential.
    pub fn mapped(&self, function: impl Fn(f64, f64) -> f64) -> Self {
        let row = |(node, potential): (usize, f64)| {
            [
                function(self.line.distance(node as f64), potential),
                0.0,
                0.0,
                0.0,
            ]
        };
        Self::through(self.line, self.potentials().enumerate().map(row).collect())
    }

    /// Eb at each node of the line.
    pub fn potentials(&self) -> impl Iterator<Item = f64> {
        self.cubics.iter().map(|cubic| cubic[0][0])
    }

    /// Cubic interpolation at a `distance` within the range. Inside the solid it gives the surface's values.
    #[inline(always)]
    pub fn at(&self, distance: f64) -> ProfileValue {
        let place = self.line.node(distance);
        let node = (place as usize).min(self.line.intervals);
        let ([a, b, c, d], x) = (&self.cubics[node], place - node as f64);
        let [potential, slope] = std::array::from_fn(|column| {
            a[column] + x * (b[column] + x * (c[column] + x * d[column]))
        });
        ProfileValue { potential, slope }
    }

    /// Adds the columns at `distances` to `sums`. Of the slope it adds the magnitude, up to
    /// `steepest`.
    pub fn add_to(&self, distances: &[f64], steepest: f64, sums: &mut [[f64; 4]]) {
        add_values(self, distances, steepest, sums);
    }
}

/// In two short loops, since in one long one each node would wait for the last.
#[multiversion::multiversion(targets("x86_64+avx2+fma"))]
fn add_values(profile: &Profile, distances: &[f64], steepest: f64, sums: &mut [[f64; 4]]) {
    const PIECE: usize = 16;
    // Adding 2⁵² leaves a whole number in the low bits of the mantissa.
    const TO_BITS: f64 = 4_503_599_627_370_496.0;
    let (line, last) = (profile.line, profile.line.intervals as f64);
    let [signs, caps] = std::hint::black_box([
        [1.0, -1.0, 1.0, 1.0],
        [f64::MAX, steepest, f64::MAX, f64::MAX],
    ]);
    let (mut nodes, mut rests) = ([0; PIECE], [0.0; PIECE]);
    for (distances, sums) in distances.chunks(PIECE).zip(sums.chunks_mut(PIECE)) {
        for ((node, rest), &distance) in nodes.iter_mut().zip(&mut rests).zip(distances) {
            let place = line.node(distance);
            let whole = place.floor().min(last);
            (*node, *rest) = ((whole + TO_BITS).to_bits(), place - whole);
        }
        for ((sums, &node), &x) in sums.iter_mut().zip(&nodes).zip(&rests) {
            let ([a, b, c, d], mut new) = (profile.cubics[node as u32 as usize], *sums);
            for column in 0..4 {
                let value = d[column]
                    .mul_add(x, c[column])
                    .mul_add(x, b[column])
                    .mul_add(x, a[column]);
                let mirrored = signs[column] * value;
                let value = if mirrored > value { mirrored } else { value };
                new[column] += if caps[column] < value {
                    caps[column]
                } else {
                    value
                };
            }
            *sums = new;
        }
    }
}
