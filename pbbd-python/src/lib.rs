//! The module `pbbd._native`, which the Python package `pbbd` wraps.
//!
//! Settings and results cross as JSON, and arrays as the bytes of their floats, so that the crate
//! knows neither the pipeline's keys nor NumPy. It is empty without the feature `python`.

#![cfg(feature = "python")]

mod convert;
mod job;
mod model;
mod simulation;
mod subdomain;
mod worker;

use std::ffi::OsString;
use std::process::ExitCode;

use pbbd_cli::Error;
use pbbd_cli::pb_sim::units::Scale;
use pyo3::prelude::*;

/// Runs the command line, and gives its exit status.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    let status = py.detach(|| pbbd_cli::main_with(arguments));
    (0..=u8::MAX)
        .find(|&number| ExitCode::from(number) == status)
        .unwrap_or(1)
}

/// The length `text`, such as `50 nm`, in metres.
#[pyfunction]
fn metres(text: &str) -> PyResult<f64> {
    (Scale::Radius.parse(text)).map_err(|cause| convert::exception(Error::input(cause)))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(metres, module)?)?;
    module.add_function(wrap_pyfunction!(job::run, module)?)?;
    module.add_function(wrap_pyfunction!(worker::set_threads, module)?)?;
    module.add_function(wrap_pyfunction!(model::free_energy_difference, module)?)?;
    module.add_class::<model::Model>()?;
    module.add_class::<subdomain::Subdomain>()?;
    module.add_class::<simulation::Simulation>()
}
