"""A quantity in colour over two axes: the error over (L, I), and the phase diagram of a sweep."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.colors import BoundaryNorm, LogNorm, Normalize
from matplotlib.ticker import MaxNLocator

from . import criteria, page, select
from .boundary import rounds_needed
from .caption import Caption, axis_label, categories, describe, note_followers, text
from .chart import scale_for, scale_of_grid
from .page import COLOURS, Look, Style, Table
from .select import CLOSED_FORMS, Array, NothingToDrawError, values

NO_VALUE = COLOURS[4]
NETWORK_KEYS = {*select.GRID, "link_loss", "link_model", "weights", "averaging", "bits"}


@dataclass
class Map:
    """`z` has the dimensions (y, x). A line is its gid, its text, its x and y, and its style."""

    caption: Caption
    part: xr.Dataset
    z: xr.DataArray
    z_name: str
    z_label: str
    norm: Normalize
    no_value: str  # what a cell without a value means
    lines: list[tuple[str, str, Array, Array, Style]] = field(default_factory=list)

    def table(self) -> Table:
        y, x = (str(axis) for axis in self.z.dims)
        across, up = np.meshgrid(self.z[x].values, self.z[y].values)
        return {x: across.ravel(), y: up.ravel(), self.z_name: values(self.z).ravel()}

    def is_blank(self) -> bool:
        """Whether all of it has one colour."""
        known = values(self.z)[np.isfinite(values(self.z))]
        shades = np.asarray(self.norm(known), dtype=float) if len(known) else np.zeros(1)
        return bool(np.ptp(shades) < 0.02)

    def draw(self, ax: Axes | None, label: str | None = None, style: Look = None) -> Axes:
        z = values(self.z)
        if np.isnan(z).all():
            raise NothingToDrawError(f"no cell has a value at {', '.join(self.caption.facts)}")
        ax = page.axes_or_new(ax)
        y, x = (str(axis) for axis in self.z.dims)
        if not ax.collections:  # over another map, only the lines are drawn
            self._draw_cells(ax, _lay_out(ax.xaxis, self.part, x), _lay_out(ax.yaxis, self.part, y))
        legend = {}
        for gid, words, across, up, look in self.lines:
            look = {"color": "black", "linewidth": 1.2, **look, **page.overrides(style)}
            ax.plot(across, up, gid=gid, path_effects=page.HALO, **look)
            legend[f"{label}: {words}" if label else words] = look
        if np.isnan(z).any():
            patch = {"marker": "s", "markersize": 6, "markerfacecolor": NO_VALUE}
            legend[self.no_value] = patch | {"color": NO_VALUE, "linestyle": "none"}
        page.annotate(ax, self.caption, axis_label(self.part, x), axis_label(self.part, y), legend)
        return ax

    def _draw_cells(self, ax: Axes, across: Array, up: Array) -> None:
        colours = colormaps["Blues"].with_extremes(bad=NO_VALUE)
        mesh = ax.pcolormesh(
            across, up, values(self.z), cmap=colours, norm=self.norm, rasterized=True
        )
        ax.set(xlim=across[[0, -1]], ylim=up[[0, -1]])
        for axis in (ax.xaxis, ax.yaxis):
            if axis.get_scale() != "linear":
                page.plain_log_ticks(axis)
        bar = ax.figure.colorbar(mesh, ax=ax, format="%.4g", pad=0.03)
        if isinstance(self.norm, LogNorm):
            page.plain_log_ticks(bar.ax.yaxis)
        bar.set_label(self.z_label, fontsize=ax.xaxis.label.get_fontsize())
        bar.ax.tick_params(which="both", labelsize=page.small_points(ax), width=0.6)


def _lay_out(ruler: Axis, part: xr.Dataset, axis: str) -> Array:
    """Gives an axis its scale, and returns the edges of its cells: halfway between the values."""
    if names := categories(part, axis):
        ruler.set_ticks(range(len(names)), names)
        return np.arange(-0.5, len(names), dtype=np.float64)
    centres, counts = values(part[axis]), axis in ("L", "I")
    set_scale = ruler.axes.set_xscale if isinstance(ruler, XAxis) else ruler.axes.set_yscale
    on_log = not counts and scale_of_grid(centres) == "log"
    if on_log:
        set_scale("log")
        centres = np.log(centres)
    elif counts and scale_of_grid(centres) != "linear":
        set_scale("symlog", linthresh=1, linscale=0.4, subs=range(2, 10))
    elif len(centres) <= 7 and not counts:
        ruler.set_ticks(centres)
    elif part[axis].dtype.kind in "iu":
        ruler.set_major_locator(MaxNLocator(nbins=6, integer=True, steps=[1, 2, 5, 10]))
    ends = np.full(2, 0.5) if counts or len(centres) == 1 else np.diff(centres)[[0, -1]] / 2
    middles = (centres[:-1] + centres[1:]) / 2
    edges: Array = np.concatenate([centres[:1] - ends[0], middles, centres[-1:] + ends[1]])
    return np.exp(edges) if on_log else edges


def _steps(z: Array, around: Array) -> BoundaryNorm:
    """These levels, or levels over the values if these would leave the map in one colour."""
    known = np.unique(z[np.isfinite(z) & (z > 0)])
    beyond = len(known) > 1 and (known[0] > around[-2] or known[-1] < around[1])
    if beyond and known[-1] > 1.01 * known[0]:
        around = np.geomspace(float(known[0]), float(known[-1]), len(around))
    return BoundaryNorm(around, colormaps["Blues"].N, extend="both")


def _add_boundary(drawing: Map, gid: str, words: str, rounds: Array, style: Style) -> None:
    """Unless it lies off the map."""
    first, last = values(drawing.part["I"])[[0, -1]]
    if np.any((rounds >= first) & (rounds <= last)):
        packets = values(drawing.part["L"])
        lone = {"marker": "o", "markersize": 3} if np.isfinite(rounds).sum() == 1 else {}
        drawing.lines.append((gid, words, packets, rounds, style | lone))


def error_map(
    data: xr.Dataset, criterion: str | None = None, decoder: str | None = None, **at: Any
) -> Map:
    select.need_scheme(data, "consensus")
    part = select.cell(data, at, ("L", "I"))
    if decoder is not None:
        if criterion is not None:
            raise ValueError("give a criterion, for a map of ζ, or a decoder, for one of the NMSE")
        select.need_trials(data, overall=True)
        return _nmse_map(part, select.one_decoder(part, decoder))
    criterion, nu = select.criteria_of(part, criterion)[-1], part.attrs["nu"]
    zeta = part["consensus_zeta"].sel(criterion=criterion).transpose("I", "L")
    caption = describe(
        part,
        f"Error of consensus, and where ζ = ν = {nu:g}",
        simulated=criterion not in CLOSED_FORMS,
    )
    norm = _steps(values(zeta), 1 + (nu - 1) * np.array([0.03, 0.1, 0.3, 1, 3, 10, 30]))
    z_label = f"ζ, {criteria.name_of(criterion)}"
    drawing = Map(caption, part, zeta, "zeta", z_label, norm, "consensus diverged")
    for kind, name in enumerate(dict.fromkeys((criterion, "paper"))):
        if select.has_values(part, name):
            run, fine = part.sel(criterion=name), name not in CLOSED_FORMS
            rounds, _ = rounds_needed(run, "boundary_iterations", fine)
            _add_boundary(drawing, name, criteria.name_of(name), rounds, page.dashes(kind))
    return drawing


def _nmse_map(part: xr.Dataset, decoder: str) -> Map:
    at, target = part.sel(decoder=decoder), part.attrs["target_nmse"]
    nmse = at["consensus_nmse_overall"].transpose("I", "L")
    norm = _steps(values(nmse), target * np.array([0.25, 0.5, 0.75, 1, 1.5, 2, 3]))
    caption = describe(part, f"Error of consensus with {decoder}")
    drawing = Map(caption, part, nmse, "nmse_overall", "Overall NMSE", norm, "consensus diverged")
    rounds, _ = rounds_needed(at, "nmse_boundary_iterations", fine=True)
    _add_boundary(drawing, decoder, f"least I for an NMSE ≤ {target:g}", rounds, page.dashes(0))
    return drawing


def plot_error_map(
    data: xr.Dataset,
    ax: Axes | None = None,
    *,
    R: float | None = None,
    p: float | None = None,
    criterion: str | None = None,
    decoder: str | None = None,
    label: str | None = None,
    style: Look = None,
    **swept: Any,
) -> Axes:
    """ζ of consensus over (L, I), with its boundary and the paper's.

    The criterion is `simulated` by default, or `exact` in a result with no trials. With `decoder`,
    the map is of that decoder's overall NMSE. `label` and `style` apply to the boundaries.
    """
    return error_map(data, criterion, decoder, R=R, p=p, **swept).draw(ax, label, style)


# ---- The phase diagram ----


def _plane(data: xr.Dataset, x: str | None, y: str | None, at: dict[str, Any]) -> tuple[str, str]:
    """By default M is across and K is up, as the field draws them."""
    swept = select.swept_axes(select.whole(data))
    chosen = [name and name.removesuffix("_") for name in (x, y)]
    for name in filter(None, chosen):
        if name not in (*swept, *select.GRID) or chosen[0] == chosen[1]:
            raise ValueError(f"x and y are two of {', '.join([*swept, *select.GRID])}")
    taken = {*chosen, *(key.removesuffix("_") for key, value in at.items() if value is not None)}
    free = sorted((key for key in swept if key not in taken), key=lambda key: key not in ("M", "K"))
    free = sorted(free[: chosen.count(None)], key=lambda key: (key == "K") - (key == "M"))
    if len(free) < chosen.count(None):
        raise NothingToDrawError("a phase diagram needs two swept keys, or its axes as x and y")
    return chosen[0] or free.pop(0), chosen[1] or free.pop(0)


def _one_scheme(data: xr.Dataset, wanted: str | None, axes: set[str]) -> str:
    """By default the ideal sink, unless an axis describes the network, which does not touch it."""
    if wanted is not None:
        return select.schemes_of(data, [wanted], ideal=True)[0]
    return select.main_scheme(data) if axes & NETWORK_KEYS else "ideal"


def _add_transition(drawing: Map, x: str, y: str) -> None:
    """The curve on which K is `transition_K`: as K along the other axis, or else as M."""
    part = drawing.part
    if "transition_K" not in {*part.variables, *part.attrs}:
        return
    solved = "K" if "K" in (x, y) else "M"
    other = x if solved == y else y
    if solved not in (x, y) or categories(part, other):
        return
    limit = xr.DataArray(part.get("transition_K", part.attrs.get("transition_K")))
    limit = limit.broadcast_like(part[other]).transpose(other, ...)
    grid, found = values(part[solved]), values(limit)
    if solved == "M":
        sparsity = float(select.setting(part, "K"))
        found = np.array([np.interp(sparsity, row, grid, np.nan, np.nan) for row in found])
    if np.any((found >= grid[0]) & (found <= grid[-1])):
        ends = (values(part[other]), found) if solved == y else (found, values(part[other]))
        words = "Donoho–Tanner limit, without noise"
        drawing.lines.append(("transition", words, *ends, {"color": COLOURS[2]}))


def phase_diagram(
    data: xr.Dataset,
    x: str | None = None,
    y: str | None = None,
    decoder: str | None = None,
    scheme: str | None = None,
    quantity: str | None = None,
    **at: Any,
) -> Map:
    select.need_trials(data)
    x, y = _plane(data, x, y, at)
    scheme, decoder = _one_scheme(data, scheme, {x, y}), select.one_decoder(data, decoder)
    part = select.cell(data, at, (x, y)).sel(decoder=decoder)
    quantity = quantity or ("success" if "K" in (x, y) else "nmse")
    if quantity not in ("success", "nmse"):
        raise ValueError(f"the quantity is 'success' or 'nmse', not {quantity!r}")
    z = part[f"{scheme}_nmse"] if quantity == "nmse" else 1 - part[f"{scheme}_outage"]
    z = z.broadcast_like(part[x]).broadcast_like(part[y]).transpose(y, x)
    norm, z_label = Normalize(0, 1), f"Share with NMSE ≤ {text(part.attrs['target_nmse'])}"
    if quantity == "nmse":
        norm = LogNorm() if scale_for(values(z), 10) == "log" else Normalize()
        norm.autoscale(np.ma.masked_invalid(values(z)))
        z_label = "NMSE" if scheme == "ideal" else "NMSE, if a packet arrives"
    who = "The ideal sink" if scheme == "ideal" else scheme.capitalize()
    caption = describe(part, f"{who} with {decoder}", select.axes_of(data, scheme))
    note_followers(caption, part, (x, y))
    drawing = Map(caption, part, z, quantity, z_label, norm, "no value")
    if scheme == "ideal":
        _add_transition(drawing, x, y)
    return drawing


def plot_phase_diagram(
    data: xr.Dataset,
    ax: Axes | None = None,
    *,
    x: str | None = None,
    y: str | None = None,
    quantity: Literal["success", "nmse"] | None = None,
    decoder: str | None = None,
    scheme: str | None = None,
    label: str | None = None,
    style: Look = None,
    **at: Any,
) -> Axes:
    """One scheme and decoder over two swept keys; the ideal sink with the 1-norm's transition.

    "success" is the share of trials whose NMSE is within `target_nmse`, and the default where K is
    an axis. `x` or `y` may also be an axis of the grid. Further keywords fix R, p, L, I and the
    other swept keys. `label` and `style` apply to the theoretical curve.
    """
    return phase_diagram(data, x, y, decoder, scheme, quantity, **at).draw(ax, label, style)
