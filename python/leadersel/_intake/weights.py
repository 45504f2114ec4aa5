"""Link weights as variances."""

from typing import NamedTuple

import numpy as np

from .._arrays import Floats
from .cells import Where


class Weights(NamedTuple):
    """A value for each link, and which of `MEANINGS` they have."""

    meaning: str
    values: Floats


def link_variances(links: int, weights: Weights | None, where: Where) -> Floats:
    """One valid variance for each link; 1 if there are no weights."""
    if weights is None:
        return np.ones(links)
    meaning, values = weights
    if len(values) != links:
        raise ValueError(f"there are {links} links but {len(values)} {meaning}s; give one for each")
    with np.errstate(all="ignore"):
        power = {"conductance": np.reciprocal, "sigma": np.square}.get(meaning)
        variances: Floats = power(values) if power else values
    valid = (values >= 0) & (values < np.inf)
    if power:
        valid &= np.isfinite(variances)
    if not valid.all():
        link = int(np.argmin(valid))
        value = values[link]
        rule = "more than zero" if meaning == "conductance" else "zero or more"
        problem = f"it must be finite, and {rule}"
        if 0 < value < np.inf:
            problem = "its variance would overflow, so rescale the weights"
        raise ValueError(f"{where(link)}: {meaning} is {value}; {problem}")
    return variances
