"""From Python's values to an experiment as the C code takes it: a file, and KEY=VALUE texts."""

import csv
import functools
import hashlib
import os
import re
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd  # type: ignore[import-untyped,unused-ignore]
import xarray as xr

from ._messages import with_aliases

FilePath: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = FilePath | xr.Dataset | None

TABLE_KEYS = ("positions", "field")


@functools.cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="dcsmc-")


def scratch_folder() -> Path:
    """A private folder that lasts until Python exits."""
    return Path(_scratch().name)


def scratch_file() -> Path:
    """A new name for a result in that folder."""
    return scratch_folder() / f"{os.urandom(8).hex()}.h5"


def path_of(given: FilePath) -> str:
    path = os.path.expanduser(given)
    return f"./{path}" if path.startswith("-") else path  # or it would be read as an option


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _item_text(key: str, item: object) -> str:
    if isinstance(item, bool | np.bool_):
        return "yes" if item else "no"
    if isinstance(item, range) and len(item) > 1:
        rising = item if item.step > 0 else item[::-1]
        return f"{rising[0]}:{rising.step}:{rising[-1]}"
    if isinstance(item, str):
        return _quoted(item) if re.search(r"""[\s,;#'"]|^$""", item) else item
    if isinstance(item, xr.DataArray | np.ndarray) and item.ndim == 0:
        return _item_text(key, np.asarray(item)[()])
    if isinstance(item, Mapping | bytes):
        raise ValueError(f"{key}: give a number, a word or a list, not {type(item).__name__}")
    if isinstance(item, Iterable):
        return ", ".join(_item_text(key, part) for part in item)
    return str(item)


def setting(key: str, value: object) -> str:
    """KEY=VALUE. Text is passed as it is, so it has the syntax of an experiment file."""
    return f"{key.removesuffix('_')}={value if isinstance(value, str) else _item_text(key, value)}"


def _frame_of(key: str, table: Any) -> pd.DataFrame:
    if isinstance(table, xr.DataArray) and table.ndim in (1, 2):
        table = table.to_pandas()
    if isinstance(table, pd.DataFrame):
        return table
    if isinstance(table, Mapping):
        return pd.DataFrame(dict(table))
    if isinstance(table, pd.Series):
        if key == "positions" or table.index.nlevels > 1:
            return table.to_frame("x" if key == "positions" else table.name or "value")
        return table.to_frame().T.reset_index(drop=True)
    array = np.ma.asarray(table)
    if array.ndim not in (1, 2) or array.dtype.kind not in "fiu":
        raise ValueError(
            f"{key}: give a path, a DataFrame, or real numbers in one or two dimensions, "
            f"not {array.dtype} of shape {array.shape}"
        )
    values = np.ma.filled(array.astype(np.float64), np.nan)
    return pd.DataFrame(values if key == "positions" else np.atleast_2d(values))


def _is_row_count(index: pd.Index) -> bool:
    return index.name is None and pd.api.types.is_integer_dtype(index)


def _table_text(key: str, table: Any, names_columns: bool) -> str:
    """As CSV, in a form that leaves the C reader nothing to guess. Doubles keep all their bits."""
    frame = _frame_of(key, table)
    unnamed = _is_row_count(frame.columns) and list(frame.columns) == list(range(frame.shape[1]))
    if key == "positions" and unnamed:
        if frame.shape[1] > 3:
            raise ValueError(f"positions: give one row a node, with x, y and z; not {frame.shape}")
        frame, unnamed = frame.set_axis(list("xyz"[: frame.shape[1]]), axis="columns"), False
    if key == "field" and unnamed and _is_row_count(frame.index):
        # A first column of text marks the rest of each row as values, and no row as a header.
        frame = frame.set_axis([f"row {k}" for k in range(len(frame))])
    if frame.index.nlevels == 1 and not _is_row_count(frame.index):
        if key == "positions":
            frame = frame.rename_axis("id")
        elif frame.index.name is None or not names_columns:
            frame = frame.rename_axis("time")
    text: str = frame.to_csv(
        index=not _is_row_count(frame.index), header=not unnamed, quoting=csv.QUOTE_NONNUMERIC
    )
    return text


@dataclass
class Experiment:
    """`aliases` has, for each file that stands for one of Python's values, a name for messages."""

    path: str | None = None
    settings: list[str] = field(default_factory=list)
    aliases: dict[str, str] = field(default_factory=dict)
    new_files: list[Path] = field(default_factory=list)

    def arguments(self) -> list[str]:
        files = [] if self.path is None else [self.path]
        return files + [f"--set={text}" for text in self.settings]

    def with_aliases(self, message: str) -> str:
        return with_aliases(message, self.aliases)

    def store(self, folder: Path, name: str, suffix: str, text: str) -> str:
        """Writes a file that is named by its contents, so that none is ever overwritten."""
        contents = text.encode()
        path = folder.absolute() / f"{name}-{hashlib.sha256(contents).hexdigest()[:16]}{suffix}"
        if not path.exists():
            folder.mkdir(exist_ok=True)
            partial = path.with_name(f".{path.name}.{os.urandom(4).hex()}")
            partial.write_bytes(contents)
            partial.replace(path)
            self.new_files.append(path)
        self.aliases[str(path)] = f"the given {name}"
        return str(path)

    def discard_new_files(self) -> None:
        for path in self.new_files:
            path.unlink(missing_ok=True)
            if path.parent != scratch_folder() and not any(path.parent.iterdir()):
                path.parent.rmdir()


def experiment_text(result: xr.Dataset) -> str:
    if "experiment" not in result.attrs:
        raise ValueError("this is not a result of dcsmc: it has no experiment")
    return str(result.attrs["experiment"])


def prepare(source: Source, keys: Mapping[str, Any], output: str | None = None) -> Experiment:
    """Tables go into the folder OUTPUT.inputs, where the result's own experiment finds them."""
    experiment = Experiment()
    if isinstance(source, xr.Dataset):
        text = experiment_text(source)
        experiment.path = experiment.store(scratch_folder(), "experiment", ".ini", text)
    elif source is not None:
        experiment.path = path_of(source)
    tables = {}
    for key, value in keys.items():
        if value is None:
            continue
        if key not in TABLE_KEYS:
            experiment.settings.append(setting(key, value))
        elif isinstance(value, str | os.PathLike):
            experiment.settings.append(setting(key, _quoted(os.fspath(value))))
        else:
            tables[key] = _table_text(key, value, keys.get("field_columns") is not None)
    for key, text in tables.items():
        # An output in a missing folder is the program's to refuse.
        beside = output is not None and Path(output).parent.is_dir()
        folder = Path(f"{output}.inputs") if beside else scratch_folder()
        path = experiment.store(folder, key, ".csv", text)
        experiment.settings.append(setting(key, _quoted(path)))
    return experiment
