//! The released items of `bd-integrate`.

use bd_integrate::external::{
    ConstantForce, ExternalForce, ExternalSums, HarmonicTraps, VanDerWaals,
};
use bd_integrate::mobility::{FreeDraining, Mobility, RotnePrager};
use bd_integrate::observe::{
    BlockAverages, BondOrder, DensityProfile, Diffusion, DiffusionConstant, Estimate,
    PairDistribution, Scattering, ScatteringCurve, StructureFactor,
};
use bd_integrate::{
    Descent, Distribution, Draw, Dynamics, DynamicsError, Euler, Force, Heun, Integrator,
    Interrupted, LeimkuhlerMatthews, Noise, Relaxation, State, Step, StepError, StepWarning,
    System, Terms,
};
use pb_grid::{GeometryError, SimulationBox, Vector};
use pbbd_cli::Error;

const _: fn(Vec<Vector>) -> std::result::Result<ConstantForce, DynamicsError> = ConstantForce::new;
implements!(ConstantForce: Send, Sync, Clone, std::fmt::Debug, PartialEq, ExternalForce);

const _: fn(Vec<(usize, Vector)>, Vector) -> std::result::Result<HarmonicTraps, DynamicsError> =
    HarmonicTraps::new;
const _: fn(HarmonicTraps, Vector) -> std::result::Result<HarmonicTraps, DynamicsError> =
    HarmonicTraps::moving;
const _: fn(HarmonicTraps, Vector, f64) -> std::result::Result<HarmonicTraps, DynamicsError> =
    HarmonicTraps::oscillating;
implements!(HarmonicTraps: Send, Sync, Clone, std::fmt::Debug, PartialEq, ExternalForce);

const _: fn(f64, f64) -> std::result::Result<VanDerWaals, DynamicsError> = VanDerWaals::new;
const _: fn(VanDerWaals, f64) -> std::result::Result<VanDerWaals, DynamicsError> =
    VanDerWaals::with_walls;
implements!(VanDerWaals: Send, Sync, Clone, std::fmt::Debug, ExternalForce);

enum LeastExternalForce {}
impl ExternalForce for LeastExternalForce {
    fn add(
        &mut self,
        _: &System,
        _: &[Vector],
        _: f64,
        _: &mut [Vector],
    ) -> std::result::Result<ExternalSums, DynamicsError> {
        match *self {}
    }
}
enum WholeExternalForce {}
impl ExternalForce for WholeExternalForce {
    fn add(
        &mut self,
        _: &System,
        _: &[Vector],
        _: f64,
        _: &mut [Vector],
    ) -> std::result::Result<ExternalSums, DynamicsError> {
        match *self {}
    }
    fn period(&self) -> Option<f64> {
        match *self {}
    }
}
implements!(dyn ExternalForce: Send);

fn external_sums_parts(value: &mut ExternalSums) {
    let ExternalSums { energy, virial, .. } = value;
    let _: &mut f64 = energy;
    let _: &mut f64 = virial;
}
implements!(ExternalSums: Send, Sync, Clone, Copy, std::fmt::Debug, Default, PartialEq, serde::Serialize, serde::de::DeserializeOwned);

const _: fn(RotnePrager, f64) -> std::result::Result<RotnePrager, DynamicsError> =
    RotnePrager::with_tolerance;
const _: fn(RotnePrager, f64) -> std::result::Result<RotnePrager, DynamicsError> =
    RotnePrager::with_splitting;
implements!(RotnePrager: Send, Sync, Clone, std::fmt::Debug, Default, Mobility);

