//! The field of one sphere or wall, which depends on the distance from it alone.
//!
//! The equation is integrated inwards, the direction in which it is stable, with steps that follow
//! the solution. Its level far out is adjusted until the surface condition holds. Results are good
//! to about 1e-7.

mod cells;
mod ions;

use std::f64::consts::PI;

pub use cells::SharedCells;
pub(crate) use ions::Ions;

use crate::root::increasing_root;
use crate::surface::Condition;
use crate::{Medium, SolveError, Surface};

/// Below this field the equation is linear, and its solution is known.
pub(crate) const LINEAR: f64 = 1e-8;
/// The step, as a share of the length over which the solution changes.
const STEP: f64 = 0.04;
const ROUGH_STEP: f64 = 0.3;
const MOST_STEPS: usize = 200_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Effort {
    /// Good to about 1e-3, in a fifth of the time.
    Rough,
    Full,
}

/// The field u = ψ − ψ̄ against r, the distance from the sphere's centre or from the wall.
#[derive(Clone, Debug)]
pub(crate) struct Radial {
    pub ions: Ions,
    /// 4πλ_B.
    pub coupling: f64,
    /// `None` for a wall.
    pub radius: Option<f64>,
    /// Where the slope vanishes. It is infinite for a body alone.
    edge: f64,
    /// The sign of u.
    sign: f64,
    /// With screening, ln |u| at the surface of the linear solution. Without, ±u at the edge.
    level: f64,
    /// From where the equation stops being linear in to the surface.
    nodes: Vec<Node>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub r: f64,
    pub field: f64,
    pub slope: f64,
}

impl Radial {
    /// A sphere in a neutral cell that ends at `edge`.
    pub fn cell(
        medium: &Medium,
        surface: &dyn Surface,
        radius: f64,
        edge: f64,
    ) -> Result<Self, SolveError> {
        let ions = Ions::plain(&medium.electrolyte);
        Self::solve(medium, ions, surface, Some(radius), edge, Effort::Full)
    }

    /// A sphere, or without a `radius` a wall, with ∇²ψ = g(ψ) − g(ψ̄) and ψ → ψ̄ far away.
    pub fn lone(
        medium: &Medium,
        surface: &dyn Surface,
        radius: Option<f64>,
        ambient: f64,
    ) -> Result<Self, SolveError> {
        Self::lone_with(medium, surface, radius, ambient, Effort::Full)
    }

    pub fn lone_with(
        medium: &Medium,
        surface: &dyn Surface,
        radius: Option<f64>,
        ambient: f64,
        effort: Effort,
    ) -> Result<Self, SolveError> {
        let ions = Ions::about(&medium.electrolyte, ambient);
        if !ions.k.is_normal() {
            return Err(SolveError::Invalid(format!(
                "the ions do not screen at the potential {ambient}; check the charges, potentials \
                 and salt against the units"
            )));
        }
        Self::solve(medium, ions, surface, radius, f64::INFINITY, effort)
    }

    fn solve(
        medium: &Medium,
        ions: Ions,
        surface: &dyn Surface,
        radius: Option<f64>,
        edge: f64,
        effort: Effort,
    ) -> Result<Self, SolveError> {
        let linear = match surface.condition(ions.ambient) {
            Condition::Charge { density, .. } => {
                medium.coupling() * density / (ions.k + radius.map_or(0.0, f64::recip))
            }
            Condition::Potential(held) => held - ions.ambient,
        };
        if !linear.is_finite() {
            return Err(SolveError::Invalid(format!(
                "the charge or potential is {linear}; give a finite number"
            )));
        }
        let mut radial = Self {
            ions,
            coupling: medium.coupling(),
            radius,
            edge,
            sign: linear.signum(),
            level: f64::NEG_INFINITY,
            nodes: Vec::new(),
        };
        if linear == 0.0 {
            return Ok(radial);
        }
        let guess = linear.abs().min(3.0).ln();
        // Long steps find the level roughly, which leaves few shots to the short ones.
        let mut residual = 1.0;
        // A rough solution must still be a smooth function of its input.
        let tolerance = if effort == Effort::Rough { 1e-11 } else { 1e-5 };
        let rough = increasing_root(guess, tolerance, |level| {
            let excess = radial.shoot(surface, level, ROUGH_STEP);
            residual = excess.abs();
            excess
        });
        if effort == Effort::Rough && residual <= 1e-5 {
            return Ok(radial);
        }
        if let Some(rough) = rough {
            increasing_root(0.0, 1e-9, |shift| {
                let excess = radial.shoot(surface, rough + 1e-4 * shift, STEP);
                residual = excess.abs();
                excess
            });
        }
        if residual < 1e-7 {
            return Ok(radial);
        }
        Err(SolveError::NotConverged {
            solver: "the double layer of a single surface".into(),
            iterations: radial.nodes.len(),
            residual,
            remedy: "check the charge, the salt and the units, since one is extreme".into(),
        })
    }

