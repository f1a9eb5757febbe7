//! The released items of `pb-solve`.

use pb_grid::{GeometryError, SimulationBox, Sphere, Vector};
use pb_solve::electrolyte::{Electrolyte, FiniteIons, Linearized, PointIons};
use pb_solve::overset::{NewtonMultigrid, Overset, Relaxation, Settings, Solver, Sor, System};
use pb_solve::spectral::Spectral;
use pb_solve::surface::{ChargeRegulation, Condition, ConstantCharge, ConstantPotential, Surface};
use pb_solve::{
    Accuracy, Boundary, CellModel, ClosedBox, Field, FieldSample, Medium, Method, Plan, Problem,
    SolveError, SolveReport, SurfaceElement,
};

const _: fn(PointIons, f64, f64) -> std::result::Result<FiniteIons, SolveError> =
    FiniteIons::with_volume;
const _: fn(PointIons, f64) -> std::result::Result<FiniteIons, SolveError> =
    FiniteIons::with_volume_fraction;
implements!(FiniteIons: Send, Sync, Clone, std::fmt::Debug, PartialEq, Electrolyte);

const _: fn(PointIons) -> std::result::Result<Linearized, SolveError> = Linearized::new;
implements!(Linearized: Send, Sync, Clone, std::fmt::Debug, PartialEq, Electrolyte);

const _: fn(f64) -> std::result::Result<PointIons, SolveError> = PointIons::monovalent;
const _: fn(f64, &[(f64, f64)]) -> std::result::Result<PointIons, SolveError> = PointIons::mixture;
const _: fn(f64, &[(f64, f64)]) -> std::result::Result<PointIons, SolveError> =
    PointIons::with_kappa;
const _: fn(f64) -> std::result::Result<PointIons, SolveError> = PointIons::counterions;
implements!(PointIons: Send, Sync, Clone, std::fmt::Debug, PartialEq, Electrolyte);

#[derive(Debug)]
enum LeastElectrolyte {}
impl Electrolyte for LeastElectrolyte {
    fn sources(&self, _: &[f64], _: &mut [f64], _: &mut [f64]) {
        match *self {}
    }
    fn pressure(&self, _: f64) -> f64 {
        match *self {}
    }
    fn valencies(&self) -> &[f64] {
        match *self {}
    }
    fn density(&self, _: usize, _: f64) -> f64 {
        match *self {}
    }
}
#[derive(Debug)]
enum WholeElectrolyte {}
impl Electrolyte for WholeElectrolyte {
    fn sources(&self, _: &[f64], _: &mut [f64], _: &mut [f64]) {
        match *self {}
    }
    fn pressure(&self, _: f64) -> f64 {
        match *self {}
    }
    fn valencies(&self) -> &[f64] {
        match *self {}
    }
    fn density(&self, _: usize, _: f64) -> f64 {
        match *self {}
    }
    fn source(&self, _: f64) -> (f64, f64) {
        match *self {}
    }
    fn has_salt(&self) -> bool {
        match *self {}
    }
    fn activity(&self, _: usize) -> f64 {
        match *self {}
    }
    fn reservoir_pressure(&self) -> f64 {
        match *self {}
    }
    fn with_activities(&self, _: &[f64]) -> Option<std::sync::Arc<dyn Electrolyte>> {
        match *self {}
    }
}
implements!(dyn Electrolyte: std::fmt::Debug, Send, Sync);

const _: fn(Settings, Box<dyn Solver>) -> std::result::Result<Overset, SolveError> = Overset::new;
implements!(Overset: Send, Default, Method);

const _: fn() -> NewtonMultigrid = NewtonMultigrid::new;
implements!(NewtonMultigrid: Send, Sync, std::fmt::Debug, Default, Solver);

fn relaxation_parts(value: &mut Relaxation) {
    match value {
        Relaxation::Sor { omega, sweeps, .. } => {
            let _: &mut f64 = omega;
            let _: &mut usize = sweeps;
        }
        Relaxation::Multigrid => {}
        _ => {}
    }
}
const _: [Relaxation; 1] = [Relaxation::Multigrid];
const _: fn(f64, usize) -> Relaxation = Relaxation::sor;
implements!(Relaxation: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq);

fn settings_parts(value: &mut Settings) {
    let Settings {
        accuracy,
        order,
        grid_step,
        radial_step,
        shell_radius,
        force_radius,
        memory_limit,
        ..
    } = value;
    let _: &mut Accuracy = accuracy;
    let _: &mut Option<usize> = order;
    let _: &mut Option<f64> = grid_step;
    let _: &mut Option<f64> = radial_step;
    let _: &mut Option<f64> = shell_radius;
    let _: &mut Option<f64> = force_radius;
    let _: &mut f64 = memory_limit;
}
const _: fn(Accuracy) -> Settings = Settings::new;
implements!(Settings: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq, Default);