enum LeastMobility {}
impl Mobility for LeastMobility {
    fn check(&self, _: &System) -> std::result::Result<(), DynamicsError> {
        match *self {}
    }
    fn update(&mut self, _: &System, _: &[Vector]) -> std::result::Result<(), DynamicsError> {
        match *self {}
    }
    fn apply(&mut self, _: &[Vector], _: &mut [Vector]) {
        match *self {}
    }
    fn noise(&mut self, _: &Draw, _: &mut [Vector]) -> std::result::Result<(), DynamicsError> {
        match *self {}
    }
}
enum WholeMobility {}
impl Mobility for WholeMobility {
    fn check(&self, _: &System) -> std::result::Result<(), DynamicsError> {
        match *self {}
    }
    fn bytes(&self, _: &System) -> f64 {
        match *self {}
    }
    fn update(&mut self, _: &System, _: &[Vector]) -> std::result::Result<(), DynamicsError> {
        match *self {}
    }
    fn apply(&mut self, _: &[Vector], _: &mut [Vector]) {
        match *self {}
    }
    fn noise(&mut self, _: &Draw, _: &mut [Vector]) -> std::result::Result<(), DynamicsError> {
        match *self {}
    }
    fn is_coupled(&self) -> bool {
        match *self {}
    }
    fn contact_coupling(&self, _: f64, _: f64) -> f64 {
        match *self {}
    }
}
implements!(dyn Mobility: Send);

implements!(FreeDraining: Send, Sync, Clone, std::fmt::Debug, Default, Mobility);

const _: fn(usize) -> BlockAverages = BlockAverages::new;
const _: fn(&mut BlockAverages, &[f64]) = BlockAverages::push;
const _: fn(&BlockAverages) -> u64 = BlockAverages::samples;
const _: fn(&BlockAverages, usize) -> Option<Estimate> = BlockAverages::estimate;
const _: fn(&BlockAverages, usize) -> Option<Estimate> = BlockAverages::late_estimate;
implements!(BlockAverages: Send, Sync, Clone, std::fmt::Debug, PartialEq, serde::Serialize, serde::de::DeserializeOwned);

fn estimate_parts(value: &mut Estimate) {
    let Estimate {
        mean,
        error,
        reliable,
        ..
    } = value;
    let _: &mut f64 = mean;
    let _: &mut Option<f64> = error;
    let _: &mut bool = reliable;
}
const _: fn(Estimate, f64) -> Estimate = Estimate::scaled;
implements!(Estimate: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq);

fn bond_order_parts(value: &mut BondOrder) {
    let BondOrder {
        global,
        local,
        neighbours,
        ..
    } = value;
    let _: &mut f64 = global;
    let _: &mut f64 = local;
    let _: &mut f64 = neighbours;
}
implements!(BondOrder: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq);

const _: fn(&System, &[Vector], f64) -> std::result::Result<BondOrder, DynamicsError> =
    bd_integrate::observe::bond_order;

const _: fn(SimulationBox, usize, usize) -> std::result::Result<DensityProfile, DynamicsError> =
    DensityProfile::new;
const _: fn(&mut DensityProfile, &[Vector]) = DensityProfile::sample;
const _: fn(&DensityProfile) -> Vec<(f64, Estimate)> = DensityProfile::curve;
const _: fn(&DensityProfile) -> Option<Estimate> = DensityProfile::mean_position;
implements!(DensityProfile: Send, Sync, Clone, std::fmt::Debug, PartialEq, serde::Serialize, serde::de::DeserializeOwned);

const _: fn(f64, bool) -> Diffusion = Diffusion::new;
const _: fn(&mut Diffusion, &[Vector]) = Diffusion::sample;
const _: fn(&Diffusion) -> Vec<(f64, Estimate)> = Diffusion::curve;
const _: fn(&Diffusion) -> Option<DiffusionConstant> = Diffusion::short_time;
const _: fn(&Diffusion) -> Option<DiffusionConstant> = Diffusion::long_time;
implements!(Diffusion: Send, Sync, Clone, std::fmt::Debug, PartialEq, serde::Serialize, serde::de::DeserializeOwned);

fn diffusion_constant_parts(value: &mut DiffusionConstant) {
    let DiffusionConstant { value, lag, .. } = value;
    let _: &mut Estimate = value;
    let _: &mut f64 = lag;
}
implements!(DiffusionConstant: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq);

const _: fn(&[Vector], &[Vector], bool) -> f64 = bd_integrate::observe::mean_square_displacement;

