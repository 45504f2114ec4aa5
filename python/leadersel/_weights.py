"""Link weights as variances, and links that are listed in both directions."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats, real_vector


def link_variances(
    links: int, variances: Any, conductances: Any, name_link: Callable[[int], str]
) -> Floats:
    """One valid variance for each link, from whichever weights are given; 1 if neither is."""
    if variances is not None and conductances is not None:
        raise ValueError("give variances or conductances, not both")
    if variances is None and conductances is None:
        return np.ones(links)
    kind = "variance" if conductances is None else "conductance"
    weights = real_vector(variances if conductances is None else conductances, f"{kind}s")
    if len(weights) != links:
        raise ValueError(f"there are {links} links but {len(weights)} {kind}s; give one for each")
    with np.errstate(all="ignore"):
        result = weights if conductances is None else 1 / weights
    valid = np.isfinite(weights) & np.isfinite(result) & (weights >= 0)
    if not valid.all():
        link = int(np.argmin(valid))
        rule = "zero or more" if conductances is None else "more than zero"
        raise ValueError(
            f"{name_link(link)}: {kind} is {weights[link]}; it must be finite, and {rule}"
        )
    return result


def unmirrored_link(ends: NDArray[Any], weights: Floats, tolerance: float = 1e-12) -> int | None:
    """A link whose reverse is missing or has another weight; None if all come in pairs."""
    keys = ends.min(axis=1).astype(np.int64) << 32 | ends.max(axis=1).astype(np.int64)
    up, down = (np.flatnonzero(way) for way in (ends[:, 0] < ends[:, 1], ends[:, 0] > ends[:, 1]))
    up, down = (links[np.lexsort((weights[links], keys[links]))] for links in (up, down))
    pairs = min(len(up), len(down))
    there, back = up[:pairs], down[:pairs]
    differs = (keys[there] != keys[back]) | (
        np.abs(weights[there] - weights[back]) > tolerance * np.abs(weights[there])
    )
    if differs.any():
        first = np.argmax(differs)
        return int(min(there[first], back[first], key=keys.__getitem__))
    unpaired = [*up[pairs : pairs + 1], *down[pairs : pairs + 1]]
    return int(unpaired[0]) if unpaired else None
