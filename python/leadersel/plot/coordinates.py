"""Makes the coordinates that came with a network fit to draw."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ..network import Network
from .layout import Points

# With fewer nodes located, the picture would be more invention than map.
_LEAST_SHARE_LOCATED = 0.5
# Enough to space out a run of about ten nodes without coordinates.
_SMOOTHING_ROUNDS = 100
# Nodes on one spot are parted by this share of the picture, which is about a dot's width.
_PARTING = 0.025
# Seeds of a sunflower turn by this angle, which packs any number of them evenly.
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
# Towards a pole the stretch has no limit, so it stops growing at this latitude.
_HIGHEST_LATITUDE = 75


def are_usable(net: Network) -> bool:
    """Whether enough nodes have coordinates, and not all the same ones."""
    if net.positions is None:
        return False
    located = net.positions[np.isfinite(net.positions).all(axis=1)]
    return len(located) >= _LEAST_SHARE_LOCATED * len(net) and bool(np.ptp(located, axis=0).any())


def mapped(net: Network) -> tuple[Points, float]:
    """A spot for every node, and how much longer a unit of y is than a unit of x."""
    assert net.positions is not None
    located = np.asarray(np.isfinite(net.positions).all(axis=1))
    points = np.where(located[:, None], net.positions, 0) @ np.array([1, 1j])
    aspect = _aspect(points[located])
    if not located.all():
        points = _filled_in(net, points, located)
    return _parted(points, located), aspect


def _aspect(points: Points) -> float:
    """A degree of longitude shrinks away from the equator.

    Points are taken for degrees if they are in range, not all whole numbers, and further from the
    origin than their own height. A plan in metres or pixels nearly always starts at its origin.
    """
    x, y = points.real, points.imag
    in_range = np.abs(x).max() <= 180 and np.abs(y).max() <= 90
    is_remote = np.abs(points).min() > np.ptp(y)
    if not (in_range and is_remote) or (points == points.round()).all():
        return 1.0
    latitude = min(abs(y.min() + y.max()) / 2, _HIGHEST_LATITUDE)
    return float(1 / np.cos(np.radians(latitude)))


def _filled_in(net: Network, points: Points, located: NDArray[np.bool_]) -> Points:
    """A node without coordinates starts at the nearest with some, then joins its neighbours."""
    n, edges = len(net), net.edges
    links = sparse.csr_matrix((np.ones(len(edges)), tuple(edges.T)), (n, n))
    links = links + links.T + sparse.identity(n, format="csr")
    *_, nearest = dijkstra(
        links, indices=np.flatnonzero(located), min_only=True, return_predecessors=True
    )
    corner = points[located].real.min() + 1j * points[located].imag.min()
    points = points[np.maximum(nearest, 0)]
    points[nearest < 0] = corner  # in a component that has no coordinates

    moving = ~located & (nearest >= 0)
    around = links[moving]
    weights = around @ np.ones(n)
    for _ in range(_SMOOTHING_ROUNDS):
        points[moving] = around @ points / weights
    return np.asarray(points)


def _parted(points: Points, located: NDArray[np.bool_]) -> Points:
    """Of nodes on one spot, the first that has coordinates stays, and the rest gather round it."""
    extent = max(np.ptp(points.real), np.ptp(points.imag))
    spots = ((points - points[0]) / extent).round(4)  # closer than this is less than a pixel
    order = np.lexsort((~located, spots.imag, spots.real))
    places = np.arange(len(points))
    is_first = np.append(True, np.diff(spots[order]) != 0)
    rank = np.empty_like(places)
    rank[order] = places - np.maximum.accumulate(places * is_first)
    step = extent * min(_PARTING, 0.25 / np.sqrt(len(points)))  # dots shrink as they multiply
    return np.asarray(points + step * np.sqrt(rank) * np.exp(1j * _GOLDEN_ANGLE * rank))
