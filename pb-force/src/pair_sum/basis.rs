//! A few bodies whose pair forces, mixed linearly, give those of all kinds of sphere.
//!
//! Kinds whose charging laws differ only by a factor form a family, with the coordinates ln(radius)
//! and ln(factor). A family of more than a few kinds is covered by a grid of Chebyshev nodes, as fine
//! as trial solves at its edges show it must be. If that is too fine, the family is cut in two.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::sync::Arc;

use pb_grid::lagrange_weights;
use pb_solve::pair::{self, Body, SMALLEST_GAP};
use pb_solve::surface::Condition;
use pb_solve::{Accuracy, Kinds, Medium, Problem, Signature, SolveError, Surface};
use serde::{Deserialize, Serialize};

/// So many kinds get tables of their own, without a trial.
const FEW_KINDS: usize = 4;
const MOST_NODES_ALONG: usize = 6;
/// The tables of more bodies than this would take hours.
const MOST_BODIES: usize = 400;
/// The share of the allowed error for each of the two coordinates of each of the two spheres.
const SHARE: f64 = 0.15;
/// So many other families and walls take part in the trials.
const MOST_PARTNERS: usize = 4;
/// A group takes strangers whose coordinates differ by rounding in a file ...
const ROUNDING: f64 = 1e-5;
/// ... or lie outside by this share of its range, as the tails of a sample 100 times larger do.
const OVERHANG: f64 = 0.35;

/// One kind, as a mixture of consecutive bodies, and what it is when alone.
#[derive(Clone, Debug, Default)]
pub struct Blend {
    pub first: usize,
    pub weights: Vec<f64>,
    pub free_energy: f64,
    pub charge: f64,
    /// The surface potential of the linear field that it has far away.
    pub amplitude: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Basis {
    pub bodies: Vec<Body>,
    /// One for each kind.
    pub blends: Vec<Blend>,
    pub groups: Vec<Group>,
}

/// Consecutive bodies on a grid of nodes, and the kinds that they cover.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Group {
    law: Law,
    shear: f64,
    ranges: [[f64; 2]; 2],
    nodes: [Vec<f64>; 2],
    strengths: Vec<f64>,
}

/// What the members of a family share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Law {
    is_sphere: bool,
    is_held: bool,
    /// The values of the signature, in 10⁻¹⁰ of the largest.
    shape: [i64; 3],
}

/// The family of a body, and its place in it.
fn classify(radius: Option<f64>, signature: Signature) -> (Law, [f64; 2]) {
    let values = signature.values();
    let largest = values.iter().fold(0.0, |most, x| x.abs().max(most));
    let factor = if largest > 0.0 { largest } else { 1.0 };
    let law = Law {
        is_sphere: radius.is_some(),
        is_held: signature.is_held(),
        shape: values.map(|value| (1e10 * value / factor).round() as i64),
    };
    (law, [radius.map_or(0.0, f64::ln), factor.ln()])
}

impl Group {
    pub fn len(&self) -> usize {
        self.strengths.len()
    }

    pub fn is_whole(&self) -> bool {
        self.len() == self.nodes[0].len() * self.nodes[1].len()
            && self.strengths.iter().all(|strength| *strength > 0.0)
            && (self.nodes.iter())
                .all(|nodes| !nodes.is_empty() && nodes.is_sorted_by(|a, b| a < b))
    }

    /// The weights of the bodies in the force of any body, and how far outside the group that lies.
    pub fn blend(&self, radius: Option<f64>, surface: &dyn Surface) -> Option<(f64, Vec<f64>)> {
        let (outside, place) = self.find(radius, Signature::new(radius, surface), OVERHANG)?;
        Some((outside, for_forces(&self.weights(place), &self.strengths)))
    }

    /// How far outside the group a body lies, and its place, unless that is beyond the `overhang`.
    fn find(
        &self,
        radius: Option<f64>,
        signature: Signature,
        overhang: f64,
    ) -> Option<(f64, [f64; 2])> {
        let (law, [x, y]) = classify(radius, signature);
        let alike = (law.is_sphere, law.is_held) == (self.law.is_sphere, self.law.is_held)
            && (0..3).all(|i| law.shape[i].abs_diff(self.law.shape[i]) as f64 <= 1e10 * ROUNDING);
        let (place, mut outside) = ([x, y - self.shear * x], 0.0);
        for ([low, high], x) in self.ranges.into_iter().zip(place) {
            let beyond = (low - x).max(x - high).max(0.0);
            outside += beyond;
            if !alike || beyond > ROUNDING + overhang * (high - low) {
                return None;
            }
        }
        Some((outside, place))
    }

