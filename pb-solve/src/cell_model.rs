//! One sphere in a spherical cell.

use std::f64::consts::PI;

use crate::reservoir::ReservoirSearch;
use crate::root::increasing_root;
use crate::surface::Condition;
use crate::{Medium, SolveError, Surface};

/// Below this potential the equation is linear, and its solution is known.
const LINEAR: f64 = 1e-8;
/// The step, as a share of the length over which the solution changes.
const STEP: f64 = 0.04;
const ROUGH_STEP: f64 = 0.3;
const MOST_STEPS: usize = 200_000;

/// The nonlinear cell model: a sphere of radius a at the centre of a neutral cell of radius
/// R = a η^(−1/3).
///
/// The effective parameters are those of the linear equation that has the same solution near the
/// edge. With k² = g′(ψ_R),
///
/// ```text
/// Z_eff = g(ψ_R)/(k³ λ_B) · [(k² a R − 1) sinh k(R − a) + k(R − a) cosh k(R − a)]
/// ```
///
/// The equation is integrated inwards from the edge, the direction in which it is stable, and ψ_R
/// is adjusted until the surface condition holds. Results are good to about 1e-7.
///
/// ```
/// use pb_solve::{CellModel, Medium, surface::ConstantCharge};
///
/// let medium = Medium::with_salt(0.012, 2.0)?;
/// let cell = CellModel::solve(&medium, &ConstantCharge::on_sphere(3000.0, 1.0), 1.0, 0.03)?;
/// assert_eq!(cell.effective_charge().round(), 1005.0);
/// # Ok::<(), pb_solve::SolveError>(())
/// ```
#[derive(Clone, Debug)]
pub struct CellModel {
    medium: Medium,
    radius: f64,
    cell_radius: f64,
    /// κ, or zero without salt.
    kappa: f64,
    /// The sign of ψ.
    sign: f64,
    /// With salt, ln |ψ(a)| of the linear solution through ψ_R. Without, ±ψ_R.
    level: f64,
    /// From where the equation stops being linear in to the surface.
    nodes: Vec<Node>,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    r: f64,
    potential: f64,
    slope: f64,
}

impl CellModel {
    /// Solves the cell of a sphere of `radius` that fills `volume_fraction` of it.
    pub fn solve(
        medium: &Medium,
        surface: &dyn Surface,
        radius: f64,
        volume_fraction: f64,
    ) -> Result<Self, SolveError> {
        let (volume, charge) = check(surface, radius, volume_fraction)?;
        medium.check_balance(volume, charge)?;
        let kappa = medium.kappa().unwrap_or(0.0);
        let linear = match surface.condition(0.0) {
            Condition::Charge { density, .. } => {
                medium.coupling() * density * radius / (1.0 + kappa * radius)
            }
            Condition::Potential(held) => held,
        };
        if !linear.is_finite() {
            return Err(SolveError::Invalid(format!(
                "the charge or potential is {linear}; give a finite number"
            )));
        }
        let mut cell = Self {
            medium: medium.clone(),
            radius,
            cell_radius: radius / volume_fraction.cbrt(),
            kappa,
            sign: linear.signum(),
            level: f64::NEG_INFINITY,
            nodes: Vec::new(),
        };
        if linear == 0.0 {
            return Ok(cell);
        }
        let guess = linear.abs().min(3.0).ln();
        // Long steps find the level roughly, which leaves few shots to the short ones.
        let rough = increasing_root(guess, 1e-5, |level| cell.shoot(surface, level, ROUGH_STEP));
        let mut residual = 1.0;
        if let Some(rough) = rough {
            increasing_root(0.0, 1e-9, |shift| {
                let excess = cell.shoot(surface, rough + 1e-4 * shift, STEP);
                residual = excess.abs();
                excess
            });
        }
        if residual < 1e-7 {
            return Ok(cell);
        }
        Err(SolveError::NotConverged {
            solver: "the cell model".into(),
            iterations: cell.nodes.len(),
            residual,
            remedy: "check the charge, the salt and the units, since one is extreme".into(),
        })
    }

    /// Solves a cell that holds the medium's salt and the sphere's counterions, and has no
    /// reservoir. [`medium`](Self::medium) is then the reservoir in equilibrium with it.
    pub fn solve_closed(
        medium: &Medium,
        surface: &dyn Surface,
        radius: f64,
        volume_fraction: f64,
    ) -> Result<Self, SolveError> {
        let (volume, charge) = check(surface, radius, volume_fraction)?;
        let mut search = ReservoirSearch::new(medium, volume, charge)?;
        loop {
            let reservoir = search.medium()?;
            let cell = Self::solve(&reservoir, surface, radius, volume_fraction)?;
            if search.settle(&reservoir, &|f| cell.integrate(f), 1e-7)? {
                return Ok(cell);
            }
        }
    }

