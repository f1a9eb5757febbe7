//! The Newton step of one shell, in which each degree has a small radial matrix of its own.

use std::f64::consts::PI;

use super::{Equation, ISOTROPIC, Shell};
use crate::spectral::numerics::bessel::decaying_slope;
use crate::spectral::numerics::harmonics;
use crate::spectral::numerics::lanes::{Pack, Simd, multiply, vectorized, workspace};
use crate::spectral::numerics::polynomial::MOST_NODES;
use crate::spectral::numerics::radial::inverted;
use crate::spectral::scratch::Scratch;
use crate::surface::Condition;

/// A shell repeats its Newton step while ψ changes by more than this.
const LINEAR_CHANGE: f64 = 0.1;
const MOST_STEPS: usize = 20;
const LEAST_SHARE: f64 = 0.1;
/// A new Jacobian changes the map that the mixing learns. The first few of a solve do little harm.
/// Each later one restarts the mixing, and needs a larger drift, so that they come to an end.
const FREE_REFACTORINGS: i32 = 2;

/// How the Newton steps of a shell went.
#[derive(Clone, Copy, Default)]
pub struct Relaxation {
    /// The change of ψ that the first asked for.
    pub change: f64,
    /// The last change of ψ, if they did not settle. Steps that swing to and fro can end where
    /// they began, and look settled.
    pub unsettled: f64,
    /// Whether ψ changed so much that earlier sweeps say nothing about the next.
    pub is_rough: bool,
}

impl Shell {
    /// Newton steps on Φ, with the Jacobian averaged over angles and the others' fields held.
    pub fn relax(&mut self, equation: Equation, scratch: &mut Scratch) -> Relaxation {
        let (mut last, mut stride, mut is_rough) = (f64::INFINITY, Stride::default(), false);
        let mut first = None;
        for _ in 0..MOST_STEPS {
            let mut stiffness = [0.0; MOST_NODES];
            let stiffness = &mut stiffness[..self.template.lanes()];
            vectorized!(Self::own_source(self, equation, stiffness, scratch));
            if self.has_drifted(stiffness, equation.background.k) {
                self.state.stiffness = stiffness.to_vec();
                self.factor();
                is_rough |= self.refactorings >= FREE_REFACTORINGS;
                self.refactorings += 1;
                stride.last.clear();
            }
            let change = vectorized!(Self::newton_step(self, &mut stride, scratch));
            is_rough |= change > 1.0;
            first.get_or_insert(change);
            if change < LINEAR_CHANGE {
                last = 0.0;
                break;
            }
            last = change;
        }
        Relaxation {
            change: first.unwrap_or(0.0),
            unsettled: last,
            is_rough,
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
        if let Some(density) = this.surface.fixed_density() {
            charges.fill(per_volume * density);
        } else {
            for (ray, charge) in charges.iter_mut().enumerate() {
                let (density, slope) = match this.surface.condition(values[ray * lanes]) {
                    Condition::Charge { density, slope } => (density, slope),
                    Condition::Potential(_) => (0.0, 0.0),
                };
                *charge = per_volume * density;
                response += per_volume * slope * weights[ray];
            }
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
        this.analyze(values, rows, spare);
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
        let tolerated = tolerated * 1.2f64.powi(self.refactorings);
        self.state.stiffness.is_empty() || drift > tolerated * scale
    }

    pub(super) fn factor(&mut self) {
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
    fn newton_step<S: Simd>(
        simd: S,
        this: &mut Self,
        stride: &mut Stride,
        scratch: &mut Scratch,
    ) -> f64 {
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
                change.store(updated, at);
            }
            sum.store(&mut squares, lane);
        }
        let change = squares[..lanes]
            .iter()
            .fold(0.0, |most: f64, &square| most.max(square))
            .sqrt()
            / 2.0;
        let share = stride.share_of(updated, change);
        for (own, step) in state.own.iter_mut().zip(updated) {
            *own += share * *step;
        }
        change
    }
}

/// How much of each Newton step is taken. In a narrow gap the mean Jacobian is too soft, so that
/// whole steps swing to and fro. Aitken's rule finds the share that ends the swing.
#[derive(Default)]
struct Stride {
    /// The last whole step with this Jacobian, and the share of it that was taken.
    last: Vec<f64>,
    share: f64,
}

impl Stride {
    /// For a `step` that would change ψ by up to `change`.
    fn share_of(&mut self, step: &[f64], change: f64) -> f64 {
        let (mut along, mut square) = (0.0, 0.0);
        for (last, step) in self.last.iter().zip(step) {
            along += last * (last - step);
            square += (last - step) * (last - step);
        }
        let aitken = if along > 0.0 {
            (self.share * along / square).clamp(LEAST_SHARE, 1.0)
        } else {
            1.0
        };
        // The source is exponential, so a large step would go too far.
        self.share = aitken.min(if change > 1.0 {
            (1.0 + change.ln()) / change
        } else {
            1.0
        });
        if change >= LINEAR_CHANGE {
            self.last.clear();
            self.last.extend_from_slice(step);
        }
        self.share
    }
}
