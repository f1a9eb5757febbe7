//! The field of one sphere or wall alone, on a line of nodes.

use crate::surface::Condition;
use crate::{Medium, SolveError, Surface};

/// One body in a uniform liquid at the potential ψ̄.
#[derive(Clone, Copy)]
pub(super) struct LoneBody<'a> {
    pub medium: &'a Medium,
    pub surface: &'a dyn Surface,
    /// `None` for a wall.
    pub radius: Option<f64>,
    /// ψ̄.
    pub ambient: f64,
}

/// Nodes even in √(d + scale), which is fine at the surface and cheap to invert.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    radius: Option<f64>,
    scale: f64,
    root_scale: f64,
    pub step: f64,
    pub intervals: usize,
}

impl Line {
    pub fn distance(&self, node: f64) -> f64 {
        let rise = node * self.step;
        rise * (rise + 2.0 * self.root_scale)
    }

    /// The inverse of [`distance`](Self::distance). Inside the solid it is zero.
    #[inline(always)]
    pub fn node(&self, distance: f64) -> f64 {
        ((distance.max(0.0) + self.scale).sqrt() - self.root_scale) * self.step.recip()
    }

    pub fn spacing(&self, node: f64) -> f64 {
        2.0 * self.step * (self.root_scale + node * self.step)
    }

    /// The area at a node over that of the surface.
    pub fn area(&self, node: f64) -> f64 {
        (self.radius).map_or(1.0, |radius| (1.0 + self.distance(node) / radius).powi(2))
    }

    /// Simpson's weight of a node, for a volume per unit of surface.
    pub fn volume(&self, node: usize) -> f64 {
        let share = match node {
            _ if node.is_multiple_of(self.intervals) => 1.0,
            _ => 2.0 + 2.0 * (node % 2) as f64,
        };
        share / 3.0 * self.spacing(node as f64) * self.area(node as f64)
    }

    pub fn curvature(&self, distance: f64) -> f64 {
        self.radius.map_or(0.0, |radius| 2.0 / (radius + distance))
    }
}

