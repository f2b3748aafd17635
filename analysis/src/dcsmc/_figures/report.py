"""Every figure that has something to show of a file, as PNG, PDF and CSV."""

import contextlib
import csv
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import xarray as xr
from matplotlib import rc_context
from matplotlib.figure import Figure

from . import decoders, nodes, page, select
from .boundary import cost_delay, nmse_boundary
from .chart import Chart
from .frontier import frontier
from .maps import Map, error_map, phase_diagram
from .page import Drawing, Table
from .robustness import equal_cost, robustness
from .select import NothingToDrawError

# A figure's name, and what builds each of its panels.
Sheet: TypeAlias = tuple[str, list[Callable[[], Drawing]]]

REAL = ["exact", "simulated"]


def _paper_sheets(data: xr.Dataset, R: float) -> Iterator[Sheet]:
    """The bound dwarfs what is really needed, so each has a panel of its own."""
    if data.sizes["L"] > 1:
        needed = partial(cost_delay, data, R=R, criteria=REAL)
        yield "cost_delay", [partial(cost_delay, data, R=R, criteria="paper"), needed]
        if select.has_values(data, "paper"):
            yield "delay_needed", [needed]
    if data.sizes["p"] > 1 or (data.sizes["L"] == 1 and data.attrs["trials_done"] == 0):
        yield "robustness", [partial(robustness, data, R=R, criteria=c) for c in ("paper", REAL)]
    if data.sizes["L"] > 1 and data.sizes["I"] > 1:
        yield "error_map", [partial(error_map, data, R=R)]


def _decoder_sheets(data: xr.Dataset, R: float) -> Iterator[Sheet]:
    schemes, names = select.schemes_of(data), select.decoders_of(data)
    if data.sizes["L"] > 1:
        yield "frontier", [partial(frontier, data, R=R)]
    if data.sizes["L"] > 1 and data.sizes["I"] > 1:
        yield "nmse_boundary", [partial(nmse_boundary, data, R=R)]
    if data.sizes["p"] > 1 and len(schemes) > 1:
        yield "equal_cost", [partial(equal_cost, data, R=R)]
    swept = select.swept_axes(data)
    axes = ["p"] * (data.sizes["p"] > 1) + ["I"] * (data.sizes["I"] > 3 and "consensus" in schemes)
    for axis in [*swept, *axes] or ["L" if data.sizes["L"] > 1 else "p"]:
        yield f"nmse_{axis}", [partial(decoders.nmse, data, axis, R=R)]
        if len(schemes) > 1 and len(schemes) * len(names) > decoders.MOST_CURVES:
            one = select.main_scheme(data)
            yield f"decoders_{axis}", [partial(decoders.nmse, data, axis, scheme=one, R=R)]
        if axis not in swept or axis == "lambda":
            yield f"coverage_{axis}", [partial(decoders.coverage, data, axis, R=R)]


def _network_sheets(data: xr.Dataset, R: float) -> Iterator[Sheet]:
    if select.setting(select.cell(data, {}), "topology") != "line":
        for name, scheme in (("network", "clustering"), ("trees", "tree")):
            if scheme in select.schemes_of(data):
                yield name, [partial(nodes.network, data, scheme, R=R)]


def _sheets(data: xr.Dataset) -> Iterator[Sheet]:
    if data.attrs["content"] == "trial":
        for decoder in data["decoder"].values:
            yield f"trial_{decoder}", [partial(nodes.trial, data, str(decoder))]
        return
    radii = select.several(select.whole(data), "R", None, most=6)
    for R in radii:
        for sheets in (_paper_sheets, _decoder_sheets, _network_sheets):
            for name, panels in sheets(data, R):
                yield name + f"_R{R:g}" * (len(radii) > 1), panels
    if len(radii) > 1 and data.sizes["L"] > 1:
        yield "radius", [partial(cost_delay, data, R=radii, criteria=REAL)]
    numeric = [key for key in select.swept_axes(data) if not select.is_choice(data, key)]
    for pair in combinations(numeric, 2):
        x, y = sorted(pair, key=lambda key: (key == "K") - (key == "M"))
        name = "phase_diagram" + f"_{x}_{y}" * (len(numeric) > 2)
        yield name, [partial(phase_diagram, data, x, y)]


def _has_content(drawing: Drawing) -> bool:
    """A map needs two colours, and a chart of delays one that is not 0."""
    if isinstance(drawing, Map):
        return not drawing.is_blank()
    if isinstance(drawing, Chart):
        heights = np.concatenate([[], *(curve.y for curve in drawing.curves)])
        return bool(np.nan_to_num(heights).any())
    return True


def _panels(panels: list[Callable[[], Drawing]]) -> list[Drawing]:
    drawings = []
    for panel in panels:
        with contextlib.suppress(NothingToDrawError):
            drawings.append(panel())
    drawings = [drawing for drawing in drawings if _has_content(drawing)]
    for drawing in drawings[1:]:
        said = drawings[0].caption.facts
        drawing.caption.facts = [fact for fact in drawing.caption.facts if fact not in said]
    return drawings


def figures(data: xr.Dataset) -> dict[str, list[Drawing]]:
    """The panels of each figure that has something to show, by the figure's name."""
    built = {name: _panels(panels) for name, panels in _sheets(data)}
    return {name: drawings for name, drawings in built.items() if drawings}


def _cell(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula, unless an apostrophe leads it."""
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return value.item()


def _write_csv(path: Path, table: Table) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        file.write(",".join(table) + "\n")  # pgfplots takes quotes as part of a column's name
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        writer.writerows(map(_cell, row) for row in zip(*table.values(), strict=True))


def write_report(data: xr.Dataset, folder: Path) -> list[Path]:
    """Returns the files that it wrote."""
    written = []
    for name, drawings in figures(data).items():
        figure = Figure()
        table: Table = {}
        for drawing, ax in zip(drawings, page.add_panels(figure, len(drawings)), strict=True):
            drawing.draw(ax)
            table |= drawing.table()
        folder.mkdir(parents=True, exist_ok=True)
        png, pdf, numbers = (folder / f"{name}.{kind}" for kind in ("png", "pdf", "csv"))
        figure.savefig(png, dpi=300)
        figure.set_layout_engine("none")  # the layout is done, and takes as long as the drawing
        with rc_context({"pdf.fonttype": 42}):  # journals refuse the default, Type 3
            figure.savefig(pdf, dpi=300)
        _write_csv(numbers, table)
        written += [png, pdf, numbers]
    if not written:
        raise NothingToDrawError("the result has neither trials nor closed forms to draw")
    return written
