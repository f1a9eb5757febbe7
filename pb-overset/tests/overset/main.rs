//! Tests of the public interface.

mod blending;
mod hole_cutting;
mod scene;
