"""The solvers that solver.py compares, behind one signature.

Each takes a list of problems, and returns their signals and the processor time that it took.
Only dcsmc pays for the way into the basis and back, and CVXPY does not pay for compiling.
"""

import ctypes
import logging
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import cvxpy
import numpy as np
import spams  # type: ignore[import-untyped]
from libdcsmc import BUILD, INFO, Array, Error, Solver, library
from spgl1 import spgl1  # type: ignore[import-untyped]


@dataclass(frozen=True)
class Batch:
    """One matrix, with a row of `y` and an entry of `epsilon` for each problem."""

    a: Array
    y: Array
    epsilon: Array
    basis: str

    def first(self, count: int) -> "Batch":
        return Batch(self.a, self.y[:count], self.epsilon[:count], self.basis)


Timed = tuple[list[Array], float]
Peer = Callable[[list[Batch]], Timed]

logging.getLogger("spgl1").setLevel(logging.ERROR)
workspace = cache(Solver)


def pointers(*arrays: np.ndarray) -> list[ctypes.c_void_p]:
    return [ctypes.c_void_p(array.ctypes.data) for array in arrays]


def dcsmc(batches: list[Batch], method: str = "auto") -> Timed:
    """dcs_bpdn_factor and dcs_bpdn_solve, on a workspace that exists."""
    (m, n), count = batches[0].a.shape, len(batches[0].y)
    handle = workspace(m, n, batches[0].basis, method=method).handle
    signals, info = [np.full((count, n), np.nan) for _ in batches], np.ones(count, INFO)
    calls = [pointers(b.a, b.y, b.epsilon, x, info) for b, x in zip(batches, signals, strict=True)]
    factor, solve = library().dcs_bpdn_factor, library().dcs_bpdn_solve
    size, error = ctypes.c_size_t(count), ctypes.byref(Error())
    start = time.thread_time()
    failed = [factor(handle, a, error) or solve(handle, size, *rest, error) for a, *rest in calls]
    seconds = time.thread_time() - start
    if any(failed) or info["status"].any():
        raise RuntimeError("dcsmc has not certified its answers")
    return signals, seconds


def spams_lasso(batches: list[Batch]) -> Timed:
    """In the identity basis. SPAMS has one ε for a batch, so each y is divided by its own."""
    calls = [(np.asfortranarray(b.y.T / b.epsilon), np.asfortranarray(b.a)) for b in batches]
    start = time.thread_time()
    found = [spams.lasso(y, D=a, mode=1, lambda1=1.0, numThreads=1) for y, a in calls]
    seconds = time.thread_time() - start
    return [(x.toarray() * b.epsilon).T for x, b in zip(found, batches, strict=True)], seconds


def python_spgl1(batches: list[Batch]) -> Timed:
    dictionaries = [np.fft.ifft(batch.a, norm="ortho") for batch in batches]
    start = time.thread_time()
    theta = [
        [
            spgl1(psi, y, sigma=sigma, opt_tol=1e-6, iscomplex=True)[0]
            for y, sigma in zip(batch.y.astype(complex), batch.epsilon, strict=True)
        ]
        for psi, batch in zip(dictionaries, batches, strict=True)
    ]
    seconds = time.thread_time() - start
    return list(np.fft.ifft(theta, norm="ortho").real), seconds


@cache
def real_dft(n: int) -> Array:
    """B with x = Bθ, where the 1-norm is the sum of the norms of θ's consecutive pairs."""
    angles = 2 * np.pi / n * np.outer(np.arange(n), np.arange(n // 2 + 1))
    pairs = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    return np.asarray(pairs.reshape(n, -1) / np.sqrt(n))


def plain_admm(batches: list[Batch]) -> Timed:
    solve = ctypes.CDLL(str(BUILD / "tests/bench/libplain_admm.so")).plain_admm
    basis = real_dft(batches[0].a.shape[1])
    signals, seconds = [], 0.0
    for batch in batches:
        psi, theta = batch.a @ basis, np.empty((len(batch.y), basis.shape[1]))
        arguments = pointers(psi, batch.y, batch.epsilon, theta)
        start = time.thread_time()
        if solve(*psi.shape, len(theta), *arguments):
            raise RuntimeError("the plain ADMM could not factor its matrix")
        seconds += time.thread_time() - start
        signals.append(theta @ basis.T)
    return signals, seconds


@cache
def adelie_python() -> Path:
    """$DCSMC_ADELIE_PYTHON, or an environment that is made in the build folder."""
    if "DCSMC_ADELIE_PYTHON" in os.environ:
        return Path(os.environ["DCSMC_ADELIE_PYTHON"])
    python = BUILD / "adelie/bin/python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", BUILD / "adelie"], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", "adelie"], check=True)
    return python


def penalties(batch: Batch) -> Array:
    """The ℓ at which ½‖Ψθ − y‖² + ℓ‖θ‖₁ has the same minimiser. The dual point is r/ℓ."""
    solver = workspace(*batch.a.shape, batch.basis, 1e-11)
    lengths = np.linalg.norm(solver.solve(batch.a, batch.y, batch.epsilon).dual, axis=1)
    for_zero = np.linalg.norm(batch.a) * np.linalg.norm(batch.y, axis=1)
    return np.asarray(np.divide(batch.epsilon, lengths, out=for_zero, where=lengths > 0))


def adelie(batches: list[Batch]) -> Timed:
    """It is handed the penalty that stands for ε, which is the greater part of the problem."""
    basis = real_dft(batches[0].a.shape[1])
    with tempfile.TemporaryDirectory() as folder:
        problems, answers = Path(folder, "problems.npz"), Path(folder, "answers.npz")
        np.savez(
            problems,
            psi=[batch.a @ basis for batch in batches],
            y=[batch.y for batch in batches],
            penalty=[penalties(batch) for batch in batches],
        )
        script = Path(__file__).with_name("adelie_peer.py")
        subprocess.run([adelie_python(), script, problems, answers], check=True)
        with np.load(answers) as found:
            return np.split(found["theta"] @ basis.T, len(batches)), float(found["seconds"])


def conic(solver: str, batches: list[Batch]) -> Timed:
    cp: Any = cvxpy
    basis = real_dft(batches[0].a.shape[1])
    signals, seconds = [], 0.0
    for batch in batches:
        theta = cp.Variable(basis.shape[1])
        y, radius = cp.Parameter(len(batch.a)), cp.Parameter(nonneg=True)
        objective = cp.sum(cp.norm(cp.reshape(theta, (2, -1), order="F"), axis=0))
        fits = cp.norm(batch.a @ basis @ theta - y) <= radius
        problem = cp.Problem(cp.Minimize(objective), [fits])
        y.value, radius.value = batch.y[0], batch.epsilon[0]
        problem.get_problem_data(solver)
        found = []
        start = time.thread_time()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # "may be inaccurate": the table shows by how much
            for y.value, radius.value in zip(batch.y, batch.epsilon, strict=True):
                problem.solve(solver)
                found.append(theta.value)
        seconds += time.thread_time() - start
        signals.append(np.array(found) @ basis.T)
    return signals, seconds


dcsmc_admm = partial(dcsmc, method="admm")
clarabel = partial(conic, "CLARABEL")
ecos = partial(conic, "ECOS")
