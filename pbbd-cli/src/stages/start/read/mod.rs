//! The stage `read`.

#[macro_use]
mod keys;
mod analyse;
mod recording;

use std::path::Path;
use std::sync::{Arc, OnceLock};

use pb_files::{AtomStyle, Format, Frame, ReadOptions, Warning};
use pb_sim::Population;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::overlaps;
use super::population::Description;
use super::species::{SpeciesSettings, refuse_amounts};
use super::walls::{self, Walls};
use crate::base::formats;
use crate::settings::{PerSphere, Types};
use crate::text::number;
use crate::units::{Dimension, Length};
use crate::{
    At, Check, Configuration, Context, Error, Finding, OneOrList, Result, Stage, SurfaceModel,
    require,
};

with_reading_keys! {
    /// Spheres from a file: XYZ, a LAMMPS dump or data file, GSD, or a table such as CSV.
    ///
    /// The format, and compression with gzip, are recognized by the content.
    /// The lower corner of the file's box becomes the origin.
    ///
    /// ```yaml
    /// {type: read, file: start.lammpstrj, radius: {1: 1.0, 2: 0.5}, charge: {1: 400, 2: -100}}
    /// ```
    struct Read {
        /// The frame, counted from 0, or from the end if negative.
        #[serde(default = "last")]
        frame: i64,
        /// What the check found in the file.
        #[serde(skip)]
        found: OnceLock<Vec<Finding>>,
    }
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

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(inline)]
enum OverlapRule {
    #[default]
    Refuse,
    Separate,
}

const DEFAULT_GAP: f64 = 0.01;

const MOVED_FAR: &str = "which is more than errors of measurement explain; check `radius` and `length_scale`, and look for spheres that were found twice";

fn last() -> i64 {
    -1
}

impl Read {
    /// For a file whose unit of length is `scale` long.
    fn options(&self, scale: [f64; 3]) -> ReadOptions {
        let in_file =
            |lengths: &[Length; 3]| [0, 1, 2].map(|axis| lengths[axis].get() / scale[axis]);
        let mut options = ReadOptions::default();
        options.format = self.format;
        options.takes_tilt = true;
        options.frame = Some(self.frame);
        options.lengths = self.r#box.as_ref().map(in_file);
        options.origin = self.origin.as_ref().map(in_file);
        options.plane_z = self.plane_z.as_ref().map(|height| height.get() / scale[2]);
        options.columns = self.columns.clone();
        options.atom_style = self.atom_style.clone();
        options
    }

    /// The frame, with lengths in the file's unit, each of which is `scale` long.
    fn open(&self, path: &Path, scale: [f64; 3]) -> Result<Frame> {
        pb_files::read(path, &self.options(scale))
            .map_err(|error| formats::explain(error, path, self.frame).at("file"))
    }

    fn given_scale(&self) -> Result<Option<[f64; 3]>> {
        let Some(scale) = &self.length_scale else {
            return Ok(None);
        };
        let scale = scale.expand(3).at("length_scale")?;
        let [x, y, z] = [0, 1, 2].map(|axis| require::positive("length_scale", &scale[axis]));
        Ok(Some([x?, y?, z?]))
    }

