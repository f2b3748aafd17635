"""The program's commands `run` and `theory`, as functions."""

import operator
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from . import _program as program
from ._experiment import Experiment, FilePath, Source, path_of, prepare, scratch_file
from ._files import load_and_keep, load_fresh
from ._messages import warn

# Where runs that were given no output were saved when they stopped early, by their arguments.
_unfinished: dict[tuple[str, ...], Path] = {}


def _write(
    command: str, source: Source, keys: Mapping[str, Any], output: str, flags: list[str], ranks: int
) -> xr.Dataset:
    """Runs a command whose result goes to the user's file."""
    experiment = prepare(source, keys, output)
    arguments = [command, *experiment.arguments(), f"--output={output}", *flags]
    try:
        outcome = program.call(arguments, experiment.aliases, ranks)
    except ValueError:
        experiment.discard_new_files()  # a refusal changes no file
        raise
    return _checked(load_fresh(output), experiment, outcome)


def _write_unnamed(
    command: str, source: Source, keys: Mapping[str, Any], flags: list[str], ranks: int
) -> xr.Dataset:
    """Runs a command whose result is wanted in memory alone."""
    experiment = prepare(source, keys)
    identity = (command, os.getcwd(), *experiment.arguments())
    path = _unfinished.pop(identity, None) or scratch_file()
    arguments = [command, *experiment.arguments(), f"--output={path}", *flags]
    aliases = {**experiment.aliases, str(path): "the result"}
    try:
        outcome = program.call(arguments, aliases, ranks)
    except KeyboardInterrupt:
        _unfinished[identity] = path
        raise
    except ValueError:
        if not path.exists():
            raise
        path.unlink()  # the experiment's files have changed since it stopped
        outcome = program.call(arguments, aliases, ranks)
    data = load_and_keep(path)
    if outcome.stopped_early:
        _unfinished[identity] = path
    else:
        path.unlink()
    return _checked(data, experiment, outcome)


def _checked(data: xr.Dataset, experiment: Experiment, outcome: program.Outcome) -> xr.Dataset:
    if change := experiment.change_of_data(data.attrs):
        warn(change)
    if outcome.stopped_early:
        warn("the run stopped early, so the result is not complete; the same call goes on")
    return data


def run(
    experiment: Source = None,
    output: FilePath | None = None,
    *,
    ranks: int = 1,
    time_limit: str | None = None,
    force: bool = False,
    progress: bool = True,
    **keys: Any,
) -> xr.Dataset:
    """Simulates an experiment, as `dcsmc run` does, and returns the result.

    An interrupt saves the trials so far and raises KeyboardInterrupt. The same call then goes on.

    Args:
        experiment: An experiment file, or a result as a file or a Dataset. None is the paper's.
        output: The result's file. If it exists, the run goes on from it. With None, the result is
            kept in memory alone.
        ranks: The number of processes. More than one needs mpirun.
        time_limit: When to stop and return what there is, with a warning, as in "90s" or "2h".
        force: Whether to replace `output`, whatever it holds.
        progress: Whether to show progress and a summary.
        **keys: Keys of the experiment, which win over the file's. A value is a number, a word, a
            list, a range, an array, or text as in a file. `lambda` is written `lambda_`.
            `positions` and `field` are paths, arrays or DataFrames.

    Raises:
        ValueError: With the program's message, if it refuses the input.
        RuntimeError: If the program fails, or is not installed.
    """
    if operator.index(ranks) < 1:
        raise ValueError(f"ranks: {ranks} is less than 1")
    if not isinstance(time_limit, str | None):
        raise ValueError(f'time_limit: give it with its unit, as in "{time_limit}s"')
    flags = program.flags(time_limit=time_limit, force=bool(force), quiet=not progress)
    if output is None:
        return _write_unnamed("run", experiment, keys, flags, ranks)
    return _write("run", experiment, keys, path_of(output), flags, ranks)


def theory(
    experiment: Source = None,
    output: FilePath | None = None,
    *,
    ranks: int = 1,
    time_limit: str | None = None,
    force: bool = False,
    progress: bool = True,
    **keys: Any,
) -> xr.Dataset:
    """The closed forms alone, as `dcsmc theory` writes them: a result with NaN for the rest.

    It takes the arguments of `run`, so that either can stand for the other. `ranks`, `time_limit`
    and `progress` have no effect.
    """
    flags = program.flags(force=bool(force), quiet=True)
    if output is None:
        return _write_unnamed("theory", experiment, keys, flags, ranks=1)
    return _write("theory", experiment, keys, path_of(output), flags, ranks=1)
