"""The solvers that solver.py compares, behind one signature.

Each takes A and rows of y and ε, and returns the signals and the seconds that it took. Only dcsmc
pays for the way into the basis and back, and CVXPY does not pay for compiling.
"""

import ctypes
import logging
import time
import warnings
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import cvxpy
import numpy as np
from libdcsmc import BUILD, Array, Solver
from spgl1 import spgl1  # type: ignore[import-untyped]

Timed = tuple[Array, float]

logging.getLogger("spgl1").setLevel(logging.ERROR)
workspace = cache(Solver)


def dcsmc(a: Array, y: Array, epsilon: Array) -> Timed:
    solver = workspace(*a.shape)
    start = time.perf_counter()
    x = solver.solve(a, y, epsilon).x
    return x, time.perf_counter() - start


def python_spgl1(a: Array, y: Array, epsilon: Array) -> Timed:
    psi = np.fft.ifft(a, norm="ortho")
    start = time.perf_counter()
    theta = [
        spgl1(psi, b, sigma=sigma, opt_tol=1e-6, iscomplex=True)[0]
        for b, sigma in zip(y.astype(complex), epsilon, strict=True)
    ]
    seconds = time.perf_counter() - start
    return np.fft.ifft(theta, norm="ortho").real, seconds


def real_form(a: Array) -> tuple[Array, Array]:
    """Ψ and B with x = Bθ, where the 1-norm is the sum of the norms of θ's consecutive pairs."""
    n = a.shape[1]
    angles = 2 * np.pi / n * np.outer(np.arange(n), np.arange(n // 2 + 1))
    basis = np.stack([np.cos(angles), np.sin(angles)], axis=-1).reshape(n, -1) / np.sqrt(n)
    return a @ basis, basis


def plain_admm(a: Array, y: Array, epsilon: Array) -> Timed:
    solve = ctypes.CDLL(str(BUILD / "tests/bench/libplain_admm.so")).plain_admm
    psi, basis = real_form(a)
    theta = np.empty((len(y), psi.shape[1]))
    pointers = [ctypes.c_void_p(array.ctypes.data) for array in (psi, y, epsilon, theta)]
    start = time.perf_counter()
    if solve(*psi.shape, len(y), *pointers):
        raise RuntimeError("the plain ADMM could not factor its matrix")
    seconds = time.perf_counter() - start
    return theta @ basis.T, seconds


def conic(solver: str, a: Array, y: Array, epsilon: Array) -> Timed:
    cp: Any = cvxpy
    psi, basis = real_form(a)
    theta, b, radius = cp.Variable(psi.shape[1]), cp.Parameter(len(a)), cp.Parameter(nonneg=True)
    objective = cp.sum(cp.norm(cp.reshape(theta, (2, -1), order="F"), axis=0))
    problem = cp.Problem(cp.Minimize(objective), [cp.norm(psi @ theta - b) <= radius])
    b.value, radius.value = y[0], epsilon[0]
    problem.get_problem_data(solver)
    found = []
    start = time.perf_counter()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # "may be inaccurate": the table shows by how much
        for b.value, radius.value in zip(y, epsilon, strict=True):
            problem.solve(solver)
            found.append(theta.value)
    seconds = time.perf_counter() - start
    return np.array(found) @ basis.T, seconds


SOLVERS: dict[str, Callable[[Array, Array, Array], Timed]] = {
    "SPGL1": python_spgl1,
    "CVXPY, Clarabel": partial(conic, "CLARABEL"),
    "CVXPY, ECOS": partial(conic, "ECOS"),
    "plain C ADMM": plain_admm,
    "dcsmc": dcsmc,
}
