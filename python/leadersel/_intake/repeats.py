"""The one rule for pairs of nodes that are listed more than once.

A link listed once in each direction with one value is one link. Where the input says whether it
is directed, further listings are parallel links. Anything else needs `repeats=`.
"""

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, Indices
from .account import Account
from .advice import Offer, Refusal, offering
from .choices import Choices, flag
from .links import Ends, Links

Mask = NDArray[np.bool_]

_ROUNDING = 1e-12  # the two directions of a link may be sums taken in opposite orders


def settle_repeats(
    links: Links, variances: Floats, pairs: int, choices: Choices, account: Account
) -> Mask:
    """Which links to keep, of those that join so many distinct `pairs` of nodes. Any that are kept
    between the same nodes are parallel."""
    keep: Mask = links.ends[:, 0] != links.ends[:, 1]
    listed = int(np.count_nonzero(keep))
    account.tally(len(keep) - listed, "self loop", "dropped")
    repeated = listed - pairs
    if not repeated and (links.kind != "arcs" or choices.repeats):
        return keep
    keys = pair_keys(links.ends)
    merged = 0
    if choices.repeats == "first":
        keep[_repeats_among(keys, keep)[1]] = False
        account.tally(repeated, "repeated link", "dropped")
        return keep
    if choices.repeats != "parallel":
        there, back = mirror_pairs(links.ends, variances, among=_directed(links, keep))
        review = _Review(links, variances, account, keys, keep)
        if choices.repeats == "paired" or review.may_merge(there, back):
            keep[back], merged = False, len(back)
    account.tally(merged, "reverse listing", "merged")
    account.tally(repeated - merged, "repeated link", "added in parallel")
    return keep


def mirror_pairs(
    ends: Ends, values: Floats, among: Mask, tolerance: float = _ROUNDING
) -> tuple[Indices, Indices]:
    """Pair off as many links as possible with a reverse of the same value, in O(m log m)."""
    order = np.flatnonzero(among)
    if not len(order):
        return order, order
    keys = pair_keys(ends)
    order = order[np.argsort(keys[order], kind="stable")]
    same_nodes = np.diff(keys[order]) == 0
    if np.diff(values[order])[same_nodes].any():
        order = order[np.lexsort((values[order], keys[order]))]
    same_value = np.diff(values[order]) <= tolerance * values[order[1:]]
    starts = np.flatnonzero(np.append(True, ~(same_nodes & same_value)))
    # In each group of equal links, the i-th that goes up meets the i-th that comes down.
    sizes = np.diff(starts, append=len(order))
    upward = ends[order, 0] < ends[order, 1]
    ups = np.add.reduceat(upward, starts, dtype=np.int64)
    pairs = np.minimum(ups, sizes - ups)
    there, back = (
        _first_of_each(order[way], counts, pairs)
        for way, counts in ((upward, ups), (~upward, sizes - ups))
    )
    return there, back


def _first_of_each(items: Indices, sizes: Indices, taken: Indices) -> Indices:
    """The first `taken` items of each run, where the runs have these `sizes`."""
    limits = np.repeat(np.cumsum(sizes) - sizes + taken, sizes)
    return items[np.arange(len(items)) < limits]


def pair_keys(ends: Ends) -> Indices:
    """One number for each pair of nodes, whichever way round it is listed."""
    keys: Indices = np.minimum(ends[:, 0], ends[:, 1]).astype(np.int64)
    keys <<= 32
    keys |= np.maximum(ends[:, 0], ends[:, 1])
    return keys


def _has_repeats(keys: Indices) -> bool:
    keys.sort()
    return bool((keys[1:] == keys[:-1]).any())


def _repeats_among(keys: Indices, among: Mask) -> tuple[Indices, Indices]:
    """For each link that repeats a pair of nodes: the listing before it, and itself."""
    order = np.flatnonzero(among)
    order = order[np.argsort(keys[order], kind="stable")]
    follows = np.flatnonzero(np.diff(keys[order]) == 0)
    return order[follows], order[follows + 1]


