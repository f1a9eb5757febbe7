//! Why a solve gave no field.

/// A problem that cannot be posed or was not solved.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The spheres do not fit in the box.
    #[error(transparent)]
    Geometry(#[from] pb_grid::GeometryError),
    /// A value is out of range, or options were combined that have no meaning together.
    #[error("{0}")]
    Invalid(String),
    /// The grids would not fit in memory.
    #[error(
        "the grids need {}, and {} are allowed; use a smaller box or a larger `accuracy`, \
         and leave out any `grid_step`, `radial_step` or `shell_radius`",
        size(*needed), size(*allowed)
    )]
    Memory {
        /// Bytes needed.
        needed: f64,
        /// Bytes allowed.
        allowed: f64,
    },
    /// The iteration stopped short of its tolerance.
    #[error(
        "{solver} did not converge: the residual is {residual:.2e} after {iterations} iterations; {remedy}"
    )]
    NotConverged {
        /// Name of the solver.
        solver: String,
        /// Iterations done.
        iterations: usize,
        /// The last residual.
        residual: f64,
        /// What to change.
        remedy: String,
    },
    /// A block needs spheres that it was not given.
    #[error(
        "the forces depend on spheres up to {needed:.3} beyond the block, and only those within \
         {given:.3} are known; give deeper surroundings"
    )]
    Shallow {
        /// The distance up to which they are needed.
        needed: f64,
        /// That up to which they were given.
        given: f64,
    },
    /// Spheres that may overlap a little do so by much.
    #[error(
        "a sphere reaches {depth:.3} into another or into a wall, which is no slight overlap; start \
         from spheres that are apart, and take shorter time steps"
    )]
    DeepOverlap {
        /// The depth of the overlap.
        depth: f64,
    },
    /// Bytes given to [`Method::restore`](crate::Method::restore) are not a state of that method.
    #[error("the saved state of the solver does not fit this problem; start the run again")]
    BadState,
}

fn size(bytes: f64) -> String {
    if bytes < 1e9 {
        format!("{:.0} MB", bytes / 1e6)
    } else {
        format!("{:.1} GB", bytes / 1e9)
    }
}