    /// r at the surface.
    pub fn surface(&self) -> f64 {
        self.radius.unwrap_or(0.0)
    }

    pub fn edge(&self) -> f64 {
        self.edge
    }

    /// The steps of the integration, from the outside in.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The value at the surface of the linear solution that has the same far field.
    pub fn linear_amplitude(&self) -> f64 {
        self.sign * self.level.exp()
    }

    /// The solution at `r`, which is brought into the range from the surface to the edge.
    pub fn at(&self, r: f64) -> Node {
        let r = r.clamp(self.surface(), self.edge);
        let next = self.nodes.partition_point(|node| node.r > r);
        let Some(outer) = next.checked_sub(1).map(|index| self.nodes[index]) else {
            return self.outer_node(r);
        };
        let inner = self.nodes[next];
        let width = outer.r - inner.r;
        let (t, rise) = ((r - inner.r) / width, outer.field - inner.field);
        let (first, last) = (inner.slope * width - rise, outer.slope * width - rise);
        let bend = (1.0 - t) * first - t * last;
        Node {
            r,
            field: inner.field + t * rise + t * (1.0 - t) * bend,
            slope: (rise + (1.0 - 2.0 * t) * bend - t * (1.0 - t) * (first + last)) / width,
        }
    }

    /// The area at `r`. That of a wall counts as 1.
    pub fn area(&self, r: f64) -> f64 {
        self.radius.map_or(1.0, |_| 4.0 * PI * r * r)
    }

    /// The sphere's charge, or the wall's charge density.
    pub fn charge(&self) -> f64 {
        let flux = |node: &Node| -node.slope * self.area(node.r) / self.coupling;
        self.nodes.last().map_or(0.0, flux)
    }

    /// ∫ `integrand` dV from the surface to `end`, which must be finite. Beyond the last step it
    /// takes steps of `width`.
    pub fn integrate(&self, end: f64, width: f64, integrand: &dyn Fn(Node) -> f64) -> f64 {
        let weighted = |r: f64| self.area(r) * integrand(self.at(r));
        let simpson = |outer: f64, inner: f64| {
            let middle = weighted(0.5 * (outer + inner));
            (outer - inner) / 6.0 * (weighted(outer) + 4.0 * middle + weighted(inner))
        };
        let steps = self.nodes.windows(2).map(|n| simpson(n[0].r, n[1].r));
        let mut sum: f64 = steps.sum();
        let mut r = self.nodes.first().map_or(self.surface(), |node| node.r);
        while r < end {
            let next = (r + width.min(self.radius.map_or(width, |_| 0.1 * r))).min(end);
            sum += simpson(next, r);
            r = next;
        }
        sum
    }

    /// A linear solution with no slope at the edge, and its slope, both times e^(κr). In a cell it
    /// is e^(κR) at the edge, and that factor is left out.
    pub fn shape(&self, r: f64) -> (f64, f64) {
        let (kappa, edge) = (self.ions.k, self.edge);
        if edge.is_infinite() {
            return (self.radius).map_or((1.0, -kappa), |_| (1.0 / r, -(kappa + 1.0 / r) / r));
        }
        let (sinh, cosh) = damped_hyperbolics(kappa * (edge - r));
        let value = (edge * cosh - sinh / kappa) / r;
        (value, (cosh - kappa * edge * sinh - value) / r)
    }

