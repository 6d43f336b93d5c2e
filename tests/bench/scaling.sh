#!/usr/bin/env bash
# Installs SimGrid and whatever else is missing, builds the program, and runs scaling.py, whose options it takes.
# BUILD_DIR sets the build folder, and PYTHON the interpreter.
[ -n "${BASH_VERSION:-}" ] || exec bash "$0" "$@"
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/../../jobs/setup.sh"

folder=${BUILD_DIR:-$root/build}
install_missing "${build_packages[@]}" libsimgrid-dev:smpirun python3-{pandas,yaml}
need_commands smpicc smpirun
build "$folder"
GUSTBID=$folder/gustbid exec "${PYTHON:-/usr/bin/python3}" "$root/tests/bench/scaling.py" "$@"
