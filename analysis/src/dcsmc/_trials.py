"""The trials of an experiment, for a decoder that is written in Python."""

import contextlib
import ctypes
import functools
import math
import os
import threading
from collections.abc import Callable, Iterator, Mapping
from ctypes import c_char_p, c_double, c_uint64, c_void_p
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import h5py  # type: ignore[import-untyped]
import numpy as np
import numpy.typing as npt
import xarray as xr

from . import _native as native
from ._experiment import Source, path_of, prepare, scratch_file
from ._files import load, load_and_keep, name_decoder
from ._messages import Bar, is_watched, say
from ._solve import Array, Solution, reals

Cell: TypeAlias = dict[str, str | float]

END, POINT, PROBLEM = 0, 1, 2  # of dcs_step_kind

# A serial build of HDF5 may not be called from two threads at once.
_saving = threading.Lock()


@dataclass(slots=True, eq=False)
class Problem:
    """What the sink has in one cell of one trial: y = matrix @ x + white noise.

    Each problem has its own arrays, but for `basis`, which is shared and cannot be written to.

    Attributes:
        matrix: r×N, with orthogonal rows. r depends on the packets that arrived.
        y: The r observations.
        noise_variance: The variance of the noise in each of them.
        epsilon: The bound on the noise's norm that the decoder `joint` uses.
        basis: N×N, real and orthonormal, with x = basis @ θ for a sparse θ.
        basis_name: "dft", "dct" or "graph".
        x: The true field, which no real sink knows.
        cell: The scheme, its values of R, p, L and I, and those of the swept keys.
        trial: The trial's number, from 0.
    """

    matrix: Array = field(repr=False)
    y: Array = field(repr=False)
    noise_variance: float
    epsilon: float
    basis: Array = field(repr=False)
    basis_name: str
    x: Array = field(repr=False)
    cell: Cell
    trial: int


class DecoderError(ValueError):
    """A decoder raised an exception, or returned no estimate. `problem` is what it was given."""

    problem: Problem


class Step(ctypes.Structure):
    """A dcs_step."""

    _fields_ = (
        ("kind", c_uint64),
        *((name, c_char_p) for name in ("note", "positions_hash", "field_hash")),
        *((name, c_uint64) for name in ("points", "trials")),
        *((name, c_char_p) for name in ("swept", "basis_name")),
        *((name, c_uint64) for name in ("n", "cells")),
        *((name, c_void_p) for name in ("basis", "estimate")),
        *((name, c_uint64) for name in ("trial", "cell", "rows")),
        ("scheme", c_char_p),
        *((name, c_double) for name in "RpLI"),
        *((name, c_void_p) for name in ("matrix", "y", "x")),
        *((name, c_double) for name in ("noise_variance", "epsilon")),
    )


@functools.lru_cache(maxsize=1024)
def _view(address: int, *shape: int) -> Array:
    """Of the C code's memory. The same few recur, and making one takes longer than copying it."""
    memory: Any = (c_double * math.prod(shape)).from_address(address)
    return np.frombuffer(memory).reshape(shape)


def _parsed(text: str) -> str | float:
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    return text


class Trials:
    """A dcs_bridge_trials. Iterating gives its problems. Whatever `estimate` holds when the next
    is asked for counts as the answer to the last."""

    def __init__(self, source: Source, keys: Mapping[str, Any]) -> None:
        for option in keys.keys() & {"output", "ranks", "time_limit", "force"}:
            raise TypeError(f"`{option}` is for `run`; these trials run on one core, in memory")
        self._library, self._handle = native.bridge(), c_void_p()
        self._step, self._error = Step(), native.Error()
        if isinstance(source, str | os.PathLike) and h5py.is_hdf5(path_of(source)):
            source = load(source)
        self._experiment = experiment = prepare(source, {**keys, "decoder": "joint"})
        self._points_begun = 0
        self.estimate: Array = np.empty(0)
        path = None if experiment.path is None else native.strings([experiment.path])[0]
        # The C code may keep pointers into its arguments.
        self._arguments = (path, len(experiment.settings), native.strings(experiment.settings))
        self._call("create", ctypes.byref(self._handle), *self._arguments, ctypes.byref(self._step))
        hashes = {name: getattr(self._step, name).decode() for name in experiment.hashes}
        if change := experiment.change_of_data(hashes):
            raise ValueError(change)
        for line in (self._step.note or b"").decode(errors="replace").splitlines():
            say(experiment.with_aliases(line))

    def _call(self, name: str, *arguments: object) -> None:
        function = getattr(self._library, f"dcs_bridge_trials_{name}")
        if function(*arguments, ctypes.byref(self._error)):
            raise self._exception()

    def _exception(self) -> Exception:
        cause = self._error.exception()
        return type(cause)(self._experiment.with_aliases(str(cause)))

    def close(self) -> None:
        if getattr(self, "_handle", None):
            self.estimate = np.empty(0)
            handle, self._handle = self._handle, c_void_p()
            self._library.dcs_bridge_trials_destroy(handle)

    __del__ = close

    def __iter__(self) -> Iterator[Problem]:
        step, advance = self._step, self._library.dcs_bridge_trials_step
        error = ctypes.addressof(self._error)
        while True:
            if advance(self._handle, error):
                raise self._exception()
            if step.kind == PROBLEM:
                yield self._problem()
            elif step.kind == POINT:
                self._begin_point()
            elif step.kind == END:
                return

    def _begin_point(self) -> None:
        step, n = self._step, self._step.n
        self._points_begun += 1
        self._cells: dict[int, Cell] = {}
        self.estimate = _view(step.estimate, n)
        self._basis = _view(step.basis, n, n).copy()
        self._basis.flags.writeable = False
        self._basis_name = step.basis_name.decode()
        pairs = (line.split("=") for line in step.swept.decode().splitlines())
        self._swept = {key: _parsed(value) for key, value in pairs}

    def _cell(self) -> Cell:
        step = self._step
        cell: Cell = {"scheme": step.scheme.decode()}
        for axis, kind in (("R", float), ("p", float), ("L", int), ("I", int)):
            value = getattr(step, axis)
            if not math.isnan(value):
                cell[axis] = kind(value)
        return cell | self._swept

    def _problem(self) -> Problem:
        step = self._step
        rows, n = step.rows, step.n
        if step.cell not in self._cells:
            self._cells[step.cell] = self._cell()
        return Problem(
            _view(step.matrix, rows, n).copy(),
            _view(step.y, rows).copy(),
            step.noise_variance,
            step.epsilon,
            self._basis,
            self._basis_name,
            _view(step.x, n).copy(),
            dict(self._cells[step.cell]),
            step.trial,
        )

    def progress(self) -> tuple[float, str]:
        """The share that is done, and the same in words."""
        step = self._step
        done, total = (self._points_begun - 1) * step.trials + step.trial, step.points * step.trials
        share = (done + step.cell / step.cells) / total
        return share, f"{done}/{total} trials ({math.floor(100 * share)}%)"

    def result(self) -> xr.Dataset:
        """Once there are no more problems."""
        path = scratch_file()
        try:
            with _saving:
                self._call("save", self._handle, bytes(path))
            return load_and_keep(path)
        finally:
            path.unlink(missing_ok=True)


