#!/usr/bin/env bash
# Usage: sbatch [--ntasks=N] jobs/sweep.sbatch STUDY.yaml [KEY=VALUES...] [OPTION...]
# A sweep as one job: the study's own, or that of arguments such as 'market.reserve_price=[36, 39]'.
#SBATCH --job-name=gustbid-sweep
#SBATCH --ntasks=128
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
# Slurm runs a copy of this file, so ask it where the original is.
script=$(scontrol show job "${SLURM_JOB_ID:?submit this script with sbatch}" | sed -n 's/^ *Command=//p')
# shellcheck source=jobs/slurm.sh
source "${GUSTBID_JOBS:-${script%%/sweep.sbatch*}}/slurm.sh"

(($#)) || refuse "usage: sbatch sweep.sbatch STUDY.yaml [KEY=VALUES...] [OPTION...]"
study=$1 sweep=
shift
while [[ ${1:-} == [a-z]*=* ]]; do
    sweep+="${sweep:+, }${1%%=*}: ${1#*=}"
    shift
done
run_to_the_end "$study" ${sweep:+--set "sweep={$sweep}"} "$@"
