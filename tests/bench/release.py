"""Benchmarks `dcsmc run` beside version 1.0, on the same experiments and one core.

The old program is $DCSMC_RELEASE_PROGRAM, or is built from the git history into the build folder.
"""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))

from harness import BUILD, PROGRAM, ROOT
from runs import choose, print_header, print_row, seconds_a_trial

RELEASE = "b1dc000"
REPEATS = 5
PAPER = {"decoder": "paper, calibrated", "trials": 200}
LARGE = {"N": 1000, "M": 100, "K": 20, "snr_db": 20}

# All are on the default grid, which both versions share.
EXPERIMENTS: dict[str, dict[str, object]] = {
    "paper": PAPER,
    "admm": PAPER | {"method": "admm", "trials": 100},
    "erasure_aware": {"decoder": "erasure_aware", "trials": 20},
    "link_loss": {"decoder": "paper", "link_loss": 0.2, "trials": 40},
    "large": PAPER | LARGE | {"trials": 8},
    "large_radius": PAPER | LARGE | {"R": 100, "trials": 4},
}


def release_program() -> Path:
    if "DCSMC_RELEASE_PROGRAM" in os.environ:
        return Path(os.environ["DCSMC_RELEASE_PROGRAM"])
    source = BUILD / RELEASE
    program = source / "build/dcsmc"
    if not program.exists():
        source.mkdir(exist_ok=True)
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE])
        subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
        subprocess.run(["cmake", "-S", source, "-B", program.parent], check=True)
        subprocess.run(["cmake", "--build", program.parent, "--parallel", "2"], check=True)
    return program


def compare(name: str) -> None:
    keys = EXPERIMENTS[name]
    old_keys = {key: value for key, value in keys.items() if key != "method"}
    old, new = seconds_a_trial([(release_program(), old_keys), (PROGRAM, keys)], REPEATS)
    print_row(name, f"{1e3 * old:.3g}", f"{1e3 * new:.3g}", f"{old / new:.2f}")


if __name__ == "__main__":
    print_header("Experiment", "Version 1.0, ms a trial", "Now, ms a trial", "Ratio")
    choose(__doc__, {name: partial(compare, name) for name in EXPERIMENTS})
