"""What the decoders make of the schemes along any one axis: their error, and how often ε holds."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any, TypeAlias

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from . import select
from .caption import (
    Caption,
    axis_label,
    categories,
    describe,
    fact,
    note_followers,
    note_other_decoders,
    text,
    warn_if_unreliable,
)
from .chart import Chart, Curve, scale_for, scale_of_grid
from .page import Look, Style, dashes
from .select import Z95, Array, Band, Names, NothingToDrawError, values

Estimator: TypeAlias = Callable[[Caption, xr.Dataset, str], tuple[Array, Band]]

MOST_CURVES = 4  # by default, and beside those of the ideal sink
# Wide and pale, so that a curve which lies on it still shows.
IDEAL: Style = {"linestyle": "-", "linewidth": 3, "alpha": 0.25, "marker": "", "zorder": 1.8}


def _x_axis(data: xr.Dataset, against: str | None, wanted: dict[str, Any]) -> str:
    axes = [*select.swept_axes(data), *(axis for axis in select.GRID if axis in data.dims)]
    given = {name.removesuffix("_") for name, value in wanted.items() if value is not None}
    if against is None:
        against = next((key for key in select.swept_axes(data) if key not in given), "p")
    against = against.removesuffix("_")
    if against not in axes:
        raise ValueError(f"`against` is one of {', '.join(axes)}, not {against!r}")
    if against in given:
        raise ValueError(f"{against} is the x axis; to fix it, choose another with `against`")
    return against


def _slice(data: xr.Dataset, against: str, wanted: dict[str, Any]) -> xr.Dataset:
    """Over the x axis, and over any swept key for which a list of values is wanted."""
    lists = {
        name.removesuffix("_"): value
        for name, value in wanted.items()
        if name.removesuffix("_") in select.swept_axes(data) and np.ndim(value) > 0
    }
    data = data.sel({key: select.several(data, key, value, 0) for key, value in lists.items()})
    single = {name: value for name, value in wanted.items() if name.removesuffix("_") not in lists}
    return select.cell(data, single, (against, *lists))


def _families(part: xr.Dataset, against: str) -> Iterator[tuple[str, list[str], xr.Dataset]]:
    """Each combination of the other keys that vary: in a table, in a legend, and its part."""
    keys = [key for key in select.swept_axes(part) if key != against]
    for chosen in product(*(part[key].values.tolist() for key in keys)):
        at = dict(zip(keys, chosen, strict=True))
        suffix = "".join(f"_{key}{text(value)}" for key, value in at.items())
        yield suffix, [fact(key, value) for key, value in at.items()], part.sel(at)


def _empty_chart(part: xr.Dataset, against: str, axes: set[str], y_label: str) -> Chart:
    caption = describe(part, "", axes)
    caption.facts.append("95% intervals")
    x = categories(part, against) or part[against].values
    chart = Chart(caption, against, x, axis_label(part, against), y_label)
    if not isinstance(x, list):
        chart.x_scale = scale_of_grid(values(part[against]))
    note_followers(caption, part, [against])
    return chart


def _by_decoder(
    data: xr.Dataset,
    against: str | None,
    names: tuple[Names, Names],
    wanted: dict[str, Any],
    y_label: str,
    estimator: Estimator,
) -> Chart:
    """`names` are the decoders and the schemes that were asked for."""
    select.need_trials(data)
    against = _x_axis(data, against, wanted)
    part = _slice(data, against, wanted)
    families = list(_families(part, against))
    schemes = select.schemes_of(part, names[1], ideal=True)
    real = [scheme for scheme in schemes if scheme != "ideal"]
    most = max(1, MOST_CURVES // (len(real) * len(families))) if len(real) > 1 else None
    decoders = select.decoders_of(part, names[0], most if len(families) == 1 else 1)
    chart = _empty_chart(part, against, select.axes_of(data, *real), y_label)
    if names[0] is None:
        note_other_decoders(chart.caption, part, decoders)
    real.sort(key=lambda scheme: scheme != "consensus")
    for scheme in [*real, *["ideal"] * ("ideal" in schemes)]:
        for index, (decoder, (suffix, facts, at)) in enumerate(product(decoders, families)):
            y, band = estimator(chart.caption, at.sel(decoder=decoder), scheme)
            y, low, high = (np.broadcast_to(array, len(chart.x)) for array in (y, *band))
            name, who = f"{scheme}_{decoder}{suffix}", ", ".join([decoder, *facts])
            if scheme != "ideal":
                style = dashes(real.index(scheme))
                if len(decoders) * len(families) == 1:
                    index = select.SCHEMES.index(scheme)
                chart.curves.append(Curve(name, y, who, index, scheme, style, (low, high)))
            elif real:
                chart.curves.append(Curve(name, y, who, index, "ideal sink", IDEAL))
            else:
                chart.curves.append(
                    Curve(name, y, who, index, "ideal sink", dashes(0), (low, high))
                )
    return chart


def explain_nmse_of_one(caption: Caption, at: xr.Dataset, scheme: str) -> None:
    if (at[f"{scheme}_zero_fraction"] > 0.95).mean() > 0.2:
        caption.note("At an NMSE of 1, ε exceeds ‖y‖ and the answer is 0.")


def nmse(
    data: xr.Dataset,
    against: str | None = None,
    decoder: Names = None,
    scheme: Names = None,
    overall: bool = False,
    **at: Any,
) -> Chart:
    def estimator(caption: Caption, cells: xr.Dataset, scheme: str) -> tuple[Array, Band]:
        explain_nmse_of_one(caption, cells, scheme)
        warn_if_unreliable(caption, cells, f"{scheme}_nmse_unreliable")
        return select.estimate(cells, f"{scheme}_nmse" + "_overall" * overall)

    select.need_trials(data, overall)
    y_label = "Overall NMSE" if overall else "NMSE, if a packet arrives"
    chart = _by_decoder(data, against, (decoder, scheme), at, y_label, estimator)
    chart.y_scale = "log" if scale_for(chart.heights(), 10) != "linear" else "linear"
    return chart


def _coverage(caption: Caption, cells: xr.Dataset, scheme: str) -> tuple[Array, Band]:
    """With Wilson's interval, which stays within 0 and 1."""
    share = values(cells[f"{scheme}_coverage"])
    trials = np.asarray(cells.get("trials_done", cells.attrs["trials_done"]))
    weight = Z95**2 / np.maximum(trials, 1)
    centre = (share + weight / 2) / (1 + weight)
    margin = np.sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    if np.mean(share == 1) > 0.5:
        caption.note("At 1, ε was large enough in every trial.")
    return share, (centre - margin, centre + margin)


