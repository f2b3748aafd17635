"""Basis pursuit denoising, by the C solver.

A small problem takes the solver some tens of microseconds, so this module counts them: it keeps
workspaces between calls, and makes one call of C that fills one array.
"""

import ctypes
import enum
import struct
import weakref
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt

from . import _native as native
from ._messages import warn

Array: TypeAlias = npt.NDArray[np.float64]

# A dcs_bpdn_info, which is as long as three doubles.
INFO = np.dtype([("objective", "f8"), ("gap", "f8"), ("iterations", "i4"), ("status", "i4")])
ONE_INFO, ONE_DOUBLE = struct.Struct("ddii"), struct.Struct("d")

MOST_KEPT_BYTES = 200e6


class Status(enum.IntEnum):
    """How a solve ended. The numbers are those of the C library and of `dcsmc solve`."""

    CERTIFIED = 0  #: feasible, and the duality gap is within the tolerance
    UNCONVERGED = 1  #: `max_iterations` came first
    INFEASIBLE = 2  #: no x comes within ε of y
    INVALID = 3  #: A, y or ε is not finite, ε < 0, or doubles cannot hold x


STATUSES = tuple(Status)


@dataclass(slots=True, eq=False)
class Solution:
    """What `solve` returns. For many problems, each member has a leading axis over them.

    Attributes:
        x: The solution, of length N.
        objective: The 1-norm of its coefficients in the basis.
        gap: The relative duality gap.
        status: A `Status`, or an array of their numbers.
        iterations: The iterations taken.
        dual: The certificate λ, of length M. No feasible x has an objective below yᵀλ − ε‖λ‖.
    """

    x: Array
    objective: float | Array
    gap: float | Array
    status: Status | npt.NDArray[np.int32]
    iterations: int | npt.NDArray[np.int32]
    dual: Array


class Workspace:
    """A dcs_bridge_solver. It serves one thread at a time."""

    def __init__(self, m: int, n: int, basis: str | None, **settings: object) -> None:
        library, handle, size = native.bridge(), ctypes.c_void_p(), ctypes.c_double()
        self.error = native.Error()
        self.error_address = ctypes.addressof(self.error)
        words = native.strings([str(word) for pair in settings.items() for word in pair])
        name = None if basis is None else basis.encode()
        if library.dcs_bridge_solver_create(
            ctypes.byref(handle), m, n, name, len(settings), words, ctypes.byref(size),
            self.error_address,
        ):  # fmt: skip
            raise self.error.exception()
        self.handle, self.bytes, self.solve = handle, size.value, library.dcs_bridge_solve
        # Not at exit, when a daemon thread may still be solving.
        weakref.finalize(self, library.dcs_bridge_solver_destroy, handle).atexit = False


# Workspaces that no thread is using. A thread takes one out with `pop`, which is atomic.
_idle: dict[tuple[object, ...], Workspace] = {}


def _make_room(size: float) -> None:
    if size + sum(kept.bytes for kept in list(_idle.values())) > MOST_KEPT_BYTES:
        _idle.clear()


def reals(name: str, given: Any) -> Array:
    """As doubles in C order, with no copy if they are that already."""
    if type(given) is np.ndarray and given.dtype.kind in "fiub":
        return np.asarray(given, np.float64, "C")
    if np.ma.is_masked(given):
        raise ValueError(f"{name} has masked entries")
    try:
        array = np.asarray(given)
        if array.dtype.kind in "fiubO" and given is not None:
            return np.asarray(array, np.float64, "C")
    except (TypeError, ValueError) as cause:
        advice = "; use its toarray()" if hasattr(given, "toarray") else f": {cause}"
        raise ValueError(f"{name} is not a dense array of real numbers{advice}") from cause
    raise ValueError(
        f"{name} must hold real numbers, not {'None' if given is None else array.dtype}"
    )


def _pointer(array: Any) -> object:
    """`array.ctypes` takes microseconds, so it is only for what `from_buffer` refuses."""
    try:
        return ctypes.byref(ctypes.c_char.from_buffer(array))
    except (TypeError, ValueError):  # it is read-only, or empty
        return array.ctypes.data


