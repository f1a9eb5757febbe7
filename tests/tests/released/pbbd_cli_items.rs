//! The released items of `pbbd-cli`.

use bd_integrate::external::ExternalForce;
use bd_integrate::{DynamicsError, StepError};
use pb_force::YukawaError;
use pb_grid::{GeometryError, SimulationBox, Sphere, Vector};
use pb_solve::overset::Solver;
use pb_solve::surface::Surface;
use pb_solve::{Accuracy, Field, Medium, Method, Plan, Problem, SolveError, SolveReport};
use pbbd_cli::dynamics::{
    External, Integrator, Mobility, Moment, Observation, Observer, Sampling, Setup,
};
use pbbd_cli::figure::{Axis, Content, Curve, Figure, Map, Style};
use pbbd_cli::registry::Family;
use pbbd_cli::report::Page;
use pbbd_cli::units::{
    AreaDensity, ChargeDensity, Concentration, Dimension, Energy, Force, InverseLength, Kind,
    Length, Potential, Quantity, Stiffness, Time, Units, Velocity,
};
use pbbd_cli::{
    At, AutoOr, Check, Configuration, Context, Environment, Error, ErrorKind, FieldModel, Finding,
    ForceModel, Forces, Interaction, Liquid, OneOrList, OutputFile, Progress, Result, RunRecord,
    SolverChoice, Species, Stage, StageRecord, State, SurfaceModel, Wall,
};

#[derive(Debug, serde::Serialize, serde::Deserialize)]
enum LeastExternal {}
#[typetag::serde]
impl External for LeastExternal {
    fn build(
        &self,
        _: &Configuration,
        _: &mut bd_integrate::System,
    ) -> Result<Option<Box<dyn ExternalForce>>> {
        match *self {}
    }
}
implements!(dyn External: std::fmt::Debug, Send, Sync);
implements!(Box<dyn External>: serde::Serialize, serde::de::DeserializeOwned, schemars::JsonSchema);

#[derive(Debug, serde::Serialize, serde::Deserialize)]
enum LeastIntegrator {}
#[typetag::serde]
impl Integrator for LeastIntegrator {
    fn build(&self) -> Result<Box<dyn bd_integrate::Integrator>> {
        match *self {}
    }
}
implements!(dyn Integrator: std::fmt::Debug, Send, Sync);
implements!(Box<dyn Integrator>: serde::Serialize, serde::de::DeserializeOwned, schemars::JsonSchema);

#[derive(Debug, serde::Serialize, serde::Deserialize)]
enum LeastMobility {}
#[typetag::serde]
impl Mobility for LeastMobility {
    fn build(&self) -> Result<Box<dyn bd_integrate::mobility::Mobility>> {
        match *self {}
    }
}
implements!(dyn Mobility: std::fmt::Debug, Send, Sync);
implements!(Box<dyn Mobility>: serde::Serialize, serde::de::DeserializeOwned, schemars::JsonSchema);

fn moment_parts<'a>(value: &mut Moment<'a>) {
    let Moment {
        system,
        state,
        origins,
        ..
    } = value;
    let _: &mut &'a bd_integrate::System = system;
    let _: &mut &'a bd_integrate::State = state;
    let _: &mut &'a [Vector] = origins;
}
fn moment_model<'s>(this: &'s Moment<'_>) -> (&'s dyn ForceModel, &'s Configuration) {
    <Moment<'_>>::model(this)
}
fn moment_configuration(this: &Moment<'_>) -> Result<Configuration> {
    <Moment<'_>>::configuration(this)
}

enum LeastObservation {}
impl Observation for LeastObservation {
    fn sample(&mut self, _: &Moment<'_>) -> Result<()> {
        match *self {}
    }
    fn save(&self) -> Result<State> {
        match *self {}
    }
    fn finish(&self, _: &mut Context) -> Result<()> {
        match *self {}
    }
}
const _: Option<&dyn Observation> = None;

