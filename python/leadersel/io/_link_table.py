"""Tables with one row per link."""

from dataclasses import replace

from ..network import Network
from ._doubts import check_decimal_commas, check_layout, check_spellings, check_stray_words
from ._first_row import is_size_line
from ._links import Links
from ._names import rank_ends
from ._nodes import number_nodes, whole_numbers
from ._options import flag, quote
from ._table import Table
from ._totals import without_total


def read_link_table(table: Table) -> Network:
    """A network from two columns of ends and, perhaps, one of weights."""
    options = table.options
    end_columns, guessed = _end_columns(table), options.source is None
    if guessed:
        check_layout(table, end_columns)
    weight = table.fields.weight(options, lambda: table.numeric(besides=end_columns))
    columns = table.columns([*end_columns, *([weight[1]] if weight else [])])
    columns = without_total(table, columns, summed=weight is not None)
    labels, ends = number_nodes(whole_numbers(columns[:2]))
    if table.header is None and options.skip is None and is_size_line(table, labels, ends):
        return read_link_table(Table(table.text, replace(options, skip=table.rows[0].number)))
    weights = (weight[0], table.numbers(columns[2])) if weight else None
    links = Links(labels, ends, weights, columns[0].where, "rows")
    if guessed:
        check_decimal_commas(table, links)
        check_stray_words(table, end_columns, links)
    network = links.network(options.repeats)
    if guessed and network.components > 1:
        check_spellings(table, end_columns, links)
    return network


def _end_columns(table: Table) -> tuple[int, int]:
    options, fields = table.options, table.fields
    if options.source is not None and options.target is not None:
        return fields.find(options.source, "source"), fields.find(options.target, "target")
    if table.header is None:  # blank columns indent the table, or align it
        used = sorted({i for row in table.rows for i, cell in enumerate(row.cells) if cell})
        return (used[0], used[1]) if len(used) > 1 else (0, 1)
    choose = f"choose them with {flag('source')} and {flag('target')}"
    pairs = rank_ends(fields.names)
    if not pairs:
        raise ValueError(
            f"row {table.header.number}: no two columns have usual names for the ends of a link "
            f"({fields.summary()}); {choose}, name the column of a chain's nodes with "
            f"{flag('label')}, or pass {flag('skip', table.header.number)} if this row is a title"
        )
    leftmost = min(pairs, key=min)
    if leftmost != pairs[0]:  # as in Bus1, Bus2, From, To, where the last two are dates
        first, second = (quote([fields.names[i] for i in pair]) for pair in (leftmost, pairs[0]))
        raise ValueError(
            f"row {table.header.number}: the ends of a link may be {first} or {second}; {choose}"
        )
    return leftmost
