//! Tests of the public interface.

mod operators;
