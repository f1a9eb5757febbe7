//! Observers of where the spheres are: `pair-distribution`, `structure-factor` and `density-profile`.

use std::f64::consts::TAU;

use bd_integrate::observe;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::species::Chosen;
use super::{
    Moment, Needs, Observation, Observer, Sampling, Setup, after_start, curve, every, record,
    record_average, resume,
};
use crate::figure::{Axis, Content, Figure, Style};
use crate::settings::TypeName;
use crate::units::{Dimension, InverseLength, Length};
use crate::{At, Check, Context, OneOrList, Result, State, require};

fn default_bins() -> usize {
    120
}

/// The radial distribution function g(r), of all spheres together or by species.
///
/// It writes `pair_distribution.csv`, and reports the highest peak. Where spheres have collided,
/// `g_contact` is g extrapolated to contact.
///
/// ```yaml
/// {type: pair-distribution, every: 10, skip: 200}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct PairDistribution {
    /// The steps between samples.
    #[serde(default = "every::<10>")]
    every: u64,
    /// The steps left out at the start. The default is `every`, since the start is often a perfect
    /// lattice. With `steps: 0` and `skip: 0` it measures the configuration as it stands.
    #[serde(default = "after_start")]
    skip: Option<u64>,
    /// The largest distance. The default is half the box, but at most five mean distances.
    range: Option<Length>,
    /// The number of points.
    #[serde(default = "default_bins")]
    bins: usize,
    /// One species, or a pair such as [A, B], for the partial g(r). By default all spheres count.
    species: Option<OneOrList<TypeName>>,
}

impl PairDistribution {
    fn build(&self, setup: &Setup) -> Result<observe::PairDistribution> {
        let cell = setup.system.cell();
        let halves = (0..3)
            .filter(|&axis| cell.is_periodic(axis))
            .map(|axis| 0.5 * cell.lengths()[axis]);
        let range = match &self.range {
            Some(range) => require::positive("range", range)?,
            None => halves.fold(5.0 * setup.system.mean_distance(), f64::min),
        };
        Ok(observe::PairDistribution::new(
            setup.system,
            range,
            self.bins,
        )?)
    }
}

crate::document!(Observer, "pair-distribution", PairDistribution);

#[typetag::serde(name = "pair-distribution")]
impl Observer for PairDistribution {
    fn sampling(&self) -> Sampling {
        Sampling::new(self.every, self.skip.unwrap_or(self.every))
    }

    fn needs(&self) -> Needs {
        Needs::Positions
    }

    fn check(&self, _: &mut Check, setup: &Setup) -> Result<()> {
        Chosen::check(Chosen::pair(&self.species)?, setup.start)?;
        self.build(setup).map(drop)
    }

    fn begin(
        &self,
        _: &mut Context,
        setup: &Setup,
        saved: Option<&State>,
    ) -> Result<Box<dyn Observation>> {
        let (distribution, collided) = resume(saved, || Ok((self.build(setup)?, false)))?;
        Ok(Box::new(Pairs {
            distribution,
            collided,
            species: Chosen::pair(&self.species)?,
        }))
    }
}

struct Pairs {
    distribution: observe::PairDistribution,
    collided: bool,
    species: Option<Chosen>,
}

impl Observation for Pairs {
    fn sample(&mut self, moment: &Moment) -> Result<()> {
        self.collided = moment.state.collisions() > 0;
        let (system, positions) = (moment.system, moment.state.positions());
        Ok(match self
            .species
            .as_ref()
            .map(|chosen| chosen.both(moment.model().1))
        {
            Some(pair) => (self.distribution).sample_between(system, positions, pair.each_ref()),
            None => self.distribution.sample(system, positions),
        }?)
    }

    fn save(&self) -> Result<State> {
        State::of(&(&self.distribution, self.collided))
    }

    fn finish(&self, context: &mut Context) -> Result<()> {
        let points = self.distribution.curve();
        record_peak(
            context,
            ["g_peak", "g_peak_distance"],
            &points,
            Dimension::Length,
        );
        let contact = self.distribution.contact_value().filter(|_| self.collided);
        record(context, "g_contact", contact, Dimension::None);
        context.figure(Figure::new(
            "pair_distribution",
            Chosen::title(&self.species, "Radial distribution function"),
            Axis::new("r", "distance r", Dimension::Length),
            Axis::new("g", "g(r)", Dimension::None),
            Content::Curves(vec![curve("g", "g(r)", &points)]),
        ))
    }
}

/// Records the highest value and its place.
pub(super) fn record_peak(
    context: &mut Context,
    [height, place]: [&str; 2],
    points: &[(f64, observe::Estimate)],
    dimension: Dimension,
) {
    if let Some(peak) = points.iter().max_by(|a, b| a.1.mean.total_cmp(&b.1.mean)) {
        record(context, height, Some(peak.1), Dimension::None);
        context.result(place, peak.0, dimension);
    }
}

/// The static structure factor S(k), on all wave vectors that fit the box.
///
/// It writes `structure_factor.csv`, and reports the highest peak. All spheres scatter alike. In a
/// slit the wave vectors lie in its plane.
///
/// ```yaml
/// {type: structure-factor, every: 50, skip: 200}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct StructureFactor {
    /// The steps between samples.
    #[serde(default = "every::<50>")]
    every: u64,
    /// The steps left out at the start. The default is `every`, since the start is often a perfect
    /// lattice. With `steps: 0` and `skip: 0` it measures the configuration as it stands.
    #[serde(default = "after_start")]
    skip: Option<u64>,
    /// The largest wave number. The default is three times 2π over the mean distance.
    k_max: Option<InverseLength>,
    /// One species, or a pair such as [A, B], for the partial ⟨ρ_A ρ_B*⟩/√(N_A N_B). By default all
    /// spheres count.
    species: Option<OneOrList<TypeName>>,
}