def _check_shapes(a: Array, y: Array, basis: Array | None) -> None:
    if a.ndim != 2:
        raise ValueError(f"A must be a matrix, and has the shape {a.shape}")
    m, n = a.shape
    if y.ndim not in (1, 2) or y.shape[-1] != m:
        advice = "; pass y.T" if y.ndim == 2 and len(y) == m else ""
        raise ValueError(
            f"A has {m} rows, so y must have the shape ({m},) or (problems, {m}), "
            f"not {y.shape}{advice}"
        )
    if basis is not None and basis.shape != (n, n):
        raise ValueError(f"A has {n} columns, so basis must be {n}×{n}, not {basis.shape}")


def _epsilons(given: npt.ArrayLike, y: Array) -> bytes:
    """One for each row of y."""
    if y.ndim == 1 and isinstance(given, float):
        return ONE_DOUBLE.pack(given)
    epsilon = reals("epsilon", given)
    count = 1 if y.ndim == 1 else len(y)
    if epsilon.shape not in ((), (1,), (count,)):
        raise ValueError(
            f"epsilon must be one number, or one for each of the {count} problems, "
            f"and has the shape {epsilon.shape}"
        )
    return epsilon.tobytes() * (count if epsilon.size == 1 else 1)


def _warn_of(statuses: npt.ArrayLike) -> None:
    counts = np.bincount(statuses)
    causes = [f"{counts[s]} {s.name.lower()}" for s in STATUSES[1 : len(counts)] if counts[s]]
    warn(f"not every answer is certified: {', '.join(causes)} of {counts.sum()}; see .status")


def _one_solution(answers: Array, m: int, n: int) -> Solution:
    objective, gap, iterations, status = ONE_INFO.unpack_from(answers, 8 * (n + m))  # type: ignore[arg-type,unused-ignore]
    if status:
        _warn_of([status])
    return Solution(answers[:n], objective, gap, STATUSES[status], iterations, answers[n : n + m])


def _many_solutions(answers: Array, count: int, m: int, n: int) -> Solution:
    x, dual = answers[: count * n], answers[count * n : count * (n + m)]
    info = answers[count * (n + m) :].view(INFO)
    status = info["status"]
    if np.count_nonzero(status):
        _warn_of(status)
    x, dual = x.reshape(count, n), dual.reshape(count, m)
    return Solution(x, info["objective"], info["gap"], status, info["iterations"], dual)


def solve(
    A: npt.ArrayLike,
    y: npt.ArrayLike,
    epsilon: npt.ArrayLike,
    basis: str | npt.ArrayLike = "dft",
    *,
    tolerance: float = 1e-6,
    max_iterations: int = 100_000,
    method: str = "auto",
) -> Solution:
    """Minimises ‖θ‖₁ subject to ‖Ax − y‖₂ ≤ ε, where θ holds the coefficients of x in a basis.

    The arrays may be lists, or have any real dtype and memory order. The GIL is released, so
    threads solve in parallel. A problem with no certificate gets its status and a RuntimeWarning.

    Args:
        A: The matrix, M×N.
        y: One right-hand side of length M, or many as the rows of a matrix. Many in one call are
            much faster than a loop.
        epsilon: One number, or one for each row of `y`.
        basis: "dft", with the complex 1-norm; "dct"; "identity"; or an orthonormal N×N matrix B,
            with x = Bθ.
        tolerance: The relative duality gap at which a solve stops.
        max_iterations: The iterations after which a solve gives up.
        method: "auto" for whatever is quickest, or "admm".

    Raises:
        ValueError: For a bad shape, type or setting.
    """
    a, y = reals("A", A), reals("y", y)
    name, matrix = (basis, None) if isinstance(basis, str) else (None, reals("basis", basis))
    _check_shapes(a, y, matrix)
    epsilons = _epsilons(epsilon, y)
    (m, n), count = a.shape, 1 if y.ndim == 1 else len(y)

    key = (m, n, name, tolerance, max_iterations, method)
    workspace = _idle.pop(key, None)
    if workspace is None:
        workspace = Workspace(
            m, n, name, tolerance=tolerance, max_iterations=max_iterations, method=method
        )
        _make_room(workspace.bytes)
    answers = np.empty(count * (n + m + 3))
    if workspace.solve(
        workspace.handle,
        _pointer(a),
        None if matrix is None else _pointer(matrix),
        count,
        y.tobytes(),
        epsilons,
        _pointer(answers),
        workspace.error_address,
    ):
        raise workspace.error.exception()
    if workspace.bytes <= MOST_KEPT_BYTES:
        _idle[key] = workspace
    return _one_solution(answers, m, n) if y.ndim == 1 else _many_solutions(answers, count, m, n)
