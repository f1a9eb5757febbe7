//! The nonlinear problem round one sphere.
//!
//! In the shell, ψ = origin + Φ + E + N. Φ is the field of the sphere's charge and of the shell's
//! share of the source, E is that of all that is seen through the grid, and N is that of linked
//! neighbours. Each is stored as rows: one harmonic at all radial nodes.

use std::f64::consts::PI;
use std::sync::Arc;

use pb_grid::Vector;
use serde::{Deserialize, Serialize};

use super::background::{Background, Kind};
use super::link::NearField;
use super::numerics::bessel::{decaying_slope, regular, regular_slope};
use super::numerics::harmonics::{self, count};
use super::numerics::lanes::{Pack, Simd, multiply, vectorized, workspace};
use super::numerics::polynomial::{MOST_NODES, evaluate};
use super::numerics::radial::inverted;
use super::partition::Partition;
use super::patch::Patch;
use super::resolution::Detail;
use super::scratch::Scratch;
use super::template::Template;
use crate::surface::Condition;
use crate::{FieldSample, Medium, Surface, SurfaceElement};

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

/// What a shell carries from one solve to the next.
#[derive(Clone, Serialize, Deserialize)]
pub struct ShellState {
    pub detail: Detail,
    /// Φ.
    pub own: Vec<f64>,
    /// The source of E inside the shell.
    pub distant_source: Vec<f64>,
    /// The mean of s′ at each radius, with which `newton` was built.
    pub stiffness: Vec<f64>,
}

impl ShellState {
    /// The sphere as it is in its cell.
    pub fn from_cell(template: &Template, background: &Background, kind: &Kind) -> Self {
        // At the cell's edge the potential is flat, which fixes its regular part.
        let (k, edge) = (background.k, kind.cell_radius());
        let (rise, fall) = (regular_slope(0, k, edge), decaying_slope(0, k, edge));
        let level = background.ambient - background.origin;
        let mut state = Self::empty(template);
        for (own, &r) in state.own.iter_mut().zip(&template.element.radii) {
            let within = r.min(edge);
            let regular = level * fall / (fall - rise) * regular(0, k, within, edge);
            let decay = (k * (within - r)).exp() * within / r;
            *own = ISOTROPIC * (kind.potential(within) - background.origin - regular) * decay;
        }
        state
    }

    fn empty(template: &Template) -> Self {
        Self {
            detail: template.detail,
            own: vec![0.0; template.coefficient_count()],
            distant_source: vec![0.0; template.coefficient_count()],
            stiffness: Vec::new(),
        }
    }

    /// The same fields on other nodes and harmonics.
    pub fn resampled(&self, old: &Template, new: &Template) -> Self {
        let mut state = Self::empty(new);
        let places: Vec<f64> = new
            .element
            .radii
            .iter()
            .map(|&r| old.stretch.coordinate(r))
            .collect();
        for (from, to) in [
            (&self.own, &mut state.own),
            (&self.distant_source, &mut state.distant_source),
        ] {
            for (from, to) in from
                .chunks_exact(old.lanes())
                .zip(to.chunks_exact_mut(new.lanes()))
            {
                let series = old.element.rule.series(from);
                to.iter_mut()
                    .zip(&places)
                    .for_each(|(value, &at)| *value = evaluate(&series, at));
            }
        }
        state
    }
}

/// How a Newton step went.
#[derive(Clone, Copy)]
pub struct Relaxation {
    /// A bound on the largest change of ψ that it asked for.
    pub change: f64,
    /// Whether the Jacobian was rebuilt or the step was shortened.
    pub rough: bool,
}

pub struct Shell {
    pub template: Arc<Template>,
    pub surface: Arc<dyn Surface>,
    pub centre: Vector,
    pub state: ShellState,
    /// The Chebyshev series of Φ.
    pub series: Vec<f64>,
    /// E.
    pub environment: Vec<f64>,
    /// N. Empty without links.
    pub near: NearField,
    pub partition: Partition,
    pub patch: Patch,
    /// The inverse Jacobian of each degree, which acts on rows from the right.
    newton: Vec<f64>,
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
            state,
            series: vec![0.0; template.coefficient_count()],
            environment: vec![0.0; template.coefficient_count()],
            near: NearField::default(),
            partition: Partition::default(),
            patch: Patch::default(),
            newton: Vec::new(),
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

    /// Brings `series` up to date with Φ.
    pub fn publish(&mut self) {
        self.template.to_series(&self.state.own, &mut self.series);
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
        self.template.angular.synthesize(rows, values, spare);
        values
            .iter_mut()
            .zip(&self.near.monopoles)
            .for_each(|(sum, near)| *sum += near);
        values
    }