#[derive(Debug, serde::Serialize, serde::Deserialize)]
enum LeastObserver {}
#[typetag::serde]
impl Observer for LeastObserver {
    fn sampling(&self) -> Sampling {
        match *self {}
    }
    fn begin(
        &self,
        _: &mut Context,
        _: &Setup<'_>,
        _: Option<&State>,
    ) -> Result<Box<dyn Observation>> {
        match *self {}
    }
}
#[derive(Debug, serde::Serialize, serde::Deserialize)]
enum WholeObserver {}
#[typetag::serde]
impl Observer for WholeObserver {
    fn sampling(&self) -> Sampling {
        match *self {}
    }
    fn check(&self, _: &mut Check, _: &Setup<'_>) -> Result<()> {
        match *self {}
    }
    fn begin(
        &self,
        _: &mut Context,
        _: &Setup<'_>,
        _: Option<&State>,
    ) -> Result<Box<dyn Observation>> {
        match *self {}
    }
}
implements!(dyn Observer: std::fmt::Debug, Send, Sync);
implements!(Box<dyn Observer>: serde::Serialize, serde::de::DeserializeOwned, schemars::JsonSchema);

const _: fn(u64, u64) -> Sampling = Sampling::new;
implements!(Sampling: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq, Eq);

fn setup_parts<'a>(value: &mut Setup<'a>) {
    let Setup {
        system, start, dt, ..
    } = value;
    let _: &mut &'a bd_integrate::System = system;
    let _: &mut &'a Configuration = start;
    let _: &mut f64 = dt;
}
implements!(Setup<'static>: Send, Sync);

fn axis_parts(value: &mut Axis) {
    let Axis {
        name,
        label,
        dimension,
        logarithmic,
        ..
    } = value;
    let _: &mut String = name;
    let _: &mut String = label;
    let _: &mut Dimension = dimension;
    let _: &mut bool = logarithmic;
}
fn axis_new(name: impl Into<String>, label: impl Into<String>, dimension: Dimension) -> Axis {
    Axis::new(name, label, dimension)
}
const _: fn(Axis) -> Axis = Axis::logarithmic;
implements!(Axis: Send, Sync, Clone, std::fmt::Debug, PartialEq, serde::Serialize, serde::de::DeserializeOwned);

fn style_parts(value: &mut Style) {
    match value {
        Style::Line => {}
        Style::Dashed => {}
        Style::Points => {}
        Style::LineAndPoints => {}
        _ => {}
    }
}
const _: [Style; 4] = [
    Style::Line,
    Style::Dashed,
    Style::Points,
    Style::LineAndPoints,
];
implements!(Style: Send, Sync, Clone, Copy, std::fmt::Debug, Default, PartialEq, Eq, serde::Serialize, serde::de::DeserializeOwned);

fn curve_parts(value: &mut Curve) {
    let Curve {
        name,
        label,
        points,
        errors,
        style,
        ..
    } = value;
    let _: &mut String = name;
    let _: &mut String = label;
    let _: &mut Vec<(f64, f64)> = points;
    let _: &mut Option<Vec<f64>> = errors;
    let _: &mut Style = style;
}
fn curve_new(
    name: impl Into<String>,
    label: impl Into<String>,
    points: impl IntoIterator<Item = (f64, f64)>,
) -> Curve {
    Curve::new(name, label, points)
}
fn curve_with_errors(this: Curve, errors: impl IntoIterator<Item = f64>) -> Curve {
    Curve::with_errors(this, errors)
}
const _: fn(Curve, Style) -> Curve = Curve::with_style;
implements!(Curve: Send, Sync, Clone, std::fmt::Debug, PartialEq, serde::Serialize, serde::de::DeserializeOwned);

fn map_parts(value: &mut Map) {
    let Map {
        colour,
        columns,
        rows,
        values,
        ..
    } = value;
    let _: &mut Axis = colour;
    let _: &mut Vec<f64> = columns;
    let _: &mut Vec<f64> = rows;
    let _: &mut Vec<f64> = values;
}
const _: fn(Axis, Vec<f64>, Vec<f64>, Vec<f64>) -> Map = Map::new;
implements!(Map: Send, Sync, Clone, std::fmt::Debug, PartialEq, serde::Serialize, serde::de::DeserializeOwned);

fn content_parts(value: &mut Content) {
    match value {
        Content::Curves(part_0) => {
            let _: &mut Vec<Curve> = part_0;
        }
        Content::Map(part_0) => {
            let _: &mut Map = part_0;
        }
        _ => {}
    }
}
implements!(Content: Send, Sync, Clone, std::fmt::Debug, PartialEq, serde::Serialize, serde::de::DeserializeOwned);

fn figure_parts(value: &mut Figure) {
    let Figure {
        name,
        title,
        caption,
        x,
        y,
        content,
        data_file,
        ..
    } = value;
    let _: &mut String = name;
    let _: &mut String = title;
    let _: &mut String = caption;
    let _: &mut Axis = x;
    let _: &mut Axis = y;
    let _: &mut Content = content;
    let _: &mut Option<String> = data_file;
}
fn figure_new(
    name: impl Into<String>,
    title: impl Into<String>,
    x: Axis,
    y: Axis,
    content: Content,
) -> Figure {
    Figure::new(name, title, x, y, content)
}
fn figure_with_caption(this: Figure, caption: impl Into<String>) -> Figure {
    Figure::with_caption(this, caption)
}
implements!(Figure: Send, Sync, Clone, std::fmt::Debug, PartialEq, serde::Serialize, serde::de::DeserializeOwned);

enum LeastFamily {}
impl Family for LeastFamily {
    const NAME: &'static str = "own";
}

const _: fn(&Figure, &Units, &mut dyn std::io::Write) -> Result<()> = pbbd_cli::report::write_csv;

const _: fn(&str) -> Page = Page::new;
const _: for<'s> fn(&'s mut Page, &str) -> &'s mut Page = Page::heading;
const _: for<'s> fn(&'s mut Page, &str) -> &'s mut Page = Page::paragraph;
const _: for<'s> fn(&'s mut Page, &str) -> &'s mut Page = Page::failure;
fn page_table<'s, Row: IntoIterator<Item: AsRef<str>>>(
    this: &'s mut Page,
    header: &[&str],
    rows: impl IntoIterator<Item = Row>,
) -> &'s mut Page {
    Page::table(this, header, rows)
}
const _: for<'s> fn(&'s mut Page, &Figure) -> &'s mut Page = Page::figure;
const _: fn(&Page) -> String = Page::finish;
implements!(Page: Send, Sync, Clone, std::fmt::Debug, Default);

