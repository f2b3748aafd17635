"""Curves over one x axis, from which both a figure and its CSV file are made."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

from . import page
from .caption import Caption, text
from .page import COLOURS, MARKERS, Look, Style, Table
from .select import Array, Band, NothingToDrawError

Scale: TypeAlias = Literal["linear", "log", "symlog"]

GUIDE: Style = {"color": "0.45", "linewidth": 0.7, "linestyle": (0, (6, 2, 1, 2))}
STAR: Style = {"marker": "*", "markersize": 8, "linestyle": "none"}
FILLS = ("full", "none", "left", "bottom")  # in place of dashes, where points are not joined
FEW_POINTS = 12  # up to this many, each has its marker and its bar
# In shares of the Axes: the least gaps between markers, and the widest band that is shaded.
MARKER_GAP, LONE_MARKER_GAP, WIDEST_SHADE = 0.07, 0.035, 0.05


@dataclass
class Curve:
    """`who` is told by colour and marker, those of the palette's `index`; `how` by `style`."""

    name: str
    y: Array
    who: str
    index: int
    how: str
    style: Style
    band: Band | None = None
    vertices: list[tuple[float, float]] = field(default_factory=list)  # known between the grid's x
    marked: Sequence[int] | None = None  # by default, at even steps
    shift: float = 0  # in points upwards, off another curve that it would hide


@dataclass
class Mark:
    """Points that belong to no curve. With an `index` they take that colour of the palette."""

    name: str
    text: str
    x: Sequence[float]
    y: Sequence[float]
    style: Style
    index: int | None = None
    values: Sequence[str] = ()  # written beside the points
    offset: tuple[float, float] = (6, -2.5)  # of those, in points


def scale_for(numbers: Array, ratio: float) -> Scale:
    """Logarithmic if the numbers above 0 span more than `ratio`, with room for 0 if it is there."""
    known = numbers[np.isfinite(numbers)]
    positive = known[known > 0]
    if len(positive) == 0 or known.min() < 0 or positive.max() <= ratio * positive.min():
        return "linear"
    return "log" if known.min() > 0 else "symlog"


def scale_of_grid(grid: Array) -> Scale:
    """Logarithmic if half of its values would crowd into the first fifth of a linear axis."""
    return scale_for(grid, 15) if np.median(grid) - grid.min() < 0.2 * np.ptp(grid) else "linear"


@dataclass
class Chart:
    """With `crossed`, the legend lists each `who` and each `how` once. Otherwise it lists each
    curve, and those that are equal and differ only in `who` are drawn as one."""

    caption: Caption
    x_name: str
    x: Any  # numbers, or the names of a choice
    x_label: str
    y_label: str
    crossed: bool = False
    x_scale: Scale = "linear"
    y_scale: Scale = "linear"
    linear_below: float = 1  # on a y axis that is symlog
    from_zero: bool = False
    curves: list[Curve] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    guides: list[tuple[str, str, float]] = field(default_factory=list)  # name, text and height

    def table(self) -> Table:
        columns = {self.x_name: self.x}
        for curve in self.curves:
            columns[curve.name] = curve.y
            if curve.band:
                columns[f"{curve.name}_low"], columns[f"{curve.name}_high"] = curve.band
        return columns

    def heights(self) -> Array:
        return np.concatenate([[], *(c.y for c in self.curves), *(m.y for m in self.marks)])

    def draw(self, ax: Axes | None, label: str | None = None, style: Look = None) -> Axes:
        curves = [curve for curve in self.curves if np.isfinite(curve.y).any()]
        if not curves:
            why = " ".join(self.caption.notes) or f"It shows {', '.join(self.caption.facts)}."
            raise NothingToDrawError(f"no curve of this figure has a value. {why}")
        ax = page.axes_or_new(ax)
        pen = _Pen(self, ax, f"{label}: " if label else "", page.overrides(style))
        pen.set_scales()
        pen.draw_curves(curves)
        pen.draw_marks()
        pen.set_limits()
        pen.draw_intervals()
        ax.grid(color="0.9", linewidth=0.5)
        ax.set_axisbelow(True)
        page.annotate(ax, self.caption, self.x_label, self.y_label, pen.legend)
        return ax


