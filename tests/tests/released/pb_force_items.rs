//! The released items of `pb-force`.

use pb_force::{
    Dlvo, FitError, ProbedForce, Renormalization, ScaledState, Solution, Yukawa, YukawaError,
    YukawaFit, YukawaSums,
};
use pb_grid::{GeometryError, Lattice, SimulationBox, Sphere, Vector};
use pb_solve::{Accuracy, CellModel, Field, Medium, Method, Problem, SolveError};

const _: fn(f64, f64, [f64; 2], [f64; 2]) -> Dlvo = Dlvo::new;
const _: fn(&Dlvo) -> f64 = Dlvo::kappa;
const _: fn(&Dlvo) -> f64 = Dlvo::prefactor;
const _: fn(&Dlvo, f64) -> f64 = Dlvo::energy;
const _: fn(&Dlvo, f64) -> f64 = Dlvo::force;
const _: fn(&Dlvo, f64, f64) -> f64 = Dlvo::range;
implements!(Dlvo: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq);

fn fit_error_parts(value: &mut FitError) {
    match value {
        FitError::TooFewPoints => {}
        FitError::ChangesSign => {}
        FitError::Unscreened => {}
        _ => {}
    }
}
const _: [FitError; 3] = [
    FitError::TooFewPoints,
    FitError::ChangesSign,
    FitError::Unscreened,
];
implements!(FitError: Send, Sync, Clone, std::fmt::Debug, PartialEq, std::error::Error, std::fmt::Display);

fn yukawa_fit_parts(value: &mut YukawaFit) {
    let YukawaFit {
        law,
        charge,
        charge_error,
        kappa_error,
        residuals,
        is_yukawa,
        ..
    } = value;
    let _: &mut Dlvo = law;
    let _: &mut f64 = charge;
    let _: &mut f64 = charge_error;
    let _: &mut f64 = kappa_error;
    let _: &mut Vec<f64> = residuals;
    let _: &mut bool = is_yukawa;
}
const _: fn(&[(f64, f64, f64)], f64, [f64; 2]) -> std::result::Result<YukawaFit, FitError> =
    YukawaFit::new;
implements!(YukawaFit: Send, Sync, Clone, std::fmt::Debug, PartialEq);

fn scaled_state_parts(value: &mut ScaledState) {
    let ScaledState {
        lambda,
        theta,
        temperature,
        ..
    } = value;
    let _: &mut f64 = lambda;
    let _: &mut f64 = theta;
    let _: &mut f64 = temperature;
}
const _: f64 = ScaledState::LINDEMANN_RATIO;
const _: fn(Lattice, &Dlvo, f64) -> ScaledState = ScaledState::new;
const _: fn(f64) -> f64 = ScaledState::melting_temperature;
implements!(ScaledState: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq);

fn probed_force_parts(value: &mut ProbedForce) {
    let ProbedForce {
        force, rms_force, ..
    } = value;
    let _: &mut f64 = force;
    let _: &mut f64 = rms_force;
}
const _: fn(f64, &[Vector]) -> ProbedForce = ProbedForce::new;
const _: fn(&ProbedForce, Accuracy) -> std::result::Result<Accuracy, SolveError> =
    ProbedForce::accuracy;
const _: fn(&ProbedForce, Accuracy) -> f64 = ProbedForce::error;
fn probed_force_resolve<E: From<SolveError>>(
    this: ProbedForce,
    wanted: Accuracy,
    solve: impl FnMut(Accuracy) -> std::result::Result<ProbedForce, E>,
) -> std::result::Result<(ProbedForce, Accuracy), E> {
    ProbedForce::resolve(this, wanted, solve)
}
implements!(ProbedForce: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq);

const _: fn(
    f64,
    [f64; 2],
    f64,
    Vector,
    f64,
) -> std::result::Result<(SimulationBox, [Sphere; 2]), GeometryError> = pb_force::isolated_pair;

const _: fn(&SimulationBox, &[Sphere], usize, Option<Vector>) -> Option<(usize, Vector)> =
    pb_force::partner;

