//! The tables that the shells of one kind of sphere and one degree share.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::background::{Background, layer};
use super::numerics::angular::AngularGrid;
use super::numerics::bessel::{decaying_slope, regular, regular_slope};
use super::numerics::harmonics::count;
use super::numerics::lanes::{Pack, Simd, multiply};
use super::numerics::polynomial::{Lobatto, chebyshev, combine};
use super::numerics::radial::{Element, Stretch, inverted};
use super::resolution::Detail;
use super::window::Window;

const BASE_TERMS: usize = 12;
/// The odds halfway through a shell. Higher ones spare the grid, and lower ones the radial nodes.
const ODDS: f64 = 10.0;
const LEAST_DEPTH: f64 = 1e-8;

/// The claim on the source at the share `depth` of a shell's width from its surface.
#[inline(always)]
pub fn odds_at_depth(depth: f64) -> f64 {
    ODDS * (1.0 / depth - 1.0).powi(3)
}

/// The radial operators of one degree.
pub struct Radial {
    /// The weak form of k² − ∇², for a field that decays beyond the shell.
    pub operator: DMatrix<f64>,
    /// A row of sources times this is their field, regular inside the sphere.
    pub green: Vec<f64>,
    /// d ln i_l/dr at the surface.
    pub surface_slope: f64,
    /// The regular field that has a unit moment against the window. Empty beyond its degree.
    pub regular: Vec<f64>,
    /// A row of sources dotted with this is minus the moment of their field.
    pub source_moment: Vec<f64>,
}

pub struct Template {
    pub detail: Detail,
    pub angular: &'static AngularGrid,
    pub stretch: Stretch,
    pub element: Element,
    pub radial: Vec<Radial>,
    pub window: Arc<Window>,
    /// ψ − origin on the surface, if that is held.
    pub held: Option<f64>,
    /// The series of the potential in the sphere's cell.
    base: Vec<f64>,
    inverse_width: f64,
}

impl Template {
    pub fn new(
        background: &Background,
        kind: usize,
        window: Arc<Window>,
        detail: Detail,
        angular: &'static AngularGrid,
    ) -> Self {
        let kind = &background.kinds[kind];
        let (inner, outer, k) = (kind.radius, window.outer, background.k);
        // A high degree means a narrow gap, which the nodes near the surface must resolve too.
        let depth =
            layer(inner, kind.surface_field, k).min(inner * 16.0 / detail.degree.pow(2) as f64);
        let stretch = Stretch::new(inner, outer, depth);
        let element = Element::stretched(&stretch, detail.nodes);
        let rises: Vec<_> = (element.radii.iter())
            .map(|&r| regular(window.degree(), k, r, outer))
            .collect();
        let radial = (0..=detail.degree).map(|l| {
            let operator = element.operator(l, k, decaying_slope(l, k, outer));
            let surface_slope = regular_slope(l, k, inner);
            let mut green = operator.clone();
            green[(0, 0)] += inner * inner * surface_slope;
            green = inverted(green);
            for (mut column, volume) in green.column_iter_mut().zip(&element.volumes) {
                column *= -volume;
            }
            let nodes = element.radii.iter().zip(&element.volumes).zip(&rises);
            let (regular, source_moment) = (nodes.filter(|_| l <= window.degree()))
                .map(|((&r, volume), rises)| {
                    let unit = rises[l] / window.regular_moments[l];
                    (unit, volume * window.potential(l, r))
                })
                .unzip();
            Radial {
                operator,
                green: green.data.into(),
                surface_slope,
                regular,
                source_moment,
            }
        });
        let base: Vec<f64> = (Element::stretched(&stretch, BASE_TERMS).radii.iter())
            .map(|&r| kind.potential(r))
            .collect();
        Self {
            detail,
            angular,
            stretch,
            radial: radial.collect(),
            element,
            held: kind.held.map(|held| held - background.origin),
            base: Lobatto::of(BASE_TERMS).series(&base),
            inverse_width: 1.0 / (outer - inner),
            window,
        }
    }

    /// The number of radial nodes, which is the length of a row.
    #[inline(always)]
    pub fn lanes(&self) -> usize {
        self.detail.nodes
    }

    pub fn coefficient_count(&self) -> usize {
        count(self.detail.degree) * self.lanes()
    }

    pub fn node_count(&self) -> usize {
        self.angular.len() * self.lanes()
    }

    /// From rows of values at the radial nodes to their Chebyshev series.
    pub fn to_series(&self, rows: &[f64], series: &mut [f64]) {
        multiply(series, rows, &self.element.rule.to_series, self.lanes());
    }

    /// 0 at the surface and inside, 1 at the edge and beyond.
    #[inline(always)]
    fn depth(&self, r: f64) -> f64 {
        ((r - self.stretch.inner) * self.inverse_width).clamp(LEAST_DEPTH, 1.0)
    }

    /// This shell's claim on the source at `r`, against 1 for the grid's.
    ///
    /// It grows as a power of the distance from the surface, so that the shares of two spheres
    /// change across their gap in the same way however narrow that is.
    #[inline(always)]
    pub fn odds(&self, r: f64) -> f64 {
        odds_at_depth(self.depth(r))
    }

    #[inline(always)]
    pub fn odds_at<S: Simd>(&self, r: Pack<S>) -> Pack<S> {
        let depth = ((r - self.stretch.inner) * self.inverse_width).at_least(LEAST_DEPTH);
        let ratio = r.filled(1.0) / depth.at_most(1.0) - 1.0;
        ratio * ratio * ratio * ODDS
    }

    /// How much of the cell's source at `r` is taken off the grid.
    #[inline(always)]
    pub fn taper(&self, r: f64) -> f64 {
        (1.0 - self.depth(r).powi(8)).powi(2)
    }

    /// The cell's potential at each of the `coordinates` ξ.
    #[inline(always)]
    pub fn base_potentials<S: Simd>(&self, simd: S, coordinates: &[f64], potentials: &mut [f64]) {
        let mut basis = [Pack::splat(simd, 0.0); BASE_TERMS];
        for at in (0..coordinates.len()).step_by(Pack::<S>::WIDTH) {
            chebyshev(Pack::load(simd, coordinates, at), &mut basis);
            combine(&self.base, &basis).store(potentials, at);
        }
    }
}