const _: fn(&System, f64, usize) -> std::result::Result<PairDistribution, DynamicsError> =
    PairDistribution::new;
const _: fn(&mut PairDistribution, &System, &[Vector]) -> std::result::Result<(), DynamicsError> =
    PairDistribution::sample;
const _: fn(&PairDistribution) -> Vec<(f64, Estimate)> = PairDistribution::curve;
const _: fn(&PairDistribution) -> Option<Estimate> = PairDistribution::contact_value;
implements!(PairDistribution: Send, Sync, Clone, std::fmt::Debug, PartialEq, serde::Serialize, serde::de::DeserializeOwned);

const _: fn(&System, &[f64], f64) -> std::result::Result<Scattering, DynamicsError> =
    Scattering::new;
const _: fn(&mut Scattering, &[Vector]) = Scattering::sample;
const _: fn(&Scattering) -> Vec<ScatteringCurve> = Scattering::curves;
implements!(Scattering: Send, Sync, Clone, std::fmt::Debug, PartialEq, serde::Serialize, serde::de::DeserializeOwned);

fn scattering_curve_parts(value: &mut ScatteringCurve) {
    let ScatteringCurve {
        wave_number,
        points,
        ..
    } = value;
    let _: &mut f64 = wave_number;
    let _: &mut Vec<(f64, Estimate, Estimate)> = points;
}
implements!(ScatteringCurve: Send, Sync, Clone, std::fmt::Debug, PartialEq);

const _: fn(&System, f64) -> std::result::Result<StructureFactor, DynamicsError> =
    StructureFactor::new;
const _: fn(&mut StructureFactor, &[Vector]) = StructureFactor::sample;
const _: fn(&StructureFactor) -> Vec<(f64, Estimate)> = StructureFactor::curve;
implements!(StructureFactor: Send, Sync, Clone, std::fmt::Debug, PartialEq, serde::Serialize, serde::de::DeserializeOwned);

const _: fn(System, Noise) -> Dynamics = Dynamics::new;
const _: for<'s> fn(&'s Dynamics) -> &'s System = Dynamics::system;
const _: fn(&Dynamics) -> f64 = Dynamics::bytes;
const _: fn(&mut Dynamics, Box<dyn Integrator>) = Dynamics::set_integrator;
const _: fn(&mut Dynamics, Box<dyn Mobility>) -> std::result::Result<(), DynamicsError> =
    Dynamics::set_mobility;
const _: fn(&mut Dynamics, Box<dyn ExternalForce>) = Dynamics::add_external;
const _: fn(&mut Dynamics, f64) -> std::result::Result<(), DynamicsError> = Dynamics::set_max_move;
const _: fn(&mut Dynamics) = Dynamics::remove_hard_core;
const _: fn(&Dynamics, f64) -> std::result::Result<(), DynamicsError> = Dynamics::check_dt;
fn dynamics_start<F: Force + ?Sized>(
    this: &mut Dynamics,
    positions: Vec<Vector>,
    dt: f64,
    force: &mut F,
) -> std::result::Result<State, StepError<F::Error>> {
    Dynamics::start(this, positions, dt, force)
}
fn dynamics_step<F: Force + ?Sized>(
    this: &mut Dynamics,
    state: &mut State,
    force: &mut F,
) -> std::result::Result<(), StepError<F::Error>> {
    Dynamics::step(this, state, force)
}
fn dynamics_choose_dt<F: Force + ?Sized>(
    this: &mut Dynamics,
    positions: &[Vector],
    force: &mut F,
) -> std::result::Result<f64, StepError<F::Error>> {
    Dynamics::choose_dt(this, positions, force)
}
const _: fn(&Dynamics, &State) -> Option<StepWarning> = Dynamics::step_warning;
implements!(Dynamics: Send);