def _directed(links: Links, keep: Mask) -> Mask:
    return keep if links.undirected is None else keep & ~links.undirected


class _Review:
    """What happens without `repeats=`: a refusal, a warning, or nothing if all is clear."""

    def __init__(
        self, links: Links, variances: Floats, account: Account, keys: Indices, keep: Mask
    ) -> None:
        self._links, self._variances, self._keys, self._keep = links, variances, keys, keep
        self._warn = account.warnings.append

    def may_merge(self, there: Indices, back: Indices) -> bool:
        """Whether each link in `back` is only the one in `there`, seen from its other end."""
        kind = self._links.kind
        unpaired = _directed(self._links, self._keep).copy()
        unpaired[there] = unpaired[back] = False
        if kind in ("edges", "simple"):
            if len(back):
                self._warn_parallel(*sorted((there[0], back[0])))
            elif kind == "simple" and (repeat := self._first_repeat(self._keep)):
                self._warn_parallel(*repeat)
            return False
        if kind == "arcs":
            if unpaired.any():
                raise self._one_way(unpaired)
            return True
        remaining = self._keep.copy()
        remaining[np.maximum(there, back)] = False
        if kind == "pairs":  # released with parallel links as its default, so it only warns
            merge = not unpaired.any()
            if repeat := self._first_repeat(remaining if merge else self._keep):
                self._warn_parallel(*repeat)
            return merge
        if repeat := self._first_repeat(remaining):
            raise Refusal(self._repeats(*repeat), *offering(*self._offers(len(back) > 0)))
        self._compare_rows(np.minimum(there, back), np.maximum(there, back))
        return True

    def _first_repeat(self, among: Mask) -> tuple[int, int] | None:
        if not _has_repeats(self._keys[among]):
            return None
        earlier, later = _repeats_among(self._keys, among)
        return int(earlier[later.argmin()]), int(later.min())

    def _repeats(self, earlier: int, later: int) -> str:
        differs = bool(self._variances[earlier] != self._variances[later])
        where = self._links.where(earlier)
        return f"{self._links.describe(later)} repeats {where}{' with another value' * differs}"

    def _offers(self, some_mirrored: bool) -> list[Offer]:
        purposes = {
            "parallel": "if each is a link of its own, whose conductances add",
            "paired": "if a link and its reverse are one link",
            "first": "to keep only the first",
        }
        if not some_mirrored:
            del purposes["paired"]
        return [(flag("repeats", rule), purpose) for rule, purpose in purposes.items()]

    def _warn_parallel(self, earlier: int, later: int) -> None:
        reverse = self._links.ends[earlier, 0] != self._links.ends[later, 0]
        self._warn(
            f"{self._repeats(earlier, later)}, and such repeats were taken as parallel links; "
            f"pass {', or '.join(map(' '.join, self._offers(bool(reverse))))}"
        )

    def _one_way(self, unpaired: Mask) -> Refusal:
        links, link = self._links, int(unpaired.argmax())
        has_rival = (links.ends == links.ends[link, ::-1]).all(axis=1).any()
        return Refusal(
            f"{links.describe(link)} is directed and has no reverse"
            f"{' of the same value' * bool(has_rival)}, but links must work both ways",
            *offering(
                (flag("repeats", "first"), "for one link per pair of nodes"),
                (flag("repeats", "parallel"), "for one per arc"),
                (flag("repeats", "paired"), "for one per arc or pair of equal, opposite arcs"),
                verb="To ignore direction, pass",
            ),
        )

    def _compare_rows(self, earlier: Indices, later: Indices) -> None:
        """Warn of merged rows that may be two measurements of a link, one in each direction."""
        links = self._links
        if links.difference and (found := links.difference(earlier, later)):
            pair, name = found
            self._warn(
                f"{links.describe(later[pair])} was merged with its reverse in "
                f"{links.where(earlier[pair])}, although they differ in {name}; pass "
                f"{flag('repeats', 'parallel')} if each is a link or measurement of its "
                f"own, or {flag('repeats', 'paired')} if they are one"
            )