    /// One Newton step on Φ, with the Jacobian averaged over angles.
    pub fn relax(&mut self, equation: Equation, scratch: &mut Scratch) -> Relaxation {
        let mut stiffness = [0.0; MOST_NODES];
        let stiffness = &mut stiffness[..self.template.lanes()];
        vectorized!(Self::own_source(self, equation, stiffness, scratch));
        let rough = self.has_drifted(stiffness, equation.background.k);
        if rough {
            self.state.stiffness = stiffness.to_vec();
            self.factor();
        }
        let change = vectorized!(Self::newton_step(self, scratch));
        Relaxation {
            change,
            rough: rough || change > 1.0,
        }
    }

    /// Leaves the source of Φ in `scratch.rows`, and the mean of its slope in `stiffness`. The
    /// surface charge enters the weak form as a source on the first node.
    #[inline(always)]
    fn own_source<S: Simd>(
        simd: S,
        this: &mut Self,
        equation: Equation,
        stiffness: &mut [f64],
        scratch: &mut Scratch,
    ) {
        let Scratch {
            rows,
            values,
            slopes,
            spare,
        } = scratch;
        let values = this.potentials(equation.background.origin, rows, values, spare);
        let (template, partition) = (&*this.template, &this.partition);
        let (lanes, weights) = (template.lanes(), &template.angular.weights);
        let slopes = workspace(slopes, values.len());
        equation.excesses(values, &mut this.excess, slopes);

        let per_volume = equation.medium.coupling() * template.stretch.inner.powi(2)
            / template.element.volumes[0];
        let (charges, mut response) = (workspace(spare, weights.len()), 0.0);
        for (ray, charge) in charges.iter_mut().enumerate() {
            let (density, slope) = match this.surface.condition(values[ray * lanes]) {
                Condition::Charge { density, slope } => (density, slope),
                Condition::Potential(_) => (0.0, 0.0),
            };
            *charge = per_volume * density;
            response += per_volume * slope * weights[ray];
        }

        let (zero, floor) = (Pack::splat(simd, 0.0), equation.background.k.powi(2));
        for lane in (0..lanes).step_by(Pack::<S>::WIDTH) {
            let base = Pack::load(simd, &partition.own_base, lane);
            let (mut sum, mut total) = (zero, zero);
            for (ray, &weight) in weights.iter().enumerate() {
                let at = ray * lanes + lane;
                let share = Pack::load(simd, &partition.own, at);
                (share * Pack::load(simd, &this.excess, at))
                    .plus(base, Pack::load(simd, &partition.grid, at))
                    .store(values, at);
                // The stiffest places count most, so that a step does not overshoot in a gap.
                let slope = share * Pack::load(simd, slopes, at);
                let emphasis = (slope.at_least(0.0) + floor) * weight;
                (sum, total) = (sum.plus(emphasis, slope), total + emphasis);
            }
            (sum / total).store(stiffness, lane);
        }
        stiffness[0] -= response / (4.0 * PI);
        values
            .iter_mut()
            .step_by(lanes)
            .zip(charges)
            .for_each(|(value, charge)| *value -= *charge);
        template.angular.analyze(values, rows, spare);
    }

    fn has_drifted(&self, stiffness: &[f64], k: f64) -> bool {
        let (volumes, area) = (
            &self.template.element.volumes,
            self.template.stretch.inner.powi(2),
        );
        let (mut drift, mut scale) = (
            0.0,
            -area * decaying_slope(0, k, self.template.stretch.inner),
        );
        for ((new, old), volume) in stiffness.iter().zip(&self.state.stiffness).zip(volumes) {
            drift += volume * (new - old).abs();
            scale += volume * old.abs();
        }
        let tolerated = if self.is_linked() { 0.25 } else { 0.05 };
        self.state.stiffness.is_empty() || drift > tolerated * scale
    }

    fn factor(&mut self) {
        self.newton.clear();
        for radial in &self.template.radial {
            let mut jacobian = radial.operator.clone();
            for (i, volume) in self.template.element.volumes.iter().enumerate() {
                jacobian[(i, i)] += volume * self.state.stiffness[i];
            }
            if self.template.held.is_some() {
                jacobian.row_mut(0).fill(0.0);
                jacobian[(0, 0)] = 1.0;
            }
            self.newton.extend_from_slice(inverted(jacobian).as_slice());
        }
    }

