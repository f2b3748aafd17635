"""The look that all figures share: their size, their palette, and the text around an Axes.

Text takes its size from the Axes' own x label, so a user's Axes keeps the user's sizes.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, TypeAlias

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cbook import normalize_kwargs
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from matplotlib.transforms import ScaledTranslation

from .caption import Caption

Style: TypeAlias = dict[str, Any]
Look: TypeAlias = Mapping[str, Any] | None
Table: TypeAlias = dict[str, Any]

# Okabe and Ito's palette, without its yellow, and a violet. In grey, the markers tell them apart.
COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#5D3A9B")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<")
DASHES = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)), (0, (8, 3)))

HALO = [patheffects.withStroke(linewidth=2.4, foreground="white")]

COLUMN_INCHES = 3.5  # of a two-column paper
PANEL_INCHES = 2.45  # an Axes and its x label, without title or legend
FONT_POINTS = 8
SMALL = 0.875  # the size of titles and legends beside that of labels
OURS = "dcsmc"  # the gid of a figure that we made, and may resize


class Drawing(Protocol):
    """One panel of a figure, and the numbers in it."""

    caption: Caption

    def draw(self, ax: Axes | None) -> Axes: ...

    def table(self) -> Table: ...


def dashes(index: int) -> Style:
    return {"linestyle": DASHES[index % len(DASHES)]}


def line(style: Mapping[str, Any]) -> Style:
    plain = {"linewidth": 1.0, "markersize": 3.8, "markeredgewidth": 0.8, "markerfacecolor": "none"}
    return {**plain, **style}


def overrides(style: Look) -> Style:
    """A user's line properties, with short names such as "ls" spelt out."""
    if not isinstance(style, Mapping | None):
        raise TypeError("style is a dict of line properties, such as {'color': 'red'}")
    return normalize_kwargs(dict(style or {}), Line2D)


def add_panels(figure: Figure, count: int) -> list[Axes]:
    """Makes an empty figure one column wide, with panels one above another."""
    figure.set_gid(OURS)
    figure.set_layout_engine("constrained")
    figure.set_size_inches(COLUMN_INCHES, count * PANEL_INCHES)
    panels = list(figure.subplots(count, squeeze=False)[:, 0])
    for ax in panels:
        ax.tick_params(which="both", labelsize=SMALL * FONT_POINTS, width=0.6)
        ax.spines[:].set_linewidth(0.6)
        for axis in (ax.xaxis, ax.yaxis):
            axis.label.set_fontsize(FONT_POINTS)
            axis.get_offset_text().set_fontsize(SMALL * FONT_POINTS)
    return panels


def axes_or_new(ax: Axes | None) -> Axes:
    if isinstance(ax, Axes):
        return ax
    if ax is not None:
        raise TypeError(f"the second argument is a Matplotlib Axes, not a {type(ax).__name__}")
    from matplotlib import pyplot  # picks a backend, which writing files does not need

    return add_panels(pyplot.figure(dpi=200), 1)[0]


def small_points(ax: Axes) -> float:
    return SMALL * float(ax.xaxis.label.get_fontsize())


def plain_log_ticks(axis: Axis) -> None:
    """Numbers such as 0.02 in place of powers of ten, unless the axis spans many decades."""
    low, high = axis.get_view_interval()
    if axis.get_scale() == "log":
        if high > 1e4 * low:
            return
        subs = (1,) if high > 300 * low else (1, 2, 5)
        axis.set_major_locator(LogLocator(subs=subs))
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(NullFormatter())


def _width(ax: Axes, words: str) -> float:
    """Of small text, in points."""
    font = FontProperties(size=small_points(ax))
    return float(text_to_path.get_text_width_height_descent(words, font, ismath=False)[0])


def _room(ax: Axes) -> float:
    """The width for a title or a legend, in points: what a layout leaves of the Axes' column."""
    place = ax.get_subplotspec()
    share = ax.get_position().width
    if place is not None:
        place = place.get_topmost_subplotspec()
        share = 0.79 * len(place.colspan) / place.get_gridspec().ncols
    return float(72 * share * ax.figure.bbox.width / ax.figure.dpi)


