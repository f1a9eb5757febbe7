//! The kinds of sphere that a potential knows, and the few numbers that tell them apart.

use pb_force::{ExactPairs, Node};
use pb_solve::{Accuracy, Kinds, Medium, Problem, SharedCells, SolveError};
use serde::{Deserialize, Serialize};

use crate::PotentialError;
use crate::form::{FLAVOURS, Partner};

pub const MOST_TRAITS: usize = 4;
/// The tables grow with the square of the nodes, and so does the cost of a blended pair.
const MOST_NODES: usize = 24;
/// A trait is new if the earlier ones leave this share of its square unexplained.
const NOVELTY: f64 = 1e-3;

/// The exact pair forces, and each node's traits. The first trait of a sphere is the strength of its
/// far field, and the others are orthogonal to it over the spheres. A wall's say which wall it is.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Species {
    pub exact: ExactPairs,
    pub trait_count: usize,
    pub traits: Vec<[f64; MOST_TRAITS]>,
}

/// A sphere or a wall as a blend of consecutive nodes.
#[derive(Clone, Debug)]
pub struct Member {
    pub first: usize,
    pub weights: Vec<f64>,
    pub traits: [f64; MOST_TRAITS],
}

impl Member {
    /// The node that it is most like.
    pub fn chief(&self) -> usize {
        let nodes = (self.first..).zip(&self.weights);
        (nodes.max_by(|a, b| a.1.total_cmp(b.1))).map_or(self.first, |(node, _)| node)
    }

    fn mix(&self, of_node: impl Fn(usize) -> f64) -> f64 {
        let nodes = (self.first..).zip(&self.weights);
        nodes.map(|(node, weight)| weight * of_node(node)).sum()
    }
}

/// The spheres of one problem, and then its walls.
#[derive(Clone, Debug)]
pub struct Cast {
    pub members: Vec<Member>,
    pub member_of: Vec<usize>,
}

impl Cast {
    #[inline(always)]
    pub fn of(&self, body: usize) -> &Member {
        &self.members[self.member_of[body]]
    }
}

impl Species {
    /// Of the bodies of `problem`, in the potential between its spheres. `medium` is the one that its
    /// field refers to; without one, the pairs are as good as alone in the reservoir. It is `None` if the
    /// kinds are too many.
    pub fn new(
        problem: &Problem,
        medium: Option<&Medium>,
        accuracy: Accuracy,
    ) -> Result<Option<Self>, PotentialError> {
        let mut open = problem.clone();
        open.medium = medium.unwrap_or(&problem.medium).clone();
        let ambient = match medium.map(|_| SharedCells::new(&open)) {
            Some(Ok(cells)) => cells.ambient,
            // The fit makes up for a poor ambient potential.
            None | Some(Err(SolveError::NotConverged { .. })) => 0.0,
            Some(Err(error)) => return Err(error.into()),
        };
        let Some(exact) = ExactPairs::new(&open, ambient, accuracy, MOST_NODES)? else {
            return Ok(None);
        };
        let mut species = Self {
            traits: vec![[0.0; MOST_TRAITS]; exact.nodes().len()],
            trait_count: 0,
            exact,
        };
        species.find_traits(&species.cast(problem)?, problem.spheres.len());
        Ok(Some(species))
    }

    fn find_traits(&mut self, cast: &Cast, count: usize) {
        let nodes = self.exact.nodes();
        let mut shares = vec![0.0; cast.members.len()];
        for &member in &cast.member_of[..count] {
            shares[member] += 1.0 / count as f64;
        }
        let product = |f: &[f64], g: &[f64]| -> f64 {
            (cast.members.iter().zip(&shares))
                .map(|(member, share)| share * member.mix(|p| f[p]) * member.mix(|p| g[p]))
                .sum()
        };
        let of_spheres = |value: &dyn Fn(&Node, f64) -> f64| -> Vec<f64> {
            let each = |node: &Node| node.radius.map_or(0.0, |radius| value(node, radius));
            nodes.iter().map(each).collect()
        };
        let middle = self.radii().iter().product::<f64>().sqrt();
        let source = |node: &Node, radius: f64| node.amplitude * radius;
        let mut candidates = vec![
            of_spheres(&source),
            of_spheres(&|node, a| source(node, a).abs()),
            of_spheres(&|node, a| source(node, a) * (a / middle).ln()),
            of_spheres(&|node, a| source(node, a) * (a / middle).ln().powi(2)),
            of_spheres(&|_, _| 1.0),
        ];
        candidates.extend((0..nodes.len()).map(|own| {
            let is_own = |(index, node): (usize, &Node)| index == own && node.radius.is_some();
            (nodes.iter().enumerate().map(is_own).map(f64::from)).collect()
        }));
        let mut found: Vec<Vec<f64>> = Vec::new();
        for mut candidate in candidates {
            let square = product(&candidate, &candidate);
            for earlier in &found {
                let part = product(&candidate, earlier) / product(earlier, earlier);
                (candidate.iter_mut().zip(earlier)).for_each(|(own, x)| *own -= part * x);
            }
            if found.len() < MOST_TRAITS && product(&candidate, &candidate) > NOVELTY * square {
                let largest = candidate.iter().fold(0.0, |most, x| x.abs().max(most));
                found.push(candidate.iter().map(|x| x / largest).collect());
            }
        }
        self.trait_count = found.len();
        for (index, values) in found.iter().enumerate() {
            (self.traits.iter_mut().zip(values)).for_each(|(traits, &x)| traits[index] = x);
        }
        for (wall, node) in self.nodes_of(Partner::Wall).into_iter().enumerate() {
            self.traits[node][wall] = 1.0;
        }
    }