const _: fn(&Problem, bool) -> std::result::Result<Renormalization, SolveError> =
    Renormalization::new;
const _: fn(&Renormalization) -> f64 = Renormalization::effective_kappa;
const _: fn(&Renormalization) -> Vec<f64> = Renormalization::effective_charges;
const _: fn(&Renormalization) -> Vec<f64> = Renormalization::charges;
const _: for<'s> fn(&'s Renormalization, usize) -> Option<&'s CellModel> =
    Renormalization::cell_model;
implements!(Renormalization: Send, Sync, Clone, std::fmt::Debug);

fn solution_new<'a>(problem: &'a Problem, method: &'a dyn Method) -> Option<Solution<'a>> {
    <Solution<'a>>::new(problem, method)
}
fn solution_field<'a>(this: &Solution<'a>) -> &'a dyn Field {
    <Solution<'a>>::field(this)
}
fn solution_medium<'a>(this: &Solution<'a>) -> &'a Medium {
    <Solution<'a>>::medium(this)
}
fn solution_forces<'a>(this: &Solution<'a>) -> Vec<Vector> {
    <Solution<'a>>::forces(this)
}
fn solution_charges<'a>(this: &Solution<'a>) -> Vec<f64> {
    <Solution<'a>>::charges(this)
}
fn solution_wall_charge_densities<'a>(this: &Solution<'a>) -> Option<[f64; 2]> {
    <Solution<'a>>::wall_charge_densities(this)
}
fn solution_pressure<'a>(this: &Solution<'a>) -> f64 {
    <Solution<'a>>::pressure(this)
}
fn solution_pressure_with_error<'a>(this: &Solution<'a>) -> (f64, Option<f64>) {
    <Solution<'a>>::pressure_with_error(this)
}
fn solution_free_energy<'a>(this: &Solution<'a>) -> f64 {
    <Solution<'a>>::free_energy(this)
}
fn solution_donnan_potential<'a>(this: &Solution<'a>) -> f64 {
    <Solution<'a>>::donnan_potential(this)
}
fn solution_salt_inside<'a>(this: &Solution<'a>) -> f64 {
    <Solution<'a>>::salt_inside(this)
}
implements!(Solution<'static>: Send, Sync, Clone, Copy);

const _: fn(&Medium, &dyn Field, &mut [Vector]) = pb_force::forces;

const _: fn(f64, f64, &[f64], &[f64]) -> std::result::Result<Yukawa, YukawaError> = Yukawa::new;
const _: fn(Yukawa, f64) -> std::result::Result<Yukawa, YukawaError> = Yukawa::with_cutoff;
const _: fn(&Yukawa) -> f64 = Yukawa::cutoff;
const _: fn(&Yukawa, &SimulationBox) -> std::result::Result<(), YukawaError> = Yukawa::check;
const _: fn(
    &mut Yukawa,
    &SimulationBox,
    &[Vector],
    &mut [Vector],
) -> std::result::Result<YukawaSums, YukawaError> = Yukawa::evaluate;
implements!(Yukawa: Send, Sync, Clone, std::fmt::Debug);

fn yukawa_error_parts(value: &mut YukawaError) {
    match value {
        YukawaError::Invalid(part_0) => {
            let _: &mut String = part_0;
        }
        YukawaError::CutoffTooLong { cutoff } => {
            let _: &mut f64 = cutoff;
        }
        _ => {}
    }
}
implements!(YukawaError: Send, Sync, Clone, std::fmt::Debug, PartialEq, std::error::Error, std::fmt::Display);

fn yukawa_sums_parts(value: &mut YukawaSums) {
    let YukawaSums {
        energy,
        virial_pressure,
        ..
    } = value;
    let _: &mut f64 = energy;
    let _: &mut f64 = virial_pressure;
}
implements!(YukawaSums: Send, Sync, Clone, Copy, std::fmt::Debug, Default, PartialEq);
use pb_force::pb_grid as _;
use pb_force::pb_solve as _;
