//! The planes of a slit's grid: one Galerkin element from wall to wall.
//!
//! The element's coordinate is ξ = −cos θ, with θ in proportion to the number of planes below z.
//! Lobatto's nodes are nearly even in θ, so among the spheres they resolve as much as an even grid.

use std::f64::consts::PI;

use nalgebra::DMatrix;

use super::strata::Strata;
use crate::spectral::numerics::polynomial::Lobatto;

/// The spacing, in planes, of the table of θ. Its cubic interpolant is then good to about 1e-8.
const TABLE_STRIDE: f64 = 0.125;

pub struct Heights {
    pub strata: Strata,
    pub rule: Lobatto,
    pub nodes: Vec<f64>,
    /// The weights of ∫ dz.
    pub weights: Vec<f64>,
    /// From values at the nodes to d/dz there.
    pub derivative: DMatrix<f64>,
    /// The weak form of −d²/dz².
    pub stiffness: DMatrix<f64>,
    map: Map,
}

/// Rows of φ, θ and dθ/dφ, with z = height × sin²(φ/2).
struct Map(Vec<[f64; 3]>);

impl Map {
    fn new(strata: &Strata) -> Self {
        let table = strata.tabulate(TABLE_STRIDE);
        let scale = PI / table[table.len() - 1].1;
        let row =
            |&(angle, planes): &(f64, f64)| [angle, scale * planes, scale * strata.rate(angle)];
        Self(table.iter().map(row).collect())
    }

    /// The two rows whose `column` encloses `value`.
    fn around(&self, column: usize, value: f64) -> [[f64; 3]; 2] {
        let next = (self.0.partition_point(|row| row[column] < value)).clamp(1, self.0.len() - 1);
        [self.0[next - 1], self.0[next]]
    }

    /// θ and dθ/dφ.
    fn at(&self, angle: f64) -> (f64, f64) {
        let [low, high] = self.around(0, angle);
        let span = high[0] - low[0];
        let (t, chord) = ((angle - low[0]) / span, (high[1] - low[1]) / span);
        let (second, third) = (
            3.0 * chord - 2.0 * low[2] - high[2],
            low[2] + high[2] - 2.0 * chord,
        );
        (
            low[1] + span * t * (low[2] + t * (second + t * third)),
            low[2] + t * (2.0 * second + 3.0 * t * third),
        )
    }

    /// φ at θ.
    fn angle(&self, theta: f64) -> f64 {
        let [low, _] = self.around(1, theta);
        (0..6).fold(low[0], |angle, _| {
            let (found, slope) = self.at(angle);
            (angle + (theta - found) / slope).clamp(0.0, PI)
        })
    }
}

impl Heights {
    pub fn new(strata: Strata) -> Self {
        let (count, height, map) = (strata.count(), strata.height, Map::new(&strata));
        let rule = Lobatto::new(count);
        let place = |&coordinate: &f64| {
            let theta = (-coordinate).clamp(-1.0, 1.0).acos();
            let angle = map.angle(theta);
            let slope = map.at(angle).1;
            let sines = if coordinate.abs() < 1.0 - 1e-12 {
                angle.sin() / theta.sin()
            } else {
                1.0 / slope
            };
            (
                height * (0.5 * angle).sin().powi(2),
                0.5 * height * sines / slope,
            )
        };
        let (mut nodes, rates): (Vec<f64>, Vec<f64>) = rule.nodes.iter().map(place).unzip();
        (nodes[0], nodes[count - 1]) = (0.0, height);
        let weights: Vec<f64> = (0..count).map(|i| rule.weights[i] * rates[i]).collect();
        let derivative = DMatrix::from_fn(count, count, |i, j| rule.derivative[(i, j)] / rates[i]);
        let weighted = DMatrix::from_fn(count, count, |i, j| weights[i] * derivative[(i, j)]);
        Self {
            stiffness: derivative.tr_mul(&weighted),
            strata,
            rule,
            nodes,
            weights,
            derivative,
            map,
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The node on each wall.
    pub fn ends(&self) -> [usize; 2] {
        [0, self.len() - 1]
    }

    /// Whether `z` lies between the walls, but for rounding.
    pub fn spans(&self, z: f64) -> bool {
        (-1e-9..=1.0 + 1e-9).contains(&(z / self.strata.height))
    }

    /// θ at `z`, and dθ/dz. That diverges on a wall, so a point there is moved a hair inwards.
    pub fn theta(&self, z: f64) -> (f64, f64) {
        let [lower, upper] = self.ends().map(|end| 1e-7 * self.weights[end]);
        let (below, above) = (
            z.max(lower).sqrt(),
            (self.strata.height - z).max(upper).sqrt(),
        );
        let (theta, slope) = self.map.at(2.0 * below.atan2(above));
        (theta, slope / (below * above))
    }

    /// ξ at `z`.
    pub fn coordinate(&self, z: f64) -> f64 {
        -self.theta(z).0.cos()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spectral::numerics::polynomial::evaluate;

    #[test]
    fn thin_layers_are_integrated_and_interpolated_with_few_planes() {
        let (height, layers) = (370.0, [0.02, 1.3]);
        let heights = Heights::new(Strata::bare(height, 3.0, layers));
        let profile = |z: f64| (z + layers[0]).powi(-2) + (0.7 * (z - height)).exp();
        let values: Vec<f64> = heights.nodes.iter().map(|&z| profile(z)).collect();
        let integral: f64 = values
            .iter()
            .zip(&heights.weights)
            .map(|(f, w)| f * w)
            .sum();
        let exact = 1.0 / layers[0] - 1.0 / (height + layers[0]) + 1.0 / 0.7;
        assert!((integral / exact - 1.0).abs() < 1e-6, "{integral}");
        let series = heights.rule.series(&values);
        for z in [0.0, 0.013, 369.1] {
            let found = evaluate(&series, heights.coordinate(z));
            assert!((found / profile(z) - 1.0).abs() < 1e-3, "{found} at {z}");
        }
        // About grading × Σ ln(4 height/layer), where an even grid would need tens of thousands.
        assert!(heights.len() < 55, "{}", heights.len());
    }
}
