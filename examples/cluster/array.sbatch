#!/bin/bash
# A sweep as a job array, and then the job that gathers its tables:
#   job=$(sbatch --parsable array.sbatch sweep.yaml)
#   sbatch --dependency=afterany:$job --wrap "pbbd sweep.yaml --gather"
# If the time runs out, submit both again.
#SBATCH --job-name=pbbd
#SBATCH --array=1-16
#SBATCH --cpus-per-task=4
#SBATCH --mem-per-cpu=2G
#SBATCH --time=12:00:00
#SBATCH --signal=B:TERM@300

# Not the array's own count, which shrinks when only some tasks are submitted again.
shares=16

# With exec, the signal reaches pbbd itself.
exec pbbd "$1" --resume --threads "$SLURM_CPUS_PER_TASK" --shard "$SLURM_ARRAY_TASK_ID/$shares"