enum LeastSolver {}
impl Solver for LeastSolver {
    fn name(&self) -> &str {
        match *self {}
    }
    fn iterate(&mut self, _: &mut System) -> std::result::Result<usize, SolveError> {
        match *self {}
    }
}
enum WholeSolver {}
impl Solver for WholeSolver {
    fn name(&self) -> &str {
        match *self {}
    }
    fn start(&mut self, _: &System) {
        match *self {}
    }
    fn iterate(&mut self, _: &mut System) -> std::result::Result<usize, SolveError> {
        match *self {}
    }
    fn iteration_limit(&self) -> usize {
        match *self {}
    }
    fn remedy(&self) -> &str {
        match *self {}
    }
}
implements!(dyn Solver: Send);

const _: fn() -> Sor = Sor::new;
const _: fn(f64) -> std::result::Result<Sor, SolveError> = Sor::with_omega;
implements!(Sor: Send, Sync, std::fmt::Debug, Default, Solver);

const _: fn(&System) -> usize = System::unknowns;
const _: for<'s> fn(&'s System) -> &'s [f64] = System::residual;
const _: fn(&System) -> f64 = System::reduction_wanted;
const _: fn(&mut System, f64, &[f64]) = System::subtract;
const _: fn(&mut System, &[f64], &mut [f64]) = System::apply_jacobian;
const _: fn(&System) -> pb_solve::sprs::CsMat<f64> = System::jacobian;
const _: fn(&mut System, Relaxation, &[f64], &mut [f64]) = System::relax;
const _: fn(&System, &[f64], &[f64]) -> f64 = System::dot;
implements!(System: Send, Sync);

const _: fn(Accuracy, Box<dyn Method>) -> Spectral = Spectral::new;
const _: fn(Spectral, f64) -> Spectral = Spectral::with_memory_limit;
implements!(Spectral: Send, Method);

const _: fn(f64) -> ConstantCharge = ConstantCharge::per_area;
const _: fn(f64, f64) -> ConstantCharge = ConstantCharge::on_sphere;
implements!(ConstantCharge: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq, Surface);

const _: fn(f64) -> ConstantPotential = ConstantPotential::new;
implements!(ConstantPotential: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq, Surface);

const _: fn(f64) -> ChargeRegulation = ChargeRegulation::new;
const _: fn(ChargeRegulation, f64, f64) -> std::result::Result<ChargeRegulation, SolveError> =
    ChargeRegulation::with_acid;
const _: fn(ChargeRegulation, f64, f64) -> std::result::Result<ChargeRegulation, SolveError> =
    ChargeRegulation::with_base;
implements!(ChargeRegulation: Send, Sync, Clone, std::fmt::Debug, PartialEq, Surface);

fn condition_parts(value: &mut Condition) {
    match value {
        Condition::Charge { density, slope } => {
            let _: &mut f64 = density;
            let _: &mut f64 = slope;
        }
        Condition::Potential(part_0) => {
            let _: &mut f64 = part_0;
        }
    }
}
implements!(Condition: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq);

#[derive(Debug)]
enum LeastSurface {}
impl Surface for LeastSurface {
    fn condition(&self, _: f64) -> Condition {
        match *self {}
    }
    fn free_energy(&self, _: f64) -> f64 {
        match *self {}
    }
}
#[derive(Debug)]
enum WholeSurface {}
impl Surface for WholeSurface {
    fn condition(&self, _: f64) -> Condition {
        match *self {}
    }
    fn free_energy(&self, _: f64) -> f64 {
        match *self {}
    }
    fn fixed_density(&self) -> Option<f64> {
        match *self {}
    }
}
implements!(dyn Surface: std::fmt::Debug, Send, Sync);

const _: fn(&Medium, &dyn Surface, f64, f64) -> std::result::Result<CellModel, SolveError> =
    CellModel::solve;
const _: fn(&Medium, &dyn Surface, f64, f64) -> std::result::Result<CellModel, SolveError> =
    CellModel::solve_closed;
const _: for<'s> fn(&'s CellModel) -> &'s Medium = CellModel::medium;
const _: fn(&CellModel) -> f64 = CellModel::cell_radius;
const _: fn(&CellModel, f64) -> f64 = CellModel::potential;
const _: fn(&CellModel) -> f64 = CellModel::surface_potential;
const _: fn(&CellModel) -> f64 = CellModel::edge_potential;
const _: fn(&CellModel) -> f64 = CellModel::charge;
const _: fn(&CellModel) -> f64 = CellModel::effective_kappa;
const _: fn(&CellModel) -> f64 = CellModel::effective_charge;
const _: fn(&CellModel) -> f64 = CellModel::pressure;
const _: fn(&CellModel, &dyn Fn(f64) -> f64) -> f64 = CellModel::integrate;
implements!(CellModel: Send, Sync, Clone, std::fmt::Debug);

