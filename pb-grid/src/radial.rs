//! The nodes on a line that leaves a surface at right angles.

/// Nodes at distances d from a sphere or a flat wall, from the surface to the shell's outer edge.
///
/// They are evenly spaced in a coordinate t, which is 0 at the surface and grows by 1 a node. Their
/// number is rounded up to a multiple of four, at least eight, so that a column fills whole vector
/// registers.
#[derive(Clone, Debug, PartialEq)]
pub struct RadialGrid {
    radius: Option<f64>,
    map: Map,
    distances: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Map {
    /// d = scale (e^(growth t) − 1)
    Logarithmic { scale: f64, growth: f64 },
    /// 1/(radius + d) = 1/radius − step t
    Inverse { radius: f64, step: f64 },
}

impl RadialGrid {
    /// The number of nodes that a grid has when `wanted` are asked for.
    pub fn rounded_count(wanted: usize) -> usize {
        wanted.max(8).saturating_add(3) / 4 * 4
    }

    /// Nodes even in ln(d + `scale`), on a sphere of `radius` or, without one, on a wall. All
    /// lengths must be positive.
    pub fn logarithmic(radius: Option<f64>, width: f64, scale: f64, count: usize) -> Self {
        let count = Self::rounded_count(count);
        let growth = (width / scale).ln_1p() / (count - 1) as f64;
        Self::new(radius, Map::Logarithmic { scale, growth }, count)
    }

    /// Nodes even in w = 1/r, from r = `radius` to r = `radius + width`. Both must be positive.
    pub fn inverse(radius: f64, width: f64, count: usize) -> Self {
        let count = Self::rounded_count(count);
        let step = (1.0 / radius - 1.0 / (radius + width)) / (count - 1) as f64;
        Self::new(Some(radius), Map::Inverse { radius, step }, count)
    }

    fn new(radius: Option<f64>, map: Map, count: usize) -> Self {
        let distances = (0..count).map(|node| match map {
            Map::Logarithmic { scale, growth } => scale * (growth * node as f64).exp_m1(),
            Map::Inverse { radius, step } => radius / (1.0 - radius * step * node as f64) - radius,
        });
        Self {
            radius,
            map,
            distances: distances.collect(),
        }
    }

    /// The sphere's radius, or `None` on a wall.
    pub fn radius(&self) -> Option<f64> {
        self.radius
    }

    /// The distance of each node from the surface.
    pub fn distances(&self) -> &[f64] {
        &self.distances
    }

    /// The number of nodes.
    pub fn count(&self) -> usize {
        self.distances.len()
    }

    /// The distance of the last node.
    pub fn width(&self) -> f64 {
        self.distances[self.count() - 1]
    }

    /// The coordinate t at `distance`.
    #[inline]
    pub fn coordinate(&self, distance: f64) -> f64 {
        match self.map {
            Map::Logarithmic { scale, growth } => (1.0 + distance / scale).ln() / growth,
            Map::Inverse { radius, step } => distance / (radius * (radius + distance) * step),
        }
    }

    /// The spacing dd/dt at `distance`.
    #[inline]
    pub fn spacing(&self, distance: f64) -> f64 {
        match self.map {
            Map::Logarithmic { scale, growth } => growth * (distance + scale),
            Map::Inverse { radius, step } => step * (radius + distance).powi(2),
        }
    }

    /// The rate at which the spacing grows with t, over the spacing.
    pub(crate) fn stretching(&self, distance: f64) -> f64 {
        match self.map {
            Map::Logarithmic { growth, .. } => growth,
            Map::Inverse { radius, step } => 2.0 * step * (radius + distance),
        }
    }

    /// The area at `distance` over that of the surface mesh: r² on a sphere, 1 on a wall.
    #[inline]
    pub fn area(&self, distance: f64) -> f64 {
        (self.radius).map_or(1.0, |radius| (radius + distance).powi(2))
    }

    /// The factor of ∂/∂d in the Laplacian: 2/r on a sphere, 0 on a wall.
    #[inline]
    pub fn curvature(&self, distance: f64) -> f64 {
        self.radius.map_or(0.0, |radius| 2.0 / (radius + distance))
    }

    /// Sixth-order quadrature weights for ∫ f [`area`](Self::area) dd, by Gregory's rule in t.
    pub fn volumes(&self) -> Vec<f64> {
        const ENDS: [f64; 5] = [
            -193.0 / 288.0,
            77.0 / 240.0,
            -7.0 / 30.0,
            73.0 / 720.0,
            -3.0 / 160.0,
        ];
        let end = |node: usize| ENDS.get(node).copied().unwrap_or(0.0);
        (self.distances.iter().enumerate())
            .map(|(node, &distance)| {
                let share = 1.0 + end(node) + end(self.count() - 1 - node);
                share * self.spacing(distance) * self.area(distance)
            })
            .collect()
    }
}
