//! The field of one sphere or wall alone, on a line of nodes.

use crate::radial::{Effort, Node, Radial};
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

    /// The solution of ∇²b = g(ψ̄ + b) − g(ψ̄) at each node of `line`.
    pub fn solve(&self, line: &Line, effort: Effort) -> Result<Vec<Node>, SolveError> {
        let radial =
            Radial::lone_with(self.medium, self.surface, self.radius, self.ambient, effort)?;
        let at = |node: usize| radial.at(radial.surface() + line.distance(node as f64));
        Ok((0..=line.intervals).map(at).collect())
    }
}
