#!/usr/bin/env bash
# Usage: jobs/local.sh [STUDY.yaml] [OPTION...]
# Installs what is missing, builds, and runs a study on all cores. The options go to `gustbid run`.
# Without a study it runs configs/base.yaml into results/base, replacing what is there.
# RANKS sets the number of ranks, and BUILD_DIR the build folder.
[ -n "${BASH_VERSION:-}" ] || exec bash "$0" "$@"
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/setup.sh"

if [[ ${1:-} == -h || ${1:-} == --help ]]; then
    sed -n '2,5s/^# //p' "$0"
    exit
fi
if [[ ${1:--} == -* ]]; then
    [[ " $* " =~ \ (-o|--output) ]] || set -- -o "$root/results/base" --force "$@"
    set -- "$root/configs/base.yaml" "$@"
fi

folder=${BUILD_DIR:-$root/build}
install_missing "${build_packages[@]}"
build "$folder"

ranks=${RANKS:-$cores}
if ((ranks > 1)) && ! has mpirun; then
    say "mpirun is missing, so this runs on one core"
    ranks=1
fi
((ranks > 1)) || exec "$folder/gustbid" run "$@"

# Open MPI refuses root, and more ranks than physical cores, unless told otherwise.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
exec mpirun -n "$ranks" "$folder/gustbid" run "$@"
