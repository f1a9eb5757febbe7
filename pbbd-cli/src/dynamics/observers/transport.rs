//! Observers that average over time origins: `diffusion` and `scattering`.

use std::f64::consts::TAU;

use bd_integrate::observe;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::species::Chosen;
use super::{
    Moment, Needs, Observation, Observer, Sampling, Setup, curve, every, record, resume, yes,
};
use crate::figure::{Axis, Content, Figure, Style};
use crate::settings::TypeName;
use crate::text::number;
use crate::units::{Dimension, InverseLength};
use crate::{At, Check, Context, OneOrList, Result, State, require};

/// The first peak of S(k) lies near this multiple of 2π over the mean distance.
const PEAK: f64 = 1.1;

/// Eight copies of the positions and densities on each of up to twelve levels, and as much again
/// for a checkpoint.
fn check_memory(check: &mut Check, setup: &Setup, wave_vectors: usize) -> Result<()> {
    let copy = 24.0 * setup.system.count() as f64 + 16.0 * wave_vectors as f64;
    let bytes = 2.0 * 8.0 * 12.0 * copy;
    check.memory("the time origins", bytes)
}

fn lag_axis() -> Axis {
    Axis::new("time", "time lag", Dimension::Time).logarithmic()
}

/// The mean square displacement averaged over time origins, and the diffusion constant.
///
/// It writes `diffusion.csv`, at lags that are spaced logarithmically. `diffusion` is a sixth of the
/// slope between `diffusion_lag` and twice that, the longest lags that are well sampled.
/// `short_time_diffusion` is the same between the first two lags.
///
/// ```yaml
/// {type: diffusion, every: 1, skip: 200}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Diffusion {
    /// The steps between samples, and so the shortest lag.
    #[serde(default = "every::<10>")]
    every: u64,
    /// The steps left out at the start.
    #[serde(default)]
    skip: u64,
    /// Takes out the drift of the centre of mass. The diffusion constants are then multiplied by
    /// N/(N − 1), so that free spheres still give 1/radius.
    #[serde(default = "yes")]
    remove_drift: bool,
    /// Measures along x and y alone, as for a monolayer, and takes a quarter of the slope. The
    /// names of the file and of the results then end in `_in_plane`.
    #[serde(default)]
    in_plane: bool,
    /// The only species that counts. The drift is still that of all spheres.
    species: Option<TypeName>,
}

crate::document!(Observer, "diffusion", Diffusion);

#[typetag::serde(name = "diffusion")]
impl Observer for Diffusion {
    fn sampling(&self) -> Sampling {
        Sampling::new(self.every, self.skip)
    }

    fn needs(&self) -> Needs {
        Needs::Tracks
    }

    fn check(&self, check: &mut Check, setup: &Setup) -> Result<()> {
        let remedy = "a lone sphere is its own centre of mass; set `remove_drift: false`";
        require::that(
            "remove_drift",
            !self.remove_drift || setup.system.count() > 1,
            remedy,
        )?;
        Chosen::check(Chosen::one(&self.species), setup.start)?;
        setup.doubt_drift(check, "diffusion", self.remove_drift);
        check_memory(check, setup, 0)
    }

    fn begin(
        &self,
        _: &mut Context,
        setup: &Setup,
        saved: Option<&State>,
    ) -> Result<Box<dyn Observation>> {
        let interval = self.every as f64 * setup.dt;
        let species = Chosen::one(&self.species);
        let fresh = || {
            let mut diffusion = observe::Diffusion::new(interval, self.remove_drift);
            if let Some(chosen) = &species {
                diffusion = diffusion.of(chosen.first(setup.start));
            }
            Ok(if self.in_plane {
                diffusion.in_plane()
            } else {
                diffusion
            })
        };
        Ok(Box::new(Lags {
            diffusion: resume(saved, fresh)?,
            species,
        }))
    }
}

struct Lags {
    diffusion: observe::Diffusion,
    species: Option<Chosen>,
}

impl Observation for Lags {
    fn sample(&mut self, moment: &Moment) -> Result<()> {
        self.diffusion.sample(moment.state.positions());
        Ok(())
    }

    fn save(&self) -> Result<State> {
        State::of(&self.diffusion)
    }

