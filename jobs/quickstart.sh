#!/usr/bin/env bash
# From a fresh clone to the paper's two figures: installs what is missing, builds, runs both
# experiments on every core, and draws them. Run it again to go on after an interruption.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
# shellcheck source=jobs/setup.sh
source jobs/setup.sh

# shellcheck disable=SC2119
install_packages
# shellcheck disable=SC2119
install_python
build build

if ((EUID == 0)); then # as in a container
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
fi
mkdir -p results
for name in cost_delay robustness; do
    say "running jobs/$name.ini"
    mpirun build/dcsmc run "jobs/$name.ini" -o "results/$name.h5"
    python -m dcsmc "results/$name.h5" -o "results/$name" >/dev/null
done

build/dcsmc show results/cost_delay.h5
cat <<END

The paper's two figures, with simulation over them:
  $PWD/results/cost_delay/cost_delay.png
  $PWD/results/robustness/robustness.png
More figures, PDFs and CSV files are beside them.
END
