"""The program's command `plan`, as a function."""

import contextlib
import json
import os
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd  # type: ignore[import-untyped,unused-ignore]
import xarray as xr

from . import _program as program
from ._experiment import FilePath, path_of, scratch_file, setting
from ._files import load, load_fresh, name_decoder
from ._messages import say, warn


def _check_unchanged(data: xr.Dataset, stored: xr.Dataset) -> None:
    if "decoder" in data.encoding:
        stored = name_decoder(stored, data.encoding["decoder"])
    if all(name in data.variables and data[name].equals(stored[name]) for name in stored.variables):
        return
    if data.attrs.get("updated") != stored.attrs.get("updated") or data.sizes == stored.sizes:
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
            _check_unchanged(result, load_fresh(path))
            yield str(path)
        finally:
            path.unlink(missing_ok=True)
    elif os.path.isfile(result.encoding.get("source", "")):
        _check_unchanged(result, load(result.encoding["source"]))
        yield result.encoding["source"]
    else:
        raise ValueError(
            "this Dataset has no file any more; give a result as `run`, `theory` or `load` "
            "returned it, or its path"
        )


def _rename_joint(answer: dict[str, Any], name: str) -> None:
    """In a plan from a result of `evaluate`. What the user's decoder must know is not known."""
    for key in ("criterion", "zeta_criterion"):
        if answer[key] == "error_joint":
            answer[key] = f"error_{name}"
    for key in ("options", "nearest", "ranking", "alternatives"):
        for option in answer[key]:
            if option["decoder"]:
                option.update(decoder=name, must_know=None)
    answer["notes"] = [
        note.replace("with joint", f"with {name}")
        for note in answer["notes"]
        if not note.startswith("The decoder joint")
    ]


def _table_of(answer: dict[str, Any]) -> pd.DataFrame:
    """A column of numbers stays one where all of it is null."""
    rows = answer["options"]
    columns = list((rows or answer["nearest"] or [{}])[0])
    table = pd.DataFrame(rows, columns=columns)
    blank = table.columns[table.isna().all()].difference(["decoder", "must_know"]) if rows else []
    table = table.astype(dict.fromkeys(blank, float))
    table.attrs = {key: value for key, value in answer.items() if key != "options"}
    return table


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
    flags = program.flags(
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
        if own:
            aliases |= {"has joint": f"has {own}", "error_joint": f"error_{own}"}
        text = program.call(["plan", path, *flags], aliases).output
    answer = json.loads(text)
    if own:
        _rename_joint(answer, own)
    table = _table_of(answer)
    for note in answer["notes"]:
        say(note)
    if table.empty:
        warn('nothing on the grid meets the target within the budget; see attrs["nearest"]')
    return table
