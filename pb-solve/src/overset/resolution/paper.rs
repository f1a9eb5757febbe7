//! The grids of the paper's own scheme.

use std::f64::consts::PI;

use pb_grid::RadialGrid;

use super::{Layout, ShellLayout, Survey, cartesian_counts};
use crate::SolveError;

impl Survey<'_> {
    /// Whether the paper's shells have room.
    pub(super) fn suits_holes(&self) -> bool {
        let widths = self.problem.spheres.iter().zip(&self.bodies);
        let mut room = widths.map(|(sphere, body)| match self.settings.shell_radius {
            Some(radius) => radius - sphere.radius < body.gap,
            None => body.gap > 0.6 * sphere.radius,
        });
        !self.problem.cell.is_slit() && !self.bodies.is_empty() && room.all(|room| room)
    }

    /// The paper's spacings: Δr = 0.04 a at the surface, and the Cartesian and angular steps equal
    /// to the radial step at the shell's edge.
    pub(super) fn with_holes(&self) -> Result<Layout, SolveError> {
        let (mut shells, mut step) = (Vec::new(), f64::INFINITY);
        for (body, sphere) in self.problem.spheres.iter().enumerate() {
            let radius = sphere.radius;
            // In tenths of the radius, so that the grids seldom change while the spheres move.
            let roomy = 0.1 * radius * (9.9 * self.bodies[body].gap / radius).floor().min(15.0);
            let width = self
                .settings
                .shell_radius
                .map_or(roomy, |outer| outer - radius);
            let inverse_step =
                self.settings.radial_step.unwrap_or(0.04 * radius) / (radius * radius);
            let intervals = (1.0 / radius - 1.0 / (radius + width)) / inverse_step;
            step = step
                .min(inverse_step * (radius + width).powi(2))
                .min(width / 4.0);
            shells.push(ShellLayout {
                intervals: [0; 2],
                layers: RadialGrid::rounded_count((intervals + 1.0 - 1e-9).ceil() as usize),
                width,
                scale: radius,
                force_distance: self.force_distance(body, 0.5 * width),
            });
        }
        let step = self.settings.grid_step.unwrap_or(step);
        for (shell, sphere) in shells.iter_mut().zip(&self.problem.spheres) {
            if step > shell.width / 3.8 {
                return Err(SolveError::Invalid(format!(
                    "`grid_step` is {step}, and with `order: 2` a shell of width {:.2} must span \
                     four steps; reduce it, or raise `shell_radius` if the gaps allow",
                    shell.width
                )));
            }
            let count = ((PI * (sphere.radius + shell.width) / step).round() as usize).min(1 << 40);
            shell.intervals = [count, 2 * count];
        }
        Ok(Layout {
            holes: true,
            counts: cartesian_counts(self.problem.cell.lengths(), step),
            shells,
        })
    }
}
