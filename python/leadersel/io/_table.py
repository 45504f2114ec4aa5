"""A table whose layout is known, and the extraction of its columns."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from .._core import MAX_SIZE
from ._cells import Cells, Floats, Integers, is_integer, is_number, is_quantity, numbers
from ._delimiter import sample_table
from ._grid import split_grid
from ._names import Fields
from ._options import Options, flag, quote
from ._rows import MAX_ROW_LENGTH, WHITESPACE, Row, split_rows
from ._source import row_at

_BLOCK = 120_000  # characters; a block's cells stay in the processor's cache


class Table:
    """A table's header and first rows, from which whole columns can be read."""

    def __init__(self, text: str, options: Options) -> None:
        self.text, self.options = text, options
        self._sample = sample = sample_table(text, options)
        self.delimiter = sample.delimiter
        self.header, self.rows = sample.split_head()
        if not self.rows:
            raise ValueError("the table has a header but no rows of data")
        if text.count("\n") > MAX_SIZE + self.rows[0].number:
            raise ValueError(f"the table is over the limit of {MAX_SIZE:,} rows")
        if self.header:
            self._model = self.header
            self.fields = Fields([name.replace("\r", " ") for name in self.header.cells])
            self._refuse_second_header(self.header)
        else:
            self._refuse_narrow_size_line()
            self._model = next(row for row in sample.body if row.width == sample.width)
            if self.delimiter != WHITESPACE:  # the last column may be mostly blank
                alike = (row for row in self.rows if len(row.cells) == len(self._model.cells))
                self._model = max(alike, key=lambda row: row.width, default=self._model)
            self.fields = Fields([""] * self._model.width)
        self.width = self._model.width

    def numeric(self, besides: Sequence[int]) -> list[int]:
        """The other columns that hold numbers, perhaps with units, in the first rows."""
        found = {
            i
            for row in self.rows
            for i, cell in enumerate(row.cells[: len(self.fields.names)])
            if is_quantity(cell)
        }
        if self.header and not self.header.cells[0]:
            found.discard(0)  # the row numbers that pandas and R write
        return sorted(found.difference(besides))

    def numbers(self, cells: Cells) -> Floats:
        """A column's values."""
        return numbers(cells, self.options.decimal, self.delimiter)

    def columns(self, wanted: Sequence[int]) -> list[Cells]:
        """Read the chosen columns of every row of data."""
        if len(set(wanted)) < len(wanted):
            twice = self.fields.handle(max(wanted, key=wanted.count))
            raise ValueError(f"column {quote(twice)} cannot serve two purposes; choose another")
        line_parts, blocks = zip(*self._blocks(wanted), strict=True)
        lines = np.concatenate(line_parts)
        return [
            Cells(
                list(texts), f"column {quote(self.fields.handle(i))}", lambda j: f"row {lines[j]}"
            )
            for i, texts in zip(wanted, zip(*blocks, strict=True), strict=True)
        ]

    def _blocks(self, wanted: Sequence[int]) -> Iterator[tuple[Integers, list[str]]]:
        """For each block of rows, their line numbers and the text of each wanted column."""
        text, sample = self.text, self._sample
        start, number = self.rows[0].start, self.rows[0].number
        for row in sample.comments:
            if (self.header.start if self.header else -1) < row.start < start:
                self._check_comment(row)
        while start < len(text):
            end = text.find("\n", start + _BLOCK) + 1 or len(text)
            if regular := self._regular_block(text[start:end], wanted):
                count, texts = regular
                yield np.arange(number, number + count), texts
            else:
                rows, end = self._irregular_block(start, end, number)
                count = text.count("\n", start, end)
                if rows:
                    texts = ["\n".join([row.cells[i] for row in rows]) for i in wanted]
                    yield np.array([row.number for row in rows]), texts
            start, number = end, number + count

    def _regular_block(self, block: str, wanted: Sequence[int]) -> tuple[int, list[str]] | None:
        """The number of rows, and the wanted columns. None if any row needs a closer look."""
        if len(block) > MAX_ROW_LENGTH or self._may_hold_comment(block):
            return None
        grid = split_grid(block, self.delimiter)
        if grid is None or grid.width <= max(*wanted, self.width - 1):
            return None
        if grid.width != len(self.fields.names) and not grid.is_blank_from(self.width):
            return None
        texts = [text for i in wanted if (text := grid.column(i))]
        return (len(grid.starts), texts) if len(texts) == len(wanted) else None

    def _may_hold_comment(self, block: str) -> bool:
        before = r"(?<!\S)" if self.delimiter == WHITESPACE else r"(?m)^[^\S\n]*"
        marks = [mark for mark in self._sample.marks if mark in block]
        return any(re.search(before + re.escape(mark), block) for mark in marks)

    def _irregular_block(self, start: int, end: int, number: int) -> tuple[list[Row], int]:
        """The checked rows that begin before `end`, and where the next row begins."""
        rows: list[Row] = []
        for row in split_rows(self.text, start, number, self.delimiter, self._sample.marks):
            if row.start >= end:
                return rows, row.start
            if row.is_comment:
                self._check_comment(row)
                continue
            if len(row.cells) != len(self.fields.names):
                self._check_width(row)
                row.cells.extend([""] * (len(self.fields.names) - len(row.cells)))
            rows.append(row)
        return rows, len(self.text)

    def _check_width(self, row: Row) -> None:
        # Under a header, delimiters show which cells are missing; spaces do not.
        may_be_short = self.header and self.delimiter != WHITESPACE
        if row.width <= self.width and (may_be_short or len(row.cells) >= self.width):
            return
        advice = "put quotes round any cell that holds the delimiter"
        if self.delimiter == "," and row.width > self.width:
            advice += ", such as a number with a decimal comma"
        if self.delimiter == "," and {row.width, self.width} == {1, 2}:
            advice += f", or pass {flag('decimal', ',')} if each row is one number"
        if row is self.rows[0] or (not self.header and row.number < self._model.number):
            advice += f", or pass {flag('skip', row.number)} if the table starts below this row"
        raise ValueError(
            f"row {row.number} has {row.width} cell{'s' * (row.width != 1)} ({quote(row.cells)}) "
            f"where row {self._model.number} has {self.width}; {advice}. If "
            f"{self.delimiter!r} is not the delimiter, or this is not a table, pass "
            f"{flag('delimiter')} or {flag('format')}"
        )

    def _check_comment(self, row: Row) -> None:
        """Refuse a comment that could as well be data, such as a link from the node ``#tag``."""
        numeric = self._sample.numeric
        if (
            self.options.comment is None
            and row.width == self.width
            and 0 not in numeric
            and row.cells[0].lstrip("#%")[:1].strip()
            and all(is_number(row.cells[i]) for i in numeric if i < row.width)
        ):
            raise ValueError(
                f"row {row.number} ({quote(row.cells)}) may be a comment or data; pass "
                f"{flag('comment', row.cells[0][0])} to leave it out, or {flag('comment', '')} to "
                "read it"
            )

    def _refuse_second_header(self, header: Row) -> None:
        line = self.text[header.start : header.end]
        again = self.text.find(f"\n{line}", header.end - 1)
        if again >= 0 and not header.is_comment and self.options.header is None:
            raise ValueError(
                f"row {row_at(self.text, again + 1)} repeats the header; remove it, or pass "
                f"{flag('header', True)} if it is data"
            )

    def _refuse_narrow_size_line(self) -> None:
        first = self.rows[0]
        counts = first.cells[: first.width]
        if len(first.cells) != self._sample.width != first.width and all(map(is_integer, counts)):
            raise ValueError(
                f"row {first.number} ({quote(counts)}) is not as wide as the rows below; if it is "
                f"a size line, pass {flag('skip', first.number)}, and if this is not a table, name "
                f"its {flag('format')}"
            )