    /// The length in a that 1 in the file stands for, by the `given` scale or else by the file's unit.
    fn scale(&self, check: &mut Check, frame: &Frame, given: Option<[f64; 3]>) -> Result<[f64; 3]> {
        let radius = check.units().radius;
        let stated =
            (frame.length_unit_in_metres().zip(radius)).map(|(unit, radius)| unit / radius);
        let is_lammps = matches!(frame.format, Some(Format::LammpsDump | Format::LammpsData));
        match (&frame.length_unit, given, stated) {
  (Some(unit), Some(given), Some(stated)) if given.iter().any(|scale| (scale / stated - 1.0).abs() > 1e-6) => self.warn(
   check, format!("it gives its lengths in {unit}, but `length_scale`, which is not 1 {unit}, is used")),
  (_, Some(_), _) => {}
  (Some(_), None, Some(stated)) if is_lammps => return Ok([stated; 3]),
  (Some(unit), None, None) if is_lammps => self.warn(
   check, format!("its lengths are in {unit}, so the reference radius is taken as 1 {unit}; `medium.reference_radius` or `length_scale` says otherwise")),
  (Some(unit), None, _) => {
   let example = if unit == "pixels" { "0.1 um".into() } else { format!("1 {unit}") };
   let message = format!("the file's lengths are in {unit}; say how long that is, as in `length_scale: {example}`");
   return Err(Error::input(message).at("file"));
  }
  // A radius in nanometres beside positions in an unnamed unit could mean anything.
  (None, None, _) if radius.is_some() => self.warn(check, "its lengths are taken to be in units of the reference radius; `length_scale` says otherwise, or confirms it"),
  (None, None, _) => {}
 }
        let scale = given.unwrap_or([1.0; 3]);
        if scale != [scale[0]; 3] && frame.radii.is_some() && self.radius.is_none() {
            self.warn(
                check,
                "its sizes are multiplied by the `length_scale` of x; `radius` says otherwise",
            );
        }
        Ok(scale)
    }

