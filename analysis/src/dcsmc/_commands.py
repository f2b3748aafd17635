"""The program's commands `run`, `theory` and `plan`, as functions."""

import contextlib
import json
import operator
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd  # type: ignore[import-untyped,unused-ignore]
import xarray as xr

from . import _program as program
from ._experiment import FilePath, Source, path_of, prepare, scratch_file, setting
from ._files import load, load_and_keep, name_decoder
from ._messages import say, warn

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
    return _checked(load(output), outcome)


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
    return _checked(data, outcome)


def _checked(data: xr.Dataset, outcome: program.Outcome) -> xr.Dataset:
    if outcome.stopped_early:
        warn("the run stopped early, so the result is not complete; the same call goes on")
    return data


def _flags(**options: object) -> list[str]:
    """An option that is None or False is left out, and one that is True takes no value."""
    return [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, value in options.items()
        if value is not None and value is not False
    ]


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
    flags = _flags(time_limit=time_limit, force=bool(force), quiet=not progress)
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
    flags = _flags(force=bool(force), quiet=True)
    if output is None:
        return _write_unnamed("theory", experiment, keys, flags, ranks=1)
    return _write("theory", experiment, keys, path_of(output), flags, ranks=1)


def _check_unchanged(data: xr.Dataset, path: FilePath) -> None:
    stored = load(path)
    if "decoder" in data.encoding:
        stored = name_decoder(stored, data.encoding["decoder"])
    if all(name in data.variables and data[name].equals(stored[name]) for name in stored.variables):
        return
    if data.attrs.get("updated") != stored.attrs["updated"] or data.sizes == stored.sizes:
        raise ValueError("the Dataset or its file has changed since it was read; load it again")
    raise ValueError(
        "a plan is made from a whole result, and this is a selection; choose the values of swept "
        "keys with `at`, and filter the plan's rows for the rest"
    )


@contextlib.contextmanager
def _file_of(result: FilePath | xr.Dataset) -> Iterator[str]:
    """The program plans from a file, which holds more than the Dataset does."""
    if not isinstance(result, xr.Dataset):
        yield path_of(result)
    elif "image" in result.encoding:
        path = scratch_file()
        try:
            path.write_bytes(result.encoding["image"])
            _check_unchanged(result, path)
            yield str(path)
        finally:
            path.unlink(missing_ok=True)
    elif os.path.isfile(result.encoding.get("source", "")):
        _check_unchanged(result, result.encoding["source"])
        yield result.encoding["source"]
    else:
        raise ValueError(
            "this Dataset has no file any more; give a result as `run`, `theory` or `load` "
            "returned it, or its path"
        )


def plan(
    result: FilePath | xr.Dataset,
    p: float,
    *,
    max_nmse: float | None = None,
    max_cost: float | None = None,
    max_delay: float | None = None,
    max_all_lost: float | None = None,
    criterion: str | None = None,
    decoder: str | None = None,
    at: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """The best deployments that meet a target within a budget, as `dcsmc plan` finds them.

    Args:
        result: A whole result, as a Dataset or a path.
        p: The probability that a packet to the sink is lost.
        max_nmse: The target for the NMSE. Without it, the target is ζ ≤ ν.
        max_cost: The most that the packets to the sink may cost.
        max_delay: The most slots that the network may take.
        max_all_lost: The highest chance that no packet arrives.
        criterion: The ζ to hold to ν.
        decoder: With `max_nmse`, the one decoder to consider.
        at: Values for the swept keys that are not the planner's to choose, as {"snr_db": 20}.

    Returns:
        One row for each deployment that no other beats in both cost and delay. If none meets the
        target, there are no rows and a warning. `attrs` holds the rest of the program's JSON, in
        which "nearest" lists the closest misses.

    Raises:
        ValueError: With the program's message, if it refuses the input.
    """
    # The program knows the decoder of a result of `evaluate` as joint.
    own = result.encoding.get("decoder") if isinstance(result, xr.Dataset) else None
    filed = {own: "joint", f"error_{own}": "error_joint"} if own else {}
    flags = _flags(
        p=p,
        max_nmse=max_nmse,
        max_cost=max_cost,
        max_delay=max_delay,
        max_all_lost=max_all_lost,
        criterion=filed.get(criterion, criterion),
        decoder=filed.get(decoder, decoder),
        json=True,
    )
    flags += [f"--at={setting(key, value)}" for key, value in (at or {}).items()]
    with _file_of(result) as path:
        aliases = {path: "the result"} if isinstance(result, xr.Dataset) else {}
        text = program.call(["plan", path, *flags], aliases).output
    for name, known_as in filed.items():
        text = text.replace(json.dumps(known_as), json.dumps(name))
    answer = json.loads(text)
    rows = answer.pop("options")
    columns = list((rows or answer["nearest"] or [{}])[0])
    table = pd.DataFrame(rows, columns=columns)
    blank = [name for name in columns if table[name].isna().all() and name != "decoder"]
    table = table.astype(dict.fromkeys(blank, float))
    table.attrs = answer
    for note in answer["notes"]:
        say(note)
    if not rows:
        warn('nothing on the grid meets the target within the budget; see attrs["nearest"]')
    return table
