//! The library as its users see it. Every run is seeded, so no test passes or fails by chance.

mod external;
mod hard_core;
mod hydrodynamics;
mod integrators;
mod intensity;
mod monolayers;
mod noise;
mod observables;
mod relaxation;
mod species;
mod steps;
mod support;
mod waves;
