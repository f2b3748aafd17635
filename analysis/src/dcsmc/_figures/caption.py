"""What a figure says about itself: the names of its axes, and the system and cell that it shows."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from . import select

AXIS_LABELS = {
    "R": "Radio range R",
    "p": "Packet erasure probability p",
    "L": "Reporting nodes L",
    "I": "Consensus rounds I",
    "bits": "Bits per number",
}
# A caption names these keys only where they are swept or have another value.
PLAIN = {
    "topology": ("line", "file"),
    "link_loss": ("0",),
    "position_error": ("0",),
    "weights": ("optimal",),
    "averaging": ("plain",),
    "bits": ("0",),
    "bit_cost": ("0",),
}


@dataclass
class Caption:
    """A headline, then facts such as "N = 100", then notes, which are whole sentences."""

    headline: str
    facts: list[str]
    notes: list[str] = field(default_factory=list)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)


def axis_label(data: xr.Dataset, axis: str) -> str:
    if axis in AXIS_LABELS:
        return AXIS_LABELS[axis]
    name, units = data[axis].attrs.get("long_name", axis), data[axis].attrs.get("units")
    return f"{name[0].upper()}{name[1:]}" + (f" ({units})" if units else "")


def cost_label(part: xr.Dataset, schemes: Collection[str]) -> str:
    """Unless `cost` or `bit_cost` is set, a cost is a number of packets."""
    counts = all(
        f"{name}_packets" in part
        and not (abs(part[f"{name}_cost"] - part[f"{name}_packets"]) > 0).any()
        for name in schemes
    )
    return "Cost (packets to the sink)" if counts else "Cost (cost units)"


def text(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:g}"


def categories(part: xr.Dataset, axis: str) -> list[str] | None:
    """The names of an axis' values, if they do not lie on a scale. 0 bits stand for exact."""
    found = part[axis].values.tolist()
    if select.is_choice(part, axis) or (axis == "bits" and 0 in found):
        return [text(value or "exact") for value in found]
    return None


def fact(name: str, value: Any) -> str:
    return f"SNR = {text(value)} dB" if name == "snr_db" else f"{name} = {text(value)}"


def _snr_db(part: xr.Dataset) -> float | None:
    """A trial file has only the keys from which the SNR follows."""
    snr = select.setting(part, "snr")
    if part.attrs["content"] == "trial":
        if given := select.setting(part, "snr_db"):
            return float(given)
        energy = float(select.setting(part, "energy") or 0)
        snr = energy / (part.sizes["node"] * part.attrs["noise_variance"])
    return round(10 * float(np.log10(snr)), 1) if snr else None


def system(part: xr.Dataset) -> list[str]:
    """N, M, K, the SNR and any unusual key, but for those that vary in this part of a result."""
    found = {name: select.setting(part, name) for name in ("N", "M", "K")}
    found["snr_db"] = _snr_db(part)
    for name in (*PLAIN, *select.swept_keys(part)):
        value = select.setting(part, name)
        if name in select.swept_keys(part) or text(value or "0") not in PLAIN[name]:
            found[name] = value
    if part.attrs.get("field_hash"):
        del found["K"]
    facts = [fact(name, value) for name, value in found.items() if value is not None]
    return facts + ["measured field"] * bool(part.attrs.get("field_hash"))


def _trials(part: xr.Dataset) -> str:
    done = np.nan_to_num(part.get("trials_done", part.attrs["trials_done"]))
    least, most = int(np.min(done)), int(np.max(done))
    if most == 0:
        return "no trials"
    if least < most:
        return f"{least:,} to {most:,} trials"
    if not np.all(part.get("complete", part.attrs["complete"]) == 1):
        return f"{most:,} of {int(part.attrs['trials']):,} trials"
    return f"{most:,} trial" + "s" * (most > 1)


def describe(
    part: xr.Dataset, headline: str, axes: Collection[str] = select.GRID, simulated: bool = True
) -> Caption:
    """For a part from `select.cell`. It gives the values of those of `axes` that are fixed."""
    fixed = [axis for axis in select.GRID if axis in axes and axis in part.coords]
    cell = [fact(axis, part[axis].item()) for axis in fixed if part[axis].ndim == 0]
    return Caption(headline, [*system(part), *cell, *[_trials(part)] * simulated])


def warn_if_unreliable(caption: Caption, part: xr.Dataset, variable: str) -> None:
    """`variable` is one of a result's marks, which a file of format 1 does not have."""
    if variable in part and (part[variable] == 1).any():
        caption.note("Some intervals rest on too few trials.")


def note_other_decoders(caption: Caption, part: xr.Dataset, shown: Collection[str]) -> None:
    """For a figure that has picked its own decoders, which need not include the best."""
    if others := [name for name in select.decoders_of(part) if name not in shown]:
        caption.note(f"Not drawn: {', '.join(others)}.")


def note_followers(caption: Caption, part: xr.Dataset, axes: Collection[str]) -> None:
    """Says what else changes along the figure's axes, since it would be taken for their effect."""
    for name, words in (("bandwidth", "bandwidth"), ("basis", "basis"), ("snr", "SNR")):
        for axis in axes:
            direct = axis == name or (name == "snr" and axis != "N")
            if name in part and axis in part[name].dims and not direct:
                along = part[name].dropna(axis)
                if along.size and (along != along.isel({axis: 0})).any():
                    caption.note(f"The {words} changes with {axis} too.")
