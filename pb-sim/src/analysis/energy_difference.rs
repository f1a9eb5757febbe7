//! A difference of free energy, which is tiny beside the double layers' own.

use pb_force::Need;
use pb_grid::Vector;
use pb_solve::Accuracy;

use crate::error::positive;
use crate::models::solve_checked;
use crate::{Configuration, ForceModel, Result, Warning};

/// The difference is checked against solves that are so many times less accurate, or else at the
/// second number. A factor of ten takes every method to other grids or tables.
const COARSENING: f64 = 10.0;
const COARSEST: f64 = 0.3;

/// What [`free_energy_difference`] finds, in kT per sphere.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EnergyDifference {
    /// The free energy per sphere of the second configuration, less that of the first.
    pub per_sphere: f64,
    /// A generous estimate of its error. It is zero for a model without grids or tables.
    pub error: f64,
    /// What the solves warned of.
    pub warnings: Vec<Warning>,
}

/// The free energy per sphere of `to` less that of `from`, which may have another cell and another
/// number of spheres. `models` makes a model for any accuracy.
///
/// Most of the error of each energy is common to both, so the difference itself is compared: with
/// that on the coarser grids of the same solves, and with that of less accurate solves. A model
/// that chooses its method is made to solve for the field.
///
/// ```
/// use pb_sim::analysis::free_energy_difference;
/// use pb_sim::pb_grid::Lattice;
/// use pb_sim::pb_solve::Accuracy;
/// use pb_sim::{Configuration, Ions, Liquid, models};
///
/// let liquid = Liquid::new(0.012, Ions::Kappa(1.5))?;
/// let fcc = Configuration::crystal(Lattice::Fcc, [1; 3], 0.1, 1.0, 600.0)?;
/// let simple = Configuration::crystal(Lattice::Sc, [1; 3], 0.1, 1.0, 600.0)?;
/// let spectral = |accuracy| models::spectral(&liquid, accuracy);
/// let found = free_energy_difference(spectral, Accuracy::new(1e-3, 1.0)?, &fcc, &simple)?;
/// assert!(found.per_sphere > found.error);
/// # Ok::<(), pb_sim::Error>(())
/// ```
pub fn free_energy_difference(
    models: impl Fn(Accuracy) -> Result<Box<dyn ForceModel>>,
    accuracy: Accuracy,
    from: &Configuration,
    to: &Configuration,
) -> Result<EnergyDifference> {
    let mut warnings = Vec::new();
    // The energy per sphere, and that on the coarser grids.
    let mut solve = |configuration: &Configuration, asked: Accuracy| -> Result<[f64; 2]> {
        let count = positive("the number of spheres", configuration.spheres.len() as f64)?;
        configuration.check()?;
        let mut model = models(asked)?;
        model.expect(if model.has_field() {
            Need::Field
        } else {
            Need::Thermodynamics
        });
        let mut forces = vec![Vector::zeros(); configuration.spheres.len()];
        let report = solve_checked(&mut *model, configuration, &mut forces, None)?;
        let (energy, mut coarser) = (model.free_energy(configuration)?, None);
        if asked == accuracy {
            coarser = model.coarser_free_energy(configuration)?;
            for warning in report.warnings.iter().map(|words| Warning::of(words)) {
                if !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
        }
        Ok([energy, coarser.unwrap_or(energy)].map(|energy| energy / count))
    };
    let mut difference = |asked: Accuracy| -> Result<[f64; 2]> {
        let (from, to) = (solve(from, asked)?, solve(to, asked)?);
        Ok([to[0] - from[0], to[1] - from[1]])
    };
    let [per_sphere, on_coarser_grids] = difference(accuracy)?;
    let rough = Accuracy::new(
        (COARSENING * accuracy.relative).min(COARSEST),
        accuracy.force_floor,
    )?;
    let [less_accurate, _] = difference(rough)?;
    Ok(EnergyDifference {
        per_sphere,
        error: (per_sphere - on_coarser_grids).abs() + (per_sphere - less_accurate).abs(),
        warnings,
    })
}
