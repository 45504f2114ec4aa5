"""Tables with one row per node: chains, bare columns of variances, and values for nodes."""

import re
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from ..network import Network
from ._cells import Cells, Floats, Integers, is_integer, is_missing
from ._links import to_variances
from ._nodes import Labels, label_at, number_nodes
from ._options import flag, quote
from ._table import Table

_TOTAL = re.compile(r"(?i)(?:grand )?(?:totals?|sum):?")


def read_bare_column(table: Table) -> Network:
    """A path or ring from one weight per link."""
    options = table.options
    weight = table.fields.weight(options, lambda: [0] if table.header else [])
    (cells,) = table.columns([0])
    values = table.numbers(cells)
    first, *rest = (row.cells[0] for row in table.rows)
    if (
        table.header is None
        and options.skip is None
        and len(rest) > 2
        and first in (str(len(values) - 1), str(len(values)))
        and not any(map(is_integer, rest))
    ):
        row = table.rows[0].number
        raise ValueError(
            f"row {row} ({first}) looks like a size line; pass {flag('skip', row)} to leave it "
            f"out, or {flag('skip', row - 1)} if it is a variance"
        )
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
    cells = columns[-1]
    values = None
    if meaning is not None:
        unused_first = meaning != "position" and not options.ring
        values = table.numbers(_fill_first(cells) if unused_first else cells)
        if named and _ends_with_total(columns[0], values):
            columns[0], values = _without_last(columns[0]), values[:-1]

    labels = None
    if named:
        distinct, nodes = number_nodes(columns[:1])
        order = nodes[:, 0]
        returns = options.ring and meaning == "position" and order[0] == order[-1]
        labels = _in_row_order(distinct, order[:-1] if returns else order, cells)
    if meaning == "position" and values is not None:
        return _from_positions(values, labels, cells, options.ring)

    assert labels is not None  # only positions can do without labels
    weights = (
        (meaning, values[0 if options.ring else 1 :]) if meaning and values is not None else None
    )
    if options.ring:
        variances = to_variances(len(labels), weights, cells.where)
        return Network.ring(np.roll(variances, -1), labels=labels)
    variances = to_variances(len(labels) - 1, weights, lambda i: cells.where(i + 1))
    return Network.path(variances, labels=labels)


def read_values(table: Table) -> dict[Hashable, float]:
    """The number that a two-column table gives each label."""
    if table.width != 2:
        raise ValueError(f"expected two columns, a label and a number, but found {table.width}")
    names, cells = table.columns([0, 1])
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


def _fill_first(cells: Cells) -> Cells:
    """Put 0 in a blank first cell: the first node of a path has no link before it."""
    first, newline, rest = cells.blocks[0].partition("\n")
    if not is_missing(first):
        return cells
    return replace(cells, blocks=[f"0{newline}{rest}", *cells.blocks[1:]])


def _ends_with_total(names: Cells, values: Floats) -> bool:
    last = names.blocks[-1].rpartition("\n")[2]
    if len(values) < 2 or not _TOTAL.fullmatch(last):
        return False
    with np.errstate(all="ignore"):
        if np.isclose(values[-1], values[:-1].sum(), rtol=0.01, atol=0):
            return True
    raise names.fault(
        len(values) - 1, last, ", but its value is not the sum; remove the row or rename the node"
    )


def _without_last(cells: Cells) -> Cells:
    rest, newline, _ = cells.blocks[-1].rpartition("\n")
    return replace(cells, blocks=cells.blocks[:-1] + [rest] * len(newline))
