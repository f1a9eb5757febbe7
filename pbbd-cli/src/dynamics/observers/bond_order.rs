//! The `bond-order` observer.

use bd_integrate::observe;
use pb_grid::PairSearch;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::series::{Layout, Series};
use super::{Moment, Needs, Observation, Observer, Sampling, Setup, every};
use crate::units::{Dimension, Length};
use crate::{At, Check, Context, Result, State, require};

/// Between the shells of fcc (1.12, 1.59), of bcc (1.26, 1.78) and of sc (1, 1.41), in mean distances.
const BOND_CUTOFF: f64 = 1.38;

const BOND_ORDER: Layout = Layout {
    name: "bond_order",
    title: "Bond-orientational order",
    label: "Q6",
    dimension: Dimension::None,
    columns: &[("q6", "global Q6"), ("local_q6", "mean local q6")],
};

/// Steinhardt's Q6, which tells a crystal from a fluid.
///
/// It writes `bond_order.csv`. `q6` is over all bonds of the box: 0.575 for perfect fcc, 0.511 for
/// bcc, and near zero in a fluid. `local_q6` is over one sphere's bonds, averaged over the spheres.
///
/// ```yaml
/// {type: bond-order, every: 10}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct BondOrder {
    /// The steps between samples.
    #[serde(default = "every::<10>")]
    every: u64,
    /// The steps left out at the start.
    #[serde(default)]
    skip: u64,
    /// Spheres whose centres are closer are bonded. The default, 1.38 mean distances, gives 12
    /// neighbours in fcc and 14 in bcc.
    cutoff: Option<Length>,
}

impl BondOrder {
    fn cutoff(&self, setup: &Setup) -> f64 {
        (self.cutoff.as_ref()).map_or(BOND_CUTOFF * setup.system.mean_distance(), Length::get)
    }
}

crate::document!(Observer, "bond-order", BondOrder);

#[typetag::serde(name = "bond-order")]
impl Observer for BondOrder {
    fn sampling(&self) -> Sampling {
        Sampling::new(self.every, self.skip)
    }

    fn needs(&self) -> Needs {
        Needs::Positions
    }

    fn check(&self, _: &mut Check, setup: &Setup) -> Result<()> {
        let cutoff = require::positive("cutoff", self.cutoff(setup))?;
        PairSearch::check(setup.system.cell(), setup.system.count(), cutoff).at("cutoff")
    }

    fn begin(
        &self,
        context: &mut Context,
        setup: &Setup,
        saved: Option<&State>,
    ) -> Result<Box<dyn Observation>> {
        Ok(Box::new(Bonds {
            series: Series::open(&BOND_ORDER, context, saved)?,
            cutoff: self.cutoff(setup),
        }))
    }
}

struct Bonds {
    series: Series,
    cutoff: f64,
}

impl Observation for Bonds {
    fn sample(&mut self, moment: &Moment) -> Result<()> {
        let order = observe::bond_order(moment.system, moment.state.positions(), self.cutoff)?;
        self.series
            .push(moment.state.time(), &[order.global, order.local])
    }

    fn save(&self) -> Result<State> {
        self.series.save()
    }

    fn finish(&self, context: &mut Context) -> Result<()> {
        self.series.report(context)
    }
}