const _: fn(&Figure, &Units) -> String = pbbd_cli::report::svg;

fn that(key: &str, condition: bool, message: impl std::fmt::Display) -> Result<()> {
    pbbd_cli::require::that(key, condition, message)
}

fn positive(key: &str, value: impl Into<f64>) -> Result<f64> {
    pbbd_cli::require::positive(key, value)
}

fn not_negative(key: &str, value: impl Into<f64>) -> Result<f64> {
    pbbd_cli::require::not_negative(key, value)
}

fn within<T: PartialOrd + std::fmt::Debug>(
    key: &str,
    value: T,
    range: std::ops::RangeInclusive<T>,
) -> Result<T> {
    pbbd_cli::require::within(key, value, range)
}

const _: fn(&[(&str, bool)]) -> Result<()> = pbbd_cli::require::at_most_one;

const _: fn(f64) -> String = pbbd_cli::text::number;

fn dimension_parts(value: &mut Dimension) {
    match value {
        Dimension::None => {}
        Dimension::Seconds => {}
        Dimension::Length => {}
        Dimension::InverseLength => {}
        Dimension::Area => {}
        Dimension::AreaDensity => {}
        Dimension::Density => {}
        Dimension::Concentration => {}
        Dimension::Time => {}
        Dimension::Velocity => {}
        Dimension::Diffusivity => {}
        Dimension::Energy => {}
        Dimension::Force => {}
        Dimension::Stiffness => {}
        Dimension::Pressure => {}
        Dimension::Potential => {}
        Dimension::Charge => {}
        Dimension::ChargeDensity => {}
        _ => {}
    }
}
const _: [Dimension; 18] = [
    Dimension::None,
    Dimension::Seconds,
    Dimension::Length,
    Dimension::InverseLength,
    Dimension::Area,
    Dimension::AreaDensity,
    Dimension::Density,
    Dimension::Concentration,
    Dimension::Time,
    Dimension::Velocity,
    Dimension::Diffusivity,
    Dimension::Energy,
    Dimension::Force,
    Dimension::Stiffness,
    Dimension::Pressure,
    Dimension::Potential,
    Dimension::Charge,
    Dimension::ChargeDensity,
];
const _: fn(Dimension) -> &'static str = Dimension::symbol;
implements!(Dimension: Send, Sync, Clone, Copy, std::fmt::Debug, Default, PartialEq, Eq, serde::Serialize, serde::de::DeserializeOwned);

