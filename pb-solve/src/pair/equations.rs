//! The equations for the rest w = ψ − ψ̄ − φ₁ − φ₂, and Newton's method for them.
//!
//! ```text
//! ∇²w = G(φ₁ + φ₂ + w) − G(φ₁) − G(φ₂)          in the liquid
//! −n·∇w = 4πλ_B (σ(ψ) − σ(ψ̄ + φ₁)) + n·∇φ₂      on surface 1, or w = −φ₂ if it is held
//! ```

use super::Body;
use super::axis::Axis;
use super::mesh::{Mesh, Point};
use super::skyline::{Link, Skyline};
use crate::SolveError;
use crate::radial::Ions;
use crate::surface::Condition;

const MOST_ITERATIONS: usize = 200;
/// The share of the allowed relative error that is left to Newton's method.
const NEWTON_SHARE: f64 = 0.03;

/// The field that one body has alone, at each node.
pub struct Lone {
    pub fields: Vec<f64>,
    pub gradients: Vec<[f64; 2]>,
    /// G(φ).
    pub sources: Vec<f64>,
}

impl Lone {
    fn new(body: &Body, side: usize, mesh: &Mesh) -> Self {
        let sample = |point: &Point| {
            let [rho, z] = point.place;
            let (r, direction) = body.radius().map_or((-z, [0.0, -1.0]), |radius| {
                let height = z - [-1.0, 1.0][side] * radius.hypot(mesh.focus);
                let r = (rho * rho + height * height).sqrt();
                (r, [rho / r, height / r])
            });
            if point.scale == 0.0 {
                return (0.0, [0.0; 2]);
            }
            let node = body.radial.at(r);
            (node.field, direction.map(|x| x * node.slope))
        };
        let (fields, gradients): (Vec<f64>, _) = mesh.points.iter().map(sample).unzip();
        Self {
            sources: body.radial.ions.sources(&fields).0,
            fields,
            gradients,
        }
    }
}

pub fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

pub struct Equations<'a> {
    pub bodies: [&'a Body; 2],
    pub mesh: &'a Mesh,
    pub lone: [Lone; 2],
    pub volumes: Vec<f64>,
    /// The stiffness matrix ∫∇u·∇v off its diagonal. Its rows add up to zero.
    pub links: Vec<Link>,
    stiffness: Vec<f64>,
    /// The nodes at which w is known, with its value.
    held: Vec<(usize, f64)>,
}

