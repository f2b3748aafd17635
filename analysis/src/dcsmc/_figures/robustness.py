"""The schemes side by side as more packets are lost: by ζ, and by the NMSE at equal cost."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from . import criteria as looks
from . import select
from .caption import AXIS_LABELS, describe, fact, note_other_decoders, warn_if_unreliable
from .chart import Chart, Curve, Mark, scale_for
from .decoders import explain_nmse_of_one
from .page import Look, Style, dashes
from .select import BOUNDS, CLOSED_FORMS, SCHEMES, Names, NothingToDrawError, Numbers, values

CROSSOVER: Style = {"marker": "x", "markersize": 6.5, "markeredgewidth": 1.3, "linestyle": "none"}


def _telling_rounds(part: xr.Dataset, criterion: str) -> list[float]:
    """Up to two I at which consensus starts well within the range of clustering's ζ, so that the
    curves cross. Without clustering, they lie on either side of ν."""
    at = part.sel(criterion=criterion)
    span = 8 * (part.attrs["nu"] - 1)
    if "clustering_zeta" in at and (at["clustering_zeta"] > 1 + 1e-6).any():
        span = float(at["clustering_zeta"].max()) - 1
    start = np.nan_to_num(values(at["consensus_zeta"].isel(p=0)), nan=np.inf)
    excess = np.log(np.maximum(start - 1, 1e-9) / span)
    places = {int(np.argmin(np.abs(excess - np.log(share)))) for share in (0.3, 0.08)}
    return [float(part["I"][place]) for place in sorted(places)]


def _mark_crossovers(chart: Chart, part: xr.Dataset, criterion: str, rounds: list[float]) -> None:
    """A closed form's crossover is solved between the grid's p, where straight strokes would cross
    somewhere else. So both curves get a vertex there. Clustering's ζ² is all but linear in p, which
    gives its height."""
    name = "crossover_p" if criterion in CLOSED_FORMS else "crossover_p_fine"
    if name not in part:
        return
    curves = {curve.name: curve for curve in chart.curves}
    clustering = curves[f"{criterion}_clustering"]
    power = 2 if criterion in CLOSED_FORMS else 1
    points = []
    for count in rounds:
        p = float(part[name].sel(criterion=criterion, I=count))
        if chart.x[0] + 1e-3 * np.ptp(chart.x) < p <= chart.x[-1]:
            points.append((p, float(np.interp(p, chart.x, clustering.y**power)) ** (1 / power)))
            if criterion in CLOSED_FORMS:
                clustering.vertices.append(points[-1])
                curves[f"{criterion}_consensus_I{count:g}"].vertices.append(points[-1])
    if points:
        x, y = zip(*sorted(points), strict=True)
        whose = "the bound's" if criterion in BOUNDS else looks.name_of(criterion)
        figures = [f"{p:.2g}" for p in x]
        chart.marks.append(
            Mark("crossover", f"{whose} crossover", x, y, CROSSOVER, values=figures, offset=(4, -9))
        )


def _rivals(part: xr.Dataset, schemes: list[str], rounds: list[float]) -> list[tuple[Any, ...]]:
    """The scheme of each curve, its name in a table and in a legend, and its part of the result."""
    found: list[tuple[Any, ...]] = []
    for scheme in schemes:
        if scheme != "consensus":
            found.append((scheme, scheme, scheme, part))
            continue
        for count in rounds:
            names = f"consensus_I{count:g}", f"consensus, I = {count:g}"
            found.append((scheme, *names, part.sel(I=count)))
    return found


def robustness(
    data: xr.Dataset, I: Numbers = None, criteria: Names = None, scheme: Names = None, **at: Any
) -> Chart:
    part = select.cell(data, at, ("p", "I"))
    shown, schemes = select.criteria_of(part, criteria), select.schemes_of(part, scheme)
    if scheme is None:  # trees would lie on clustering, and direct far above both
        schemes = select.papers_schemes(part)
    simulated = any(name not in CLOSED_FORMS for name in shown)
    caption = describe(part, looks.headline("Error against loss", shown), simulated=simulated)
    x = values(part["p"])
    chart = Chart(caption, "p", x, AXIS_LABELS["p"], "Normalised error ζ", crossed=True)
    rounds: dict[str, list[float]] = {criterion: [] for criterion in shown}
    for criterion in shown if "consensus" in schemes else []:
        guide = "exact" if criterion == "simulated" and "exact" in shown else criterion
        asked = I if I is not None else _telling_rounds(part, guide)
        rounds[criterion] = select.several(part, "I", asked, most=2)
    indices: dict[str, int] = {}
    for criterion in shown:
        how, style = looks.look_of(criterion, shown)
        for kind, name, who, cells in _rivals(part, schemes, rounds[criterion]):
            cells = cells.sel(criterion=criterion)
            zeta, band = select.estimate(cells, f"{kind}_zeta")
            index = indices.setdefault(who, len(indices))
            curve = Curve(f"{criterion}_{name}", zeta, who, index, how * (len(shown) > 1), style)
            chart.curves.append(curve)
            if criterion not in CLOSED_FORMS:
                curve.band = band
                warn_if_unreliable(caption, cells, f"{kind}_zeta_unreliable")
            if kind == "consensus" and np.all(np.abs(zeta - 1) < 1e-3):
                caption.note("Consensus lies on 1 where the nodes already agree.")
    if {"clustering", "consensus"} <= set(schemes):
        _mark_crossovers(chart, part, shown[0], rounds[shown[0]])
    chart.guides.append(("target", f"target ν = {part.attrs['nu']:g}", part.attrs["nu"]))
    chart.y_scale = scale_for(chart.heights(), 30)
    return chart


def _within(part: xr.Dataset, scheme: str, budget: float) -> xr.Dataset | None:
    """The scheme with as many packets as the budget buys, if it buys any."""
    costs = part[f"{scheme}_cost"]
    affordable = np.flatnonzero(np.atleast_1d(costs <= budget * (1 + 1e-9)))
    if len(affordable) == 0:
        return None
    return part.isel(L=affordable[-1]) if "L" in costs.dims else part


def _best_rounds(nmse: xr.DataArray) -> float:
    """The least I whose NMSE, as a mean over p, is within 5% of the best."""
    means = np.nan_to_num(values(nmse.mean("p", skipna=False)), nan=np.inf)
    return float(nmse["I"][np.argmax(means <= 1.05 * means.min())])


def _budget(part: xr.Dataset, L: float | None) -> float:
    """The cost of L packets of M numbers, or by default that of clustering."""
    schemes = select.schemes_of(part)
    if L is None and "clustering" in schemes:
        return float(part["clustering_cost"])
    by_packets = [scheme for scheme in schemes if scheme != "clustering"]
    if not by_packets:
        raise ValueError("the result has only clustering, whose cost L does not set")
    packets = part["L"][part.sizes["L"] // 2] if L is None else select.on_grid(part, "L", L)
    return float(part[f"{by_packets[0]}_cost"].sel(L=packets))


def equal_cost(
    data: xr.Dataset,
    L: float | None = None,
    I: Numbers = None,
    decoder: Names = None,
    scheme: Names = None,
    **at: Any,
) -> Chart:
    select.need_trials(data, overall=True)
    part = select.cell(data, at, ("p", "L", "I"))
    schemes, budget = select.schemes_of(part, scheme), _budget(part, L)
    if np.isnan(budget):
        raise NothingToDrawError("the run has not reached this point of the sweep")
    decoders = select.decoders_of(part, decoder, most=2 if len(schemes) <= 2 else 1)
    caption = describe(part, f"The schemes at a cost of up to {budget:g}")
    caption.facts.append("95% intervals")
    if decoder is None:
        note_other_decoders(caption, part, decoders)
    chart = Chart(caption, "p", values(part["p"]), AXIS_LABELS["p"], "Overall NMSE")
    for kind in schemes:
        bought = _within(part, kind, budget)
        if bought is None:
            caption.note(f"The grid has no {kind} at this cost.")
            continue
        if kind == "direct" and len(schemes) > 1:
            caption.note("A packet of direct is one number.")
        variable = f"{kind}_nmse_overall"
        packets = fact("L", int(bought[f"{kind}_packets"]))
        for place, name in enumerate(decoders):
            cells = bought.sel(decoder=name)
            counts: list[Any] = [None]
            if kind == "consensus":
                counts = select.several(
                    part, "I", _best_rounds(cells[variable]) if I is None else I, 1
                )
            for turn, count in enumerate(counts):
                run = cells if count is None else cells.sel(I=count)
                words = f"{kind} ({packets}{'' if count is None else ', ' + fact('I', count)})"
                gid = f"{kind}_{name}" + (f"_I{count:g}" if len(counts) > 1 else "")
                index = SCHEMES.index(kind) if turn == 0 else len(SCHEMES) + turn - 1
                nmse, band = select.estimate(run, variable)
                chart.curves.append(Curve(gid, nmse, name, index, words, dashes(place), band))
                warn_if_unreliable(caption, run, f"{kind}_nmse_unreliable")
                explain_nmse_of_one(caption, run, kind)
    chart.y_scale = scale_for(chart.heights(), 5)
    return chart


def plot_robustness(
    data: xr.Dataset,
    ax: Axes | None = None,
    *,
    R: float | None = None,
    L: float | None = None,
    I: Numbers = None,
    criteria: str | Sequence[str] | None = None,
    decoder: str | Sequence[str] | None = None,
    scheme: str | Sequence[str] | None = None,
    label: str | None = None,
    style: Look = None,
    **swept: Any,
) -> Axes:
    """ζ against p for each scheme, with consensus at each `I`.

    A cross marks the p above which consensus beats clustering, by the first of `criteria`. By
    default, each criterion is shown at up to two I at which the two compete.

    With `decoder`, the curves are instead that decoder's overall NMSE, at equal cost. Each scheme
    sends as many packets as it can for the cost of clustering, or for that of `L` packets. By
    default, consensus has the least I that comes within 5% of its best.
    """
    if decoder is None:
        return robustness(data, I, criteria, scheme, R=R, L=L, **swept).draw(ax, label, style)
    if criteria is not None:
        raise ValueError("give criteria, for curves of ζ, or a decoder, for curves of the NMSE")
    return equal_cost(data, L, I, decoder, scheme, R=R, **swept).draw(ax, label, style)