    /// The kind at `place`, if the bodies begin at `first` and have these [`lone_values`].
    fn blend_at(&self, place: [f64; 2], first: usize, values: &[Vec<f64>; 3]) -> Blend {
        let weights = self.weights(place);
        let [free_energy, charge, amplitude] =
            values.each_ref().map(|values| mix(&weights, values));
        Blend {
            first,
            free_energy,
            charge,
            amplitude,
            weights: for_forces(&weights, &self.strengths),
        }
    }

    fn weights(&self, [x, y]: [f64; 2]) -> Vec<f64> {
        let row = |wx: f64| lagrange_weights(&self.nodes[1], y).map(move |wy| wx * wy);
        lagrange_weights(&self.nodes[0], x).flat_map(row).collect()
    }
}

#[derive(Clone)]
struct Member {
    kind: usize,
    law: Law,
    radius: Option<f64>,
    surface: Arc<dyn Surface>,
    /// ln(radius) and ln(factor).
    place: [f64; 2],
}

/// A charging law times a factor.
#[derive(Debug)]
struct Scaled(Arc<dyn Surface>, f64);

impl Surface for Scaled {
    fn condition(&self, potential: f64) -> Condition {
        match self.0.condition(potential) {
            Condition::Charge { density, slope } => Condition::Charge {
                density: self.1 * density,
                slope: self.1 * slope,
            },
            Condition::Potential(held) => Condition::Potential(self.1 * held),
        }
    }

    fn free_energy(&self, potential: f64) -> f64 {
        self.1 * self.0.free_energy(potential)
    }
}

/// The free energy, the charge and the amplitude of each body.
fn lone_values(bodies: &[Body]) -> [Vec<f64>; 3] {
    [Body::free_energy, Body::charge, Body::effective_potential]
        .map(|value| bodies.iter().map(value).collect())
}

impl Basis {
    /// The blend of a further kind of sphere, if it lies among those that this was made for.
    pub fn blend_of(&self, radius: f64, signature: Signature) -> Option<Blend> {
        let mut first = 0;
        self.groups.iter().find_map(|group| {
            let bodies = first..first + group.len();
            first = bodies.end;
            let (_, place) = group.find(Some(radius), signature, 0.0)?;
            Some(group.blend_at(place, bodies.start, &lone_values(&self.bodies[bodies])))
        })
    }

    /// The bodies lie in the potential `ambient`, which is zero for a reservoir.
    pub fn new(
        problem: &Problem,
        kinds: &Kinds,
        ambient: f64,
        accuracy: Accuracy,
    ) -> Result<Self, SolveError> {
        let bodies: Vec<_> = problem.bodies().collect();
        let mut families: BTreeMap<_, Vec<Member>> = BTreeMap::new();
        for (kind, sorted) in kinds.kinds.iter().enumerate() {
            let (radius, surface) = bodies[sorted.first];
            let (law, place) = classify(radius, sorted.signature);
            families.entry(law).or_default().push(Member {
                kind,
                law,
                radius,
                surface: surface.clone(),
                place,
            });
        }
        let mut builder = Builder {
            medium: &problem.medium,
            ambient,
            accuracy,
            partners: Vec::new(),
            basis: Self {
                blends: vec![Blend::default(); kinds.kinds.len()],
                ..Self::default()
            },
        };
        if families.len() > 1 && families.values().any(|family| family.len() > FEW_KINDS) {
            for family in families.values().take(MOST_PARTNERS) {
                builder.partners.push(builder.body_of(&family[0])?);
            }
        }
        for family in families.into_values() {
            builder.cover(family)?;
        }
        Ok(builder.basis)
    }
}

/// The rectangle that holds a family. It is sheared so that a charge that is a power of the radius
/// needs one row of nodes.
struct Patch<'a> {
    pattern: &'a Member,
    shear: f64,
    ranges: [[f64; 2]; 2],
}

