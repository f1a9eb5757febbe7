//! Tests of the binary.

mod bad;
mod configurations;
mod support;