    /// The medium that ψ refers to.
    pub fn medium(&self) -> &Medium {
        &self.medium
    }

    /// R.
    pub fn cell_radius(&self) -> f64 {
        self.cell_radius
    }

    /// ψ at the distance `r` from the centre, which is brought into the range from a to R.
    pub fn potential(&self, r: f64) -> f64 {
        let r = r.clamp(self.radius, self.cell_radius);
        let next = self.nodes.partition_point(|node| node.r > r);
        let Some(outer) = next.checked_sub(1).map(|index| self.nodes[index]) else {
            return self.outer_node(r).potential;
        };
        let inner = self.nodes[next];
        let width = outer.r - inner.r;
        let (t, rise) = ((r - inner.r) / width, outer.potential - inner.potential);
        let bend = (1.0 - t) * (inner.slope * width - rise) - t * (outer.slope * width - rise);
        inner.potential + t * rise + t * (1.0 - t) * bend
    }

    /// ψ(a).
    pub fn surface_potential(&self) -> f64 {
        self.potential(self.radius)
    }

    /// ψ(R).
    pub fn edge_potential(&self) -> f64 {
        self.potential(self.cell_radius)
    }

    /// The sphere's bare charge.
    pub fn charge(&self) -> f64 {
        let flux = |node: &Node| -node.slope * node.r * node.r / self.medium.bjerrum_length;
        self.nodes.last().map_or(0.0, flux)
    }

    /// k.
    pub fn effective_kappa(&self) -> f64 {
        self.source(self.edge_potential()).1.sqrt()
    }

    /// Z_eff.
    pub fn effective_charge(&self) -> f64 {
        let (a, edge, k) = (self.radius, self.cell_radius, self.effective_kappa());
        let (depth, potential) = (k * (edge - a), self.edge_potential());
        // g(ψ_R) e^depth, whose factors underflow and overflow in a wide cell.
        let amplitude = match self.kappa > 0.0 && potential.abs() < LINEAR {
            true => self.sign * k * k * self.level.exp() / self.shape(a).0,
            false => self.source(potential).0 * depth.exp(),
        };
        let (sinh, cosh) = damped_hyperbolics(depth);
        amplitude * ((k * k * a * edge - 1.0) * sinh + depth * cosh)
            / (k.powi(3) * self.medium.bjerrum_length)
    }

    /// The osmotic pressure above that of the [`medium`](Self::medium)'s reservoir, in kT/a³.
    pub fn pressure(&self) -> f64 {
        let potential = self.edge_potential();
        let pressure = match self.kappa > 0.0 && potential.abs() < LINEAR {
            true => 0.5 * (self.kappa * potential).powi(2),
            false => self.medium.electrolyte.pressure(potential),
        };
        pressure / self.medium.coupling()
    }

    /// ∫ `integrand`(ψ) dV over the liquid.
    pub fn integrate(&self, integrand: &dyn Fn(f64) -> f64) -> f64 {
        let start = self.nodes.first().map_or(self.radius, |node| node.r);
        let weighted = |r: f64| 4.0 * PI * r * r * integrand(self.potential(r));
        let simpson = |outer: f64, inner: f64| {
            let middle = weighted(0.5 * (outer + inner));
            (outer - inner) / 6.0 * (weighted(outer) + 4.0 * middle + weighted(inner))
        };
        let steps = self.nodes.windows(2).map(|n| simpson(n[0].r, n[1].r));
        steps.sum::<f64>() + simpson(self.cell_radius, start)
    }

    /// g and g′, without the rounding that swamps g at a tiny potential.
    fn source(&self, potential: f64) -> (f64, f64) {
        match self.kappa > 0.0 && potential.abs() < LINEAR {
            true => (self.kappa.powi(2) * potential, self.kappa.powi(2)),
            false => self.medium.electrolyte.source(potential),
        }
    }

    /// The linear solution that is 1 at the edge, and its slope, both times e^(−κ(R − r)).
    fn shape(&self, r: f64) -> (f64, f64) {
        let (kappa, edge) = (self.kappa, self.cell_radius);
        let (sinh, cosh) = damped_hyperbolics(kappa * (edge - r));
        let value = (edge * cosh - sinh / kappa) / r;
        (value, (cosh - kappa * edge * sinh - value) / r)
    }

