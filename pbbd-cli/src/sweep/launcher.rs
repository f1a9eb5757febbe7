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
    ranks_of(std::process::id(), |name| std::env::var(name).ok())
}

fn ranks_of(
    process: u32,
    variable: impl Fn(&str) -> Option<String>,
) -> Option<(usize, &'static str)> {
    let number = |name: &str| variable(name)?.parse::<usize>().ok();
    // In `srun -n 4 --pty bash` the shell is the first task, and its commands only inherit that.
    let is_typed_in_a_task = variable("SLURM_PTY_PORT").is_some()
        && number("SLURM_TASK_PID") != Some(process as usize)
        && number("SLURM_PROCID").unwrap_or(0) == 0;
    let is_inherited = |name: &str| {
        // The `mpiexec` of MPICH and Intel MPI sets PMI_SIZE too, and MPI_LOCALNRANKS with it.
        let is_from_slurm = name.starts_with("SLURM_")
            || name == "PMI_SIZE" && variable("MPI_LOCALNRANKS").is_none();
        is_typed_in_a_task && is_from_slurm
    };
    (SIZES.into_iter().filter(|name| !is_inherited(name)))
        .find_map(|name| Some((number(name)?, name)))
        .filter(|&(ranks, _)| ranks > 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interactive_shell_is_no_launch_but_may_make_one() {
        let shell = "SLURM_PTY_PORT=4001 SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0 SLURM_TASK_PID=50";
        for (more, expected) in [
            ("", None),
            ("PMI_SIZE=4", None),
            ("OMPI_COMM_WORLD_SIZE=3", Some(3)),
            ("PMI_SIZE=3 MPI_LOCALNRANKS=3", Some(3)),
            ("SLURM_TASK_PID=77", Some(4)),
            ("SLURM_PROCID=2", Some(4)),
        ] {
            let variable = |name: &str| {
                let mut all = more.split(' ').chain(shell.split(' '));
                all.find_map(|pair| Some(pair.strip_prefix(name)?.strip_prefix('=')?.into()))
            };
            assert_eq!(
                ranks_of(77, variable).map(|found| found.0),
                expected,
                "{more}"
            );
        }
        let batch = |name: &str| (name == "SLURM_STEP_NUM_TASKS").then(|| "4".into());
        assert_eq!(ranks_of(77, batch), Some((4, "SLURM_STEP_NUM_TASKS")));
    }
}