fn units_parts(value: &mut Units) {
    let Units {
        radius,
        temperature,
        viscosity,
        ..
    } = value;
    let _: &mut Option<f64> = radius;
    let _: &mut Option<f64> = temperature;
    let _: &mut Option<f64> = viscosity;
}
const _: fn(&Units, Dimension) -> Option<(f64, &'static str)> = Units::laboratory;
implements!(Units: Send, Sync, Clone, Copy, std::fmt::Debug, Default, PartialEq);

enum LeastKind {}
impl Kind for LeastKind {
    const DIMENSION: Dimension = Dimension::Area;
    const NAME: &'static str = "own";
    const EXAMPLE: &'static str = "own";
}

const fn quantity_new<K: Kind>(reduced: f64) -> Quantity<K> {
    <Quantity<K>>::new(reduced)
}
fn quantity_get<K: Kind>(this: &Quantity<K>) -> f64 {
    <Quantity<K>>::get(this)
}
fn quantity_has_unit<K: Kind>(this: &Quantity<K>) -> bool {
    <Quantity<K>>::has_unit(this)
}
const _: fn(&Length) -> f64 = |length| length.into();
implements!(pbbd_cli::units::Length: Send, Sync, Clone, std::fmt::Debug, Default, PartialEq, serde::Serialize, serde::de::DeserializeOwned, schemars::JsonSchema);

const _: fn(&Length) -> f64 = Length::get;

const _: fn(&InverseLength) -> f64 = InverseLength::get;

const _: fn(&AreaDensity) -> f64 = AreaDensity::get;

const _: fn(&Concentration) -> f64 = Concentration::get;

const _: fn(&Time) -> f64 = Time::get;

const _: fn(&Velocity) -> f64 = Velocity::get;

const _: fn(&Energy) -> f64 = Energy::get;

const _: fn(&Force) -> f64 = Force::get;

const _: fn(&Stiffness) -> f64 = Stiffness::get;

const _: fn(&Potential) -> f64 = Potential::get;

const _: fn(&ChargeDensity) -> f64 = ChargeDensity::get;

const _: fn() -> std::process::ExitCode = pbbd_cli::main;

fn main_with(
    arguments: impl IntoIterator<Item = impl Into<std::ffi::OsString> + Clone>,
) -> std::process::ExitCode {
    pbbd_cli::main_with(arguments)
}

const _: fn(&std::path::Path, &std::path::Path, &[&str]) -> Result<RunRecord> = pbbd_cli::run_file;

fn configuration_parts(value: &mut Configuration) {
    let Configuration {
        cell,
        spheres,
        charges,
        kinds,
        species,
        walls,
        forces,
        ..
    } = value;
    let _: &mut SimulationBox = cell;
    let _: &mut Vec<Sphere> = spheres;
    let _: &mut Vec<f64> = charges;
    let _: &mut Vec<usize> = kinds;
    let _: &mut Vec<Species> = species;
    let _: &mut [Wall; 2] = walls;
    let _: &mut Option<Vec<Vector>> = forces;
}
const _: fn(SimulationBox) -> Configuration = Configuration::new;
const _: fn(&mut Configuration, Sphere, f64, usize) = Configuration::push;
const _: fn(&Configuration) -> f64 = Configuration::volume_fraction;
const _: fn(&Configuration) -> Result<()> = Configuration::check;
const _: fn(&Configuration, &Medium) -> Result<Problem> = Configuration::problem;
implements!(Configuration: Send, Sync, Clone, std::fmt::Debug, serde::Serialize, serde::de::DeserializeOwned);

fn species_parts(value: &mut Species) {
    let Species { name, surface, .. } = value;
    let _: &mut String = name;
    let _: &mut Option<std::sync::Arc<dyn SurfaceModel>> = surface;
}
fn species_new(
    name: impl Into<String>,
    surface: Option<std::sync::Arc<dyn SurfaceModel>>,
) -> Species {
    Species::new(name, surface)
}
implements!(Species: Send, Sync, Clone, std::fmt::Debug, serde::Serialize, serde::de::DeserializeOwned);

fn wall_parts(value: &mut Wall) {
    let Wall {
        charge_density,
        surface,
        ..
    } = value;
    let _: &mut f64 = charge_density;
    let _: &mut Option<std::sync::Arc<dyn SurfaceModel>> = surface;
}
implements!(Wall: Send, Sync, Clone, std::fmt::Debug, Default, serde::Serialize, serde::de::DeserializeOwned);

const _: fn(&Check) -> Result<std::sync::Arc<Configuration>> = Check::configuration;
const _: fn(&mut Check, Configuration) -> Result<()> = Check::set_configuration;
const _: fn(&mut Check, Option<&dyn Interaction>) -> Result<Box<dyn ForceModel>> = Check::forces;
const _: fn(&mut Check, Option<&dyn Interaction>, &Configuration) -> Result<Box<dyn ForceModel>> =
    Check::forces_on;
const _: fn(&mut Check, &str, f64) -> Result<()> = Check::memory;
const _: fn(&mut Check, &str) -> Result<()> = Check::claim;
fn check_input(this: &mut Check, file: impl AsRef<std::path::Path>) -> std::path::PathBuf {
    Check::input(this, file)
}
fn check_note(this: &mut Check, line: impl Into<String>) {
    Check::note(this, line)
}
fn check_warn(this: &mut Check, warning: impl Into<String>) {
    Check::warn(this, warning)
}
implements!(Check: Send, Sync, std::ops::Deref<Target = Environment>);

const _: for<'s> fn(&'s Context) -> Result<&'s Configuration> = Context::configuration;
const _: for<'s> fn(&'s mut Context) -> Result<&'s mut Configuration> = Context::configuration_mut;
const _: fn(&mut Context, Configuration) = Context::set_configuration;
const _: fn(&mut Context) -> Result<()> = Context::use_checked_configuration;
const _: fn(&Context, Option<&dyn Interaction>) -> Result<Forces> = Context::forces;
const _: fn(&mut Context, &str) -> Result<OutputFile> = Context::create;
fn context_result(
    this: &mut Context,
    name: &str,
    value: impl Into<serde_json::Value>,
    dimension: Dimension,
) {
    Context::result(this, name, value, dimension)
}
const _: fn(&mut Context, &str, f64, f64, Dimension) = Context::result_with_error;
const _: fn(&mut Context, Figure) -> Result<()> = Context::figure;
fn context_warn(this: &Context, warning: impl AsRef<str>) {
    Context::warn(this, warning)
}
const _: fn(&Context, u64, u64) -> Progress = Context::progress;
const _: fn(&Context) -> Result<()> = Context::stop_if_asked;
const _: fn(&Context) -> bool = Context::checkpoint_due;
fn context_checkpoint(this: &mut Context, state: &impl serde::Serialize) -> Result<()> {
    Context::checkpoint(this, state)
}
fn context_resumed_state<T: serde::de::DeserializeOwned>(this: &mut Context) -> Result<Option<T>> {
    Context::resumed_state(this)
}
implements!(Context: Send, Sync, std::ops::Deref<Target = Environment>);