impl LoneBody<'_> {
    /// k = √g′(ψ̄).
    pub fn screening(&self) -> f64 {
        self.medium.electrolyte.source(self.ambient).1.sqrt()
    }

    /// The rate −b′/b at which the linear far field falls at `distance`.
    pub fn decay(&self, distance: f64) -> f64 {
        self.screening() + self.radius.map_or(0.0, |radius| 1.0 / (radius + distance))
    }

    /// The other bodies' field has ∇² = g(ψ̄) + k²(ψ − ψ̄), and is ψ̄ with no slope at this surface.
    /// This is its flux at `distance` over g(ψ̄), per unit of surface. For small k it is the volume.
    pub fn screened_volume(&self, distance: f64) -> f64 {
        let x = self.screening() * distance;
        let slab = distance * x.sinh() / x;
        let cone = if x < 1e-2 {
            1.0 / 3.0
        } else {
            (x * x.cosh() - x.sinh()) / x.powi(3)
        };
        self.radius.map_or(slab, |a| {
            slab * (1.0 + distance / a) + cone * distance.powi(3) / (a * a)
        })
    }

    /// Nodes out to `range`, with about `density` of them in the thinnest layer.
    pub fn line(&self, range: f64, density: f64) -> Line {
        let steepness = match self.surface.condition(self.ambient) {
            Condition::Charge { density, .. } => self.medium.coupling() * density.abs(),
            Condition::Potential(held) => self.medium.electrolyte.source(held).1.sqrt(),
        };
        let scale = (1.0 / steepness.max(2.0 * self.decay(0.0))).clamp(1e-7 * range, range);
        let rise = (range + scale).sqrt() - scale.sqrt();
        let intervals = 2 * (density * (range / scale).sqrt().max(4.0)).min(2e4) as usize;
        Line {
            radius: self.radius,
            scale,
            root_scale: scale.sqrt(),
            step: rise / intervals as f64,
            intervals,
        }
    }

    /// Solves ∇²b = g(ψ̄ + b) − g(ψ̄) by finite volumes and Newton's method.
    pub fn solve(&self, line: &Line) -> Result<Vec<f64>, SolveError> {
        let count = line.intervals + 1;
        let faces: Vec<f64> = (0..count - 1)
            .map(|face| line.area(face as f64 + 0.5) / line.spacing(face as f64 + 0.5))
            .collect();
        let mut field = vec![0.0; count];
        if let Condition::Potential(held) = self.surface.condition(self.ambient) {
            field[0] = held - self.ambient;
        }
        let (mut residual, mut diagonal) = self.balance(line, &faces, &field);
        for _ in 0..300 {
            let mut step = residual.clone();
            for node in 1..count {
                let factor = faces[node - 1] / diagonal[node - 1];
                diagonal[node] -= factor * faces[node - 1];
                step[node] += factor * step[node - 1];
            }
            step[count - 1] /= diagonal[count - 1];
            for node in (0..count - 1).rev() {
                step[node] = (step[node] + faces[node] * step[node + 1]) / diagonal[node];
            }
            let largest = |values: &[f64]| values.iter().fold(0.0, |most, x| x.abs().max(most));
            // The ions' densities are rounded on the scale of ψ = 1, however weak the field is.
            let rounding = 1e-12 * (1.0 + self.ambient.abs());
            let done = largest(&step) <= 1e-7 * largest(&field) + rounding;

            // The residual is the gradient of a convex energy: stop short of climbing it again.
            let along =
                |residual: &[f64]| residual.iter().zip(&step).map(|(r, s)| r * s).sum::<f64>();
            let (descent, mut length) = (along(&residual), 1.0);
            loop {
                let trial: Vec<f64> = field
                    .iter()
                    .zip(&step)
                    .map(|(b, s)| b - length * s)
                    .collect();
                (residual, diagonal) = self.balance(line, &faces, &trial);
                if done || along(&residual) >= -0.5 * descent || length < 1e-12 {
                    field = trial;
                    break;
                }
                length *= 0.5;
            }
            if done && field.iter().all(|b| b.is_finite()) {
                return Ok(field);
            }
        }
        Err(SolveError::Invalid(
            "the double layer of a single surface is beyond what can be computed; \
             check the charges, potentials and salt against the units"
                .into(),
        ))
    }

    /// The residual of each cell, and the diagonal of its Jacobian.
    fn balance(&self, line: &Line, faces: &[f64], field: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (electrolyte, last) = (&self.medium.electrolyte, line.intervals);
        let potentials: Vec<f64> = field.iter().map(|b| self.ambient + b).collect();
        let (mut residual, mut diagonal) = (vec![0.0; last + 1], vec![0.0; last + 1]);
        electrolyte.sources(&potentials, &mut residual, &mut diagonal);
        let uniform = electrolyte.source(self.ambient).0;
        for node in 0..=last {
            let share = if node % last == 0 { 0.5 } else { 1.0 };
            let volume = share * line.spacing(node as f64) * line.area(node as f64);
            residual[node] = volume * (residual[node] - uniform);
            diagonal[node] *= volume;
        }
        for (node, face) in faces.iter().enumerate() {
            let flux = face * (field[node] - field[node + 1]);
            residual[node] += flux;
            residual[node + 1] -= flux;
            diagonal[node] += face;
            diagonal[node + 1] += face;
        }
        let leak = line.area(last as f64) * self.decay(line.distance(last as f64));
        residual[last] += leak * field[last];
        diagonal[last] += leak;
        match self.surface.condition(potentials[0]) {
            Condition::Charge { density, slope } => {
                residual[0] -= self.medium.coupling() * density;
                diagonal[0] -= self.medium.coupling() * slope;
            }
            Condition::Potential(_) => (residual[0], diagonal[0]) = (0.0, f64::INFINITY),
        }
        (residual, diagonal)
    }
}
