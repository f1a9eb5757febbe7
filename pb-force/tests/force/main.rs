//! Tests of the public interface.

mod analysis;
mod overset;
mod thermodynamics;
mod walls;
