//! The force, the free energy and the charges of a solved pair.
//!
//! What each layer gives alone is taken out of every integrand, so no large terms cancel. A weight χ
//! rises linearly in μ from 0 to 1 across a band in the middle of the gap. With P the pressure
//! tensor, e = ½|∇φ|² + Π(φ), and j the other body of i,
//!
//! ```text
//! F = ∫ ∇χ·(P − P₁ − P₂)·ẑ dV
//!
//! 4πλ_B U = Σ_i ∮_i [4πλ_B (f(ψ) − f(ψ̄ + φ_i)) + (w + φ_j) n·∇φ_i + w n·∇φ_j] dS + Σ_i ∫_(inside j) e_i dV
//!         − ∫ [½|∇w|² + Π − Π₁ − Π₂ − (w + (1 − χ)φ₂) G₁ − (w + χφ₁) G₂ + ∇χ·(φ₂∇φ₁ − φ₁∇φ₂)] dV
//! ```
//!
//! The second is the free energy of the whole less those of the parts, by Green's identity.

use std::f64::consts::PI;

use super::equations::{Equations, dot};
use super::{Body, Interaction};
use crate::spectral::Lobatto;
use crate::surface::Condition;

pub fn interaction(equations: &Equations, rest: &[f64], gap: f64) -> Interaction {
    let [first, second] = equations.bodies;
    let (force, crossing) = band(equations, rest);
    let displaced = displaced(first, second, gap) + displaced(second, first, gap);
    let energy = surfaces(equations, rest) + displaced - liquid(equations, rest) - crossing;
    Interaction {
        force: force / first.radial.coupling,
        energy: energy / first.radial.coupling,
        induced_charges: [0, 1].map(|side| induced_charge(equations, rest, side)),
        force_error: 0.0,
        unknowns: rest.len(),
    }
}

/// The two integrals with ∇χ: that of the force, and that of the energy.
fn band(equations: &Equations, rest: &[f64]) -> (f64, f64) {
    let (mesh, ions) = (equations.mesh, equations.ions());
    let (across, along) = (&mesh.across, &mesh.along);
    let width = across.nodes[mesh.band[1]] - across.nodes[mesh.band[0]];
    let (mut force, mut crossing) = (0.0, 0.0);
    let inside = |&(first, _): &(usize, f64)| (mesh.band[0]..mesh.band[1]).contains(&first);
    let locals = || (0..=across.degree).flat_map(|a| (0..=along.degree).map(move |b| (a, b)));
    for (i, half_across) in across.elements().filter(inside) {
        for (j, half_along) in along.elements() {
            for (a, b) in locals() {
                let node = mesh.index(i + a, j + b);
                let point = mesh.points[node];
                if point.place[0] == 0.0 {
                    continue;
                }
                let slopes = [
                    across.slope(a, half_across, |m| rest[mesh.index(i + m, j + b)]),
                    along.slope(b, half_along, |m| rest[mesh.index(i + a, j + m)]),
                ];
                let normal = point.across;
                let own = [0, 1].map(|x| dot(slopes, [normal[x], point.along()[x]]) / point.scale);
                let [one, two] = [0, 1].map(|side| equations.lone[side].gradients[node]);
                let fields = [0, 1].map(|side| equations.lone[side].fields[node]);
                let mixed = |u: [f64; 2], v: [f64; 2]| {
                    dot(u, v) * normal[1] - dot(u, normal) * v[1] - dot(v, normal) * u[1]
                };
                let osmotic = ions.pressure(equations.field(rest, node))
                    - ions.pressure(fields[0])
                    - ions.pressure(fields[1]);
                let others = [0, 1].map(|x| one[x] + two[x] + 0.5 * own[x]);
                let area = along.rule.weights[b] * half_along * point.scale * point.circumference();
                let weight = area * across.rule.weights[a] * half_across / width;
                force += weight * (osmotic * normal[1] + mixed(one, two) + mixed(own, others));
                crossing += weight * (fields[1] * dot(one, normal) - fields[0] * dot(two, normal));
            }
        }
    }
    (force, crossing)
}

