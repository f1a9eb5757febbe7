//! Tests of the binary.

mod bad;
mod support;
