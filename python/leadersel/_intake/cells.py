"""Columns of values, and the numbers in them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._arrays import Floats
from .advice import Refusal
from .choices import quote

Where = Callable[[int], str]  # names the row or link at an index, for a message

EXAMPLES = 3  # enough to recognise a column by
RECALCULATE = "recalculate the workbook in a spreadsheet program and save it"

_UNCALCULATED = r"#UNCALCULATED_([A-Z]+\d+)!"  # as rust/table/spelling.rs marks such a formula
_NUMBER = re.compile(r"[-+−]?(?:\d+(?:[.,]\d+)*\.?|[.,]\d+)(?:[eE][-+]?\d+)?")
_MISSING = re.compile(r"(?i)|[-–—?.]+|#?n/?a|nan|null|none|[-+]?inf(?:inity)?")
_DIGITS = r"[-+−]?[.,]?\d(?:[.,'’ \xa0\u2009\u202f]?\d)*\.?(?:[de/][-+]?\d+)?"
_QUANTITY = rf"[$€£~≈<>±]?[^\S\n]?{_DIGITS}[^\S\n]?(?:[^\W\d_]|[/%°]){{0,12}}|[-+]?inf"
_COMPLEX = rf"\(?{_DIGITS} ?[-+] ?(?:{_DIGITS} ?[ij]|[ij] ?{_DIGITS})\)?"
_WEIGHT_LIKE = "|".join(
    [
        _QUANTITY,
        _COMPLEX,
        rf"{_DIGITS} ?(?:±|\+/?-|\(|\[).*",  # with its error or unit
        rf"{_DIGITS} [^\W\d]{{1,8}}[-^/*·\w]{{1,8}}",  # with a unit such as m^2
        rf"[\w.]{{0,20}}[\[(]+'?{_DIGITS}(?:[,;' ].*)?[\])]",  # in a list, or as np.float64(2)
        rf"(?:[^=\n]{{1,80}}=|\{{[^:\n]{{1,80}}:|[^\W\d]\w{{0,40}}:) ?['\"]?{_DIGITS}(?![\w:]).*",
        r"(?:\d+ days?,? )?\d+:\d\d(?::\d\d)?(?:\.\d+)?|P(?:\d+D)?T\d[\d.HMS]*",  # a duration
    ]
)
_GROUPED = r"[-+]?[1-9]\d{{0,2}}(?:[{}]\d{{3}})+"


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with either decimal mark."""
    return _NUMBER.fullmatch(cell) is not None


def is_quantity(cell: str) -> bool:
    """Whether a cell is a number in any spelling, perhaps with its unit."""
    return is_number(cell) or re.fullmatch(_QUANTITY, cell, re.IGNORECASE) is not None


def is_missing(cell: str) -> bool:
    """Whether a cell is blank, or what programs write in place of a number."""
    return _MISSING.fullmatch(cell) is not None or is_error_value(cell)


def is_error_value(cell: str) -> bool:
    """Whether a cell is what a spreadsheet shows in place of a value, such as ``#N/A``."""
    return ("#" in cell or ":" in cell) and cell.isprintable() and _core.is_error_value(cell)


def is_fraction(cell: str) -> bool:
    """Whether a cell is a number that is not whole."""
    text = cell.replace(",", ".").replace("−", "-")
    return is_number(cell) and text.count(".") == 1 and not float(text).is_integer()


