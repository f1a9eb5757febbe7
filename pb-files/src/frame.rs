//! One frame, as it is read and written.

use std::collections::{BTreeMap, HashMap};

use pb_grid::{GeometryError, SimulationBox, Sphere, Vector};

use crate::{Format, Warning};

/// Particles in their box at one moment, in the file's unit of length.
///
/// The lists by particle have one length and one order.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// The sides of the box.
    pub lengths: [f64; 3],
    /// The edges of a tilted cell, as rows. `lengths` are then theirs.
    pub vectors: Option<[[f64; 3]; 3]>,
    /// The lower corner of the box, in the file's coordinates. It is not written.
    pub origin: Vector,
    /// Whether each side of the box is the file's own.
    pub own_sides: [bool; 3],
    /// Whether the box repeats along each axis, if the file says.
    pub periodic: Option<[bool; 3]>,
    /// Unwrapped, and measured from `origin`.
    pub positions: Vec<Vector>,
    /// The image counts that are part of `positions`, if the file has any. Writers count anew.
    pub images: Vec<Vector>,
    /// The radii, if the file has sizes.
    pub radii: Option<Vec<f64>>,
    /// The charges in e, if the file has any.
    pub charges: Option<Vec<f64>>,
    /// The forces. They are written, and not read.
    pub forces: Option<Vec<Vector>>,
    /// For each particle, an index into `type_names`.
    pub types: Vec<usize>,
    /// The name of each type.
    pub type_names: Vec<String>,
    /// The number that each type has too, in a LAMMPS file with type labels; otherwise empty.
    pub type_numbers: Vec<String>,
    /// What identifies each particle from frame to frame, if the file has ids or tracks.
    pub ids: Option<Vec<i64>>,
    /// What marks the rows of this frame in a table: the value in its column of frames or times.
    pub label: Option<f64>,
    /// The number of the step.
    pub step: Option<u64>,
    /// The time.
    pub time: Option<f64>,
    /// The unit of length that the file names, such as `um` or `pixels`.
    pub length_unit: Option<String>,
    /// The step to which the file has rounded the coordinates, as their digits show.
    pub resolution: f64,
    /// What the file says about the walls and the medium.
    pub remarks: Remarks,
    /// The format that it was read from.
    pub format: Option<Format>,
    /// What was assumed in reading it.
    pub warnings: Vec<Warning>,
}

impl Frame {
    /// Spheres of one type, called `1`.
    pub fn new(cell: &SimulationBox, spheres: &[Sphere]) -> Self {
        Self {
            lengths: cell.lengths(),
            vectors: cell.is_tilted().then(|| cell.vectors()),
            own_sides: [true; 3],
            periodic: Some([0, 1, 2].map(|axis| cell.is_periodic(axis))),
            positions: spheres.iter().map(|sphere| sphere.position).collect(),
            radii: Some(spheres.iter().map(|sphere| sphere.radius).collect()),
            types: vec![0; spheres.len()],
            type_names: vec!["1".into()],
            ..Self::default()
        }
    }

    /// The box: a slit if the frame repeats in x and y alone, or has charged walls and no word on
    /// its boundaries. Any other is periodic.
    pub fn cell(&self) -> Result<SimulationBox, GeometryError> {
        let has_walls = self.remarks.wall_charge_density.is_some();
        let is_slit = (self.periodic).map_or(has_walls, |periodic| periodic == [true, true, false]);
        if let Some(vectors) = self.vectors {
            let cell = SimulationBox::tilted(vectors)?;
            if is_slit {
                cell.require_upright("a slit")?;
                return SimulationBox::slit(cell.lengths());
            }
            Ok(cell)
        } else if is_slit {
            SimulationBox::slit(self.lengths)
        } else {
            SimulationBox::periodic(self.lengths)
        }
    }

