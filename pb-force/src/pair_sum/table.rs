//! The force of one pair against its gap.
//!
//! A few exact solves, spaced in the logarithm of the gap, fix a smooth curve. That is copied into
//! short cubic pieces, whose integral is the energy, so that the force is its exact gradient.

use pb_grid::lagrange_weights;
use pb_solve::pair::{self, Body, Interaction, SMALLEST_GAP};
use pb_solve::{Accuracy, SolveError};

/// The share of the allowed error that is left to each solve, and to the curve through them.
const SHARE: f64 = 0.25;
/// The first spacing of the solves in ln(gap). At 1% most tables need no further solve.
const SPACING: f64 = 0.5;
const MOST_SOLVES: usize = 600;
/// The length of a piece at an accuracy of 1e-3, in ln(gap) + κ·gap. Its error is then below 5e-5.
const PIECE: f64 = 0.25;

/// The ends of the pieces, which all tables share.
#[derive(Clone, Debug)]
pub struct Knots {
    kappa: f64,
    step: f64,
    gaps: Vec<f64>,
}

impl Knots {
    pub fn new(kappa: f64, reach: f64, relative: f64) -> Self {
        let step = PIECE * (1e3 * relative).powf(0.25).min(1.0);
        let mut knots = Self {
            kappa,
            step,
            gaps: vec![SMALLEST_GAP],
        };
        let mut gap = SMALLEST_GAP;
        while gap < reach {
            for _ in 0..8 {
                let lack = knots.gaps.len() as f64 - knots.place(gap);
                gap += step * lack / (kappa + 1.0 / gap);
            }
            knots.gaps.push(gap.min(reach));
        }
        knots
    }

    /// The gap beyond which the force is zero.
    pub fn reach(&self) -> f64 {
        self.gaps[self.gaps.len() - 1]
    }

    #[inline]
    fn place(&self, gap: f64) -> f64 {
        ((gap / SMALLEST_GAP).ln() + self.kappa * (gap - SMALLEST_GAP)) / self.step
    }

    /// The piece that holds `gap`, and the distance from its outer end. Piece 0 lies below the
    /// smallest gap.
    #[inline]
    pub fn locate(&self, gap: f64) -> (usize, f64) {
        let piece = if gap <= SMALLEST_GAP {
            0
        } else {
            (self.place(gap) as usize + 1).min(self.gaps.len() - 1)
        };
        (piece, self.gaps[piece] - gap)
    }
}

/// The energy at the outer end, and the force as a cubic in the distance from there.
#[derive(Clone, Copy, Debug, Default)]
pub struct Piece([f64; 5]);

impl Piece {
    /// The cubic through the forces at 0, ⅓, ⅔ and all of the `width`.
    fn through(energy: f64, width: f64, [a, b, c, d]: [f64; 4]) -> Self {
        let (first, second, third) = (b - a, c - 2.0 * b + a, d - 3.0 * (c - b) - a);
        let scale = 3.0 / width;
        Self([
            energy,
            a,
            (first - second / 2.0 + third / 3.0) * scale,
            0.5 * (second - third) * scale.powi(2),
            third / 6.0 * scale.powi(3),
        ])
    }

    #[inline]
    pub fn add(&mut self, weight: f64, other: &Self) {
        for (own, other) in self.0.iter_mut().zip(other.0) {
            *own += weight * other;
        }
    }

    /// The force and the energy.
    #[inline]
    pub fn at(&self, s: f64) -> (f64, f64) {
        let [energy, a, b, c, d] = self.0;
        (
            a + s * (b + s * (c + s * d)),
            energy + s * (a + s * (0.5 * b + s * (c / 3.0 + s * 0.25 * d))),
        )
    }
}

#[derive(Clone, Debug)]
pub struct Table {
    pub pieces: Vec<Piece>,
    kappa: f64,
    /// ln(gap) of each solve, rising.
    places: Vec<f64>,
    solves: Vec<Interaction>,
}