fn liquid(equations: &Equations, rest: &[f64]) -> f64 {
    let (mesh, ions, [one, two]) = (equations.mesh, equations.ions(), &equations.lone);
    let [low, high] = mesh.band.map(|i| mesh.across.nodes[i]);
    let local = |(i, _, node): (usize, usize, usize)| {
        let chi = ((mesh.across.nodes[i] - low) / (high - low)).clamp(0.0, 1.0);
        let (first, second) = (one.fields[node], two.fields[node]);
        let density = ions.pressure(equations.field(rest, node))
            - ions.pressure(first)
            - ions.pressure(second)
            - (rest[node] + (1.0 - chi) * second) * one.sources[node]
            - (rest[node] + chi * first) * two.sources[node];
        equations.volumes[node] * density
    };
    let gradient: f64 = (equations.links.iter())
        .map(|link| -0.5 * link.value * (rest[link.row] - rest[link.column]).powi(2))
        .sum();
    let filled = mesh.nodes().filter(|node| equations.volumes[node.2] > 0.0);
    gradient + filled.map(local).sum::<f64>()
}

fn surfaces(equations: &Equations, rest: &[f64]) -> f64 {
    let mut sum = 0.0;
    for (side, body) in equations.bodies.iter().enumerate() {
        let alone = equations.ions().ambient + body.field(0.0).0;
        let responsive = match body.surface.condition(alone) {
            Condition::Charge { density, .. } if body.surface.fixed_density().is_none() => {
                Some((density, body.surface.free_energy(alone)))
            }
            _ => None,
        };
        for (node, area) in equations.mesh.surface(side) {
            sum += area * rest[node] * equations.foreign_slope(side, node);
            let shift = rest[node] + equations.lone[1 - side].fields[node];
            // The term is of second order, and rounding swamps it in a weaker field.
            if let Some((density, energy)) = responsive.filter(|_| shift.abs() > 1e-6) {
                let gained = body.surface.free_energy(alone + shift) - energy - density * shift;
                sum += area * body.radial.coupling * gained;
            }
        }
    }
    sum
}

/// ∫ e dV of the lone layer of `body`, over the inside of `other`.
fn displaced(body: &Body, other: &Body, gap: f64) -> f64 {
    const SCREENING_LENGTHS: f64 = 20.0;
    let (rule, length) = (Lobatto::of(6), body.kappa().recip());
    let nearest = body.radial.surface() + gap;
    // The part of the surface at the distance `nearest + depth` that lies inside the other.
    let area = |depth: f64| match (body.radius(), other.radius()) {
        (Some(_), Some(b)) => PI * depth * (2.0 * b - depth) * (nearest + depth) / (nearest + b),
        (None, Some(b)) => PI * depth * (2.0 * b - depth),
        (_, None) => 2.0 * PI * depth * (nearest + depth),
    };
    let packed = body.effective_potential().abs().ln().clamp(0.0, 1e3);
    let end =
        ((SCREENING_LENGTHS + packed) * length).min(other.radius().map_or(f64::MAX, |b| 2.0 * b));
    let first = body.thinnest.min(body.radius().unwrap_or(f64::MAX));
    let (mut depth, mut sum) = (0.0, 0.0);
    while depth < end {
        let next = (depth + (first + gap + depth).min(2.0 * length) / 2.0).min(end);
        for (x, weight) in rule.nodes.iter().zip(&rule.weights) {
            let at = depth + 0.5 * (next - depth) * (1.0 + x);
            let density = body.energy_density(body.radial.at(nearest + at));
            sum += 0.5 * (next - depth) * weight * area(at) * density;
        }
        depth = next;
    }
    sum
}

fn induced_charge(equations: &Equations, rest: &[f64], side: usize) -> f64 {
    let (body, nodes) = (equations.bodies[side], equations.mesh.surface(side));
    if let Condition::Potential(_) = body.surface.condition(0.0) {
        // What a held node lacks of its balance is the charge that holds it.
        let residual = equations.balance(rest).0;
        return nodes.map(|(node, _)| residual[node]).sum::<f64>() / body.radial.coupling;
    }
    nodes
        .map(|(node, area)| area * equations.response(side, rest, node).unwrap_or_default().0)
        .sum()
}
