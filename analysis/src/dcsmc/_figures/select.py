"""Which part of a result a figure shows."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt
import xarray as xr

Array: TypeAlias = npt.NDArray[np.float64]
Band: TypeAlias = tuple[Array, Array]
Numbers: TypeAlias = float | Sequence[float] | None
Names: TypeAlias = str | Sequence[str] | None

GRID = ("R", "p", "L", "I")
SCHEMES = ("clustering", "consensus", "tree", "direct")
BOUNDS = ("paper", "spectral")
CLOSED_FORMS = (*BOUNDS, "exact")
YARDSTICKS = ("oracle", "genie")
# Where a figure has no room for every decoder, it takes them in this order, after the user's own.
PREFERRED = ("joint", "calibrated", "bayes", "lmmse", "omp", "erasure_aware", "paper", *YARDSTICKS)
Z95 = 1.959964


class NothingToDrawError(ValueError):
    """The result is sound, but lacks what this figure needs."""


def whole(data: xr.Dataset, content: str = "result") -> xr.Dataset:
    """The Dataset, if it is of this kind and still has the axes that every such file has."""
    if not isinstance(data, xr.Dataset):
        raise TypeError(f"give the Dataset from dcsmc.load(path), not a {type(data).__name__}")
    if data.attrs.get("content") != content:
        found = data.attrs.get("content", "Dataset from elsewhere")
        raise NothingToDrawError(f"this figure is drawn from a {content}, and this is a {found}")
    for name in (*GRID, "criterion", "decoder", "scheme", "node"):
        if name in data.coords and data[name].ndim == 0:
            raise ValueError(f"the axis {name} is gone; select with a list, as sel({name}=[...])")
    return data


def values(array: xr.DataArray) -> Array:
    """As reals, with NaN for the infinities of a diverged consensus."""
    reals = np.asarray(array, dtype=np.float64)
    return np.where(np.isfinite(reals), reals, np.nan)


def estimate(part: xr.Dataset, name: str) -> tuple[Array, Band]:
    """A variable that is not negative, and its 95% interval."""
    mean, margin = values(part[name]), Z95 * values(part[f"{name}_stderr"])
    return mean, (np.maximum(mean - margin, 0), mean + margin)


def swept_keys(data: xr.Dataset) -> list[str]:
    """Including those of which one value has been selected."""
    return re.findall(r"\w+", str(data.attrs.get("swept", "")))


def swept_axes(data: xr.Dataset) -> list[str]:
    return [key for key in swept_keys(data) if key in data.dims]


def setting(part: xr.Dataset, name: str) -> Any:
    """The one value that a key or an attribute has in this part of a result, or else None."""
    if name in part.variables:
        found = np.unique(part[name].values)
        found = found[found == found]  # a point that a run has not reached is NaN
        return found.item() if len(found) == 1 else None
    if name in part.attrs:
        return part.attrs[name]
    line = re.search(rf"^{name} = ([^,:\n]*)$", part.attrs.get("experiment", ""), re.MULTILINE)
    return line[1] if line else None


# ---- Values of the axes ----


def is_choice(data: xr.Dataset, axis: str) -> bool:
    return data[axis].dtype.kind not in "iuf"


def named(data: xr.Dataset, axis: str, name: str) -> str:
    known = [str(item) for item in data[axis].values]
    if name not in known:
        raise ValueError(f"the result has no {axis} {name!r}; it has {', '.join(known)}")
    return name


def nearest(data: xr.Dataset, axis: str, wanted: float) -> float:
    grid = values(data[axis])
    return float(grid[np.argmin(np.abs(grid - wanted))])


def on_grid(data: xr.Dataset, axis: str, wanted: Any) -> Any:
    if np.ndim(wanted) > 0:
        raise ValueError(f"this figure takes one value of {axis}, not several")
    if is_choice(data, axis):
        return named(data, axis, wanted)
    if isinstance(wanted, str):
        raise ValueError(f"{axis} is a number, not {wanted!r}")
    found = nearest(data, axis, wanted)
    if not np.isclose(found, wanted, rtol=1e-9, atol=0):
        raise ValueError(f"{axis} = {wanted:g} is not on the grid; the nearest is {found:g}")
    return found


def several(data: xr.Dataset, axis: str, wanted: Any, most: int) -> list[Any]:
    """The values asked for, or up to `most` spread over the axis."""
    if wanted is None:
        count = data.sizes[axis]
        places = np.linspace(0, count - 1, min(most, count)).round().astype(int)
        return list(data[axis].values[places].tolist())
    if np.size(wanted) == 0:
        raise ValueError(f"give at least one value of {axis}")
    return [on_grid(data, axis, value) for value in np.atleast_1d(wanted).tolist()]


def _usual(part: xr.Dataset, axis: str) -> Any:
    """The least R, the L at which consensus costs what clustering does, the least I that meets ν
    throughout, the first of a choice, and otherwise the middle value."""
    grid = part[axis].values.tolist()
    if axis == "L" and "clusters" in part and part["clusters"].notnull().any():
        return nearest(part, "L", float(part["clusters"].median()))
    if axis == "I" and "boundary_iterations" in part and has_values(part, "simulated"):
        needed = part["boundary_iterations"].sel(criterion="simulated")
        return nearest(part, "I", float(needed.fillna(grid[-1]).max()))
    if axis == "R" or is_choice(part, axis):
        return grid[0]
    if axis not in GRID and "trials_done" in part and part["trials_done"].any():
        others = [name for name in part["trials_done"].dims if name != axis]
        grid = part[axis].values[part["trials_done"].fillna(0).any(others).values].tolist()
    return grid[-1 if axis == "I" else len(grid) // 2]


def cell(data: xr.Dataset, wanted: Mapping[str, Any], free: Collection[str] = ()) -> xr.Dataset:
    """The result at one value of each swept key and each axis of the grid, but for those `free`.

    The values stay in it as scalar coordinates. Those that are not `wanted` are the usual ones.
    """
    part = whole(data)
    axes = [*swept_axes(data), *(axis for axis in GRID if axis in data.dims)]
    for name, value in wanted.items():
        axis = name.removesuffix("_")  # as in lambda_
        if value is None:
            continue
        if axis not in axes:
            raise ValueError(f"the result has no axis {axis}; it has {', '.join(axes)}")
        if axis in free:
            raise ValueError(f"{axis} is an axis of this figure, so it cannot be fixed")
        part = part.sel({axis: on_grid(part, axis, value)})
    for axis in axes:
        if axis in part.dims and axis not in free:
            part = part.sel({axis: _usual(part, axis)})
    if "bits" in part.dims:  # 0 stands for exact numbers, which have the most bits
        part = part.isel(bits=np.argsort(part["bits"].values == 0, kind="stable"))
    return part


# ---- Schemes, decoders and criteria ----


def listed(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(dict.fromkeys(names))


def schemes_of(data: xr.Dataset, wanted: Names = None, ideal: bool = False) -> list[str]:
    """Those asked for, or all that the result has."""
    known = [name for name in (*SCHEMES, *["ideal"] * ideal) if f"{name}_nmse" in data]
    for name in listed(wanted or []):
        if name not in known:
            raise ValueError(f"this figure has no scheme {name!r}; it has {', '.join(known)}")
    return known if wanted is None else listed(wanted)


def papers_schemes(data: xr.Dataset) -> list[str]:
    """Clustering and consensus, or the others in a result that has neither."""
    known = schemes_of(data)
    return [name for name in known if name in ("clustering", "consensus")] or known


def main_scheme(data: xr.Dataset) -> str:
    """For a figure that has room for one."""
    known = schemes_of(data)
    return "consensus" if "consensus" in known else known[0]


def axes_of(data: xr.Dataset, *schemes: str) -> set[str]:
    """Those on which any of these schemes depends."""
    return {str(axis) for scheme in schemes for axis in data[f"{scheme}_nmse"].dims}


def by_preference(decoders: list[str]) -> list[str]:
    return sorted(decoders, key=lambda name: PREFERRED.index(name) if name in PREFERRED else -1)


def decoders_of(data: xr.Dataset, wanted: Names = None, most: int | None = None) -> list[str]:
    """Those asked for, or the `most` that are preferred, in the result's order."""
    if wanted is not None:
        return [named(data, "decoder", name) for name in listed(wanted)]
    known = [str(name) for name in data["decoder"].values]
    return [name for name in known if name in by_preference(known)[:most]]


