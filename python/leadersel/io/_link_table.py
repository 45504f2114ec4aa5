"""Tables with one row per link."""

from dataclasses import replace

import numpy as np

from ..network import Network
from ._cells import Integers, is_integer, is_number
from ._links import Links
from ._names import find_ends
from ._nodes import Labels, number_nodes
from ._options import flag, quote
from ._table import Table


def read_link_table(table: Table) -> Network:
    """A network from two columns of ends and, perhaps, one of weights."""
    options = table.options
    end_columns = _end_columns(table)
    weight = table.fields.weight(options, lambda: table.numeric(besides=end_columns))
    columns = table.columns([*end_columns, *([weight[1]] if weight else [])])
    labels, ends = number_nodes(columns[:2])
    weights = (weight[0], table.numbers(columns[2])) if weight else None
    if table.header is None and options.skip is None and _has_size_line(table, labels, ends):
        return read_link_table(Table(table.text, replace(options, skip=table.rows[0].number)))
    network = Links(labels, ends, weights, columns[0].where, "rows").network(options.repeats)
    if network.components > 1 and _may_be_decimals(table, ends):
        raise ValueError(
            f"row {table.rows[0].number}: {quote(','.join(table.rows[0].cells))} may be a link or "
            f"a variance with a decimal comma; pass {flag('delimiter', ',')} for links or "
            f"{flag('decimal', ',')} for variances"
        )
    return network


def _end_columns(table: Table) -> tuple[int, int]:
    options, fields = table.options, table.fields
    if options.source is not None and options.target is not None:
        return fields.find(options.source, "source"), fields.find(options.target, "target")
    if table.header is None:
        _refuse_other_numbers(table)
        return 0, 1
    if ends := find_ends(fields.names):
        return ends
    raise ValueError(
        f"row {table.header.number}: no two columns have usual names for the ends of a link "
        f"({fields.summary()}); choose them with {flag('source')} and {flag('target')} or, if "
        f"each row is a node of a chain, name its column with {flag('label')}"
    )


def _refuse_other_numbers(table: Table) -> None:
    """Refuse a matrix, or measurements, whose first two columns would pass for nodes."""
    rows = [row.cells[: table.width] for row in table.rows]
    advice = (
        f"if columns 1 and 2 are the ends of links, pass {flag('source', 1)} and "
        f"{flag('target', 2)}"
    )
    square = len(rows) == table.width > 2 or table.width > len(rows) > 20
    if square and all(len(row) == table.width and all(map(is_number, row)) for row in rows):
        hollow = all(not row[i].strip("0.,e+") for i, row in enumerate(rows))
        symmetric = all(row[j] == rows[j][i] for i, row in enumerate(rows) for j in range(i))
        if hollow or (symmetric and len(rows) > 3):
            raise ValueError(
                f"this looks like a matrix, which Network.from_adjacency takes; {advice}"
            )
    for row in table.rows:
        for cell in row.cells[:2]:
            if _is_fraction(cell):
                raise ValueError(
                    f"row {row.number}: {quote(cell)} looks like a measurement, not a node; "
                    f"{advice}, and if each row is a node of a chain, pass {flag('label')}"
                )


def _is_fraction(cell: str) -> bool:
    text = cell.replace(",", ".").replace("−", "-")
    return is_number(cell) and text.count(".") == 1 and not float(text).is_integer()


def _has_size_line(table: Table, labels: Labels, ends: Integers) -> bool:
    """Whether the first row counts the nodes and links below it; an error if it only may."""
    first, rest = table.rows[0], ends[1:]
    counts = first.cells[: first.width]
    if not len(rest) or len(counts) > 4 or not all(map(is_integer, counts)):
        return False
    a, b, *more = map(int, counts)
    used = np.zeros(len(labels), bool)
    used[rest] = True
    nodes = int(used.sum())
    highest = int(labels[used].max()) if isinstance(labels, np.ndarray) else nodes
    if more and a == b >= highest:  # rows, columns and entries of a matrix
        if more == [len(rest)] and a == nodes:
            return True
        suspect = True
    else:
        # In a list of a few links, small numbers match the counts by chance.
        long = len(rest) > 3
        link_counts = [b] if a >= highest or (long and a == nodes) else []
        link_counts += [a] if long and b == nodes else []
        suspect = len(rest) in link_counts or (
            any(2 * m == len(rest) for m in link_counts)
            and np.array_equal(np.sort(rest[:, 0]), np.sort(rest[:, 1]))
        )
    if suspect:
        raise ValueError(
            f"row {first.number} ({' '.join(counts)}) looks like a size line, which counts nodes "
            f"and links; pass {flag('skip', first.number)} to leave it out, or "
            f"{flag('skip', first.number - 1)} if it is a link"
        )
    return False


def _may_be_decimals(table: Table, ends: Integers) -> bool:
    """Whether rows such as ``0,75``, which make a poor network, may be a bare column."""
    return (
        (table.header, table.delimiter, table.width) == (None, ",", 2)
        and not table.options.given("delimiter", "decimal", "source", "unweighted")
        and all(is_number(",".join(row.cells)) for row in table.rows)
        and not np.isin(ends[:, 0], ends[:, 1]).any()
    )