    fn finish(&self, context: &mut Context) -> Result<()> {
        let lags = &self.diffusion;
        let [long, short] =
            [lags.long_time(), lags.short_time()].map(|found| found.map(|d| d.value));
        if long.is_none() {
            context
                .warn("`diffusion` needs at least nine samples; raise `steps`, or lower `every`");
        }
        let suffix = if lags.is_in_plane() { "_in_plane" } else { "" };
        let name = |stem: &str| format!("{stem}{suffix}");
        record(context, &name("diffusion"), long, Dimension::Diffusivity);
        if let Some(constant) = lags.long_time() {
            context.result(&name("diffusion_lag"), constant.lag, Dimension::Time);
        }
        record(
            context,
            &name("short_time_diffusion"),
            short,
            Dimension::Diffusivity,
        );
        let points = curve(&name("msd"), "averaged over time origins", &lags.curve());
        context.figure(Figure::new(
            name("diffusion"),
            Chosen::title(
                &self.species,
                "Mean square displacement against the time lag",
            ),
            lag_axis(),
            Axis::new(name("msd"), "mean square displacement", Dimension::Area).logarithmic(),
            Content::Curves(vec![points.with_style(Style::LineAndPoints)]),
        ))
    }
}

/// The intermediate scattering function, which dynamic light scattering measures.
///
/// It writes `scattering.csv`. For the first wave number, `f_0` is F(k,t)/S(k) and `self_0` is
/// F_s(k,t), and the results `k_0` and `s_0` are the wave number used and S(k); and so on. All
/// spheres scatter alike. In a slit the wave vectors lie in its plane.
///
/// ```yaml
/// {type: scattering, every: 5, k: [0.6, 1.3]}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Scattering {
    /// The steps between samples, and so the shortest lag.
    #[serde(default = "every::<10>")]
    every: u64,
    /// The steps left out at the start.
    #[serde(default)]
    skip: u64,
    /// The wave numbers. Each is served by the nearest wave vectors that fit the box. The default
    /// is near the first peak of S(k).
    k: Option<OneOrList<InverseLength>>,
}

impl Scattering {
    fn build(&self, setup: &Setup) -> Result<observe::Scattering> {
        let wave_numbers = match &self.k {
            Some(list) => list.as_slice().iter().map(InverseLength::get).collect(),
            None => vec![PEAK * TAU / setup.system.mean_distance()],
        };
        observe::Scattering::new(setup.system, &wave_numbers, self.every as f64 * setup.dt).at("k")
    }
}

crate::document!(Observer, "scattering", Scattering);

#[typetag::serde(name = "scattering")]
impl Observer for Scattering {
    fn sampling(&self) -> Sampling {
        Sampling::new(self.every, self.skip)
    }

    fn needs(&self) -> Needs {
        Needs::Tracks
    }

    fn check(&self, check: &mut Check, setup: &Setup) -> Result<()> {
        let scattering = self.build(setup)?;
        if let Some(k) = scattering.first_sampled() {
            check.warn(format!(
                "`scattering` has too many wave vectors at k = {} to take them all, and its sample can miss Bragg peaks",
                number(k)
            ));
        }
        check_memory(check, setup, scattering.wave_vectors())
    }

    fn begin(
        &self,
        _: &mut Context,
        setup: &Setup,
        saved: Option<&State>,
    ) -> Result<Box<dyn Observation>> {
        Ok(Box::new(resume(saved, || self.build(setup))?))
    }
}

impl Observation for observe::Scattering {
    fn sample(&mut self, moment: &Moment) -> Result<()> {
        Self::sample(self, moment.state.positions());
        Ok(())
    }

    fn save(&self) -> Result<State> {
        State::of(self)
    }

    fn finish(&self, context: &mut Context) -> Result<()> {
        let mut curves = Vec::new();
        for (index, found) in self.curves().into_iter().enumerate() {
            let Some((&(_, at_rest, _), later)) = found.points.split_first() else {
                continue;
            };
            context.result(
                &format!("k_{index}"),
                found.wave_number,
                Dimension::InverseLength,
            );
            record(
                context,
                &format!("s_{index}"),
                Some(at_rest),
                Dimension::None,
            );
            let (coherent, own): (Vec<_>, Vec<_>) = (later.iter())
                .map(|&(lag, all, own)| ((lag, all.scaled(1.0 / at_rest.mean)), (lag, own)))
                .unzip();
            let place = format!("ka = {}", number((found.wave_number * 1e3).round() / 1e3));
            curves.push(curve(
                &format!("f_{index}"),
                &format!("F/S, {place}"),
                &coherent,
            ));
            let own = curve(
                &format!("self_{index}"),
                &format!("self part, {place}"),
                &own,
            );
            curves.push(own.with_style(Style::Dashed));
        }
        context.figure(Figure::new(
            "scattering",
            "Intermediate scattering function",
            lag_axis(),
            Axis::new("f", "normalized scattering function", Dimension::None),
            Content::Curves(curves),
        ))
    }
}
