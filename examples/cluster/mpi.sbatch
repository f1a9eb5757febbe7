#!/bin/bash
# A sweep across MPI ranks: sbatch mpi.sbatch sweep.yaml
# It needs a pbbd built with `--features mpi`. If the time runs out, submit it again.
#SBATCH --job-name=pbbd
#SBATCH --ntasks=32
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=2G
#SBATCH --time=12:00:00
#SBATCH --signal=TERM@300

srun --mpi=pmix pbbd "$1" --resume --threads "$SLURM_CPUS_PER_TASK"