fn dynamics_error_parts(value: &mut DynamicsError) {
    match value {
        DynamicsError::Geometry(part_0) => {
            let _: &mut GeometryError = part_0;
        }
        DynamicsError::Invalid(part_0) => {
            let _: &mut String = part_0;
        }
        DynamicsError::ForceNotFinite { sphere } => {
            let _: &mut usize = sphere;
        }
        DynamicsError::StepTooLong { shortest } => {
            let _: &mut f64 = shortest;
        }
        DynamicsError::Jammed => {}
        DynamicsError::NoiseNotConverged => {}
        _ => {}
    }
}
const _: [DynamicsError; 2] = [DynamicsError::Jammed, DynamicsError::NoiseNotConverged];
implements!(DynamicsError: Send, Sync, Clone, std::fmt::Debug, PartialEq, std::error::Error, std::fmt::Display, From<GeometryError>);
implements!(StepError<std::fmt::Error>: From<DynamicsError>);

fn step_error_parts<E>(value: &mut StepError<E>) {
    match value {
        StepError::Force(part_0) => {
            let _: &mut E = part_0;
        }
        StepError::Dynamics(part_0) => {
            let _: &mut DynamicsError = part_0;
        }
        _ => {}
    }
}
implements!(StepError<std::fmt::Error>: Send, Sync, Clone, std::fmt::Debug, PartialEq, std::error::Error, std::fmt::Display, From<DynamicsError>);

enum LeastForce {}
impl Force for LeastForce {
    type Error = std::fmt::Error;
    fn evaluate(&mut self, _: &[Vector], _: &mut [Vector]) -> std::result::Result<(), Self::Error> {
        match *self {}
    }
}
const _: Option<&dyn Force<Error = std::fmt::Error>> = None;

const _: Euler = Euler;
implements!(Euler: Send, Sync, Clone, Copy, std::fmt::Debug, Default, Integrator);

const _: Heun = Heun;
implements!(Heun: Send, Sync, Clone, Copy, std::fmt::Debug, Default, Integrator);

enum LeastIntegrator {}
impl Integrator for LeastIntegrator {
    fn step(&self, _: &mut Step<'_>) -> std::result::Result<(), Interrupted> {
        match *self {}
    }
}
enum WholeIntegrator {}
impl Integrator for WholeIntegrator {
    fn step(&self, _: &mut Step<'_>) -> std::result::Result<(), Interrupted> {
        match *self {}
    }
    fn stiffness_limit(&self) -> f64 {
        match *self {}
    }
    fn contact_limit(&self) -> f64 {
        match *self {}
    }
}
implements!(dyn Integrator: Send, Sync);

const _: LeimkuhlerMatthews = LeimkuhlerMatthews;
implements!(LeimkuhlerMatthews: Send, Sync, Clone, Copy, std::fmt::Debug, Default, Integrator);

fn distribution_parts(value: &mut Distribution) {
    match value {
        Distribution::Gaussian => {}
        Distribution::Uniform => {}
        _ => {}
    }
}
const _: [Distribution; 2] = [Distribution::Gaussian, Distribution::Uniform];
implements!(Distribution: Send, Sync, Clone, Copy, std::fmt::Debug, Default, PartialEq, Eq, serde::Serialize, serde::de::DeserializeOwned);

const _: fn(&Draw, u16, &mut [Vector]) = Draw::fill;
implements!(Draw: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq, Eq);

const _: fn(u64) -> Noise = Noise::new;
const _: fn(Noise, u64) -> Noise = Noise::with_stream;
const _: fn(Noise, Distribution) -> Noise = Noise::with_distribution;
const _: fn(&Noise, u64) -> Draw = Noise::draw;
implements!(Noise: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq, Eq);
const _: fn(bd_integrate::GeometryError) -> GeometryError = |same| same;
const _: fn(bd_integrate::SimulationBox) -> SimulationBox = |same| same;
const _: fn(bd_integrate::Vector) -> Vector = |same| same;

const _: for<'s> fn(&'s Descent) -> &'s [Vector] = Descent::positions;
const _: for<'s> fn(&'s Descent) -> &'s [Vector] = Descent::forces;
const _: fn(&Descent) -> f64 = Descent::residual;
const _: fn(&Descent) -> u64 = Descent::steps;
implements!(Descent: Send, Sync, Clone, std::fmt::Debug, PartialEq, serde::Serialize, serde::de::DeserializeOwned);