def one_decoder(data: xr.Dataset, wanted: str | None) -> str:
    if not isinstance(wanted, str | None):
        raise ValueError("this figure takes the name of one decoder")
    return decoders_of(data, wanted, most=1)[0]


def has_values(data: xr.Dataset, criterion: str) -> bool:
    return criterion in data["criterion"].values and any(
        data[f"{scheme}_zeta"].sel(criterion=criterion).notnull().any()
        for scheme in schemes_of(data)
    )


def criteria_of(data: xr.Dataset, wanted: Names) -> list[str]:
    """Those asked for, or the usual three, without any that have no values in this result."""
    names = ["paper", "exact", "simulated"]
    if wanted is not None:
        names = [named(data, "criterion", name) for name in listed(wanted)]
    found = [name for name in names if has_values(data, name)]
    if not found:
        raise NothingToDrawError(f"the result has no values for {', '.join(names)}")
    return found


def need_scheme(data: xr.Dataset, scheme: str) -> None:
    if scheme not in schemes_of(whole(data)):
        raise NothingToDrawError(f"this figure is about {scheme}, which the result did not run")


def need_trials(data: xr.Dataset, overall: bool = False) -> None:
    if whole(data).attrs["trials_done"] == 0:
        raise NothingToDrawError("the result has no trials; make it with `dcsmc run`")
    if overall and "ideal_nmse_overall" not in data:
        raise NothingToDrawError(
            "a file of format 1 has no overall NMSE; `dcsmc merge OLD -o NEW` converts it"
        )
