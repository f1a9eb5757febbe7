//! Project tasks: lint, validate and bench.

fn main() {}
