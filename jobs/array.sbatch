#!/usr/bin/env bash
# Usage: sbatch --array=1-N --ntasks=N jobs/array.sbatch STUDY.yaml... [OPTION...]
# Task i runs the i-th study, into results/<study name>. The options go to every task.
#SBATCH --job-name=gustbid-array
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
# Slurm runs a copy of this file, so ask it where the original is.
script=$(scontrol show job "${SLURM_JOB_ID:?submit this script with sbatch}" | sed -n 's/^ *Command=//p')
while [[ ! -f $script && $script == *' '* ]]; do script=${script% *}; done # arguments may follow it
[[ -f ${script%/*}/slurm.sh ]] || script=${SLURM_SUBMIT_DIR:-.}/jobs/
shared=${GUSTBID_JOBS:-${script%/*}}/slurm.sh
[[ -f $shared ]] || { echo "gustbid job: no $shared: set GUSTBID_JOBS to gustbid's jobs folder" >&2; exit 2; }
# shellcheck source=jobs/slurm.sh
source "$shared"

studies=()
while [[ ${1:--} != -* ]]; do
    studies+=("$1")
    shift
done
task=${SLURM_ARRAY_TASK_ID:-0}
if ((task < 1 || task > ${#studies[@]})); then
    refuse "name the studies, and submit them with --array=1-${#studies[@]}"
fi
[[ ! " $* " =~ \ (-o|--output) ]] || refuse "leave out -o: every task would write to that one folder"
default_size 16
run_to_the_end "${studies[task - 1]}" "$@"
