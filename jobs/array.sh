#!/usr/bin/env bash
# Submits an experiment as a SLURM array of shards, and a job that merges them once all have ended.
# Prints the two job ids. Run it again to finish shards that failed.
#
#     array.sh EXPERIMENT.ini OUTPUT.h5 SHARDS [SBATCH-OPTION...]
#
# The shards go in the folder OUTPUT.h5.shards. DCSMC and DCSMC_LAUNCHER are as in run.sbatch.
set -euo pipefail

if (($# < 3)) || [[ ! $3 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: array.sh EXPERIMENT.ini OUTPUT.h5 SHARDS [SBATCH-OPTION...]" >&2
    exit 2
fi
experiment=$1 output=$2 shards=$3
shift 3
export DCSMC=${DCSMC:-$(command -v ./build/dcsmc || echo dcsmc)}

"$DCSMC" check "$experiment" >/dev/null # refuses a bad experiment before it waits in the queue
mkdir -p -- "$output.shards"

array=$(sbatch --parsable --array="0-$((shards - 1))" "$@" "$(dirname "$0")/run.sbatch" \
    "$experiment" "$output.shards/%a-of-$shards.h5" --shard "%a/$shards")

# After `afterany`, a failed shard leaves a merge that names the missing trials, and not a job that
# waits for ever.
merge=$(sbatch --parsable --job-name=dcsmc-merge "$@" --nodes=1 --ntasks=1 \
    --dependency="afterany:${array%%;*}" /dev/stdin "$DCSMC" "$output" "$shards" <<'END'
#!/bin/sh
exec "$1" merge "$2.shards"/*-of-"$3".h5 -o "$2"
END
)
echo "${array%%;*} ${merge%%;*}"