def coverage(
    data: xr.Dataset,
    against: str | None = None,
    decoder: Names = None,
    scheme: Names = None,
    **at: Any,
) -> Chart:
    select.need_trials(data)
    if decoder is None:  # the oracle's ε covers by definition, and some decoders have none
        known = data["ideal_coverage"].notnull() & (data["decoder"] != "oracle")
        data = data.isel(decoder=known.any(set(known.dims) - {"decoder"}).values)
        if data.sizes["decoder"] == 0:
            raise NothingToDrawError("no decoder of the result has to choose an ε")
    if scheme is None:  # the paper's schemes leave room for two decoders
        scheme = [*select.papers_schemes(data), "ideal"]
    y_label = "Share of trials in which ε holds"
    chart = _by_decoder(data, against, (decoder, scheme), at, y_label, _coverage)
    nominal = select.setting(_slice(data, chart.x_name, at), "confidence")
    if nominal is not None:
        chart.guides.append(("nominal", f"nominal Φ(λ) = {nominal:.3f}", nominal))
    return chart


def plot_nmse(
    data: xr.Dataset,
    ax: Axes | None = None,
    *,
    against: str | None = None,
    R: float | None = None,
    p: float | None = None,
    L: float | None = None,
    I: float | None = None,
    decoder: str | Sequence[str] | None = None,
    scheme: str | Sequence[str] | None = None,
    overall: bool = False,
    label: str | None = None,
    style: Look = None,
    **swept: Any,
) -> Axes:
    """The error of the reconstruction, for decoders and schemes, along one axis.

    `against` is R, p, L, I or a swept key. By default it is the first swept key that is not fixed,
    or else p. A list of values for another swept key gives a curve for each. `scheme` may include
    "ideal". With `overall`, the loss of all packets counts as an NMSE of 1.
    """
    chart = nmse(data, against, decoder, scheme, overall, R=R, p=p, L=L, I=I, **swept)
    return chart.draw(ax, label, style)


def plot_coverage(
    data: xr.Dataset,
    ax: Axes | None = None,
    *,
    against: str | None = None,
    R: float | None = None,
    p: float | None = None,
    L: float | None = None,
    I: float | None = None,
    decoder: str | Sequence[str] | None = None,
    scheme: str | Sequence[str] | None = None,
    label: str | None = None,
    style: Look = None,
    **swept: Any,
) -> Axes:
    """How often each decoder's ε covers the disturbance, beside the nominal confidence Φ(λ).

    The keywords are those of `plot_nmse`.
    """
    chart = coverage(data, against, decoder, scheme, R=R, p=p, L=L, I=I, **swept)
    return chart.draw(ax, label, style)
