//! Tests across crates and of the binary.
