//! Tests across crates.

mod extension;
mod spectral;
