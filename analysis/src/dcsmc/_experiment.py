"""From Python's values to an experiment as the C code takes it: a file, and KEY=VALUE texts."""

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
import xarray as xr

from ._messages import with_aliases
from ._tables import field_text, positions_text

FilePath: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = FilePath | xr.Dataset | None

TABLE_KEYS = ("positions", "field")
READING_KEYS = ("field_columns", "missing", "gaps", "center")  # they change what a table gives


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


@dataclass
class Experiment:
    """`aliases` has, for each file that stands for one of Python's values, a name for messages.
    `hashes` has the attributes with which a Dataset names the data that it was made from."""

    path: str | None = None
    settings: list[str] = field(default_factory=list)
    aliases: dict[str, str] = field(default_factory=dict)
    new_files: list[Path] = field(default_factory=list)
    hashes: dict[str, str] = field(default_factory=dict)

    def arguments(self) -> list[str]:
        files = [] if self.path is None else [self.path]
        return files + [f"--set={text}" for text in self.settings]

    def with_aliases(self, message: str) -> str:
        return with_aliases(message, self.aliases)

    def change_of_data(self, hashes: Mapping[str, Any]) -> str | None:
        """A message, if the files that were read now are not those of the Dataset."""
        for name, before in self.hashes.items():
            if hashes[name] != before:
                key = name.removesuffix("_hash")
                return (
                    f"the given result was made from other data: the file of `{key}` has changed "
                    f"since; to use it as it is now, name it with {key}="
                )
        return None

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


def _experiment_of(result: xr.Dataset, keys: Mapping[str, Any]) -> Experiment:
    if "experiment" not in result.attrs:
        raise ValueError("this is not a result of dcsmc: it has no experiment")
    experiment = Experiment()
    text = str(result.attrs["experiment"])
    experiment.path = experiment.store(scratch_folder(), "experiment", ".ini", text)
    if all(keys.get(key) is None for key in TABLE_KEYS + READING_KEYS):
        names = (f"{key}_hash" for key in TABLE_KEYS)
        experiment.hashes = {name: result.attrs[name] for name in names if result.attrs.get(name)}
    return experiment


def prepare(source: Source, keys: Mapping[str, Any], output: str | None = None) -> Experiment:
    """Tables go into the folder OUTPUT.inputs, where the result's own experiment finds them."""
    if isinstance(source, xr.Dataset):
        experiment = _experiment_of(source, keys)
    elif isinstance(source, Mapping):
        raise TypeError("the experiment is a path or a result; give a dictionary of keys as **keys")
    else:
        experiment = Experiment(None if source is None else path_of(source))
    tables = {}
    for key, value in keys.items():
        if value is None:
            continue
        if key not in TABLE_KEYS:
            experiment.settings.append(setting(key, value))
        elif isinstance(value, str | os.PathLike):
            experiment.settings.append(setting(key, _quoted(os.fspath(value))))
        elif key == "positions":
            tables[key] = positions_text(value)
        else:
            columns = keys.get("field_columns")
            is_long = columns is not None and _item_text("field_columns", columns) != "wide"
            tables[key] = field_text(value, is_long)
    for key, text in tables.items():
        # An output in a missing folder is the program's to refuse.
        beside = output is not None and Path(output).parent.is_dir()
        folder = Path(f"{output}.inputs") if beside else scratch_folder()
        path = experiment.store(folder, key, ".csv", text)
        experiment.settings.append(setting(key, _quoted(path)))
    return experiment
