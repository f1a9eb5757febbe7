//! The `pressure` and `energy` observers.

use pb_sim::observe;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::pressure_tensor::TensorSums;
use super::series::{Layout, Series};
use super::wall_pressure::WallSums;
use super::{Moment, Observation, Observer, Sampling, Setup, every};
use crate::engine::Pressures;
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
        ("external_energy_per_sphere", "external forces"),
    ],
};

/// The osmotic pressure, above the reservoir's.
///
/// It writes `pressure.csv`. `pressure` is the sum of the spheres' ideal part N/V,
/// `interaction_pressure` (of the ions and the field, or the Yukawa virial) and `contact_pressure`
/// (of collisions and van der Waals forces). `pressure_tensor.csv` has the six components of the
/// interaction's part, and `interaction_pressure_tensor` their means.
///
/// In a slit that sum is not the force on a wall. `wall_pressure.csv` has that force per area, as
/// `lower_wall_pressure` and `upper_wall_pressure`, with collisions and van der Waals forces.
///
/// ```yaml
/// {type: pressure, every: 10, skip: 200}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Pressure {
    /// The steps between samples.
    #[serde(default = "every::<10>")]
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
        setup: &Setup,
        saved: Option<&State>,
    ) -> Result<Box<dyn Observation>> {
        let saved: Option<Saved> = saved.map(State::get).transpose()?;
        let saved = saved.as_ref();
        Ok(Box::new(PressureSums {
            series: Series::open(&PRESSURE, context, saved.map(|saved| &saved.0))?,
            last: saved.and_then(|saved| saved.1),
            is_recorded: setup.is_recorded,
            walls: (setup.system.cell().is_slit())
                .then(|| WallSums::begin(context, setup, saved.and_then(|saved| saved.2.as_ref())))
                .transpose()?,
            // A run that began without the tensor goes on without it.
            tensor: (saved.is_none_or(|saved| saved.3.is_some()))
                .then(|| TensorSums::begin(context, saved.and_then(|saved| saved.3.as_ref())))
                .transpose()?,
        }))
    }
}

struct PressureSums {
    series: Series,
    last: Option<observe::Pressure>,
    is_recorded: bool,
    walls: Option<WallSums>,
    tensor: Option<TensorSums>,
}

/// The parts of [`PressureSums`], in their order.
#[derive(Serialize, Deserialize)]
struct Saved(
    State,
    Option<observe::Pressure>,
    #[serde(default)] Option<State>,
    #[serde(default)] Option<State>,
);

impl Observation for PressureSums {
    fn sample(&mut self, moment: &Moment) -> Result<()> {
        if let Some(walls) = &mut self.walls {
            walls.sample(moment)?;
        }
        let (state, (model, configuration)) = (moment.state, moment.model());
        let Pressures {
            scalar: (interaction, _),
            tensor,
        } = Pressures::of(model, configuration)?;
        let look = observe::Pressure::new(moment.system, state, interaction, self.last);
        let (time, pressures) = (state.time(), look.parts());
        // Collisions are counted between two looks, so the first is no sample.
        if self.last.replace(look).is_none() && !self.is_recorded {
            return Ok(());
        }
        if let (Some(sums), Some((tensor, _))) = (&mut self.tensor, tensor) {
            sums.push(time, &tensor)?;
        }
        self.series.push(time, &pressures)
    }

    fn save(&self) -> Result<State> {
        let walls = self.walls.as_ref().map(WallSums::save).transpose()?;
        let tensor = self.tensor.as_ref().map(TensorSums::save).transpose()?;
        State::of(&Saved(self.series.save()?, self.last, walls, tensor))
    }

    fn finish(&self, context: &mut Context) -> Result<()> {
        if let Some(only) = self.last.filter(|_| self.series.averages().samples() == 0) {
            context.warn("`pressure` is of one configuration, and leaves out collisions; raise `steps`, or lower `every`");
            for ((name, _), pressure) in PRESSURE.columns.iter().zip(only.parts()) {
                context.result(name, pressure, Dimension::Pressure);
            }
        } else {
            self.series.report(context)?;
        }
        if let Some(tensor) = &self.tensor {
            tensor.finish(context)?;
        }
        (self.walls.as_ref()).map_or(Ok(()), |walls| walls.finish(context))
    }
}

/// The energy per sphere.
///
/// It writes `energy.csv`. `energy` is the Yukawa energy, or the free energy of the field, which
/// includes each sphere's own double layer. `external_energy_per_sphere` is that of all under
/// `external`.
///
/// ```yaml
/// {type: energy, every: 10, skip: 200}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Energy {
    /// The steps between samples.
    #[serde(default = "every::<10>")]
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
