//! Tests across crates.

mod boltzmann;
mod contact;
mod extension;
mod overset;
mod spectral;
mod spectral_slit;
