//! What the `pressure` observer adds in a slit: the force on each wall.

use pb_sim::observe::WallPressure;

use super::series::{Layout, Series};
use super::{Moment, Observation, Setup};
use crate::units::Dimension;
use crate::{Context, Result, State};

const WALLS: Layout = Layout {
    name: "wall_pressure",
    title: "Force on each wall per area",
    label: "pressure",
    dimension: Dimension::Pressure,
    columns: &[
        ("lower_wall_pressure", "lower wall"),
        ("upper_wall_pressure", "upper wall"),
    ],
};

pub(super) struct WallSums {
    series: Series,
    last: Option<WallPressure>,
    is_recorded: bool,
}

impl WallSums {
    pub fn begin(context: &mut Context, setup: &Setup, saved: Option<&State>) -> Result<Self> {
        let saved: Option<(State, Option<WallPressure>)> = saved.map(State::get).transpose()?;
        let (series, last) = saved.unzip();
        Ok(Self {
            series: Series::open(&WALLS, context, series.as_ref())?,
            last: last.flatten(),
            is_recorded: setup.is_recorded,
        })
    }
}

impl Observation for WallSums {
    fn sample(&mut self, moment: &Moment) -> Result<()> {
        let (state, (model, configuration)) = (moment.state, moment.model());
        let Some(interaction) = model.wall_pressures(configuration)? else {
            return Ok(());
        };
        let look = WallPressure::new(moment.system, state, interaction, self.last);
        let (time, pressures) = (state.time(), look.parts());
        // Collisions are counted between two looks, so the first is no sample.
        match self.last.replace(look) {
            None if !self.is_recorded => Ok(()),
            _ => self.series.push(time, &pressures),
        }
    }

    fn save(&self) -> Result<State> {
        State::of(&(self.series.save()?, self.last))
    }

    fn finish(&self, context: &mut Context) -> Result<()> {
        if self.series.averages().samples() > 0 {
            return self.series.report(context);
        }
        let pressures = self.last.iter().flat_map(|only| only.parts());
        for ((name, _), pressure) in WALLS.columns.iter().zip(pressures) {
            context.result(name, pressure, Dimension::Pressure);
        }
        Ok(())
    }
}
