"""Opening what the program writes."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import h5py  # type: ignore[import-untyped]
import numpy as np
import xarray as xr

FORMAT_VERSION = 2

# The attributes on how the program ran and solved, which say nothing of a decoder in Python.
OF_THE_PROGRAM = re.compile(
    r"blas_.*|.*_seconds|solves_.*|simd_kernel|libraries|ranks|slurm_job|created|updated|commit"
    r"|version"
)


def load(path: str | os.PathLike[str]) -> xr.Dataset:
    """Reads a file of `dcsmc run`, `theory`, `merge`, `trial` or `solve`, and closes it.

    This is safe while a job is writing the file. Raises ValueError if the file is damaged, is not
    dcsmc's, or is in a later format.
    """
    # HDF5 takes no lock on a file object, which matters on NFS.
    with open(os.path.expanduser(path), "rb") as file:
        try:
            data = xr.load_dataset(file, engine="h5netcdf", phony_dims="sort")
        except (OSError, ValueError, KeyError, RuntimeError) as cause:
            raise ValueError(f"{path} is damaged, or is not an HDF5 file: {cause}") from cause
    version = data.attrs.get("format_version")
    if version is None or "content" not in data.attrs:
        raise ValueError(f"{path} was not written by dcsmc: it lacks format_version or content")
    if str(version) not in map(str, range(1, FORMAT_VERSION + 1)):
        raise ValueError(
            f"{path} has format_version {version}, and this package reads 1 to "
            f"{FORMAT_VERSION}; install a later dcsmc"
        )
    data.encoding["source"] = os.path.abspath(os.path.expanduser(path))
    return data


def _variable_of(array: h5py.Dataset, names: Mapping[Any, str]) -> xr.Variable:
    """One that lists no dimensions is a dimension itself."""
    attributes = array.attrs
    if "DIMENSION_LIST" in attributes:
        scales = [h5py.h5r.dereference(link, array.id) for (link,) in attributes["DIMENSION_LIST"]]
    else:
        scales = [array.id] * array.ndim
    values = array.asstr()[()].astype(str) if array.dtype.kind == "O" else array[()]
    labels = {key: attributes[key] for key in ("long_name", "units") if key in attributes}
    return xr.Variable([names[scale] for scale in scales], values, labels)


def load_fresh(path: str | os.PathLike[str]) -> xr.Dataset:
    """As `load`, for a result that the C code has just written. It knows that layout alone, and so
    is several times as quick as h5netcdf, which takes longer than a small run does."""
    with open(path, "rb") as stream, h5py.File(stream) as file:
        arrays = {name: item for name, item in file.items() if isinstance(item, h5py.Dataset)}
        names = {array.id: name for name, array in arrays.items()}
        variables = {name: _variable_of(array, names) for name, array in arrays.items()}
        data = xr.Dataset(variables, attrs=dict(file.attrs))
    data.encoding["source"] = os.path.abspath(path)
    return data


def load_and_keep(path: Path) -> xr.Dataset:
    """For a file that is about to be deleted: the Dataset carries its bytes, which `plan` needs."""
    data = load_fresh(path)
    data.encoding = {"image": path.read_bytes()}
    return data


def name_decoder(data: xr.Dataset, name: str) -> xr.Dataset:
    """For a result whose one decoder is the user's, which the C code knows as joint. Its ε is not
    known, so what describes the ε of joint is blanked."""
    criteria = [f"error_{name}" if c == "error_joint" else c for c in data["criterion"].values]
    named = data.assign_coords(
        decoder=data["decoder"].copy(data=[name]), criterion=data["criterion"].copy(data=criteria)
    )
    for variable in map(str, data.data_vars):
        if variable.endswith(("_epsilon", "_coverage")):
            named[variable] = named[variable].copy(data=np.full(data[variable].shape, np.nan))
    named = named.drop_vars([name for name in named if OF_THE_PROGRAM.fullmatch(str(name))])
    named.attrs = {k: v for k, v in data.attrs.items() if not OF_THE_PROGRAM.fullmatch(k)}
    named.encoding = {**data.encoding, "decoder": name}
    return named
