//! Errors, settings and arrays on their way to and from Python.

use std::collections::HashMap;

use pbbd_cli::pb_grid::Vector;
use pbbd_cli::serde_json::{self, Value};
use pbbd_cli::units::{Dimension, Units};
use pbbd_cli::{Configuration, Error, ErrorKind, Prepared, Result};
use pyo3::prelude::*;

pyo3::import_exception!(pbbd._errors, InputError);
pyo3::import_exception!(pbbd._errors, RunError);

/// `error` in the words of a run, as the exception of its kind.
pub fn exception(error: Error) -> PyErr {
    let error = Prepared::explain(error);
    if error.kind() == ErrorKind::Input {
        InputError::new_err(error.to_string())
    } else {
        RunError::new_err(error.to_string())
    }
}

pub fn settings(json: &str) -> Result<Value> {
    serde_json::from_str(json)
        .map_err(|cause| Error::input(format!("the settings cannot be read: {cause}")))
}

pub fn bytes<'a>(values: impl IntoIterator<Item = &'a f64>) -> Vec<u8> {
    (values.into_iter().flat_map(|value| value.to_ne_bytes())).collect()
}

pub fn vector_bytes(vectors: &[Vector]) -> Vec<u8> {
    bytes(vectors.iter().flat_map(Vector::iter))
}

/// The vectors in `bytes`, which the caller has made whole and finite.
pub fn vectors(bytes: &[u8]) -> Vec<Vector> {
    let (floats, _) = bytes.as_chunks::<8>();
    let (rows, _) = floats.as_chunks::<3>();
    (rows.iter().map(|row| row.map(f64::from_ne_bytes).into())).collect()
}

/// The arrays of a configuration, by name.
pub type Arrays = HashMap<&'static str, Vec<u8>>;

pub fn arrays(configuration: &Configuration) -> Arrays {
    let radii = configuration.spheres.iter().map(|sphere| &sphere.radius);
    let mut arrays = Arrays::from([
        ("box", bytes(configuration.cell.vectors().as_flattened())),
        ("positions", vector_bytes(&configuration.positions())),
        ("radii", bytes(radii)),
        ("charges", bytes(&configuration.charges)),
    ]);
    if let Some(forces) = &configuration.forces {
        arrays.insert("forces", vector_bytes(forces));
    }
    arrays
}

/// The units of length, energy and time in SI, as far as they are known.
pub type Scales = [Option<f64>; 3];

pub fn scales(units: Units) -> Scales {
    [Dimension::Length, Dimension::Energy, Dimension::Time].map(|of| units.in_si(of).ok())
}
