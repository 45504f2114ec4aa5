"""Work out a table's delimiter, title rows and header from its first rows."""

import re
from collections import Counter
from functools import cached_property

from ._cells import is_missing, is_number
from ._names import MEANINGS, find_ends, has_plain_ends, key
from ._options import Options, flag, quote
from ._rows import WHITESPACE, Row, split_rows

MAX_COLUMNS = 2000

_DELIMITERS = ("\t", ";", ",", "|", WHITESPACE)
_SAMPLE_ROWS = 100
_MAX_PREAMBLE = 10_000
_SEP_LINE = re.compile(r'(?i)"?sep=(.)"?[,;\t]*\n')  # Excel's way to name the delimiter


class Sample:
    """The first rows of a table, as one delimiter splits them."""

    def __init__(self, text: str, start: int, number: int, delimiter: str, options: Options):
        self.text, self.delimiter, self.options = text, delimiter, options
        self.marks = "#%" if options.comment is None else options.comment
        self.origin = start, number
        self.rows: list[Row] = []
        self.comments: list[Row] = []
        self.error: ValueError | None = None
        try:
            for row in split_rows(text, start, number, delimiter, self.marks):
                if not row.is_comment and len(row.cells) > MAX_COLUMNS:
                    raise ValueError(f"row {row.number} is over the limit of {MAX_COLUMNS} columns")
                (self.comments if row.is_comment else self.rows).append(row)
                if len(self.rows) == _SAMPLE_ROWS or len(self.comments) > _MAX_PREAMBLE:
                    break
        except ValueError as error:  # perhaps only because this is the wrong delimiter
            self.error = error
        # Titles and headers come first, so the later half shows what the data looks like.
        self.body = self.rows[len(self.rows) // 2 :]
        widths = Counter(row.width for row in self.body)
        self.width = max(widths, key=lambda width: (widths[width], width), default=0)

    @cached_property
    def numeric(self) -> list[int]:
        """The columns in which most values are numbers."""
        filled = ((i, cell) for row in self.body for i, cell in enumerate(row.cells))
        votes = Counter((i, is_number(cell)) for i, cell in filled if not is_missing(cell))
        return [i for i in range(self.width) if votes[i, True] >= max(1, votes[i, False])]

    def split_head(self) -> tuple[Row | None, list[Row]]:
        """The header, if there is one, and the sampled rows of data."""
        if (at := self.named_header) is not None:
            return self.rows[at], self.rows[at + 1 :]
        rows = self.rows
        while self.options.skip is None and len(rows) > 1 and self._is_title(*rows[:2]):
            rows = rows[1:]
        if self.options.header is False:
            return None, rows
        if header := self._commented_header(rows[0]):
            return header, rows
        if self.options.header or self._is_header(rows):
            return rows[0], rows[1:]
        return None, rows

    @cached_property
    def named_header(self) -> int | None:
        """Which row above the data has the most of the names that were asked for or are usual."""
        if self.options.header is False:
            return None
        scores = []
        for row in self.rows[: None if self.options.skip is None else 1]:
            too_wide = self.delimiter == WHITESPACE and row.width > self.width
            scores.append(0 if too_wide else self._familiarity(row))
            if row.width >= self.width and not self._has_words(row):
                break
        return scores.index(max(scores)) if any(scores) else None

    def _familiarity(self, row: Row) -> int:
        keys = set(map(key, row.cells))
        asked = len(keys.intersection(map(key, self.options.column_names)))
        if self._has_words(row):
            # Among numbered nodes, "a" and "b" may be nodes too.
            sure = has_plain_ends(row.cells) or self.numeric[-1] > 1
            usual = find_ends(row.cells) is not None and (sure or not self._recurs(row))
        else:  # a link between nodes called "source" and "target" has a number, and company
            usual = has_plain_ends(row.cells) and not (self.numeric and self._recurs(row))
        return 2 * asked + 2 * usual + (row.width > 1 and not keys.isdisjoint(MEANINGS))

    def _has_words(self, row: Row) -> bool:
        """Whether a row has words where the data has numbers."""
        cells = [row.cells[i] for i in self.numeric if i < len(row.cells)]
        return any(not is_number(cell) and not is_missing(cell) for cell in cells)

    def _recurs(self, row: Row) -> bool:
        """Whether one of a row's first two cells appears again, as a node's name would."""
        edge = rf'[\s"{re.escape(self.delimiter)}]'
        cells = (re.escape(cell) for cell in row.cells[: min(2, self.width)] if cell)
        patterns = (re.compile(rf"{cell}(?<={edge}{cell}){edge}") for cell in cells)
        return any(pattern.search(self.text, row.end) for pattern in patterns)

    def _is_title(self, row: Row, below: Row) -> bool:
        filled = [cell for cell in row.cells if cell]
        if is_number(filled[0]) or (self.width == 1 and is_missing(filled[0])):
            return False
        if self.delimiter == WHITESPACE:
            misfit = len(filled) != self.width
        else:
            misfit = len(row.cells) < self.width or len(filled) == 1 < self.width
        if self._has_words(row) and (misfit or self._has_words(below)):
            return misfit or not self._recurs(row)
        return misfit and not self._recurs(row)

    def _commented_header(self, first: Row) -> Row | None:
        """A header written as the last comment above the data, as SNAP and NumPy write it."""
        above = [row for row in self.comments if row.start < first.start]
        if not above or self._has_words(first):
            return None
        lead, *rest = above[-1].cells
        lead = lead.lstrip(self.marks).strip()
        row = above[-1]._replace(cells=[lead, *rest] if lead or self.delimiter != " " else rest)
        if not any(row.cells) or row.width != self.width or any(map(is_number, row.cells)):
            return None
        return row if self._familiarity(row) or key(row.cells[0]) in MEANINGS else None

    def _is_header(self, rows: list[Row]) -> bool:
        """Whether a first row without familiar names is a header all the same."""
        first, *rest = rows
        if not rest:
            return False
        if first.cells == [*map(str, range(max(2, self.width)))] and 0 not in self.numeric:
            return True  # pandas numbers unnamed columns
        if self.numeric:
            has_numbers = any(is_number(first.cells[i]) for i in self.numeric if i < first.width)
            return self._has_words(first) and not has_numbers and not self._recurs(first)
        for row in rest:
            if has_plain_ends(row.cells) and row.cells != first.cells:
                raise ValueError(
                    f"row {row.number} looks like a header, but row {first.number} above it looks "
                    f"like data; pass {flag('skip', row.number - 1)} or {flag('header', False)}"
                )
        if any(map(is_number, first.cells)) or self._recurs(first):
            return False
        if ends := find_ends(first.cells):
            stem = key(first.cells[ends[0]]).rstrip("0123456789")  # Bus1 is a node beside Bus3
            alike = (key(cell).rstrip("0123456789") for row in rest for cell in row.cells)
            if len(stem) > 1 and stem not in alike:
                return True
        raise ValueError(
            f"row {first.number} ({quote(first.cells)}) may be a header or data; pass "
            f"{flag('header', True)} or {flag('header', False)}, or "
            f"{flag('skip', first.number)} if it is a title"
        )


def sample_table(text: str, options: Options) -> Sample:
    """The first rows of a table, split by the delimiter that suits them best."""
    start, number = 0, 1
    while number <= (options.skip or 0) and start < len(text):
        start, number = text.index("\n", start) + 1, number + 1
    delimiter = options.delimiter
    if stated := _SEP_LINE.match(text, start):
        start, number, delimiter = stated.end(), number + 1, delimiter or stated[1]
    choices = [delimiter] if delimiter else _DELIMITERS
    samples = [Sample(text, start, number, choice, options) for choice in choices]
    best = _best(samples, options)
    if best.error:
        raise best.error
    if not best.rows:
        hint = f"; if its rows are not comments, pass {flag('comment', '')}"
        raise ValueError(f"the table has no rows of data{hint if best.comments else ''}")
    return best


def _best(samples: list[Sample], options: Options) -> Sample:
    """The sample whose delimiter reveals a known header or, failing that, several columns."""
    headed = [(s, s.rows[at].width) for s in samples if (at := s.named_header) is not None]
    if headed:
        return max(headed, key=lambda found: found[1] > 1)[0]
    *delimited, words = samples
    for sample in delimited:
        if _is_bare_column(sample, options):
            return sample
        if sample.width > 1:
            return words if _splits_better(words, sample) else sample
    for sample in delimited:  # a fault under the true delimiter must not pass for spaces
        if sample.error and all(sample.delimiter in "".join(row.cells) for row in words.body):
            return sample
    return words if words.width > 1 else max(samples, key=lambda sample: len(sample.numeric))


def _is_bare_column(sample: Sample, options: Options) -> bool:
    """Whether this is one column of numbers, in which any comma is known to be a decimal mark."""
    return (sample.width, sample.numeric) == (1, [0]) and (
        options.decimal == ","
        or any(key(row.cells[0]) in MEANINGS for row in sample.rows)
        or (sample.delimiter == ";" and len(sample.body[0].cells) > 1)
    )


def _splits_better(words: Sample, other: Sample) -> bool:
    """Whether `other` only cuts at decimal commas, or at a tab among spaces."""
    cells = [cell for row in words.body for cell in row.cells]
    if other.delimiter == ",":
        return words.width > 2 and all(is_number(cell) for cell in cells if "," in cell)
    narrowest = min(row.width for row in other.body)
    return all(row.width > narrowest for row in words.body) and all(map(is_number, cells))
