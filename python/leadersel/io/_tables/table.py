"""A table whose layout is known, and the extraction of its columns."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ... import _core
from ..._intake.account import Account
from ..._intake.advice import Refusal, offering
from ..._intake.cells import Cells, is_integer, is_missing, is_number
from ..._intake.choices import counted, flag, quote, unfilled
from ..._intake.fields import Fields
from ..._intake.values import Records, cells_of, is_dict, parse_dict
from .._options import Options
from .._source import Source, row_at
from .delimiter import sample_table
from .rows import WHITESPACE, Row

_DELIMITER_NAMES = {",": "comma", ";": "semicolon", "\t": "tab", WHITESPACE: "space"}


class Table:
    """A table's header and first rows, from which whole columns can be read."""

    def __init__(self, source: Source, options: Options, account: Account) -> None:
        self.source, self.text, self.options, self.account = source, source.text, options, account
        self._sample = sample = sample_table(source.text, options)
        self.delimiter, self.marks = sample.delimiter, sample.marks
        self.header, self.rows = sample.split_head()
        if not self.rows:
            raise ValueError("the table has a header but no rows of data")
        self.top = (self.header or self.rows[0]).number
        self.lines: Sequence[int] = ()  # on which each row starts, once a column has been read
        most = _core.MAX_SIZE + self.rows[0].number
        if len(self.text) > most and self.text.count("\n") > most:
            raise ValueError(f"the table is over the limit of {_core.MAX_SIZE:,} rows")
        if self.header:
            self._model = self.header
            self.names = [name.replace("\r", " ") for name in self.header.cells]
            self._refuse_second_header(self.header)
        else:
            self._refuse_narrow_size_line()
            self._model = self._typical_row()
            self.names = [""] * self._model.width
        self.width = self._model.width
        self._comments_below = 0
        for row in sample.comments:
            if (self.header.start if self.header else -1) < row.start < self.rows[0].start:
                self._check_comment(row)

    def _typical_row(self) -> Row:
        typical = next(row for row in self._sample.body if row.width == self._sample.width)
        if self.delimiter == WHITESPACE:
            return typical
        # The last column may be mostly blank.
        alike = (row for row in self.rows if len(row.cells) == len(typical.cells))
        return max(alike, key=lambda row: row.width, default=typical)

    @cached_property
    def fields(self) -> Fields:
        """The columns, followed by one for each key in any column of dicts."""
        fields = Fields(self.names, "column", self._sample.lower_names, self._sample.upper_names)
        for index, records in self._dicts.items():
            fields = fields.with_paths([(self.names[index], *path) for path in records.paths])
        return fields

    def sample(self, index: int) -> list[str]:
        """A column's cells in the first rows."""
        return [row.cells[index] if index < len(row.cells) else "" for row in self.rows]

    def columns(self, wanted: Sequence[int]) -> list[Cells]:
        """Read the chosen fields of every row of data."""
        if len(set(wanted)) < len(wanted):
            twice = self.fields.handle(max(wanted, key=wanted.count))
            raise ValueError(f"column {quote(twice)} cannot serve two purposes; choose another")
        indices = [i for i in wanted if i < len(self.names)]
        stored = dict(zip(indices, self._split(indices), strict=True))
        return [self._column(index, stored.get(index)) for index in wanted]

    def _column(self, index: int, stored: _core.TextColumn | None) -> Cells:
        """A `stored` column, or one that is a key in a column of dicts."""
        name, lines = f"column {quote(self.fields.handle(index))}", self.lines
        notation = self.options.notation(self.delimiter)

        def where(row: int) -> str:
            return f"row {lines[row]}"

        if stored is None:
            keyed = [(records, path) for records in self._dicts.values() for path in records.paths]
            records, path = keyed[index - len(self.names)]
            return cells_of(records.column(path), name, where, notation)
        if (places := self.source.written) is None:
            return Cells(stored, name, where, notation)
        written = np.isin(lines, places[places[:, 1] == index, 0] + 1)
        return Cells(stored, name, where, notation, written)

    def cells_down_to(self, last: int, width: int) -> str:
        """The range that holds the table, if it ends at this row."""
        return self.options.window.name((self.top, last), (0, width - 1))

    @property
    def titles(self) -> list[Row]:
        """The rows above the table that were passed over."""
        return [row for row in self._sample.rows if row.number < self.top]

    @property
    def comment_above(self) -> Row | None:
        """The last comment above the data."""
        above = [row for row in self._sample.comments if row.start < self.rows[0].start]
        return above[-1] if above else None

    def spare(self, used: Sequence[int]) -> Iterator[tuple[int, Cells]]:
        """The fields that have no use so far, read only when they are first asked for."""
        others = [i for i in range(len(self.fields.names)) if i not in (*used, *self._dicts)]
        if self.header and not self.names[0] and all(map(is_integer, self.sample(0))):
            others = [i for i in others if i]  # the row numbers that pandas and R write
        if others:
            yield from zip(others, self.columns(others), strict=True)

    def describe(self, kind: str, rows: int) -> None:
        """Open the account with what kind of table this is, and what was passed over."""
        name = _DELIMITER_NAMES.get(self.delimiter, repr(self.delimiter))
        form = f"{name}-separated" if self.width > 1 else "text"
        if self.source.sheet is not None:
            form = f"sheet {quote(self.source.sheet)}"
        if self.options.cells:
            form += f", cells {self.options.cells}"
        header = f"header in row {self.header.number}" if self.header else "no header"
        self.account.facts.insert(0, f"{kind} of {counted(rows, 'row')} ({form}, {header})")
        above = {row.number for row in self._sample.rows if row.start < self.rows[0].start}
        comments = {row.number for row in self._sample.comments if row.start < self.rows[0].start}
        heading = {self.header.number} if self.header else set()
        skipped = len(above - heading) + max(0, (self.options.skip or 0) - self.options.window.top)
        self.account.tally(skipped, "row", "above the data skipped")
        self.account.tally(len(comments - heading) + self._comments_below, "comment", "skipped")
        for row in self._sample.doubtful_titles[:1]:
            self.account.warnings.append(
                f"row {row.number} ({quote(' '.join(row.cells))}) was skipped as a title; if it is "
                f"data, put quotes round labels that hold spaces, and if not, pass "
                f"{flag('skip', self.rows[0].number - 1)}"
            )

    @cached_property
    def _dicts(self) -> dict[int, Records]:
        """The columns in which every cell is a dict of attributes, or blank."""
        likely = [i for i in range(len(self.names)) if any(map(is_dict, self.sample(i)))]
        if not likely or self.options.unweighted:
            return {}
        found = {}
        for index, column in zip(likely, self._split(likely), strict=True):
            dicts = [parse_dict(cell) if cell else {} for cell in column.text().split("\n")[:-1]]
            if None not in dicts:
                found[index] = Records([cell or {} for cell in dicts])
        return found

    def _split(self, wanted: Sequence[int]) -> list[_core.TextColumn]:
        # Under a header, delimiters show which cells are missing; spaces do not.
        may_be_short = self.header is not None and self.delimiter != WHITESPACE
        columns, lines, self._comments_below = _core.split_columns(
            self.text,
            self.rows[0].number,
            (self.delimiter, self.marks),
            wanted,
            (len(self.names), self.width, may_be_short),
            self._inspect,
        )
        self.lines = lines.data
        return columns

    def _inspect(self, number: int, cells: list[str], is_comment: bool) -> None:
        row = Row(number, 0, 0, cells, is_comment)
        if not is_comment:
            raise self._misfit(row)
        self._check_comment(row)

    def _misfit(self, row: Row) -> Refusal:
        problem = (
            f"row {row.number} has {counted(row.width, 'cell')} ({quote(row.cells)}) where row "
            f"{self._model.number} has {self.width}"
        )
        if row.width < self.width:
            advice = "Fill in what is missing, or make the row a comment with #"
        elif self.header and all(other.width > self.width for other in self.rows):
            advice = "Name every column, and put quotes round any cell that holds the delimiter"
        else:
            advice = "Put quotes round any cell that holds the delimiter"
        if self.delimiter == "," and row.width > self.width:
            advice += ", such as a number with a decimal comma"
        offers = []
        if self.delimiter == "," and {row.width, self.width} == {1, 2}:
            offers.append((flag("decimal", ","), "if each row is one number"))
        if not self.header and row.number < self._model.number:
            offers.append((flag("skip", row.number), "if the table starts below this row"))
        if self.source.sheet is None:
            offers.append((unfilled("delimiter", "CHAR"), f"if it is not {self.delimiter!r}"))
            offers.append((unfilled("format", "NAME"), "if this is not a table"))
        offers.append((unfilled("cells", "RANGE"), "to read only a part, such as A1:C20"))
        return Refusal(problem, f"{advice}.", *offering(*offers, verb="Or pass"))

    def _check_comment(self, row: Row) -> None:
        """Refuse a comment that could as well be data, such as a link from the node ``#tag``."""
        numeric = self._sample.numeric
        if self.options.comment is not None or 0 in numeric:
            return
        if (
            not row.width <= self.width <= len(row.cells)
            or not row.cells[0].lstrip("#%")[:1].strip()
        ):
            return
        values = [row.cells[i] for i in numeric if i < self.width and not is_missing(row.cells[i])]
        if all(map(is_number, values)) and (values or row.width == self.width):
            mark = row.cells[0][0]
            raise Refusal(
                f"row {row.number} ({quote(row.cells)}) may be a comment or data",
                *offering(
                    (flag("comment", mark), "to leave it out"), (flag("comment", ""), "to read it")
                ),
                assuming={"comment": mark},
            )

    def _refuse_second_header(self, header: Row) -> None:
        line = self.text[header.start : header.end]
        if header.is_comment or self.options.header is not None:
            return
        is_repeated = _core.occurrences(self.text, line) > 1  # quick, and seldom true
        if is_repeated and (again := self.text.find(f"\n{line}", header.end - 1)) >= 0:
            number = row_at(self.text, again + 1)
            cells = self.cells_down_to(number - 1, header.width)
            raise Refusal(
                f"row {number} repeats the header",
                *offering(
                    (flag("cells", cells), "to read only the table above it"),
                    (flag("header", True), "if it is data"),
                    verb="Remove it to read both tables as one, or pass",
                ),
                assuming={"cells": cells},
            )

    def _refuse_narrow_size_line(self) -> None:
        first = self.rows[0]
        counts = first.cells[: first.width]
        if len(first.cells) != self._sample.width != first.width and all(map(is_integer, counts)):
            raise Refusal(
                f"row {first.number} ({quote(counts)}) is not as wide as the rows below",
                *offering(
                    (flag("skip", first.number), "if it is a size line"),
                    (unfilled("format", "NAME"), "if this is not a table"),
                ),
                assuming={"skip": first.number},
            )
