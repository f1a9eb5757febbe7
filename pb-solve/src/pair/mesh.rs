//! Bispherical coordinates, and elements that are graded where the field changes quickly.
//!
//! ```text
//! z = c sinh μ / q,   ρ = c sin η / q,   q = cosh μ − cos η
//! ```
//!
//! Both surfaces are lines of constant μ, a wall being μ = 0. The gap lies at η = π, and infinity
//! at μ = η = 0. A step in either coordinate has the length h = c/q.

use std::f64::consts::PI;

use super::Body;
use super::axis::{Axis, Focus, grade};

// With these, degree 3 is within 3e-3 of every reference pair, with at most 700 unknowns.
/// The first element at a surface, in the shortest screening lengths of its layer.
const FIRST_ELEMENT: f64 = 1.5;
/// The growth from one element to the next, across the gap and along it.
const GROWTH: [f64; 2] = [3.0, 2.2];
const LARGEST_ELEMENT: [f64; 2] = [1.0, 0.9];
/// The layers are resolved out to where the gap has widened by this many screening lengths ...
const STRONG_OVERLAP: f64 = 2.0;
/// ... and the field between them out to this many.
const WEAK_OVERLAP: f64 = 8.0;

/// The coordinates of one pair, and the ends of its coarsest elements.
pub struct Frame {
    /// c.
    focus: f64,
    /// The length over which the force falls.
    pub range: f64,
    across: Vec<f64>,
    along: Vec<f64>,
    /// The element end in the middle of the gap.
    middle: usize,
}

impl Frame {
    /// The first body is a sphere, and lies at negative μ.
    pub fn new(bodies: [&Body; 2], gap: f64) -> Self {
        let [first, second] = bodies.map(|body| body.radius().map_or(0.0, f64::recip));
        let (a, k) = (first.recip(), bodies[0].kappa());
        let stretch = (1.0 + 0.5 * gap * second) * (1.0 + (0.5 * gap + a) * second);
        let focus = (gap * (gap + 2.0 * a) * stretch).sqrt() / (1.0 + (gap + a) * second);
        let ends = [-(focus * first).asinh(), (focus * second).asinh()];
        let middle = 2.0 * (0.5 * ((0.5 * ends[0]).tanh() + (0.5 * ends[1]).tanh())).atanh();

        // A packed layer of finite ions moves the diffuse one outwards.
        let packed = |body: &Body| {
            let own = body.field(0.0).0.abs().clamp(1e-300, 4.0);
            (body.effective_potential().abs() / own)
                .ln()
                .clamp(0.0, 1e3)
        };
        let angle_where_wider = |lengths: f64| {
            let wider = (lengths + packed(bodies[0]) + packed(bodies[1])) / k;
            2.0 * (focus / ((2.0 * wider / (first + second)).sqrt() + 0.5 * wider)).atan()
        };
        let (strong, weak) = (
            angle_where_wider(STRONG_OVERLAP),
            angle_where_wider(WEAK_OVERLAP),
        );
        let at_surface = |side: usize| Focus {
            at: ends[side],
            size: FIRST_ELEMENT * bodies[side].thinnest * denominator(ends[side], strong) / focus,
        };
        let far_away = Focus {
            at: 0.0,
            size: weak,
        };
        let foci = [at_surface(0), at_surface(1), far_away];
        let mut across = vec![ends[0]];
        let largest = LARGEST_ELEMENT[0].min(0.3 * (ends[1] - ends[0]));
        grade(&mut across, middle, &foci, GROWTH[0], largest);
        let middle = across.len() - 1;
        grade(&mut across, ends[1], &foci, GROWTH[0], largest);

        let in_gap = Focus {
            at: PI,
            size: 0.5 * (PI - strong).max(1e-3),
        };
        let (mut along, foci) = (vec![0.0], [far_away, in_gap]);
        grade(&mut along, PI, &foci, GROWTH[1], LARGEST_ELEMENT[1]);
        Self {
            focus,
            range: (k + 1.0 / (gap + (first + second).recip())).recip(),
            across,
            along,
            middle,
        }
    }
}

/// q, without cancellation near infinity.
fn denominator(mu: f64, eta: f64) -> f64 {
    2.0 * ((0.5 * mu).sinh().powi(2) + (0.5 * eta).sin().powi(2))
}

