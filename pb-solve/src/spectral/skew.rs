//! The grid of a tilted cell, whose lines follow the edges.

use std::borrow::Cow;

use nalgebra::Matrix3;
use pb_grid::SimulationBox;

use crate::Problem;

/// The cell's own edges stay unless shorter ones save this share of the points. So a small strain
/// does not flip a lattice between equally good cells, which would make its energy jump.
const WORTH_REDUCING: f64 = 0.2;

/// Axes in which the third edge runs along z and the second lies in the plane of y and z. There
/// the grid is a rectangular one whose planes and rows have slid along themselves.
pub struct Skew {
    /// The axes, as columns.
    pub axes: Matrix3<f64>,
    /// One step along each edge, as the columns of a lower triangle.
    pub steps: Matrix3<f64>,
    /// Gives the steps along each edge that make up a vector of the box.
    pub to_nodes: Matrix3<f64>,
}

impl Skew {
    /// `None` for a rectangular box.
    pub fn new(cell: &SimulationBox, shape: [usize; 3]) -> Option<Self> {
        if !cell.is_tilted() {
            return None;
        }
        let edges = Matrix3::from(cell.vectors());
        let [a, b, c] = [0, 1, 2].map(|axis| edges.column(axis) / shape[axis] as f64);
        let (z, across) = (c.normalize(), b.cross(&c).normalize());
        let axes = Matrix3::from_columns(&[across * across.dot(&a).signum(), z.cross(&across), z]);
        let steps = Matrix3::from_columns(&[a, b, c]);
        Some(Self {
            axes,
            steps: axes.tr_mul(&steps),
            to_nodes: steps.try_inverse()?,
        })
    }
}

/// `problem`, in a cell of the same lattice that wastes no points.
pub fn compact(problem: &Problem) -> Cow<'_, Problem> {
    let (cell, points) = (problem.cell.reduced(), |cell: &SimulationBox| {
        cell.lengths().iter().product::<f64>()
    });
    // The region of a part is given along the cell's own edges.
    if problem.part.is_none() && points(&cell) < (1.0 - WORTH_REDUCING) * points(&problem.cell) {
        Cow::Owned(Problem {
            cell,
            ..problem.clone()
        })
    } else {
        Cow::Borrowed(problem)
    }
}
