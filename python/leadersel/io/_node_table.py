"""Tables with one row per node: chains, bare columns of variances, and values for nodes."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from ..network import Network
from ._cells import Cells, Floats, Integers, is_missing
from ._first_row import check_first_number
from ._links import to_variances
from ._names import MEANINGS, key
from ._nodes import Labels, label_at, number_nodes
from ._options import quote
from ._table import Table
from ._totals import without_total

_VALUE_NAMES = ("importance", "gain", "leadergain", "weight", "value")


def read_bare_column(table: Table) -> Network:
    """A path or ring from one weight per link."""
    options = table.options
    weight = table.fields.weight(options, lambda: [0] if table.header else [])
    (cells,) = table.columns([0])
    values = table.numbers(cells)
    if table.header is None and options.skip is None:
        check_first_number(table, len(values))
    weights = None if options.unweighted else (weight[0] if weight else "variance", values)
    variances = to_variances(len(values), weights, cells.where)
    return Network.ring(variances) if options.ring else Network.path(variances)


def read_chain_table(table: Table) -> Network:
    """A path or ring from a row for each node, with its position or its link from the last."""
    options, fields = table.options, table.fields
    named = [] if options.label is None else [fields.find(options.label, "label")]
    weight = fields.weight(options, lambda: table.numeric(besides=named))
    meaning = weight[0] if weight else None
    # Mileposts and the like serve as both the label and the position.
    wanted = list(dict.fromkeys(named + ([weight[1]] if weight else [])))
    columns = table.columns(wanted)
    open_start = is_missing(columns[-1].blocks[0].partition("\n")[0])
    if meaning in MEANINGS and (not options.ring or _returns(columns[0])) and open_start:
        columns[-1] = _zero_first(columns[-1])  # no link leads to the first node
    if named:
        columns = without_total(table, columns, summed=meaning is not None)
    cells = columns[-1]
    values = table.numbers(cells) if meaning else None

    # The last row of a ring may be its first node again, unless the first row closes it too.
    returns = bool(named) and options.ring and _returns(columns[0])
    returns = returns and (values is None or meaning == "position" or values[0] == 0)
    labels = None
    if named:
        distinct, nodes = number_nodes(columns[:1])
        labels = _in_row_order(distinct, nodes[: -1 if returns else None, 0], cells)
    if meaning == "position" and values is not None:
        return _from_positions(values, labels, cells, options.ring)

    assert labels is not None  # only positions can do without labels
    first = 0 if options.ring and not returns else 1
    weights = (meaning, values[first:]) if meaning and values is not None else None
    count = len(labels) - (not options.ring)
    variances = to_variances(count, weights, lambda i: cells.where(i + first))
    if options.ring:
        return Network.ring(np.roll(variances, first - 1), labels=labels)
    return Network.path(variances, labels=labels)


def read_values(table: Table) -> dict[Hashable, float]:
    """The number that a two-column table gives each label."""
    if table.width != 2:
        raise ValueError(f"expected two columns, a label and a number, but found {table.width}")
    order = [1, 0] if key(table.fields.names[0]) in _VALUE_NAMES else [0, 1]
    names, cells = without_total(table, table.columns(order), summed=True)
    distinct, nodes = number_nodes([names])
    labels, values = _in_row_order(distinct, nodes[:, 0], names), table.numbers(cells)
    _require_finite(values, cells)
    return dict(zip(labels, values.tolist(), strict=True))


def _from_positions(
    positions: Floats, labels: list[Hashable] | None, cells: Cells, ring: bool
) -> Network:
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
    variances = to_variances(
        len(steps), ("variance", np.abs(steps)), lambda i: cells.where(order[i + 1])
    )
    if not ring:
        return Network.path(variances, labels=labels)
    if labels is not None and len(labels) < len(positions):  # the last row is the first node again
        return Network.ring(variances, labels=labels)
    if positions[0] <= 0 or (steps < 0).any():
        raise ValueError(
            f"{cells.where(0)}: these positions do not give the length of the link that closes "
            "the ring; add a last row that repeats the first label at the end of the lap"
        )
    return Network.ring(np.append(variances, positions[0]), labels=labels)


def _require_finite(values: Floats, cells: Cells) -> None:
    for i in np.flatnonzero(~np.isfinite(values))[:1]:
        raise cells.fault(int(i), str(values[i]), "; it must be a finite number")


def _in_row_order(distinct: Labels, order: Integers, cells: Cells) -> list[Hashable]:
    """Each row's label, which no other row may have."""
    if len(distinct) < len(order):
        _, firsts = np.unique(order, return_index=True)
        again = int(np.argmax(firsts[order] != np.arange(len(order))))
        raise ValueError(
            f"{cells.where(again)}: the label {quote(label_at(distinct, order[again]))} is already "
            f"in {cells.where(firsts[order[again]])}; each node must have one row"
        )
    if isinstance(distinct, np.ndarray):
        return list(distinct[order].tolist())
    return [distinct[i] for i in order.tolist()]


def _returns(names: Cells) -> bool:
    return names.blocks[0].partition("\n")[0] == names.blocks[-1].rpartition("\n")[2]


def _zero_first(cells: Cells) -> Cells:
    _, newline, rest = cells.blocks[0].partition("\n")
    return replace(cells, blocks=[f"0{newline}{rest}", *cells.blocks[1:]])