class _Pen:
    """Draws one chart on an Axes, in colours that earlier charts there have left free."""

    def __init__(self, chart: Chart, ax: Axes, prefix: str, style: Style) -> None:
        self.chart, self.ax, self.prefix, self.style = chart, ax, prefix, style
        self.legend: dict[str, Style] = {}
        self.intervals: list[tuple[Array, Band, list[int], Style]] = []
        self.is_first = not ax.lines
        taken = {to_hex(old.get_color()).upper() for old in ax.lines if old.get_visible()}
        self.palette = sorted(range(len(COLOURS)), key=lambda index: COLOURS[index] in taken)
        # Over a choice, or one value, a curve is a point or a stroke at each x, beside the others'.
        self.side_by_side = len(chart.x) == 1 or isinstance(chart.x[0], str)
        self.x = np.asarray(range(len(chart.x)) if self.side_by_side else chart.x, dtype=np.float64)

    def identity(self, index: int) -> Style:
        if not self.is_first:
            index = sorted({curve.index for curve in self.chart.curves} | {index}).index(index)
        place = self.palette[index % len(self.palette)]
        return {"color": COLOURS[place], "marker": MARKERS[place]}

    def set_scales(self) -> None:
        ax, chart = self.ax, self.chart
        if self.side_by_side:
            ax.set_xticks(self.x, [text(value) for value in chart.x])
        elif self.is_first and chart.x_scale != "linear":
            ax.set_xscale(chart.x_scale, **_scale_options(chart.x_scale, self.x[1]))
        elif self.is_first and np.all(self.x == self.x.round()):
            ax.xaxis.set_major_locator(MaxNLocator(nbins=6, integer=True, steps=[1, 2, 5, 10]))
        if chart.y_scale != "linear" and ax.get_yscale() == "linear":
            ax.set_yscale(chart.y_scale, **_scale_options(chart.y_scale, chart.linear_below))

    def draw_curves(self, curves: list[Curve]) -> None:
        groups = [[curve] for curve in curves] if self.chart.crossed else _equal_groups(curves)
        hows = {}
        for place, (first, *equals) in enumerate(groups):
            identity = self.identity(first.index)
            style = page.line(identity | first.style | self.style)
            if self.side_by_side and style["marker"] and not self.chart.crossed:
                fill = FILLS[
                    list(dict.fromkeys(c.how for c in curves)).index(first.how) % len(FILLS)
                ]
                style |= {
                    "linestyle": "none",
                    "markerfacecolor": "auto",
                    "fillstyle": fill,
                    "markersize": 5,
                } | self.style
            who = " = ".join(curve.who for curve in (first, *equals))
            name = self.prefix + ", ".join(filter(None, (first.how, who)))
            self.draw_curve(first, style | {"label": name}, (place + 0.5) / len(groups))
            for curve in equals:  # so that every curve can be found by its gid
                self.ax.plot(self.x, curve.y, gid=curve.name, visible=False, color=style["color"])
            if self.chart.crossed:
                self.legend[self.prefix + who] = identity | self.style
                hows[first.how] = {"marker": "o"} | first.style | {"color": "0.4"}
            else:
                self.legend[name] = style
        self.legend |= {how: style for how, style in hows.items() if how}

    def draw_curve(self, curve: Curve, style: Style, turn: float) -> None:
        x, y = self.x, curve.y
        marked = list(curve.marked or self.even_steps(y, style["linestyle"] == "none"))
        if self.side_by_side:
            x = x + 0.8 * (turn - 0.5)
        if curve.band:
            self.intervals.append((x, curve.band, marked, style))
        if self.side_by_side and style["linestyle"] != "none":
            half = 0.36 / len(self.chart.curves)
            x, y = (x[:, None] + [-half, 0, half, np.nan]).ravel(), np.repeat(y, 4)
            marked = list(range(1, len(x), 4))
        for at, height in sorted(curve.vertices):
            place = int(np.searchsorted(x, at))
            x, y = np.insert(x, place, at), np.insert(y, place, height)
            marked = [k + (k >= place) for k in marked]
        style = {"markevery": marked, "gid": curve.name, **style}
        (drawn,) = self.ax.plot(x, y, **style)
        if curve.shift:
            aside = ScaledTranslation(0, curve.shift / 72, self.ax.figure.dpi_scale_trans)
            drawn.set_transform(self.ax.transData + aside)

    def even_steps(self, y: Array, alone: bool) -> list[int]:
        """The same x for all curves, and any point that has no neighbour to be joined to."""
        if len(y) > 2 and not self.side_by_side and np.all(y == y[0]):
            return [0, len(y) - 1]  # it does not depend on x
        across = self.ax.xaxis.get_transform().transform(self.x)
        gap = (LONE_MARKER_GAP if alone else MARKER_GAP) * np.ptp(across)
        chosen = [0]
        for k in range(1, len(across)):
            if (
                len(across) <= FEW_POINTS
                or self.side_by_side
                or across[k] - across[chosen[-1]] >= gap
            ):
                chosen.append(k)
        known = np.pad(np.isfinite(y), 1)
        return sorted({*chosen, *np.flatnonzero(known[1:-1] & ~known[:-2] & ~known[2:]).tolist()})

    def draw_marks(self) -> None:
        for mark in self.chart.marks:
            colour = self.style.get("color", "0.25")
            if mark.index is not None:
                colour = (self.identity(mark.index) | self.style)["color"]
            style = page.line({"color": colour, "markerfacecolor": colour} | mark.style)
            self.ax.plot(mark.x, mark.y, gid=mark.name, zorder=3, clip_on=False, **style)
            self.legend[self.prefix + mark.text] = style
            beside: Style = {"xytext": mark.offset, "textcoords": "offset points", "color": colour}
            beside["path_effects"] = page.HALO
            for words, x, y in zip(mark.values, mark.x, mark.y, strict=False):
                self.ax.annotate(words, (x, y), fontsize=page.small_points(self.ax), **beside)
        for name, words, height in self.chart.guides:
            self.ax.axhline(height, gid=name, zorder=1.5, **GUIDE)
            self.ax.update_datalim([(self.x[0], height)], updatex=False)
            self.legend[words] = GUIDE

    def interval_ends(self) -> Array:
        """None lies further beyond the curves than a usual interval is wide."""
        if not self.intervals:
            return np.empty(0)
        scale = self.ax.yaxis.get_transform()
        ends = np.hstack([band for _, band, _, _ in self.intervals])
        if self.ax.get_yscale() == "log":
            ends = np.where(ends > 0, ends, np.nan)
        low, high, heights = (scale.transform(y) for y in (*ends, self.chart.heights()))
        known = np.isfinite(high - low)
        if not known.any():
            return np.empty(0)
        usual = np.median((high - low)[known])
        reach = np.nanmin(heights) - usual, np.nanmax(heights) + usual
        extremes = np.clip([low[known].min(), high[known].max()], *reach)
        return np.asarray(scale.inverted().transform(extremes), dtype=np.float64)

    def set_limits(self) -> None:
        ax = self.ax
        ax.update_datalim([(self.x[0], end) for end in self.interval_ends()], updatex=False)
        if self.chart.from_zero:
            ax.update_datalim([(self.x[0], 0), (self.x[0], 1)], updatex=False)
        ax.autoscale()
        if self.side_by_side:
            ax.set_xlim(-0.5, len(self.x) - 0.5)
        ax.set_ylim(ax.get_ylim())
        for axis in (ax.xaxis, ax.yaxis):
            if axis.get_scale() != "linear":
                page.plain_log_ticks(axis)
        if ax.get_yscale() == "linear":
            ax.ticklabel_format(axis="y", useOffset=False)

    def draw_intervals(self) -> None:
        """Narrow bands along many points are shaded. Others would run into each other, so they
        become bars. An end that is not known lies beyond the figure."""
        ax = self.ax
        up = ax.yaxis.get_transform().transform
        bottom, top = ax.get_ylim()
        widths = [np.zeros(1)]
        for _, band, _, _ in self.intervals:
            low, high = np.clip(band, bottom, top)
            widths.append(np.nan_to_num(up(high) - up(low), nan=0))
        shaded = np.quantile(np.concatenate(widths), 0.9) < WIDEST_SHADE * np.ptp(up([bottom, top]))
        for x, (low, high), marked, style in self.intervals:
            low, high = np.maximum(low, bottom), np.where(np.isnan(high), top, high)
            if shaded and len(x) > FEW_POINTS and not self.side_by_side:
                ax.fill_between(x, low, high, color=style["color"], alpha=0.2, linewidth=0)
            else:
                ax.vlines(x[marked], low[marked], high[marked], style["color"], linewidth=0.6)


def _scale_options(scale: Scale, linear_below: float) -> dict[str, Any]:
    if scale != "symlog":
        return {}
    decade = 10 ** np.floor(np.log10(linear_below))
    return {"linthresh": decade, "linscale": 0.4, "subs": range(2, 10)}


def _equal_groups(curves: list[Curve]) -> list[list[Curve]]:
    groups: list[list[Curve]] = []
    for curve in curves:
        for group in groups:
            same = np.allclose(curve.y, group[0].y, rtol=1e-4, atol=0, equal_nan=True)
            if same and curve.how == group[0].how:
                group.append(curve)
                break
        else:
            groups.append([curve])
    return groups
