//! What a run found, as plain data.

pub mod figure;
pub(crate) mod lammps;
pub(crate) mod record;
pub(crate) mod tally;
