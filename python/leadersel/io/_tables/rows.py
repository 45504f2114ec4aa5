"""The first rows of a table."""

from typing import NamedTuple

from ... import _core

WHITESPACE = " "  # as a delimiter, any run of whitespace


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


def first_rows(
    text: str, number: int, delimiter: str, marks: str, most: tuple[int, int]
) -> tuple[list[Row], ValueError | None]:
    """The rows from line `number`, and the fault that ended them early, if one did.

    `marks` are the comment characters, and `most` limits the rows of data and the comments.
    """
    rows, fault = _core.first_rows(text, number, delimiter, marks, most)
    return [Row(*row) for row in rows], ValueError(fault) if fault else None
