"""The least delay at each cost with which a scheme and a decoder meet a target for the NMSE."""

from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from . import select
from .caption import cost_label, describe, note_other_decoders
from .chart import STAR, Chart, Curve, Mark, scale_for
from .page import Look, dashes
from .select import SCHEMES, YARDSTICKS, Array, Names, NothingToDrawError, values

DESIGN_KEYS = ("M", "bits", "weights", "averaging")  # a designer chooses these, like L and I
APART = 1.5  # points


def _staircase(at: xr.Dataset, scheme: str, target: float, budgets: Array) -> Array:
    """For each budget, the least delay among the cells that cost no more and meet the target."""
    met = at[f"{scheme}_nmse_overall"] <= target
    cells = xr.broadcast(at[f"{scheme}_cost"], at[f"{scheme}_delay"].where(met))
    cost, delay = (values(array).ravel() for array in cells)
    return np.array([np.fmin.reduce(delay[cost <= budget], initial=np.nan) for budget in budgets])


def _draw_apart(chart: Chart) -> None:
    """Delays come in whole rounds, so the steps of different curves often coincide."""
    for place, curve in enumerate(chart.curves):
        taken = {other.shift for other in chart.curves[:place] if np.any((other.y == curve.y)[:-1])}
        curve.shift = next(
            shift
            for step in count()
            for shift in (step * APART, -step * APART)
            if shift not in taken
        )
        if curve.shift:
            chart.caption.note("Equal steps are drawn apart.")


def _usual_decoders(part: xr.Dataset, schemes: list[str], target: float) -> list[str]:
    """Two that a real sink can have, and if possible two that meet the target somewhere."""
    real = [name for name in select.decoders_of(part) if name not in YARDSTICKS]
    able = [
        name
        for name in real
        if any((part[f"{s}_nmse_overall"].sel(decoder=name) <= target).any() for s in schemes)
    ]
    return select.decoders_of(part.sel(decoder=able or real or part["decoder"]), most=2)


def _mark_papers_design(chart: Chart, part: xr.Dataset, choices: list[str]) -> None:
    """Consensus at the cost of clustering, with the rounds that the paper's bound asks for."""
    if "boundary_delay" not in part or not select.has_values(part, "paper"):
        return
    packets = float(part["clusters"]) if "clusters" in part else float(part["L"].median())
    at = part.sel(criterion="paper", L=select.nearest(part, "L", packets))
    rounds = float(at["boundary_iterations"])
    if np.isnan(rounds):
        return
    words = f"L = {int(at['L'])}, I = {rounds:g}"
    words += f", M = {int(at['M'])}" if "M" in choices else ""
    tried = select.nearest(part, "I", rounds)
    if "paper" in at["decoder"] and abs(tried - rounds) <= 0.05 * rounds:
        words += f", NMSE {float(at['consensus_nmse_overall'].sel(decoder='paper', I=tried)):.2g}"
    else:
        words += f", for ζ ≤ {part.attrs['nu']:g}"
    place = [float(at["consensus_cost"])], [float(at["boundary_delay"])]
    chart.marks.append(Mark("paper", "the paper's design", *place, STAR, values=[words]))


def frontier(
    data: xr.Dataset,
    target: float | None = None,
    decoder: Names = None,
    scheme: Names = None,
    **at: Any,
) -> Chart:
    select.need_trials(data, overall=True)
    choices = [key for key in select.swept_axes(data) if key in DESIGN_KEYS and at.get(key) is None]
    part = select.cell(data, at, ("L", "I", *choices))
    target = float(part.attrs["target_nmse"] if target is None else target)
    if not target > 0:
        raise ValueError(f"the target is an NMSE above 0, not {target:g}")
    schemes = select.schemes_of(part, scheme)
    decoders = select.decoders_of(part, decoder or _usual_decoders(part, schemes, target))
    decoders = decoders if decoder else select.by_preference(decoders)
    costs = np.unique(np.concatenate([values(part[f"{s}_cost"]).ravel() for s in schemes]))
    costs = costs[np.isfinite(costs)]
    if len(costs) == 0:
        raise NothingToDrawError("the run has not reached this point of the sweep")
    caption = describe(part, f"Least delay for an overall NMSE ≤ {target:g}")
    if not decoder:
        note_other_decoders(caption, part, decoders)
    if choices:
        caption.note(f"Each design has the best {' and '.join(choices)}.")
    chart = Chart(
        caption, "cost", costs, cost_label(part, schemes), "Delay (slots)", from_zero=True
    )
    for place, name in enumerate(decoders):
        missing = []
        for kind in schemes:
            delay = _staircase(part.sel(decoder=name), kind, target, costs)
            corners = np.flatnonzero(np.isfinite(delay) & (delay != np.append(np.nan, delay[:-1])))
            style = dashes(place) | {"drawstyle": "steps-post"}
            style |= {"markerfacecolor": "auto" if place == 0 else "white"}
            curve = Curve(f"{kind}_{name}", delay, name, SCHEMES.index(kind), kind, style)
            curve.marked = corners.tolist()
            chart.curves.append(curve)
            missing += [kind] * (len(corners) == 0)
        if missing:
            who = "every scheme" if len(missing) == len(schemes) > 1 else ", ".join(missing)
            caption.note(f"With {name}, the target is missed by {who}.")
    _draw_apart(chart)
    _mark_papers_design(chart, select.cell(data, at, ("L", "I")), choices)
    chart.x_scale = scale_for(costs, 15)
    chart.y_scale = "linear" if scale_for(chart.heights(), 15) == "linear" else "symlog"
    chart.linear_below = np.min(chart.heights(), where=chart.heights() > 0, initial=1e9)
    return chart


def plot_frontier(
    data: xr.Dataset,
    ax: Axes | None = None,
    *,
    target: float | None = None,
    R: float | None = None,
    p: float | None = None,
    decoder: str | Sequence[str] | None = None,
    scheme: str | Sequence[str] | None = None,
    label: str | None = None,
    style: Look = None,
    **swept: Any,
) -> Axes:
    """The least delay at each cost for an overall NMSE within `target`, by scheme and decoder.

    `target` is the result's `target_nmse` by default. A marker is a design of the grid that no
    other of its curve beats in both cost and delay. A star marks the paper's design. If M, `bits`,
    `weights` or `averaging` is swept and not fixed here, each of its values is a further design.
    """
    return frontier(data, target, decoder, scheme, R=R, p=p, **swept).draw(ax, label, style)
