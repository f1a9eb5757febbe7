//! One rank's share of a box that LAMMPS moves.

use std::sync::mpsc::{self, RecvTimeoutError};

use pbbd_cli::pb_force::{Need, Sum};
use pbbd_cli::pb_grid::{SimulationBox, Vector};
use pbbd_cli::pb_sim::{self, Atoms, Warning};
use pbbd_cli::pb_solve::{Region, SolveError};
use pbbd_cli::{Error, Prepared, Result};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::convert::{self, exception};
use crate::worker::{Shared, TICK, perform};

/// What `pbbd.lammps` reads from LAMMPS. The types count from 1.
#[derive(FromPyObject)]
pub struct Arrays {
    edges: [[f64; 3]; 3],
    is_slit: bool,
    corner: [f64; 3],
    lower: [f64; 3],
    upper: [f64; 3],
    own: usize,
    ids: PyBackedBytes,
    types: PyBackedBytes,
    positions: PyBackedBytes,
    radii: Option<PyBackedBytes>,
    charges: Option<PyBackedBytes>,
}

fn words<T, const N: usize>(bytes: &[u8], read: impl Fn([u8; N]) -> T) -> Vec<T> {
    bytes.as_chunks().0.iter().copied().map(read).collect()
}

impl Arrays {
    fn with_atoms<T>(&self, work: impl FnOnce(&Atoms) -> Result<T>) -> Result<T> {
        let cell = SimulationBox::tilted(self.edges)?;
        let cell = if self.is_slit {
            cell.require_upright("a slit")?;
            SimulationBox::slit(cell.lengths())?
        } else {
            cell
        };
        let mut positions = convert::vectors(&self.positions);
        (positions.iter_mut()).for_each(|position| *position -= Vector::from(self.corner));
        let ids = words(&self.ids, u64::from_ne_bytes);
        let types = words(&self.types, |word| {
            u32::from_ne_bytes(word).wrapping_sub(1) as usize
        });
        let [radii, charges] = [&self.radii, &self.charges]
            .map(|list| Some(words(list.as_ref()?, f64::from_ne_bytes)));
        let place = (cell, Region::new(self.lower, self.upper)?);
        let mut atoms = Atoms::new(place, self.own, &ids, &positions, &types);
        (atoms.radii, atoms.charges) = (radii.as_deref(), charges.as_deref());
        work(&atoms)
    }
}

/// The forces, the pressure tensor, the method, its iterations and its warnings.
type Solved = (Vec<u8>, Option<Vec<u8>>, &'static str, usize, Vec<String>);

#[pyclass(frozen, module = "pbbd._native")]
pub struct Subdomain {
    inner: Shared<pb_sim::Subdomain>,
    #[pyo3(get)]
    first_warnings: Vec<String>,
}

#[pymethods]
impl Subdomain {
    /// The settings place one sphere of each type.
    #[new]
    fn new(py: Python<'_>, json: String) -> PyResult<Self> {
        perform(py, move || {
            let prepared = Prepared::new(convert::settings(&json)?)?;
            let (model, pattern) = (prepared.force_model()?, prepared.configuration()?.clone());
            Ok(Self {
                inner: Shared::new(pb_sim::Subdomain::new(model, prepared.liquid()?, pattern)?),
                first_warnings: prepared.warnings().to_vec(),
            })
        })
    }

    /// How far this rank's ghosts should reach.
    fn prepare(&self, arrays: Arrays, sum: &Bound<'_, PyAny>) -> PyResult<f64> {
        self.together(sum, move |inner, sum| {
            (arrays.with_atoms(|atoms| inner.prepare(atoms, sum))).map_err(Error::into_input)
        })
    }

    fn solve(
        &self,
        arrays: Arrays,
        reach: f64,
        stiffness: f64,
        with_tensor: bool,
        sum: &Bound<'_, PyAny>,
    ) -> PyResult<Solved> {
        self.together(sum, move |inner, sum| {
            let need = if with_tensor { Need::Thermodynamics } else { Need::Forces };
            let mut forces = vec![Vector::zeros(); arrays.own];
            let (report, tensor) = (arrays.with_atoms(|atoms| inner.solve(atoms, [reach, stiffness], need, &mut forces, sum)))
                .map_err(|error| {
                    error.reworded(|cause| match cause {
                        pb_sim::Cause::Solve(SolveError::Shallow { needed, given }) => Some(format!(
                            "the forces depend on atoms up to {needed:.3} beyond a rank's own, and its ghosts reach {given:.3}; attach again with a larger `cutoff`"
                        )),
                        _ => None,
                    })
                })?;
            let advice = |words: &String| Prepared::advise(&Warning::of(words));
            Ok((
                convert::vector_bytes(&forces),
                tensor.map(|tensor| convert::bytes(&tensor)),
                report.method,
                report.iterations,
                report.warnings.iter().map(advice).collect(),
            ))
        })
    }

    /// The depth of the surroundings, and the spheres of the last field with those.
    fn extent(&self, py: Python<'_>) -> PyResult<(Option<f64>, usize)> {
        (self.inner).with(py, |inner| {
            Ok((inner.block().depth(), inner.block().solved_spheres()))
        })
    }

    /// The error of each audit at which the potential was in use.
    fn audits(&self, py: Python<'_>) -> PyResult<Vec<f64>> {
        self.inner.with(py, |inner| {
            let in_use = inner.audits().iter().filter(|audit| audit.was_in_use);
            Ok(in_use.map(|audit| audit.error).collect())
        })
    }
}

impl Subdomain {
    /// Does `work` on other threads, and its sums over the ranks on this one, which alone may call MPI.
    fn together<T: Send + 'static>(
        &self,
        sum: &Bound<'_, PyAny>,
        work: impl FnOnce(&mut pb_sim::Subdomain, Sum) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (py, (ask, mut questions)) = (sum.py(), mpsc::channel::<Vec<f64>>());
        let (answer, answers) = mpsc::channel::<Vec<f64>>();
        let mut task = self.inner.start(py, move |inner| {
            work(inner, &mut |numbers| {
                let sums = ask
                    .send(numbers.to_vec())
                    .ok()
                    .and_then(|()| answers.recv().ok());
                // Nobody waits for the result of work that was left.
                let sums = sums.filter(|sums| sums.len() == numbers.len());
                numbers.copy_from_slice(&sums.ok_or(SolveError::BadState)?);
                Ok(())
            })
        })?;
        loop {
            let questions = &mut questions;
            match py.detach(move || questions.recv_timeout(TICK)) {
                Ok(numbers) => drop(answer.send(sum.call1((numbers,))?.extract()?)),
                Err(RecvTimeoutError::Timeout) => py.check_signals()?,
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        task.wait(py, || Ok(()))?.map_err(exception)
    }
}
