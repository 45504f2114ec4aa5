"""Split a table's text into rows, one at a time."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

MAX_ROW_LENGTH = 1 << 17
WHITESPACE = " "  # as a delimiter, any run of whitespace

_FILLED = re.compile(r"\S")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|DIV/0!|(?:VALUE|REF|NUM|NULL|SPILL)!|NAME\?)")
_WORD = re.compile(r'"([^"]*(?:""[^"]*)*)"(?!\S)|(\S+)')


class Row(NamedTuple):
    """A row that is not blank: its line number, its place in the text and its trimmed cells."""

    number: int
    start: int
    end: int
    cells: list[str]
    is_comment: bool

    @property
    def width(self) -> int:
        """The number of cells, not counting blank ones at the end."""
        width = len(self.cells)
        while not self.cells[width - 1]:
            width -= 1
        return width


def split_rows(text: str, start: int, number: int, delimiter: str, marks: str) -> Iterator[Row]:
    """The rows from `start`, which begins line `number`. `marks` are the comment characters."""
    while filled := _FILLED.search(text, start):
        blank_lines = text.count("\n", start, filled.start())
        if blank_lines:
            start = text.rindex("\n", start, filled.start()) + 1
            number += blank_lines
        end = text.index("\n", start) + 1
        if end - start > MAX_ROW_LENGTH:
            raise ValueError(f"row {number} is over the limit of {MAX_ROW_LENGTH:,} characters")
        line = text[start:end]
        is_comment = (
            filled[0] in marks
            and delimiter not in line[: filled.start() - start].strip(" ")
            and not _SPREADSHEET_ERROR.match(text, filled.start())
        )
        if delimiter == WHITESPACE:
            cells = split_words(line, "" if is_comment else marks)
        elif is_comment or '"' not in line:
            cells = line.split(delimiter)
        else:
            cells, end = _quoted_row(text, start, number, delimiter)
        cells = [cell.strip() for cell in cells]
        if any(cells):
            yield Row(number, start, end, cells, is_comment)
        number += text.count("\n", start, end)
        start = end


def split_words(line: str, marks: str = "") -> list[str]:
    """Split at whitespace outside double quotes. A comment mark on its own ends the line."""
    words = []
    for quoted, bare in _WORD.findall(line):
        if len(bare) == 1 and bare in marks:
            break
        words.append(bare or quoted.replace('""', '"'))
    return words


def _quoted_row(text: str, start: int, number: int, delimiter: str) -> tuple[list[str], int]:
    """The cells of a row with quotes, which may run over several lines, and where it ends."""
    end = start

    def lines(tidy: bool) -> Iterator[str]:
        nonlocal end
        end = start
        while end < min(len(text), start + MAX_ROW_LENGTH):
            begin, end = end, text.index("\n", end) + 1
            line = text[begin:end]
            yield re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line) if tidy else line

    for tidy in (False, True):  # the second try forgives spaces after a closing quote
        reader = csv.reader(lines(tidy), delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            return [cell.replace("\n", "\r") for cell in next(reader)], end
        except csv.Error:
            continue
    raise ValueError(
        f"row {number}: a quote is not closed, or text follows its closing quote; inside a quoted "
        'cell, write a quote as ""'
    )