def is_integer(cell: str) -> bool:
    """Whether a cell is an integer as Python prints it, and short enough for Python to convert."""
    return re.fullmatch(r"0|-?[1-9][0-9]{0,599}", cell) is not None


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells are integers that rise in steps of one."""
    return is_integer(cells[0]) and all(
        cell == str(n) for n, cell in enumerate(cells, int(cells[0]))
    )


@dataclass(frozen=True)
class Notation:
    """How numbers are written: the decimal mark if it was given, and the one to expect if not."""

    given: str | None = None
    usual: str = "."
    advice: str = "convert the values to numbers"
    booleans: bool = True  # whether they count as 0 and 1, as they do in Python


@dataclass(frozen=True)
class Cells:
    """A column of text. Its cells stay where they were found, and none has a string to itself.

    Where some cells were stored as numbers, `written` marks those that were not. Only these follow
    the `notation`: the others have a decimal point.
    """

    stored: _core.TextColumn
    name: str
    where: Where
    notation: Notation = Notation()
    written: NDArray[np.bool_] | None = None

    @cached_property
    def text(self) -> str:
        """The cells with a line feed after each, so that one search covers the column. A line break
        inside a cell is a carriage return."""
        return self.stored.text()

    @property
    def rows(self) -> int:
        return len(self.stored)

    @property
    def first(self) -> str:
        return self.stored.cell(0) if self.rows else ""

    @property
    def last(self) -> str:
        return self.stored.cell(self.rows - 1) if self.rows else ""

    def split(self) -> list[str]:
        return self.text.split("\n")[:-1]

    def with_text(self, text: str) -> "Cells":
        return replace(self, stored=_core.TextColumn(text))

    def with_first(self, cell: str) -> "Cells":
        return self.with_text(cell + self.text[len(self.first) :])

    def without_first(self) -> "Cells":
        rest = self.with_text(self.text[len(self.first) + 1 :])
        written = None if self.written is None else self.written[1:]
        return replace(rest, where=lambda index: self.where(index + 1), written=written)

    def without_last(self) -> "Cells":
        written = None if self.written is None else self.written[:-1]
        return replace(self.with_text(self.text[: -len(self.last) - 1]), written=written)

    def search(self, pattern: str) -> tuple[int, str] | None:
        """The index and text of the first cell in which `pattern` matches."""
        text = self.text
        if not (found := re.compile(pattern, re.MULTILINE).search(text, 0, len(text) - 1)):
            return None
        start = text.rfind("\n", 0, found.start()) + 1
        return text.count("\n", 0, start), text[start : text.index("\n", start)]

    def fault(self, index: int, cell: str, problem: str) -> ValueError:
        """An error about one cell."""
        shown = quote(cell) if cell else "empty"
        if formula := re.fullmatch(_UNCALCULATED, cell):
            shown = f"a formula that was never calculated, in cell {formula[1]}"
            problem = f"; {RECALCULATE}"
        elif is_error_value(cell):
            problem = ", a spreadsheet's error value; correct the cell, or remove its row"
        return ValueError(f"{self.where(index)}: {self.name} is {shown}{problem}")

    def examples(self) -> list[str]:
        """The first few cells that are not blank."""
        return self.stored.examples(EXAMPLES)

    def may_be_weights(self) -> bool:
        """Whether any cell holds an amount in any form, or may once its formula has a value."""
        if self.search(rf"(?i)^(?:{_WEIGHT_LIKE}|{_UNCALCULATED})$"):
            return True
        first = self.examples()
        return bool(first) and all(map(is_error_value, first))

    def numbers(self) -> Floats:
        """The values. The decimal mark is detected unless it was given."""
        if self.written is None:
            return self._parsed(self.notation.given or self._decimal_mark())
        if not self.written.any():
            return self._parsed(".")
        stored, written = self._only(~self.written), self._only(self.written)
        return np.where(self.written, written.numbers(), stored._parsed("."))

    def _only(self, kept: NDArray[np.bool_]) -> "Cells":
        """The column with 0 in the other cells."""
        cells = zip(self.split(), kept.tolist(), strict=True)
        text = "".join(f"{cell if is_kept else 0}\n" for cell, is_kept in cells)
        return replace(self.with_text(text), written=None)

    def _parsed(self, decimal: str) -> Floats:
        values = self.stored.numbers(decimal)
        if len(values) == self.rows:
            return values
        cell = self.stored.cell(len(values))
        if is_number(cell):
            problem = f", which is not a number if the decimal mark is {decimal!r}"
        elif re.fullmatch(_COMPLEX, cell, re.IGNORECASE):
            problem = ", which is complex; use its real part or its modulus"
        else:
            problem = "; it must be a number"
        raise self.fault(len(values), cell, problem)

    def _decimal_mark(self) -> str:
        """The mark that the column shows. 1,250 and 1.250 show none, and follow the custom."""
        usual = self.notation.usual
        other = "." if usual == "," else ","
        unusual = self.search(rf"[{other}]\d") if self.stored.holds(other) else None
        if unusual is None:
            return usual
        if both := self.search(r",\d{3}\.\d|\.\d{3},\d"):
            return max(".,", key=both[1].rfind)
        if usual in self.text and (rival := self.search(rf"[{usual}]\d")):
            problem = f", but {self.where(rival[0])} has {quote(rival[1])}"
        elif self.search(rf"^(?!{_GROUPED.format(other)}$).*[{other}]\d"):
            return other
        else:
            problem = f", where {other!r} may be a decimal mark or group thousands"
        raise Refusal(str(self.fault(*unusual, problem)), f"To settle it, {self.notation.advice}")


@dataclass(frozen=True)
class Numeric:
    """A column that came as numbers, with the methods of `Cells` that weights need."""

    values: NDArray[np.number]

    def examples(self) -> list[str]:
        return [f"{value:.12g}" for value in self.values[:EXAMPLES].tolist()]

    def may_be_weights(self) -> bool:
        return self.values.dtype.kind != "b" and not np.isnan(self.values).all()

    def numbers(self) -> Floats:
        return self.values.astype(np.float64, copy=False)


Column = Cells | Numeric
