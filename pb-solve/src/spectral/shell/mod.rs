//! The nonlinear problem round one sphere.
//!
//! In the shell, ψ = origin + Φ + E + N. Φ is the field of the sphere's charge and of the shell's
//! share of the source, E is that of all that is seen through the grid, and N is that of linked
//! neighbours. Each is stored as rows: one harmonic at all radial nodes.

mod newton;
mod state;
mod surface;

use std::sync::Arc;

pub use newton::Relaxation;
use pb_grid::Vector;
pub use state::ShellState;

use super::background::Background;
use super::link::NearField;
use super::numerics::harmonics::{self, count};
use super::numerics::lanes::{Pack, Simd, multiply, vectorized, workspace};
use super::numerics::rotation::Frame;
use super::partition::Partition;
use super::patch::Patch;
use super::scratch::Scratch;
use super::template::Template;
use super::walls::WallLink;
use crate::{Medium, Surface};

/// The coefficient of Y₀₀ in a field that is 1 everywhere.
pub const ISOTROPIC: f64 = 3.544_907_701_811_032;

/// The equation that all shells share.
#[derive(Clone, Copy)]
pub struct Equation<'a> {
    pub background: &'a Background,
    pub medium: &'a Medium,
}

impl Equation<'_> {
    #[inline(always)]
    pub fn excesses(&self, potentials: &[f64], excesses: &mut [f64], slopes: &mut [f64]) {
        (self.background).excesses(&*self.medium.electrolyte, potentials, excesses, slopes);
    }
}

pub struct Shell {
    pub template: Arc<Template>,
    pub surface: Arc<dyn Surface>,
    pub centre: Vector,
    /// The frame of the nodes, if not the box's. With a pole at the closest contact, they meet its
    /// gap just as they did when its correction was measured.
    pub frame: Option<Frame>,
    pub state: ShellState,
    /// The Chebyshev series of Φ, on its way to the neighbours.
    pub series: Vec<f64>,
    /// E.
    pub environment: Vec<f64>,
    /// N. Empty without links.
    pub near: NearField,
    /// If it reaches a charged wall.
    pub wall: Option<WallLink>,
    pub partition: Partition,
    pub patch: Patch,
    /// The inverse Jacobian of each degree, which acts on rows from the right.
    newton: Vec<f64>,
    /// How often it was built since the shell was placed.
    pub refactorings: i32,
    /// s at the nodes.
    excess: Vec<f64>,
    /// ∂ψ/∂r of each harmonic on a surface whose potential is held.
    surface_slopes: Vec<f64>,
}

impl Shell {
    pub fn new(template: Arc<Template>, surface: Arc<dyn Surface>, state: ShellState) -> Self {
        let mut shell = Self {
            surface,
            centre: Vector::zeros(),
            frame: None,
            state,
            series: Vec::new(),
            environment: vec![0.0; template.coefficient_count()],
            near: NearField::default(),
            partition: Partition::default(),
            patch: Patch::default(),
            wall: None,
            newton: Vec::new(),
            refactorings: 0,
            excess: vec![0.0; template.node_count()],
            surface_slopes: vec![0.0; count(template.detail.degree)],
            template,
        };
        if !shell.state.stiffness.is_empty() {
            shell.factor();
        }
        shell
    }

    pub fn is_linked(&self) -> bool {
        !self.near.rows.is_empty()
    }

    /// Writes the Chebyshev `series` of Φ.
    pub fn publish(&self, series: &mut Vec<f64>) {
        series.resize(self.state.own.len(), 0.0);
        self.template.to_series(&self.state.own, series);
    }