/// A node in space. Vectors have the components ρ and z.
#[derive(Clone, Copy, Default)]
pub struct Point {
    pub place: [f64; 2],
    /// h, which is zero for the node at infinity, so that it has no weight.
    pub scale: f64,
    /// The direction of rising μ.
    pub across: [f64; 2],
}

impl Point {
    /// The direction of rising η.
    pub fn along(&self) -> [f64; 2] {
        [-self.across[1], self.across[0]]
    }

    pub fn circumference(&self) -> f64 {
        2.0 * PI * self.place[0]
    }
}

/// The product of the elements across the gap, in μ, and along it, in η.
pub struct Mesh {
    pub focus: f64,
    pub across: Axis,
    pub along: Axis,
    pub points: Vec<Point>,
    /// The nodes in μ between which the stress is averaged.
    pub band: [usize; 2],
    /// The steps in the numbering. The shorter axis runs fastest, which keeps the matrix narrow.
    strides: [usize; 2],
}

impl Mesh {
    pub fn new(frame: &Frame, degree: usize, cuts: usize) -> Self {
        let across = Axis::new(&frame.across, degree, cuts);
        let along = Axis::new(&frame.along, degree, cuts);
        let counts = [across.nodes.len(), along.nodes.len()];
        let strides = if counts[0] < counts[1] {
            [1, counts[0]]
        } else {
            [counts[1], 1]
        };
        let angles: Vec<(f64, f64)> = (along.nodes.iter())
            .map(|&eta| (eta.min(PI - eta).sin(), 2.0 * (0.5 * eta).sin().powi(2)))
            .collect();
        let mut points = vec![Point::default(); counts[0] * counts[1]];
        for (i, &mu) in across.nodes.iter().enumerate() {
            let (sinh, rise) = (mu.sinh(), 2.0 * (0.5 * mu).sinh().powi(2));
            for (j, &(sin, fall)) in angles.iter().enumerate() {
                let q = rise + fall;
                if q > 0.0 {
                    let scale = frame.focus / q;
                    points[i * strides[0] + j * strides[1]] = Point {
                        place: [scale * sin, scale * sinh],
                        scale,
                        across: [-sin * sinh / q, (fall - rise + fall * rise) / q],
                    };
                }
            }
        }
        Self {
            focus: frame.focus,
            band: [frame.middle - 1, frame.middle + 1].map(|end| end * cuts * degree),
            across,
            along,
            points,
            strides,
        }
    }

    pub fn index(&self, i: usize, j: usize) -> usize {
        i * self.strides[0] + j * self.strides[1]
    }

    /// Each node's places in μ and η, and its number.
    pub fn nodes(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        (0..self.across.nodes.len())
            .flat_map(move |i| (0..self.along.nodes.len()).map(move |j| (i, j, self.index(i, j))))
    }

    /// The number of each node on the surface of body `side`, and its share of the area.
    pub fn surface(&self, side: usize) -> impl Iterator<Item = (usize, f64)> {
        let i = side * (self.across.nodes.len() - 1);
        self.along
            .weights
            .iter()
            .enumerate()
            .map(move |(j, weight)| {
                let point = &self.points[self.index(i, j)];
                (
                    self.index(i, j),
                    weight * point.scale * point.circumference(),
                )
            })
    }

    /// The `values` at the nodes of `other`, at those of this mesh.
    pub fn interpolate(&self, other: &Self, values: &[f64]) -> Vec<f64> {
        let stencils = |own: &Axis, other: &Axis| -> Vec<_> {
            own.nodes.iter().map(|&x| other.stencil(x)).collect()
        };
        let along = stencils(&self.along, &other.along);
        let mut result = vec![0.0; self.points.len()];
        for (i, (first, weights)) in stencils(&self.across, &other.across).iter().enumerate() {
            let on_line = |j: usize| -> f64 {
                let terms = weights.iter().zip(*first..);
                terms.map(|(w, m)| w * values[other.index(m, j)]).sum()
            };
            let line: Vec<f64> = (0..other.along.nodes.len()).map(on_line).collect();
            for (j, (first, weights)) in along.iter().enumerate() {
                let terms = weights.iter().zip(&line[*first..]);
                result[self.index(i, j)] = terms.map(|(w, value)| w * value).sum();
            }
        }
        result
    }
}
