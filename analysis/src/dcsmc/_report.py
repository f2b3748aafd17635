"""Every figure that applies to a file, as PNG, PDF and CSV."""

import csv
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xarray as xr
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import _boundary, _decoders, _nodes, _robustness
from . import _select as select
from ._chart import SIZE_INCHES, Chart, Table
from ._select import NothingToDrawError


@dataclass(frozen=True)
class Sheet:
    """A figure, and the numbers in it. Both functions take the same options."""

    name: str
    plot: Callable[..., Axes]
    numbers: Callable[..., Chart | Table]
    options: dict[str, Any]


def _sheets_at(data: xr.Dataset, radius: float, suffix: str) -> Iterator[Sheet]:
    at = {"R": radius}
    boundary = _boundary.plot_cost_delay, _boundary.cost_delay
    yield Sheet(f"cost_delay{suffix}", *boundary, at)
    if select.has_values(data, "paper") and data.sizes["L"] > 1:
        yield Sheet(f"delay_needed{suffix}", *boundary, at | {"criteria": ["exact", "simulated"]})
    yield Sheet(f"robustness{suffix}", _robustness.plot_robustness, _robustness.robustness, at)
    if data.sizes["L"] > 1 and data.sizes["I"] > 1:
        yield Sheet(f"error_map{suffix}", _boundary.plot_error_map, _boundary.error_map_table, at)
    axes = ["p"] * (data.sizes["p"] > 1) + ["I"] * (data.sizes["I"] > 2)
    for axis in axes or ["p"]:
        along = at | {"against": axis}
        yield Sheet(f"nmse_{axis}{suffix}", _decoders.plot_nmse, _decoders.nmse, along)
        yield Sheet(f"coverage_{axis}{suffix}", _decoders.plot_coverage, _decoders.coverage, along)
    if data.attrs["topology"] != "line":
        yield Sheet(f"network{suffix}", _nodes.plot_network, _nodes.network_table, at)


def _sheets(data: xr.Dataset) -> Iterator[Sheet]:
    if data.attrs["content"] == "trial":
        for decoder in data["decoder"].values:
            yield Sheet(f"trial_{decoder}", _nodes.plot_trial, _nodes.trial, {"decoder": decoder})
        return
    radii = select.several(select.whole(data), "R", None, most=6)
    for radius in radii:
        yield from _sheets_at(data, radius, f"_R{radius:g}" if len(radii) > 1 else "")
    if len(radii) > 1:
        options = {"R": radii, "criteria": ["exact", "simulated"]}
        yield Sheet("radius", _boundary.plot_cost_delay, _boundary.cost_delay, options)


def _cell(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula, unless an apostrophe leads it."""
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return value.item()


def _write_csv(path: Path, numbers: Chart | Table) -> None:
    table = numbers.table() if isinstance(numbers, Chart) else numbers
    with path.open("w", newline="", encoding="utf-8") as file:
        file.write(",".join(table) + "\n")  # pgfplots takes quotes as part of a column's name
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        writer.writerows(map(_cell, row) for row in zip(*table.values(), strict=True))


def write_report(data: xr.Dataset, folder: Path) -> list[Path]:
    """Returns the files that it wrote."""
    written = []
    for sheet in _sheets(data):
        figure = Figure(figsize=SIZE_INCHES, layout="constrained")
        try:
            sheet.plot(data, figure.add_subplot(), **sheet.options)
        except NothingToDrawError:
            continue
        folder.mkdir(parents=True, exist_ok=True)
        png, pdf, table = (folder / f"{sheet.name}.{kind}" for kind in ("png", "pdf", "csv"))
        figure.savefig(png, dpi=200)
        with rc_context({"pdf.fonttype": 42}):  # journals refuse the default, Type 3
            figure.savefig(pdf, dpi=300)
        _write_csv(table, sheet.numbers(data, **sheet.options))
        written += [png, pdf, table]
    if not written:
        raise NothingToDrawError("the result has neither trials nor closed forms to draw")
    return written
