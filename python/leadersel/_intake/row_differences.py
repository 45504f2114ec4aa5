"""Whether two rows for one link say the same thing in their other columns."""

from collections.abc import Iterable

import numpy as np

from .. import _core
from .._arrays import Indices
from .cells import Cells, Column
from .choices import quote
from .fields import Fields
from .weight_choice import is_identifier


def first_difference(
    fields: Fields, spare: Iterable[tuple[int, Column]], earlier: Indices, later: Indices
) -> tuple[int, str] | None:
    """The first pair of rows that differ in one of the `spare` columns, and that column's name.

    Values that swap columns, as the coordinates of the two ends do, are no difference. Nor are
    row numbers, or the ids of links if every link is listed both ways.
    """
    columns = {index: _as_text(column) for index, column in spare}
    rows = len(next(iter(columns.values()), ()))
    all_mirrored = 2 * len(earlier) == rows
    indices = [
        index
        for index, column in columns.items()
        if not (all_mirrored and is_identifier(fields.names[index]))
        and not (index == 0 and _counts_rows(column))
    ]
    if not indices:
        return None
    codes = _core.number_labels([columns[i] for i in indices], False)[1].reshape(rows, -1)
    there, back = codes[earlier], codes[later]
    differ = np.flatnonzero((np.sort(there) != np.sort(back)).any(axis=1))
    if not len(differ):
        return None
    pair = int(differ[later[differ].argmin()])
    index = indices[int(np.argmax(there[pair] != back[pair]))]
    return pair, f"{fields.noun} {quote(fields.handle(index))}"


def _as_text(column: Column) -> _core.TextColumn:
    if isinstance(column, Cells):
        return column.stored
    return _core.TextColumn("".join(f"{value!r}\n" for value in column.values.tolist()))


def _counts_rows(column: _core.TextColumn) -> bool:
    values = column.numbers(".")
    return len(values) == len(column) and bool((np.diff(values) == 1).all())
