//! The box that holds the spheres.

mod stored;

use nalgebra::Matrix3;

use crate::{GeometryError, Vector, tilt};

/// A tilt below this share of a side is rounding, such as cos 90° in double precision.
const LEAST_TILT: f64 = 1e-14;
/// Edges that span less than this share of the product of their lengths lie in one plane.
const FLATTEST: f64 = 1e-8;

/// A box with a corner at the origin. It is rectangular unless it is made by [`tilted`](Self::tilted).
///
/// It is periodic in x and y. In z it is periodic too, or a slit with walls at 0 and `Lz`.
///
/// ```
/// use pb_grid::{SimulationBox, Vector};
///
/// let cell = SimulationBox::periodic([10.0, 8.0, 6.0])?;
/// assert_eq!(cell.nearest_image(Vector::new(9.0, 1.0, -5.0)), Vector::new(-1.0, 1.0, 1.0));
/// # Ok::<(), pb_grid::GeometryError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SimulationBox {
    lengths: [f64; 3],
    slit: bool,
    /// The edges, as rows, unless they run along x, y and z.
    tilted: Option<[[f64; 3]; 3]>,
}

impl SimulationBox {
    /// A box that is periodic in all three directions.
    pub fn periodic(lengths: [f64; 3]) -> Result<Self, GeometryError> {
        Self::new(lengths, false)
    }

    /// A box with walls at z = 0 and z = `lengths[2]`.
    pub fn slit(lengths: [f64; 3]) -> Result<Self, GeometryError> {
        Self::new(lengths, true)
    }

    /// A periodic cell with these three edges, in any orientation. Edges along x, y and z give the
    /// same box as [`periodic`](Self::periodic).
    ///
    /// ```
    /// use pb_grid::SimulationBox;
    ///
    /// let fcc = SimulationBox::tilted([[0.0, 4.0, 4.0], [4.0, 0.0, 4.0], [4.0, 4.0, 0.0]])?;
    /// assert!(fcc.is_tilted() && fcc.volume() == 128.0);
    /// # Ok::<(), pb_grid::GeometryError>(())
    /// ```
    pub fn tilted(vectors_as_rows: [[f64; 3]; 3]) -> Result<Self, GeometryError> {
        let edges = Matrix3::from(vectors_as_rows);
        let is_along = |axis: usize| {
            (1..3).all(|on| edges[((axis + on) % 3, axis)].abs() < LEAST_TILT * edges[(axis, axis)])
        };
        if (0..3).all(is_along) {
            return Self::periodic(edges.diagonal().into());
        }
        let cell = Self::with_edges(edges);
        let volume = cell.volume();
        if volume.is_normal() && volume > FLATTEST * cell.lengths.iter().product::<f64>() {
            Ok(cell)
        } else {
            Err(GeometryError::FlatCell)
        }
    }

    fn with_edges(edges: Matrix3<f64>) -> Self {
        Self {
            lengths: [0, 1, 2].map(|axis| edges.column(axis).norm()),
            slit: false,
            tilted: Some(edges.into()),
        }
    }

    fn new(lengths: [f64; 3], slit: bool) -> Result<Self, GeometryError> {
        let volume: f64 = lengths.iter().product();
        if lengths.iter().all(|&side| side > 0.0) && volume.is_normal() {
            Ok(Self {
                lengths,
                slit,
                tilted: None,
            })
        } else {
            Err(GeometryError::BadBox { lengths })
        }
    }

    /// The lengths of the three edges. They describe the box only if it is not
    /// [tilted](Self::is_tilted).
    pub fn lengths(&self) -> [f64; 3] {
        self.lengths
    }

    /// The three edges, as rows.
    pub fn vectors(&self) -> [[f64; 3]; 3] {
        (self.tilted).unwrap_or_else(|| Matrix3::from_diagonal(&Vector::from(self.lengths)).into())
    }

    /// Whether the edges are other than along x, y and z.
    pub fn is_tilted(&self) -> bool {
        self.tilted.is_some()
    }

    /// Refuses a tilted cell on behalf of `what`, which knows only rectangular boxes.
    pub fn require_upright(&self, what: &'static str) -> Result<(), GeometryError> {
        (self.tilted).map_or(Ok(()), |_| Err(GeometryError::Tilted { what }))
    }

    /// The cell of the same lattice whose edges are shortest.
    pub fn reduced(&self) -> Self {
        (self.edges()).map_or(*self, |edges| Self::with_edges(tilt::reduce(edges)))
    }

    /// How many of each edge add up to `vector`.
    #[inline]
    pub fn fractions(&self, vector: Vector) -> Vector {
        match self.edges() {
            Some(edges) => tilt::inverse(&edges) * vector,
            None => vector.component_div(&Vector::from(self.lengths)),
        }
    }

    /// The edges of a tilted cell, as columns.
    #[inline]
    pub(crate) fn edges(&self) -> Option<Matrix3<f64>> {
        self.tilted.map(Matrix3::from)
    }

    /// The distances between opposite faces.
    pub(crate) fn widths(&self) -> [f64; 3] {
        self.edges().map_or(self.lengths, |edges| {
            [0, 1, 2].map(|axis| tilt::inverse(&edges).row(axis).norm().recip())
        })
    }

    /// The volume, spheres included.
    pub fn volume(&self) -> f64 {
        match self.edges() {
            Some(edges) => edges.determinant().abs(),
            None => self.lengths.iter().product(),
        }
    }

    /// Whether walls close the box in z.
    pub fn is_slit(&self) -> bool {
        self.slit
    }

    /// Whether the box repeats along `axis` (0, 1 or 2).
    pub fn is_periodic(&self, axis: usize) -> bool {
        axis < 2 || !self.slit
    }

    /// The image of `position` that lies in `[0, L)` along each periodic axis, or within a tilted cell.
    pub fn wrap(&self, position: Vector) -> Vector {
        if let Some(edges) = self.edges() {
            return position - edges * self.fractions(position).map(f64::floor);
        }
        self.map_periodic(position, |x, side| {
            let wrapped = x.rem_euclid(side);
            // A tiny negative x rounds up to the side itself.
            if wrapped < side { wrapped } else { 0.0 }
        })
    }

    /// The shortest periodic image of `displacement`.
    pub fn nearest_image(&self, displacement: Vector) -> Vector {
        if let Some(edges) = self.edges() {
            return tilt::shortest_image(&tilt::reduce(edges), displacement);
        }
        self.map_periodic(displacement, |x, side| x - side * (x / side).round())
    }

    fn map_periodic(&self, vector: Vector, map: impl Fn(f64, f64) -> f64) -> Vector {
        Vector::from_fn(|axis, _| match self.is_periodic(axis) {
            true => map(vector[axis], self.lengths[axis]),
            false => vector[axis],
        })
    }
}