impl Table {
    /// Forces below `negligible` may be wrong by about their size.
    pub fn new(
        bodies: [&Body; 2],
        knots: &Knots,
        relative: f64,
        negligible: f64,
    ) -> Result<Self, SolveError> {
        let accuracy = Accuracy::new(SHARE * relative, negligible / relative)?;
        let (low, high) = (SMALLEST_GAP.ln(), knots.reach().ln());
        let count = ((high - low) / SPACING).ceil().max(6.0) as usize;
        let mut wanted: Vec<f64> = (0..=count)
            .map(|i| low + (high - low) * i as f64 / count as f64)
            .collect();
        let mut table = Self {
            pieces: Vec::new(),
            kappa: knots.kappa,
            places: Vec::new(),
            solves: Vec::new(),
        };
        while !wanted.is_empty() {
            if table.places.len() + wanted.len() > MOST_SOLVES {
                return Err(SolveError::NotConverged {
                    solver: "the table of a pair force".into(),
                    iterations: table.places.len(),
                    residual: relative,
                    remedy: "ask for less accuracy, or solve for the field".into(),
                });
            }
            for place in wanted {
                let at = table.places.partition_point(|&x| x < place);
                let found = pair::solve(bodies[0], bodies[1], place.exp(), accuracy)?;
                table.places.insert(at, place);
                table.solves.insert(at, found);
            }
            wanted = table.doubtful_places(accuracy);
        }
        table.cut_into_pieces(knots);
        Ok(table)
    }

    /// The middles of the intervals in which curves through four and through six solves differ.
    fn doubtful_places(&self, accuracy: Accuracy) -> Vec<f64> {
        let doubtful = |(ends, solves): (&[f64], &[Interaction])| {
            let middle = 0.5 * (ends[0] + ends[1]);
            let [rough, fine] = [4, 6].map(|order| self.curve(middle, order, |found| found.force));
            // Where the force changes its sign, it is judged by its size nearby.
            let nearby = 0.2 * solves[0].force.abs().min(solves[1].force.abs());
            let allowed = accuracy.allowed_error(fine.abs().max(nearby));
            ((fine - rough).abs() > allowed).then_some(middle)
        };
        (self.places.windows(2).zip(self.solves.windows(2)))
            .filter_map(doubtful)
            .collect()
    }

    fn curve(&self, place: f64, order: usize, value: impl Fn(&Interaction) -> f64) -> f64 {
        let value = |index: usize| value(&self.solves[index]);
        interpolate(&self.places, value, self.kappa, place, order)
    }

    /// ln(gap) and the force of each solve.
    pub fn into_solves(self) -> (Vec<f64>, Vec<f64>) {
        let forces = self.solves.iter().map(|found| found.force).collect();
        (self.places, forces)
    }

    fn cut_into_pieces(&mut self, knots: &Knots) {
        let (mut pieces, mut energy) = (Vec::new(), 0.0);
        for ends in knots.gaps.windows(2).rev() {
            let width = ends[1] - ends[0];
            let forces = [0.0, 1.0, 2.0, 3.0].map(|third| {
                self.curve((ends[1] - width * third / 3.0).ln(), 6, |found| found.force)
            });
            let piece = Piece::through(energy, width, forces);
            energy = piece.at(width).1;
            pieces.push(piece);
        }
        pieces.push(Piece([energy, self.solves[0].force, 0.0, 0.0, 0.0]));
        pieces.reverse();
        self.pieces = pieces;
    }

    /// The charge that the body `side` gains at `gap`.
    pub fn induced_charge(&self, side: usize, gap: f64) -> f64 {
        let place = gap.max(SMALLEST_GAP).ln();
        self.curve(place, 6, |found| found.induced_charges[side])
    }

    pub fn solves(&self) -> usize {
        self.solves.len()
    }
}

/// Interpolates between the `order` solves nearest to `place`, with the decay e^(−κ·gap) taken out.
pub fn interpolate(
    places: &[f64],
    value: impl Fn(usize) -> f64,
    kappa: f64,
    place: f64,
    order: usize,
) -> f64 {
    let next = places.partition_point(|&x| x < place);
    let first = (next.saturating_sub(order / 2)).min(places.len() - order);
    let nodes = &places[first..first + order];
    (lagrange_weights(nodes, place).zip(nodes).zip(first..))
        .map(|((weight, node), index)| {
            weight * value(index) * (kappa * (node.exp() - place.exp())).exp()
        })
        .sum()
}
