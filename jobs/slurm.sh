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

# most_tasks LIMIT [OPTION...]: the most tasks, from this job's own up to the limit, with which Slurm says that a job
# like it could start. Only Slurm knows which nodes are down, and what the partition and the account allow.
most_tasks() {
    local record pair value options=("${@:2}") fits=$ranks too_many=$(($1 + 1)) tried=$1
    record=$(scontrol show job "$job")
    for pair in Partition:partition Account:account QOS:qos Reservation:reservation TimeLimit:time \
        Features:constraint ReqNodeList:nodelist ExcNodeList:exclude CPUs/Task:cpus-per-task \
        MinMemoryCPU:mem-per-cpu MinMemoryNode:mem; do
        [[ $record =~ \ ${pair%:*}=([^[:space:]]+) ]] && value=${BASH_REMATCH[1]} || value=0
        [[ $value == 0 || $value == '(null)' ]] || options+=("--${pair#*:}=$value")
    done
    # sbatch finds a --hint in the environment.
    [[ -n ${SLURM_HINT:-} ]] || options+=(${SLURM_THREADS_PER_CORE:+"--threads-per-core=$SLURM_THREADS_PER_CORE"})
    while ((tried > fits)); do
        if sbatch --test-only "${options[@]}" "--ntasks=$tried" --wrap=true &>/dev/null; then
            fits=$tried
        else
            too_many=$tried
        fi
        tried=$(((fits + too_many) / 2))
    done
    echo "$fits"
}

# default_size TASKS: a job that was given no number of tasks goes back into the queue with this one, or with the
# most that can start. Only a waiting job can grow.
default_size() {
    [[ -z ${SLURM_NTASKS:-}${SLURM_NTASKS_PER_NODE:-} ]] && ((ranks < $1)) || return 0
    local nodes=${SLURM_JOB_NUM_NODES:-1} tasks=$ranks on_more_nodes=$ranks
    if ((${SLURM_RESTART_COUNT:-0} == 0)); then
        tasks=$(most_tasks "$1" "--nodes=$nodes")
        ((nodes > 1 || tasks == $1)) || on_more_nodes=$(most_tasks "$1")
    fi
    if ((tasks > ranks || on_more_nodes > ranks)); then
        # Slurm ends a requeued job's processes, and the next commands must outlive that.
        trap '' TERM
        if scontrol requeue "$job"; then
            # A running job shows no trace of --nodes=1, but with it Slurm refuses a second node.
            if ((on_more_nodes > tasks)) && scontrol update "JobId=$job" NumNodes=2 2>/dev/null; then
                tasks=$on_more_nodes
            fi
            scontrol update "JobId=$job" "NumTasks=$tasks" "NumCPUs=$((tasks * ${SLURM_CPUS_PER_TASK:-1}))" || true
            say "no --ntasks was given: queueing again for $tasks tasks; sbatch --ntasks=N spares this wait"
            exit $STOPPED
        fi
        trap 'warned=true' TERM
    fi
    say "this job has $ranks of the usual $1 tasks: give sbatch --ntasks, or --nodes and --ntasks-per-node"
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
