//! Brownian dynamics of spheres under any force: integrators, noise, mobility and observables.