    /// The particles as spheres. Without sizes, they have the radius 1.
    pub fn spheres(&self) -> Vec<Sphere> {
        let radii = self
            .radii
            .iter()
            .flatten()
            .copied()
            .chain(std::iter::repeat(1.0));
        (self.positions.iter().zip(radii))
            .map(|(&position, radius)| Sphere::new(position, radius))
            .collect()
    }

    /// The size of `length_unit` in metres, unless that is pixels.
    pub fn length_unit_in_metres(&self) -> Option<f64> {
        crate::units::metres(self.length_unit.as_deref()?)
    }

    /// Names the types by their `labels`, which are by number, and puts them in that order. A type
    /// that the rows call now by its number and now by its label is one type.
    pub(crate) fn label_types(&mut self, labels: &BTreeMap<i64, String>) {
        if labels.is_empty() {
            return;
        }
        let names = std::mem::replace(&mut self.type_names, labels.values().cloned().collect());
        self.type_numbers = labels.keys().map(i64::to_string).collect();
        let known = self
            .type_numbers
            .iter()
            .zip(0..)
            .chain(labels.values().zip(0..));
        let known: HashMap<String, usize> =
            known.map(|(name, index)| (name.clone(), index)).collect();
        let index_of = |name: String| {
            known.get(&name).copied().unwrap_or_else(|| {
                self.type_numbers.push(name.clone());
                self.type_names.push(name);
                self.type_names.len() - 1
            })
        };
        let indices: Vec<usize> = names.into_iter().map(index_of).collect();
        self.types
            .iter_mut()
            .for_each(|kind| *kind = indices[*kind]);
    }

    /// Lets each image count along `axis` shift its particle by `period`, and not by the file's side.
    pub fn set_period(&mut self, axis: usize, period: f64) {
        for (position, image) in self.positions.iter_mut().zip(&mut self.images) {
            let shift = image[axis] * (period - self.lengths[axis]);
            match self.vectors {
                Some(edges) => *position += shift / self.lengths[axis] * Vector::from(edges[axis]),
                None => position[axis] += shift,
            }
            image[axis] *= f64::from(period != 0.0);
        }
    }

    /// Multiplies the lengths along each axis by its factor, and the radii by that of x.
    pub fn scale(&mut self, factors: [f64; 3]) {
        let factors = Vector::from(factors);
        self.lengths = factors.component_mul(&Vector::from(self.lengths)).into();
        for (edge, length) in self.vectors.iter_mut().flatten().zip(&mut self.lengths) {
            let scaled = factors.component_mul(&Vector::from(*edge));
            (*edge, *length) = (scaled.into(), scaled.norm());
        }
        self.resolution *= factors.max();
        for point in self.positions.iter_mut().chain([&mut self.origin]) {
            point.component_mul_assign(&factors);
        }
        self.radii
            .iter_mut()
            .flatten()
            .for_each(|radius| *radius *= factors.x);
    }

    /// The types' names as numbers, if they are small numbers, as in LAMMPS.
    pub(crate) fn own_type_numbers(&self) -> Option<Vec<usize>> {
        let number = |name: &String| {
            let plain =
                |number: &usize| (1..=10_000).contains(number) && number.to_string() == *name;
            name.parse().ok().filter(plain)
        };
        self.type_names.iter().map(number).collect()
    }

    /// The number, from 1, that each type has in the files that are written.
    pub fn written_type_numbers(&self) -> Vec<usize> {
        self.own_type_numbers()
            .unwrap_or_else(|| (1..=self.type_names.len()).collect())
    }
}

/// What a file's comment says about the walls and the medium. Only the walls are written.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Remarks {
    /// Of the lower and the upper wall, in e/a².
    pub wall_charge_density: Option<[f64; 2]>,
    /// In a.
    pub bjerrum_length: Option<f64>,
    /// In 1/a.
    pub kappa: Option<f64>,
    /// Whether there are only counterions.
    pub salt_free: Option<bool>,
}
