"""Clustering against consensus as more packets are lost."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from . import _select as select
from ._chart import GUIDE, Chart, Style, criterion_style, identity
from ._select import Z95, Numbers, values

CROSSOVER: Style = {"color": "black", "marker": "x", "markersize": 9, "linestyle": ""}


def _slice(data: xr.Dataset, R: float | None, L: float | None, I: Numbers) -> xr.Dataset:
    data = select.whole(data)
    radius = select.one(data, "R", R)
    at = data.sel(R=radius, L=select.one(data, "L", L, radius))
    if I is None and data.sizes["I"] > 3:
        # The schemes compete on either side of the boundary.
        needed = at["boundary_iterations"].sel(criterion=select.criteria_of(data, None)[0])
        middle = float(needed.fillna(data["I"].max()).median())
        I = sorted({select.nearest(data, "I", middle * share) for share in (0.8, 1.1)})
    return at.sel(I=select.several(data, "I", I, most=3))


def robustness(
    data: xr.Dataset,
    R: float | None = None,
    L: float | None = None,
    I: Numbers = None,
    criteria: str | Sequence[str] | None = None,
) -> Chart:
    part = _slice(data, R, L, I)
    chart = Chart(
        select.caption(part, R=float(part["R"]), L=float(part["L"])),
        "p",
        values(part["p"]),
        "Packet erasure probability p",
        "Normalised error ζ",
    )
    schemes = [("clustering", "clustering", "clustering", part)] + [
        ("consensus", f"consensus_I{rounds}", f"consensus, I = {rounds}", part.sel(I=rounds))
        for rounds in part["I"].values
    ]
    for criterion in select.criteria_of(part, criteria):
        for index, (scheme, name, text, at) in enumerate(schemes):
            zeta = values(at[f"{scheme}_zeta"].sel(criterion=criterion))
            margin = Z95 * values(at[f"{scheme}_zeta_stderr"].sel(criterion=criterion))
            chart.add(
                f"{criterion}_{name}",
                zeta,
                (text, identity(index)),
                criterion_style(criterion),
                None if criterion in select.CLOSED_FORMS else (zeta - margin, zeta + margin),
            )
    return chart


def plot_robustness(
    data: xr.Dataset,
    ax: Axes | None = None,
    *,
    R: float | None = None,
    L: float | None = None,
    I: Numbers = None,
    criteria: str | Sequence[str] | None = None,
) -> Axes:
    """ζ against p for clustering, and for consensus at each `I`.

    A cross marks the p from which on consensus is the better, by the first of `criteria`.
    """
    chart = robustness(data, R, L, I, criteria)
    part = _slice(data, R, L, I)
    first = part.sel(criterion=select.criteria_of(part, criteria)[0])
    crossings = values(first["crossover_p"])
    crossings = np.unique(crossings[(crossings > chart.x[0]) & (crossings <= chart.x[-1])])
    chart.legend[f"target ν = {part.attrs['nu']:g}"] = GUIDE
    if len(crossings):
        chart.legend["crossover at\np = " + ", ".join(f"{p:.2g}" for p in crossings)] = CROSSOVER
    ax = chart.draw(ax)
    ax.axhline(part.attrs["nu"], **GUIDE)
    heights = np.interp(crossings, chart.x, values(first["clustering_zeta"]))
    ax.plot(crossings, heights, markeredgewidth=1.6, zorder=3, gid="crossover", **CROSSOVER)
    return ax
