//! The lattice of a tilted cell. Its edges are the columns of a matrix.

use nalgebra::Matrix3;

use crate::{SimulationBox, Vector};

/// A squared length must fall to this share to count as shorter, so that rounding decides no tie.
const SHORTER: f64 = 1.0 - 1e-12;

/// Every cell has a volume, so only damaged bytes give the zeros.
pub(crate) fn inverse(edges: &Matrix3<f64>) -> Matrix3<f64> {
    edges.try_inverse().unwrap_or_default()
}

/// Shortens `vector` by whole numbers of the `edges`, while any one or any sum of them does that.
fn shorten(mut vector: Vector, edges: [Vector; 3]) -> Vector {
    loop {
        let before = vector;
        // Half of the 26 sums, since the others are their opposites.
        for sum in 14..27 {
            let counts = [sum / 9, sum / 3 % 3, sum % 3].map(|digit| f64::from(digit - 1));
            let step: Vector = (0..3).map(|axis| counts[axis] * edges[axis]).sum();
            let next = vector - (vector.dot(&step) / step.norm_squared()).round() * step;
            // A step of zero gives NaN, which is not shorter.
            if next.norm_squared() < SHORTER * vector.norm_squared() {
                vector = next;
            }
        }
        if vector
            .iter()
            .zip(&before)
            .all(|(a, b)| a.to_bits() == b.to_bits())
        {
            return vector;
        }
    }
}

/// The shortest edges of the same lattice: Minkowski's reduction.
pub(crate) fn reduce(edges: Matrix3<f64>) -> Matrix3<f64> {
    let mut edges = [0, 1, 2].map(|axis| edges.column(axis).into_owned());
    loop {
        let mut is_settled = true;
        for axis in 0..3 {
            let edge = std::mem::take(&mut edges[axis]);
            edges[axis] = shorten(edge, edges);
            if edges[axis].norm_squared() < edge.norm_squared() {
                is_settled = false;
            }
        }
        if is_settled {
            return Matrix3::from_columns(&edges);
        }
    }
}

/// The `edges` must be [reduced](reduce).
pub(crate) fn shortest_image(edges: &Matrix3<f64>, vector: Vector) -> Vector {
    let near = vector - edges * (inverse(edges) * vector).map(f64::round);
    shorten(near, [0, 1, 2].map(|axis| edges.column(axis).into_owned()))
}

/// A shear that makes a tilted cell rectangular, and keeps the distances between its faces. Points
/// within a range of each other are then within that range along each axis.
#[derive(Clone, Debug)]
pub(crate) struct Straightening {
    pub to_upright: Matrix3<f64>,
    pub to_tilted: Matrix3<f64>,
}

impl Straightening {
    /// The rectangular box, and the shear if `cell` needs one.
    pub fn of(cell: &SimulationBox) -> (SimulationBox, Option<Self>) {
        let reduced = cell.reduced();
        let (Some(edges), Ok(upright)) =
            (reduced.edges(), SimulationBox::periodic(reduced.widths()))
        else {
            return (*cell, None);
        };
        let to_upright = Matrix3::from_diagonal(&Vector::from(upright.lengths())) * inverse(&edges);
        let to_tilted = inverse(&to_upright);
        (
            upright,
            Some(Self {
                to_upright,
                to_tilted,
            }),
        )
    }
}

/// Whether a lattice vector is the one that counts of itself and its opposite. No lattice that
/// anyone builds has a vector across this direction.
pub fn points_ahead(vector: Vector) -> bool {
    vector.dot(&Vector::new(1.0, std::f64::consts::E, std::f64::consts::PI)) > 0.0
}

#[cfg(test)]
mod tests {
    use crate::{CellList, NeighbourList, PairSearch, Sphere, check_spheres};

    use super::*;

    /// Left-handed, and far from its shortest edges.
    const ROWS: [[f64; 3]; 3] = [[3.1, 0.4, -0.7], [5.9, 1.1, -4.1], [-2.0, 2.9, 1.2]];

    fn images(vector: Vector) -> impl Iterator<Item = Vector> {
        (0..31 * 31 * 31).map(move |n| {
            let turns = [n / 961, n / 31 % 31, n % 31].map(|digit| f64::from(digit - 15));
            vector + Matrix3::from(ROWS) * Vector::from(turns)
        })
    }

    #[test]
    fn every_search_finds_what_a_sum_over_all_images_does() {
        let (cell, range) = (SimulationBox::tilted(ROWS).unwrap(), 5.3);
        let place = |i: f64| 4.0 * Vector::new((1.7 * i).sin(), (2.9 * i).cos(), (0.8 * i).sin());
        let points: Vec<_> = (0..9).map(|i| place(f64::from(i))).collect();
        let spheres: Vec<_> = points.iter().map(|&x| Sphere::new(x, 0.15)).collect();
        let (bins, mut list) = (
            CellList::new(&cell, points.clone(), 1.0),
            NeighbourList::default(),
        );
        list.update(&cell, &spheres, range - 0.3).unwrap();
        let mut total = 0.0;
        for (index, &own) in points.iter().enumerate() {
            let all = points.iter().flat_map(|other| images(other - own));
            let expected: f64 = all.map(|x| x.norm()).filter(|&r| r < range).sum();
            let mut found = 0.0;
            bins.for_each_within(own, range, |other| found += other.offset.norm());
            let listed: f64 = list.of(index).map(|other| other.offset.norm()).sum();
            assert!((found - expected).abs() + (listed - expected).abs() < 1e-8);
            total += expected;

            let nearest = images(own).map(|x| x.norm()).fold(f64::MAX, f64::min);
            assert!((cell.nearest_image(own).norm() - nearest).abs() < 1e-12);
            assert!((cell.fractions(cell.wrap(own)).iter()).all(|x| (0.0..1.0).contains(x)));
        }
        let mut search = PairSearch::default();
        search.sort(&cell, &points, range).unwrap();
        search.for_each(|pair| total -= 2.0 * pair.offset.norm());
        assert!(total.abs() < 1e-7);
    }

    #[test]
    fn a_sphere_must_clear_its_nearest_image_though_no_edge_leads_there() {
        let cell = SimulationBox::tilted(ROWS).unwrap();
        let lengths = images(Vector::zeros()).map(|x| x.norm());
        let nearest = lengths.filter(|&r| r > 0.0).fold(f64::MAX, f64::min);
        assert!(cell.lengths().iter().all(|&edge| edge > 1.02 * nearest));
        let fits = |share: f64| check_spheres(&cell, &[Sphere::new([0.0; 3], share * nearest)]);
        assert!(fits(0.499).is_ok() && fits(0.501).is_err());
    }

    #[test]
    fn upright_edges_give_the_ordinary_box_and_flat_ones_none() {
        let upright = SimulationBox::periodic([2.0, 3.0, 4.5]).unwrap();
        assert_eq!(SimulationBox::tilted(upright.vectors()), Ok(upright));
        for last in [
            [9.0, 1.5, -4.8],
            [0.0; 3],
            [f64::NAN; 3],
            [f64::INFINITY, 0.0, 1.0],
        ] {
            assert!(SimulationBox::tilted([ROWS[0], ROWS[1], last]).is_err());
        }
    }
}