impl<'a> Equations<'a> {
    pub fn new(bodies: [&'a Body; 2], mesh: &'a Mesh) -> Self {
        let lone = [0, 1].map(|side| Lone::new(bodies[side], side, mesh));
        let (mut volumes, mut held) = (vec![0.0; mesh.points.len()], Vec::new());
        for (i, j, node) in mesh.nodes() {
            let (point, weight) = (
                mesh.points[node],
                mesh.across.weights[i] * mesh.along.weights[j],
            );
            volumes[node] = weight * point.scale * point.scale * point.circumference();
            if point.scale == 0.0 {
                held.push((node, 0.0));
            }
        }
        for side in [0, 1] {
            if let Condition::Potential(_) = bodies[side].surface.condition(0.0) {
                let other = &lone[1 - side].fields;
                held.extend(mesh.surface(side).map(|(node, _)| (node, -other[node])));
            }
        }
        let mut links = Vec::new();
        add_links(&mut links, mesh, &mesh.across, &mesh.along, |i, j| {
            mesh.index(i, j)
        });
        add_links(&mut links, mesh, &mesh.along, &mesh.across, |j, i| {
            mesh.index(i, j)
        });
        let mut stiffness = vec![0.0; volumes.len()];
        for link in &links {
            stiffness[link.row] -= link.value;
            stiffness[link.column] -= link.value;
        }
        Self {
            bodies,
            mesh,
            lone,
            volumes,
            links,
            stiffness,
            held,
        }
    }

    pub fn ions(&self) -> &Ions {
        &self.bodies[0].radial.ions
    }

    /// Adds the ions' charges of the two layers rather than their potentials, as for a 1:1 salt.
    pub fn first_guess(&self) -> Vec<f64> {
        let rest = |(first, second): (&f64, &f64)| {
            let rest = (first.sinh() + second.sinh()).asinh() - first - second;
            let useful = rest.is_finite() && first * second > 0.1;
            if useful { rest } else { 0.0 }
        };
        (self.lone[0].fields.iter().zip(&self.lone[1].fields))
            .map(rest)
            .collect()
    }

    /// ψ − ψ̄ at a node.
    pub fn field(&self, rest: &[f64], node: usize) -> f64 {
        self.lone[0].fields[node] + self.lone[1].fields[node] + rest[node]
    }

    /// n·∇φ of the other body, at a node on the surface of body `side`.
    pub fn foreign_slope(&self, side: usize, node: usize) -> f64 {
        let across = self.mesh.points[node].across;
        [1.0, -1.0][side] * dot(self.lone[1 - side].gradients[node], across)
    }

    /// σ of body `side` above that which it has alone, and dσ/dψ, unless its potential is held.
    pub fn response(&self, side: usize, rest: &[f64], node: usize) -> Option<(f64, f64)> {
        let alone = self.ions().ambient + self.lone[side].fields[node];
        let shift = self.lone[1 - side].fields[node] + rest[node];
        let charge = |potential: f64| match self.bodies[side].surface.condition(potential) {
            Condition::Charge { density, slope } => Some((density, slope)),
            Condition::Potential(_) => None,
        };
        let (density, slope) = charge(alone + shift)?;
        Some((density - charge(alone)?.0, slope))
    }

    /// The residual and the diagonal of its Jacobian, before any node is held.
    pub fn balance(&self, rest: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let fields: Vec<f64> = (0..rest.len()).map(|node| self.field(rest, node)).collect();
        let (mut residual, mut diagonal) = self.ions().sources(&fields);
        for (node, volume) in self.volumes.iter().enumerate() {
            let alone = self.lone[0].sources[node] + self.lone[1].sources[node];
            // A node on the axis has no volume, whatever its ions do.
            if *volume == 0.0 {
                (residual[node], diagonal[node]) = (alone, 0.0);
            }
            residual[node] = volume * (residual[node] - alone);
            diagonal[node] = volume * diagonal[node] + self.stiffness[node];
        }
        for link in &self.links {
            let flux = link.value * (rest[link.column] - rest[link.row]);
            residual[link.row] += flux;
            residual[link.column] -= flux;
        }
        let coupling = self.bodies[0].radial.coupling;
        for side in [0, 1] {
            for (node, area) in self.mesh.surface(side) {
                let (gained, slope) = self.response(side, rest, node).unwrap_or_default();
                residual[node] -= area * (coupling * gained + self.foreign_slope(side, node));
                diagonal[node] -= area * coupling * slope;
            }
        }
        (residual, diagonal)
    }

    /// Improves `rest` until what is left of its error is well below `relative`.
    pub fn solve(&self, rest: &mut Vec<f64>, relative: f64) -> Result<(), SolveError> {
        let largest = |values: &[f64]| values.iter().fold(0.0, |most, x| x.abs().max(most));
        for &(node, value) in &self.held {
            rest[node] = value;
        }
        let mut matrix = Skyline::new(rest.len(), &self.links);
        let (mut residual, mut diagonal) = self.balance(rest);
        let mut size = f64::NAN;
        for _ in 0..MOST_ITERATIONS {
            for &(node, _) in &self.held {
                diagonal[node] = f64::INFINITY;
            }
            matrix.factor(&self.links, &diagonal);
            let mut step = residual.clone();
            matrix.solve(&mut step);
            let along = |r: &[f64]| r.iter().zip(&step).map(|(r, s)| r * s).sum::<f64>();
            let moved = |length: f64| -> Vec<f64> {
                rest.iter()
                    .zip(&step)
                    .map(|(w, s)| w - length * s)
                    .collect()
            };
            let descent = along(&residual);
            if !descent.is_finite() {
                break;
            }
            size = largest(&step);
            // A full step leaves an error of about its square.
            let mut trial = moved(1.0);
            if size * size <= NEWTON_SHARE * relative * largest(&trial).min(1.0) || size < 1e-13 {
                *rest = trial;
                return Ok(());
            }
            // The residual is the gradient of a convex energy: stop short of climbing it again.
            let mut length = 1.0;
            loop {
                (residual, diagonal) = self.balance(&trial);
                if along(&residual) >= -0.5 * descent || length < 1e-12 {
                    break;
                }
                length *= 0.5;
                trial = moved(length);
            }
            *rest = trial;
        }
        Err(SolveError::NotConverged {
            solver: "the pair solver".into(),
            iterations: MOST_ITERATIONS,
            residual: size,
            remedy: "check the charges, potentials and salt against the units".into(),
        })
    }
}

/// Adds ∫ u′v′ 2πρ along each line of `axis`. The quadrature is on the nodes, so lines do not mix.
fn add_links(
    links: &mut Vec<Link>,
    mesh: &Mesh,
    axis: &Axis,
    other: &Axis,
    index: impl Fn(usize, usize) -> usize,
) {
    let (rule, size) = (axis.rule, axis.degree + 1);
    let mut weights = vec![0.0; size];
    for (line, line_weight) in other.weights.iter().enumerate() {
        for (first, half) in axis.elements() {
            for (m, weight) in weights.iter_mut().enumerate() {
                let circumference = mesh.points[index(first + m, line)].circumference();
                *weight = line_weight * rule.weights[m] * circumference / half;
            }
            for (a, b) in (1..size).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let term =
                    |m: usize| weights[m] * rule.derivative[(m, a)] * rule.derivative[(m, b)];
                links.push(Link {
                    row: index(first + a, line),
                    column: index(first + b, line),
                    value: (0..size).map(term).sum(),
                });
            }
        }
    }
}
