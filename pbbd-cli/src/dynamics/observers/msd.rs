//! The `msd` observer.

use bd_integrate::observe::{in_plane_mean_square_displacement, mean_square_displacement};
use pb_sim::observe::Lindemann;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::series::{Layout, Series};
use super::species::Chosen;
use super::{Moment, Needs, Observation, Observer, Sampling, Setup, every, record, yes};
use crate::figure::{Curve, Style};
use crate::settings::TypeName;
use crate::units::Dimension;
use crate::{Check, Context, Result, State};

const LAYOUT: Layout = Layout {
    name: "msd",
    title: "Mean square displacement",
    label: "mean square displacement",
    dimension: Dimension::Area,
    columns: &[("msd", "from the starting positions")],
};

const IN_PLANE: Layout = Layout {
    name: "msd_in_plane",
    title: "Mean square displacement in the plane",
    columns: &[("msd_in_plane", "from the starting positions")],
    ..LAYOUT
};

/// The mean square displacement from the stage's starting positions, and the Lindemann ratio.
///
/// It writes `msd.csv`. `msd_plateau` is the mean over the later half of the run, and
/// `lindemann_ratio` its root over the mean distance (V/N)^⅓. `plateau_reached` says whether that
/// half was steady.
///
/// ```yaml
/// {type: msd, every: 10}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Msd {
    /// The steps between samples.
    #[serde(default = "every::<10>")]
    every: u64,
    /// Takes out the drift of the centre of mass, every sphere counting alike. Switch it off with
    /// traps or pinned spheres.
    #[serde(default = "yes")]
    remove_drift: bool,
    /// Measures along x and y alone, as for a monolayer. The file is then `msd_in_plane.csv`, and
    /// the results are `msd_in_plane_plateau` and `in_plane_plateau_reached`.
    #[serde(default)]
    in_plane: bool,
    /// The only species that counts. The drift is still that of all spheres.
    species: Option<TypeName>,
}

impl Msd {
    fn can_move(&self, setup: &Setup) -> bool {
        !self.remove_drift || setup.system.count() != 1
    }
}

crate::document!(Observer, "msd", Msd);

#[typetag::serde(name = "msd")]
impl Observer for Msd {
    fn sampling(&self) -> Sampling {
        Sampling::new(self.every, 0)
    }

    fn needs(&self) -> Needs {
        Needs::Tracks
    }

    fn check(&self, check: &mut Check, setup: &Setup) -> Result<()> {
        Chosen::check(Chosen::one(&self.species), setup.start)?;
        if !self.can_move(setup) {
            check.warn("a lone sphere is its own centre of mass, so its `msd` is zero; set `remove_drift: false`");
        } else {
            setup.doubt_drift(check, "msd", self.remove_drift);
        }
        Ok(())
    }

    fn begin(
        &self,
        context: &mut Context,
        setup: &Setup,
        saved: Option<&State>,
    ) -> Result<Box<dyn Observation>> {
        Ok(Box::new(Displacement {
            series: Series::open(
                if self.in_plane { &IN_PLANE } else { &LAYOUT },
                context,
                saved,
            )?,
            in_plane: self.in_plane,
            remove_drift: self.remove_drift,
            mean_distance: setup.system.mean_distance(),
            can_move: self.can_move(setup),
            species: Chosen::one(&self.species),
        }))
    }
}

struct Displacement {
    series: Series,
    in_plane: bool,
    remove_drift: bool,
    mean_distance: f64,
    can_move: bool,
    species: Option<Chosen>,
}

impl Observation for Displacement {
    fn sample(&mut self, moment: &Moment) -> Result<()> {
        let positions = moment.state.positions();
        let mean_square = if self.in_plane {
            in_plane_mean_square_displacement
        } else {
            mean_square_displacement
        };
        let square = match self
            .species
            .as_ref()
            .map(|chosen| chosen.first(moment.model().1))
        {
            Some(own) => {
                let [then, now] =
                    [moment.origins, positions].map(|all| own.positions(all, self.remove_drift));
                mean_square(&then, &now, false)
            }
            None => mean_square(moment.origins, positions, self.remove_drift),
        };
        self.series.push(moment.state.time(), &[square])
    }

    fn save(&self) -> Result<State> {
        self.series.save()
    }

    fn finish(&self, context: &mut Context) -> Result<()> {
        let plateau = (self.series.averages().late_estimate(0)).filter(|_| self.can_move);
        let steady = plateau.is_some_and(|estimate| estimate.reliable);
        if self.in_plane {
            record(context, "msd_in_plane_plateau", plateau, Dimension::Area);
            context.result("in_plane_plateau_reached", steady, Dimension::None);
            return self.plot(context, self.series.curves());
        }
        record(context, "msd_plateau", plateau, Dimension::Area);
        let ratio = plateau.map(|plateau| Lindemann::of(plateau, self.mean_distance));
        record(context, "lindemann_ratio", ratio, Dimension::None);
        context.result("plateau_reached", steady, Dimension::None);

        let mut curves = self.series.curves();
        let limit = Lindemann::limiting_square(self.mean_distance);
        let points = &curves[0].points;
        let highest = points.iter().map(|point| point.1).fold(0.0, f64::max);
        // Far from the curve, the limit would only squash it.
        if let (true, Some(&(end, _))) = ((0.2..20.0).contains(&(highest / limit)), points.last()) {
            let line = Curve::new(
                "lindemann",
                "Lindemann limit, 19%",
                [(0.0, limit), (end, limit)],
            );
            curves.push(line.with_style(Style::Dashed));
        }
        self.plot(context, curves)
    }
}

impl Displacement {
    fn plot(&self, context: &mut Context, curves: Vec<Curve>) -> Result<()> {
        let caption = if self.remove_drift {
            "Unwrapped, less the drift of the centre of mass."
        } else {
            "Unwrapped."
        };
        let mut figure = self.series.figure(curves).with_caption(caption);
        figure.title = Chosen::title(&self.species, &figure.title);
        context.figure(figure)
    }
}
