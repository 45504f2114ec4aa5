"""Excel and OpenDocument workbooks: their size limits, and the choice of a sheet."""

import io
import re
import zipfile
from xml.parsers import expat

from ... import _core
from ..._intake.cells import is_number
from ..._intake.choices import counted, quote
from ..._intake.fields import MOST_LISTED, key
from .._options import flag
from .unpack import check_unpacked, unpacked_limit

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL_BYTES = 8  # about what a cell takes as text, so that a sheet has the limit of its CSV


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def read_sheet(data: bytes, stored: int, wanted: str | int | None, decimal: str) -> tuple[str, str]:
    """The name and text of the sheet that is wanted, or of the only visible one with a table."""
    if data.startswith(_ZIP):
        _check_archive(data, stored)
    book, limit = _core.Workbook(data), unpacked_limit(stored)
    sheets = book.sheets()
    if wanted is not None:
        name = _find([name for name, _ in sheets], wanted)
        if not (text := book.text(name, decimal, limit)):
            raise ValueError(f"sheet {quote(name)} is empty")
        return name, text
    visible = [name for name, is_visible in sheets if is_visible]
    filled = []
    for name in visible:
        try:
            if text := book.text(name, decimal, limit):
                filled.append((name, text))
        except ValueError as error:
            others = f"; or choose another with {flag('sheet')}" * (len(visible) > 1)
            raise ValueError(f"sheet {quote(name)}: {error}{others}") from None
        if len(filled) == MOST_LISTED:
            break
    if not filled:
        raise ValueError("the workbook is empty")
    filled = [sheet for sheet in filled if not _is_prose(sheet[1])] or filled
    if len(filled) > 1:
        offers = ", or ".join(f"{flag('sheet', name)}, {_outline(text)}" for name, text in filled)
        raise ValueError(f"several sheets hold data; pass {offers}")
    return filled[0]


def _find(names: list[str], wanted: str | int) -> str:
    if isinstance(wanted, str):
        if wanted in names:
            return wanted
        if len(alike := [name for name in names if key(name) == key(wanted)]) == 1:
            return alike[0]
    if re.fullmatch(r"\d{1,9}", str(wanted)) and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    listed = ", ".join(map(quote, names[:MOST_LISTED]))
    raise ValueError(f"{flag('sheet', wanted)} names no sheet; counted from 1, they are {listed}")


def _is_prose(text: str) -> bool:
    """Whether a sheet is a single column without numbers, as a page of notes is."""
    return "\t" not in text and not any(map(is_number, text.split("\n")))


def _outline(text: str) -> str:
    rows = text.strip()
    first = [cell for cell in rows.partition("\n")[0].split("\t") if cell]
    return f"which has {counted(rows.count(chr(10)) + 1, 'row')} from {quote(first)}"


def _check_archive(data: bytes, stored: int) -> None:
    """Refuse an archive that is no workbook, or that unpacks to more than a gzip file may."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            if not {"content.xml", "[Content_Types].xml"}.intersection(names):
                raise ValueError("this is a zip archive, not a workbook; unpack it first")
            check_unpacked(sum(member.file_size for member in archive.infolist()), stored)
            if archive.testzip():  # which also shows that the stated sizes are true
                raise zipfile.BadZipFile("a checksum is wrong")
            if "content.xml" in names:
                check_unpacked(_RepeatCounter().count(archive.read("content.xml")), stored)
    except (ValueError, MemoryError):
        raise
    except Exception as error:  # zipfile and its codecs have many ways of failing
        reason = quote(str(error))
        raise ValueError(f"this workbook or zip archive is damaged or locked ({reason})") from None


class _RepeatCounter:
    """The bytes that OpenDocument sheets come to, once repeated rows and cells are written out.

    The reader holds each sheet as a full rectangle, so a few bytes of XML could fill the memory.
    """

    def __init__(self) -> None:
        self._total = 0
        self._rows = self._columns = 0  # passed so far, in this sheet and this row
        self._row_repeats = self._copies = 1
        self._height = self._width = 0  # as far as the last filled cell

    def count(self, xml: bytes) -> int:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.CharacterDataHandler = self._enter, self._text
        parser.EndElementHandler = self._leave
        parser.EntityDeclHandler = self._refuse_entity
        parser.Parse(xml, True)
        return self._total + self._area()

    def _area(self) -> int:
        return _CELL_BYTES * self._height * self._width

    def _enter(self, tag: str, attributes: dict[str, str]) -> None:
        def number(name: str) -> int:
            return max(1, int(attributes.get(name, 1)))

        if tag == "table:table":
            self._total += self._area()
            self._rows = self._height = self._width = 0
        elif tag == "table:table-row":
            self._row_repeats, self._columns = number("table:number-rows-repeated"), 0
            self._rows += self._row_repeats
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            repeats = number("table:number-columns-repeated")
            self._columns, self._copies = self._columns + repeats, repeats * self._row_repeats
            values = [v for name, v in attributes.items() if "value" in name or "formula" in name]
            if values:
                self._height, self._width = self._rows, max(self._width, self._columns)
                self._text("".join(values))
        elif tag == "text:s":
            self._total += self._copies * number("text:c")

    def _leave(self, tag: str) -> None:
        if tag.endswith("table-cell"):
            self._copies = 1

    def _text(self, text: str) -> None:
        self._total += self._copies * len(text)

    def _refuse_entity(self, *_: object) -> None:
        raise ValueError("XML entity declarations are not allowed")