const _: fn(&Environment) -> Units = Environment::units;
const _: for<'s> fn(&'s Environment) -> Result<&'s Liquid> = Environment::liquid;
const _: fn(&Environment) -> u64 = Environment::seed;
fn environment_input_path(
    this: &Environment,
    file: impl AsRef<std::path::Path>,
) -> std::path::PathBuf {
    Environment::input_path(this, file)
}
fn environment_interaction<'a>(
    this: &'a Environment,
    own: Option<&'a dyn Interaction>,
) -> &'a dyn Interaction {
    Environment::interaction(this, own)
}
implements!(Environment: Send, Sync, Clone);

const _: fn(&mut Forces, &Configuration, &mut [Vector]) -> Result<SolveReport> = Forces::solve;
implements!(Forces: Send, std::ops::Deref<Target = dyn ForceModel>, std::ops::DerefMut);

const _: for<'s> fn(&'s OutputFile) -> &'s str = OutputFile::name;
const _: for<'s> fn(&'s OutputFile) -> &'s std::path::Path = OutputFile::path;
const _: fn(&OutputFile) -> bool = OutputFile::is_resumed;
implements!(OutputFile: Send, Sync, Clone, std::fmt::Debug, std::io::Write, std::io::Seek);

const _: fn(&Progress) = Progress::advance;
implements!(Progress: Send, Sync);

