"""The paper's method in plain Python, to read beside it and to check the fast solvers against.

It shares no code with them. A path takes O(n³) and a ring O(kn³), so keep to a few hundred nodes.
"""

from collections.abc import Callable, Sequence
from functools import cache
from math import inf

import numpy as np

from ._arrays import count
from ._options import checked_network, variance_scale
from .network import Network
from .results import Selection, selection_from


def half_trace_of_inverse(links: Sequence[float]) -> float:
    """½ tr(B⁻¹) for the tridiagonal block B of the followers between the first and last link.

    Eliminating B from both ends leaves (B⁻¹)_ii = 1 / (g_i + h_i), where g_i and h_i are what is
    left of the conductance on each side. An infinite variance stands for a path's free end.
    """

    def eliminate(variances: Sequence[float]) -> list[float]:
        left, conductance = [], inf
        for variance in variances[:-1]:
            conductance = _inverse(_inverse(conductance) + variance)
            left.append(conductance)
        return left

    sides = zip(eliminate(links), reversed(eliminate(links[::-1])), strict=True)
    return sum(_inverse(g + h) for g, h in sides) / 2


def _inverse(number: float) -> float:
    return 1 / number if number else inf


def bellman_ford(
    weight: Callable[[int, int], float], source: int, target: int, hops: int
) -> tuple[float, list[int]]:
    """Algorithm 4: the lightest path of at most `hops` edges, each to a higher node."""
    layers = [{source: (0.0, source)}]  # layers[m][v] is (d_m(v), π_m(v))
    for hop in range(1, hops + 1):
        layer = {
            v: min((d + weight(u, v), u) for u, (d, _) in layers[-1].items() if u < v)
            for v in range(source + hop, target + 1)
        }
        layers.append(layer)
    least, hops = min((layer[target][0], m) for m, layer in enumerate(layers) if target in layer)
    path = [target]
    for layer in layers[hops:0:-1]:
        path.append(layer[path[-1]][1])
    return least, path[::-1]


def _solve_path(variances: list[float], k: int) -> tuple[float, list[int]]:
    """Algorithm 1. The source is node −1 and the target node n."""
    n, links = len(variances) + 1, [inf, *variances, inf]
    weight = cache(lambda u, v: half_trace_of_inverse(links[u + 1 : v + 1]))
    value, path = bellman_ford(weight, -1, n, k + 1)
    return value, path[1:-1]


def _solve_ring(variances: list[float], k: int) -> tuple[float, list[int]]:
    """Algorithm 2. Nodes n to 2n − 1 are a second lap, so first leader i has the target i + n."""
    n, links = len(variances), variances * 2
    weight = cache(lambda u, v: half_trace_of_inverse(links[u:v]))
    value, path = min(bellman_ford(weight, first, first + n, k) for first in range(n))
    return value, [node % n for node in path[:-1]]


def select(net: Network, k: int, *, model: str = "steering") -> Selection:
    """The optimal set of at most k leaders on a path or ring."""
    solve = {"path": _solve_path, "ring": _solve_ring}.get(checked_network(net).topology)
    if solve is None:
        raise ValueError(f"the reference solves paths and rings, not a {net.topology} network")
    value, positions = solve(net.variances.tolist(), min(count(k, "k"), len(net)))
    value *= variance_scale(model)
    indices = np.sort(net.order[positions])
    return selection_from(
        net._labels, (indices, value, value, True, "reference", 0.0, False), model
    )
