#!/usr/bin/env bash
# Installs what is missing, builds, and runs the unit tests and the system tests.
# Arguments go to pytest: `tests/run.sh -m "not slow"` leaves out the long tests.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
# shellcheck source=jobs/setup.sh
source jobs/setup.sh

packages=(libcmocka-dev dpkg-dev file time)
if ((EUID == 0)); then # only root can start the throwaway SLURM cluster
    packages+=(slurmctld slurmd slurm-client iproute2)
fi
install_packages "${packages[@]}"
install_python --requirement tests/requirements.txt
build build -DDCSMC_TESTS=ON

ctest --test-dir build --output-on-failure --parallel "$(getconf _NPROCESSORS_ONLN)"
pytest -c tests/pytest.ini tests/system "$@"
