//! Tests across crates.

mod extension;
mod overset;
mod spectral;
