//! A force model with its spheres.

use pbbd_cli::pb_force::Need;
use pbbd_cli::pb_grid::Vector;
use pbbd_cli::pb_sim::analysis::FieldView;
use pbbd_cli::pb_sim::{Warning, models};
use pbbd_cli::{At, Configuration, Error, ForceModel, Prepared, Result, serde_json};
use pyo3::prelude::*;

use crate::convert::{self, Arrays, Scales};
use crate::worker::{Shared, perform};

struct Parts {
    model: Box<dyn ForceModel>,
    configuration: Configuration,
    /// Those not yet told.
    warnings: Vec<String>,
}

impl Parts {
    fn place(&mut self, prepared: &Prepared) -> Result<()> {
        let configuration = prepared.configuration()?;
        (models::check_tilt(&*self.model, configuration))
            .and_then(|()| self.model.plan(configuration))
            .map_err(Error::into_input)?;
        self.configuration = configuration.clone();
        self.warnings.extend_from_slice(prepared.warnings());
        Ok(())
    }

    fn move_to(&mut self, positions: &[Vector]) -> Result<()> {
        if positions.len() != self.configuration.spheres.len() {
            return Err(Error::input("the number of spheres has changed"));
        }
        self.configuration.move_to(positions);
        self.configuration.check().map_err(Error::into_input)
    }
}

/// Each solve starts from the last. The other methods ask about the last solve.
#[pyclass(frozen, module = "pbbd._native")]
pub struct Model {
    parts: Shared<Parts>,
    #[pyo3(get)]
    scales: Scales,
}

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python<'_>, json: String) -> PyResult<Self> {
        perform(py, move || {
            let prepared = Prepared::new(convert::settings(&json)?)?;
            let mut parts = Parts {
                model: prepared.force_model()?,
                configuration: prepared.configuration()?.clone(),
                warnings: Vec::new(),
            };
            parts.model.expect(Need::Thermodynamics);
            parts.place(&prepared)?;
            Ok(Self {
                parts: Shared::new(parts),
                scales: convert::scales(prepared.units()),
            })
        })
    }

    /// Takes the box and the spheres of other settings, with the same medium and interaction.
    fn place(&self, py: Python<'_>, json: String) -> PyResult<()> {
        self.parts.with(py, move |parts| {
            parts.place(&Prepared::new(convert::settings(&json)?)?)
        })
    }

    /// The forces, the method that gave them and the warnings, perhaps at new `positions`.
    fn solve(
        &self,
        py: Python<'_>,
        positions: Option<&[u8]>,
    ) -> PyResult<(Vec<u8>, &'static str, Vec<String>)> {
        let positions = positions.map(convert::vectors);
        self.parts.with(py, move |parts| {
            if let Some(positions) = positions {
                parts.move_to(&positions).at("positions")?;
            }
            let (model, configuration) = (&mut *parts.model, &parts.configuration);
            let mut forces = vec![Vector::zeros(); configuration.spheres.len()];
            let report = models::solve_checked(model, configuration, &mut forces, None)?;
            let advice = |words: &String| Prepared::advise(&Warning::of(words));
            let mut warnings = std::mem::take(&mut parts.warnings);
            warnings.extend(report.warnings.iter().map(advice));
            Ok((convert::vector_bytes(&forces), report.method, warnings))
        })
    }

    fn spheres(&self, py: Python<'_>) -> PyResult<Arrays> {
        self.ask(py, |model, configuration| {
            let mut solved = configuration.clone();
            solved.charges = model.charges(configuration)?;
            Ok(convert::arrays(&solved))
        })
    }

    fn free_energy(&self, py: Python<'_>) -> PyResult<f64> {
        self.ask(py, |model, spheres| model.free_energy(spheres))
    }

    fn pressure(&self, py: Python<'_>) -> PyResult<(f64, Option<f64>)> {
        self.ask(py, |model, spheres| model.pressure_with_error(spheres))
    }

    fn pressure_tensor(&self, py: Python<'_>) -> PyResult<Option<(Vec<u8>, Option<f64>)>> {
        self.ask(py, |model, spheres| {
            let found = model.pressure_tensor(spheres)?;
            Ok(found.map(|(tensor, error)| (convert::bytes(&tensor.transpose()), error)))
        })
    }

    fn wall_pressures(&self, py: Python<'_>) -> PyResult<Option<(f64, f64)>> {
        self.ask(py, |model, spheres| {
            Ok(model.wall_pressures(spheres)?.map(Into::into))
        })
    }

    /// The model's further results, as a JSON list.
    fn findings(&self, py: Python<'_>) -> PyResult<String> {
        self.ask(py, |model, spheres| {
            serde_json::to_string(&model.findings(spheres)?).map_err(Error::failure)
        })
    }

    fn potential(&self, py: Python<'_>, points: &[u8]) -> PyResult<Vec<u8>> {
        let points = convert::vectors(points);
        self.ask(py, move |model, _| potential(model, &points))
    }
}

impl Model {
    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        question: impl FnOnce(&dyn ForceModel, &Configuration) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        (self.parts).with(py, |parts| question(&*parts.model, &parts.configuration))
    }
}

/// The free energy per sphere of the settings `to` less that of `from`, its error, and the warnings.
#[pyfunction]
pub fn free_energy_difference(
    py: Python<'_>,
    from: String,
    to: String,
) -> PyResult<(f64, f64, Vec<String>)> {
    perform(py, move || {
        let [from, to] = [from, to].map(|json| Prepared::new(convert::settings(&json)?));
        let found = from?.free_energy_difference(to?.configuration()?)?;
        let warnings = found.warnings.iter().map(Prepared::advise).collect();
        Ok((found.per_sphere, found.error, warnings))
    })
}

/// ψ of the last solve at `points`, with the zero that the stages use.
fn potential(model: &dyn ForceModel, points: &[Vector]) -> Result<Vec<u8>> {
    if !model.has_field() {
        return Err(Error::input(
            "this `interaction` solves for no potential; use `auto`, `spectral` or `overset`",
        ));
    }
    let view = FieldView::of(model)?;
    let mut values = view.potentials(points);
    values.iter_mut().for_each(|value| *value -= view.zero);
    Ok(convert::bytes(&values))
}