    /// Finds the bodies of `problem` among the nodes.
    pub fn cast(&self, problem: &Problem) -> Result<Cast, PotentialError> {
        let (kinds, bodies): (Kinds, Vec<_>) =
            (problem.signatures().collect(), problem.bodies().collect());
        let member = |body: usize| {
            let (radius, surface) = bodies[body];
            let (first, weights) = (self.exact.blend(radius, surface.as_ref()))
                .ok_or_else(|| self.refusal(body, radius, surface.fixed_density()))?;
            let mut member = Member {
                first,
                weights,
                traits: [0.0; MOST_TRAITS],
            };
            member.traits = std::array::from_fn(|index| member.mix(|p| self.traits[p][index]));
            Ok(member)
        };
        Ok(Cast {
            members: (kinds.kinds.iter().map(|kind| member(kind.first)))
                .collect::<Result<_, PotentialError>>()?,
            member_of: kinds.kind_of,
        })
    }

    fn refusal(&self, body: usize, radius: Option<f64>, density: Option<f64>) -> PotentialError {
        let area = radius.map_or(1.0, |a| 4.0 * std::f64::consts::PI * a * a);
        let charge = density.map_or("that responds".into(), |x| format!("of {:.4}", x * area));
        let nodes = self.exact.nodes().chunk_by(|a, b| a.group == b.group);
        let known = nodes.map(|group| {
            let span =
                |of: &dyn Fn(&Node) -> f64| match [&group[0], &group[group.len() - 1]].map(of) {
                    [low, high] if low == high => format!("{low:.4}"),
                    [low, high] => format!("about {low:.4} to {high:.4}"),
                };
            let (radii, charges) = (span(&|n| n.radius.unwrap_or(0.0)), span(&|n| n.charge));
            if group[0].radius.is_some() {
                format!("spheres of radius {radii} and charge {charges}")
            } else {
                format!("a wall of charge density {charges}")
            }
        });
        PotentialError::OtherKind {
            known: known.collect::<Vec<_>>().join(", "),
            stranger: match radius {
                Some(a) => format!("sphere {body}, with a radius of {a:.4} and a charge {charge}"),
                None => format!("a wall with a charge density {charge}"),
            },
        }
    }

    pub fn nodes_of(&self, partner: Partner) -> Vec<usize> {
        let nodes = self.exact.nodes();
        let is_such = |&node: &usize| nodes[node].radius.is_some() == (partner == Partner::Sphere);
        (0..nodes.len()).filter(is_such).collect()
    }

    pub fn wall_count(&self) -> usize {
        self.nodes_of(Partner::Wall).len()
    }

    pub fn group_count(&self) -> usize {
        self.exact.nodes().last().map_or(0, |node| node.group + 1)
    }

    /// The smallest and the largest.
    pub fn radii(&self) -> [f64; 2] {
        let radii = self.exact.nodes().iter().filter_map(|node| node.radius);
        radii.fold([f64::MAX, 0.0], |[low, high], a| [a.min(low), a.max(high)])
    }

    /// The largest exact force of any sphere and such a partner.
    pub fn strongest(&self, partner: Partner, gap: f64) -> f64 {
        let others = self.nodes_of(partner);
        (self.nodes_of(Partner::Sphere).into_iter())
            .flat_map(|own| others.iter().map(move |&other| [own, other]))
            .fold(0.0, |most, pair| {
                self.exact.force(pair, gap).abs().max(most)
            })
    }

    pub fn is_whole(&self) -> bool {
        let count = self.exact.nodes().len();
        self.exact.is_whole()
            && count <= MOST_NODES
            && self.traits.len() == count
            && (1..=MOST_TRAITS).contains(&self.trait_count)
            && self.wall_count() <= FLAVOURS.min(count.saturating_sub(1))
            && count > 0
    }
}
