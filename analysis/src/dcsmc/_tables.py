"""Arrays and DataFrames as CSV text, for the program's reader of positions and fields.

That reader decides what a table means. This module only keeps what Python knows and CSV would
lose: which labels are ids or times, and which merely count. Doubles keep all their bits.
"""

import csv
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd  # type: ignore[import-untyped,unused-ignore]
import xarray as xr


def _from_xarray(table: xr.DataArray) -> Any:
    """Time goes first, and a dimension without coordinates has no labels."""
    last = table.dims[-1]
    if last == "time" or table[last].dtype.kind in "Mm":
        table = table.transpose()
    labelled: Any = table.to_pandas()
    for axis, dimension in enumerate(table.dims):
        if dimension not in table.coords:
            labelled = labelled.rename_axis(None, axis=axis)
    return labelled


def _frame_of(key: str, table: Any) -> pd.DataFrame:
    if isinstance(table, xr.DataArray) and table.ndim in (1, 2):
        table = _from_xarray(table)
    if isinstance(table, pd.DataFrame):
        return table
    if isinstance(table, xr.Dataset):
        return table.to_dataframe()
    if isinstance(table, Mapping):
        return pd.DataFrame(dict(table))
    if isinstance(table, pd.Series):
        if key == "positions" or table.index.nlevels > 1:
            return table.to_frame("x" if key == "positions" else table.name or "value")
        return table.to_frame().T.reset_index(drop=True)
    array = np.ma.asarray(table)
    if array.dtype.names and array.ndim == 1:
        return pd.DataFrame(table)
    if array.ndim not in (1, 2) or array.dtype.kind not in "fiu":
        raise ValueError(
            f"{key}: give a path, a DataFrame, or real numbers in one or two dimensions, "
            f"not {array.dtype} of shape {array.shape}"
        )
    values = np.ma.filled(array.astype(np.float64), np.nan)
    return pd.DataFrame(values if key == "positions" else np.atleast_2d(values))


def _is_numbering(labels: pd.Index) -> bool:
    """Whole numbers with no name, as rows have after a filter or a sort."""
    return labels.name is None and pd.api.types.is_integer_dtype(labels)


def _is_default(labels: pd.Index) -> bool:
    return _is_numbering(labels) and labels.equals(pd.RangeIndex(len(labels)))


def _csv(frame: pd.DataFrame, index: bool) -> str:
    text: str = frame.to_csv(
        index=index,
        header=not _is_default(frame.columns),
        na_rep="NaN",
        quoting=csv.QUOTE_NONNUMERIC,
    )
    return text


def _with_named_coordinates(frame: pd.DataFrame) -> pd.DataFrame:
    """For columns that have no names: they are x, y and z, after any ids that are text."""
    if frame.empty:
        raise ValueError("positions: the table is empty")
    first = frame.iloc[:, 0]
    names = ["x", "y", "z"] if pd.api.types.is_numeric_dtype(first) else ["id", "x", "y", "z"]
    if frame.shape[1] > len(names):
        raise ValueError(f"positions: give one row a node, with x, y and z; not {frame.shape}")
    if frame.shape[1] == 3 == len(names) and (first % 1 == 0).all() and first.is_unique:
        raise ValueError(
            "positions: the first of the three columns could be ids or x; leave it out, or name "
            'the columns, as in pandas.DataFrame(table, columns=["id", "x", "y"])'
        )
    return frame.set_axis(names[: frame.shape[1]], axis="columns")


def positions_text(table: Any) -> str:
    frame = _frame_of("positions", table)
    if pd.api.types.is_integer_dtype(frame.columns):
        frame = _with_named_coordinates(frame)
    if _is_numbering(frame.index):
        # The reader takes a first column with no name for the ids, unless another is named so.
        has_text = not all(map(pd.api.types.is_numeric_dtype, frame.dtypes))
        return _csv(frame, index=not (_is_default(frame.index) or has_text))
    if frame.index.nlevels == 1 and "id" not in frame.columns:
        frame = frame.rename_axis("id")
    return _csv(frame, index=True)


def _in_seconds(values: Any) -> Any:
    """The reader knows dates and numbers, but not durations."""
    return values / pd.Timedelta(seconds=1) if values.dtype.kind == "m" else values


def _with_durations_in_seconds(frame: pd.DataFrame) -> pd.DataFrame:
    levels = [_in_seconds(frame.index.get_level_values(k)) for k in range(frame.index.nlevels)]
    if any(dtype.kind == "m" for dtype in frame.dtypes):
        frame = frame.apply(_in_seconds)
    return frame.set_axis(levels if len(levels) > 1 else levels[0])


def _index_is_time(frame: pd.DataFrame) -> bool:
    """In a long table the index may hold the nodes, or number the rows."""
    has_time = "time" in frame.columns.tolist() or any(t.kind == "M" for t in frame.dtypes)
    return frame.index.nlevels == 1 and frame.index.is_unique and not has_time


def field_text(table: Any, is_long: bool) -> str:
    """`is_long` says that the key field_columns names or numbers the columns, so none is added."""
    frame = _with_durations_in_seconds(_frame_of("field", table))
    numbered = _is_numbering(frame.index)
    if is_long:
        return _csv(frame, index=not numbered)
    if numbered and _is_default(frame.columns):
        # A first column of text marks the rest of each row as values, and no row as a header.
        return _csv(frame.set_axis([f"row {k}" for k in range(len(frame))]), index=True)
    if numbered and not pd.api.types.is_numeric_dtype(frame.columns):
        return _csv(frame, index=False)
    # The word time also marks a line of numeric ids as the header.
    return _csv(frame.rename_axis("time") if _index_is_time(frame) else frame, index=True)
