# shellcheck shell=bash
# What the sbatch scripts share: starting gustbid, passing Slurm's warning on, and requeueing.

readonly STOPPED=75

say() {
    echo "gustbid job: $*" >&2
}

refuse() {
    say "$*"
    exit 2
}

# The warning goes to this shell alone (--signal=B:), since it would kill mpirun's daemons on other nodes.
# Both launchers hand SIGUSR1 on to the ranks. On SIGTERM the shell must outlive the ranks' checkpoint.
warned=false launcher_pid=
trap 'warned=true; [[ -z $launcher_pid ]] || kill -USR1 "$launcher_pid" 2>/dev/null || true' USR1
trap 'warned=true' TERM

jobs_folder=$(dirname "${BASH_SOURCE[0]}")
# Module systems use unset variables.
set +u
# shellcheck source=jobs/site.sh
source "$jobs_folder/site.sh"
set -u
for candidate in "$jobs_folder"/../build/gustbid "$jobs_folder"/../../../bin/gustbid gustbid; do
    [[ -n $GUSTBID ]] || GUSTBID=$(command -v "$candidate") || true
done
[[ -n $GUSTBID ]] || refuse "there is no program: build it, or set GUSTBID in $jobs_folder/site.sh"

# Otherwise srun waits for the ranks that outlive a node's, and they wait for the dead for ever.
export SLURM_KILL_BAD_EXIT=1

# The scripts set no --ntasks, since it would overrule --nodes and --ntasks-per-node. Without it, Slurm may
# give only a list such as 16(x2),8.
ranks=${SLURM_NTASKS:-0}
if ((ranks == 0)); then
    IFS=, read -ra node_groups <<<"${SLURM_TASKS_PER_NODE:-1}"
    for group in "${node_groups[@]}"; do
        [[ $group =~ ^([0-9]+)(\(x([0-9]+)\))?$ ]] || refuse "cannot count the tasks '$group': give --ntasks"
        ranks=$((ranks + BASH_REMATCH[1] * ${BASH_REMATCH[3]:-1}))
    done
fi
# The bare number of an array's last task would name the whole array.
job=${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}

# default_size TASKS: a job that was given no size goes back into the queue with this one, or with all that its
# partition has. Only a waiting job can grow.
default_size() {
    [[ -z ${SLURM_NTASKS:-} ]] && ((ranks == 1)) || return 0
    local cpus tasks
    cpus=$(sinfo --noheader --partition "${SLURM_JOB_PARTITION:-}" --format %C 2>/dev/null) || cpus=1
    [[ $cpus =~ ([0-9]+)$ ]] && cpus=${BASH_REMATCH[1]} || cpus=1
    cpus=$((cpus / ${SLURM_CPUS_PER_TASK:-1}))
    tasks=$((cpus < $1 ? cpus : $1))
    if ((tasks > 1 && ${SLURM_RESTART_COUNT:-0} == 0)); then
        say "no size was given: queueing again for $tasks tasks; sbatch --ntasks=N spares this wait"
        # Slurm ends a requeued job's processes, and the next command must outlive that.
        trap '' TERM
        if scontrol requeue "$job"; then
            scontrol update "JobId=$job" "NumTasks=$tasks" "NumCPUs=$((tasks * ${SLURM_CPUS_PER_TASK:-1}))" || true
            exit $STOPPED
        fi
        trap 'warned=true' TERM
    fi
    say "this job has one task: give sbatch --ntasks, or --nodes and --ntasks-per-node, for more"
}

# launch RANKS STUDY [OPTION...]: gives the status of the command that the study is for.
launch() {
    local launcher command status=0
    command=$(sed -nE "s/^[ {]*[\"']?(backtest|train)[\"']? *:.*/\1/p;T;q" -- "$2" 2>/dev/null) || true
    read -ra launcher <<<"$GUSTBID_LAUNCHER"
    $warned && return $STOPPED
    "${launcher[@]}" -n "$1" "$GUSTBID" "${command:-run}" "${@:2}" &
    launcher_pid=$!
    # A trapped signal ends `wait` early; the last one gives the launcher's status.
    while kill -0 "$launcher_pid" 2>/dev/null; do
        wait "$launcher_pid" || true
    done
    wait "$launcher_pid" || status=$?
    launcher_pid=
    # A warning during start-up kills ranks that are not yet listening for it.
    if $warned && ((status > 128)); then
        status=$STOPPED
    elif ((status > 128)); then
        say "a rank was killed, as when a node fails or runs out of memory; the same command resumes the job"
    fi
    return $status
}

# Ends the job. One that was cancelled stays so, and Slurm itself requeues one that it preempted.
requeue() {
    if [[ $(squeue --noheader --jobs "$job" --format %T) != RUNNING ]]; then
        say "stopped by Slurm; the same command resumes it"
    elif ((${SLURM_RESTART_COUNT:-0} >= GUSTBID_MAX_REQUEUES)); then
        say "giving up after $GUSTBID_MAX_REQUEUES requeues; the same command resumes it"
    else
        say "stopped early; requeueing job $job"
        scontrol requeue "$job" || say "this cluster does not requeue; the same command resumes it"
    fi
    exit $STOPPED
}

# run_to_the_end STUDY [OPTION...]: ends the job, or requeues it to resume.
run_to_the_end() {
    local status=0
    launch "$ranks" "$@" --resume || status=$?
    ((status != STOPPED)) || requeue
    exit $status
}
