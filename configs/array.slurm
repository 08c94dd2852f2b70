#!/bin/bash
# Each job of an array takes a share of the steps. Good for many small steps, and for gaps in a full cluster.
#
#   sbatch array.slurm series.ini [OPTION]...
#   SHARDS=32 sbatch --array=0-31 array.slurm series.ini
#   sbatch --array=2,5 array.slurm series.ini               two of the eight again
#
#SBATCH --job-name=isowave
#SBATCH --array=0-7
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@60

# Slurm's own count of tasks is not used, since it shrinks when a part of the array is submitted again.
exec "${ISOWAVE:-isowave}" run "$@" --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-8}"
