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

# A bad experiment is refused before it waits in the queue. Whether it fits in memory is for the
# compute nodes to say.
if ! complaint=$(DCSMC_NO_MPI=1 "$DCSMC" check "$experiment" 2>&1 >/dev/null) &&
    [[ $complaint != *" of memory"* ]]; then
    echo "$complaint" >&2
    exit 2
fi
mkdir -p -- "$output.shards"

array=$(sbatch --parsable --array="0-$((shards - 1))" "$@" "$(dirname "$0")/run.sbatch" \
    "$experiment" "$output.shards/%a-of-$shards.h5" --shard "%a/$shards")

# The merge takes the same options, but is one job whatever they say of an array.
merge_options=()
while (($#)); do
    case $1 in
    -a | --ar | --arr | --arra | --array) shift ;;
    -a* | --ar*=*) ;;
    *) merge_options+=("$1") ;;
    esac
    shift
done
unset SBATCH_ARRAY_INX

# After `afterany`, a failed shard leaves a merge that names the missing trials and fails, and not a
# job that waits for ever.
merge=$(sbatch --parsable --job-name=dcsmc-merge ${merge_options[@]+"${merge_options[@]}"} \
    --nodes=1 --ntasks=1 --dependency="afterany:${array%%;*}" \
    /dev/stdin "$DCSMC" "$output" "$shards" <<'END_OF_JOB'
#!/bin/sh
DCSMC_NO_MPI=1 "$1" merge "$2.shards"/*-of-"$3".h5 -o "$2" --json | grep '"finished": true'
END_OF_JOB
)
echo "${array%%;*} ${merge%%;*}"
