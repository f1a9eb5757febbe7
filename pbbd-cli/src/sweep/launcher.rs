//! Whether this process is one of several that a launcher such as `mpirun` has started.

/// Where Open MPI, MPICH and Intel MPI, MVAPICH and `srun` put the number of ranks.
const SIZES: [&str; 4] = [
    "OMPI_COMM_WORLD_SIZE",
    "PMI_SIZE",
    "MV2_COMM_WORLD_SIZE",
    "SLURM_STEP_NUM_TASKS",
];

/// The number of ranks and the variable that tells it, if there is more than one.
pub(crate) fn ranks() -> Option<(usize, &'static str)> {
    let size = |name| Some((std::env::var(name).ok()?.parse().ok()?, name));
    SIZES
        .into_iter()
        .find_map(size)
        .filter(|&(ranks, _)| ranks > 1)
}
