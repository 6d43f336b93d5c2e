#!/usr/bin/env bash
# Usage: sbatch --ntasks=N jobs/scaling.sbatch STUDY.yaml [OPTION...]
# Times a study on 1, 2, 4, ... N ranks, and checks that the results are the same bits. Writes
# results/scaling-<job>/scaling.csv. FIRST_RANKS skips the slow small counts.
#SBATCH --job-name=gustbid-scaling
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

(($#)) || refuse "usage: sbatch scaling.sbatch STUDY.yaml [OPTION...]"
default_size 64
folder=results/scaling-$job
counts=()
for ((count = ${FIRST_RANKS:-1}; count > 0 && count < ranks; count *= 2)); do
    counts+=("$count")
done
counts+=("$ranks")

# Without h5dump, the launcher's start-up is timed too.
seconds_taken() {
    if command -v h5dump >/dev/null; then
        h5dump -d /run/compute_seconds "$1/results.h5" | sed -n 's/.*(0): *//p;T;q'
    else
        echo $((($(date +%s%N) - $2) / 1000000))e-3
    fi
}

# A requeued job keeps the finished counts, and starts the interrupted one afresh so that its time is whole.
progressed=false
for count in "${counts[@]}"; do
    output=$folder/ranks-$count
    [[ ! -s $output/seconds ]] || continue
    started_ns=$(date +%s%N) status=0
    launch "$count" "$@" -o "$output" --force --quiet >/dev/null || status=$?
    if ((status == STOPPED)); then
        $progressed && requeue
        say "$count ranks did not finish in time: raise --time or FIRST_RANKS, or make the study smaller"
    fi
    ((status == 0)) || exit $status
    seconds_taken "$output" "$started_ns" >"$output/seconds"
    progressed=true
done

for count in "${counts[@]}"; do
    same=yes
    cmp -s "$folder"/ranks-{"${counts[0]}","$count"}/risk_deviation.csv || same=no
    echo "$count $(<"$folder/ranks-$count/seconds") $same"
done | LC_ALL=C awk '
    NR == 1 { first_ranks = $1; first_s = $2; print "ranks,seconds,speedup,efficiency,same_bits" }
    { printf "%d,%.3f,%.3f,%.3f,%s\n", $1, $2, first_s / $2, first_s * first_ranks / ($2 * $1), $3 }' |
    tee "$folder/scaling.csv"
! grep -q ',no$' "$folder/scaling.csv"
