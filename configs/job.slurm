#!/bin/bash
# One node works through a series. Submit it again until nothing remains: finished steps are kept.
#
#   sbatch job.slurm series.ini [OPTION]...
#
#SBATCH --job-name=isowave
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --exclusive
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@60

# With exec, the warning signal reaches isowave, which stops and says what remains.
exec "${ISOWAVE:-isowave}" run "$@"
