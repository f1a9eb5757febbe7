//! Tests of the public interface.

mod analysis;
mod blocks;
mod overset;
mod pair_sum;
mod thermodynamics;
mod walls;
