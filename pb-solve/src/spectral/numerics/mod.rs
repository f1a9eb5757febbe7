//! Mathematics that knows nothing of spheres or ions.

pub(super) mod anderson;
pub(super) mod angular;
pub(super) mod bessel;
pub(super) mod fourier;
pub(super) mod harmonics;
pub(super) mod lanes;
pub(super) mod polynomial;
pub(super) mod radial;
pub(super) mod rotation;
pub(super) mod spline;
