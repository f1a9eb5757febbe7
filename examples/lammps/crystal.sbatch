#!/bin/bash
# 16 million spheres under LAMMPS: sbatch crystal.sbatch
# If the time runs out, submit it again. LAMMPS and mpi4py must use the cluster's MPI.
#SBATCH --job-name=crystal
#SBATCH --ntasks=256
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=2G
#SBATCH --time=12:00:00

[ -f out/small-crystal/potential.json ] || pbbd small-crystal.yaml
srun python crystal.py 160 200000
