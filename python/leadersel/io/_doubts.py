"""Refuse tables that would read as links but probably mean something else.

Nearly any two columns make some graph. These checks apply only when the ends were found by
position or by usual names, so `source=` and `target=` settle them all.
"""

import re
import unicodedata
from collections.abc import Hashable, Sequence

import numpy as np

from ._cells import is_integer, is_missing, is_number
from ._links import Links
from ._options import flag, quote
from ._table import Table

_SYNTAX = re.compile(r"[-=<>|/!*:;]+|.*[:;]")  # as in "a -> b", "a: b c" and "1 2;"
_BIPARTITE = re.compile(r"%\s*bip\s")
_MOST_STRAYS = 20


def check_layout(table: Table, columns: Sequence[int]) -> None:
    """Refuse other kinds of file, by their first rows."""
    advice = _advice(table, columns)
    if _is_matrix(table):
        raise ValueError(f"this looks like a matrix, which Network.from_adjacency takes; {advice}")
    if _BIPARTITE.match(table.text):
        raise ValueError(
            "row 1 marks a bipartite KONECT file, in which each column numbers its own nodes; "
            f"give the two sides different labels or, {advice}"
        )
    if table.header:
        return
    rows = [row for row in table.rows if row.width > columns[1]]
    for row in rows:
        for cell in (row.cells[i] for i in columns):
            if _is_fraction(cell):
                raise ValueError(
                    f"row {row.number}: {quote(cell)} looks like a measurement, not a node; "
                    f"{advice}, and if each row is a node of a chain, pass {flag('label')}"
                )
            if _SYNTAX.fullmatch(cell):
                raise ValueError(
                    f"row {row.number}: {quote(cell)} looks like the syntax of another format, "
                    f"not a node; write each link as two labels or, {advice}"
                )
    tails, heads = ({row.cells[i] for row in rows} for i in columns)
    if len(rows) > 1 and {_kind(tails), _kind(heads)} == {"numbers", "words"}:
        raise ValueError(
            f"row {rows[0].number}: one end is always a word and the other a number, so these "
            f"may not be links; {advice}, and if each row is a node of a chain, pass "
            f"{flag('label')}"
        )
    for row in rows:
        for cell in row.cells[columns[1] + 1 :]:
            if cell in tails and not is_number(cell) and not is_missing(cell):
                raise ValueError(
                    f"row {row.number}: the node {quote(cell)} stands after the ends of a link, "
                    f"as in a list of neighbours or of relations; {advice}"
                )


def check_stray_words(table: Table, columns: Sequence[int], links: Links) -> None:
    """Among numbered nodes, refuse the words of a title, a second header or a missing value."""
    labels = links.labels
    if isinstance(labels, np.ndarray) or not isinstance(labels[0], str):
        return
    words = []
    for i, label in enumerate(map(str, labels)):
        if not is_integer(label):
            words.append(i)
        if len(words) > min(_MOST_STRAYS, len(labels) - 3):
            return
    is_word = np.isin(links.ends, words)
    if 2 * is_word.any(axis=1).sum() > len(is_word) + 1:
        return
    counts = np.bincount(links.ends.ravel())
    for link in np.flatnonzero(is_word.any(axis=1)).tolist():
        ends = links.ends[link]
        cells = [str(labels[node]) for node in ends]
        # A named source, as in "grid 1", is joined to a node that other links reach.
        isolated = (counts[ends] == 1).all()
        counting = any(re.fullmatch(r"(?i)[nm]|nodes|edges|links|vertices", c) for c in cells)
        if isolated or counting or any(map(is_missing, cells)):
            remedy = "remove the row" if link else f"pass {flag('skip', table.rows[0].number)}"
            raise ValueError(
                f"{links.where(link)} ({quote(cells)}) does not look like a link, as the other "
                f"nodes are numbers; {remedy} or, {_advice(table, columns)}"
            )


