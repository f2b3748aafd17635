# shellcheck shell=bash
# Set-up that jobs/quickstart.sh, tests/run.sh and .ci/run share. They source it from the root of
# the repository.

# What the program and its figures need, by the names that Debian and Ubuntu use.
BASE_PACKAGES=(gcc libc6-dev make cmake pkg-config git libopenmpi-dev openmpi-bin libopenblas-dev
    liblapacke-dev libgsl-dev libhdf5-dev librandom123-dev python3 python3-venv)

CORES=$(env -u OMP_NUM_THREADS nproc) # those that this process may use

say() {
    printf '==> %s\n' "$*" >&2
}

# Names the tools that are not on the PATH, where there is no apt to bring them.
require_tools() {
    local tool missing=()
    for tool in cc make cmake mpicc mpirun python3; do
        command -v "$tool" >/dev/null || missing+=("$tool")
    done
    if ((${#missing[@]})); then
        say "missing: ${missing[*]}; install or load them, with OpenBLAS, GSL and HDF5"
        return 1
    fi
}

# install_packages [PACKAGE...]: the base packages and these, where they are missing. Where it
# cannot install, it names them and goes on, since they may be there as modules.
install_packages() {
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        say "not Debian or Ubuntu: using what is here; CMake names any library that is missing"
        require_tools
        return
    fi
    local package missing=() as_root=()
    for package in "${BASE_PACKAGES[@]}" "$@"; do
        [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null) == \
            installed* ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null || ! { sudo --non-interactive true 2>/dev/null || sudo true; }; then
            say "missing, and only root can install them: ${missing[*]}"
            require_tools
            return
        fi
        as_root=(sudo)
    fi
    say "installing ${missing[*]}"
    "${as_root[@]}" apt-get update -qq || say "the package lists could not all be updated"
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# install_python [PIP-ARGUMENT...]: the package dcsmc and these, in .venv, which goes on the PATH.
install_python() {
    [[ -x .venv/bin/pip ]] || python3 -m venv .venv
    say "setting up Python in .venv"
    .venv/bin/pip install --quiet --disable-pip-version-check --editable analysis "$@"
    export PATH=$PWD/.venv/bin:$PATH
}

# build FOLDER [CMAKE-OPTION...]
build() {
    local folder=$1
    shift
    say "building in $folder"
    cmake -S . -B "$folder" --log-level=WARNING "$@" >/dev/null
    cmake --build "$folder" --parallel "$CORES" >/dev/null
}

# unit_tests FOLDER: runs those of a build, and names each test that skipped, with its reason.
unit_tests() {
    local status=0
    ctest --test-dir "$1" --output-on-failure --parallel "$CORES" || status=$?
    grep --no-filename '^skipped: ' "$1/Testing/Temporary/LastTest.log" || true
    return "$status"
}
