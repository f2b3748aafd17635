#!/usr/bin/env bash
# From a fresh clone to the paper's two figures and the frontier: installs what is missing, builds,
# runs the experiments on every core, and draws them. Run it again to go on after an interruption.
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
experiments=(cost_delay robustness frontier)
for name in "${experiments[@]}"; do
    say "running jobs/$name.ini"
    mpirun build/dcsmc run "jobs/$name.ini" -o "results/$name.h5"
done
say "drawing the figures"
printf 'results/%s.h5\n' "${experiments[@]}" | xargs -n 1 -P "$CORES" python -m dcsmc >/dev/null

build/dcsmc show results/cost_delay.h5
cat <<END

The paper's two figures, with simulation over them:
  $PWD/results/cost_delay/cost_delay.png
  $PWD/results/robustness/robustness.png
The least delay at each cost, for every scheme:
  $PWD/results/frontier/frontier.png
More figures, PDFs and CSV files are beside them.
END
