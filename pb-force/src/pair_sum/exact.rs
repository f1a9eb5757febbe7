//! Exact pair forces as plain data, in the potential between the spheres.

use pb_solve::pair::SMALLEST_GAP;
use pb_solve::{Accuracy, Kinds, Problem, SolveError, Surface};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::basis::{Basis, Group};
use super::reach;
use super::table::{Knots, Table, interpolate};

/// The solves through which a force is interpolated.
const ORDER: usize = 6;

/// The exact forces between a few bodies, whose [blends](Self::blend) give those of all spheres and
/// walls of a problem. The bodies lie in an ambient potential, so they exist without salt too.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ExactPairs {
    ambient: f64,
    kappa: f64,
    reach: f64,
    nodes: Vec<Node>,
    groups: Vec<Group>,
    /// For the nodes i ≤ j, at j(j + 1)/2 + i. Two walls have an empty one.
    curves: Vec<Curve>,
}

/// One of the bodies of [`ExactPairs`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Node {
    /// `None` for a wall.
    pub radius: Option<f64>,
    /// The charge that it has alone, or for a wall the charge density.
    pub charge: f64,
    /// The surface potential, above the ambient one, of the linear field that it has far away.
    pub amplitude: f64,
    /// Nodes of one group stand together for a continuous spread of radii or charges.
    pub group: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Curve {
    log_gaps: Vec<f64>,
    forces: Vec<f64>,
}

impl ExactPairs {
    /// Solves all pairs in the potential `ambient`. It gives `None`, before it solves any, if the
    /// spheres differ so much that they would need more than `most_nodes`.
    pub fn new(
        problem: &Problem,
        ambient: f64,
        accuracy: Accuracy,
        most_nodes: usize,
    ) -> Result<Option<Self>, SolveError> {
        problem.check()?;
        let kinds: Kinds = problem.signatures().collect();
        let basis = Basis::new(problem, &kinds, ambient, accuracy)?;
        if !(1..=most_nodes).contains(&basis.bodies.len()) {
            return Ok(None);
        }
        let kappa = basis.bodies[0].kappa();
        let (reach, negligible) = reach(problem, &basis, kappa, accuracy);
        let knots = Knots::new(kappa, reach, accuracy.relative);
        let pairs: Vec<_> = (0..basis.bodies.len())
            .flat_map(|high| (0..=high).map(move |low| [low, high]))
            .collect();
        let curve = |pair: &[usize; 2]| {
            let bodies = pair.map(|index| &basis.bodies[index]);
            if bodies.iter().all(|body| body.radius().is_none()) {
                return Ok(Curve::default());
            }
            let table = Table::new(bodies, &knots, accuracy.relative, negligible)?;
            let (log_gaps, forces) = table.into_solves();
            Ok(Curve { log_gaps, forces })
        };
        let curves: Vec<Result<_, SolveError>> = pairs.par_iter().map(curve).collect();
        let groups = (basis.groups.iter().enumerate())
            .flat_map(|(index, group)| std::iter::repeat_n(index, group.len()));
        let nodes = basis.bodies.iter().zip(groups).map(|(body, group)| Node {
            radius: body.radius(),
            charge: body.charge(),
            amplitude: body.effective_potential(),
            group,
        });
        Ok(Some(Self {
            ambient,
            kappa,
            reach: knots.reach(),
            nodes: nodes.collect(),
            curves: curves.into_iter().collect::<Result<_, _>>()?,
            groups: basis.groups,
        }))
    }

    /// The inverse screening length in the ambient potential.
    pub fn kappa(&self) -> f64 {
        self.kappa
    }

    /// The gap beyond which all forces are negligible.
    pub fn reach(&self) -> f64 {
        self.reach
    }

    /// The bodies that were solved.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The first of the consecutive nodes that stand for a sphere, or without a `radius` a wall,
    /// and their weights in its forces. It is `None` for a kind that they do not cover.
    pub fn blend(&self, radius: Option<f64>, surface: &dyn Surface) -> Option<(usize, Vec<f64>)> {
        let mut next = 0;
        let candidates = self.groups.iter().filter_map(|group| {
            next += group.len();
            Some((next - group.len(), group.blend(radius, surface)?))
        });
        let (first, (_, weights)) = candidates.min_by(|(_, a), (_, b)| a.0.total_cmp(&b.0))?;
        Some((first, weights))
    }

    /// The force between two `nodes`, which is positive where they repel.
    pub fn force(&self, nodes: [usize; 2], gap: f64) -> f64 {
        let curve = self.curve(nodes);
        if curve.forces.is_empty() || gap > self.reach {
            return 0.0;
        }
        let place = gap.max(SMALLEST_GAP).ln();
        interpolate(
            &curve.log_gaps,
            |i| curve.forces[i],
            self.kappa,
            place,
            ORDER,
        )
    }

    /// Whether the parts fit together. Ask this of whatever was deserialized, before anything else.
    pub fn is_whole(&self) -> bool {
        let (count, positive) = (self.nodes.len(), |x: f64| x > 0.0 && x.is_finite());
        let groups = (self.groups.iter().enumerate())
            .flat_map(|(index, group)| std::iter::repeat_n(index, group.len()));
        let curve_is_whole = |curve: &Curve| {
            curve.forces.len() == curve.log_gaps.len()
                && !(1..ORDER).contains(&curve.forces.len())
                && curve.log_gaps.is_sorted_by(|a, b| a < b)
        };
        positive(self.kappa)
            && positive(self.reach)
            && self.groups.iter().all(Group::is_whole)
            && groups.eq(self.nodes.iter().map(|node| node.group))
            && (self.nodes.iter()).all(|node| node.radius.is_none_or(positive))
            && self.curves.len() == count * (count + 1) / 2
            && self.curves.iter().all(curve_is_whole)
    }

    fn curve(&self, [first, second]: [usize; 2]) -> &Curve {
        let (low, high) = (first.min(second), first.max(second));
        &self.curves[high * (high + 1) / 2 + low]
    }
}
