"""Figures with a point for each node: the network, and the signals of one trial."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from . import _select as select
from ._chart import (
    COLOURS,
    Chart,
    Curve,
    Style,
    Table,
    axes_or_new,
    dashes,
    identity,
    label,
    line,
    put_legend,
)
from ._select import values

MOST_ID_CHARACTERS = 200  # more than this would overlap


def trial(data: xr.Dataset, decoder: str | None = None) -> Chart:
    data = select.whole(data, "trial")
    decoder = select.named(data, "decoder", decoder or str(data["decoder"].values[0]))
    cell = ", ".join(f"{name} = {data.attrs[name]:g}" for name in ("R", "p", "L", "I"))
    title = f"Trial {data.attrs['index']}, {decoder} decoder; {cell}"
    chart = Chart(title, "node", values(data["node"]), "Node", "Value (units of the field)")

    def add(name: str, text: str, y: xr.DataArray, style: Style) -> None:
        chart.curves.append(Curve(name, values(y), style))
        chart.legend[text] = style

    add("z", "noisy readings z", data["z"], {"color": "0.75", "linewidth": 0.7})
    add("x", "true field x", data["x"], {"color": "black", "linewidth": 2})
    for index, scheme in enumerate(data["scheme"].values, start=1):
        at = data.sel(scheme=scheme, decoder=decoder)
        text = f"{scheme}, NMSE {float(at['nmse']):.2g}"
        add(str(scheme), text, at["reconstruction"], identity(index) | dashes(index))
    return chart


def plot_trial(data: xr.Dataset, ax: Axes | None = None, *, decoder: str | None = None) -> Axes:
    """From a file of `dcsmc trial`: the field, its readings, and each scheme's reconstruction."""
    return trial(data, decoder).draw(ax)


def network_table(data: xr.Dataset, R: float | None = None) -> Table:
    data = select.whole(data)
    heads = data["cluster_head"].sel(R=select.one(data, "R", R)).values
    ids = [str(name) for name in data["node_id"].values]
    return {
        "node": data["node"].values,
        "id": ids,
        "x": values(data["node_x"]),
        "y": values(data["node_y"]),
        "head": heads,
    }


def _labelled(ids: list[str], is_head: Sequence[bool]) -> list[int]:
    everyone = list(range(len(ids)))
    for chosen in (everyone, [k for k in everyone if is_head[k]]):
        if sum(len(ids[k]) for k in chosen) <= MOST_ID_CHARACTERS:
            return chosen
    return []


def plot_network(data: xr.Dataset, ax: Axes | None = None, *, R: float | None = None) -> Axes:
    """The nodes, each joined to the head of its cluster.

    A site from a file shows its ids, or those of the heads, if there is room.
    """
    data = select.whole(data)
    nodes = network_table(data, R)
    ax = axes_or_new(ax)
    places = np.column_stack([nodes["x"], nodes["y"]])
    is_head = nodes["head"] == nodes["node"]
    size = float(np.clip(45 / np.sqrt(len(places)), 1, 4.5))
    link: Style = {"color": "0.65", "linewidth": 0.7}
    member = line({"color": COLOURS[1], "marker": "o", "markersize": size, "linestyle": ""})
    head: Style = member | {"color": COLOURS[2], "markerfacecolor": COLOURS[2], "marker": "s"}
    head["markersize"] = 1.5 * size
    links = np.stack([places, places[nodes["head"]]], axis=1)
    ax.add_collection(LineCollection(list(links), zorder=1, **link))
    ax.plot(*places[~is_head].T, gid="members", **member)
    ax.plot(*places[is_head].T, gid="heads", **head)
    from_file = data.attrs["topology"] == "file"
    flat = np.ptp(nodes["y"]) == 0
    beside: Style = {"xytext": (4, 4), "textcoords": "offset points", "fontsize": 6}
    for k in _labelled(nodes["id"], is_head) if from_file else []:
        text = nodes["id"][k]
        ax.annotate(text, places[k], rotation=90 * flat, parse_math=False, usetex=False, **beside)
    units = "units of the positions" if from_file else "node spacings"
    title = f"{len(places):,} nodes in {is_head.sum():,} clusters; R = {select.one(data, 'R', R):g}"
    label(ax, title, f"x ({units})", "" if flat else f"y ({units})")
    if flat:
        ax.set_yticks([])
    else:
        ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.08)
    put_legend(ax, {"cluster head": head, "member": member, "link to the head": link})
    return ax
