"""Links as an input lists them: the form that every way into a network shares."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, Indices
from .._labels import Labels
from .cells import Where
from .choices import quote
from .weights import Weights

Ends = NDArray[np.integer[Any]]
Kind = Literal["edges", "simple", "arcs", "rows", "pairs"]


@dataclass(frozen=True)
class Links:
    """Numbered links, before their weights are checked and their repeats are settled.

    `kind` is what the input says of them: ``"edges"`` are undirected, and ``"simple"`` ones are
    also declared free of repeats; ``"arcs"`` are directed; ``"rows"`` could be either, as could
    the ``"pairs"`` of `Network.from_edges`.
    """

    labels: Labels
    ends: Ends  # (m, 2)
    weights: Weights | None
    where: Where
    kind: Kind
    # Which links are edges, among arcs.
    undirected: NDArray[np.bool_] | None = None
    # Given two arrays of rows: the first place at which they differ in a spare field, and its name.
    difference: Callable[[Indices, Indices], tuple[int, str] | None] | None = None
    positions: Floats | None = None
    names: Sequence[str] | None = None
    where_names_ends: bool = False

    def describe(self, link: int) -> str:
        """Where a link is and what it joins, for the start of a message."""
        if self.where_names_ends:
            return self.where(link)
        tail, head = map(quote, self.labels.at(self.ends[link]))
        return f"{self.where(link)}: the link from {tail} to {head}"
