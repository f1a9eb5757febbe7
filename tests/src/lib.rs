//! Tests across crates and of the binary.

pub mod reference;
