//! Tests of the public interface.

mod cell_model;
mod chemistry;
mod correlations;
mod pair;