def _wrapped(ax: Axes, pieces: Iterable[str], joint: str) -> list[str]:
    lines: list[str] = []
    for piece in pieces:
        if lines and _width(ax, f"{lines[-1]}{joint}{piece}") <= _room(ax):
            lines[-1] += f"{joint}{piece}"
        else:
            lines.append(piece)
    return lines


def put_title(ax: Axes, caption: Caption) -> None:
    """Over an earlier figure's curves, it keeps the facts that hold for both, and all the notes."""
    facts, notes = caption.facts, caption.notes
    if earlier := getattr(ax, "_dcsmc_caption", None) if ax.get_title("left") else None:
        facts = [fact for fact in facts if fact in earlier.facts]
        notes = list(dict.fromkeys([*earlier.notes, *notes]))
        headline = caption.headline if caption.headline == earlier.headline else ""
        caption = Caption(headline, facts, notes)
    ax._dcsmc_caption = caption  # type: ignore[attr-defined]
    pieces = [f"{fact}," for fact in facts[:-1]] + [fact + "." * bool(notes) for fact in facts[-1:]]
    pieces += re.findall(r"\S+(?: [=≤] \S+)?", " ".join(notes))
    lines = _wrapped(ax, caption.headline.split(), " ") + _wrapped(ax, pieces, " ")
    if len(lines) == 2 and caption.headline:
        lines = _wrapped(ax, lines, "; ")
    ax.set_title("\n".join(lines), loc="left", fontsize=small_points(ax), parse_math=False)


def _columns(ax: Axes, labels: list[str]) -> int:
    """The most that fit. A legend fills its columns one after another."""
    widths = np.array([_width(ax, label) + 3.6 * small_points(ax) for label in labels])
    for count in range(min(len(labels), 4), 1, -1):
        if sum(column.max() for column in np.array_split(widths, count)) <= 1.1 * _room(ax):
            return count
    return 1


def put_legend(ax: Axes, entries: Mapping[str, Style]) -> None:
    """Below the Axes, where it covers no curve. It adds to the entries that are there."""
    handles: list[Any] = [Line2D([], [], **line(style)) for style in entries.values()]
    labels = list(entries)
    if earlier := ax.get_legend():
        kept = [
            (handle, label.get_text())
            for handle, label in zip(earlier.legend_handles, earlier.get_texts(), strict=True)
        ]
        shown = {(label, _colour(handle)) for handle, label in kept}
        kept += [
            (handle, label)
            for handle, label in zip(handles, labels, strict=True)
            if (label, _colour(handle)) not in shown
        ]
        handles, labels = [handle for handle, _ in kept], [label for _, label in kept]
    if not labels:
        return
    size = small_points(ax)
    below = ScaledTranslation(0, -4.1 * size / 72, ax.figure.dpi_scale_trans)
    ax.legend(
        handles,
        labels,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + below,
        ncols=_columns(ax, labels),
        fontsize=size,
        frameon=False,
        borderpad=0,
        borderaxespad=0,
        handlelength=2.2,
        handletextpad=0.5,
        columnspacing=0.9,
        labelspacing=0.3,
    )


def _colour(handle: Any) -> str:
    return str(handle.get_color()) if isinstance(handle, Line2D) else ""


def _fit_height(figure: Figure) -> None:
    """So that long titles and legends do not squeeze the curves."""
    inches = 0.0
    for ax in figure.axes:
        if title := ax.get_title("left"):
            inches += PANEL_INCHES + 1.2 * small_points(ax) * len(title.splitlines()) / 72
        if legend := ax.get_legend():
            inches += legend.get_window_extent().height / figure.dpi
    figure.set_figheight(max(inches, PANEL_INCHES))


def annotate(
    ax: Axes, caption: Caption, x_label: str, y_label: str, legend: Mapping[str, Style]
) -> None:
    ax.set(xlabel=x_label, ylabel=y_label)
    put_title(ax, caption)
    put_legend(ax, legend)
    if isinstance(ax.figure, Figure) and ax.figure.get_gid() == OURS:
        _fit_height(ax.figure)
