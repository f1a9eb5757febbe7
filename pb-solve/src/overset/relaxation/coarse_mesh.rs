//! Ever coarser copies of a surface mesh.
//!
//! Near a pole the nodes of a row are much closer than the rows, so relaxation smooths only along
//! the rows there. Each level therefore halves the nodes in every row, but drops rows only where
//! the cells have become about square.

use std::f64::consts::TAU;

use pb_grid::SurfaceMesh;
use sprs::{CsMat, TriMat};

use super::cycle::{Transfer, between};

/// The finite-volume Laplacian of one mesh.
pub(super) struct MeshLevel {
    /// The weight of each neighbour.
    pub neighbours: CsMat<f64>,
    /// Their sum for each column.
    pub centres: Vec<f64>,
    /// To the next finer mesh. `None` on the finest.
    pub finer: Option<Transfer>,
}

/// `mesh` and its coarser copies.
pub(super) fn hierarchy(mesh: &SurfaceMesh) -> Vec<MeshLevel> {
    let ([rows, places], [across, along]) = (mesh.intervals(), mesh.steps());
    let mut rings = Rings {
        spherical: mesh.is_spherical(),
        rows: (0..=rows).map(|row| row as f64 * across).collect(),
        places,
        length: if mesh.is_spherical() {
            TAU
        } else {
            along * places as f64
        },
    };
    let (mut levels, mut step) = (vec![rings.level(None)], along);
    while rings.columns() > 16 {
        step *= 2.0;
        let (coarse, transfer) = rings.coarsen(step);
        levels.push(coarse.level(Some(transfer)));
        rings = coarse;
    }
    levels
}

/// Unevenly spaced rows of evenly spaced nodes.
struct Rings {
    spherical: bool,
    /// θ or x of each row. On a plane the last is the image of the first.
    rows: Vec<f64>,
    places: usize,
    /// Of a row, in φ or y.
    length: f64,
}

impl Rings {
    fn intervals(&self) -> usize {
        self.rows.len() - 1
    }

    fn columns(&self) -> usize {
        match self.spherical {
            true => (self.intervals() - 1) * self.places + 2,
            false => self.intervals() * self.places,
        }
    }

    fn column(&self, row: usize, place: usize) -> usize {
        match self.spherical {
            false => row % self.intervals() * self.places + place % self.places,
            true if row == 0 => 0,
            true if row == self.intervals() => self.columns() - 1,
            true => 1 + (row - 1) * self.places + place % self.places,
        }
    }

    /// The length of the row at `position`, over that of the equator.
    fn girth(&self, position: f64) -> f64 {
        if self.spherical { position.sin() } else { 1.0 }
    }

    /// Visits the two corners of each strip between rows, with the conductance across the strip and
    /// half its height.
    fn for_each_corner(&self, mut visit: impl FnMut([usize; 2], usize, f64, f64)) {
        let step = self.length / self.places as f64;
        for (row, ends) in self.rows.windows(2).enumerate() {
            let height = ends[1] - ends[0];
            let conductance = self.girth(ends[0] + 0.5 * height) * step / height;
            for place in 0..self.places {
                visit([row, row + 1], place, conductance, 0.5 * height);
                visit([row + 1, row], place, conductance, 0.5 * height);
            }
        }
    }

    fn areas(&self) -> Vec<f64> {
        let mut areas = vec![0.0; self.columns()];
        self.for_each_corner(|[row, other], place, _, height| {
            let middle = 0.75 * self.rows[row] + 0.25 * self.rows[other];
            areas[self.column(row, place)] +=
                self.girth(middle) * height * self.length / self.places as f64;
        });
        areas
    }

    fn level(&self, finer: Option<Transfer>) -> MeshLevel {
        let (areas, step) = (self.areas(), self.length / self.places as f64);
        let mut neighbours = TriMat::new((areas.len(), areas.len()));
        self.for_each_corner(|[row, other], place, across, height| {
            let (column, along) = (
                self.column(row, place),
                height / (self.girth(self.rows[row]) * step),
            );
            for (neighbour, conductance) in [
                (self.column(other, place), across),
                (self.column(row, place + 1), along),
                (self.column(row, place + self.places - 1), along),
            ] {
                if neighbour != column {
                    neighbours.add_triplet(column, neighbour, conductance / areas[column]);
                }
            }
        });
        let neighbours: CsMat<f64> = neighbours.to_csr();
        MeshLevel {
            centres: neighbours
                .outer_iterator()
                .map(|row| row.data().iter().sum())
                .collect(),
            neighbours,
            finer,
        }
    }

    /// The next level, whose nodes are about `step` apart at the equator.
    fn coarsen(&self, step: f64) -> (Self, Transfer) {
        let mut kept = vec![0];
        for row in 1..self.intervals() {
            let merged = self.rows[row + 1] - self.rows[row - 1];
            if kept[kept.len() - 1] + 1 < row || merged > 1.7 * step * self.girth(self.rows[row]) {
                kept.push(row);
            }
        }
        kept.push(self.intervals());
        let coarse = Self {
            rows: kept.iter().map(|&row| self.rows[row]).collect(),
            places: self.places.div_ceil(2),
            ..*self
        };
        let mut up = TriMat::new((self.columns(), coarse.columns()));
        for row in 0..self.intervals() + usize::from(self.spherical) {
            let below = (kept.partition_point(|&kept| kept <= row) - 1).min(coarse.intervals() - 1);
            let rest = (self.rows[row] - coarse.rows[below])
                / (coarse.rows[below + 1] - coarse.rows[below]);
            let at_pole = self.spherical && row % self.intervals() == 0;
            for place in 0..if at_pole { 1 } else { self.places } {
                for (coarse_row, share) in [(below, 1.0 - rest), (below + 1, rest)] {
                    for (coarse_place, weight) in
                        between(place, self.places, coarse.places).filter(|_| share > 0.0)
                    {
                        up.add_triplet(
                            self.column(row, place),
                            coarse.column(coarse_row, coarse_place),
                            share * weight,
                        );
                    }
                }
            }
        }
        let areas = self.areas();
        (coarse, Transfer::new(up.to_csr(), |column| areas[column]))
    }
}
