"""Figures with a point for each node: the network, and the signals of one trial."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from . import page, select
from .caption import Caption, fact, system
from .chart import Chart, Curve
from .page import COLOURS, Look, Style, Table
from .select import Names, NothingToDrawError, values

MOST_ID_CHARACTERS = 150  # more than this would overlap
READINGS: Style = {"color": "0.45", "marker": ".", "markersize": 2, "linestyle": "none"}
FIELD: Style = {"color": "0.75", "marker": "", "linewidth": 3, "linestyle": "-"}


def _one_trial(data: xr.Dataset, index: int | None) -> xr.Dataset:
    """By default the file's first. Its number is the coordinate `trial`."""
    if "trial" not in data.coords:
        data = data.assign_coords(trial=data.attrs["index"])
    if "trial" not in data.dims:
        data = data.expand_dims("trial")
    return data.sel(trial=select.several(data, "trial", index, most=1)[0])


def trial(
    data: xr.Dataset, decoder: str | None = None, scheme: Names = None, index: int | None = None
) -> Chart:
    data = _one_trial(select.whole(data, "trial"), index)
    decoder = select.named(data, "decoder", decoder or str(data["decoder"].values[0]))
    cell = [fact(axis, data.attrs[axis]) for axis in select.GRID if axis in data.attrs]
    caption = Caption(f"Trial {int(data['trial'])} with {decoder}", [*system(data), *cell])
    chart = Chart(caption, "node", values(data["node"]), "Node", "Value (units of the field)")
    everyone = range(data.sizes["node"])
    chart.curves.append(
        Curve("z", values(data["z"]), "readings z", 0, "", READINGS, marked=everyone)
    )
    chart.curves.append(Curve("x", values(data["x"]), "true field x", 0, "", FIELD))
    for place, name in enumerate(select.several(data, "scheme", scheme, data.sizes["scheme"])):
        at = data.sel(scheme=name, decoder=decoder)
        estimate, style = values(at["reconstruction"]), page.dashes(place) | {"marker": ""}
        words, colour = f"NMSE {float(at['nmse']):.2g}", (*select.SCHEMES, "ideal").index(name)
        chart.curves.append(Curve(name, estimate, words, colour, name, style))
        if not estimate.any():
            caption.note("A flat line is the answer 0, given where ε exceeds ‖y‖.")
    return chart


def plot_trial(
    data: xr.Dataset,
    ax: Axes | None = None,
    *,
    decoder: str | None = None,
    scheme: str | Sequence[str] | None = None,
    index: int | None = None,
    label: str | None = None,
    style: Look = None,
) -> Axes:
    """From a file of `dcsmc trial`: the field, its readings, and each scheme's reconstruction.

    `index` picks one trial of a file that has several.
    """
    return trial(data, decoder, scheme, index).draw(ax, label, style)


def _labelled(ids: list[str], is_head: Sequence[bool]) -> list[int]:
    everyone = list(range(len(ids)))
    for chosen in (everyone, [k for k in everyone if is_head[k]]):
        if sum(len(ids[k]) for k in chosen) <= MOST_ID_CHARACTERS:
            return chosen
    return []


@dataclass
class Network:
    """`nodes` is a table, in which a node's `head` is the one that it sends to, or else itself."""

    caption: Caption
    nodes: Table
    roles: tuple[str, str]  # of a node that sends to the sink, and of a link
    from_file: bool

    def table(self) -> Table:
        return self.nodes

    def draw(self, ax: Axes | None, label: str | None = None, style: Look = None) -> Axes:
        ax, nodes = page.axes_or_new(ax), self.nodes
        places = np.column_stack([nodes["x"], nodes["y"]])
        is_head = nodes["head"] == nodes["node"]
        size = float(np.clip(28 / np.sqrt(len(places)), 0.6, 3.5))
        link: Style = {"color": "0.65", "linewidth": 0.6}
        member = page.line(
            {"color": COLOURS[1], "marker": "o", "markersize": size, "linestyle": ""}
        )
        head: Style = member | {"color": COLOURS[2], "markerfacecolor": "auto", "marker": "s"}
        head |= {"markersize": 1.4 * size} | page.overrides(style)
        links = np.stack([places, places[nodes["head"]]], axis=1)
        ax.add_collection(LineCollection(list(links), zorder=1, **link))
        ax.plot(*places[~is_head].T, gid="members", **member)
        ax.plot(*places[is_head].T, gid="heads", **head)
        flat = np.ptp(nodes["y"]) == 0
        beside: Style = {"xytext": (3, 3), "textcoords": "offset points", "rotation": 90 * flat}
        beside |= {"fontsize": 0.85 * page.small_points(ax), "parse_math": False, "usetex": False}
        for k in _labelled(nodes["id"], is_head) if self.from_file else []:
            ax.annotate(nodes["id"][k], places[k], **beside)
        if flat:
            ax.set_yticks([])
        else:
            ax.set_aspect("equal", adjustable="datalim")
        ax.margins(0.08)
        units = "units of the positions" if self.from_file else "node spacings"
        sender = f"{label}: {self.roles[0]}" if label else self.roles[0]
        legend = {sender: head, "node": member, self.roles[1]: link}
        page.annotate(ax, self.caption, f"x ({units})", "" if flat else f"y ({units})", legend)
        return ax


def network(data: xr.Dataset, scheme: str | None = None, **at: Any) -> Network:
    part = select.cell(data, at)
    known = [name for name in select.schemes_of(part) if name in ("clustering", "tree")]
    if scheme not in (None, *known):
        raise ValueError(f"the result has no links of a scheme {scheme!r} to draw")
    if not known:
        raise NothingToDrawError("the result has neither clusters nor trees")
    part = part.isel(node=part["node_x"].notnull().values)  # a sweep of N pads the nodes
    if part.sizes["node"] == 0:
        raise NothingToDrawError("the run has not reached this point of the sweep")
    numbers = part["node"].values
    if (scheme or known[0]) == "clustering":
        heads, groups = part["cluster_head"].values, "cluster"
        roles = "cluster head", "link to the head"
    else:
        parents, groups = part["tree_parent"].values, "tree"
        heads, roles = np.where(parents < 0, numbers, parents), ("gateway", "link to the parent")
    count = int(np.sum(heads == numbers))
    headline = f"{len(numbers):,} nodes in {count:,} {groups}{'s' * (count > 1)}"
    nodes = {
        "node": numbers,
        "id": [str(name) for name in part["node_id"].values],
        "x": values(part["node_x"]),
        "y": values(part["node_y"]),
        "head": heads.astype(int),
    }
    keys = [key for key in ("topology", "R") if key in part.coords]
    caption = Caption(headline, [fact(key, part[key].item()) for key in keys])
    if "node_z" in part and part["node_z"].max() > part["node_z"].min():
        caption.note("The nodes are seen from above; their heights differ.")
    return Network(caption, nodes, roles, select.setting(part, "topology") == "file")


def plot_network(
    data: xr.Dataset,
    ax: Axes | None = None,
    *,
    R: float | None = None,
    L: float | None = None,
    scheme: str | None = None,
    label: str | None = None,
    style: Look = None,
    **swept: Any,
) -> Axes:
    """The nodes, each joined to the head of its cluster; or, with scheme="tree", to its parent.

    A site from a file shows its ids, or those of the heads, if there is room. `label` and `style`
    apply to the heads.
    """
    return network(data, scheme, R=R, L=L, **swept).draw(ax, label, style)