    /// Solves (K + M c)Φ′ = M(cΦ − S) + a² ∂(E + N)/∂r at the surface, for S in `scratch.rows`.
    #[inline(always)]
    fn newton_step<S: Simd>(simd: S, this: &mut Self, scratch: &mut Scratch) -> f64 {
        let (template, state) = (&*this.template, &mut this.state);
        let (lanes, area) = (template.lanes(), template.stretch.inner.powi(2));
        let right = &mut scratch.rows[..state.own.len()];
        for lane in (0..lanes).step_by(Pack::<S>::WIDTH) {
            let volume = Pack::load(simd, &template.element.volumes, lane);
            let stiffness = Pack::load(simd, &state.stiffness, lane);
            for at in (lane..right.len()).step_by(lanes) {
                let rest =
                    stiffness * Pack::load(simd, &state.own, at) - Pack::load(simd, right, at);
                (volume * rest).store(right, at);
            }
        }
        let updated = workspace(&mut scratch.values, right.len());
        for (l, radial) in template.radial.iter().enumerate() {
            for harmonic in harmonics::rows(l, 1) {
                let at = harmonic * lanes;
                let near_slope = this.near.slopes.get(harmonic).unwrap_or(&0.0);
                right[at] += area * (radial.surface_slope * this.environment[at] + near_slope);
                if let Some(held) = template.held {
                    this.surface_slopes[harmonic] = right[at];
                    let wanted = if l == 0 { ISOTROPIC * held } else { 0.0 };
                    right[at] =
                        wanted - this.environment[at] - this.near.rows.get(at).unwrap_or(&0.0);
                }
            }
            let (rows, inverse) = (
                harmonics::rows(l, lanes),
                &this.newton[l * lanes * lanes..][..lanes * lanes],
            );
            multiply(&mut updated[rows.clone()], &right[rows], inverse, lanes);
            // What the weak form leaves over on a held surface is the flux through it.
            for harmonic in harmonics::rows(l, 1).filter(|_| template.held.is_some()) {
                let row = &updated[harmonic * lanes..][..lanes];
                let applied: f64 = radial
                    .operator
                    .column(0)
                    .iter()
                    .zip(row)
                    .map(|(k, value)| k * value)
                    .sum();
                let stored = template.element.volumes[0] * state.stiffness[0] * row[0];
                this.surface_slopes[harmonic] =
                    (this.surface_slopes[harmonic] - applied - stored) / area;
            }
        }

        let mut squares = [0.0; MOST_NODES];
        for lane in (0..lanes).step_by(Pack::<S>::WIDTH) {
            let mut sum = Pack::splat(simd, 0.0);
            for at in (lane..updated.len()).step_by(lanes) {
                let change = Pack::load(simd, updated, at) - Pack::load(simd, &state.own, at);
                sum = sum.plus(change, change);
            }
            sum.store(&mut squares, lane);
        }
        let change = squares[..lanes]
            .iter()
            .fold(0.0, |most: f64, &square| most.max(square))
            .sqrt()
            / 2.0;
        let damping = if change > 1.0 {
            (1.0 + change.ln()) / change
        } else {
            1.0
        };
        for (own, updated) in state.own.iter_mut().zip(updated) {
            *own += damping * (*updated - *own);
        }
        change
    }

    /// Finds the source of E in the shell from the last [`Self::relax`].
    pub fn update_distant_source(&mut self, scratch: &mut Scratch) {
        let values = workspace(&mut scratch.values, self.excess.len());
        vectorized!(Self::distant_values(self, values));
        (self.template.angular).analyze(values, &mut self.state.distant_source, &mut scratch.spare);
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

    /// Visits the nodes on the sphere's surface.
    pub fn visit_surface(
        &self,
        equation: Equation,
        scratch: &mut Vec<f64>,
        mut visit: impl FnMut(SurfaceElement),
    ) {
        let template = &*self.template;
        let (angular, radius) = (template.angular, template.stretch.inner);
        let mut held_slopes = Vec::new();
        if template.held.is_some() {
            held_slopes.resize(angular.len(), 0.0);
            angular.with_gradient(
                |at| self.surface_slopes[at],
                scratch,
                |node, slope, _| held_slopes[node] = slope,
            );
        }
        let coefficient = |harmonic: usize| {
            let at = harmonic * template.lanes();
            self.state.own[at] + self.environment[at] + self.near.rows.get(at).unwrap_or(&0.0)
        };
        angular.with_gradient(coefficient, scratch, |node, value, tangent| {
            let (potential, normal) =
                (equation.background.origin + value, angular.directions[node]);
            let slope = match self.surface.condition(potential) {
                Condition::Charge { density, .. } => -equation.medium.coupling() * density,
                Condition::Potential(_) => held_slopes.get(node).copied().unwrap_or(f64::NAN),
            };
            visit(SurfaceElement {
                normal,
                area: radius * radius * angular.weights[node],
                field: FieldSample {
                    potential,
                    gradient: slope * normal + tangent * radius.recip(),
                },
            });
        });
    }

    /// The force on the sphere, by which the iteration and the resolution are judged.
    pub fn force(&self, equation: Equation, scratch: &mut Scratch) -> Vector {
        let mut force = Vector::zeros();
        self.visit_surface(
            equation,
            &mut scratch.spare,
            |SurfaceElement {
                 normal,
                 area,
                 field,
             }| {
                let pressure = equation.medium.electrolyte.pressure(field.potential);
                let isotropic = pressure + 0.5 * field.gradient.norm_squared();
                force += area * (field.gradient.dot(&normal) * field.gradient - isotropic * normal);
            },
        );
        force / equation.medium.coupling()
    }
}