const _: fn(Accuracy, Box<dyn Method>) -> ClosedBox = ClosedBox::new;
implements!(ClosedBox: Send, Method);
use pb_solve::Electrolyte as _;

fn solve_error_parts(value: &mut SolveError) {
    match value {
        SolveError::Geometry(part_0) => {
            let _: &mut GeometryError = part_0;
        }
        SolveError::Invalid(part_0) => {
            let _: &mut String = part_0;
        }
        SolveError::Memory { needed, allowed } => {
            let _: &mut f64 = needed;
            let _: &mut f64 = allowed;
        }
        SolveError::NotConverged {
            solver,
            iterations,
            residual,
            remedy,
        } => {
            let _: &mut String = solver;
            let _: &mut usize = iterations;
            let _: &mut f64 = residual;
            let _: &mut String = remedy;
        }
        SolveError::BadState => {}
        _ => {}
    }
}
const _: [SolveError; 1] = [SolveError::BadState];
implements!(SolveError: Send, Sync, Clone, std::fmt::Debug, PartialEq, std::error::Error, std::fmt::Display, From<GeometryError>);

const _: fn(f64) -> f64 = pb_solve::exp;

fn boundary_parts(value: &mut Boundary) {
    match value {
        Boundary::Sphere(part_0) => {
            let _: &mut usize = part_0;
        }
        Boundary::LowerWall => {}
        Boundary::UpperWall => {}
        _ => {}
    }
}
const _: [Boundary; 2] = [Boundary::LowerWall, Boundary::UpperWall];
implements!(Boundary: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq, Eq);

enum LeastField {}
impl Field for LeastField {
    fn sample(&self, _: Vector) -> Option<FieldSample> {
        match *self {}
    }
    fn enclosing_surface(&self, _: usize, _: &mut dyn FnMut(SurfaceElement)) {
        match *self {}
    }
    fn boundary(&self, _: Boundary, _: &mut dyn FnMut(SurfaceElement)) {
        match *self {}
    }
    fn integrate(&self, _: &(dyn Fn(f64) -> f64 + Sync)) -> f64 {
        match *self {}
    }
}
enum WholeField {}
impl Field for WholeField {
    fn sample(&self, _: Vector) -> Option<FieldSample> {
        match *self {}
    }
    fn enclosing_surface(&self, _: usize, _: &mut dyn FnMut(SurfaceElement)) {
        match *self {}
    }
    fn forces(&self) -> Option<&[Vector]> {
        match *self {}
    }
    fn boundary(&self, _: Boundary, _: &mut dyn FnMut(SurfaceElement)) {
        match *self {}
    }
    fn integrate(&self, _: &(dyn Fn(f64) -> f64 + Sync)) -> f64 {
        match *self {}
    }
}
implements!(dyn Field: Sync);

fn field_sample_parts(value: &mut FieldSample) {
    let FieldSample {
        potential,
        gradient,
        ..
    } = value;
    let _: &mut f64 = potential;
    let _: &mut Vector = gradient;
}
const _: fn(f64, Vector) -> FieldSample = FieldSample::new;
const _: fn(&FieldSample, &Medium, Vector) -> Vector = FieldSample::traction;
implements!(FieldSample: Send, Sync, Clone, Copy, std::fmt::Debug, Default, PartialEq);

fn surface_element_parts(value: &mut SurfaceElement) {
    let SurfaceElement {
        normal,
        area,
        field,
        ..
    } = value;
    let _: &mut Vector = normal;
    let _: &mut f64 = area;
    let _: &mut FieldSample = field;
}
const _: fn(Vector, f64, FieldSample) -> SurfaceElement = SurfaceElement::new;
const _: fn(&SurfaceElement, &Medium) -> Vector = SurfaceElement::force;
implements!(SurfaceElement: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq);

fn accuracy_parts(value: &mut Accuracy) {
    let Accuracy {
        relative,
        force_floor,
        ..
    } = value;
    let _: &mut f64 = relative;
    let _: &mut f64 = force_floor;
}
const _: fn(f64, f64) -> std::result::Result<Accuracy, SolveError> = Accuracy::new;
const _: fn(&Accuracy, f64) -> f64 = Accuracy::allowed_error;
implements!(Accuracy: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq, Default);

