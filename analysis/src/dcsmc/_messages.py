"""Messages, warnings and a progress bar, for a notebook or a terminal."""

import html
import inspect
import sys
import time
import warnings
from collections.abc import Mapping
from typing import Any

SECONDS_BETWEEN_UPDATES = 0.1


def _notebook_display() -> Any:
    """IPython's `display` in a notebook's kernel, and None elsewhere."""
    ipython = sys.modules.get("IPython")
    if ipython is None or not hasattr(ipython.get_ipython(), "kernel"):
        return None
    return sys.modules["IPython.display"].display


def is_watched() -> bool:
    """Whether output goes to a screen, and not to a log."""
    return _notebook_display() is not None or sys.stderr.isatty()


def say(message: str) -> None:
    """A notebook paints standard error red, so there a message goes to standard output."""
    print(f"dcsmc: {message}", file=sys.stdout if _notebook_display() else sys.stderr, flush=True)


def with_aliases(message: str, aliases: Mapping[str, str]) -> str:
    """Puts names that the user knows in place of the paths of our own files."""
    for path, alias in aliases.items():
        message = message.replace(path, alias)
    return message


def warn(message: str) -> None:
    """A RuntimeWarning that points at the line which called into this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RuntimeWarning, stacklevel=level)


class Bar:
    """Shows nothing until its first update, and leaves nothing behind once it is cleared."""

    def __init__(self) -> None:
        self._display = _notebook_display()
        self._handle: Any = None
        self._visible = False
        self._next_update = 0.0

    def is_due(self) -> bool:
        """Whether the last update is old enough for another."""
        return time.monotonic() >= self._next_update

    def update(self, share: float, text: str) -> None:
        self._next_update = time.monotonic() + SECONDS_BETWEEN_UPDATES
        self._visible = True
        if self._display:
            bar = f'<progress value="{share:.3f}"></progress> {html.escape(text)}'
            self._show({"text/html": bar, "text/plain": text})
        else:
            print(
                f"\r[{'#' * int(20 * share):20}] {text}\033[K", end="", file=sys.stderr, flush=True
            )

    def clear(self) -> None:
        if self._visible and self._display:
            self._show({"text/plain": ""})
        elif self._visible:
            print("\r\033[K", end="", file=sys.stderr, flush=True)
        self._visible = False

    def _show(self, forms: dict[str, str]) -> None:
        if self._handle is None:
            self._handle = self._display(forms, raw=True, display_id=True)
        else:
            self._handle.update(forms, raw=True)
