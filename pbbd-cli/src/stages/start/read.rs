//! The stage `read`.

use std::sync::{Arc, OnceLock};

use pb_files::{AtomStyle, Format, Frame, ReadOptions, Warning};
use pb_grid::Vector;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::per_sphere::{PerSphere, Types};
use super::population::Description;
use super::species::{SpeciesSettings, refuse_amounts};
use super::walls::{self, Walls};
use crate::formats;
use crate::text::number;
use crate::units::{Dimension, Length, parse_measure};
use crate::{At, Check, Context, Error, Result, Stage, SurfaceModel, require};

/// Spheres from a file: XYZ, a LAMMPS dump or data file, GSD, or a table such as CSV.
///
/// The format is recognized by the content. The lower corner of the file's box becomes the origin.
///
/// ```yaml
/// {type: read, file: start.lammpstrj, radius: {1: 1.0, 2: 0.5}, charge: {1: 400, 2: -100}}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Read {
    /// The file, relative to the pipeline's file.
    file: String,
    /// The frame, counted from 0, or from the end if negative.
    #[serde(default = "last")]
    frame: i64,
    /// Supplies or overrides the radius: one value, a list with one for each sphere, or a map by
    /// type. It is not multiplied by `length_scale`.
    radius: Option<PerSphere<Length>>,
    /// Supplies or overrides the charge in e: one value, a list, or a map by type.
    charge: Option<PerSphere<f64>>,
    /// The charging law, in place of a constant charge.
    surface: Option<Arc<dyn SurfaceModel>>,
    /// Settings for the file's types, by their names.
    #[serde(default)]
    species: Vec<SpeciesSettings>,
    /// Supplies or overrides the three sides of the box. They are not multiplied by `length_scale`.
    r#box: Option<[Length; 3]>,
    /// The length that 1 in the file stands for, such as `1 um`. It is 1 a by default.
    length_scale: Option<Length>,
    /// Makes the box a slit with these walls, whatever the file says: one wall for both, or a list
    /// of the lower and the upper.
    walls: Option<Walls>,
    /// Makes the box periodic in all directions, whatever the file says.
    #[serde(default)]
    periodic: bool,
    /// The format, where the content misleads.
    #[schemars(with = "Option<FormatName>")]
    format: Option<Format>,
    /// A name for every column, in place of the file's own. Known are x, y, z, xs, xu, xsu and their
    /// like, ix, iy, iz, id, type, radius, diameter, charge and frame; others are passed over.
    columns: Option<Vec<String>>,
    /// The atom style of a LAMMPS data file, such as `full` or `hybrid sphere charge`.
    #[schemars(with = "Option<String>")]
    atom_style: Option<AtomStyle>,
    /// The format and the origin that the check found.
    #[serde(skip)]
    found: OnceLock<(Option<Format>, Vector)>,
}

/// A format of particle files.
#[derive(JsonSchema)]
#[schemars(rename = "Format", rename_all = "kebab-case")]
#[expect(dead_code, reason = "it only lends its schema to `Format`")]
enum FormatName {
    Xyz,
    LammpsDump,
    LammpsData,
    Gsd,
    Table,
}

fn last() -> i64 {
    -1
}

