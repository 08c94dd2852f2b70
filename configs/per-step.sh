#!/bin/bash
# Turns one step into its surfaces, measures them against it, and DELETES it if all pass. Have the simulation call this
# once it has closed the step's file or folder, and never on one that later steps read or are added to:
#
#   per-step.sh series.ini out/plt_0100.h5 [OPTION]...
set -euo pipefail

job=${1:?usage: per-step.sh JOB.ini STEP [OPTION]...}
step=${2:?usage: per-step.sh JOB.ini STEP [OPTION]...}
shift 2
list=$(mktemp)
trap 'rm -f "$list"' EXIT

"${ISOWAVE:-isowave}" run "$job" --files "$step" --verified-list "$list" "$@"
while IFS= read -r input; do
  rm -r -- "$input"
done <"$list"