    /// The solution at the edge, or anywhere that it is still linear.
    fn outer_node(&self, r: f64) -> Node {
        let (field, slope) = if self.ions.k > 0.0 {
            let decay = (self.level - self.ions.k * (r - self.surface())).exp();
            let scale = self.sign * decay / self.shape(self.surface()).0;
            let (value, slope) = self.shape(r);
            (scale * value, scale * slope)
        } else {
            (self.sign * self.level, 0.0)
        };
        Node { r, field, slope }
    }

    /// The factor of ∂/∂r in the Laplacian.
    fn curvature(&self, r: f64) -> f64 {
        self.radius.map_or(0.0, |_| 2.0 / r)
    }

    /// Integrates inwards from `level`, and returns by how much the surface condition is exceeded,
    /// between −1 and 1. A solution that blows up on the way gives the limit, 1.
    fn shoot(&mut self, surface: &dyn Surface, level: f64, share: f64) -> f64 {
        self.level = level;
        let start = if self.ions.k > 0.0 {
            self.surface() + (level - LINEAR.ln()).max(0.0) / self.ions.k
        } else {
            self.edge
        };
        let start = self.outer_node(start.min(self.edge));
        let (end, arrived) = self.descend(start, share, |radial, node| {
            radial.excess(surface, node) <= 0.99
        });
        if arrived {
            self.excess(surface, end)
        } else {
            1.0
        }
    }

    /// Integrates from `node` to the surface, for as long as the nodes are `sound`. Returns the last
    /// sound one, and whether that is on the surface.
    fn descend(
        &mut self,
        mut node: Node,
        share: f64,
        sound: impl Fn(&Self, Node) -> bool,
    ) -> (Node, bool) {
        let valency = (self.ions.electrolyte.valencies().iter()).fold(0.0, |z, v| v.abs().max(z));
        self.nodes.clear();
        while sound(self, node) && self.nodes.len() < MOST_STEPS {
            self.nodes.push(node);
            if node.r <= self.surface() {
                return (node, true);
            }
            let (source, stiffness) = self.ions.source(node.field);
            let steepness = node.slope.abs() * valency.min(stiffness / source.abs());
            // Where packed ions make the equation soft, nothing else limits the step at a wall.
            let bending = (self.radius).map_or(self.ions.k, |_| self.curvature(node.r));
            let step = share / (stiffness.sqrt() + steepness + bending);
            if step < 1e-13 * node.r || step.is_nan() {
                break;
            }
            node = self.runge_kutta(node, source, (node.r - step).max(self.surface()));
        }
        (self.nodes.last().copied().unwrap_or(node), false)
    }

    /// (found − wanted)/(found + wanted), were the surface to have the flux and field of `node`.
    fn excess(&self, surface: &dyn Surface, node: Node) -> f64 {
        let (found, wanted) = match surface.condition(self.ions.ambient + node.field) {
            Condition::Charge { density, .. } => (
                -node.slope * self.radius.map_or(1.0, |a| (node.r / a).powi(2)),
                self.coupling * density,
            ),
            Condition::Potential(held) => (node.field, held - self.ions.ambient),
        };
        self.sign * (found - wanted) / (found.abs() + wanted.abs())
    }

    fn runge_kutta(&self, from: Node, source: f64, r: f64) -> Node {
        let step = r - from.r;
        let stage = |share: f64, (slope, bend): (f64, f64)| {
            let h = share * step;
            let next = from.slope + h * bend;
            let source = self.ions.source(from.field + h * slope).0;
            (next, source - self.curvature(from.r + h) * next)
        };
        let first = (from.slope, source - self.curvature(from.r) * from.slope);
        let second = stage(0.5, first);
        let third = stage(0.5, second);
        let fourth = stage(1.0, third);
        let mean = |a: f64, b: f64, c: f64, d: f64| step * (a + 2.0 * (b + c) + d) / 6.0;
        Node {
            r,
            field: from.field + mean(first.0, second.0, third.0, fourth.0),
            slope: from.slope + mean(first.1, second.1, third.1, fourth.1),
        }
    }
}

/// sinh x and cosh x, both times e^(−x).
pub(crate) fn damped_hyperbolics(x: f64) -> (f64, f64) {
    let sinh = -0.5 * (-2.0 * x).exp_m1();
    (sinh, 1.0 - sinh)
}