impl Read {
    /// The frame, with its lengths in a.
    fn load(&self, check: &mut Check) -> Result<Frame> {
        let scale = self
            .length_scale
            .as_ref()
            .map(|scale| require::positive("length_scale", scale))
            .transpose()?;
        let sides = self
            .r#box
            .as_ref()
            .map(|sides| sides.each_ref().map(Length::get));
        sides
            .map(|sides| walls::cell(sides, false))
            .transpose()
            .at("box")?;
        let mut options = ReadOptions::default();
        options.format = self.format;
        options.frame = Some(self.frame);
        options.lengths = sides.map(|sides| sides.map(|side| side / scale.unwrap_or(1.0)));
        options.columns = self.columns.clone();
        options.atom_style = self.atom_style.clone();
        let path = check.input(&self.file);
        let mut frame = pb_files::read(&path, &options)
            .map_err(|error| formats::explain(error, &path, self.frame).at("file"))?;
        if let (Some(unit), None) = (&frame.length_unit, scale) {
            let example = if unit == "pixels" {
                "0.1 um".into()
            } else {
                format!("1 {unit}")
            };
            let message = format!(
                "the file's lengths are in {unit}; say how long that is, as in `length_scale: {example}`"
            );
            return Err(Error::input(message).at("file"));
        }
        if let (Some(unit), Some(scale), Some(radius)) =
            (&frame.length_unit, scale, check.units().radius)
            && let Ok(stated) = parse_measure(&format!("1 {unit}"))
            && (scale * radius / stated.value - 1.0).abs() > 1e-6
        {
            self.warn(check, format!("it gives its lengths in {unit}, but `length_scale`, which is not 1 {unit}, is used"));
        }
        // A radius in nanometres beside positions in an unnamed unit could mean anything.
        if scale.is_none() && check.units().radius.is_some() {
            self.warn(check, "its lengths are taken to be in units of the reference radius; `length_scale` says otherwise, or confirms it");
        }
        frame.scale([scale.unwrap_or(1.0); 3]);
        if let Some(sides) = sides {
            // A side that differs by rounding alone is the same. In another, images mean nothing.
            let differs =
                [0, 1, 2].map(|axis| (sides[axis] / frame.lengths[axis] - 1.0).abs() > 1e-5);
            for axis in 0..3 {
                frame.set_period(axis, if differs[axis] { 0.0 } else { sides[axis] });
                frame.own_sides[axis] &= !differs[axis];
            }
            if differs.contains(&true) {
                self.warn(
                    check,
                    format!(
                        "`box` replaces its box of {}",
                        frame.lengths.map(number).join(" × ")
                    ),
                );
            }
            frame.lengths = sides;
        }
        Ok(frame)
    }

    fn warn(&self, check: &mut Check, warning: impl std::fmt::Display) {
        check.warn(format!("{}: {warning}", self.file));
    }

    fn is_slit(&self, check: &mut Check, frame: &Frame) -> Result<bool> {
        require::at_most_one(&[("walls", self.walls.is_some()), ("periodic", self.periodic)])?;
        if self.walls.is_some() || self.periodic {
            return Ok(self.walls.is_some());
        }
        let has_walls = frame.remarks.wall_charge_density.is_some();
        match frame.periodic {
            None => Ok(has_walls),
            Some([true, true, false]) => {
                if !has_walls {
                    self.warn(check, "it is not periodic in z, so the box is a slit with neutral walls; `walls` or `periodic: true` says otherwise");
                }
                Ok(true)
            }
            Some([true, true, true]) if !has_walls => Ok(false),
            Some([false, false, false]) if !has_walls => {
                if frame.own_sides == [true; 3] {
                    self.warn(check, "it is periodic in no direction, but its box is taken as periodic; `periodic: true` confirms that");
                }
                Ok(false)
            }
            Some(_) => Err(Error::input(
                "the file's boundaries are neither a periodic box nor a slit with walls across z; choose one with `periodic: true` or `walls`",
            )
            .at("file")),
        }
    }