def problems(experiment: Source = None, **keys: Any) -> Iterator[Problem]:
    """The problems that `evaluate` would give to a decoder, one for each cell of each trial.

    They come point by point of a sweep, and trial by trial within a point. Each is made when it is
    asked for. The arguments are those of `run`, and `decoder` has no effect.

    Raises:
        ValueError: With the program's message, if it refuses the input.
    """
    return iter(Trials(experiment, {**keys, "precision": 0}))


def _failure(name: str, problem: Problem, what: str) -> DecoderError:
    cell = ", ".join(
        f"{key} = {value:.12g}" if isinstance(value, float) else f"{key} = {value}"
        for key, value in problem.cell.items()
    )
    failure = DecoderError(f"{name}, in trial {problem.trial} of the cell {cell}: {what}")
    failure.problem = problem
    return failure


def _as_estimate(answer: Any, n: int) -> Array:
    if isinstance(answer, Solution):
        raise ValueError("it returned a Solution; return its .x")
    estimate = reals("the estimate", answer)
    if estimate.shape != (n,):
        raise ValueError(f"the estimate must have the shape ({n},), not {estimate.shape}")
    if not math.isfinite(np.vdot(estimate, estimate)):
        fault = "NaN" if np.isnan(estimate).any() else "values whose squares are infinite"
        raise ValueError(f"the estimate holds {fault}")
    return estimate


def evaluate(
    decode: Callable[[Problem], npt.ArrayLike],
    experiment: Source = None,
    *,
    name: str | None = None,
    progress: bool = True,
    **keys: Any,
) -> xr.Dataset:
    """Measures your own decoder on the very trials that `run` gives to the built-in ones.

    Args:
        decode: Takes a `Problem`, and returns an estimate of x: N real numbers.
        experiment: As for `run`. Given a result, it takes that result's experiment.
        name: The decoder's name in the result. By default, the function's own.
        progress: Whether to show a progress bar.
        **keys: As for `run`. `decoder` has no effect.

    Returns:
        A result like that of `run`, with this one decoder.

    Raises:
        DecoderError: If `decode` raises an exception, or returns a wrong shape or NaN. It names
            the cell and the trial, and holds the problem.
        ValueError: With the program's message, if it refuses the input.
    """
    if not callable(decode):
        raise TypeError(f"the first argument is the decoder, a function; not {decode!r}")
    name = name or getattr(getattr(decode, "func", decode), "__name__", type(decode).__name__)
    name = name.strip("<>")  # of a lambda
    bar = Bar() if progress and is_watched() else None
    with contextlib.closing(Trials(experiment, keys)) as trials:
        try:
            for problem in trials:
                try:
                    answer = decode(problem)
                except Exception as cause:
                    raise _failure(name, problem, f"it raised {cause!r}") from cause
                try:
                    trials.estimate[:] = _as_estimate(answer, len(trials.estimate))
                except ValueError as cause:
                    raise _failure(name, problem, str(cause)) from None
                if bar and bar.is_due():
                    bar.update(*trials.progress())
        finally:
            if bar:
                bar.clear()
        return name_decoder(trials.result(), name)
