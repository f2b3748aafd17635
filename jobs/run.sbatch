#!/usr/bin/env bash
# Runs an experiment under SLURM, and requeues itself until the result is complete.
#
#     sbatch [SBATCH-OPTION...] run.sbatch EXPERIMENT.ini OUTPUT.h5 [DCSMC-OPTION...]
#
# DCSMC           the program; by default ./build/dcsmc if there is one, or dcsmc on the PATH
# DCSMC_LAUNCHER  what starts the ranks; by default srun if its PMIx works, or mpirun
#
# In a job array, %a in an argument stands for the task's index.
#
#SBATCH --job-name=dcsmc
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@30
set -euo pipefail

say() {
    printf 'run.sbatch: %s\n' "$*" >&2
}

# Prints this job's line of `scontrol show job`, or nothing if the controller does not answer. The
# last task of an array has the array's own id, which lists its siblings too.
job_record() {
    local pause
    for pause in 0 1 2; do
        sleep "$pause"
        env -u SLURM_JSON -u SLURM_YAML scontrol --oneliner show job "$SLURM_JOB_ID" |
            grep "^JobId=$SLURM_JOB_ID " && return
    done
    return 0
}

# field NAME RECORD
field() {
    [[ ! $2 =~ \ $1=([^ ]*) ]] || echo "${BASH_REMATCH[1]}"
}

# A job that another job submitted inherits that one's place in an array and its count of restarts.
# So the environment is believed only if it claims neither, or if the controller does not answer.
identify_job() {
    array=${SLURM_ARRAY_JOB_ID:-} task=${SLURM_ARRAY_TASK_ID:-} restarts=${SLURM_RESTART_COUNT:-0}
    [[ -n $task || $restarts != 0 ]] || return 0
    local record
    record=$(job_record)
    [[ -n $record ]] || return 0
    array=$(field ArrayJobId "$record") task=$(field ArrayTaskId "$record")
    restarts=$(field Restarts "$record")
}

# srun lists pmix even where it cannot load it, and may exit with 0 when it has started nothing. So
# it is tried: the usage is printed only once the ranks have found each other.
choose_launcher() {
    if [[ -n ${DCSMC_LAUNCHER:-} ]]; then
        read -ra launcher <<<"$DCSMC_LAUNCHER"
    elif [[ $(timeout 120 srun --mpi=pmix "$program" run --help 2>&1) == *"Usage: dcsmc"* ]]; then
        launcher=(srun --mpi=pmix)
    else
        say "srun --mpi=pmix cannot start $program here, so mpirun is used"
        launcher=(mpirun)
    fi
}

# launch [DCSMC-OPTION...]: sets `status`, and `report` to what dcsmc itself says that it did.
launch() {
    local file
    file=$(mktemp)
    "${launcher[@]}" "$program" run "${arguments[@]}" --json "$@" >"$file" &
    ranks=$!
    while kill -0 "$ranks" 2>/dev/null; do
        wait "$ranks" || true # a trap cuts it short
    done
    status=0
    wait "$ranks" || status=$?
    ranks=''
    report=$(<"$file")
    rm -f "$file"
    [[ -z $report ]] || echo "$report"
}

finished() {
    [[ $report == *'"finished": true'* ]]
}

advanced() {
    [[ $report =~ \"new_(pilot_)?trials\":\ [1-9] ]]
}

# Requeueing would bring a cancelled job back. If the controller cannot say, the signal tells.
requeue() {
    local record state
    record=$(job_record)
    state=$(field JobState "$record")
    if [[ -n $record ]]; then
        array=$(field ArrayJobId "$record") task=$(field ArrayTaskId "$record")
    elif [[ -n $task ]]; then
        say "SLURM does not answer; the work is saved, and goes on if you submit the job again"
        return
    elif [[ $signal != TERM ]]; then
        state=RUNNING
    fi
    if [[ $state != RUNNING ]]; then
        say "SLURM is ending the job; the work is saved, and goes on if you submit the job again"
    elif ! scontrol requeue "${array:-$SLURM_JOB_ID}${task:+_$task}"; then
        say "the job could not be requeued; the work is saved, and goes on if you submit it again"
    fi
}

if (($# < 2)) || [[ -z ${SLURM_JOB_ID:-} ]]; then
    echo "usage: sbatch [SBATCH-OPTION...] run.sbatch EXPERIMENT.ini OUTPUT.h5 [DCSMC-OPTION...]" >&2
    exit 2
fi

# Both launchers pass USR1 on, and start no timer as they would for TERM.
ranks='' signal='' report='' status=0
for name in USR1 USR2 HUP XCPU TERM; do
    # shellcheck disable=SC2064 # the name is fixed now
    trap "signal=$name"'; [[ -z $ranks ]] || kill -USR1 "$ranks" 2>/dev/null || true' "$name"
done

# srun ends the ranks that outlive a crashed one by this many seconds. Killing them at the first
# bad exit would turn status 75 into 137.
export SLURM_WAIT=30 SLURM_KILL_BAD_EXIT=0
program=${DCSMC:-$(command -v ./build/dcsmc || echo dcsmc)}
identify_job
choose_launcher

[[ -z $task ]] || set -- "${@//%a/$task}"
arguments=("$1" -o "$2")
for option in "${@:3}"; do
    # --force is for the first start alone: after a requeue it would throw the checkpoint away.
    [[ $option == --force && $restarts != 0 ]] || arguments+=("$option")
done

[[ -n $signal ]] || launch
# SLURM may warn a minute early, and so before a short job's first trial, with time still to use.
if [[ -n $signal && $signal != TERM ]] && ! finished && ! advanced; then
    launch --time-limit 5s
fi

if finished; then
    exit 0
elif advanced; then
    requeue
    exit 75
elif [[ -n $signal || -n $report ]]; then
    say "the job was stopped, and dcsmc reported no new trial, so it is not requeued"
elif ((status == 0)); then
    say "${launcher[*]} reported success, but dcsmc did not run; $2 is not complete"
fi
exit $((status == 0 || status == 75 ? 1 : status))