enum LeastAt {}
impl<T> At<T> for LeastAt {
    fn at(self, _: impl std::fmt::Display) -> Result<T> {
        match self {}
    }
}

fn error_input(message: impl std::fmt::Display) -> Error {
    Error::input(message)
}
fn error_failure(message: impl std::fmt::Display) -> Error {
    Error::failure(message)
}
fn error_writing(path: &std::path::Path, cause: impl std::fmt::Display) -> Error {
    Error::writing(path, cause)
}
fn error_at(this: Error, key: impl std::fmt::Display) -> Error {
    Error::at(this, key)
}
const _: fn(&Error) -> ErrorKind = Error::kind;
const _: fn(&Error) -> u8 = Error::exit_status;
implements!(Error: Send, Sync, From<DynamicsError>, From<StepError<Error>>, Clone, std::fmt::Debug, PartialEq, std::fmt::Display, std::error::Error, From<GeometryError>, From<SolveError>, From<std::io::Error>, From<YukawaError>);

fn error_kind_parts(value: &mut ErrorKind) {
    match value {
        ErrorKind::Input => {}
        ErrorKind::Failure => {}
        ErrorKind::Stopped => {}
        _ => {}
    }
}
const _: [ErrorKind; 3] = [ErrorKind::Input, ErrorKind::Failure, ErrorKind::Stopped];
implements!(ErrorKind: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq, Eq);

fn result_alias<T, E>(same: Result<T, E>) -> std::result::Result<T, E> {
    same
}

const _: fn(&Liquid, Accuracy, Box<dyn Method>) -> FieldModel = FieldModel::new;
implements!(FieldModel: Send, ForceModel);

enum LeastForceModel {}
impl ForceModel for LeastForceModel {
    fn plan(&self, _: &Configuration) -> Result<Plan> {
        match *self {}
    }
    fn solve(&mut self, _: &Configuration, _: &mut [Vector]) -> Result<SolveReport> {
        match *self {}
    }
    fn pressure(&self, _: &Configuration) -> Result<f64> {
        match *self {}
    }
    fn free_energy(&self, _: &Configuration) -> Result<f64> {
        match *self {}
    }
}
enum WholeForceModel {}
impl ForceModel for WholeForceModel {
    fn plan(&self, _: &Configuration) -> Result<Plan> {
        match *self {}
    }
    fn solve(&mut self, _: &Configuration, _: &mut [Vector]) -> Result<SolveReport> {
        match *self {}
    }
    fn leave_out(&mut self, _: &Configuration, _: usize) -> Result<()> {
        match *self {}
    }
    fn pressure(&self, _: &Configuration) -> Result<f64> {
        match *self {}
    }
    fn pressure_with_error(&self, _: &Configuration) -> Result<(f64, Option<f64>)> {
        match *self {}
    }
    fn free_energy(&self, _: &Configuration) -> Result<f64> {
        match *self {}
    }
    fn charges(&self, _: &Configuration) -> Result<Vec<f64>> {
        match *self {}
    }
    fn findings(&self, _: &Configuration) -> Result<Vec<Finding>> {
        match *self {}
    }
    fn has_field(&self) -> bool {
        match *self {}
    }
    fn field(&self) -> Option<(&dyn Field, &Medium)> {
        match *self {}
    }
    fn save(&self) -> State {
        match *self {}
    }
    fn restore(&mut self, _: &Configuration, _: &State) -> Result<()> {
        match *self {}
    }
}
implements!(dyn ForceModel: Send);

