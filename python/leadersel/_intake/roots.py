"""Lists of each node's parent, in which the root's parent is −1."""

from dataclasses import replace

import numpy as np

from .._labels import Labels
from .account import Account
from .fields import key
from .links import Links


def without_root_marker(links: Links, names: tuple[str, str], account: Account) -> Links:
    """The links less any to −1, where that plainly means "no parent". `names` are the ends'."""
    numbers = links.labels.items
    if not isinstance(numbers, np.ndarray) or len(numbers) < 3 or numbers[0] != -1:
        return links
    marked = links.ends == 0
    sides = np.flatnonzero(marked.any(axis=0))
    if len(sides) > 1 or np.bincount(links.ends[:, 1 - sides[0]]).max() > 1:
        return links
    roots = np.flatnonzero(marked[:, sides[0]])
    place = links.where(int(roots[0]))
    if not key(names[sides[0]]).startswith(("parent", "pid")):
        # Two signs that −1 is no node: it stands where parents do, and no 0 follows it.
        signs = int(sides[0] == 1) + int(numbers[1] != 0)
        if signs == 1:
            account.warnings.append(
                f"{place}: -1 was read as a node; if it marks a root, remove the row"
            )
        if signs < 2:
            return links
        account.warnings.append(
            f"{place}: -1 was taken to mark a root, and its row was dropped; if it is a node, "
            "give it another label"
        )
    account.tally(len(roots), "row", "with the parent -1 dropped")
    kept = np.flatnonzero(~marked[:, sides[0]])
    weights, difference = links.weights, links.difference
    return replace(
        links,
        labels=Labels(len(numbers) - 1, numbers[1:]),
        ends=links.ends[kept] - 1,
        weights=weights and weights._replace(values=weights.values[kept]),
        where=lambda link: links.where(kept[link]),
        difference=difference and (lambda earlier, later: difference(kept[earlier], kept[later])),
    )
