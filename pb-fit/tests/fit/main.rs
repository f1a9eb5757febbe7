//! Tests of the fitted potential, against small field solves.

mod energy;
mod large;
mod runs;
mod stored;
mod support;
