//! Brownian dynamics, step by step.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use pbbd_cli::{Prepared, Stop, pb_sim};
use pyo3::prelude::*;

use crate::convert::{self, Arrays, Scales, exception};
use crate::worker::{Shared, perform};

/// The unwrapped positions, the forces, the steps, the time and the length of a step.
type State = (Vec<u8>, Vec<u8>, u64, f64, f64);

#[pyclass(frozen, module = "pbbd._native")]
pub struct Simulation {
    simulation: Shared<pb_sim::Simulation>,
    #[pyo3(get)]
    scales: Scales,
    /// Those of the settings and of the first solve.
    #[pyo3(get)]
    first_warnings: Vec<String>,
}

fn warnings(simulation: &pb_sim::Simulation) -> impl Iterator<Item = String> {
    simulation.warnings().iter().map(Prepared::advise)
}

#[pymethods]
impl Simulation {
    #[new]
    fn new(py: Python<'_>, json: String) -> PyResult<Self> {
        perform(py, move || {
            let prepared = Prepared::new(convert::settings(&json)?)?;
            let simulation = prepared.simulation()?;
            let of_settings = prepared.warnings().iter().cloned();
            Ok(Self {
                first_warnings: of_settings.chain(warnings(&simulation)).collect(),
                simulation: Shared::new(simulation),
                scales: convert::scales(prepared.units()),
            })
        })
    }

    /// Takes `steps`, or stops after a whole step on Ctrl-C. Gives the solves' warnings so far, and
    /// the verdict on the length of the steps.
    fn run(
        &self,
        steps: u64,
        listener: &Bound<'_, PyAny>,
    ) -> PyResult<(Vec<String>, Option<String>)> {
        let (py, stop, done) = (listener.py(), Stop::default(), Arc::new(AtomicU64::new(0)));
        let (its_stop, its_count) = (stop.clone(), done.clone());
        let mut task = self.simulation.start(py, move |simulation| {
            for _ in (0..steps).take_while(|_| !its_stop.requested()) {
                simulation.step()?;
                its_count.fetch_add(1, Relaxed);
            }
            let verdict = simulation.step_warning().map(|words| words.to_string());
            Ok((warnings(simulation).collect(), verdict))
        })?;
        let show = || {
            let progress = ("brownian", done.load(Relaxed), steps);
            listener.call_method1("advance", progress).map(drop)
        };
        let outcome = task.wait(py, show).inspect_err(|_| stop.request())?;
        show()?;
        outcome.map_err(exception)
    }

    fn spheres(&self, py: Python<'_>) -> PyResult<Arrays> {
        self.simulation.with(py, |simulation| {
            let mut configuration = simulation.configuration()?;
            // A step that failed has left the solver at its trial positions.
            let state = simulation.state();
            configuration.move_to(state.positions());
            configuration.forces = Some(state.forces().to_vec());
            Ok(convert::arrays(&configuration))
        })
    }

    fn state(&self, py: Python<'_>) -> PyResult<State> {
        self.simulation.with(py, |simulation| {
            let state = simulation.state();
            let [positions, forces] =
                [state.positions(), state.forces()].map(convert::vector_bytes);
            Ok((positions, forces, state.steps(), state.time(), state.dt()))
        })
    }

    fn free_energy(&self, py: Python<'_>) -> PyResult<f64> {
        (self.simulation).with(py, |simulation| simulation.free_energy())
    }

    fn save(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        self.simulation.with(py, |simulation| simulation.save())
    }

    fn restore(&self, py: Python<'_>, saved: Vec<u8>) -> PyResult<()> {
        self.simulation.with(py, move |simulation| {
            // The pipeline's words for this speak of `--resume`.
            (simulation.restore(&saved)).map_err(pbbd_cli::Error::input)
        })
    }
}
