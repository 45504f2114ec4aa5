"""The last step of every reader: check the weights, settle repeated links, build the network."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .._weights import link_variances
from ..network import Network
from ._cells import Floats, Integers, Where
from ._nodes import Labels, label_at
from ._options import flag, quote

Kind = Literal["edges", "arcs", "rows"]
Weights = tuple[str, Floats] | None  # "variance" or "conductance", and a value for each link


def to_variances(count: int, weights: Weights, where: Where) -> Floats:
    """The checked variance of each link."""
    meaning, values = weights or (None, None)
    return link_variances(
        count,
        values if meaning == "variance" else None,
        values if meaning == "conductance" else None,
        where,
    )


@dataclass(frozen=True)
class Links:
    """Links as a file lists them.

    `kind` is what the format says of them: ``"edges"`` are undirected and may be parallel,
    ``"arcs"`` are directed, and ``"rows"`` could be either.
    """

    labels: Labels
    ends: Integers
    weights: Weights
    where: Where
    kind: Kind

    def network(self, repeats: str | None) -> Network:
        """Build the network, treating repeated pairs as `repeats` says."""
        if not len(self.labels):
            raise ValueError("the file has no nodes")
        ends, variances = self.ends, to_variances(len(self.ends), self.weights, self.where)
        if repeats == "first" or (repeats is None and self.kind != "edges"):
            keep = self._first_listings(variances, check=repeats is None)
            ends, variances = ends[keep], variances[keep]
        return Network._from_indices(len(self.labels), ends, variances, self.labels)

    def _first_listings(self, variances: Floats, check: bool) -> NDArray[np.bool_] | slice:
        """Select the first listing of each pair, checking that any other is its mirror image."""
        tails, heads = self.ends.T
        pairs = np.minimum(tails, heads) * len(self.labels) + np.maximum(tails, heads)
        if self.kind != "arcs" and np.diff(np.sort(pairs)).all():
            return slice(None)
        order = np.argsort(pairs, kind="stable")
        order = order[(tails != heads)[order]]  # loops change nothing, however often they occur
        follows = np.flatnonzero(np.diff(pairs[order]) == 0)
        earlier, later = order[follows], order[follows + 1]
        keep: NDArray[np.bool_] = tails != heads
        keep[later] = False
        if not check:
            return keep
        differs = variances[earlier] != variances[later]
        unclear = differs | (tails[earlier] == tails[later]) | ~keep[earlier]
        if unclear.any():
            i = np.flatnonzero(unclear)[np.argmin(later[unclear])]
            raise ValueError(
                f"{self._describe(later[i])} repeats {self.where(earlier[i])}"
                f"{' with another value' * bool(differs[i])}; pass {flag('repeats', 'parallel')} "
                f"if these are parallel links, whose conductances add, or "
                f"{flag('repeats', 'first')} to keep only the first"
            )
        if self.kind == "arcs":
            one_way = keep.copy()
            one_way[earlier] = False
            if one_way.any():
                raise ValueError(
                    f"{self._describe(int(one_way.argmax()))} is directed and has no reverse, but "
                    f"links must work both ways; to ignore direction, pass "
                    f"{flag('repeats', 'first')} for one link per pair of nodes, or "
                    f"{flag('repeats', 'parallel')} for one per arc"
                )
        return keep

    def _describe(self, link: int) -> str:
        tail, head = (quote(label_at(self.labels, node)) for node in self.ends[link])
        return f"{self.where(link)}: the link from {tail} to {head}"
