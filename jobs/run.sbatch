#!/usr/bin/env bash
# Runs an experiment under SLURM, and requeues itself until the result is complete.
#
#     sbatch [SBATCH-OPTION...] run.sbatch EXPERIMENT.ini OUTPUT.h5 [DCSMC-OPTION...]
#
# DCSMC           the program; by default ./build/dcsmc if there is one, or dcsmc on the PATH
# DCSMC_LAUNCHER  what starts the ranks; by default srun if it has PMIx, or mpirun
#
# In a job array, %a in an argument stands for the task's index.
#
#SBATCH --job-name=dcsmc
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@30
set -euo pipefail

if (($# < 2)) || [[ -z ${SLURM_JOB_ID:-} ]]; then
    echo "usage: sbatch [SBATCH-OPTION...] run.sbatch EXPERIMENT.ini OUTPUT.h5 [DCSMC-OPTION...]" >&2
    exit 2
fi
if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then
    set -- "${@//%a/$SLURM_ARRAY_TASK_ID}"
fi
program=${DCSMC:-$(command -v ./build/dcsmc || echo dcsmc)}

# --force is for the first start alone: after a requeue it would throw the checkpoint away.
options=()
for option in "${@:3}"; do
    [[ $option == --force && ${SLURM_RESTART_COUNT:-0} != 0 ]] || options+=("$option")
done

if [[ -n ${DCSMC_LAUNCHER:-} ]]; then
    read -ra launcher <<<"$DCSMC_LAUNCHER"
elif [[ $(srun --mpi=list 2>&1) == *pmix* ]]; then
    launcher=(srun --mpi=pmix)
else
    launcher=(mpirun)
fi
# srun ends the ranks that outlive a crashed one by this many seconds. Killing them at the first
# bad exit would turn status 75 into 137.
export SLURM_WAIT=30 SLURM_KILL_BAD_EXIT=0

# Both launchers pass USR1 on, and start no timer as they would for TERM.
ranks='' asked_to_stop=''
trap 'asked_to_stop=yes; kill -USR1 "$ranks" 2>/dev/null || true' USR1 TERM

"${launcher[@]}" "$program" run "$1" -o "$2" ${options[@]+"${options[@]}"} &
ranks=$!
while kill -0 "$ranks" 2>/dev/null; do
    wait "$ranks" || true # a trap cuts it short
done
status=0
wait "$ranks" || status=$?

# A signal that comes before the ranks can catch it kills them, which is a stop as well.
if ((status == 75)) || [[ -n $asked_to_stop && $status -gt 128 ]]; then
    job=${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}
    if [[ $(squeue --noheader --format=%T --jobs="$job") == RUNNING ]]; then # not cancelled
        scontrol requeue "$job"
    fi
fi
exit "$status"
