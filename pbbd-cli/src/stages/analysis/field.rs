//! The potential and the ions along a line and on a plane.

use pb_grid::Vector;
use pb_sim::analysis::{cell_potentials, ion_density};
use pb_solve::Medium;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::figure::{Axis, Content, Curve, Figure, Map, Style};
use crate::units::{Dimension, Length};
use crate::{Check, Configuration, Context, Error, Interaction, Result, Stage, require};

/// Plots the potential and the ion densities along a straight line.
///
/// Points inside a sphere or a wall are left empty. Without salt, ψ is measured from its mean.
///
/// ```yaml
/// {type: field-line, from: [0, 0, 0], to: [9, 0, 0], cell_model: true}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Line {
    /// Where the line starts.
    from: [Length; 3],
    /// Where it ends. It may leave the box.
    to: [Length; 3],
    /// The number of points.
    #[serde(default = "default_points")]
    points: usize,
    /// Also plots the potential that the cell model gives round each sphere.
    #[serde(default)]
    cell_model: bool,
    /// Replaces the pipeline's interaction in this stage.
    interaction: Option<Box<dyn Interaction>>,
}

/// Maps the potential and the ion densities on a rectangle.
///
/// Points inside a sphere or a wall are left empty. Without salt, ψ is measured from its mean.
///
/// ```yaml
/// {type: field-plane, origin: [0, 0, 6]}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Plane {
    /// A corner of the rectangle. The default is x = y = 0, at the height of the first sphere.
    origin: Option<[Length; 3]>,
    /// The edge that is drawn to the right. The default is the box's edge along x.
    right: Option<[Length; 3]>,
    /// The edge that is drawn upwards. The default is the box's edge along y.
    up: Option<[Length; 3]>,
    /// The number of points along the longer edge.
    #[serde(default = "default_points")]
    points: usize,
    /// Replaces the pipeline's interaction in this stage.
    interaction: Option<Box<dyn Interaction>>,
}

fn default_points() -> usize {
    201
}

fn vector(lengths: &[Length; 3]) -> Vector {
    lengths.each_ref().map(Length::get).into()
}

/// `count` distances from 0 to `length`.
fn steps(length: f64, count: usize) -> Vec<f64> {
    (0..count)
        .map(|step| length * step as f64 / (count - 1) as f64)
        .collect()
}

fn check_field(check: &mut Check, own: Option<&dyn Interaction>) -> Result<()> {
    match check.forces_for(own, pb_force::Need::Field)?.has_field() {
        true => Ok(()),
        false => Err(Error::input(
            "this interaction has no field to show; use `auto` in this stage",
        )),
    }
}

/// ψ at some places, NaN inside a solid.
struct Samples {
    potentials: Vec<f64>,
    medium: Medium,
    /// The potential that is shown as zero.
    zero: f64,
}

impl Samples {
    fn take(context: &Context, own: Option<&dyn Interaction>, places: &[Vector]) -> Result<Self> {
        let (mut model, configuration) = (context.forces(own)?, context.configuration()?);
        let view = model.solve_field(configuration)?;
        Ok(Self {
            potentials: view.potentials(places),
            medium: view.medium.clone(),
            zero: view.zero,
        })
    }
}

fn potential_axis() -> Axis {
    Axis::new("psi", "potential ψ", Dimension::Potential)
}

/// The column and the words for each species of ion.
fn species_names(medium: &Medium) -> Vec<(String, String)> {
    let valencies = medium.electrolyte.valencies().iter().enumerate();
    (valencies.map(|(index, z)| (format!("ion_{index}"), format!("ions of valency {z:+}"))))
        .collect()
}

/// The scale is logarithmic unless the linearized equation has made a density negative.
fn density_axis(name: &str, label: &str, mut values: impl Iterator<Item = f64>) -> Axis {
    let axis = Axis::new(name, label, Dimension::Concentration);
    if values.any(|value| value <= 0.0) {
        axis
    } else {
        axis.logarithmic()
    }
}

/// The density of each species along a `profile` of distances and potentials.
pub(super) fn density_curves(
    name: &str,
    title: &str,
    distance: Axis,
    medium: &Medium,
    profile: &[(f64, f64)],
) -> Figure {
    let curves: Vec<_> = (species_names(medium).into_iter().enumerate())
        .map(|(species, (name, label))| {
            let points = profile
                .iter()
                .map(|&(x, psi)| (x, ion_density(medium, species, psi)));
            Curve::new(name, label, points)
        })
        .collect();
    let values = curves
        .iter()
        .flat_map(|curve| &curve.points)
        .map(|point| point.1);
    let axis = density_axis("density", "density of ions", values);
    Figure::new(name, title, distance, axis, Content::Curves(curves))
}

crate::document!(Stage, "field-line", Line);

#[typetag::serde(name = "field-line")]
impl Stage for Line {
    fn check(&self, check: &mut Check) -> Result<()> {
        require::within("points", self.points, 2..=1_000_000)?;
        let length = (vector(&self.to) - vector(&self.from)).norm();
        require::that(
            "to",
            length.is_normal(),
            "the line has no finite length; move its end",
        )?;
        check_field(check, self.interaction.as_deref())
    }

