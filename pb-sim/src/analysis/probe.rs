//! One force, measured to an accuracy of its own whatever the other forces are.

use pb_force::ProbedForce;
use pb_grid::Vector;
use pb_solve::Accuracy;

use crate::error::in_range;
use crate::models::{Listener, solve_checked};
use crate::{Configuration, ForceModel, Result, Warning};

/// A force enters a fit if it is so many times its error.
const RESOLVED: f64 = 5.0;
/// A force is checked against a solve that may be so many times less accurate.
const COARSENING: f64 = 4.0;

/// The unit vector along `direction`, however long or short that is.
#[doc(hidden)]
pub fn unit_direction(direction: Vector) -> Result<Vector> {
    let scaled = direction / direction.amax();
    in_range(
        "the length of the direction",
        direction.amax(),
        scaled.norm().is_finite(),
    )?;
    Ok(scaled.normalize())
}

/// The force between two spheres at one distance.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ForcePoint {
    /// Between the centres.
    pub distance: f64,
    /// Positive where the spheres repel.
    pub force: f64,
    /// An estimate of its error.
    pub error: f64,
    /// The charges of an isolated pair.
    pub charges: Option<[f64; 2]>,
    /// What is doubtful about it.
    pub warnings: Vec<Warning>,
}

impl ForcePoint {
    /// Whether the force is far enough above its error to enter a [`YukawaFit`](pb_force::YukawaFit).
    pub fn is_resolved(&self) -> bool {
        self.force.abs() > RESOLVED * self.error
    }
}

type Factory<'a> = dyn Fn(Option<Accuracy>) -> Result<Box<dyn ForceModel>> + 'a;

/// Makes models as accurate as one weak force among strong ones needs.
pub struct Probe<'a> {
    wanted: Option<Accuracy>,
    models: Box<Factory<'a>>,
    listener: Option<Listener>,
}

/// A new model at work for a [`Probe`].
pub(super) struct Trial<'a> {
    pub model: Box<dyn ForceModel>,
    /// What the model was made for.
    pub asked: Option<Accuracy>,
    listener: Option<&'a Listener>,
    warnings: &'a mut Vec<Warning>,
}

impl Trial<'_> {
    pub fn solve(&mut self, configuration: &Configuration, forces: &mut [Vector]) -> Result<()> {
        let report = solve_checked(&mut *self.model, configuration, forces, self.listener)?;
        (self.warnings).extend(report.warnings.iter().map(|words| Warning::of(words)));
        Ok(())
    }
}

impl<'a> Probe<'a> {
    /// Each force is `wanted` to that accuracy, and `models` makes a model for any finer one. Both
    /// are `None` for a model whose forces are exact.
    pub fn new(
        wanted: Option<Accuracy>,
        models: impl Fn(Option<Accuracy>) -> Result<Box<dyn ForceModel>> + 'a,
    ) -> Self {
        Self {
            wanted,
            models: Box::new(models),
            listener: None,
        }
    }

    /// Tells `listener` of every solve.
    #[must_use]
    pub fn with_listener(mut self, listener: Listener) -> Self {
        self.listener = Some(listener);
        self
    }

    /// The force that `solve` finds at `distance`, with the error of that one force.
    ///
    /// The error is the distance from the `exact` force, where that is known, plus that one's own
    /// error. Otherwise it is what the force differs by from that of a coarser solve, but no less
    /// than the rms error that the method promises, since both solves may be on the same grids.
    pub(super) fn measure(
        &self,
        distance: f64,
        estimate: ProbedForce,
        exact: Option<&ForcePoint>,
        mut solve: impl FnMut(Trial) -> Result<ProbedForce>,
    ) -> Result<ForcePoint> {
        let mut solve_at = |asked: Option<Accuracy>, warnings: &mut Vec<Warning>| {
            let (model, listener) = ((self.models)(asked)?, self.listener.as_ref());
            solve(Trial {
                model,
                asked,
                listener,
                warnings,
            })
        };
        let point = |force, error, warnings| ForcePoint {
            distance,
            force,
            error,
            charges: None,
            warnings,
        };
        let mut warnings = Vec::new();
        let Some(wanted) = self.wanted else {
            let found = solve_at(None, &mut warnings)?;
            return Ok(point(found.force, 0.0, warnings));
        };
        let (found, asked) =
            estimate.resolve(wanted, |asked| solve_at(Some(asked), &mut warnings))?;
        let error = match exact {
            Some(exact) => (found.force - exact.force).abs() + exact.error,
            None => {
                let relative = (COARSENING * asked.relative).min(0.5);
                let coarser = Accuracy::new(relative, asked.force_floor)?;
                let coarser = solve_at(Some(coarser), &mut Vec::new())?;
                // The coarser solve has the greater part of the difference.
                (0.5 * (found.force - coarser.force).abs()).max(found.error(asked))
            }
        };
        let holds = error <= wanted.allowed_error(found.force.abs());
        if !holds {
            warnings.insert(0, Warning::Unresolved);
        } else if exact.is_some() {
            // The method was asked for more than was wanted, so the exact force overrules its doubts.
            warnings.retain(|warning| !matches!(warning, Warning::Inaccurate { .. }));
        }
        Ok(point(found.force, error, warnings))
    }

    pub(super) fn is_exact(&self) -> bool {
        self.wanted.is_none()
    }
}