const _: fn(System) -> Relaxation = Relaxation::new;
const _: fn(&mut Relaxation, Box<dyn ExternalForce>) = Relaxation::add_external;
const _: fn(&mut Relaxation, f64) -> std::result::Result<(), DynamicsError> =
    Relaxation::set_rest_gap;
fn relaxation_start<F: Force + ?Sized>(
    this: &mut Relaxation,
    positions: Vec<Vector>,
    force: &mut F,
) -> std::result::Result<Descent, StepError<F::Error>> {
    Relaxation::start(this, positions, force)
}
fn relaxation_step<F: Force + ?Sized>(
    this: &mut Relaxation,
    descent: &mut Descent,
    force: &mut F,
) -> std::result::Result<(), StepError<F::Error>> {
    Relaxation::step(this, descent, force)
}
implements!(Relaxation: Send);

const _: for<'s> fn(&'s State) -> &'s [Vector] = State::positions;
const _: for<'s> fn(&'s State) -> &'s [Vector] = State::forces;
const _: fn(&State) -> ExternalSums = State::external;
const _: fn(&State) -> f64 = State::dt;
const _: fn(&State) -> u64 = State::steps;
const _: fn(&State) -> f64 = State::time;
const _: fn(&State) -> u64 = State::force_evaluations;
const _: fn(&State) -> u64 = State::subdivided_steps;
const _: fn(&State) -> u64 = State::collisions;
const _: fn(&State) -> f64 = State::contact_virial;
const _: fn(&State) -> f64 = State::stiffness;
implements!(State: Send, Sync, Clone, std::fmt::Debug, PartialEq, serde::Serialize, serde::de::DeserializeOwned);

implements!(Interrupted: Send, Sync, std::fmt::Debug);

fn step_fly(
    this: &mut Step<'_>,
    displacement: impl Fn(Terms) -> Vector,
) -> std::result::Result<(), Interrupted> {
    <Step<'_>>::fly(this, displacement)
}
fn step_use_as_prediction(this: &mut Step<'_>) -> std::result::Result<(), Interrupted> {
    <Step<'_>>::use_as_prediction(this)
}
fn step_remember_flight(this: &mut Step<'_>) {
    <Step<'_>>::remember_flight(this)
}

fn terms_parts(value: &mut Terms) {
    let Terms {
        drift,
        predicted_drift,
        noise,
        memory,
        ..
    } = value;
    let _: &mut Vector = drift;
    let _: &mut Vector = predicted_drift;
    let _: &mut Vector = noise;
    let _: &mut Vector = memory;
}
implements!(Terms: Send, Sync, Clone, Copy, std::fmt::Debug);

const _: fn(SimulationBox, Vec<f64>) -> std::result::Result<System, DynamicsError> = System::new;
const _: fn(&mut System, usize) -> std::result::Result<(), DynamicsError> = System::pin;
const _: for<'s> fn(&'s System) -> &'s SimulationBox = System::cell;
const _: for<'s> fn(&'s System) -> &'s [f64] = System::radii;
const _: for<'s> fn(&'s System) -> &'s [f64] = System::mobilities;
const _: fn(&System) -> usize = System::count;
const _: fn(&System) -> f64 = System::mean_distance;
implements!(System: Send, Sync, Clone, std::fmt::Debug, PartialEq);

fn step_warning_parts(value: &mut StepWarning) {
    match value {
        StepWarning::Stiff {
            product, advised, ..
        } => {
            let _: &mut f64 = product;
            let _: &mut f64 = advised;
        }
        StepWarning::PressedContacts { advised, .. } => {
            let _: &mut f64 = advised;
        }
        StepWarning::SteepEncounters { advised, .. } => {
            let _: &mut f64 = advised;
        }
        StepWarning::OftenSubdivided { fraction, .. } => {
            let _: &mut f64 = fraction;
        }
        StepWarning::FastDrive { advised, .. } => {
            let _: &mut f64 = advised;
        }
        _ => {}
    }
}
implements!(StepWarning: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq, std::fmt::Display);
