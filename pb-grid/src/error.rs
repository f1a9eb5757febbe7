//! What can be wrong with a geometry.

/// A box or a set of spheres that cannot exist.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GeometryError {
    /// A side of the box is not a positive, finite number.
    #[error("the box has the sides {lengths:?}; give three positive, finite lengths")]
    BadBox {
        /// The sides as given.
        lengths: [f64; 3],
    },
    /// The edges of a tilted cell span no volume.
    #[error("the cell has no volume; give three finite vectors that do not lie in one plane")]
    FlatCell,
    /// Something that knows only rectangular boxes was given a tilted cell.
    #[error(
        "{what} does not take a tilted cell; make a rectangular supercell with its edges along x, y and z"
    )]
    Tilted {
        /// Its name.
        what: &'static str,
    },
    /// A position is not finite, or a radius is not positive and finite.
    #[error("sphere {index} needs a finite position and a positive, finite radius")]
    BadSphere {
        /// Index of the sphere.
        index: usize,
    },
    /// A sphere overlaps its own periodic image.
    #[error("sphere {index} is wider than the box; enlarge the box or reduce the radius")]
    WiderThanBox {
        /// Index of the sphere.
        index: usize,
    },
    /// Two spheres overlap.
    #[error(
        "spheres {first} and {second} overlap by {}; move them apart or reduce their radii", shown(*.depth)
    )]
    Overlap {
        /// The lower index.
        first: usize,
        /// The higher index.
        second: usize,
        /// Sum of the radii less the distance.
        depth: f64,
    },
    /// A crystal cannot have this volume fraction.
    #[error(
        "the volume fraction is {volume_fraction}; give one above 0 and up to {limit:.4}, where the spheres of this lattice touch"
    )]
    BadVolumeFraction {
        /// As given.
        volume_fraction: f64,
        /// That of close packing.
        limit: f64,
    },
    /// No random packing was found.
    #[error(
        "the spheres jam: with their gaps they fill {volume_fraction:.3} of the box; lower the volume fraction or the gap, or use more spheres"
    )]
    Jammed {
        /// Of the spheres, each enlarged by half the gap.
        volume_fraction: f64,
    },
    /// A search for pairs would have to look at too many periodic images.
    #[error("a range of {range:.4e} spans too many periodic images of the box; reduce it")]
    RangeTooLong {
        /// The range of the search.
        range: f64,
    },
    /// A sphere reaches into a wall of the slit.
    #[error("sphere {index} reaches {} into a wall; keep its centre a radius away from it", shown(*.depth))]
    InWall {
        /// Index of the sphere.
        index: usize,
        /// How far it reaches in.
        depth: f64,
    },
}

/// A depth to four decimals, unless those would all be 0.
fn shown(depth: f64) -> String {
    if depth < 1e-4 {
        format!("{depth:.1e}")
    } else {
        format!("{depth:.4}")
    }
}