enum LeastMethod {}
impl Method for LeastMethod {
    fn plan(&self, _: &Problem) -> std::result::Result<Plan, SolveError> {
        match *self {}
    }
    fn solve(&mut self, _: &Problem) -> std::result::Result<SolveReport, SolveError> {
        match *self {}
    }
    fn field(&self) -> Option<&dyn Field> {
        match *self {}
    }
    fn save(&self) -> Vec<u8> {
        match *self {}
    }
    fn restore(&mut self, _: &Problem, _: &[u8]) -> std::result::Result<(), SolveError> {
        match *self {}
    }
}
enum WholeMethod {}
impl Method for WholeMethod {
    fn plan(&self, _: &Problem) -> std::result::Result<Plan, SolveError> {
        match *self {}
    }
    fn solve(&mut self, _: &Problem) -> std::result::Result<SolveReport, SolveError> {
        match *self {}
    }
    fn field(&self) -> Option<&dyn Field> {
        match *self {}
    }
    fn coarser_field(&self) -> Option<&dyn Field> {
        match *self {}
    }
    fn effective_medium(&self) -> Option<&Medium> {
        match *self {}
    }
    fn save(&self) -> Vec<u8> {
        match *self {}
    }
    fn restore(&mut self, _: &Problem, _: &[u8]) -> std::result::Result<(), SolveError> {
        match *self {}
    }
}
implements!(dyn Method: Send);

fn plan_parts(value: &mut Plan) {
    let Plan {
        description,
        unknowns,
        bytes,
        ..
    } = value;
    let _: &mut String = description;
    let _: &mut usize = unknowns;
    let _: &mut f64 = bytes;
}
implements!(Plan: Send, Sync, Clone, std::fmt::Debug, Default, PartialEq);

fn solve_report_parts(value: &mut SolveReport) {
    let SolveReport {
        method,
        iterations,
        unknowns,
        residuals,
        warnings,
        ..
    } = value;
    let _: &mut &'static str = method;
    let _: &mut usize = iterations;
    let _: &mut usize = unknowns;
    let _: &mut Vec<f64> = residuals;
    let _: &mut Vec<String> = warnings;
}
implements!(SolveReport: Send, Sync, Clone, std::fmt::Debug, Default, PartialEq);

fn medium_parts(value: &mut Medium) {
    let Medium {
        bjerrum_length,
        electrolyte,
        ..
    } = value;
    let _: &mut f64 = bjerrum_length;
    let _: &mut std::sync::Arc<dyn Electrolyte> = electrolyte;
}
const _: fn(&Medium, &dyn Surface) -> f64 = Medium::surface_coupling;
fn medium_coupling_warnings<'a>(
    this: &Medium,
    surfaces: impl IntoIterator<Item = &'a std::sync::Arc<dyn Surface>>,
) -> Vec<String> {
    Medium::coupling_warnings(this, surfaces)
}
const _: fn(f64, std::sync::Arc<dyn Electrolyte>) -> std::result::Result<Medium, SolveError> =
    Medium::new;
const _: fn(f64, f64) -> std::result::Result<Medium, SolveError> = Medium::with_salt;
const _: fn(&Medium) -> f64 = Medium::coupling;
const _: fn(&Medium) -> Option<f64> = Medium::kappa;
implements!(Medium: Send, Sync, Clone, std::fmt::Debug);

fn problem_parts(value: &mut Problem) {
    let Problem {
        cell,
        medium,
        spheres,
        surfaces,
        walls,
        ..
    } = value;
    let _: &mut SimulationBox = cell;
    let _: &mut Medium = medium;
    let _: &mut Vec<Sphere> = spheres;
    let _: &mut Vec<std::sync::Arc<dyn Surface>> = surfaces;
    let _: &mut [std::sync::Arc<dyn Surface>; 2] = walls;
}
const _: fn(&Problem) -> Vec<String> = Problem::coupling_warnings;
const _: fn(SimulationBox, Medium) -> Problem = Problem::new;
const _: fn(&mut Problem, Sphere, std::sync::Arc<dyn Surface>) = Problem::push;
const _: fn(&mut Problem, Sphere, f64) = Problem::push_charged;
const _: fn(&Problem) -> std::result::Result<(), SolveError> = Problem::check;
const _: fn(&Problem) -> f64 = Problem::liquid_volume;
const _: fn(&Problem) -> Option<f64> = Problem::fixed_charge;
const _: fn(&Problem) -> Option<Vec<f64>> = Problem::closed_amounts;
implements!(Problem: Send, Sync, Clone, std::fmt::Debug);
use pb_solve::Surface as _;
use pb_solve::pb_grid as _;
use pb_solve::sprs as _;