    /// The solution at the edge, or anywhere that it is still linear.
    fn outer_node(&self, r: f64) -> Node {
        let (potential, slope) = if self.kappa > 0.0 {
            let decay = (self.level - self.kappa * (r - self.radius)).exp();
            let scale = self.sign * decay / self.shape(self.radius).0;
            let (value, slope) = self.shape(r);
            (scale * value, scale * slope)
        } else {
            (self.sign * self.level, 0.0)
        };
        Node {
            r,
            potential,
            slope,
        }
    }

    /// Integrates inwards from `level`, and returns by how much the surface condition is exceeded,
    /// between −1 and 1. A solution that blows up on the way gives the limit, 1.
    fn shoot(&mut self, surface: &dyn Surface, level: f64, share: f64) -> f64 {
        self.level = level;
        let start = match self.kappa > 0.0 {
            true => self.radius + (level - LINEAR.ln()).max(0.0) / self.kappa,
            false => self.cell_radius,
        };
        let valency = (self.medium.electrolyte.valencies().iter()).fold(0.0, |z, v| v.abs().max(z));
        let mut node = self.outer_node(start.min(self.cell_radius));
        self.nodes.clear();
        loop {
            self.nodes.push(node);
            let excess = self.excess(surface, node);
            if excess.is_nan() || excess > 0.99 || self.nodes.len() > MOST_STEPS {
                return 1.0;
            }
            if node.r <= self.radius {
                return excess;
            }
            let (source, stiffness) = self.source(node.potential);
            let steepness = node.slope.abs() * valency.min(stiffness / source.abs());
            let step = share / (stiffness.sqrt() + steepness + 2.0 / node.r);
            if step < 1e-13 * node.r || step.is_nan() {
                return 1.0;
            }
            node = self.runge_kutta(node, source, (node.r - step).max(self.radius));
        }
    }

    /// (found − wanted)/(found + wanted), were the surface to have the flux and ψ of `node`.
    fn excess(&self, surface: &dyn Surface, node: Node) -> f64 {
        let (found, wanted) = match surface.condition(node.potential) {
            Condition::Charge { density, .. } => (
                -node.slope * (node.r / self.radius).powi(2),
                self.medium.coupling() * density,
            ),
            Condition::Potential(held) => (node.potential, held),
        };
        self.sign * (found - wanted) / (found.abs() + wanted.abs())
    }

    fn runge_kutta(&self, from: Node, source: f64, r: f64) -> Node {
        let step = r - from.r;
        let stage = |share: f64, (slope, curvature): (f64, f64)| {
            let h = share * step;
            let next = from.slope + h * curvature;
            let source = self.source(from.potential + h * slope).0;
            (next, source - 2.0 * next / (from.r + h))
        };
        let first = (from.slope, source - 2.0 * from.slope / from.r);
        let second = stage(0.5, first);
        let third = stage(0.5, second);
        let fourth = stage(1.0, third);
        let mean = |a: f64, b: f64, c: f64, d: f64| step * (a + 2.0 * (b + c) + d) / 6.0;
        Node {
            r,
            potential: from.potential + mean(first.0, second.0, third.0, fourth.0),
            slope: from.slope + mean(first.1, second.1, third.1, fourth.1),
        }
    }
}

/// sinh x and cosh x, both times e^(−x).
fn damped_hyperbolics(x: f64) -> (f64, f64) {
    let sinh = -0.5 * (-2.0 * x).exp_m1();
    (sinh, 1.0 - sinh)
}

/// The volume of the cell's liquid, and the sphere's charge if that is fixed.
fn check(
    surface: &dyn Surface,
    radius: f64,
    volume_fraction: f64,
) -> Result<(f64, Option<f64>), SolveError> {
    if !(radius > 0.0 && radius.powi(3).is_normal()) {
        return Err(SolveError::Invalid(format!(
            "`radius` is {radius}; give a positive, finite length"
        )));
    }
    if !(volume_fraction > 0.0 && volume_fraction < 1.0 && volume_fraction.is_normal()) {
        return Err(SolveError::Invalid(format!(
            "`volume_fraction` is {volume_fraction}; give a number between 0 and 1"
        )));
    }
    let area = 4.0 * PI * radius * radius;
    let volume = area * radius / 3.0 * (1.0 / volume_fraction - 1.0);
    Ok((volume, surface.fixed_density().map(|d| d * area)))
}
