"""Tables with one row per node: chains, bare columns of variances, and values for nodes."""

import re
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from ..._arrays import Floats, Indices
from ..._intake.cells import Cells, is_missing
from ..._intake.choices import MEANINGS, flag, quote
from ..._intake.fields import key
from ..._intake.links import Ends
from ..._intake.numbering import number_nodes
from ..._intake.places import coordinates, display_names
from ..._intake.weight_choice import choose_weight, note_weight
from ..._intake.weights import Weights, link_variances
from ..._labels import Labels
from ...network import Network
from .first_row import check_first_number
from .table import Table
from .totals import total_name, without_total

_VALUE_NAMES = ("importance", "gain", "leadergain", "weight", "value")


def read_bare_column(table: Table) -> Network:
    """A path or ring from one weight per link."""
    options, fields = table.options, table.fields
    (cells,) = table.columns([0])
    weight = choose_weight(fields, options, lambda: [(0, cells)] if table.header else [])
    values = cells.numbers()
    if table.header is None and options.skip is None:
        check_first_number(table, len(values))
    meaning = weight[0] if weight else "variance"
    table.describe("bare column", len(values))
    if options.unweighted:
        table.account.facts.append("unweighted")
    else:
        note_weight(table.account, fields, meaning, 0, cells)
    _note_gaps(table, len(values))
    weights = None if options.unweighted else Weights(meaning, values)
    variances = link_variances(len(values), weights, cells.where)
    return Network.ring(variances) if options.ring else Network.path(variances)


def _note_gaps(table: Table, values: int) -> None:
    """Warn of blank rows that may be missing values: a few, in a column from a spreadsheet."""
    start = table.header.end if table.header else table.rows[0].start
    rows = table.text[start:].rstrip(' \t\n",;')
    gaps = len(re.findall(r'(?m)^[ \t",;]*\n', rows))
    table.account.tally(gaps, "blank row", "skipped")
    from_spreadsheet = table.header or table.source.sheet is not None or '""' in rows
    is_double_spaced = gaps >= values - 1 > 1
    if gaps and from_spreadsheet and not is_double_spaced:
        table.account.warnings.append(
            f"blank cells in the column were skipped, leaving {values:,} links; fill in any value "
            "that is missing, or remove its row"
        )


def read_chain_table(table: Table) -> Network:
    """A path or ring from a row for each node, with its position or its link from the last."""
    options, fields = table.options, table.fields
    named = [] if options.label is None else [fields.find(options, "label")]
    filled = [i for i, cell in enumerate(table.rows[0].cells) if not is_missing(cell)]
    weight = choose_weight(fields, options, lambda: _spare(table, named), may_be_positions=filled)
    meaning = weight[0] if weight else None
    if weight and meaning != "position" and named == [weight[1]]:
        table.account.warnings.append(
            f"column {quote(fields.handle(weight[1]))} gives both the labels and the weights; "
            f"if another holds the labels, choose it with {flag('label')}"
        )
    # Mileposts and the like serve as both the label and the position.
    columns = table.columns(list(dict.fromkeys(named + ([weight[1]] if weight else []))))
    closed = options.ring and columns[0].first == columns[0].last
    if meaning in MEANINGS and (closed or not options.ring) and is_missing(columns[-1].first):
        columns[-1] = columns[-1].with_first("0")  # no link leads to the first node
    if named:
        columns = without_total(table, columns, summed=meaning is not None)
    _describe_chain(table, named, weight, columns)
    cells = columns[-1]
    weights = Weights(meaning, cells.numbers()) if meaning else None

    # The last row of a ring may be its first node again, unless the first row closes it too.
    returns = bool(named) and options.ring and columns[0].first == columns[0].last
    returns = returns and (not weights or meaning == "position" or weights.values[0] == 0)
    labels = None
    if named:
        distinct, nodes = number_nodes(columns[:1])
        labels = _in_row_order(distinct, nodes[: -1 if returns else None, 0], cells)
    if weights and meaning == "position":
        network, rows = _from_positions(weights.values, labels, cells, options.ring)
    else:
        assert labels is not None  # only positions can do without labels
        first = 0 if options.ring and not returns else 1
        network = _from_steps(weights, first, labels, cells, options.ring)
        rows = np.arange(len(labels))
    _place(network, table, rows, named)
    return network


