"""The network, with its leaders marked and its followers coloured by variance."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike

from .._arrays import Indices, real_array
from .._options import Nodes, PerNode, checked_network, node_set
from ..evaluation import node_variances
from ..network import Network
from .layout import ONE_ROW, Points, path_layout, ring_layout, stress_layout
from .lettering import lettering, short
from .style import LEADER, LEADER_MARK, MUTED, axes, legend_above

MOST_CHAIN_STOPS = 3000
_MOST_NODES = 50_000
_MOST_LINKS = 100_000
_MOST_LABELS = 50
_MOST_LEADER_LABELS = 20


def network(
    net: Network,
    leaders: Nodes,
    *,
    leader_gain: float | PerNode | None = None,
    positions: ArrayLike | Mapping[Any, ArrayLike] | None = None,
    labels: bool | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the network, with stars for leaders and the followers coloured by variance.

    A very large network is drawn from a sample of its followers and links.

    Parameters
    ----------
    positions
        Where each node goes: an (n, 2) array, or a dict by label. By default a layout is found.
    labels
        Whether to name every node. By default small networks are named in full, and larger
        ones only at their leaders, if those are few.
    """
    leading = node_set(checked_network(net), leaders, "leaders")
    variances = node_variances(net, net.labels_at(leading), leader_gain=leader_gain)
    points = _placed(net) if positions is None else _given(net, positions)
    ax = axes(ax, (8, natural_height(net) if positions is None else 5.5))

    links = net.edges
    links = links[points[links[:, 0]] != points[links[:, 1]]]
    followers = np.delete(np.arange(len(net)), leading)
    xy = np.column_stack([points.real, points.imag])
    width = 1.3 if _is_chain(net) else np.clip(12 / np.sqrt(len(links) + 1), 0.25, 1.3)
    segments: Any = xy[_sample(links, _MOST_LINKS)]
    ax.add_collection(LineCollection(segments, colors=MUTED, linewidths=width, zorder=1))
    square_inches = ax.bbox.width * ax.bbox.height / ax.figure.dpi**2
    area = np.clip(25 * np.clip(square_inches, 14, 60) / len(net) ** 0.6, 3, 130)
    if len(followers):
        shown = _sample(followers, _MOST_NODES)
        dots = ax.scatter(
            xy[shown, 0],
            xy[shown, 1],
            c=variances[shown],
            s=12 if _is_chain(net) and area < 12 else area,
            cmap="viridis",
            vmin=0,
            vmax=variances.max() or 1,
            linewidths=0,
            clip_on=False,
            rasterized=len(shown) > 5000,
        )
        bar = ax.figure.colorbar(dots, ax=ax, shrink=0.6, aspect=25, label="variance")
        bar.ax.set_frame_on(False)
    star = np.clip(4000 / len(leading), 25, 170 + 2 * area)
    starred = xy[_sample(leading, 2000)]
    mark: dict[str, Any] = LEADER_MARK | {"linewidths": 0.5 * (star > 40)}  # none if tiny
    ax.scatter(starred[:, 0], starred[:, 1], s=star, label="leader", **mark)
    legend_above(ax, markerscale=np.sqrt(190 / star))

    if labels or (labels is None and len(net) <= _MOST_LABELS):
        _name(ax, net, points, np.arange(len(net)), leading, positions is None)
    elif labels is None and len(leading) <= _MOST_LEADER_LABELS:
        _name(ax, net, points, leading, leading, positions is None)
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.1)
    ax.set_axis_off()
    return ax


def natural_height(net: Network) -> float:
    """In inches, for a figure 8 wide."""
    return 2.5 if net.topology == "path" and len(net) <= ONE_ROW else 5.5


def _is_chain(net: Network) -> bool:
    return net.topology in ("path", "ring")


def _sample(items: Indices, most: int) -> Indices:
    if len(items) <= most:
        return items
    return items[np.random.default_rng(0).choice(len(items), most, replace=False)]


def _placed(net: Network) -> Points:
    n = len(net)
    if not _is_chain(net):
        return stress_layout(n, net.edges)
    stops = min(n, MOST_CHAIN_STOPS)  # on a longer chain, neighbours share a spot
    along = ring_layout(stops) if net.topology == "ring" else path_layout(stops)
    points = np.empty(n, np.complex128)
    points[net.order] = along[np.arange(n) * stops // n]
    return points


def _given(net: Network, positions: Any) -> Points:
    if isinstance(positions, Mapping):
        for label in net.labels:
            if label not in positions:
                raise ValueError(f"positions has no entry for node {label!r}")
        positions = [positions[label] for label in net.labels]
    xy = real_array(positions, "positions")
    if xy.shape != (len(net), 2) or not np.isfinite(xy).all():
        raise ValueError(f"positions must give a finite x and y for each of the {len(net)} nodes")
    return np.asarray(xy[:, 0] + 1j * xy[:, 1])


def _name(
    ax: Axes, net: Network, points: Points, nodes: Indices, leading: Indices, own_layout: bool
) -> None:
    names = [short(label) for label in net.labels_at(nodes)]
    font = lettering(names)
    # Long names lean away from a chain, so that those of neighbours cannot collide.
    longest = max(map(len, names))
    leaning = own_layout and longest > (3 if len(nodes) > 8 else 60 / len(nodes))
    for node, name, leads in zip(nodes, names, np.isin(nodes, leading), strict=True):
        if own_layout and net.topology == "ring":
            away = points[node] / abs(points[node])
        elif own_layout and net.topology == "path":
            away = np.exp(1j * np.pi / (4 if leaning else 2))
        else:
            away = _most_open_direction(points, node)
        across = "left" if away.real > 0.3 else "right" if away.real < -0.3 else "center"
        upright = "bottom" if away.imag > 0.3 else "top" if away.imag < -0.3 else "center"
        place: dict[str, Any] = {"ha": across, "va": upright}
        if leaning and _is_chain(net):
            side = 1 if away.real >= 0 else -1
            place = {"ha": "left" if side > 0 else "right", "va": "center"}
            place |= {"rotation": np.angle(side * away, deg=True), "rotation_mode": "anchor"}
        offset = away * (10 if leads else 7)
        ax.annotate(
            name,
            (points[node].real, points[node].imag),
            (offset.real, offset.imag),
            textcoords="offset points",
            fontsize=8,
            fontweight="bold" if leads else "normal",
            color=LEADER if leads else "#3c4043",
            bbox={"boxstyle": "round,pad=0.1", "color": "white", "alpha": 0.7, "linewidth": 0},
            zorder=6 if leads else 5,
            **place,
            **font,
        )


def _most_open_direction(points: Points, node: int) -> complex:
    """The middle of the widest angle between the nodes nearest to this one."""
    offsets = points - points[node]
    nearest = np.argpartition(np.abs(offsets), min(5, len(points) - 1))[:6]
    angles = np.sort(np.angle(offsets[nearest[nearest != node]]))
    if len(angles) == 0:
        return 1j
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    return complex(np.exp(1j * (angles + gaps / 2)[gaps.argmax()]))