def check_spellings(table: Table, columns: Sequence[int], links: Links) -> None:
    """Refuse a disconnected network in which two labels may be one node, typed in two ways."""
    labels = links.labels
    if isinstance(labels, np.ndarray):
        return
    text = "\0".join(map(str, labels))
    folded = unicodedata.normalize("NFKC", text).casefold()
    folded = folded.replace(".\0", "\0").removesuffix(".")  # a stray full stop
    if folded == text or len(set(spellings := folded.split("\0"))) == len(labels):
        return
    seen: dict[str, Hashable] = {}
    for node, label in enumerate(labels):
        if (twin := seen.setdefault(spellings[node], label)) != label:
            link = int(np.argmax((links.ends == node).any(axis=1)))
            raise ValueError(
                f"{links.where(link)}: {quote(label)} may be another spelling of {quote(twin)}, "
                f"and the network is in pieces; spell them alike or, {_advice(table, columns)}"
            )


def check_decimal_commas(table: Table, links: Links) -> None:
    """Refuse rows such as ``0,75`` that make a poor network, and so may be a bare column."""
    if (
        (table.header, table.delimiter, table.width) != (None, ",", 2)
        or table.options.given("delimiter", "decimal", "unweighted")
        or not all(is_number(",".join(row.cells[:2])) for row in table.rows)
    ):
        return
    tails, heads = links.ends[links.ends[:, 0] != links.ends[:, 1]].T
    signs = (not np.isin(tails, heads).any()) + _has_gaps(links)
    tail_zero, head_zero = (any(re.match(r"0\d", r.cells[i]) for r in table.rows) for i in (0, 1))
    if head_zero > tail_zero or signs == 2 or (signs and _is_poor(links, table.options.repeats)):
        raise ValueError(
            f"row {table.rows[0].number}: {quote(','.join(table.rows[0].cells))} may be a link or "
            f"a variance with a decimal comma; pass {flag('delimiter', ',')} for links or "
            f"{flag('decimal', ',')} for variances"
        )


def _has_gaps(links: Links) -> bool:
    """Whether rows that all have one digit before the comma leave node numbers unused."""
    labels = links.labels
    if not isinstance(labels, np.ndarray) or labels[links.ends[:, 0]].max() > 9:
        return False
    return bool(labels[-1] - labels[0] >= len(labels))


def _is_poor(links: Links, repeats: str | None) -> bool:
    """Whether the links repeat one another, or fall into pieces."""
    try:
        return links.network(repeats).components > 1
    except ValueError:
        return True


def _advice(table: Table, columns: Sequence[int]) -> str:
    source, target = map(table.fields.handle, columns)
    return (
        f"if these columns hold the ends of links as they stand, pass {flag('source', source)} "
        f"and {flag('target', target)}"
    )


def _kind(cells: set[str]) -> str | None:
    numbers = sum(map(is_number, cells))
    return "numbers" if numbers == len(cells) else None if numbers else "words"


def _is_fraction(cell: str) -> bool:
    text = cell.replace(",", ".").replace("−", "-")
    return is_number(cell) and text.count(".") == 1 and not float(text).is_integer()


def _is_matrix(table: Table) -> bool:
    """Whether the rows, less any column of labels, are an adjacency matrix or a Laplacian."""
    labelled = table.header is not None and not table.header.cells[0]
    rows = [row.cells[labelled : table.width] for row in table.rows]
    width = table.width - labelled
    if not (len(rows) == width > 2 or width > len(rows) > 20):
        return False
    if not all(len(row) == width and all(map(is_number, row)) for row in rows):
        return False
    hollow = all(not row[i].strip("0.,e+") for i, row in enumerate(rows))
    symmetric = all(row[j] == rows[j][i] for i, row in enumerate(rows) for j in range(i))
    signed = any(cell.startswith("-") for row in rows for cell in row)
    return hollow or (symmetric and (signed or len(rows) > 3))