def _spare(table: Table, used: Sequence[int]) -> Iterator[tuple[int, Cells]]:
    """The other columns, without the cells that a chain may leave blank."""
    for index, cells in table.spare(used):
        if total_name(table) and not cells.last:
            cells = cells.without_last()
        if is_missing(cells.first) and cells.rows > 1:
            cells = cells.without_first()
        yield index, cells


def _describe_chain(
    table: Table, named: list[int], weight: tuple[str, int] | None, columns: list[Cells]
) -> None:
    fields, facts = table.fields, table.account.facts
    table.describe("chain table", columns[0].rows)
    facts += (f"labels from column {fields.shown(i, columns[0].examples())}" for i in named)
    if weight:
        note_weight(table.account, fields, *weight, columns[-1])
    else:
        facts.append("unweighted")


def _from_steps(
    weights: Weights | None, first: int, labels: list[Hashable], cells: Cells, ring: bool
) -> Network:
    """The chain in which each row from `first` on gives the link that leads to its node."""
    if weights:
        weights = weights._replace(values=weights.values[first:])
    variances = link_variances(len(labels) - (not ring), weights, lambda i: cells.where(i + first))
    if ring:
        return Network.ring(np.roll(variances, first - 1), labels=labels)
    return Network.path(variances, labels=labels)


def _place(network: Network, table: Table, rows: Indices, named: list[int]) -> None:
    """Give the nodes, which come from these `rows`, any coordinates and names in the table."""

    def column(index: int) -> Cells:
        (cells,) = table.columns([index])
        return cells.without_last() if total_name(table) and not cells.last else cells

    def texts(index: int) -> list[str]:
        cells = table.columns([index])[0].split()
        return ["" if index in named else cells[row] for row in rows.tolist()]

    points = coordinates(table.fields, column)
    if points is not None and len(points) > rows.max():
        network._positions = points[rows]
    if table.header:
        network._names = display_names(table.fields, texts, network.labels)


def read_value_table(table: Table) -> dict[Hashable, float]:
    """The number that a two-column table gives each label."""
    if table.width != 2:
        raise ValueError(f"expected two columns, a label and a number, but found {table.width}")
    order = [1, 0] if key(table.fields.names[0]) in _VALUE_NAMES else [0, 1]
    names, cells = without_total(table, table.columns(order), summed=True)
    distinct, nodes = number_nodes([names])
    labels, values = _in_row_order(distinct, nodes[:, 0], names), cells.numbers()
    _require_finite(values, cells)
    return dict(zip(labels, values.tolist(), strict=True))


def _from_positions(
    positions: Floats, labels: list[Hashable] | None, cells: Cells, ring: bool
) -> tuple[Network, Indices]:
    """The chain, and the row of each of its nodes."""
    _require_finite(positions, cells)
    with np.errstate(over="ignore"):
        steps = np.diff(positions)
        order = np.arange(len(positions))
        if (steps < 0).any() and (steps > 0).any():
            if ring:
                row = cells.where(int(np.argmax(steps < 0)) + 1)
                raise ValueError(f"{row}: the position goes back; list a ring's nodes in order")
            order = np.argsort(positions, kind="stable")
            steps = np.diff(positions[order])
            labels = [labels[i] if labels else i for i in order.tolist()]
    variances = link_variances(
        len(steps), Weights("variance", np.abs(steps)), lambda i: cells.where(order[i + 1])
    )
    if not ring:
        return Network.path(variances, labels=labels), order
    if labels is not None and len(labels) < len(positions):  # the last row is the first node again
        return Network.ring(variances, labels=labels), order[:-1]
    if positions[0] <= 0 or (steps < 0).any():
        raise ValueError(
            f"{cells.where(0)}: these positions do not give the length of the link that closes "
            "the ring; add a last row that repeats the first label at the end of the lap"
        )
    return Network.ring(np.append(variances, positions[0]), labels=labels), order


def _require_finite(values: Floats, cells: Cells) -> None:
    for i in np.flatnonzero(~np.isfinite(values))[:1]:
        raise cells.fault(int(i), str(values[i]), "; it must be a finite number")


def _in_row_order(distinct: Labels, order: Ends, cells: Cells) -> list[Hashable]:
    """Each row's label, which no other row may have."""
    if distinct.size < len(order):
        _, firsts = np.unique(order, return_index=True)
        again = int(np.argmax(firsts[order] != np.arange(len(order))))
        raise ValueError(
            f"{cells.where(again)}: the label {quote(distinct.all[order[again]])} is already "
            f"in {cells.where(firsts[order[again]])}; each node must have one row"
        )
    return list(distinct.at(order))
