//! The words for the results, and which of them only tell how the work went.

const FINDINGS: &[(&str, &str)] = &[
    ("particles", "Number of spheres"),
    ("box", "Sides of the box"),
    ("volume_fraction", "Volume fraction"),
    ("lattice_constant", "Lattice constant"),
    ("neighbour_distance", "Distance between nearest neighbours"),
    ("format", "Format of the file"),
    ("file_origin", "Lower corner of the box in the file"),
    ("frame_label", "Label of the frame that was read"),
    ("overlaps", "Overlaps that were removed"),
    ("rms_shift", "Rms shift that removed them"),
    ("largest_shift", "Largest shift that removed them"),
    ("bjerrum_length", "Bjerrum length"),
    (
        "kappa_a",
        "Screening constant times the reference radius, κa",
    ),
    ("debye_length", "Debye length"),
    ("ionic_strength", "Ionic strength"),
    ("rms_force", "Rms force on a sphere"),
    ("largest_force", "Largest force that is left"),
    ("pressure", "Osmotic pressure"),
    ("pressure_tensor", "Pressure tensor"),
    (
        "interaction_pressure_tensor",
        "Pressure tensor of the interaction",
    ),
    ("interaction_pressure", "Pressure of the interaction"),
    (
        "contact_pressure",
        "Pressure of collisions and van der Waals forces",
    ),
    ("lower_wall_pressure", "Force per area on the lower wall"),
    ("upper_wall_pressure", "Force per area on the upper wall"),
    ("free_energy", "Free energy"),
    ("external_energy", "Energy of the external forces"),
    ("charge", "Bare charge"),
    ("mean_charge", "Mean charge of a sphere"),
    ("z_eff", "Effective charge"),
    ("kappa_eff", "Effective screening constant"),
    ("cell_z_eff", "Effective charge in the cell model"),
    (
        "cell_kappa_eff",
        "Effective screening constant in the cell model",
    ),
    ("psi_surface", "Potential at the surface"),
    ("psi_edge", "Potential at the edge of the cell"),
    ("donnan_potential", "Donnan potential"),
    (
        "reservoir_kappa",
        "Screening constant of the equivalent reservoir",
    ),
    (
        "reservoir_pressure",
        "Osmotic pressure of the equivalent reservoir",
    ),
    ("partner", "Index of the sphere that is moved"),
    ("is_yukawa", "The force has the Yukawa form"),
    ("largest_residual", "Largest residual of the fit, in ln F"),
    ("mean_distance", "Mean distance between spheres"),
    ("lambda", "Mean distance in screening lengths, λ"),
    ("t_tilde", "Reduced temperature"),
    ("t_tilde_melting", "Reduced temperature at melting"),
    ("below_melting_line", "Below the melting line"),
    ("rms_displacement", "Rms displacement"),
    ("time", "Simulated time"),
    ("msd_plateau", "Plateau of the mean square displacement"),
    ("lindemann_ratio", "Lindemann ratio"),
    ("plateau_reached", "The plateau was reached"),
    ("g_contact", "g(r) at contact"),
    ("frames", "Frames that were analysed"),
    ("intensity_peak", "Highest intensity"),
    ("intensity_peak_q", "Wave number of the highest intensity"),
    (
        "forward_intensity",
        "Σ b(0)²/V, which makes the intensity absolute",
    ),
    ("chi_squared", "χ² of the measured curve"),
    ("chi_squared_per_point", "χ² a point"),
    ("best_fit_key", "Key that is fitted to the measured curve"),
    ("best_fit", "Its best value"),
    ("best_fit_lower_bound", "Its lower bound, at 95%"),
    ("best_fit_upper_bound", "Its upper bound, at 95%"),
    ("least_chi_squared_per_point", "Least χ² a point"),
    ("force_error", "Relative rms force error in the audits"),
    ("many_body_share", "Share of the force that is many-body"),
    ("mean_height", "Mean height"),
    ("diffusion", "Long-time diffusion constant"),
    ("diffusion_lag", "Lag at which it was measured"),
    ("short_time_diffusion", "Short-time diffusion constant"),
];

const COUNTERS: &[(&str, &str)] = &[
    ("method", "Method"),
    ("iterations", "Iterations"),
    ("unknowns", "Unknowns"),
    ("blocks", "Blocks"),
    ("block_depth", "Depth of a block's surroundings"),
    ("solve_seconds", "Wall time of the solve"),
    ("grid", "Points of the grid"),
    ("steps", "Steps"),
    ("dt", "Time step"),
    ("stiffness_dt", "Stiffness times the time step"),
    ("iterations_per_step", "Iterations a step"),
    ("seconds_per_step", "Wall time a step"),
    ("audits", "Audits against the field"),
    ("refits", "Refits of the potential"),
    ("fit_in_use", "The potential drove the last steps"),
    ("fit_cutoff", "Gap at which the potential is cut off"),
    ("fit_terms", "Many-body terms of the potential"),
];

/// Whether the result called `name` is about the solver or the integrator, and not the suspension.
pub(super) fn is_counter(name: &str) -> bool {
    COUNTERS.iter().any(|(known, _)| *known == name)
}

/// The result called `name` in words. One that is not listed gets the words of its name.
pub(super) fn label(name: &str) -> String {
    if let Some((_, words)) = FINDINGS
        .iter()
        .chain(COUNTERS)
        .find(|(known, _)| *known == name)
    {
        return (*words).into();
    }
    let words = name.replace('_', " ");
    let mut letters = words.chars();
    // The case of a symbol, as in `k_0`, is part of its meaning.
    match letters.next() {
        Some(first) if words.split(' ').next().is_some_and(|word| word.len() > 2) => {
            first.to_uppercase().chain(letters).collect()
        }
        _ => words,
    }
}
