//! The stage `write`.

use std::path::Path;

use pb_files::{AtomStyle, Format, Volume, VolumeFormat};
use pb_sim::analysis::FieldQuantity;
use pb_solve::Medium;
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::text::excerpt;
use crate::units::{Dimension, Length};
use crate::{At, Check, Configuration, Context, Error, Interaction, Result, Stage, require};

/// The default spacing grows until the grid has about this many points.
const DEFAULT_POINTS: f64 = 2e6;
const MAX_POINTS: f64 = 2e8;

/// Writes the spheres or the field to a file, in the format of its extension.
///
/// Spheres go to .xyz, .extxyz, .lammpstrj, .dump, .data, .lmp or .gsd, with the forces if a stage
/// has just computed them. For .dx (OpenDX) and .vtk, the stage solves for the field. With .gz
/// after the extension, the file is compressed.
///
/// ```yaml
/// {type: write, file: final.xyz}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Write {
    /// The file, within the output folder.
    file: String,
    /// The atom style of a LAMMPS data file. The default, `hybrid sphere charge`, holds both radii
    /// and charges; ASE reads `charge` and `full`.
    #[schemars(with = "Option<String>")]
    atom_style: Option<AtomStyle>,
    /// The field: `potential`, `cations`, `anions`, `charge_density`, `liquid`, or `ion_0`, `ion_1`
    /// and so on. By default OpenDX gets the potential, and VTK gets all.
    field: Option<String>,
    /// The largest distance between the points of a field. By default it is a quarter of the smallest
    /// radius, or more in a large box.
    spacing: Option<Length>,
    /// Replaces the pipeline's interaction for the field.
    interaction: Option<Box<dyn Interaction>>,
}

impl Write {
    fn path(&self) -> &Path {
        Path::new(&self.file)
    }

    fn quantities(
        &self,
        format: VolumeFormat,
        medium: &Medium,
    ) -> Result<Vec<(String, FieldQuantity)>> {
        let general = [
            ("potential", FieldQuantity::Potential),
            ("cations", FieldQuantity::Cations),
            ("anions", FieldQuantity::Anions),
            ("charge_density", FieldQuantity::ChargeDensity),
            ("liquid", FieldQuantity::Liquid),
        ];
        let species = medium.electrolyte.valencies().len();
        let ions = (0..species).map(|index| (format!("ion_{index}"), FieldQuantity::Ion(index)));
        let mut all: Vec<_> = general
            .into_iter()
            .map(|(name, quantity)| (name.into(), quantity))
            .chain(ions)
            .collect();
        match (&self.field, format) {
            (Some(field), _) => {
                let names: Vec<_> = all.iter().map(|(name, _)| name.as_str()).collect();
                let message = format!(
                    "`{}` is no field; give one of {}",
                    excerpt(field),
                    names.join(", ")
                );
                all.retain(|(name, _)| name == field);
                require::that("field", !all.is_empty(), message)?;
            }
            (None, VolumeFormat::OpenDx) => all.truncate(1),
            // One kind of cation and one of anion need no fields of their own.
            (None, _) if species <= 2 => all.truncate(general.len()),
            (None, _) => {}
        }
        Ok(all)
    }

    /// The grid, without fields. Its points stand for equal parts of the box.
    fn grid(&self, configuration: &Configuration) -> Result<Volume> {
        let (cell, radii) = (
            configuration.cell,
            configuration.spheres.iter().map(|sphere| sphere.radius),
        );
        let largest = match &self.spacing {
            Some(spacing) => require::positive("spacing", spacing)?,
            None => (radii.reduce(f64::min).unwrap_or(1.0) / 4.0)
                .max((cell.volume() / DEFAULT_POINTS).cbrt()),
        };
        let shape = cell.lengths().map(|side| (side / largest).ceil().max(2.0));
        let points: f64 = shape.iter().product();
        require::that(
            "spacing",
            points <= MAX_POINTS,
            format!(
                "the grid has {points:.1e} points, more than the limit of {MAX_POINTS:e}; give a larger spacing"
            ),
        )?;
        let spacing = [0, 1, 2].map(|axis| cell.lengths()[axis] / shape[axis]);
        let height = if cell.is_slit() {
            spacing[2] / 2.0
        } else {
            0.0
        };
        Ok(Volume::new(
            shape.map(|count| count as usize),
            [0.0, 0.0, height],
            spacing,
        ))
    }