    fn run(&self, context: &mut Context) -> Result<()> {
        let (start, span) = (vector(&self.from), vector(&self.to) - vector(&self.from));
        let distances = steps(span.norm(), self.points);
        let places: Vec<_> = distances
            .iter()
            .map(|&x| start + x * span.normalize())
            .collect();
        let samples = Samples::take(context, self.interaction.as_deref(), &places)?;
        let along = |values: Vec<f64>| distances.iter().copied().zip(values);
        let profile: Vec<_> = along(samples.potentials).collect();

        let shifted = profile.iter().map(|&(x, psi)| (x, psi - samples.zero));
        let mut curves = vec![Curve::new("psi", "Poisson–Boltzmann", shifted)];
        if self.cell_model {
            let cells = cell_potentials(context.liquid()?, context.configuration()?, &places)?;
            let points = along(cells).map(|(x, psi)| (x, psi - samples.zero));
            curves.push(Curve::new("cell_model", "cell model", points).with_style(Style::Dashed));
        }
        let distance = Axis::new("distance", "distance along the line", Dimension::Length);
        context.figure(Figure::new(
            "line_potential",
            "Potential along the line",
            distance.clone(),
            potential_axis(),
            Content::Curves(curves),
        ))?;
        let title = "Ions along the line";
        context.figure(density_curves(
            "line_ions",
            title,
            distance,
            &samples.medium,
            &profile,
        ))
    }
}

crate::document!(Stage, "field-plane", Plane);

impl Plane {
    /// The corner and the two edges.
    fn rectangle(&self, configuration: &Configuration) -> [Vector; 3] {
        let [x, y, z] = configuration.cell.lengths();
        let height = (configuration.spheres.first()).map_or(0.5 * z, |sphere| sphere.position.z);
        [
            self.origin.as_ref().map_or(height * Vector::z(), vector),
            self.right.as_ref().map_or(x * Vector::x(), vector),
            self.up.as_ref().map_or(y * Vector::y(), vector),
        ]
    }
}

/// Names an edge by the coordinate that it follows, if it does, with that coordinate's start.
fn edge_axis(origin: Vector, edge: Vector, name: &str) -> (Axis, f64) {
    let axis = edge.imax();
    match edge[axis] == edge.abs().sum() {
        true => {
            let name = ["x", "y", "z"][axis];
            (Axis::new(name, name, Dimension::Length), origin[axis])
        }
        false => (
            Axis::new(name, format!("distance along `{name}`"), Dimension::Length),
            0.0,
        ),
    }
}

#[typetag::serde(name = "field-plane")]
impl Stage for Plane {
    fn check(&self, check: &mut Check) -> Result<()> {
        require::within("points", self.points, 2..=2001)?;
        let [_, right, up] = self.rectangle(&*check.configuration()?);
        for (key, edge) in [("right", right), ("up", up)] {
            require::that(
                key,
                edge.norm().is_normal(),
                "the edge has no finite length; give one",
            )?;
        }
        require::that(
            "up",
            right.normalize().dot(&up.normalize()).abs() < 1e-3,
            "`right` and `up` are not at right angles; give the two edges of a rectangle",
        )?;
        check_field(check, self.interaction.as_deref())
    }

    fn run(&self, context: &mut Context) -> Result<()> {
        let [origin, right, up] = self.rectangle(context.configuration()?);
        let spacing = right.norm().max(up.norm()) / (self.points - 1) as f64;
        let [columns, rows] = [right, up].map(|edge| {
            steps(
                edge.norm(),
                ((edge.norm() / spacing).round() as usize + 1).max(2),
            )
        });
        let place = |x: f64, y: f64| origin + x * right.normalize() + y * up.normalize();
        let places: Vec<_> = (rows.iter())
            .flat_map(|&y| columns.iter().map(move |&x| place(x, y)))
            .collect();
        let samples = Samples::take(context, self.interaction.as_deref(), &places)?;

        let [(x, left), (y, bottom)] =
            [(right, "right"), (up, "up")].map(|(edge, name)| edge_axis(origin, edge, name));
        let mut map = |title: String, colour: Axis, values: Vec<f64>| {
            let name = format!("plane_{}", colour.name);
            let columns = columns.iter().map(|x| x + left).collect();
            let map = Map::new(
                colour,
                columns,
                rows.iter().map(|y| y + bottom).collect(),
                values,
            );
            context.figure(Figure::new(
                name,
                title,
                x.clone(),
                y.clone(),
                Content::Map(map),
            ))
        };
        let shifted = samples
            .potentials
            .iter()
            .map(|psi| psi - samples.zero)
            .collect();
        map("Potential on the plane".into(), potential_axis(), shifted)?;
        for (species, (name, label)) in species_names(&samples.medium).into_iter().enumerate() {
            let values: Vec<_> = (samples.potentials.iter())
                .map(|&psi| ion_density(&samples.medium, species, psi))
                .collect();
            let colour = density_axis(&name, "density", values.iter().copied());
            map(format!("Density of the {label}"), colour, values)?;
        }
        Ok(())
    }
}
