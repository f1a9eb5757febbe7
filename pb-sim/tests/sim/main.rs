//! The library as a program uses it.

mod analysis;
mod liquid;
mod simulation;
mod stress;
