"""Tables with one row per link."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from ..._intake.advice import prefixed
from ..._intake.cells import EXAMPLES, Cells
from ..._intake.choices import flag, unfilled
from ..._intake.ends import end_flags, named_ends
from ..._intake.links import Links
from ..._intake.lookalikes import warn_of_spellings
from ..._intake.numbering import number_nodes
from ..._intake.places import end_coordinates
from ..._intake.roots import without_root_marker
from ..._intake.row_differences import first_difference
from ..._intake.weight_choice import choose_weight, note_weight
from ..._intake.weights import Weights
from ...network import Network
from . import doubts
from .extent import check_beside, warn_of_table_above, warn_of_table_below
from .first_row import is_size_line
from .other_ends import check_other_ends
from .table import Table
from .totals import total_name, without_total


def read_link_table(table: Table) -> Network:
    """A network from two columns of ends and, perhaps, one of weights."""
    options, account = table.options, table.account
    ends, guessed = _end_columns(table), options.source is None
    check_beside(table, ends)
    if guessed:
        check_other_ends(table, ends)
        doubts.check_layout(table, ends)
    weight = choose_weight(table.fields, options, partial(_spare, table, ends))
    links = _read_links(table, ends, weight)
    if links is None:
        below = replace(options, skip=table.rows[0].number)
        return read_link_table(Table(table.source, below, account))
    if guessed:
        doubts.check_decimal_commas(table, links)
        doubts.check_stray_words(table, ends, links)
    network = Network._settle(links, options, account)
    warn_of_table_above(table)
    if network.components > 1:
        warn_of_table_below(table, links)
    if guessed:
        if network.components > 1:
            doubts.check_pieces(table, ends, links)
        advice = f"spell them alike, and if they are two, pass {end_flags(table.fields, ends)}"
        warn_of_spellings(links, account, advice)
    return network


def _end_columns(table: Table) -> tuple[int, int]:
    options, fields = table.options, table.fields
    if options.source is not None:
        return fields.find(options, "source"), fields.find(options, "target")
    if table.header is None:  # blank columns indent the table, or align it
        used = sorted({i for row in table.rows for i, cell in enumerate(row.cells) if cell})
        return (used[0], used[1]) if len(used) > 1 else (0, 1)
    row = table.header.number
    otherwise = [
        (
            unfilled("label", "COLUMN"),
            f"if each row is a node of a path, or with {flag('ring', True)} a ring",
        ),
        (flag("skip", row), f"if row {row} is a title"),
    ]
    try:
        return named_ends(
            fields, options, lambda: [*map(table.sample, range(table.width))], otherwise
        )
    except ValueError as error:
        raise prefixed(f"row {row}: ", error) from None


def _spare(table: Table, used: Sequence[int]) -> Iterator[tuple[int, Cells]]:
    for index, cells in table.spare(used):
        yield index, cells.without_last() if total_name(table) and not cells.last else cells


def _read_links(
    table: Table, ends: tuple[int, int], weight: tuple[str, int] | None
) -> Links | None:
    """The links in every row; None if the first row turns out to be a size line."""
    fields, account = table.fields, table.account
    used = [*ends, *([weight[1]] if weight else [])]
    columns = without_total(table, table.columns(used), summed=weight is not None)
    labels, nodes = number_nodes(columns[:2], whole_floats=True)
    if table.header is None and table.options.skip is None and is_size_line(table, labels, nodes):
        return None
    weights = Weights(weight[0], columns[2].numbers()) if weight else None

    table.describe("link table", len(nodes))
    shown = (fields.shown(i, labels.at(nodes[:EXAMPLES, side])) for side, i in enumerate(ends))
    account.facts.append("ends from columns {} and {}".format(*shown))
    if weight:
        note_weight(account, fields, *weight, columns[2])
    else:
        account.facts.append("unweighted")

    difference = partial(first_difference, fields, table.spare(used))
    links = Links(labels, nodes, weights, columns[0].where, "rows", difference=difference)
    links = without_root_marker(links, (fields.names[ends[0]], fields.names[ends[1]]), account)
    positions = end_coordinates(
        fields, lambda i: table.columns([i])[0], links.ends, links.labels.size
    )
    return replace(links, positions=positions)
