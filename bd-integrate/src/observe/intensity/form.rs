//! The form amplitudes of the spheres, as sums over a few radii.
//!
//! A sphere's amplitude b(q, R) = R³ f(qR) is interpolated in R between nodes. The positions then
//! enter only through one density for each node, whatever q is and however the radii are scaled.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

/// The work grows as the nodes, and the memory as their square.
const MOST_NODES: usize = 24;
/// Chebyshev interpolation converges once the nodes exceed the phase q ΔR. With this many more, the
/// amplitudes are good to about 1e-3.
const SPARE_NODES: usize = 5;
/// Radii are merged for the form factor where they differ by less than this share of their range.
const MERGED_SHARE: f64 = 1.0 / 512.0;

/// R³ f(qR), with f(x) = 3 (sin x − x cos x)/x³.
pub(super) fn amplitude(q: f64, radius: f64) -> f64 {
    let x = q * radius;
    let shape = if x.abs() < 1e-2 {
        1.0 - 0.1 * x * x
    } else {
        let (sine, cosine) = libm::sincos(x);
        3.0 * (sine - x * cosine) / x.powi(3)
    };
    radius.powi(3) * shape
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Form {
    pub nodes: Vec<f64>,
    /// For each node, the spheres that have a share in it, with that share times their contrast.
    pub shares: Vec<Vec<(usize, f64)>>,
    /// Radii, each with the sum of the squared contrasts of its spheres.
    sizes: Vec<(f64, f64)>,
}

impl Form {
    /// For `spheres`, each as its index, radius and contrast, and wave numbers up to `q_max`.
    pub fn new(spheres: &[(usize, f64, f64)], q_max: f64) -> Self {
        let mut sorted = spheres.to_vec();
        sorted.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut nodes: Vec<f64> = sorted.iter().map(|sphere| sphere.1).collect();
        nodes.dedup();
        let (smallest, range) = (nodes[0], nodes[nodes.len() - 1] - nodes[0]);
        let needed =
            ((0.5 * range * q_max).min(MOST_NODES as f64) as usize + SPARE_NODES).min(MOST_NODES);
        if nodes.len() > needed {
            let angle = |node: usize| PI * node as f64 / (needed - 1) as f64;
            nodes = (0..needed)
                .map(|node| smallest + 0.5 * range * (1.0 - libm::cos(angle(node))))
                .collect();
        }
        let shares = (0..nodes.len()).map(|node| {
            (spheres.iter())
                .map(|&(index, radius, contrast)| {
                    (index, contrast * lagrange(&nodes, node, radius))
                })
                .filter(|&(_, share)| share != 0.0)
                .collect()
        });
        let bin = |radius: f64| ((radius - smallest) / (MERGED_SHARE * range)) as usize;
        let sizes = sorted.chunk_by(|a, b| bin(a.1) == bin(b.1)).map(|alike| {
            let squares: f64 = alike.iter().map(|sphere| sphere.2.powi(2)).sum();
            let radii: f64 = alike.iter().map(|sphere| sphere.1 * sphere.2.powi(2)).sum();
            (radii / squares, squares)
        });
        Self {
            shares: shares.collect(),
            sizes: sizes.collect(),
            nodes,
        }
    }

    /// Σ b² over the spheres.
    pub fn squares(&self, q: f64) -> f64 {
        (self.sizes.iter())
            .map(|&(radius, weight)| weight * amplitude(q, radius).powi(2))
            .sum()
    }

    /// Each pair of nodes once, a node with itself included.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        (0..self.nodes.len()).flat_map(|first| (0..=first).map(move |second| (first, second)))
    }

    /// For each of the [`pairs`](Self::pairs), the factor of its densities' product in |Σ b e^(iq·x)|².
    pub fn products(&self, q: f64) -> Vec<f64> {
        let amplitudes: Vec<f64> = self.nodes.iter().map(|&node| amplitude(q, node)).collect();
        let orders = |first, second| if first == second { 1.0 } else { 2.0 };
        (self.pairs())
            .map(|(first, second)| orders(first, second) * amplitudes[first] * amplitudes[second])
            .collect()
    }

    /// For each of the [`pairs`](Self::pairs), the part of its densities' product that comes from
    /// each of the `count` spheres with itself.
    pub fn own_products(&self, count: usize) -> Vec<f64> {
        let product = |(first, second): (usize, usize)| {
            let mut dense = vec![0.0; count];
            for &(index, share) in &self.shares[first] {
                dense[index] = share;
            }
            (self.shares[second].iter())
                .map(|&(index, share)| share * dense[index])
                .sum()
        };
        self.pairs().map(product).collect()
    }
}

/// The polynomial that is 1 at `nodes[own]` and 0 at the other nodes.
pub(super) fn lagrange(nodes: &[f64], own: usize, x: f64) -> f64 {
    (nodes.iter().enumerate().filter(|&(other, _)| other != own))
        .map(|(_, node)| (x - node) / (nodes[own] - node))
        .product()
}
