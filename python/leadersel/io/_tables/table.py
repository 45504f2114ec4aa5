"""A table whose layout is known, and the extraction of its columns."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from ... import _core
from ..._intake.account import Account
from ..._intake.cells import Cells, is_integer, is_number
from ..._intake.choices import counted, quote
from ..._intake.fields import Fields
from ..._intake.values import Records, as_cell, is_dict, parse_dict
from .._options import Options, flag
from .._source import Source, row_at
from .delimiter import sample_table
from .rows import WHITESPACE, Row

_DELIMITER_NAMES = {",": "comma", ";": "semicolon", "\t": "tab", WHITESPACE: "space"}


class Table:
    """A table's header and first rows, from which whole columns can be read."""

    def __init__(self, source: Source, options: Options, account: Account) -> None:
        self.source, self.text, self.options, self.account = source, source.text, options, account
        self._sample = sample = sample_table(source.text, options)
        self.delimiter = sample.delimiter
        self.header, self.rows = sample.split_head()
        if not self.rows:
            raise ValueError("the table has a header but no rows of data")
        most = _core.MAX_SIZE + self.rows[0].number
        if len(self.text) > most and self.text.count("\n") > most:
            raise ValueError(f"the table is over the limit of {_core.MAX_SIZE:,} rows")
        if self.header:
            self._model = self.header
            self._names = [name.replace("\r", " ") for name in self.header.cells]
            self._refuse_second_header(self.header)
        else:
            self._refuse_narrow_size_line()
            self._model = self._typical_row()
            self._names = [""] * self._model.width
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
        fields = Fields(self._names)
        for index, records in self._dicts.items():
            fields = fields.with_paths([(self._names[index], *path) for path in records.paths])
        return fields

    def sample(self, index: int) -> list[str]:
        """A column's cells in the first rows."""
        return [row.cells[index] if index < len(row.cells) else "" for row in self.rows]

    def columns(self, wanted: Sequence[int]) -> list[Cells]:
        """Read the chosen fields of every row of data."""
        if len(set(wanted)) < len(wanted):
            twice = self.fields.handle(max(wanted, key=wanted.count))
            raise ValueError(f"column {quote(twice)} cannot serve two purposes; choose another")
        stored = [i for i in wanted if i < len(self._names)]
        found, lines = self._split(stored)
        texts = dict(zip(stored, found, strict=True))
        keyed = [(records, path) for records in self._dicts.values() for path in records.paths]
        for index in set(wanted).difference(stored):
            records, path = keyed[index - len(self._names)]
            texts[index] = "".join(f"{as_cell(value)}\n" for value in records.column(path))
        notation = self.options.notation(self.delimiter)
        return [
            Cells(
                texts[i],
                f"column {quote(self.fields.handle(i))}",
                lambda row: f"row {lines[row]}",
                notation,
            )
            for i in wanted
        ]

    def spare(self, used: Sequence[int]) -> Iterator[tuple[int, Cells]]:
        """The fields that have no use so far, read only when they are first asked for."""
        others = [i for i in range(len(self.fields.names)) if i not in (*used, *self._dicts)]
        if self.header and not self._names[0] and all(map(is_integer, self.sample(0))):
            others = [i for i in others if i]  # the row numbers that pandas and R write
        if others:
            yield from zip(others, self.columns(others), strict=True)

    def describe(self, kind: str, rows: int) -> None:
        """Open the account with what kind of table this is, and what was passed over."""
        name = _DELIMITER_NAMES.get(self.delimiter, repr(self.delimiter))
        form = f"{name}-separated" if self.width > 1 else "text"
        if self.source.sheet is not None:
            form = f"sheet {quote(self.source.sheet)}"
        header = f"header in row {self.header.number}" if self.header else "no header"
        self.account.facts.insert(0, f"{kind} of {counted(rows, 'row')} ({form}, {header})")
        above = {row.number for row in self._sample.rows if row.start < self.rows[0].start}
        comments = {row.number for row in self._sample.comments if row.start < self.rows[0].start}
        heading = {self.header.number} if self.header else set()
        skipped = len(above - heading) + (self.options.skip or 0)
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
        likely = [i for i in range(len(self._names)) if any(map(is_dict, self.sample(i)))]
        if not likely or self.options.unweighted:
            return {}
        found = {}
        for index, text in zip(likely, self._split(likely)[0], strict=True):
            dicts = [parse_dict(cell) if cell else {} for cell in text.split("\n")[:-1]]
            if None not in dicts:
                found[index] = Records([cell or {} for cell in dicts])
        return found

    def _split(self, wanted: Sequence[int]) -> tuple[list[str], Sequence[int]]:
        """The text of each wanted column, and the line on which each row starts."""
        # Under a header, delimiters show which cells are missing; spaces do not.
        may_be_short = self.header is not None and self.delimiter != WHITESPACE
        texts, lines, self._comments_below = _core.split_columns(
            self.text,
            self.rows[0].number,
            (self.delimiter, self._sample.marks),
            wanted,
            (len(self._names), self.width, may_be_short),
            self._inspect,
        )
        return texts, lines.data

    def _inspect(self, number: int, cells: list[str], is_comment: bool) -> None:
        row = Row(number, 0, 0, cells, is_comment)
        if not is_comment:
            raise self._misfit(row)
        self._check_comment(row)

    def _misfit(self, row: Row) -> ValueError:
        problem = (
            f"row {row.number} has {counted(row.width, 'cell')} ({quote(row.cells)}) where row "
            f"{self._model.number} has {self.width}"
        )
        if row.width < self.width:
            advice = "fill in what is missing, or make the row a comment with #"
        elif self.header and all(other.width > self.width for other in self.rows):
            advice = "name every column, and put quotes round any cell that holds the delimiter"
        else:
            advice = "put quotes round any cell that holds the delimiter"
        if self.delimiter == "," and row.width > self.width:
            advice += ", such as a number with a decimal comma"
        if self.delimiter == "," and {row.width, self.width} == {1, 2}:
            advice += f", or pass {flag('decimal', ',')} if each row is one number"
        if not self.header and row.number < self._model.number:
            advice += f", or pass {flag('skip', row.number)} if the table starts below this row"
        return ValueError(
            f"{problem}; {advice}. If {self.delimiter!r} is not the delimiter, or this is not a "
            f"table, pass {flag('delimiter')} or {flag('format')}"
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