#[derive(Debug, serde::Serialize, serde::Deserialize)]
enum LeastInteraction {}
#[typetag::serde]
impl Interaction for LeastInteraction {
    fn build(&self, _: Result<&Liquid>) -> Result<Box<dyn ForceModel>> {
        match *self {}
    }
}
#[derive(Debug, serde::Serialize, serde::Deserialize)]
enum WholeInteraction {}
#[typetag::serde]
impl Interaction for WholeInteraction {
    fn build(&self, _: Result<&Liquid>) -> Result<Box<dyn ForceModel>> {
        match *self {}
    }
    fn accuracy(&self) -> Option<Accuracy> {
        match *self {}
    }
    fn with_accuracy(&self, _: Accuracy) -> Option<Box<dyn Interaction>> {
        match *self {}
    }
}
implements!(dyn Interaction: std::fmt::Debug, Send, Sync);
implements!(Box<dyn Interaction>: serde::Serialize, serde::de::DeserializeOwned, schemars::JsonSchema);

#[derive(Debug, serde::Serialize, serde::Deserialize)]
enum LeastSolverChoice {}
#[typetag::serde]
impl SolverChoice for LeastSolverChoice {
    fn build(&self) -> Result<Box<dyn Solver>> {
        match *self {}
    }
}
implements!(dyn SolverChoice: std::fmt::Debug, Send, Sync);
implements!(Box<dyn SolverChoice>: serde::Serialize, serde::de::DeserializeOwned, schemars::JsonSchema);

const _: for<'s> fn(&'s Liquid) -> &'s Medium = Liquid::medium;
const _: for<'s> fn(&'s Liquid, f64) -> &'s Medium = Liquid::medium_for;
const _: fn(&Liquid) -> f64 = Liquid::kappa;
const _: fn(&Liquid) -> bool = Liquid::is_salt_free;
const _: fn(&Liquid) -> bool = Liquid::is_closed;
const _: fn(&Liquid) -> bool = Liquid::is_plain_salt;
implements!(Liquid: Send, Sync, Clone, std::fmt::Debug);

fn finding_parts(value: &mut Finding) {
    let Finding {
        name,
        value,
        error,
        dimension,
        ..
    } = value;
    let _: &mut String = name;
    let _: &mut serde_json::Value = value;
    let _: &mut Option<f64> = error;
    let _: &mut Dimension = dimension;
}
fn finding_new(
    name: impl Into<String>,
    value: impl Into<serde_json::Value>,
    dimension: Dimension,
) -> Finding {
    Finding::new(name, value, dimension)
}
implements!(Finding: Send, Sync, Clone, std::fmt::Debug, PartialEq, serde::Serialize, serde::de::DeserializeOwned);

fn run_record_parts(value: &mut RunRecord) {
    let RunRecord {
        title,
        output,
        pipeline,
        units,
        derived,
        stages,
        configuration,
        warnings,
        failure,
        ..
    } = value;
    let _: &mut String = title;
    let _: &mut std::path::PathBuf = output;
    let _: &mut serde_json::Value = pipeline;
    let _: &mut Units = units;
    let _: &mut Vec<Finding> = derived;
    let _: &mut Vec<StageRecord> = stages;
    let _: &mut Option<Configuration> = configuration;
    let _: &mut Vec<String> = warnings;
    let _: &mut Option<String> = failure;
}
implements!(RunRecord: Send, Sync, Clone, std::fmt::Debug, Default);

