#!/usr/bin/env bash
# Usage: tests/run.sh [--sanitize] [--install-only | PYTEST OPTION...]
# Installs what is missing, builds, and runs the unit tests and the end-to-end tests side by side. With
# --sanitize they run under ASan and UBSan, and the fuzzers get a short pass. BUILD_DIR sets the build folder,
# and PYTHON the interpreter that has pytest and the other modules.
[ -n "${BASH_VERSION:-}" ] || exec bash "$0" "$@"
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/../jobs/setup.sh"
# shellcheck source=tests/stages.sh
source "$root/tests/stages.sh"

if [[ ${1:-} == -h || ${1:-} == --help ]]; then
    sed -n '2,5s/^# //p' "$0"
    exit
fi

python=${PYTHON:-/usr/bin/python3}
modules=(pytest xdist numpy pandas scipy statsmodels h5py h5netcdf netCDF4 openpyxl xarray yaml nbclient ipykernel pip
    setuptools wheel)
packages=("${build_packages[@]}" libcmocka-dev ninja-build:ninja pkg-config:pkg-config hdf5-tools:h5dump
    time man-db:man python3-{pytest,pytest-xdist,numpy,pandas,scipy,statsmodels,h5py,h5netcdf,netcdf4,xarray,yaml}
    python3-{openpyxl,nbclient,ipykernel,pip,setuptools,wheel} librsvg2-bin:rsvg-convert)
# Ubuntu has Chromium only as a snap; the browser test is skipped without it.
if grep -qsx ID=debian /etc/os-release; then
    packages+=(chromium:chromium fonts-dejavu-core fonts-liberation)
fi

folder=${BUILD_DIR:-$root/build}
preset=tests
pytest_options=()
if [[ ${1:-} == --sanitize ]]; then
    shift
    pytest_options=(-m "not release_only")
    folder=$folder-sanitize
    packages+=(clang:clang libclang-rt-dev lld:ld.lld)
    preset=sanitize
    export CC=clang UBSAN_OPTIONS=print_stacktrace=1
fi

install_missing "${packages[@]}"
[[ ${1:-} != --install-only ]] || exit 0
pytest_options+=("$@")
need_commands "$python" mpirun
"$python" -c 'import importlib.util, sys
missing = [name for name in sys.argv[1:] if not importlib.util.find_spec(name)]
sys.exit(f"{sys.executable} lacks the modules " + " ".join(missing) if missing else 0)' "${modules[@]}"
build "$folder" --preset "$preset"

end_to_end_tests() {
    GUSTBID=$folder/gustbid OPENBLAS_NUM_THREADS=1 "$python" -m pytest "$root/tests/cli" --quiet \
        --numprocesses $((cores < 8 ? cores : 8)) --dist loadfile "${pytest_options[@]}"
}

unit_tests() {
    cd "$folder"
    ctest --parallel "$cores" --output-on-failure --no-tests=error --timeout 300
}

side_by_side end_to_end_tests unit_tests
