"""Benchmarks the solver beside its peers, and the engine built on it, on one core.

Needs a build with -DDCSMC_TESTS=ON, in $DCSMC_BUILD or build/.
"""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # read when NumPy and libdcsmc load
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))

import numpy as np
import peers
from harness import JOBS
from libdcsmc import BUILD, Array, Solver, Status, certificate, moduli, paper_problems
from runs import choose, timed_run

REPEATS = 3


@dataclass(frozen=True)
class Case:
    """`sides` right-hand sides for each of `matrices`; slow solvers get the first `sampled`."""

    title: str
    m: int = 20
    n: int = 100
    variance: float = 1e-2
    pairs: int = 2
    matrices: int = 8
    sides: int = 500
    sampled: int = 25


PAPER = Case("20×100, 500 sides a matrix, σ² = 0.01")
SMALL = [
    PAPER,
    Case("20×100, 500 sides a matrix, σ² = 1e-4", variance=1e-4),
    Case("20×100, one side a matrix, σ² = 0.01", matrices=100, sides=1),
]
LARGE = [
    Case(f"200×1,000, 100 sides, K = {2 * k}", 200, 1000, pairs=k, matrices=1, sides=100)
    for k in (2, 20)
]


def errors(a: Array, y: Array, epsilon: Array, x: Array) -> tuple[float, float]:
    """The worst relative error of the objective, and the worst relative excess over ε."""
    exact = Solver(a.shape[0], a.shape[1], tolerance=1e-11).solve(a, y, epsilon)
    if not np.all(certificate(a, y, epsilon, exact)[0] <= 1e-10):
        raise RuntimeError("the reference optimum has no certificate")
    optimum, objective = exact.info["objective"], moduli(x, "dft").sum(axis=1)
    miss = np.abs(objective - optimum) / np.where(optimum > 0, optimum, 1)
    excess = np.linalg.norm(x @ a.T - y, axis=1) / epsilon - 1
    return float(miss.max()), float(excess.max(initial=0))


def measure(case: Case, name: str) -> tuple[float, float, float]:
    """Seconds a solve, each matrix at its best of several repeats, and the errors."""
    rng = np.random.default_rng(1)
    count, repeats = (
        (case.sides, REPEATS) if name in ("dcsmc", "plain C ADMM") else (case.sampled, REPEATS)
    )
    if name.startswith("CVXPY"):
        count, repeats = (2 if case in LARGE else 10), 1
    rows = []
    for _ in range(case.matrices):
        a, y, epsilon = paper_problems(rng, case.m, case.n, case.sides, case.variance, case.pairs)
        y, epsilon = y[:count], epsilon[:count]
        runs = [peers.SOLVERS[name](a, y, epsilon) for _ in range(repeats)]
        x, seconds = min(runs, key=lambda run: run[1])
        rows.append((seconds / len(y), *errors(a, y, epsilon, x)))
    table = np.array(rows)
    return float(table[:, 0].mean()), float(table[:, 1].max()), float(table[:, 2].max())


def compare(cases: list[Case]) -> None:
    for case in cases:
        print(f"\n{case.title:40}{'µs a solve':>12}{'× SPGL1':>10}{'objective':>11}{'past ε':>9}")
        results = {name: measure(case, name) for name in peers.SOLVERS}
        for name, (seconds, miss, excess) in results.items():
            ratio = results["SPGL1"][0] / seconds
            print(f"  {name:38}{1e6 * seconds:12.1f}{ratio:10.3g}{miss:11.0e}{excess:9.0e}")


def engine() -> None:
    """Each run of the whole program follows one of SPGL1, so both see the machine alike."""
    print(f"\n{'jobs/cost_delay.ini, one rank':40}{'µs a solve':>12}{'× SPGL1':>10}")
    for _ in range(REPEATS):
        peer = measure(PAPER, "SPGL1")[0]
        run = timed_run(JOBS / "cost_delay.ini")
        seconds = run.seconds / run.solves
        print(
            f"  {f'{run.solves:,} solves with θ ≠ 0':38}{1e6 * seconds:12.2f}{peer / seconds:10.0f}"
        )


def share_of_peak() -> None:
    probe = BUILD / "tests/bench" / f"peak_{Solver(1, 1).kernel}"
    peak, *rates = map(float, subprocess.check_output([probe]).split())
    print(f"\nFMA peak of one core: {peak:.1f} GFLOP/s")
    for size, rate in zip(("20×100", "200×1,000"), rates, strict=True):
        print(f"  ADMM iterations at {size}: {rate:.1f} GFLOP/s, {rate / peak:.0%} of it")


def a_million() -> None:
    rng, solver = np.random.default_rng(2), Solver(20, 100)
    failed = most = 0
    worst = seconds = 0.0
    for _ in range(2000):
        a, y, epsilon = paper_problems(rng, 20, 100, 500, 0.03 / 10 ** rng.uniform(-1, 8, 500))
        start = time.perf_counter()
        answers = solver.solve(a, y, epsilon)
        seconds += time.perf_counter() - start
        gap, excess = certificate(a, y, epsilon, answers)
        good = (answers.info["status"] == Status.CERTIFIED) & (gap <= 1e-6) & (excess <= 1e-13)
        failed += int(np.sum(~good))
        worst, most = max(worst, gap.max()), max(most, answers.info["iterations"].max())
    print(f"\nA million problems, SNR −10 to 80 dB: {failed} without a recomputed certificate")
    print(f"  largest gap {worst:.3g}, at most {most} iterations, {seconds:.1f} µs a solve")


def main() -> None:
    parts = {
        "small": lambda: compare(SMALL),
        "large": lambda: compare(LARGE),
        "engine": engine,
        "peak": share_of_peak,
        "million": a_million,
    }
    print(f"Kernel: {Solver(1, 1).kernel}")
    choose(__doc__, parts)


if __name__ == "__main__":
    main()
