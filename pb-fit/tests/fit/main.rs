//! Tests of the fitted potential, against small field solves.

mod energy;
mod runs;
mod stored;
mod support;
