"""A table without a header whose first column numbers its rows may have its ends elsewhere."""

from collections.abc import Sequence

from ..._intake.cells import EXAMPLES, is_integer
from ..._intake.ends import end_flags
from ...network import Network
from .doubts import advice
from .table import Table

Pairs = list[tuple[str, str]]

_FEWEST_ROWS = 3  # fewer count up by chance
_NO_PARENT = "-1"


def check_other_ends(table: Table, ends: Sequence[int], weight: int | None) -> None:
    """Doubt rows such as ``id from to`` and ``id type parent``, as their first rows show them.

    They are refused if their first two columns make a poor network, and get a warning otherwise.
    """
    first, second = map(table.sample, ends)
    if table.header or len(first) < _FEWEST_ROWS or not _counts_up(first):
        return
    guessed = list(zip(first, second, strict=True))
    if all(is_integer(b) and abs(int(a) - int(b)) == 1 for a, b in guessed[:-1]):
        return  # a path or a ring, listed in order
    for column in range(ends[1] + 1, table.width):
        cells = table.sample(column)
        rivals = {(ends[0], column): list(zip(first, cells, strict=True))}
        if column == ends[1] + 1:
            rivals = {(ends[1], column): list(zip(second, cells, strict=True))} | rivals
        for columns, pairs in rivals.items():
            if column != weight and _are_ends(pairs) and _links(pairs) != _links(guessed):
                _doubt(table, ends, columns, refuse=_is_poor(guessed) or _NO_PARENT in cells)
                return


def _doubt(table: Table, ends: Sequence[int], rival: Sequence[int], refuse: bool) -> None:
    fields = table.fields
    first, second = (fields.shown(i, table.sample(i)[:EXAMPLES]) for i in rival)
    message = (
        f"column {ends[0] + 1} counts the rows, so the ends of the links may be columns {first} "
        f"and {second}; if so, pass {end_flags(fields, table.options, rival)}, and "
        f"{advice(table, ends)}"
    )
    if refuse:
        raise ValueError(message)
    table.account.warnings.append(f"the first two columns were read as the ends, but {message}")


def _counts_up(cells: list[str]) -> bool:
    return cells[0] in ("0", "1") and all(
        cell == str(number) for number, cell in enumerate(cells, int(cells[0]))
    )


def _links(pairs: Pairs) -> set[frozenset[str]]:
    return set(map(frozenset, pairs))


def _is_simple(pairs: Pairs) -> bool:
    links = _links(pairs)
    return len(links) == len(pairs) and all(len(link) == 2 for link in links)


def _is_connected(pairs: Pairs) -> bool:
    return Network.from_edges(pairs, repeats="first").components == 1


def _are_ends(pairs: Pairs) -> bool:
    """Whether the pairs make a sound network that is more than a star."""
    if not all(is_integer(a) and is_integer(b) for a, b in pairs):
        return False
    is_star = any(len(set(side)) == 1 for side in zip(*pairs, strict=True))
    return not is_star and _is_simple(pairs) and _is_connected(pairs)


def _is_poor(pairs: Pairs) -> bool:
    return not _is_simple(pairs) or not _is_connected(pairs)
