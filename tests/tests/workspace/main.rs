//! Tests across crates.

mod extension;
