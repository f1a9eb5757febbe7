//! Tests of the binary.

mod analysis;
mod bad;
mod configurations;
mod dynamics;
mod loading;
mod manual;
mod results;
mod resume;
mod stored;
mod support;
mod sweeps;
mod units;
