//! Yukawa parameters from the cell model.

use std::collections::HashMap;
use std::sync::Arc;

use pb_solve::pair::Body;
use pb_solve::{CellModel, Problem, Signature, SolveError, Surface};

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
            let key = Signature::new(Some(sphere.radius), surface.as_ref());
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

    /// The surface potential that gives a wall's far field in the linear equation, above the
    /// potential between the spheres. That is taken from the edge of the first sphere's cell.
    pub fn effective_wall_potential(&self, wall: &Arc<dyn Surface>) -> Result<f64, SolveError> {
        self.cells.iter().flatten().next().map_or(Ok(0.0), |cell| {
            let body = Body::in_ambient(cell.medium(), wall.clone(), None, cell.edge_potential())?;
            Ok(body.effective_potential())
        })
    }

    fn each(&self, value: fn(&CellModel) -> f64) -> Vec<f64> {
        (self
            .cells
            .iter()
            .map(|cell| cell.as_deref().map_or(0.0, value)))
        .collect()
    }
}