impl<'a> Patch<'a> {
    fn new(members: &'a [Member]) -> Self {
        let mean = |of: &dyn Fn([f64; 2]) -> f64| {
            members.iter().map(|member| of(member.place)).sum::<f64>() / members.len() as f64
        };
        let (x, y) = (mean(&|p| p[0]), mean(&|p| p[1]));
        let slope = mean(&|p| (p[0] - x) * (p[1] - y)) / (mean(&|p| (p[0] - x).powi(2)) + 1e-20);
        let mut patch = Self {
            pattern: &members[0],
            shear: slope.clamp(-3.0, 3.0),
            ranges: [[f64::MAX, f64::MIN]; 2],
        };
        for member in members {
            let place = patch.place(member);
            for (range, x) in patch.ranges.iter_mut().zip(place) {
                *range = [range[0].min(x), range[1].max(x)];
            }
        }
        patch
    }

    fn place(&self, member: &Member) -> [f64; 2] {
        [
            member.place[0],
            member.place[1] - self.shear * member.place[0],
        ]
    }

    fn nodes(&self, axis: usize, count: usize) -> Vec<f64> {
        let [low, high] = self.ranges[axis];
        let node = |i: usize| (PI * (i as f64 + 0.5) / count as f64).cos();
        (0..count)
            .map(|i| 0.5 * (low + high + (low - high) * node(i)))
            .collect()
    }

    fn body(&self, builder: &Builder, [x, y]: [f64; 2]) -> Result<Body, SolveError> {
        let factor = (y + self.shear * x - self.pattern.place[1]).exp();
        let surface = Arc::new(Scaled(self.pattern.surface.clone(), factor));
        Body::in_ambient(builder.medium, surface, Some(x.exp()), builder.ambient)
    }
}

/// Σ weight · value, taken in the logarithm where all have one sign, as powers then come out exact.
fn mix(weights: &[f64], values: &[f64]) -> f64 {
    let terms = weights.iter().zip(values);
    if values.iter().all(|value| value / values[0] > 0.0) {
        values[0]
            * terms
                .map(|(w, value)| w * (value / values[0]).ln())
                .sum::<f64>()
                .exp()
    } else {
        terms.map(|(w, value)| w * value).sum()
    }
}

/// What a body's forces are roughly proportional to.
fn strength(body: &Body) -> f64 {
    let amplitude = body.effective_potential().abs();
    body.radius().unwrap_or(1.0).sqrt() * if amplitude > 0.0 { amplitude } else { 1.0 }
}

/// Turns weights for a smooth function into those for the force, which is that times the strength.
fn for_forces(weights: &[f64], strengths: &[f64]) -> Vec<f64> {
    let own = mix(weights, strengths);
    (weights
        .iter()
        .zip(strengths)
        .map(|(w, node)| w * own / node))
    .collect()
}

struct Builder<'a> {
    medium: &'a Medium,
    ambient: f64,
    accuracy: Accuracy,
    partners: Vec<Body>,
    basis: Basis,
}