impl StructureFactor {
    fn build(&self, setup: &Setup) -> Result<observe::StructureFactor> {
        let default = 3.0 * TAU / setup.system.mean_distance();
        let k_max = self.k_max.as_ref().map_or(default, InverseLength::get);
        observe::StructureFactor::new(setup.system, k_max).at("k_max")
    }
}

crate::document!(Observer, "structure-factor", StructureFactor);

#[typetag::serde(name = "structure-factor")]
impl Observer for StructureFactor {
    fn sampling(&self) -> Sampling {
        Sampling::new(self.every, self.skip.unwrap_or(self.every))
    }

    fn needs(&self) -> Needs {
        Needs::Positions
    }

    fn check(&self, check: &mut Check, setup: &Setup) -> Result<()> {
        Chosen::check(Chosen::pair(&self.species)?, setup.start)?;
        if let Some(k) = self.build(setup)?.sampled_above() {
            check.warn(format!(
                "from k = {} on, `structure-factor` has too many wave vectors to take them all, and its sample can miss Bragg peaks; lower `k_max`",
                crate::text::number(k)
            ));
        }
        Ok(())
    }

    fn begin(
        &self,
        _: &mut Context,
        setup: &Setup,
        saved: Option<&State>,
    ) -> Result<Box<dyn Observation>> {
        Ok(Box::new(Shells {
            factor: resume(saved, || self.build(setup))?,
            species: Chosen::pair(&self.species)?,
        }))
    }
}

struct Shells {
    factor: observe::StructureFactor,
    species: Option<Chosen>,
}

impl Observation for Shells {
    fn sample(&mut self, moment: &Moment) -> Result<()> {
        let positions = moment.state.positions();
        match self
            .species
            .as_ref()
            .map(|chosen| chosen.both(moment.model().1))
        {
            Some(pair) => self.factor.sample_between(positions, pair.each_ref()),
            None => self.factor.sample(positions),
        }
        Ok(())
    }

    fn save(&self) -> Result<State> {
        State::of(&self.factor)
    }

    fn finish(&self, context: &mut Context) -> Result<()> {
        let points = self.factor.curve();
        record_peak(
            context,
            ["s_peak", "s_peak_k"],
            &points,
            Dimension::InverseLength,
        );
        context.figure(Figure::new(
            "structure_factor",
            Chosen::title(&self.species, "Structure factor"),
            Axis::new("k", "wave number k", Dimension::InverseLength),
            Axis::new("s", "S(k)", Dimension::None),
            Content::Curves(vec![
                curve("s", "S(k)", &points).with_style(Style::LineAndPoints),
            ]),
        ))
    }
}

/// The number density of the centres in slabs across the box, as between the walls of a slit.
///
/// It writes `density_profile.csv`, and in a slit it reports the `mean_height`.
///
/// ```yaml
/// {type: density-profile, every: 10, skip: 200, bins: 50}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct DensityProfile {
    /// The steps between samples.
    #[serde(default = "every::<10>")]
    every: u64,
    /// The steps left out at the start.
    #[serde(default)]
    skip: u64,
    /// The axis along which the slabs follow each other.
    #[serde(default)]
    axis: Direction,
    /// The number of slabs.
    #[serde(default = "default_bins")]
    bins: usize,
    /// The only species that counts.
    species: Option<TypeName>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(inline)]
enum Direction {
    X,
    Y,
    #[default]
    Z,
}

impl DensityProfile {
    fn build(&self, setup: &Setup) -> Result<observe::DensityProfile> {
        observe::DensityProfile::new(*setup.system.cell(), self.axis as usize, self.bins).at("bins")
    }
}

crate::document!(Observer, "density-profile", DensityProfile);

#[typetag::serde(name = "density-profile")]
impl Observer for DensityProfile {
    fn sampling(&self) -> Sampling {
        Sampling::new(self.every, self.skip)
    }

    fn needs(&self) -> Needs {
        Needs::Positions
    }

    fn check(&self, _: &mut Check, setup: &Setup) -> Result<()> {
        Chosen::check(Chosen::one(&self.species), setup.start)?;
        self.build(setup).map(drop)
    }

    fn begin(
        &self,
        _: &mut Context,
        setup: &Setup,
        saved: Option<&State>,
    ) -> Result<Box<dyn Observation>> {
        Ok(Box::new(Slabs {
            profile: resume(saved, || self.build(setup))?,
            axis: ["x", "y", "z"][self.axis as usize],
            bounded: !setup.system.cell().is_periodic(self.axis as usize),
            species: Chosen::one(&self.species),
        }))
    }
}

struct Slabs {
    profile: observe::DensityProfile,
    axis: &'static str,
    bounded: bool,
    species: Option<Chosen>,
}

impl Observation for Slabs {
    fn sample(&mut self, moment: &Moment) -> Result<()> {
        let positions = moment.state.positions();
        match &self.species {
            Some(chosen) => (self.profile).sample(&chosen.first(moment.model().1).pick(positions)),
            None => self.profile.sample(positions),
        }
        Ok(())
    }

    fn save(&self) -> Result<State> {
        State::of(&self.profile)
    }

    fn finish(&self, context: &mut Context) -> Result<()> {
        if self.bounded {
            record_average(
                context,
                "mean_height",
                self.profile.mean_position(),
                Dimension::Length,
            );
        }
        context.figure(Figure::new(
            "density_profile",
            Chosen::title(&self.species, "Density profile"),
            Axis::new(self.axis, self.axis, Dimension::Length),
            Axis::new("density", "number density of centres", Dimension::Density),
            Content::Curves(vec![curve("density", "density", &self.profile.curve())]),
        ))
    }
}
