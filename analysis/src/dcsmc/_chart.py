"""Curves over one x axis, from which both a figure and its CSV file are made."""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ._select import Array, NothingToDrawError

Style: TypeAlias = dict[str, Any]
Table: TypeAlias = dict[str, Any]

# From Okabe and Ito's palette, in order of lightness. In grey, the markers tell them apart too.
COLOURS = ("#000000", "#0072B2", "#D55E00", "#E69F00", "#009E73", "#CC79A7", "#56B4E9")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
DASHES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)))
GUIDE: Style = {"color": "0.45", "linewidth": 0.8, "linestyle": (0, (6, 2, 1, 2))}
MARKS = 3
SIZE_INCHES = (7.0, 3.9)


def identity(index: int) -> Style:
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}


def dashes(index: int) -> Style:
    return {"linestyle": DASHES[index % len(DASHES)]}


@dataclass(frozen=True)
class Curve:
    name: str
    y: Array
    style: Style
    band: tuple[Array, Array] | None = None


@dataclass
class Chart:
    """A curve's colour and marker say one thing about it and its dashes another. The legend lists
    each of those once, not every combination."""

    title: str
    x_name: str
    x: Array
    x_label: str
    y_label: str
    curves: list[Curve] = field(default_factory=list)
    legend: dict[str, Style] = field(default_factory=dict)

    def add(
        self,
        name: str,
        y: Array,
        who: tuple[str, Style],
        how: tuple[str, Style],
        band: tuple[Array, Array] | None = None,
    ) -> None:
        self.curves.append(Curve(name, y, who[1] | how[1], band))
        self.legend[who[0]] = who[1] | {"linestyle": "none"}
        self.legend[how[0]] = how[1] | {"color": "0.3"}

    def table(self) -> Table:
        columns = {self.x_name: self.x}
        for curve in self.curves:
            columns[curve.name] = curve.y
            if curve.band:
                columns[f"{curve.name}_low"], columns[f"{curve.name}_high"] = curve.band
        return columns

    def draw(self, ax: Axes | None) -> Axes:
        if not any(np.isfinite(curve.y).any() for curve in self.curves):
            raise NothingToDrawError(f"no curve has a value at {self.title}")
        ax = axes_or_new(ax)
        for place, curve in enumerate(self.curves):
            self._draw_curve(ax, curve, place)
        label(ax, self.title, self.x_label, self.y_label)
        ax.grid(color="0.9", linewidth=0.5)
        ax.set_axisbelow(True)
        if len(self.x) == 1:
            ax.set_xticks(self.x)
        elif np.all(self.x == self.x.round()):
            ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        # Markers first, then dashes, then whatever the figure added itself.
        entries = sorted(self.legend.items(), key=lambda item: item[1].get("linestyle") != "none")
        put_legend(ax, dict(entries))
        return ax

    def _draw_curve(self, ax: Axes, curve: Curve, place: int) -> None:
        """Markers are staggered, so that curves which coincide can all be seen. Where x has one
        value, the curves become short strokes side by side, which still show their dashes."""
        x, band = self.x, curve.band
        turn = (place + 0.5) / len(self.curves)
        if len(x) == 1:
            x = x + max(x[0], 0.1) * (turn - 0.5 + np.array([-0.4, 0, 0.4]) / len(self.curves))
        y = np.broadcast_to(curve.y, x.shape)
        known = np.flatnonzero(np.isfinite(y))
        marked = [1] if len(self.x) == 1 else known.tolist()
        if len(known) > MARKS:
            spots = x[known[0]] + (np.arange(MARKS) + turn) / MARKS * np.ptp(x[known])
            marked = [int(known[np.argmin(np.abs(x[known] - spot))]) for spot in spots]
        ax.plot(x, y, markevery=marked, gid=curve.name, **line(curve.style))
        if band:
            low, high = (np.broadcast_to(end, x.shape) for end in band)
            ax.fill_between(x, low, high, color=curve.style["color"], alpha=0.16, linewidth=0)


def line(style: Style) -> Style:
    return {"linewidth": 1.2, "markersize": 4.5, "markerfacecolor": "white"} | style


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot  # picks a backend, which writing files does not need

    return pyplot.figure(figsize=SIZE_INCHES, layout="constrained").add_subplot()


def label(ax: Axes, title: str, x_label: str, y_label: str) -> None:
    ax.set_title(title, loc="left", fontsize="medium")
    ax.set_xlabel(x_label)
    ax.set_ylabel(y_label)


def put_legend(ax: Axes, entries: dict[str, Style], below: bool = False) -> None:
    """Outside the axes, where it covers no curve."""
    handles = [Line2D([], [], label=text, **line(style)) for text, style in entries.items()]
    place: Style = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "borderaxespad": 0}
    if below:
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.15), "ncols": len(handles)}
    ax.legend(handles=handles, frameon=False, fontsize="small", handlelength=2.6, **place)


def criterion_style(criterion: str) -> tuple[str, Style]:
    """A criterion looks the same in every figure."""
    known = {
        "paper": "the paper's bound",
        "exact": "exact",
        "simulated": "simulated, 95% band",
        "spectral": "bound with the true μ₂",
        "quantile": "quantile, 95% band",
    }
    if criterion in known:
        return known[criterion], dashes(list(known).index(criterion))
    decoder = criterion.removeprefix("error_")
    return f"error of {decoder}, 95% band", {"linestyle": (0, (len(decoder), 2))}
