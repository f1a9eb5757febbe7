//! Yukawa parameters from the cell model.

use std::collections::HashMap;
use std::sync::Arc;

use pb_solve::surface::Condition;
use pb_solve::{CellModel, Problem, SolveError};

/// The cell model of every sphere of a problem, each at the volume fraction of the whole box.
///
/// For equal spheres this is the prescription of Alexander and co-workers. For a mixture it is a
/// rough one, since the cells' edges are not at one potential.
#[derive(Clone, Debug)]
pub struct Renormalization {
    /// `None` for an uncharged sphere without salt, whose cell is empty.
    cells: Vec<Option<Arc<CellModel>>>,
    kappa: f64,
}

impl Renormalization {
    /// Solves one cell for each kind of sphere. In a `closed` box each holds its share of the salt.
    pub fn new(problem: &Problem, closed: bool) -> Result<Self, SolveError> {
        problem.check()?;
        let medium = &problem.medium;
        let filled: f64 = problem.spheres.iter().map(|s| s.radius.powi(3)).sum();
        let fraction = 4.0 / 3.0 * std::f64::consts::PI * filled / problem.cell.volume();
        let solve = if closed {
            CellModel::solve_closed
        } else {
            CellModel::solve
        };

        let (mut known, mut cells, mut screening) = (HashMap::new(), Vec::new(), 0.0);
        for (sphere, surface) in problem.spheres.iter().zip(&problem.surfaces) {
            if surface.fixed_density() == Some(0.0) && medium.kappa().is_none() {
                cells.push(None);
                continue;
            }
            let law = [0.0, 1.0].map(|potential| match surface.condition(potential) {
                Condition::Charge { density, slope } => [density, slope].map(f64::to_bits),
                Condition::Potential(held) => [held, f64::INFINITY].map(f64::to_bits),
            });
            let key = (sphere.radius.to_bits(), law);
            let cell: Arc<CellModel> = match known.get(&key) {
                Some(cell) => Arc::clone(cell),
                None => Arc::new(solve(medium, surface.as_ref(), sphere.radius, fraction)?),
            };
            screening += cell.effective_kappa().powi(2) * sphere.radius.powi(3) / filled;
            known.insert(key, cell.clone());
            cells.push(Some(cell));
        }
        let kappa = match cells.is_empty() {
            true => medium.kappa().unwrap_or(0.0),
            false => screening.sqrt(),
        };
        Ok(Self { cells, kappa })
    }

    /// κ_eff: the root of the mean of the cells' k², by volume.
    pub fn effective_kappa(&self) -> f64 {
        self.kappa
    }

    /// Z_eff of each sphere.
    pub fn effective_charges(&self) -> Vec<f64> {
        self.each(CellModel::effective_charge)
    }

    /// The bare charge of each sphere in its cell.
    pub fn charges(&self) -> Vec<f64> {
        self.each(CellModel::charge)
    }

    /// The cell of one sphere, unless that holds no ions.
    pub fn cell_model(&self, sphere: usize) -> Option<&CellModel> {
        self.cells.get(sphere)?.as_deref()
    }

    fn each(&self, value: fn(&CellModel) -> f64) -> Vec<f64> {
        (self
            .cells
            .iter()
            .map(|cell| cell.as_deref().map_or(0.0, value)))
        .collect()
    }
}
