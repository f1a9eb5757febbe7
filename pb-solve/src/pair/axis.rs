//! Spectral elements along one coordinate.

use crate::spectral::Lobatto;

/// A place where the elements must be small, and their size there.
#[derive(Clone, Copy)]
pub struct Focus {
    pub at: f64,
    pub size: f64,
}

/// Appends the ends of elements from the last of `breaks` to `end`. Away from each focus one is
/// `ratio` times as long as the last, up to `largest`.
pub fn grade(breaks: &mut Vec<f64>, end: f64, foci: &[Focus], ratio: f64, largest: f64) {
    const SUBSTEPS: f64 = 8.0;
    let size = |x: f64| {
        let near = |focus: &Focus| ratio.ln() * (focus.size / (ratio - 1.0) + (x - focus.at).abs());
        foci.iter().map(near).fold(largest, f64::min)
    };
    let mut marks = vec![breaks[breaks.len() - 1]];
    let steps = loop {
        let x = marks[marks.len() - 1];
        // The floor ends the walk whatever the sizes are.
        let step = (size(x) / SUBSTEPS).max(1e-13 * (end - marks[0]));
        marks.push(x + step);
        if x + step >= end || !step.is_normal() {
            break (marks.len() - 2) as f64 + ((end - x) / step).min(1.0);
        }
    };
    let count = (steps / SUBSTEPS - 0.2).ceil().max(1.0) as usize;
    for element in 1..count {
        let place = steps * element as f64 / count as f64;
        let (below, above) = (marks[place as usize], marks[place as usize + 1]);
        breaks.push(below + place.fract() * (above - below));
    }
    breaks.push(end);
}

/// Elements of one degree. Neighbours share a node.
pub struct Axis {
    pub degree: usize,
    pub rule: &'static Lobatto,
    pub breaks: Vec<f64>,
    pub nodes: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Axis {
    /// Cuts each interval of `coarse` into `cuts` elements.
    pub fn new(coarse: &[f64], degree: usize, cuts: usize) -> Self {
        let rule = Lobatto::of(degree + 1);
        let mut breaks = vec![coarse[0]];
        for ends in coarse.windows(2) {
            let inner = |cut: usize| ends[0] + (ends[1] - ends[0]) * cut as f64 / cuts as f64;
            breaks.extend((1..cuts).map(inner).chain([ends[1]]));
        }
        let count = (breaks.len() - 1) * degree + 1;
        let (mut nodes, mut weights) = (vec![0.0; count], vec![0.0; count]);
        for (element, ends) in breaks.windows(2).enumerate() {
            for (local, (x, weight)) in rule.nodes.iter().zip(&rule.weights).enumerate() {
                nodes[element * degree + local] = 0.5 * (ends[0] * (1.0 - x) + ends[1] * (1.0 + x));
                weights[element * degree + local] += 0.5 * (ends[1] - ends[0]) * weight;
            }
        }
        Self {
            degree,
            rule,
            breaks,
            nodes,
            weights,
        }
    }

    /// The first node and half the length of each element.
    pub fn elements(&self) -> impl Iterator<Item = (usize, f64)> {
        (self.breaks.windows(2).enumerate())
            .map(|(element, ends)| (element * self.degree, 0.5 * (ends[1] - ends[0])))
    }

    /// The derivative at the node `local` of an element of half length `half`.
    pub fn slope(&self, local: usize, half: f64, value: impl Fn(usize) -> f64) -> f64 {
        let terms = (0..=self.degree).map(|m| self.rule.derivative[(local, m)] * value(m));
        terms.sum::<f64>() / half
    }

    /// The first node of the element that holds `x`, and the weights that interpolate there.
    pub fn stencil(&self, x: f64) -> (usize, Vec<f64>) {
        let inner = &self.breaks[1..self.breaks.len() - 1];
        let first = self.degree * inner.partition_point(|&end| end < x);
        let nodes = &self.nodes[first..=first + self.degree];
        (first, pb_grid::lagrange_weights(nodes, x).collect())
    }
}