    fn check_field(&self, check: &mut Check, format: VolumeFormat) -> Result<()> {
        (check
            .configuration()?
            .cell
            .require_upright("a file of the field"))
        .at("file")?;
        let model = check.forces_for(self.interaction.as_deref(), pb_force::Need::Field)?;
        let message = "pair forces have no field; give the stage an `interaction` of the type auto";
        require::that("file", model.has_field(), message)?;
        let count = self.quantities(format, check.liquid()?.medium())?.len();
        let points: usize = self.grid(&*check.configuration()?)?.shape.iter().product();
        check
            .memory("the sampled fields", (points * (16 + 4 * count)) as f64)
            .at("spacing")
    }

    fn write_field(&self, context: &mut Context, format: VolumeFormat) -> Result<()> {
        let configuration = context.configuration()?;
        let mut model = context.forces(self.interaction.as_deref())?;
        let view = model.solve_field(configuration)?;
        let mut volume = self.grid(configuration)?;
        let samples = view.on_grid(configuration, &volume);
        for (name, quantity) in self.quantities(format, view.medium)? {
            let values = samples
                .par_iter()
                .map(|&sample| view.value(quantity, sample) as f32);
            volume.fields.push((name, values.collect()));
        }
        let file = context.create(&self.file)?;
        (volume.write(file.path())).map_err(|cause| Error::writing(file.path(), cause))?;
        context.result("grid", volume.shape.to_vec(), Dimension::None);
        Ok(())
    }
}

crate::document!(Stage, "write", Write);

#[typetag::serde(name = "write")]
impl Stage for Write {
    fn check(&self, check: &mut Check) -> Result<()> {
        check.configuration()?;
        check.claim(&self.file).at("file")?;
        let format = Format::from_extension(self.path());
        let message = "this is for LAMMPS data files; remove it, or end `file` in .data";
        require::that(
            "atom_style",
            self.atom_style.is_none() || format == Some(Format::LammpsData),
            message,
        )?;
        if let Some(format) = VolumeFormat::from_extension(self.path()) {
            return self.check_field(check, format);
        }
        let message = format!(
            "the extension names no format; end the name in one of {}, .dx, .vtk",
            Format::EXTENSIONS
        );
        require::that("file", format.is_some(), message)?;
        let keys = [
            ("field", self.field.is_some()),
            ("spacing", self.spacing.is_some()),
            ("interaction", self.interaction.is_some()),
        ];
        keys.into_iter().try_for_each(|(key, given)| {
            require::that(
                key,
                !given,
                "this is for files of fields; remove it, or end `file` in .dx or .vtk",
            )
        })
    }

    fn takes_tilt(&self) -> bool {
        true
    }

    fn run(&self, context: &mut Context) -> Result<()> {
        if let Some(format) = VolumeFormat::from_extension(self.path()) {
            return self.write_field(context, format);
        }
        let file = context.create(&self.file)?;
        let configuration = context.configuration()?;
        let unknown =
            |sphere| configuration.responds(sphere) && configuration.charges[sphere] == 0.0;
        if configuration.forces.is_none() && (0..configuration.spheres.len()).any(unknown) {
            context.warn(format!(
                "{}: charges that follow from the potential are written as 0, since nothing has been solved; put a `forces` stage first",
                self.file
            ));
        }
        let frame = configuration.to_frame();
        match &self.atom_style {
            Some(style) => pb_files::write_data(file.path(), &frame, style),
            None => pb_files::write(file.path(), &frame),
        }
        .map_err(|cause| Error::writing(file.path(), cause))
    }
}
