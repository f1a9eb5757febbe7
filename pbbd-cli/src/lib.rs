//! Brownian dynamics of charged colloids with Poisson-Boltzmann forces, run from a YAML pipeline.
