"""How many rounds of consensus each number of reporting nodes needs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from . import criteria as looks
from . import select
from .caption import Caption, cost_label, describe, fact
from .chart import STAR, Chart, Curve, Mark, Scale, scale_for, scale_of_grid
from .page import Look, dashes
from .select import BOUNDS, CLOSED_FORMS, Array, Band, Names, Numbers, values


def rounds_needed(at: xr.Dataset, stem: str, fine: bool) -> tuple[Array, Band]:
    """A boundary and its band. A file of format 1 has none that is interpolated."""
    name = f"{stem}_fine" if fine and f"{stem}_fine" in at else stem
    return values(at[name]), (values(at[f"{name}_low"]), values(at[f"{name}_high"]))


def _slice(data: xr.Dataset, R: Numbers, p: Numbers, most: int, at: dict[str, Any]) -> xr.Dataset:
    """Over L and I, and over whichever of R and p has a curve for each value."""
    select.need_scheme(data, "consensus")
    if np.size(R) > 1 and np.size(p) > 1:  # type: ignore[arg-type]
        raise ValueError("give several values of R or several of p, not both")
    radii = select.several(data, "R", R, most=1)
    if len(radii) > 1:
        wanted = at | {"p": select.several(data, "p", p, most=1)[0]}
        return select.cell(data, wanted, ("R", "L", "I")).sel(R=radii)
    part = select.cell(data, at | {"R": radii[0]}, ("p", "L", "I"))
    if p is None and most == 1:
        return part.isel(p=[part.sizes["p"] // 2])
    return part.sel(p=select.several(data, "p", p, most))


def _varied(part: xr.Dataset) -> str:
    return "R" if "R" in part.dims else "p"


def _chart(part: xr.Dataset, caption: Caption) -> Chart:
    x = values(part["consensus_cost"])
    return Chart(
        caption, "cost", x, cost_label(part, ["consensus"]), "Delay (slots)", from_zero=True
    )


def _add_simulated(chart: Chart, at: xr.Dataset, stem: str, curve: Curve) -> None:
    """Adds the curve, and says where the grid of I has cut it short."""
    first, last = at["I"].values[[0, -1]]
    if first > 0 and (at[stem] == first).any():
        chart.caption.note(f"The grid starts at I = {first}: a value there is an upper limit.")
    if at[stem].isnull().any():
        chart.caption.note(f"Points are missing where no I ≤ {last} meets the target.")
    if curve.band:
        curve.band = np.where(np.isnan(curve.y), np.nan, curve.band[0]), curve.band[1]
    chart.curves.append(curve)


def _mark_clustering(chart: Chart, part: xr.Dataset, criterion: str) -> None:
    """A star is filled if clustering meets ν at every p that is shown."""
    meets = part["clustering_zeta"].sel(criterion=criterion) <= part.attrs["nu"]
    by_radius = _varied(part) == "R"
    for index in range(part.sizes["R"] if by_radius else 1):
        at, met = (part.isel(R=index), meets[index]) if by_radius else (part, meets)
        verdict = "meets ν" if met.all() else "misses ν"
        if met.any() and not met.all():
            verdict = "misses ν at p = " + ", ".join(f"{p:g}" for p in at["p"].values[~met.values])
        words = f"clustering{', ' + fact('R', float(at['R'])) if by_radius else ''}: {verdict}"
        style = STAR if met.all() else STAR | {"markerfacecolor": "white"}
        place = [float(at["clustering_cost"])], [float(at["clustering_delay"])]
        chart.marks.append(Mark("clustering", words, *place, style, index if by_radius else None))


def cost_delay(
    data: xr.Dataset, R: Numbers = None, p: Numbers = None, criteria: Names = None, **at: Any
) -> Chart:
    part = _slice(data, R, p, 4, at)
    shown, varied = select.criteria_of(part, criteria), _varied(part)
    simulated = any(name not in CLOSED_FORMS for name in shown)
    subject = f"Consensus delay for ζ ≤ ν = {part.attrs['nu']:g}"
    chart = _chart(part, describe(part, looks.headline(subject, shown), simulated=simulated))
    chart.crossed = True
    for criterion in shown:
        how, style = looks.look_of(criterion, shown)
        for index, value in enumerate(part[varied].values):
            run = part.sel(criterion=criterion).isel({varied: index})
            fine = simulated and criterion not in BOUNDS
            rounds, (low, high) = rounds_needed(run, "boundary_iterations", fine)
            slots = float(run["round_delay"])
            name, who = f"{criterion}_{varied}{value:g}", fact(varied, value)
            curve = Curve(name, slots * rounds, who, index, how * (len(shown) > 1), style)
            if criterion in CLOSED_FORMS:
                chart.curves.append(curve)
            else:
                curve.band = slots * low, slots * high
                _add_simulated(chart, run, "boundary_iterations", curve)
    if "clustering" in select.schemes_of(part) and not set(shown) <= set(BOUNDS):
        _mark_clustering(chart, part, next(name for name in shown if name not in BOUNDS))
    if set(shown) & set(BOUNDS) and set(shown) - set(BOUNDS):
        chart.y_scale = _log_above_one_round(chart, part)
    return chart


def _log_above_one_round(chart: Chart, part: xr.Dataset) -> Scale:
    chart.linear_below = float(part["round_delay"].min())
    return "symlog" if scale_for(chart.heights(), 3) != "linear" else "linear"


def nmse_boundary(
    data: xr.Dataset, R: Numbers = None, p: Numbers = None, decoder: Names = None, **at: Any
) -> Chart:
    select.need_trials(data, overall=True)
    decoders = select.decoders_of(data, decoder, most=4)
    part = _slice(data, R, p, 4 if len(decoders) == 1 else 1, at)
    varied = _varied(part)
    subject = f"Consensus delay for an overall NMSE ≤ {part.attrs['target_nmse']:g}"
    alone = part.sizes[varied] == 1
    chart = _chart(part, describe(part.squeeze(varied) if alone else part, subject))
    chart.caption.facts.append("95% intervals")
    chart.x_scale = scale_of_grid(chart.x)
    for kind, value in enumerate(part[varied].values):
        missing = []
        for index, name in enumerate(decoders):
            run = part.sel(decoder=name).isel({varied: kind})
            rounds, (low, high) = rounds_needed(run, "nmse_boundary_iterations", fine=True)
            slots, how = float(run["round_delay"]), "" if alone else fact(varied, value)
            if np.isnan(rounds).all():
                missing.append(name)
                continue
            look = (kind, how, dashes(0)) if len(decoders) == 1 else (index, how, dashes(kind))
            band = slots * low, slots * high
            curve = Curve(f"{name}_{varied}{value:g}", slots * rounds, name, *look, band)
            _add_simulated(chart, run, "nmse_boundary_iterations", curve)
        if missing:
            chart.caption.note(
                f"It is never met with {', '.join(missing)}{'' if alone else ' at ' + how}."
            )
    tops = np.array([np.nanmax(curve.y) for curve in chart.curves])
    if scale_for(tops, 8) != "linear":
        chart.y_scale = _log_above_one_round(chart, part)
    return chart


def plot_cost_delay(
    data: xr.Dataset,
    ax: Axes | None = None,
    *,
    R: Numbers = None,
    p: Numbers = None,
    criteria: str | Sequence[str] | None = None,
    decoder: str | Sequence[str] | None = None,
    label: str | None = None,
    style: Look = None,
    **swept: Any,
) -> Axes:
    """The cost–delay boundary of consensus, for several `p` at one `R` or the reverse.

    From a curve upwards, ζ ≤ ν. A star marks the cost and delay of clustering. Where a bound stands
    beside other criteria, the delay is on a log axis. With `decoder`, the curves are instead the
    least delay at which that decoder's overall NMSE is within `target_nmse`.
    """
    if decoder is None:
        return cost_delay(data, R, p, criteria, **swept).draw(ax, label, style)
    if criteria is not None:
        raise ValueError("give criteria, for a boundary of ζ, or a decoder, for one of the NMSE")
    return nmse_boundary(data, R, p, decoder, **swept).draw(ax, label, style)
