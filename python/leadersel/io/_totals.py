"""The row of sums that ends many spreadsheets."""

import re
from dataclasses import replace

import numpy as np

from ._cells import Cells, is_missing
from ._options import quote
from ._rows import MAX_ROW_LENGTH
from ._table import Table

_SUMMARY = r"(?:grand |sub-?)?total(?:s|e|aal)?|sum|summe|gesamt|合計|合计|итого|average|mean"


def without_total(table: Table, columns: list[Cells], summed: bool) -> list[Cells]:
    """The columns less a last row called Total. `summed` says that the last holds numbers."""
    filler = f' \t"{table.delimiter}'
    line = table.text[-MAX_ROW_LENGTH:].rstrip(f"{filler}\n").rpartition("\n")[2].lstrip(filler)
    named = re.match(rf"(?i)({_SUMMARY})\b:?", line)
    if not named or len(table.rows) < 2:
        return columns
    last = [column.blocks[-1].rpartition("\n")[2] for column in columns]
    rest = [_without_last(column) for column in columns]
    # "Total" hardly names a node, but "Total Garage" may.
    after = line[named.end() :].lstrip(' "'.replace(table.delimiter, ""))
    alone = after[:1] in ("", table.delimiter)
    if alone and any(map(is_missing, last)):
        return rest
    if any(column.search(f"^{re.escape(named[0])}$") for column in rest):
        return columns
    if summed and (alone or len(table.rows) > 3):
        values = table.numbers(columns[-1])
        with np.errstate(all="ignore"):
            if np.isclose(values[-1], values[:-1].sum(), rtol=0.01, atol=0):
                return rest
    if alone:
        raise ValueError(
            f"{columns[0].where(-1)} is called {quote(named[1])}, but its value is not the sum of "
            "those above; remove the row, or rename it"
        )
    return columns


def _without_last(cells: Cells) -> Cells:
    rest, newline, _ = cells.blocks[-1].rpartition("\n")
    return replace(cells, blocks=cells.blocks[:-1] + [rest] * len(newline))
