"""Columns of text, and the numbers in them."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._options import flag, quote

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Where = Callable[[int], str]

_NUMBER = re.compile(r"[-+−]?(?:\d+(?:[.,]\d+)*\.?|[.,]\d+)(?:[eE][-+]?\d+)?")
_MISSING = re.compile(r"(?i)|[-–—?.]+|#?n/?a|nan|null|none|[-+]?inf(?:inity)?|#[A-Z/0]+[!?]")
_QUANTITY = re.compile(
    r"(?i)[$€£~<>]? ?[-+]?[.,]?\d(?:[.,'’\s]?\d)*(?:[de/][-+]?\d+)? ?(?:[^\W\d_]|[/%]){0,12}"
    r"|[-+]?inf"
)
_SPACED_THOUSANDS = re.compile(r"(?m)^[-+]?\d{1,3}(?:[ \xa0\u2009\u202f'’]\d{3})+(?!\d)")
_PLAIN = str.maketrans("−０１２３４５６７８９．－", "-0123456789.-")
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,599}")  # Python may refuse to convert longer ones
_GROUPED = r"[-+]?[1-9]\d{{0,2}}(?:[{}]\d{{3}})+"


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with either decimal mark."""
    return _NUMBER.fullmatch(cell) is not None


def is_quantity(cell: str) -> bool:
    """Whether a cell is a number in any spelling, perhaps with its unit."""
    return is_number(cell) or _QUANTITY.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    """Whether a cell is blank, or what programs write in place of a number."""
    return _MISSING.fullmatch(cell) is not None


def is_integer(cell: str) -> bool:
    """Whether a cell is an integer as Python prints it, so that converting it loses nothing."""
    return _INTEGER.fullmatch(cell) is not None


@dataclass(frozen=True)
class Cells:
    """One column, held as blocks of text with a line feed between cells.

    This takes a tenth of the memory of a string per cell, and lets one search cover a block.
    A line break inside a cell is held as a carriage return.
    """

    blocks: list[str]
    name: str
    where: Where

    def search(self, pattern: str) -> tuple[int, str] | None:
        """The index and text of the first cell in which `pattern` matches."""
        compiled = re.compile(pattern, re.MULTILINE)
        for i, block in enumerate(self.blocks):
            if found := compiled.search(block):
                within = block.count("\n", 0, found.start())
                before = sum(earlier.count("\n") + 1 for earlier in self.blocks[:i])
                return before + within, block.split("\n")[within]
        return None

    def holds(self, text: str) -> bool:
        """Whether any cell contains `text`."""
        return any(text in block for block in self.blocks)

    def fault(self, index: int, cell: str, problem: str) -> ValueError:
        """An error about one cell."""
        shown = quote(cell) if cell else "empty"
        return ValueError(f"{self.where(index)}: {self.name} is {shown}{problem}")


def numbers(cells: Cells, decimal: str | None = None, delimiter: str = "") -> Floats:
    """A column's values. The decimal mark is detected unless it is given."""
    decimal = decimal or _decimal_mark(cells, delimiter)
    group = "," if decimal == "." else "."
    stray = rf"^(?!{_GROUPED.format(group)}(?:[{decimal}]\d*)?$).*[{group}]"
    if cells.holds(group) and (found := cells.search(stray)):
        raise cells.fault(*found, f", which is not a number with {flag('decimal', decimal)}")
    parts: list[Floats] = []
    for block in cells.blocks:
        text = block.replace(group, "").replace(decimal, ".")
        if (values := _parse(text)) is None and (values := _parse(text := _respell(text))) is None:
            bad = next(i for i, cell in enumerate(text.split("\n")) if _parse(cell) is None)
            index = sum(map(len, parts)) + bad
            raise cells.fault(index, block.split("\n")[bad], "; it must be a number")
        parts.append(values)
    return np.concatenate(parts)


def _respell(text: str) -> str:
    """Numbers without typographic signs, full-width digits or spaces between thousands."""
    return _SPACED_THOUSANDS.sub(lambda n: re.sub(r"[\s'’]", "", n[0]), text.translate(_PLAIN))


def _parse(text: str) -> Floats | None:
    """The correctly rounded value of each line, or None if one is not a number."""
    if not text or "\r" in text:
        return None
    try:
        return np.loadtxt([text.replace("\n", ",")], delimiter=",", comments=None, ndmin=1)
    except ValueError:
        return None


def _decimal_mark(cells: Cells, delimiter: str) -> str:
    """The mark that the column shows. 1,250 and 1.250 show none, and follow the delimiter."""
    usual = "," if delimiter == ";" else "."
    other = "." if usual == "," else ","
    unusual = cells.search(rf"[{other}]\d") if cells.holds(other) else None
    if unusual is None:
        return usual
    if both := cells.search(r",\d{3}\.\d|\.\d{3},\d"):
        return max(".,", key=both[1].rfind)
    if rival := cells.search(rf"[{usual}]\d"):
        problem = f", but {cells.where(rival[0])} has {quote(rival[1])}"
    elif cells.search(rf"^(?!{_GROUPED.format(other)}$).*[{other}]\d"):
        return other
    else:
        problem = f", where {other!r} may be a decimal mark or group thousands"
    raise cells.fault(*unusual, f"{problem}; pass {flag('decimal', '.')} or {flag('decimal', ',')}")
