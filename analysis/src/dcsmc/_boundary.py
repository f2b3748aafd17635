"""How many rounds of consensus each number of reporting nodes needs."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib import colormaps, patheffects
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm

from . import _select as select
from ._chart import (
    COLOURS,
    Chart,
    Style,
    Table,
    axes_or_new,
    criterion_style,
    identity,
    label,
    put_legend,
)
from ._select import Array, Numbers, values

CLUSTERING: Style = {
    "color": "0.2",
    "markerfacecolor": "0.2",
    "marker": "*",
    "markersize": 10,
    "linestyle": "",
}


def cost_delay(
    data: xr.Dataset,
    R: Numbers = None,
    p: Numbers = None,
    criteria: str | Sequence[str] | None = None,
) -> Chart:
    data = select.whole(data)
    radii = select.several(data, "R", R, most=1)
    if len(radii) == 1:
        varied, fixed = "p", {"R": radii[0]}
        shown = select.several(data, "p", p, most=4)
    else:
        varied, shown = "R", radii
        (loss, *others) = select.several(data, "p", p, most=1)
        if others:
            raise ValueError("give several values of R or several of p, not both")
        fixed = {"p": loss}
    chart = Chart(
        f"Least delay for ζ ≤ {data.attrs['nu']:g}; {select.caption(data, **fixed)}",
        "cost",
        values(data["consensus_cost"]),
        "Cost C·L (cost units)",
        "Delay D·I (slots)",
    )
    first = int(data["I"][0])
    upper_limits = False
    for criterion in select.criteria_of(data, criteria):
        for index, value in enumerate(shown):
            at = data.sel(fixed | {varied: value}).sel(criterion=criterion)
            if criterion not in select.CLOSED_FORMS and first > 0:
                upper_limits |= bool((at["boundary_iterations"] == first).any())
            low, high = (
                values(at[f"boundary_iterations_{end}"] * at["round_delay"])
                for end in ("low", "high")
            )
            chart.add(
                f"{criterion}_{varied}{value:g}",
                values(at["boundary_delay"]),
                (f"{varied} = {value:g}", identity(index)),
                criterion_style(criterion),
                None if criterion in select.CLOSED_FORMS else (low, high),
            )
    if upper_limits:
        chart.title += (
            f"\nThe grid starts at I = {first}: a simulated value there is an upper limit"
        )
    return chart


def plot_cost_delay(
    data: xr.Dataset,
    ax: Axes | None = None,
    *,
    R: Numbers = None,
    p: Numbers = None,
    criteria: str | Sequence[str] | None = None,
) -> Axes:
    """The cost–delay boundary of consensus, for several `p` at one `R` or the reverse.

    On and above a curve, ζ ≤ ν. A star marks what clustering takes, whatever its ζ.
    """
    chart = cost_delay(data, R, p, criteria)
    chart.legend["clustering, at any ζ"] = CLUSTERING
    ax = chart.draw(ax)
    data = select.whole(data)
    at = data.sel(R=select.several(data, "R", R, most=1))
    ax.plot(at["clustering_cost"], at["clustering_delay"], clip_on=False, zorder=3, **CLUSTERING)
    ax.set_xlim(left=0)
    ax.set_ylim(bottom=-0.02 * ax.get_ylim()[1])
    return ax


def _plane(
    data: xr.Dataset, R: float | None, p: float | None, criterion: str | None
) -> tuple[xr.Dataset, str]:
    data = select.whole(data)
    criterion = select.criteria_of(data, criterion)[-1]
    return data.sel(R=select.one(data, "R", R), p=select.one(data, "p", p)), criterion


def error_map_table(data: xr.Dataset, R: float | None = None) -> Table:
    plane, criterion = _plane(data, R, None, None)
    zeta = plane["consensus_zeta"].sel(criterion=criterion).transpose("I", "L")
    packets, rounds = np.meshgrid(plane["L"], plane["I"])
    return {"L": packets.ravel(), "I": rounds.ravel(), "zeta": values(zeta).ravel()}


def _edges(centres: Array) -> Array:
    """Halfway between the grid's whole numbers, and half a unit beyond its ends."""
    return np.concatenate([centres[:1] - 0.5, (centres[:-1] + centres[1:]) / 2, centres[-1:] + 0.5])


def _levels(zeta: Array, nu: float) -> Array:
    """Steps around ν, or over the values if those steps would leave the map in one colour."""
    around: Array = 1 + (nu - 1) * np.array([0.03, 0.1, 0.3, 1, 3, 10, 30])
    known = np.unique(zeta[np.isfinite(zeta)])
    if len(known) > 1 and known[0] > around[-2] and known[-1] > 1.01 * known[0]:
        return np.geomspace(float(known[0]), float(known[-1]), len(around))
    return around


def plot_error_map(
    data: xr.Dataset,
    ax: Axes | None = None,
    *,
    R: float | None = None,
    p: float | None = None,
    criterion: str | None = None,
) -> Axes:
    """ζ of consensus over (L, I), with its boundary and the paper's.

    The criterion is `simulated` by default, or `exact` in a result with no trials. Orange cells
    have diverged.
    """
    plane, criterion = _plane(data, R, p, criterion)
    ax = axes_or_new(ax)
    packets, rounds = values(plane["L"]), values(plane["I"])
    zeta = values(plane["consensus_zeta"].sel(criterion=criterion).transpose("I", "L"))
    colours = colormaps["Blues"].with_extremes(bad=COLOURS[3])
    mesh = ax.pcolormesh(
        _edges(packets),
        _edges(rounds),
        zeta,
        cmap=colours,
        norm=BoundaryNorm(_levels(zeta, plane.attrs["nu"]), colours.N, extend="both"),
        rasterized=True,
    )
    ax.figure.colorbar(mesh, ax=ax, format="%.5g", label=f"Normalised error ζ, {criterion}")
    ax.set(xlim=_edges(packets)[[0, -1]], ylim=_edges(rounds)[[0, -1]])
    outline = [patheffects.withStroke(linewidth=3, foreground="white")]
    entries = {}
    for name in dict.fromkeys(("paper", criterion)):
        if not select.has_values(plane, name):
            continue
        boundary = values(plane["boundary_iterations"].sel(criterion=name))
        if np.isfinite(boundary).any():
            text, style = criterion_style(name)
            style = style | {"color": "black", "linewidth": 1.5}
            entries[f"ζ = {plane.attrs['nu']:g}: {text.removesuffix(', 95% band')}"] = style
            marker = "o" if len(packets) == 1 else ""
            ax.plot(packets, boundary, marker=marker, path_effects=outline, gid=name, **style)
    title = select.caption(plane, R=float(plane["R"]), p=float(plane["p"]))
    label(ax, title, "Reporting nodes L", "Consensus rounds I")
    if entries:
        put_legend(ax, entries, below=True)
    return ax
