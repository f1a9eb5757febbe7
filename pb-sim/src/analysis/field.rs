//! The potential and the ions at points.

use pb_files::Volume;
use pb_force::Renormalization;
use pb_grid::{CellList, Vector};
use pb_solve::{Boundary, Field, Medium};
use rayon::prelude::*;

use crate::{Cause, Configuration, ForceModel, Liquid, Result};

/// The number per a³ of the ions with the index `species`, where ψ is `potential`.
pub fn ion_density(medium: &Medium, species: usize, potential: f64) -> f64 {
    medium.electrolyte.density(species, potential) / medium.coupling()
}

/// What can be sampled. Densities are per a³, and zero inside a sphere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FieldQuantity {
    /// ψ above its [zero](FieldView::zero).
    Potential,
    /// All positive ions.
    Cations,
    /// All negative ions.
    Anions,
    /// The ions' net charge.
    ChargeDensity,
    /// 1 in the liquid, and 0 inside a sphere.
    Liquid,
    /// The ions with this index.
    Ion(usize),
}

/// The field of a model's last solve.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct FieldView<'a> {
    /// The potential.
    pub field: &'a dyn Field,
    /// The medium that it solves.
    pub medium: &'a Medium,
    /// The potential to show as zero. Without salt only differences of ψ have a meaning, and this
    /// is its mean.
    pub zero: f64,
}

impl<'a> FieldView<'a> {
    /// The field that `model` has solved for.
    pub fn of(model: &'a dyn ForceModel) -> Result<Self> {
        let (field, medium) = model.field().ok_or(Cause::NoField)?;
        let mean = || field.integrate(&|potential| potential) / field.integrate(&|_| 1.0);
        Ok(Self {
            field,
            medium,
            zero: medium.kappa().map_or_else(mean, |_| 0.0),
        })
    }

    /// ψ at `places`, and NaN inside a solid. The `zero` is not taken off.
    pub fn potentials(&self, places: &[Vector]) -> Vec<f64> {
        let field = self.field;
        let potential = |&place: &Vector| field.sample(place).map_or(f64::NAN, |s| s.potential);
        places.par_iter().map(potential).collect()
    }

    /// The `quantity` at one of the [grid's points](Self::on_grid).
    pub fn value(&self, quantity: FieldQuantity, (potential, in_liquid): (f64, bool)) -> f64 {
        let density = |species| ion_density(self.medium, species, potential);
        let ions = self.medium.electrolyte.valencies().iter().enumerate();
        let of_sign = |sign: f64| {
            ions.clone()
                .filter(|ion| ion.1 * sign > 0.0)
                .map(|ion| density(ion.0))
                .sum()
        };
        match quantity {
            FieldQuantity::Potential => potential - self.zero,
            _ if !in_liquid => 0.0,
            FieldQuantity::Liquid => 1.0,
            FieldQuantity::Ion(species) => density(species),
            FieldQuantity::Cations => of_sign(1.0),
            FieldQuantity::Anions => of_sign(-1.0),
            FieldQuantity::ChargeDensity => ions
                .clone()
                .map(|(species, valency)| valency * density(species))
                .sum(),
        }
    }

    /// The potential at each point of `grid`, and whether the point is in the liquid.
    ///
    /// Viewers need a number everywhere, so a point inside a sphere gets its mean surface potential.
    pub fn on_grid(&self, configuration: &Configuration, grid: &Volume) -> Vec<(f64, bool)> {
        let (field, spheres) = (self.field, &configuration.spheres);
        let mean_potential = |index| {
            let (mut sum, mut area) = (0.0, 0.0);
            field.boundary(Boundary::Sphere(index), &mut |element| {
                sum += element.area * element.field.potential;
                area += element.area;
            });
            sum / area
        };
        let inside: Vec<f64> = (0..spheres.len()).map(mean_potential).collect();
        let reach = 1.01
            * spheres
                .iter()
                .map(|sphere| sphere.radius)
                .fold(0.0, f64::max);
        let centres = CellList::new(&configuration.cell, configuration.positions(), reach);
        let [nx, ny, nz] = grid.shape;
        let sample_at = |point: usize| {
            let indices = [point / (ny * nz), point / nz % ny, point % nz];
            let place = Vector::from_fn(|axis, _| {
                grid.origin[axis] + indices[axis] as f64 * grid.spacing[axis]
            });
            if let Some(sample) = field.sample(place) {
                return (sample.potential, true);
            }
            let (mut least, mut potential) = (f64::INFINITY, 0.0);
            centres.for_each_within(place, reach, |found| {
                let height = found.offset.norm() - spheres[found.index].radius;
                if height < least {
                    (least, potential) = (height, inside[found.index]);
                }
            });
            (potential, false)
        };
        (0..nx * ny * nz).into_par_iter().map(sample_at).collect()
    }
}

/// The cell model's ψ at each of `places` that lies in the cell of its nearest sphere, and NaN
/// elsewhere.
pub fn cell_potentials(
    liquid: &Liquid,
    configuration: &Configuration,
    places: &[Vector],
) -> Result<Vec<f64>> {
    let cells = Renormalization::new(&liquid.problem(configuration)?, liquid.is_closed())?;
    let spheres = &configuration.spheres;
    let radii = (0..spheres.len()).filter_map(|index| Some(cells.cell_model(index)?.cell_radius()));
    let range = radii.fold(0.0, f64::max);
    let list = CellList::new(&configuration.cell, configuration.positions(), range);
    let potential = |&place: &Vector| {
        let mut nearest = (f64::INFINITY, f64::NAN);
        list.for_each_within(place, range, |other| {
            let (r, radius) = (other.offset.norm(), spheres[other.index].radius);
            if let Some(cell) = cells
                .cell_model(other.index)
                .filter(|_| r - radius < nearest.0)
            {
                let inside = (radius..=cell.cell_radius()).contains(&r);
                nearest = (
                    r - radius,
                    if inside { cell.potential(r) } else { f64::NAN },
                );
            }
        });
        nearest.1
    };
    Ok(places.iter().map(potential).collect())
}
