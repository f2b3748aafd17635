"""Which part of a result a figure shows, and what it says about that."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import numpy.typing as npt
import xarray as xr

Array: TypeAlias = npt.NDArray[np.float64]
Numbers: TypeAlias = float | Sequence[float] | None

CLOSED_FORMS = ("paper", "spectral", "exact")
Z95 = 1.959964


class NothingToDrawError(ValueError):
    """The result is sound, but lacks what this figure needs."""


def whole(data: xr.Dataset, content: str = "result") -> xr.Dataset:
    """The Dataset, if it is of this kind and still has all its axes."""
    if not isinstance(data, xr.Dataset):
        raise TypeError(f"give the Dataset from dcsmc.load(path), not a {type(data).__name__}")
    if data.attrs.get("content") != content:
        found = data.attrs.get("content", "Dataset from elsewhere")
        raise NothingToDrawError(f"this figure is drawn from a {content}, and this is a {found}")
    for name in data.coords:
        if data[name].ndim == 0:
            raise ValueError(f"the axis {name} is gone; select with a list, as sel({name}=[...])")
    return data


def values(array: xr.DataArray) -> Array:
    """As reals, with NaN for the infinities of a diverged consensus."""
    reals = np.asarray(array, dtype=np.float64)
    return np.where(np.isfinite(reals), reals, np.nan)


def nearest(data: xr.Dataset, axis: str, wanted: float) -> float:
    grid = values(data[axis])
    return float(grid[np.argmin(np.abs(grid - wanted))])


def on_grid(data: xr.Dataset, axis: str, wanted: float) -> float:
    if np.ndim(wanted) > 0:
        raise ValueError(f"this figure takes one value of {axis}, not several")
    found = nearest(data, axis, wanted)
    if not np.isclose(found, wanted, rtol=1e-9, atol=0):
        raise ValueError(f"{axis} = {wanted:g} is not on the grid; the nearest is {found:g}")
    return found


def one(data: xr.Dataset, axis: str, wanted: float | None, radius: float | None = None) -> float:
    """The value asked for. Otherwise the least R, the middle p, the largest I, and the L at which
    consensus costs what clustering does at `radius`."""
    if wanted is not None:
        return on_grid(data, axis, wanted)
    if axis == "L":
        return nearest(data, "L", float(data["clusters"].sel(R=radius)))
    grid = values(data[axis])
    return float(grid[{"R": 0, "p": len(grid) // 2, "I": -1}[axis]])


def several(data: xr.Dataset, axis: str, wanted: Numbers, most: int) -> list[float]:
    """The values asked for, or up to `most` spread over the grid."""
    if wanted is not None:
        return [on_grid(data, axis, float(value)) for value in np.atleast_1d(wanted)]
    grid = values(data[axis])
    places = np.linspace(0, len(grid) - 1, min(most, len(grid))).round().astype(int)
    return [float(value) for value in grid[places]]


def named(data: xr.Dataset, axis: str, name: str) -> str:
    known = [str(item) for item in data[axis].values]
    if name not in known:
        raise ValueError(f"the result has no {axis} {name!r}; it has {', '.join(known)}")
    return name


def has_values(data: xr.Dataset, criterion: str) -> bool:
    return criterion in data["criterion"].values and bool(
        data["clustering_zeta"].sel(criterion=criterion).notnull().any()
    )


def criteria_of(data: xr.Dataset, wanted: str | Sequence[str] | None) -> list[str]:
    """Those asked for, or the usual three, without any that have no values in this result."""
    if wanted is None:
        names = ["paper", "exact", "simulated"]
    else:
        listed = [wanted] if isinstance(wanted, str) else wanted
        names = [named(data, "criterion", name) for name in listed]
    found = [name for name in names if has_values(data, name)]
    if not found:
        raise NothingToDrawError(f"the result has no values for {', '.join(names)}")
    return found


def caption(data: xr.Dataset, **fixed: float) -> str:
    done, planned = int(data.attrs["trials_done"]), int(data.attrs["trials"])
    if done == 0:
        trials = "closed forms only"
    else:
        trials = f"{done:,} trials" if data.attrs["complete"] else f"{done:,} of {planned:,} trials"
    return ", ".join(f"{name} = {value:g}" for name, value in fixed.items()) + f"; {trials}"