    /// Warns of what is assumed for the file, and of where the pipeline contradicts it.
    fn warn_of_doubts(&self, check: &mut Check, frame: &Frame) {
        let (defaults, others): (Vec<_>, Vec<_>) =
            (frame.warnings.iter()).partition(|&warning| *warning == Warning::DefaultDiameters);
        for warning in others {
            self.warn(check, formats::advise(warning));
        }
        let sized = self
            .species
            .iter()
            .filter(|one| one.radius.is_some())
            .count();
        if (frame.radii.is_none() || !defaults.is_empty())
            && self.radius.is_none()
            && sized < frame.type_names.len()
        {
            let radius = if frame.radii.is_some() {
                "HOOMD's diameter of 1"
            } else {
                "the radius 1"
            };
            self.warn(
                check,
                format!("it gives no sizes, so spheres that get none have {radius}; `radius` says otherwise"),
            );
        }
        let extent = |axis: usize| {
            let along = frame.positions.iter().map(|position| position[axis]);
            along.clone().fold(f64::MIN, f64::max) - along.fold(f64::MAX, f64::min)
        };
        if (0..3).any(|axis| !frame.own_sides[axis] && extent(axis) > frame.lengths[axis]) {
            self.warn(check, "its positions spread further than `box`, and are taken as periodic images; check `box` and `length_scale`");
        }

        let Ok(liquid) = check.liquid() else { return };
        let remarks = &frame.remarks;
        let kappa = remarks
            .kappa
            .or(remarks.salt_free.filter(|&free| free).map(|_| 0.0));
        let pairs = [
            (
                "bjerrum_length",
                remarks.bjerrum_length,
                liquid.medium().bjerrum_length,
            ),
            ("kappa", kappa, liquid.kappa()),
        ];
        for (key, theirs, ours) in pairs {
            if let Some(theirs) = theirs.filter(|theirs| (theirs - ours).abs() > 1e-3 * ours) {
                self.warn(check, format!("it was made with {key} = {theirs}, but the pipeline's medium, with {}, is used", number(ours)));
            }
        }
    }
}

crate::document!(Stage, "read", Read);

#[typetag::serde(name = "read")]
impl Stage for Read {
    fn check(&self, check: &mut Check) -> Result<()> {
        refuse_amounts(&self.species, "the file says which sphere is of which type")?;
        let mut frame = self.load(check)?;
        self.found.get_or_init(|| (frame.format, frame.origin));
        let is_slit = self.is_slit(check, &frame)?;
        if is_slit {
            frame.set_period(2, 0.0);
        }
        require::that(
            "file",
            is_slit || !frame.positions.is_empty(),
            "the frame holds no particles; read another frame or file",
        )?;
        let cell = walls::cell(frame.lengths, is_slit).at("file")?;
        self.warn_of_doubts(check, &frame);

        let description = Description {
            radius: self.radius.as_ref(),
            charge: self.charge.as_ref(),
            surface: self.surface.as_ref(),
            species: &self.species,
            file_radii: frame.radii.as_deref(),
            file_charges: frame.charges.as_deref(),
            ..Description::default()
        };
        let types = Types {
            names: frame.type_names,
            kinds: frame.types,
        };
        let mut configuration = description
            .populate(types, check)?
            .place(cell, frame.positions);
        configuration.walls = walls::build(self.walls.as_ref())?;
        if let Some(densities) = frame
            .remarks
            .wall_charge_density
            .filter(|_| is_slit && self.walls.is_none())
        {
            for (wall, density) in configuration.walls.iter_mut().zip(densities) {
                wall.charge_density = density;
            }
        }

        let is_converted = super::is_only_written(check) && check.later_stages().next().is_some();
        let is_finite = configuration
            .spheres
            .iter()
            .all(|sphere| (sphere.position.sum() + sphere.radius).is_finite());
        match configuration.check() {
            Ok(()) => {}
            Err(error) if is_converted && is_finite => self.warn(
                check,
                format!("no forces can be computed for these spheres: {error}"),
            ),
            Err(error) => return Err(error.at("file")),
        }
        check.set_unchecked_configuration(configuration)
    }

    fn run(&self, context: &mut Context) -> Result<()> {
        super::take_over(context)?;
        if let Some((format, origin)) = self.found.get() {
            context.result("format", serde_json::json!(format), Dimension::None);
            context.result("file_origin", origin.as_slice(), Dimension::Length);
        }
        Ok(())
    }
}
