"""Benchmarks the solver beside its peers, on one core.

Needs a build with -DDCSMC_TESTS=ON, in $DCSMC_BUILD or build/.
"""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # read when NumPy and libdcsmc load
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))

import numpy as np
import peers
from libdcsmc import (
    BASES,
    BUILD,
    METHODS,
    Array,
    Solver,
    Status,
    certificate,
    moduli,
    paper_problems,
)
from peers import Batch, Peer
from runs import choose, print_header, print_row

POWER = 0.03  # of the signal, at one node


@dataclass(frozen=True)
class Case:
    """`sides` right-hand sides for each of `matrices`, from signals of K coefficients."""

    m: int
    n: int
    k: int
    sides: int
    snr: float
    matrices: int

    def cells(self) -> list[object]:
        return [f"{self.m}×{self.n:,}", self.k, self.sides, f"{self.snr:g}"]

    def draw(self, basis: str) -> list[Batch]:
        rng = np.random.default_rng(1)
        return [self.draw_batch(rng, basis) for _ in range(self.matrices)]

    def draw_batch(self, rng: np.random.Generator, basis: str) -> Batch:
        variance, shape = POWER / self.snr, (self.sides, self.n)
        a, y, epsilon = paper_problems(rng, self.m, self.n, self.sides, variance, self.k // 2)
        if basis == "identity":
            x = rng.normal(size=shape) * (np.argsort(rng.random(shape)) < self.k)
            x *= np.sqrt(POWER * self.n) / np.linalg.norm(x, axis=1, keepdims=True)
            y = (x + np.sqrt(variance) * rng.normal(size=shape)) @ a.T
        return Batch(a, y, epsilon, basis)


CASE_TITLES = ["M×N", "K", "Sides a matrix", "SNR"]
REAL = [
    Case(20, 100, 4, 500, 3, 4),
    Case(20, 100, 4, 500, 300, 4),
    Case(20, 100, 4, 1, 3, 100),
    Case(40, 100, 8, 10, 30, 20),
    Case(80, 100, 4, 1, 3, 50),
    Case(50, 250, 10, 200, 100, 2),
    Case(50, 250, 10, 1, 100, 30),
    Case(100, 500, 4, 200, 3, 2),
    Case(100, 500, 20, 20, 100, 3),
    Case(200, 1000, 4, 100, 3, 1),
    Case(200, 1000, 40, 100, 100, 1),
    Case(200, 1000, 40, 1, 100, 5),
]
PAIRS = [
    Case(20, 100, 4, 500, 3, 4),
    Case(20, 100, 4, 500, 300, 4),
    Case(20, 100, 4, 1, 3, 40),
    Case(200, 1000, 4, 100, 3, 1),
    Case(200, 1000, 40, 100, 3, 1),
]


def worst_error(batches: list[Batch], signals: list[Array]) -> float:
    """The largest relative error of an objective, or excess of a residual over ε."""
    errors = []
    for b, x in zip(batches, signals, strict=True):
        exact = peers.workspace(*b.a.shape, b.basis, 1e-11).solve(b.a, b.y, b.epsilon)
        if not np.all(certificate(b.a, b.y, b.epsilon, exact, b.basis)[0] <= 1e-10):
            raise RuntimeError("the reference optimum has no certificate")
        optimum = exact.info["objective"]
        miss = np.abs(moduli(x, b.basis).sum(axis=1) - optimum)
        errors.append(miss / np.where(optimum > 0, optimum, 1))
        errors.append(np.linalg.norm(x @ b.a.T - b.y, axis=1) / b.epsilon - 1)
    return float(np.max(errors))


def race(batches: list[Batch], solvers: list[Peer], repeats: int) -> tuple[Array, list[float]]:
    """Each one's least µs a solve, and its error. They take turns, so slow spells meet all."""
    least = np.full(len(solvers), np.inf)
    for _ in range(repeats):
        runs = [solver(batches) for solver in solvers]
        least = np.minimum(least, [seconds for _, seconds in runs])
    count = sum(len(batch.y) for batch in batches)
    return 1e6 * least / count, [worst_error(batches, signals) for signals, _ in runs]


def figure(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.10g}"


def real() -> None:
    """The time of a 1×1 problem is taken for that of the call from Python, and is subtracted."""
    solvers: list[Peer] = [peers.dcsmc, peers.spams_lasso]
    trivial = 100 * [Batch(np.ones((1, 1)), np.ones((1, 1)), np.full(1, 2.0), "identity")]
    print_header(*CASE_TITLES, "dcsmc, µs", "SPAMS, µs", "Ratio")
    overhead = race(trivial, solvers, 50)[0]
    ratios, errors = [], []
    for case in REAL:
        times, error = race(case.draw("identity"), solvers, 15)
        ours, theirs = times - overhead / case.sides
        ratios.append(theirs / ours)
        errors.append(error)
        print_row(*case.cells(), figure(ours), figure(theirs), f"{ratios[-1]:.1f}")
    print(f"\nGeometric mean of the ratios: {geometric_mean(ratios):.2f}")
    print("Subtracted from each call: {:.1f} and {:.1f} µs".format(*overhead))
    print("Worst errors: {:.0e} and {:.0e}".format(*np.max(errors, axis=0)))


def pairs() -> None:
    """Slow solvers get the first few sides of a matrix."""
    print_header(
        *CASE_TITLES, "auto", "admm", "adelie", "Plain C ADMM", "SPGL1", "Clarabel", "ECOS"
    )
    worst = []
    for case in PAIRS:
        batches = case.draw("dft")
        small = case.n <= 100
        some = [batch.first(25) for batch in batches]
        few = [batch.first(5 if small else 1) for batch in batches[:8]]
        races = [
            race(batches, [peers.dcsmc, peers.dcsmc_admm], 7),
            race(some, [peers.adelie], 1),
            race(some, [peers.plain_admm, peers.python_spgl1], 2),
            race(few, [peers.clarabel, peers.ecos], 1),
        ]
        print_row(*case.cells(), *(figure(t) for times, _ in races for t in times))
        worst.append([error for _, errors in races for error in errors])
    print_row("Worst error", "", "", "", *(f"{error:.0e}" for error in np.max(worst, axis=0)))


def peak() -> None:
    probe = BUILD / "tests/bench" / f"peak_{Solver(1, 1).kernel}"
    most, *rates = map(float, subprocess.check_output([probe]).split())
    print(f"\nFMA peak of one core: {most:.1f} GFLOP/s")
    for size, rate in zip(("20×100", "200×1,000"), rates, strict=True):
        print(f"  ADMM iterations at {size}: {rate:.1f} GFLOP/s, {rate / most:.0%} of it")


def million_row(method: str, basis: str) -> list[object]:
    rng, solver = np.random.default_rng(2), Solver(20, 100, basis, method=method)
    failed, gaps, steps, seconds = 0, [], [], 0.0
    for _ in range(2000):
        a, y, epsilon = paper_problems(rng, 20, 100, 500, POWER / 10 ** rng.uniform(-1, 8, 500))
        start = time.process_time()
        answers = solver.solve(a, y, epsilon)
        seconds += time.process_time() - start
        gap, excess = certificate(a, y, epsilon, answers, basis)
        good = (answers.info["status"] == Status.CERTIFIED) & (gap <= 1e-6) & (excess <= 1e-13)
        failed += int(np.sum(~good))
        gaps.append(gap.max())
        steps.append(answers.info["iterations"].max())
    return [method, basis, failed, f"{np.max(gaps):.3g}", f"{max(steps):,}", figure(seconds)]


def million() -> None:
    """A million 20×100 problems a row, from −10 to 80 dB. NumPy recomputes each certificate."""
    print_header("Method", "Basis", "Uncertified", "Largest gap", "Most iterations", "µs a solve")
    for method in METHODS:
        for basis in BASES[:2]:
            print_row(*million_row(method, basis))


if __name__ == "__main__":
    print(f"Kernel: {Solver(1, 1).kernel}")
    choose(__doc__, {part.__name__: part for part in (real, pairs, peak, million)})
