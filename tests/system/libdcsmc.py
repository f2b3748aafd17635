"""The solver's shared library through ctypes, and its certificate recomputed in NumPy."""

import ctypes
import os
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

BUILD = Path(os.environ.get("DCSMC_BUILD", Path(__file__).resolve().parents[2] / "build"))
BASES = ("dft", "dct", "identity")
METHODS = ("auto", "admm")
INFO = np.dtype([("objective", "f8"), ("gap", "f8"), ("iterations", "i4"), ("status", "i4")])


class Status(IntEnum):
    CERTIFIED = 0
    UNCONVERGED = 1
    INFEASIBLE = 2
    INVALID = 3


class Error(ctypes.Structure):
    _fields_ = (("code", ctypes.c_int), ("message", ctypes.c_char * 1024))


@dataclass
class Answers:
    x: Array
    dual: Array
    info: NDArray[np.void]


@cache
def library() -> ctypes.CDLL:
    loaded = ctypes.CDLL(str(BUILD / "libdcsmc.so"))
    loaded.dcs_bpdn_kernel.restype = ctypes.c_char_p
    return loaded


def call(name: str, *arguments: Any) -> None:
    """Calls dcs_bpdn_NAME. Arrays go as pointers, and a failure becomes a ValueError."""
    error = Error()
    plain = (ctypes.c_void_p(a.ctypes.data) if isinstance(a, np.ndarray) else a for a in arguments)
    if getattr(library(), f"dcs_bpdn_{name}")(*plain, ctypes.byref(error)):
        raise ValueError(error.message.decode())


class Solver:
    """A workspace. `basis` is one of BASES or an orthonormal matrix."""

    def __init__(
        self,
        m: int,
        n: int,
        basis: str | Array = "dft",
        tolerance: float = 1e-6,
        method: str = "auto",
    ) -> None:
        self.n = n
        self.handle = ctypes.c_void_p()
        kind = (BASES.index(basis), None) if isinstance(basis, str) else (3, basis.copy("C"))
        call("create", ctypes.byref(self.handle), ctypes.c_size_t(m), ctypes.c_size_t(n), *kind)
        call("set_tolerance", self.handle, ctypes.c_double(tolerance))
        if method != "auto":  # the benchmarks also load version 1.0, which has no such setter
            call("set_method", self.handle, METHODS.index(method))

    def __del__(self) -> None:
        library().dcs_bpdn_destroy(self.handle)

    @property
    def kernel(self) -> str:
        return str(library().dcs_bpdn_kernel(self.handle).decode())

    def solve(self, a: Array, y: Array, epsilon: ArrayLike) -> Answers:
        """Factors `a`, and solves for each row of `y`."""
        y = np.ascontiguousarray(np.atleast_2d(y), float)
        count = len(y)
        radii = np.full(count, epsilon, float)
        out = Answers(np.empty((count, self.n)), np.empty(y.shape), np.empty(count, INFO))
        call("factor", self.handle, np.ascontiguousarray(a, float))
        size = ctypes.c_size_t(count)
        call("solve_with_dual", self.handle, size, y, radii, out.x, out.dual, out.info)
        return out


def moduli(x: Array, basis: str | Array) -> Array:
    """|θ| for each row of x."""
    if not isinstance(basis, str):
        return np.abs(x @ basis)
    if basis == "dct":
        n = x.shape[-1]
        mirrored = np.fft.fft(np.concatenate([x, x[..., ::-1]], axis=-1))[..., :n]
        return np.asarray(np.abs(mirrored) / np.sqrt(np.where(np.arange(n) == 0, 4, 2) * n))
    return np.abs(np.fft.fft(x, norm="ortho") if basis == "dft" else x)


def certificate(
    a: Array, y: Array, epsilon: ArrayLike, answers: Answers, basis: str | Array = "dft"
) -> tuple[Array, Array]:
    """From x and λ alone: the relative gap, and ‖Ax − y‖ − ε over ‖y‖ + ‖A‖·‖x‖."""
    x, dual = answers.x, answers.dual
    objective = moduli(x, basis).sum(axis=-1)
    reach = np.maximum(moduli(dual @ a, basis).max(axis=-1), 1)
    bound = ((y * dual).sum(axis=-1) - np.linalg.norm(dual, axis=-1) * np.asarray(epsilon)) / reach
    size = np.linalg.norm(y, axis=-1) + np.linalg.norm(a) * np.linalg.norm(x, axis=-1)
    excess = np.linalg.norm(x @ a.T - y, axis=-1) - np.asarray(epsilon)
    gap = (objective - bound) / np.where(objective == 0, 1, objective)
    return gap, excess / np.where(size == 0, 1, size)


def paper_problems(
    rng: np.random.Generator, m: int, n: int, count: int, variance: ArrayLike, pairs: int = 2
) -> tuple[Array, Array, Array]:
    """A, y and ε_ref for signals of `pairs` low frequencies and mean power 0.03 a node."""
    band = max(n // 10, pairs)
    chosen = 1 + np.argsort(rng.random((count, band)))[:, :pairs]
    spectrum = np.zeros((count, n // 2 + 1), complex)
    values = rng.normal(size=(count, pairs)) + 1j * rng.normal(size=(count, pairs))
    np.put_along_axis(spectrum, chosen, values, axis=1)
    x = np.fft.irfft(spectrum, n)
    x *= np.sqrt(0.03 * n) / np.linalg.norm(x, axis=1, keepdims=True)
    deviation = np.sqrt(np.full(count, variance, float))
    a = rng.normal(size=(m, n)) / np.sqrt(m)
    y = (x + deviation[:, None] * rng.normal(size=(count, n))) @ a.T
    return (
        a,
        y,
        deviation * np.sqrt(n) * (1 - 1 / (4 * m) + 2 * np.sqrt(1 / (2 * m) - 1 / (8 * m * m))),
    )