    /// Q_lm: the strengths of the smooth sources that have the same field as Φ beyond the shell.
    pub fn strengths<'a>(&self, strengths: &'a mut Vec<f64>) -> &'a [f64] {
        let (lanes, window) = (self.template.lanes(), &self.template.window);
        strengths.clear();
        for (l, edge) in window.at_edge.iter().enumerate() {
            let rows = self.state.own[harmonics::rows(l, lanes)].chunks_exact(lanes);
            strengths.extend(rows.map(|row| row[lanes - 1] / edge));
        }
        strengths
    }

    /// Finds E from its source in the shell and from its `moments` against the window.
    pub fn receive(&mut self, moments: &[f64]) {
        let lanes = self.template.lanes();
        for (l, radial) in self.template.radial.iter().enumerate() {
            let sources = &self.state.distant_source[harmonics::rows(l, lanes)];
            let rows = &mut self.environment[harmonics::rows(l, lanes)];
            multiply(rows, sources, &radial.green, lanes);
            let rows = rows
                .chunks_exact_mut(lanes)
                .zip(sources.chunks_exact(lanes));
            for ((row, source), moment) in rows.zip(moments.iter().skip(l * l)) {
                let local: f64 = source
                    .iter()
                    .zip(&radial.source_moment)
                    .map(|(s, w)| s * w)
                    .sum();
                for (value, regular) in row.iter_mut().zip(&radial.regular) {
                    *value += (moment + local) * regular;
                }
            }
        }
    }

    /// ψ at the nodes.
    #[inline(always)]
    pub fn potentials<'a>(
        &self,
        origin: f64,
        rows: &mut Vec<f64>,
        values: &'a mut Vec<f64>,
        spare: &mut Vec<f64>,
    ) -> &'a mut [f64] {
        let rows = workspace(rows, self.environment.len());
        for ((sum, own), environment) in rows.iter_mut().zip(&self.state.own).zip(&self.environment)
        {
            *sum = own + environment;
        }
        rows.iter_mut()
            .zip(&self.near.rows)
            .for_each(|(sum, near)| *sum += near);
        rows[..self.template.lanes()]
            .iter_mut()
            .for_each(|sum| *sum += ISOTROPIC * origin);
        let values = workspace(values, self.template.node_count());
        if let Some(frame) = &self.frame {
            frame.enter(rows, self.template.detail.degree, spare);
        }
        self.template.angular.synthesize(rows, values, spare);
        values
            .iter_mut()
            .zip(&self.partition.profiles)
            .for_each(|(sum, near)| *sum += near);
        if let Some(wall) = &self.wall {
            (values.iter_mut().zip(&wall.at_nodes)).for_each(|(sum, near)| *sum += near);
        }
        values
    }

    /// Finds the source of E in the shell from the last [`Self::relax`].
    pub fn update_distant_source(&mut self, scratch: &mut Scratch) {
        let values = workspace(&mut scratch.values, self.excess.len());
        vectorized!(Self::distant_values(self, values));
        let mut rows = std::mem::take(&mut self.state.distant_source);
        self.analyze(values, &mut rows, &mut scratch.spare);
        self.state.distant_source = rows;
    }

    /// From `values` at the nodes to `rows` of harmonics.
    fn analyze(&self, values: &[f64], rows: &mut [f64], spare: &mut Vec<f64>) {
        let rows = &mut rows[..self.template.coefficient_count()];
        self.template.angular.analyze(values, rows, spare);
        if let Some(frame) = &self.frame {
            frame.leave(rows, self.template.detail.degree, spare);
        }
    }

    #[inline(always)]
    fn distant_values<S: Simd>(simd: S, this: &Self, values: &mut [f64]) {
        let (partition, lanes) = (&this.partition, this.template.lanes());
        for lane in (0..lanes).step_by(Pack::<S>::WIDTH) {
            for at in (lane..values.len()).step_by(lanes) {
                let mut base = Pack::load(simd, &partition.own_base, lane);
                if !partition.linked_base.is_empty() {
                    base = base + Pack::load(simd, &partition.linked_base, at);
                }
                let shared =
                    Pack::load(simd, &partition.distant, at) * Pack::load(simd, &this.excess, at);
                (shared - base * Pack::load(simd, &partition.grid, at)).store(values, at);
            }
        }
    }
}