fn stage_record_parts(value: &mut StageRecord) {
    let StageRecord {
        tag,
        seconds,
        results,
        figures,
        files,
        solves,
        ..
    } = value;
    let _: &mut String = tag;
    let _: &mut f64 = seconds;
    let _: &mut Vec<Finding> = results;
    let _: &mut Vec<Figure> = figures;
    let _: &mut Vec<String> = files;
    let _: &mut std::collections::BTreeMap<String, u64> = solves;
}
const _: fn(&StageRecord, &str) -> Option<f64> = StageRecord::number;
implements!(StageRecord: Send, Sync, Clone, std::fmt::Debug, Default, PartialEq, serde::Serialize, serde::de::DeserializeOwned);

fn auto_or_parts<T>(value: &mut AutoOr<T>) {
    match value {
        AutoOr::Auto => {}
        AutoOr::Given(part_0) => {
            let _: &mut T = part_0;
        }
    }
}
implements!(AutoOr<f64>: Send, Sync, Clone, std::fmt::Debug, Default, PartialEq, serde::Serialize, schemars::JsonSchema, serde::de::DeserializeOwned);

fn one_or_list_parts<T>(value: &mut OneOrList<T>) {
    match value {
        OneOrList::One(part_0) => {
            let _: &mut T = part_0;
        }
        OneOrList::List(part_0) => {
            let _: &mut Vec<T> = part_0;
        }
    }
}
fn one_or_list_as_slice<'s, T: Clone>(this: &'s OneOrList<T>) -> &'s [T] {
    <OneOrList<T>>::as_slice(this)
}
fn one_or_list_expand<T: Clone>(this: &OneOrList<T>, count: usize) -> Result<Vec<T>> {
    <OneOrList<T>>::expand(this, count)
}
implements!(OneOrList<f64>: Send, Sync, Clone, std::fmt::Debug, PartialEq, serde::Serialize, schemars::JsonSchema, serde::de::DeserializeOwned);

#[derive(Debug, serde::Serialize, serde::Deserialize)]
enum LeastStage {}
#[typetag::serde]
impl Stage for LeastStage {
    fn check(&self, _: &mut Check) -> Result<()> {
        match *self {}
    }
    fn run(&self, _: &mut Context) -> Result<()> {
        match *self {}
    }
}
implements!(dyn Stage: std::fmt::Debug, Send, Sync);
implements!(Box<dyn Stage>: serde::Serialize, serde::de::DeserializeOwned, schemars::JsonSchema);

fn state_of(value: &impl serde::Serialize) -> Result<State> {
    State::of(value)
}
fn state_get<T: serde::de::DeserializeOwned>(this: &State) -> Result<T> {
    State::get(this)
}
const _: for<'s> fn(&'s State) -> &'s [u8] = State::bytes;
implements!(State: Send, Sync, Clone, std::fmt::Debug, Default, PartialEq, From<Vec<u8>>, serde::Serialize, serde::de::DeserializeOwned);

#[derive(Debug, serde::Serialize, serde::Deserialize)]
enum LeastSurfaceModel {}
#[typetag::serde]
impl SurfaceModel for LeastSurfaceModel {
    fn build(&self, _: Option<f64>, _: f64) -> Result<std::sync::Arc<dyn Surface>> {
        match *self {}
    }
}
#[derive(Debug, serde::Serialize, serde::Deserialize)]
enum WholeSurfaceModel {}
#[typetag::serde]
impl SurfaceModel for WholeSurfaceModel {
    fn build(&self, _: Option<f64>, _: f64) -> Result<std::sync::Arc<dyn Surface>> {
        match *self {}
    }
    fn takes_charge(&self) -> bool {
        match *self {}
    }
}
implements!(dyn SurfaceModel: std::fmt::Debug, Send, Sync);
implements!(Box<dyn SurfaceModel>: serde::Serialize, serde::de::DeserializeOwned, schemars::JsonSchema);
use pbbd_cli::bd_integrate as _;
use pbbd_cli::pb_force as _;
use pbbd_cli::pb_grid as _;
use pbbd_cli::pb_solve as _;
use pbbd_cli::serde_json as _;
