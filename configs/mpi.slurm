#!/bin/bash
# Ranks take steps as they become free, and share the bricks of the last ones. Give each node one rank or a few.
#
#   sbatch mpi.slurm series.ini [OPTION]...
#
#SBATCH --job-name=isowave
#SBATCH --ntasks=4
#SBATCH --cpus-per-task=32
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@60

# `srun --mpi=list` shows the choices; Open MPI needs pmix. Without the kill, ranks would wait for one that died.
exec srun --mpi="${SLURM_MPI_TYPE:-pmix}" --cpus-per-task="$SLURM_CPUS_PER_TASK" --kill-on-bad-exit \
  "${ISOWAVE:-isowave}" run "$@"
