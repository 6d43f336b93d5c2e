#!/usr/bin/env bash
# Usage: sbatch --ntasks=N jobs/study.sbatch STUDY.yaml [OPTION...]
# One study, for `gustbid run`, `backtest` or `train`. The options go to that command.
#SBATCH --job-name=gustbid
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

(($#)) || refuse "usage: sbatch study.sbatch STUDY.yaml [OPTION...]"
default_size 16
run_to_the_end "$@"
