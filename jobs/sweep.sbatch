#!/usr/bin/env bash
# Usage: sbatch --ntasks=N jobs/sweep.sbatch STUDY.yaml [KEY=VALUES...] [OPTION...]
# A sweep as one job: the study's own, or that of arguments such as 'market.reserve_price=[36, 39]'.
#SBATCH --job-name=gustbid-sweep
#SBATCH --time=04:00:00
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

(($#)) || refuse "usage: sbatch sweep.sbatch STUDY.yaml [KEY=VALUES...] [OPTION...]"
study=$1 sweep=
shift
while [[ ${1:-} == [a-z]*=* ]]; do
    sweep+="${sweep:+, }${1%%=*}: ${1#*=}"
    shift
done
default_size 128
run_to_the_end "$study" ${sweep:+--set "sweep={$sweep}"} "$@"
