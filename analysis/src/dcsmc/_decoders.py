"""What each decoder makes of both schemes: its error, and how often its ε holds."""

from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from . import _select as select
from ._chart import GUIDE, Chart, dashes, identity
from ._select import Z95, Array, NothingToDrawError, values

Against: TypeAlias = Literal["p", "L", "I"]
Estimate: TypeAlias = tuple[Array, tuple[Array, Array]]

X_LABELS = {
    "p": "Packet erasure probability p",
    "L": "Reporting nodes L",
    "I": "Consensus rounds I",
}
SCHEMES = {"consensus": "consensus", "clustering": "clustering", "ideal": "ideal sink"}


def _by_decoder(
    data: xr.Dataset,
    against: Against,
    wanted: dict[str, float | None],
    y_label: str,
    estimate: Callable[[xr.Dataset, str], Estimate],
) -> Chart:
    data = select.whole(data)
    if against not in X_LABELS:
        raise ValueError(f"`against` is 'p', 'L' or 'I', not {against!r}")
    if wanted.get(against) is not None:
        raise ValueError(f"{against} is the x axis; to fix it, choose another with `against`")
    if data.attrs["trials_done"] == 0:
        raise NothingToDrawError("the result has no trials; make it with `dcsmc run`")
    radius = select.one(data, "R", wanted.get("R"))
    fixed = {"R": radius} | {
        axis: select.one(data, axis, wanted.get(axis), radius)
        for axis in X_LABELS
        if axis != against
    }
    if "I" in fixed and wanted.get("I") is None:
        cell = {axis: value for axis, value in fixed.items() if axis != "I"}
        needed = data["boundary_iterations"].sel(cell).sel(criterion="simulated")
        fixed["I"] = float(needed.fillna(fixed["I"]).max())
    x = values(data[against])
    title = f"{select.caption(data, **fixed)}, 95% bands"
    chart = Chart(title, against, x, X_LABELS[against], y_label)
    for kind, (scheme, text) in enumerate(SCHEMES.items()):
        for index, decoder in enumerate(data["decoder"].values):
            y, (low, high) = estimate(data.sel(fixed).sel(decoder=decoder), scheme)
            y, low, high = (np.broadcast_to(array, x.shape) for array in (y, low, high))
            who = (f"{decoder} decoder", identity(index))
            band = None if scheme == "ideal" else (low, high)  # it would hide the others
            chart.add(f"{scheme}_{decoder}", y, who, (text, dashes(kind)), band)
    return chart


def _nmse(at: xr.Dataset, scheme: str) -> Estimate:
    mean, margin = values(at[f"{scheme}_nmse"]), Z95 * values(at[f"{scheme}_nmse_stderr"])
    return mean, (np.maximum(mean - margin, 0), mean + margin)


def _coverage(at: xr.Dataset, scheme: str) -> Estimate:
    """With Wilson's interval, which stays within 0 and 1."""
    share, weight = values(at[f"{scheme}_coverage"]), Z95**2 / at.attrs["trials_done"]
    centre = (share + weight / 2) / (1 + weight)
    margin = np.sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    return share, (centre - margin, centre + margin)


def nmse(data: xr.Dataset, against: Against, **wanted: float | None) -> Chart:
    return _by_decoder(data, against, wanted, "NMSE, ‖x − x*‖² / ‖x‖²", _nmse)


def coverage(data: xr.Dataset, against: Against, **wanted: float | None) -> Chart:
    return _by_decoder(data, against, wanted, "Share of trials with ‖u‖ ≤ ε", _coverage)


def plot_nmse(
    data: xr.Dataset,
    ax: Axes | None = None,
    *,
    against: Against = "p",
    R: float | None = None,
    p: float | None = None,
    L: float | None = None,
    I: float | None = None,
) -> Axes:
    """The real reconstruction error of each decoder and scheme, along one axis of the grid.

    By default, `I` is the least that meets ν all along that axis.
    """
    chart = nmse(data, against, R=R, p=p, L=L, I=I)
    ax = chart.draw(ax)
    means = np.concatenate([curve.y for curve in chart.curves])
    least, most = np.nanmin(means), np.nanmax(means)
    if most > 30 * least > 0:
        ax.set(yscale="log", ylim=(least / 1.5, most * 1.5))
        if most < 1e3 * least:
            ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        ax.yaxis.set_minor_formatter(NullFormatter())
    return ax


def plot_coverage(
    data: xr.Dataset,
    ax: Axes | None = None,
    *,
    against: Against = "p",
    R: float | None = None,
    p: float | None = None,
    L: float | None = None,
    I: float | None = None,
) -> Axes:
    """How often each decoder's ε covers the disturbance, against the nominal confidence Φ(λ)."""
    chart = coverage(data, against, R=R, p=p, L=L, I=I)
    chart.legend[f"nominal Φ(λ) = {data.attrs['confidence']:.3f}"] = GUIDE
    ax = chart.draw(ax)
    ax.axhline(data.attrs["confidence"], gid="nominal", **GUIDE)
    return ax
