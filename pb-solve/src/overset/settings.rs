//! What a user can choose.

use pb_grid::Order;

use crate::{Accuracy, Problem, SolveError};

/// The settings of [`Overset`](super::Overset). Lengths are in units of `a`.
///
/// What is left at `None` is chosen to keep the `accuracy`. With a spacing set by hand, or with
/// `order` 2, the grids are as given and every solve warns that the promise is not checked.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The promise on the forces.
    pub accuracy: Accuracy,
    /// The order of the differences: 4, or 6, which is the default. 2 is the scheme of Dobnikar et
    /// al., at their spacings.
    pub order: Option<usize>,
    /// The spacing of the Cartesian grid. The angular spacing of the shells follows it.
    pub grid_step: Option<f64>,
    /// The radial spacing of the shells at the surfaces.
    pub radial_step: Option<f64>,
    /// The outer radius of every shell.
    pub shell_radius: Option<f64>,
    /// The radius of the sphere on which the stress is integrated.
    pub force_radius: Option<f64>,
    /// Grids that would need more bytes than this are refused. The default is 8 GB.
    pub memory_limit: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self::new(Accuracy::default())
    }
}

impl Settings {
    /// The defaults, with another `accuracy`.
    pub fn new(accuracy: Accuracy) -> Self {
        Self {
            accuracy,
            order: None,
            grid_step: None,
            radial_step: None,
            shell_radius: None,
            force_radius: None,
            memory_limit: 8e9,
        }
    }

    pub(super) fn difference_order(&self) -> Order {
        self.order
            .and_then(Order::from_power)
            .unwrap_or(Order::Sixth)
    }

    /// Whether the method is free to refine the grids.
    pub(super) fn is_adaptive(&self) -> bool {
        self.order != Some(2) && self.grid_step.is_none() && self.radial_step.is_none()
    }

    /// Checks what needs no problem.
    pub(super) fn check(&self) -> Result<(), SolveError> {
        Accuracy::new(self.accuracy.relative, self.accuracy.force_floor)?;
        if let Some(order) = self
            .order
            .filter(|&order| Order::from_power(order).is_none())
        {
            return Err(SolveError::Invalid(format!(
                "`order` is {order}; give 2 for the paper's scheme, 4 or 6, or leave it out"
            )));
        }
        for (key, value) in [
            ("grid_step", self.grid_step),
            ("radial_step", self.radial_step),
            ("shell_radius", self.shell_radius),
            ("force_radius", self.force_radius),
            (
                "memory_limit",
                Some(self.memory_limit.clamp(f64::MIN, f64::MAX)),
            ),
        ] {
            if let Some(value) = value.filter(|&value| !(value > 0.0 && value.is_finite())) {
                return Err(SolveError::Invalid(format!(
                    "`{key}` is {value}; give a positive, finite number, or leave it out"
                )));
            }
        }
        match (self.force_radius, self.shell_radius) {
            (Some(force), Some(shell)) if force >= shell => Err(SolveError::Invalid(format!(
                "`force_radius` is {force}, which is not inside the `shell_radius` of {shell}; reduce it"
            ))),
            _ => Ok(()),
        }
    }

    /// Checks the radii against the spheres.
    pub(super) fn check_against(&self, problem: &Problem) -> Result<(), SolveError> {
        let largest = problem.spheres.iter().map(|s| s.radius).fold(0.0, f64::max);
        let longest = problem.cell.lengths().into_iter().fold(0.0, f64::max);
        for (key, value, least) in [
            ("shell_radius", self.shell_radius, 1.05 * largest),
            ("force_radius", self.force_radius, largest),
        ] {
            if let Some(value) = value.filter(|value| !(least..=longest).contains(value)) {
                return Err(SolveError::Invalid(format!(
                    "`{key}` is {value}, measured from the centre; give at least {least} for the \
                     largest sphere, and at most the box's side of {longest}"
                )));
            }
        }
        Ok(())
    }
}