impl Builder<'_> {
    fn body_of(&self, member: &Member) -> Result<Body, SolveError> {
        let surface = member.surface.clone();
        Body::in_ambient(self.medium, surface, member.radius, self.ambient)
    }

    fn cover(&mut self, members: Vec<Member>) -> Result<(), SolveError> {
        if members.len() <= FEW_KINDS {
            return self.add_each(&members);
        }
        let (patch, mut counts) = (Patch::new(&members), [1; 2]);
        for axis in [0, 1] {
            let Some(count) = self.nodes_needed(&patch, axis)? else {
                let middle = patch.nodes(axis, 1)[0];
                let (low, high): (Vec<_>, Vec<_>) = (members.iter().cloned())
                    .partition(|member| patch.place(member)[axis] < middle);
                if low.is_empty() || high.is_empty() {
                    return self.add_each(&members);
                }
                return self.cover(low).and_then(|()| self.cover(high));
            };
            counts[axis] = count;
        }
        if members.len() <= counts[0] * counts[1] {
            return self.add_each(&members);
        }
        self.add(&members, counts)
    }

    fn add_each(&mut self, members: &[Member]) -> Result<(), SolveError> {
        (members.chunks(1)).try_for_each(|member| self.add(member, [1; 2]))
    }

    /// Adds a grid of so many bodies, between which `members` are interpolated.
    fn add(&mut self, members: &[Member], counts: [usize; 2]) -> Result<(), SolveError> {
        let patch = Patch::new(members);
        let nodes = [0, 1].map(|axis| patch.nodes(axis, counts[axis]));
        let grid = (nodes[0].iter()).flat_map(|&x| nodes[1].iter().map(move |&y| [x, y]));
        let bodies: Vec<Body> = match members {
            [member] => vec![self.body_of(member)?],
            _ => (grid.map(|place| patch.body(self, place))).collect::<Result<_, _>>()?,
        };
        let first = self.basis.bodies.len();
        if first + bodies.len() > MOST_BODIES {
            return Err(SolveError::Invalid(format!(
                "the spheres differ so much that pair forces would need tables for more than \
                 {MOST_BODIES} kinds; use fewer kinds, ask for less accuracy, or solve for the field"
            )));
        }
        let strengths = bodies.iter().map(strength).collect();
        let group = Group {
            law: members[0].law,
            shear: patch.shear,
            ranges: patch.ranges,
            nodes,
            strengths,
        };
        let values = lone_values(&bodies);
        for member in members {
            self.basis.blends[member.kind] = group.blend_at(patch.place(member), first, &values);
        }
        self.basis.groups.push(group);
        self.basis.bodies.extend(bodies);
        Ok(())
    }

    /// The fewest nodes along `axis` that give the forces at both its ends, where they are worst.
    fn nodes_needed(&self, patch: &Patch, axis: usize) -> Result<Option<usize>, SolveError> {
        let (ends, tolerance) = (patch.ranges[axis], SHARE * self.accuracy.relative);
        // No force goes with more than about the third power of a coordinate.
        if 1.5 * (ends[1] - ends[0]) < tolerance {
            return Ok(Some(1));
        }
        let along = |places: &[f64]| -> Result<Vec<Body>, SolveError> {
            let mut place = [0, 1].map(|axis| patch.nodes(axis, 1)[0]);
            let body = |&x: &f64| {
                place[axis] = x;
                patch.body(self, place)
            };
            places.iter().map(body).collect()
        };
        let edges = along(&ends)?;
        let exact = self.trial(&edges, &edges[0])?;
        for count in 2..=MOST_NODES_ALONG {
            let nodes = patch.nodes(axis, count);
            let bodies = along(&nodes)?;
            let (found, strengths) = (
                self.trial(&bodies, &edges[0])?,
                bodies.iter().map(strength).collect::<Vec<_>>(),
            );
            let holds_at = |end: usize| {
                let weights: Vec<f64> = lagrange_weights(&nodes, ends[end]).collect();
                let weights = for_forces(&weights, &strengths);
                found.iter().zip(&exact).all(|(found, exact)| {
                    let mixed: f64 = weights.iter().zip(found).map(|(w, force)| w * force).sum();
                    // Where the force changes its sign, it is judged by its size nearby.
                    let size = exact[end].abs().max(0.1 * exact[1 - end].abs());
                    (mixed - exact[end]).abs() <= tolerance * size.max(self.accuracy.force_floor)
                })
            };
            if holds_at(0) && holds_at(1) {
                return Ok(Some(count));
            }
        }
        Ok(None)
    }

    /// The forces on `bodies`, from a `sibling` and from each partner, near contact and far away.
    fn trial(&self, bodies: &[Body], sibling: &Body) -> Result<Vec<Vec<f64>>, SolveError> {
        let asked = Accuracy::new(SHARE * self.accuracy.relative, self.accuracy.force_floor)?;
        let length = sibling.kappa().recip();
        let mut forces = Vec::new();
        for partner in self.partners.iter().chain([sibling]) {
            for gap in [SMALLEST_GAP, 0.3 * length.min(1.0), 2.0 * length] {
                let force = |body| Ok(pair::solve(body, partner, gap, asked)?.force);
                forces.push(
                    bodies
                        .iter()
                        .map(force)
                        .collect::<Result<_, SolveError>>()?,
                );
            }
        }
        Ok(forces)
    }
}
