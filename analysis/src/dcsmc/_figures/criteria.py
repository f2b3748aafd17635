"""How the criteria are named and drawn, alike in every figure."""

from collections.abc import Sequence

from .page import Style, dashes
from .select import BOUNDS, CLOSED_FORMS

NAMES = {"paper": "the paper's bound", "spectral": "the bound with the true μ₂"}


def name_of(criterion: str) -> str:
    return NAMES.get(criterion, criterion.replace("error_", "error of "))


def look_of(criterion: str, shown: Sequence[str]) -> tuple[str, Style]:
    """Its entry in a legend and its style. Beside the exact line, simulation is markers alone."""
    words = name_of(criterion) + ", 95% interval" * (criterion not in CLOSED_FORMS)
    paired = "exact" in shown and "simulated" in shown
    if paired and criterion == "simulated":
        return words, {"linestyle": "none"}
    lines = [name for name in shown if not (paired and name == "simulated")]
    lines.sort(key=lambda name: name in BOUNDS)
    style = dashes(lines.index(criterion))
    return words, style | {"marker": ""} if paired and criterion in CLOSED_FORMS else style


def headline(subject: str, shown: Sequence[str]) -> str:
    """A criterion that is alone is named here, and not in the legend."""
    if list(shown) == ["exact", "simulated"]:
        return f"{subject}: exact and simulated"
    return f"{subject}: {look_of(shown[0], shown)[0]}" if len(shown) == 1 else subject
