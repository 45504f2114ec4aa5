"""Columns as a CSV file in which text stays text."""

import re
import unicodedata
from typing import Any

import numpy as np

from .. import _core
from .._labels import Labels, PackedTexts
from .._text import printable

Table = dict[str, Any]
"""Columns by name: arrays, sequences, or a network's `Labels`."""

_PLAIN_ASCII = bytes(range(ord(" "), ord("~") + 1)) + b"\n"


def csv_bytes(table: Table) -> bytes:
    return _core.join_columns(f"{','.join(table)}\n", [*map(_column, table.values())])


def _column(column: Any) -> Any:
    """An array, or cells and whether they still need their quotes."""
    if isinstance(column, Labels):
        if column.items is None:
            return np.arange(column.size, dtype=np.int64)
        if isinstance(column.items, PackedTexts) and _need_only_quotes(column.items.lines):
            return column.items.cells, True
        column = column.items
    if isinstance(column, np.ndarray):
        if column.dtype in (np.int64, np.float64, np.bool_):
            return np.ascontiguousarray(column)
        column = column.tolist()
    return _core.TextColumn("".join(f"{_cell(cell)}\n" for cell in column)), False


def _need_only_quotes(lines: str) -> bool:
    """Whether `_cell` would change none of these texts, which is quicker to see for all at once."""
    starts_oddly = re.match(r"\W", lines) or re.search(r"\n\W", lines)
    unusual = lines.encode().translate(None, _PLAIN_ASCII).decode()
    return '"' not in lines and not starts_oddly and unusual.isprintable()


def _cell(cell: Any) -> str:
    """Text is always quoted, so that no other delimiter can split a formula off it. A spreadsheet
    runs text that starts like a formula, unless an apostrophe comes first."""
    if isinstance(cell, int | float):
        return str(cell)
    text = printable(cell).replace('"', '""')
    is_formula = unicodedata.normalize("NFKC", text).lstrip().startswith(("=", "+", "-", "@"))
    return f'"\'{text}"' if is_formula else f'"{text}"'
