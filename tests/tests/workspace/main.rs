//! Tests across crates.

mod boltzmann;
mod extension;
mod overset;
mod spectral;