    /// The frame, with its lengths in a, and the length that 1 in the file stands for.
    fn load(&self, check: &mut Check) -> Result<(Frame, [f64; 3])> {
        let given = self.given_scale()?;
        let sides = (self.r#box.as_ref()).map(|sides| sides.each_ref().map(Length::get));
        sides
            .map(|sides| walls::cell(sides, false))
            .transpose()
            .at("box")?;
        let path = check.input(&self.file);
        let assumed = given.unwrap_or([1.0; 3]);
        let mut frame = self.open(&path, assumed)?;
        let scale = self.scale(check, &frame, given)?;
        if scale != assumed && (sides.is_some() || self.origin.is_some() || self.plane_z.is_some())
        {
            // Only now is it known what these keys are in the file's unit.
            frame = self.open(&path, scale)?;
        }
        require::that(
            "box",
            sides.is_none() || frame.vectors.is_none(),
            "the file has a tilted cell, which three sides cannot replace; remove the key",
        )?;
        frame.scale(scale);
        if let Some(own) = self.impose_box(&mut frame) {
            let own = own.map(number).join(" × ");
            self.warn(check, format!("`box` replaces its box of {own}"));
        }
        Ok((frame, scale))
    }

    /// Applies `box`. Returns the frame's own sides if they were others.
    fn impose_box(&self, frame: &mut Frame) -> Option<[f64; 3]> {
        let sides = self.r#box.as_ref()?.each_ref().map(Length::get);
        // A side that differs by rounding alone is the same. In another, images mean nothing.
        let differs = [0, 1, 2].map(|axis| (sides[axis] / frame.lengths[axis] - 1.0).abs() > 1e-5);
        for axis in 0..3 {
            frame.set_period(axis, if differs[axis] { 0.0 } else { sides[axis] });
            frame.own_sides[axis] &= !differs[axis];
        }
        let own = std::mem::replace(&mut frame.lengths, sides);
        // The height of a two-dimensional box means nothing.
        (differs[0] || differs[1] || (differs[2] && self.plane_z.is_none())).then_some(own)
    }

    /// The frame, its scale and whether it is a slit, with warnings of all that was assumed.
    fn begin(&self, check: &mut Check) -> Result<(Frame, [f64; 3], bool)> {
        refuse_amounts(&self.species, "the file says which sphere is of which type")?;
        let (mut frame, scale) = self.load(check)?;
        let is_slit = self.is_slit(check, &frame)?;
        if is_slit {
            frame.set_period(2, 0.0);
        }
        require::that(
            "file",
            is_slit || !frame.positions.is_empty(),
            "the frame holds no particles; read another frame or file",
        )?;
        self.warn_of_doubts(check, &frame);
        Ok((frame, scale, is_slit))
    }

    /// The spheres of a `frame` whose lengths are in a.
    fn spheres(
        &self,
        frame: Frame,
        is_slit: bool,
        populate: impl FnOnce(&Description, Types) -> Result<Population>,
    ) -> Result<Configuration> {
        let cell = match frame.vectors {
            Some(vectors) => walls::cell_with_edges(vectors, is_slit),
            None => walls::cell(frame.lengths, is_slit),
        }
        .at("file")?;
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
            numbers: frame.type_numbers,
            kinds: frame.types,
        };
        let mut configuration = populate(&description, types)?.place(cell, frame.positions);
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
        Ok(configuration)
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

    /// Moves the spheres apart, if that is asked for or only undoes the file's rounding.
    fn separate(
        &self,
        configuration: &mut Configuration,
        resolution: f64,
    ) -> Result<Option<overlaps::Separation>> {
        if self.overlaps == OverlapRule::Refuse {
            require::that(
                "min_gap",
                self.min_gap.is_none(),
                "this is for `overlaps: separate`; add that, or remove the key",
            )?;
            return Ok(overlaps::mend_rounding(configuration, resolution));
        }
        let gap = self.min_gap.as_ref().map_or(DEFAULT_GAP, Length::get);
        require::that("min_gap", gap >= 0.0, "the gap is negative; give 0 or more")?;
        if overlaps::has_escaped(configuration) {
            return Ok(None);
        }
        (overlaps::push_apart(configuration, gap).map(Some)).at("overlaps")
    }

    fn is_moved_far(
        &self,
        separation: &overlaps::Separation,
        configuration: &Configuration,
    ) -> bool {
        self.overlaps == OverlapRule::Separate
            && separation.0.largest_shift > 0.5 * configuration.smallest_radius()
    }

    /// Warns of what is assumed for the file, and of where the pipeline contradicts it.
    fn warn_of_doubts(&self, check: &mut Check, frame: &Frame) {
        let (defaults, others): (Vec<_>, Vec<_>) =
            (frame.warnings.iter()).partition(|&warning| *warning == Warning::DefaultDiameters);
        for warning in others {
            let is_of_charges = matches!(
                warning,
                Warning::ReducedCharges | Warning::TwoCharges { .. }
            );
            if !(is_of_charges && self.charge.is_some()) {
                self.warn(check, formats::advise(warning));
            }
        }
        if let Some(label) = frame.label {
            check.note(format!("the rows labelled {label} are read"));
            if self.frame >= 0 && label != self.frame as f64 {
                self.warn(
                    check,
                    format!(
                        "`frame: {}` counts from 0, and reads the rows labelled {label}",
                        self.frame
                    ),
                );
            }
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
        let (frame, _, is_slit) = self.begin(check)?;
        let mut found = vec![
            Finding::new("format", serde_json::json!(frame.format), Dimension::None),
            Finding::new("file_origin", frame.origin.as_slice(), Dimension::Length),
        ];
        let label = frame
            .label
            .map(serde_json::Value::from)
            .or(frame.step.map(Into::into));
        found.extend(label.map(|label| Finding::new("frame_label", label, Dimension::None)));
        let resolution = frame.resolution;
        let mut configuration = self.spheres(frame, is_slit, |description, types| {
            description.populate(types, check)
        })?;
        if let Some(separation) = self.separate(&mut configuration, resolution)? {
            if self.is_moved_far(&separation, &configuration) {
                self.warn(check, format!("{separation}, {MOVED_FAR}"));
            }
            check.note(separation.to_string());
            found.extend(separation.findings());
        }
        self.found.get_or_init(|| found);

        let is_converted = super::is_only_written(check) && check.later_stages().next().is_some();
        let is_finite = configuration
            .spheres
            .iter()
            .all(|sphere| (sphere.position.sum() + sphere.radius).is_finite());
        match configuration
            .check()
            .map_err(|fault| overlaps::explain(fault, &configuration))
        {
            Ok(()) => {}
            Err(error) if is_converted && is_finite => self.warn(
                check,
                format!("no forces can be computed for these spheres: {error}"),
            ),
            Err(error) => return Err(error.at("file")),
        }
        check.set_unchecked_configuration(configuration)
    }

    fn takes_tilt(&self) -> bool {
        true
    }

    fn run(&self, context: &mut Context) -> Result<()> {
        super::take_over(context)?;
        for finding in self.found.get().into_iter().flatten() {
            context.result(&finding.name, finding.value.clone(), finding.dimension);
        }
        Ok(())
    }
}
