//! The `pressure` and `energy` observers.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::series::{Layout, Series};
use super::{Moment, Observation, Observer, Sampling, Setup, ten};
use crate::units::Dimension;
use crate::{Context, Result, State};

const PRESSURE: Layout = Layout {
    name: "pressure",
    title: "Osmotic pressure",
    label: "pressure",
    dimension: Dimension::Pressure,
    columns: &[
        ("pressure", "total"),
        ("interaction_pressure", "interaction"),
        ("contact_pressure", "hard core and van der Waals"),
    ],
};

const ENERGY: Layout = Layout {
    name: "energy",
    title: "Energy per sphere",
    label: "energy per sphere",
    dimension: Dimension::Energy,
    columns: &[
        ("energy", "interaction"),
        ("external_energy", "external forces"),
    ],
};

/// The osmotic pressure, above the reservoir's.
///
/// It writes `pressure.csv`. `pressure` is the sum of the spheres' ideal part N/V,
/// `interaction_pressure` (of the ions and the field, or the Yukawa virial) and `contact_pressure`
/// (of collisions and van der Waals forces).
///
/// ```yaml
/// {type: pressure, every: 10, skip: 200}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Pressure {
    /// The steps between samples.
    #[serde(default = "ten")]
    every: u64,
    /// The steps left out at the start.
    #[serde(default)]
    skip: u64,
}

crate::document!(Observer, "pressure", Pressure);

#[typetag::serde(name = "pressure")]
impl Observer for Pressure {
    fn sampling(&self) -> Sampling {
        Sampling::new(self.every, self.skip)
    }

    fn begin(
        &self,
        context: &mut Context,
        _: &Setup,
        saved: Option<&State>,
    ) -> Result<Box<dyn Observation>> {
        let saved: Option<(State, (f64, f64))> = saved.map(State::get).transpose()?;
        let (series, last) = saved.unzip();
        Ok(Box::new(PressureSums {
            series: Series::open(&PRESSURE, context, series.as_ref())?,
            last: last.unwrap_or_default(),
        }))
    }
}

struct PressureSums {
    series: Series,
    /// The time and the virial of collisions at the last sample.
    last: (f64, f64),
}

impl Observation for PressureSums {
    fn sample(&mut self, moment: &Moment) -> Result<()> {
        let (state, (model, configuration)) = (moment.state, moment.model());
        let collisions = match state.time() - self.last.0 {
            0.0 => 0.0,
            interval => (state.contact_virial() - self.last.1) / interval,
        };
        self.last = (state.time(), state.contact_virial());
        let volume = moment.system.cell().volume();
        let contact = (collisions + state.external().virial) / (3.0 * volume);
        let interaction = model.pressure(configuration)?;
        let total = moment.system.count() as f64 / volume + interaction + contact;
        self.series
            .push(state.time(), &[total, interaction, contact])
    }

    fn save(&self) -> Result<State> {
        State::of(&(self.series.save()?, self.last))
    }

    fn finish(&self, context: &mut Context) -> Result<()> {
        self.series.report(context)
    }
}

/// The energy per sphere.
///
/// It writes `energy.csv`. `energy` is the Yukawa energy, or the free energy of the field, which
/// includes each sphere's own double layer. `external_energy` is that of all under `external`.
///
/// ```yaml
/// {type: energy, every: 10, skip: 200}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Energy {
    /// The steps between samples.
    #[serde(default = "ten")]
    every: u64,
    /// The steps left out at the start.
    #[serde(default)]
    skip: u64,
}

crate::document!(Observer, "energy", Energy);

#[typetag::serde(name = "energy")]
impl Observer for Energy {
    fn sampling(&self) -> Sampling {
        Sampling::new(self.every, self.skip)
    }

    fn begin(
        &self,
        context: &mut Context,
        _: &Setup,
        saved: Option<&State>,
    ) -> Result<Box<dyn Observation>> {
        Ok(Box::new(EnergySums(Series::open(&ENERGY, context, saved)?)))
    }
}

struct EnergySums(Series);

impl Observation for EnergySums {
    fn sample(&mut self, moment: &Moment) -> Result<()> {
        let (model, configuration) = moment.model();
        let totals = [
            model.free_energy(configuration)?,
            moment.state.external().energy,
        ];
        let count = moment.system.count() as f64;
        self.0
            .push(moment.state.time(), &totals.map(|total| total / count))
    }

    fn save(&self) -> Result<State> {
        self.0.save()
    }

    fn finish(&self, context: &mut Context) -> Result<()> {
        self.0.report(context)
    }
}
