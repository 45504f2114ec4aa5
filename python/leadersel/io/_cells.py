"""Turn columns of text into numbers and labels."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.typing import NDArray

from ._options import flag, quote

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Labels = list[Hashable] | Integers
Where = Callable[[int], str]

_NUMBER = re.compile(r"[-+−]?(?:\d+(?:[.,]\d+)*\.?|[.,]\d+)(?:[eE][-+]?\d+)?")
_MISSING = re.compile(r"(?i)|[-–—?.]+|#?n/?a|nan|null|none|[-+]?inf(?:inity)?|#[A-Z/0]+[!?]")
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,599}")  # Python may refuse to convert longer ones
_SMALL_INTEGERS = re.compile(r"(?:(?:0|-?[1-9][0-9]{0,17})\n)*")
_GROUPED = r"[-+]?[1-9]\d{{0,2}}(?:[{}]\d{{3}})+"


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with either decimal mark."""
    return _NUMBER.fullmatch(cell) is not None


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
    if cells.holds("_") and (found := cells.search("_")):  # float() would read 1_2 as 12
        raise cells.fault(*found, "; it must be a number")
    parts: list[Floats] = []
    for block in cells.blocks:
        texts = block.replace(group, "").replace(decimal, ".").replace("−", "-").split("\n")
        try:
            parts.append(np.fromiter(map(float, texts), np.float64, len(texts)))
        except ValueError:
            bad = next(i for i, text in enumerate(texts) if not _is_float(text))
            index = sum(map(len, parts)) + bad
            raise cells.fault(index, block.split("\n")[bad], "; it must be a number") from None
    return np.concatenate(parts)


def _is_float(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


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


def number_nodes(columns: Sequence[Cells]) -> tuple[Labels, Integers]:
    """The distinct labels, and each cell's index among them, with one column per input column.

    Plain integers become ints, in ascending order. Anything else stays text, in order of first
    appearance.
    """
    if all(_SMALL_INTEGERS.fullmatch(f"{block}\n") for c in columns for block in c.blocks):
        parsed = [[np.fromstring(b, np.int64, sep="\n") for b in c.blocks] for c in columns]
        return _rank(np.column_stack([np.concatenate(parts) for parts in parsed]))

    index: defaultdict[str, int] = defaultdict(count().__next__)
    parts = []
    for blocks in zip(*(column.blocks for column in columns), strict=True):
        texts = [""] * (len(columns) * (blocks[0].count("\n") + 1))
        for i, block in enumerate(blocks):
            texts[i :: len(columns)] = unicodedata.normalize("NFC", block).split("\n")
        parts.append(np.fromiter(map(index.__getitem__, texts), np.int64, len(texts)))
    nodes = np.concatenate(parts).reshape(-1, len(columns))
    if "" in index:
        row, column = np.argwhere(nodes == index[""])[0]
        raise columns[column].fault(int(row), "", "; it must name a node")
    if all(map(is_integer, index)):
        values, ranks = np.unique(np.array([*map(int, index)], object), return_inverse=True)
        return values.tolist(), ranks[nodes]
    if any(column.holds("\r") for column in columns):
        return [text.replace("\r", "\n") for text in index], nodes
    return list(index), nodes


def _rank(values: Integers) -> tuple[Integers, Integers]:
    low = int(values.min())
    span = int(values.max()) - low + 1
    if span > 4 * values.size:
        distinct, ranks = np.unique(values, return_inverse=True)
        return distinct, ranks.reshape(values.shape)
    values = values - low
    present = np.zeros(span, bool)
    present[values] = True
    return np.flatnonzero(present) + low, (np.cumsum(present) - 1)[values]


def typed_labels(texts: Sequence[str]) -> list[Hashable]:
    """Ints if every text is a plain integer, and otherwise the texts."""
    if all(map(is_integer, texts)):
        return [int(text) for text in texts]
    return [unicodedata.normalize("NFC", text) for text in texts]


def label_at(labels: Labels, index: int) -> Hashable:
    """One label, as a Python object."""
    return int(labels[index]) if isinstance(labels, np.ndarray) else labels[index]
