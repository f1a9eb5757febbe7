//! Why grids cannot be joined.

/// Grids that do not fit together.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CouplingError {
    /// The Cartesian grid has too few nodes for the interpolation.
    #[error("the Cartesian grid has {count} nodes along z; give it at least 8")]
    TooCoarse {
        /// Its nodes along z.
        count: usize,
    },
    /// The cell is not rectangular.
    #[error("overset grids do not take a tilted cell; make a rectangular supercell")]
    Tilted,
    /// The mesh or the radial grid of a shell is not that of its body.
    #[error("shell {patch} does not fit its body; give a sphere a spherical grid of its radius")]
    WrongShape {
        /// Index of the patch.
        patch: usize,
    },
    /// A hole would be so small that donors lie inside the sphere.
    #[error("shell {patch} is under four Cartesian steps wide; widen it or refine that grid")]
    ThinShell {
        /// Index of the patch.
        patch: usize,
    },
    /// A fringe lies inside a solid, or the shell is that of a wall.
    #[error("shell {patch} is on a wall or reaches another sphere; narrow it, or blend the grids")]
    NoRoom {
        /// Index of the patch.
        patch: usize,
    },
}
