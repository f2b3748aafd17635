"""Benchmarks `dcsmc run`: its growth with size, and what ranks and checkpoints cost.

Needs two idle cores, and the program in $DCSMC_BUILD or build/.
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean, median, stdev

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))

from harness import PROGRAM, command, environment
from runs import choose, print_header, print_row, seconds_a_trial, timed_run

CORES = sorted(os.sched_getaffinity(0))[:2]
REPEATS = 3
FEW_CELLS = {"p": "0, 0.2", "L": "5, 20", "I": "0:50:450", "snr_db": 4.77}

SIZES: dict[str, dict[str, object]] = {
    "the paper's experiment": {},
    "10 times the trials": {"trials": 10_000},
    "10 times the cells": {"I": "0:459", "trials": 300},
    "N = 100, M = 20": FEW_CELLS,
    "N = 1,000, M = 200": FEW_CELLS | {"N": 1000, "M": 200, "R": 100, "trials": 200},
    "N = 10,000, M = 500": FEW_CELLS | {"N": 10_000, "M": 500, "R": 1000, "trials": 30},
    "random, N = 2,000": FEW_CELLS | {"topology": "random", "N": 2000, "R": 2.5, "trials": 200},
}

ONE_CELL = {"scheme": "consensus", "p": 0.2, "L": 5, "I": 5, "snr_db": 4.77}
TENFOLD: dict[str, dict[str, object]] = {
    "N = 100": {},
    "10 times N and R": {"N": 1000, "R": 100},
    "10 times M too": {"N": 1000, "R": 100, "M": 200},
}


def growth() -> None:
    """A run of one trial gives the fixed part: the start, the spectrum and the file."""
    print(f"\n{'One rank':32}{'trials':>8}{'fixed s':>9}{'ms a trial':>12}{'MB':>6}{'file MB':>9}")
    for title, keys in SIZES.items():
        one, run = timed_run(**keys | {"trials": 1}), timed_run(**keys)
        each = (run.seconds - one.seconds) / (run.trials - 1)
        print(
            f"  {title:30}{run.trials:8}{one.seconds - each:9.1f}{1e3 * each:12.1f}"
            f"{run.rank_bytes[0] / 1e6:6.0f}{run.file_bytes / 1e6:9.1f}"
        )


def tenfold(titles: dict[str, dict[str, object]], sizes: dict[str, dict[str, object]]) -> None:
    """Each experiment at each size, with trials for about half a second of work."""
    for title, keys in titles.items():
        cells = []
        for size in sizes.values():
            sized = ONE_CELL | keys | size
            rough = seconds_a_trial([(PROGRAM, sized | {"trials": 6})], 1)[0]
            trials = max(6, round(0.5 / max(rough, 2e-4)))
            cells.append(1e3 * seconds_a_trial([(PROGRAM, sized | {"trials": trials})], REPEATS)[0])
        print_row(
            title, f"{cells[0]:.2g}", *(f"{ms:.3g} ({ms / cells[0]:.0f}×)" for ms in cells[1:])
        )


def schemes() -> None:
    print_header("Scheme", *(f"{size}, ms" for size in TENFOLD))
    rows: dict[str, dict[str, object]] = {
        f"`{scheme}`": {"scheme": scheme}
        for scheme in ("clustering", "consensus", "direct", "tree")
    }
    rows |= {f"`consensus`, `{way}`": {"averaging": way} for way in ("chebyshev", "ratio")}
    tenfold({title: keys | {"decoder": "joint"} for title, keys in rows.items()}, TENFOLD)


def decoders() -> None:
    print_header("Decoder", *(f"{size}, ms" for size in TENFOLD))
    names = ("calibrated", "erasure_aware", "joint", "omp", "lmmse", "bayes", "genie")
    tenfold({f"`{name}`": {"decoder": name} for name in names}, TENFOLD)


def rate_for_20_seconds(ranks: int | None, cores: list[int]) -> float:
    return timed_run("--time-limit", "20s", ranks=ranks, cores=cores, trials="1e9").rate


def together_over_apart() -> tuple[float, list[float]]:
    """The rate of two ranks, and those of two separate programs side by side on the same cores."""
    with ThreadPoolExecutor(2) as pool:
        apart = list(pool.map(lambda core: rate_for_20_seconds(None, [core]), CORES))
    return rate_for_20_seconds(2, CORES), apart


def print_mean(ratios: list[float], form: str) -> None:
    """A machine's speed can drift by more than the loss in question, so one ratio says little."""
    error = stdev(ratios) / len(ratios) ** 0.5
    print(f"  mean {mean(ratios):{form}}, standard error {error:{form}}")


def two_ranks() -> None:
    print("\nTwo ranks on the paper's experiment, start-up included")
    gains, shares = [], []
    for core in 9 * CORES:
        one = rate_for_20_seconds(1, [core])
        two, apart = together_over_apart()
        gains.append(two / one)
        shares.append(two / sum(apart))
        print(f"  {gains[-1]:.2f} times one rank; {shares[-1]:.1%} of two separate programs")
    print_mean(gains, ".2f")
    print_mean(shares, ".1%")


def slow_rank() -> None:
    print("\nTwo ranks, one of which shares its core with a busy loop")
    shares = []
    for core in 5 * CORES:
        with subprocess.Popen(
            ["taskset", "-c", str(core), "sh", "-c", "while :; do :; done"]
        ) as hog:
            try:
                two, apart = together_over_apart()
            finally:
                hog.terminate()
        shares.append(two / sum(apart))
        print(f"  alone {apart[0]:.0f} and {apart[1]:.0f} trials/s; {shares[-1]:.1%} of the sum")
    print_mean(shares, ".1%")


def checkpoints() -> None:
    """The cost of one is too small to see at the default interval, so many are made."""
    costs = []
    for _ in range(REPEATS):
        few, many = (timed_run(ranks=2, trials=3000, checkpoint_seconds=s) for s in (1e9, 0))
        costs.append((many.seconds - few.seconds) / (many.checkpoints - few.checkpoints))
    print(f"\nOne reduction and checkpoint of the paper's experiment: {median(costs):.3f} s,")
    print(f"  which is {median(costs) / 60:.2%} of the default interval")


def stopping() -> None:
    waits = []
    for _ in range(5):
        with tempfile.TemporaryDirectory() as folder:
            line = command("run", "-o", f"{folder}/out.h5", "--quiet", ranks=2, trials="1e9")
            with subprocess.Popen(line, env=environment(), stderr=subprocess.DEVNULL) as job:
                time.sleep(3)
                start = time.perf_counter()
                job.send_signal(signal.SIGUSR1)
                if job.wait() != 75:
                    raise RuntimeError("the job did not stop cleanly")
                waits.append(time.perf_counter() - start)
    print(f"\nFrom USR1 to the exit of mpirun: {min(waits):.2f} to {max(waits):.2f} s")


def memory() -> None:
    print("\nPeak resident MB on the paper's experiment")
    for ranks, trials in ((2, 1000), (2, 10_000), (8, 1000), (32, 1000)):
        first, *others = (size / 1e6 for size in timed_run(ranks=ranks, trials=trials).rank_bytes)
        print(f"  {ranks} ranks, {trials} trials: rank 0 {first:.0f}, others {max(others):.0f}")


if __name__ == "__main__":
    parts = (growth, schemes, decoders, two_ranks, slow_rank, checkpoints, stopping, memory)
    choose(__doc__, {part.__name__: part for part in parts})
