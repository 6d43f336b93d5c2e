# shellcheck shell=bash
# Installing and building, for jobs/local.sh, tests/run.sh and .ci/run.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# nproc would otherwise report the OpenMP limits.
cores=$(env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc)

# Debian's names. After a colon stand commands that show a package, or a stand-in for it, to be there.
# shellcheck disable=SC2034
build_packages=(gcc:cc libc6-dev make:make:ninja cmake:cmake libopenmpi-dev:mpicc openmpi-bin:mpirun
    libhdf5-dev:h5cc:h5pcc libgsl-dev:gsl-config libglpk-dev libyaml-dev zlib1g-dev librandom123-dev
    libjansson-dev libarchive-dev libexpat1-dev libnetcdf-dev:nc-config libopenblas0 tzdata)

say() {
    echo "${0##*/}: $*" >&2
}

has() {
    command -v "$1" >/dev/null
}

is_installed() {
    local names name
    IFS=: read -ra names <<<"$1"
    for name in "${names[@]:1}"; do
        has "$name" && return
    done
    [[ $(dpkg-query --show --showformat='${db:Status-Status} ' "${names[0]}" 2>/dev/null) =~ (^| )installed ]]
}

# Asks for a password only of someone at a terminal whom sudo will accept.
can_install() {
    has apt-get || return
    ((EUID == 0)) && return
    has sudo && { sudo -n true 2>/dev/null || [[ -t 0 && " $(id -Gn) " =~ \ (sudo|admin|wheel)\  ]]; }
}

apt_get() {
    local as_root=()
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 "$@" >/dev/null
}

# Where it cannot install, it says so and goes on: a cluster's modules may provide what dpkg does not know.
install_missing() {
    local package missing=()
    has dpkg-query || return 0
    for package; do
        is_installed "$package" || missing+=("${package%%:*}")
    done
    ((${#missing[@]})) || return 0
    if can_install; then
        say "installing ${missing[*]} (this may take some minutes)"
        apt_get update || say "some package lists could not be updated"
        apt_get install --yes --no-install-recommends "${missing[@]}" && return
    fi
    say "these packages are missing, and could not be installed: ${missing[*]}"
    say "have them installed, or load modules that provide them; trying without"
}

need_commands() {
    local name missing=()
    for name; do
        has "$name" || missing+=("$name")
    done
    ((${#missing[@]} == 0)) && return
    say "cannot go on without ${missing[*]}; docs/guides/installation.md lists all that is needed"
    exit 1
}

# build FOLDER [CMAKE OPTION...]
build() {
    local folder=$1 generator=() first=
    shift
    need_commands cmake "${CC:-cc}"
    if ! mkdir -p "$folder" || [[ ! -w $folder ]]; then
        say "cannot write to $folder: set BUILD_DIR to a folder of your own"
        exit 1
    fi
    # CMake refuses the cache of a checkout that has been moved or copied.
    if ! grep -qsxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$folder/CMakeCache.txt"; then
        rm -f "$folder/CMakeCache.txt"
        has ninja && generator=(-G Ninja)
    fi
    [[ -x $folder/gustbid ]] || first=" (the first time takes a minute or two)"
    say "building in $folder$first"
    cmake -S "$root" -B "$folder" "${generator[@]}" "$@" >/dev/null
    if ! cmake --build "$folder" --parallel "$cores" >"$folder/build.log" 2>&1; then
        grep -v '^\[' "$folder/build.log" >&2
        exit 1
    fi
}
