"""From a path to plain text: size limits, gzip, encodings and line ends."""

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from dataclasses import dataclass
from typing import IO

from ._options import flag

MAX_BYTES = 4 << 30
MAX_EXPANSION = 200  # real tables and graph files compress by 3 to 50, bombs by 1000
FREE_EXPANSION = 32 << 20

_CHUNK = 1 << 20
_UNPACK = "unpack it first (only gzip is read directly)"
_EXPORT = "save the table as CSV"
_BINARY_KINDS = (
    (rb"PK\x03\x04", f"a workbook or a zip archive; {_EXPORT}, or unpack the archive"),
    (rb"\xd0\xcf\x11\xe0", f"an Office document; {_EXPORT}"),
    (rb"PAR1\x15", f"a Parquet file; {_EXPORT}"),
    (rb"%PDF-", f"a PDF document; {_EXPORT}"),
    (rb"\x93NUMPY|MATLAB \d\.\d MAT|\x89HDF", "an array file; load it and use Network.from_edges"),
    (rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd", f"compressed with bzip2, xz or zstd; {_UNPACK}"),
    (rb"(?s).{257}ustar[\0 ][0 ][0\0]", f"a tar archive; {_UNPACK}"),
)
_MARKED_ENCODINGS = (  # UTF-32 first, as its marks begin like UTF-16's
    (rb"\xff\xfe\0\0|\0\0\xfe\xff", "utf-32"),
    (rb"\xff\xfe|\xfe\xff", "utf-16"),
    (rb"\xef\xbb\xbf", "utf-8"),
    (rb"(?:[^\0]\0){4}", "utf-16-le"),
    (rb"(?:\0[^\0]){4}", "utf-16-be"),
)
_XML_ENCODING = re.compile(rb"""<\?xml[^>]{0,80}encoding=["'](?!utf-?(?:16|32))([\w.-]+)""", re.I)


@dataclass(frozen=True)
class Source:
    """A file's text, every line ended by a line feed.

    Bytes that could not be decoded stand in the text as lone surrogates, and `undecoded` is the
    message to give should they turn out to matter.
    """

    text: str
    undecoded: str | None


def load(path: str, encoding: str | None) -> Source:
    """Read, unpack and decode a file, or standard input for ``"-"``."""
    text, undecoded = _decode(_bytes(path), encoding)
    text = _unify_line_ends(text).replace("\ufeff", "").removesuffix("\x1a")
    if "\0" in text:
        row = row_at(text, text.index("\0"))
        raise ValueError(
            f"row {row} holds a NUL character, so this is not plain text; remove it, or name the "
            f"encoding with {flag('encoding')}"
        )
    if text.startswith("```"):  # pasted with its Markdown fence
        text = re.sub(r"(?m)^```.*", "", text)
    if not text or text.isspace():
        raise ValueError("the file is empty")
    return Source(text if text.endswith("\n") else text + "\n", undecoded)


def row_at(text: str, offset: int) -> int:
    """The number, from 1, of the line that holds `offset`."""
    return text.count("\n", 0, offset) + 1


def _unify_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _bytes(path: str) -> bytearray:
    if path == "-":
        if not hasattr(sys.stdin, "buffer"):
            raise ValueError("it is closed, or is not a real stream; pass a file's path instead")
        data = _drain(sys.stdin.buffer)
    else:
        with open(path, "rb") as file:
            _check_size(os.fstat(file.fileno()).st_size)
            data = _drain(file)
    if not data.startswith(b"\x1f\x8b"):
        return data
    packed = io.BytesIO(data)
    try:
        with gzip.GzipFile(fileobj=packed) as stream:
            return _drain(stream, packed)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"the gzip data is damaged or cut short ({error})") from None


def _drain(stream: IO[bytes] | gzip.GzipFile, packed: IO[bytes] | None = None) -> bytearray:
    """Read a stream, giving up as soon as it passes a limit. `packed` is what it unpacks."""
    data = bytearray(stream.read(_CHUNK))
    for signature, kind in _BINARY_KINDS:
        if re.match(signature, data):
            raise ValueError(f"this is {kind}")
    if packed and data.startswith(b"\x1f\x8b"):
        raise ValueError("this is gzipped twice; unpack it once first")
    while chunk := stream.read(_CHUNK):
        data += chunk
        _check_size(len(data))
        if packed and len(data) > max(FREE_EXPANSION, MAX_EXPANSION * packed.tell()):
            raise ValueError(
                f"the file unpacks to more than {FREE_EXPANSION >> 20} MiB and over the limit of "
                f"{MAX_EXPANSION} times its size; if it is genuine, unpack it first"
            )
    return data


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError(f"the file is larger than the limit of {MAX_BYTES >> 30} GiB")


def _decode(data: bytearray, encoding: str | None) -> tuple[str, str | None]:
    marked = next((name for mark, name in _MARKED_ENCODINGS if re.match(mark, data)), None)
    declared = _XML_ENCODING.match(data)
    name = encoding or marked or (declared[1].decode() if declared else "utf-8")
    try:
        return data.decode(name), None
    except LookupError:
        raise ValueError(
            f"{name!r} is not a known text encoding; pass one such as {flag('encoding', 'cp1252')}"
        ) from None
    except UnicodeDecodeError as error:
        before = _unify_line_ends(data[: error.start].decode(name, "replace"))
        message = (
            f"row {row_at(before, len(before))}: byte 0x{data[error.start]:02x} is not valid "
            f"{name}; name the file's encoding, such as {flag('encoding', 'cp1252')} for Western "
            "European Windows, or cp1250, cp1251, cp932, gbk or cp949"
        )
    if encoding or codecs.lookup(name).name != "utf-8":
        raise ValueError(message)
    return data.decode(name, "surrogateescape"), message
