//! The `hexatic-order` observer.

use bd_integrate::observe;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::series::{Layout, Series};
use super::{Moment, Needs, Observation, Observer, Sampling, Setup, every};
use crate::units::{Dimension, Length};
use crate::{At, Check, Context, Result, State};

/// Half-way between the first two shells of a triangular lattice, at 1 and √3 spacings.
const BOND_CUTOFF: f64 = 1.37;

const LAYOUT: Layout = Layout {
    name: "hexatic_order",
    title: "Sixfold order in the plane",
    label: "ψ₆",
    dimension: Dimension::None,
    columns: &[("psi6", "global |⟨ψ₆⟩|"), ("local_psi6", "local ⟨|ψ₆|⟩")],
};

/// The sixfold bond order ψ₆ of a monolayer, seen along z.
///
/// It writes `hexatic_order.csv`. A sphere's ψ₆ is the mean of exp(6iθ) over its bonds. `psi6` is the
/// magnitude of the mean over the spheres: 1 for a triangular lattice, and near zero in a fluid.
/// `local_psi6` is the mean of the magnitudes.
///
/// ```yaml
/// {type: hexatic-order, every: 10}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct HexaticOrder {
    /// The steps between samples.
    #[serde(default = "every::<10>")]
    every: u64,
    /// The steps left out at the start.
    #[serde(default)]
    skip: u64,
    /// Spheres whose centres are closer in the plane are bonded. The default is 1.37 times the
    /// spacing of a triangular lattice of all the spheres.
    cutoff: Option<Length>,
}

impl HexaticOrder {
    fn cutoff(&self, setup: &Setup) -> f64 {
        let default = BOND_CUTOFF * observe::triangular_spacing(setup.system);
        self.cutoff.as_ref().map_or(default, Length::get)
    }
}

crate::document!(Observer, "hexatic-order", HexaticOrder);

#[typetag::serde(name = "hexatic-order")]
impl Observer for HexaticOrder {
    fn sampling(&self) -> Sampling {
        Sampling::new(self.every, self.skip)
    }

    fn needs(&self) -> Needs {
        Needs::Positions
    }

    fn check(&self, check: &mut Check, setup: &Setup) -> Result<()> {
        if !setup.system.cell().is_slit() {
            check.warn("`hexatic-order` projects all spheres onto the xy plane, which suits only a monolayer; in the bulk use `bond-order`");
        }
        let positions = setup.start.positions();
        (observe::hexatic_order(setup.system, &positions, self.cutoff(setup)).map(drop))
            .at("cutoff")
    }

    fn begin(
        &self,
        context: &mut Context,
        setup: &Setup,
        saved: Option<&State>,
    ) -> Result<Box<dyn Observation>> {
        Ok(Box::new(Bonds {
            series: Series::open(&LAYOUT, context, saved)?,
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
        let order = observe::hexatic_order(moment.system, moment.state.positions(), self.cutoff)?;
        (self.series).push(moment.state.time(), &[order.global, order.local])
    }

    fn save(&self) -> Result<State> {
        self.series.save()
    }

    fn finish(&self, context: &mut Context) -> Result<()> {
        self.series.report(context)
    }
}
