"""Split a block of regular rows all at once, without making a string of each cell."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._cells import Integers
from ._rows import WHITESPACE

Bytes = NDArray[np.uint8]

_NEWLINE, _QUOTE = ord("\n"), ord('"')
_IS_SPACE = np.array([byte < 128 and chr(byte).isspace() for byte in range(256)])
_WIDE_SPACE = re.compile(r"[^\S\0-\x7f]")


@dataclass(frozen=True)
class Grid:
    """UTF-8 text, and the offsets at which its cells start and stop, by row and column."""

    data: Bytes
    starts: Integers
    stops: Integers
    wide_spaces: bool

    @property
    def width(self) -> int:
        """The number of cells in each row."""
        return int(self.starts.shape[1])

    def is_blank_from(self, column: int) -> bool:
        """Whether this column and those after it are empty."""
        return np.array_equal(self.starts[:, column:], self.stops[:, column:])

    def column(self, index: int) -> str | None:
        """A column's trimmed cells with line feeds between them, or None if one is blank."""
        starts, stops = self.starts[:, index], self.stops[:, index]
        lengths = stops - starts + 1  # each with the byte that follows it
        if lengths.min() == 1:
            return None
        ends = lengths.cumsum()
        picked = self.data.take(np.arange(ends[-1]) + (stops + 1 - ends).repeat(lengths))
        picked[ends - 1] = _NEWLINE
        text: str = picked[:-1].tobytes().decode("utf-8", "surrogatepass")
        if self.wide_spaces or _IS_SPACE.take(picked.take([ends - lengths, ends - 2])).any():
            cells = [*map(str.strip, text.split("\n"))]
            return "\n".join(cells) if all(cells) else None
        return text


def split_grid(block: str, delimiter: str) -> Grid | None:
    """The cells that `split_rows` would find, if each line has the same number of simple ones."""
    wide_spaces = not block.isascii() and _WIDE_SPACE.search(block) is not None
    data = np.frombuffer(block.encode("utf-8", "surrogatepass"), np.uint8)
    newlines = np.flatnonzero(data == _NEWLINE)
    rows, quoted = len(newlines), '"' in block
    if not delimiter.isascii() or (delimiter == WHITESPACE and wide_spaces):
        return None
    if delimiter == WHITESPACE:
        between = _IS_SPACE.take(data)
    else:
        between = (data == ord(delimiter)) | (data == _NEWLINE)
    if quoted:
        inside = np.logical_xor.accumulate(data == _QUOTE)
        if inside[newlines].any():
            return None
        between &= ~inside
    stops: Integers = np.flatnonzero(between)
    starts: Integers = np.append(0, stops[:-1] + 1)
    if delimiter == WHITESPACE:
        starts, stops = starts[starts < stops], stops[starts < stops]
    if not len(stops) or len(stops) % rows:
        return None
    starts, stops = starts.reshape(rows, -1), stops.reshape(rows, -1)
    if (stops[:, -1] > newlines).any() or (starts[1:, 0] <= newlines[:-1]).any():
        return None
    if quoted:  # every quote must be one of a pair round a whole cell
        wrapped = (data[starts] == _QUOTE) & (data[stops - 1] == _QUOTE)
        if 2 * np.count_nonzero(wrapped) != block.count('"'):
            return None
        starts, stops = starts + wrapped, stops - wrapped
    return Grid(data, starts, stops, wide_spaces)
