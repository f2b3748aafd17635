#!/usr/bin/env bash
# Installs what is missing, builds, and runs the unit tests and the system tests.
#
#     tests/run.sh [--all] [PYTEST-ARGUMENT...]
#
# --all adds the tests that are marked slow.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
# shellcheck source=jobs/setup.sh
source jobs/setup.sh

packages=(libcmocka-dev locales time)
selection=(-m "not slow")
if [[ ${1:-} == --all ]]; then
    shift
    selection=()
    packages+=(dpkg-dev file)
    if ((EUID == 0)); then # only root can start the throwaway SLURM cluster
        packages+=(slurmctld slurmd slurm-client iproute2)
    fi
fi
install_packages "${packages[@]}"
install_python --requirement tests/requirements.txt
build build -DDCSMC_TESTS=ON

status=0
unit_tests build || status=$?
# One worker more than cores, since many tests wait for a launcher or a scheduler.
OPENBLAS_NUM_THREADS=1 pytest -c tests/pytest.ini tests/system --numprocesses $((CORES + 1)) \
    --dist worksteal ${selection[@]+"${selection[@]}"} "$@" || status=$?
exit "$status"
