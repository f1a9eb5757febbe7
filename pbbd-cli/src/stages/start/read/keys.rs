//! The keys that `read` and `analyse` share.

/// Declares the settings of a stage that reads a particle file, with its own keys after the shared
/// ones. Serde cannot flatten a struct into one that refuses unknown keys.
macro_rules! with_reading_keys {
    ($(#[$about:meta])* struct $name:ident { $($own:tt)* }) => {
        $(#[$about])*
        #[derive(Debug, Serialize, Deserialize, JsonSchema)]
        #[serde(deny_unknown_fields)]
        struct $name {
            /// The file, relative to the pipeline's file.
            file: String,
            /// Supplies or overrides the radius: one value, a list with one for each sphere, or a map by
            /// type. It is not multiplied by `length_scale`.
            radius: Option<PerSphere<Length>>,
            /// Supplies or overrides the charge in e: one value, a list, or a map by type.
            charge: Option<PerSphere<f64>>,
            /// The charging law, in place of a constant charge.
            surface: Option<Arc<dyn SurfaceModel>>,
            /// Settings for the file's types, by their names.
            #[serde(default)]
            species: Vec<SpeciesSettings>,
            /// Supplies or overrides the three sides of the box. They are not multiplied by `length_scale`.
            r#box: Option<[Length; 3]>,
            /// The length that 1 in the file stands for, such as `1 um`, or three for the x, y and z of a
            /// voxel. By default it is 1 a, or the unit of a LAMMPS file that names its unit style.
            length_scale: Option<OneOrList<Length>>,
            /// The lower corner of the box in the file's coordinates, such as [0, 0, -4] for a slit of height
            /// 8 round z = 0. It is not multiplied by `length_scale`.
            origin: Option<[Length; 3]>,
            /// The z of planar data, which have none or the same for all: above the bottom of the box, or
            /// with `origin` in the same coordinates as that. It is not multiplied by `length_scale`.
            plane_z: Option<Length>,
            /// Whether spheres that overlap by more than the file's rounding are refused, or are moved
            /// apart by the least displacement.
            #[serde(default)]
            overlaps: OverlapRule,
            /// With `overlaps: separate`, the least distance between two surfaces, walls included. It is
            /// 0.01 a by default.
            min_gap: Option<Length>,
            /// Makes the box a slit with these walls, whatever the file says: one wall for both, or a list
            /// of the lower and the upper.
            walls: Option<Walls>,
            /// Makes the box periodic in all directions, whatever the file says.
            #[serde(default)]
            periodic: bool,
            /// The format, where the content misleads.
            #[schemars(with = "Option<FormatName>")]
            format: Option<Format>,
            /// A name for every column, in place of the file's own. Known are x, y, z, xs, xu, xsu and their
            /// like, ix, iy, iz, id, type, radius, diameter, charge and frame; others are passed over.
            columns: Option<Vec<String>>,
            /// The atom style of a LAMMPS data file, such as `full` or `hybrid sphere charge`.
            #[schemars(with = "Option<String>")]
            atom_style: Option<AtomStyle>,
            $($own)*
        }
    };
}
