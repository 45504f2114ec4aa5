"""Turn columns of labels into node indices."""

import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import chain, count

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ._cells import Cells, Integers, is_integer

Labels = list[Hashable] | Integers

_LONGEST_SORTED = 48  # bytes; every cell is padded to the longest
_NOT_WHOLE_FLOAT = r"(?a)^(?!(?:0|[1-9]\d{0,14})[.,]0+$|\d\.\d{6,}[eE]\+(?:0\d|1[0-4])$)"
_SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)
_POWERS_OF_TEN = 10 ** np.arange(1, 18, dtype=np.int64)


def number_nodes(columns: Sequence[Cells]) -> tuple[Labels, Integers]:
    """The distinct labels, and each cell's index among them, with one column per input column.

    Plain integers become ints, in ascending order. Anything else stays text, in order of first
    appearance.
    """
    if (values := _small_integers(columns)) is not None:
        return _rank(values)
    texts, nodes = _number_by_sorting(columns) or _number_by_dict(columns)
    nodes = nodes.reshape(-1, len(columns))
    if not all(texts):
        row, column = np.argwhere(nodes == texts.index(""))[0]
        raise columns[column].fault(int(row), "", "; it must name a node")
    if all(map(is_integer, texts)):
        integers, ranks = np.unique(np.array([*map(int, texts)], object), return_inverse=True)
        return integers.tolist(), ranks[nodes]
    if any(column.holds("\r") for column in columns):
        return [text.replace("\r", "\n") for text in texts], nodes
    return list(texts), nodes


def whole_numbers(columns: Sequence[Cells]) -> Sequence[Cells]:
    """Node numbers as integers, if a column of them was saved as floats: 7.0 or 7.000000e+00."""
    floats = [column.search(_NOT_WHOLE_FLOAT) is None for column in columns]
    if not any(floats):
        return columns
    result = []
    for column, is_float in zip(columns, floats, strict=True):
        if is_float:
            parts = [np.fromstring(block.replace(",", "."), sep="\n") for block in column.blocks]
            if any((part % 1).any() for part in parts):
                return columns
            blocks = ["\n".join(map(str, part.astype(np.int64).tolist())) for part in parts]
            column = replace(column, blocks=blocks)
        elif column.search(r"[^0-9\n]"):
            return columns
        result.append(column)
    return result


def typed_labels(texts: Sequence[str]) -> list[Hashable]:
    """Ints if every text is a plain integer, and otherwise the texts."""
    if all(map(is_integer, texts)):
        return [int(text) for text in texts]
    return [unicodedata.normalize("NFC", text) for text in texts]


def label_at(labels: Labels, index: int) -> Hashable:
    """One label, as a Python object."""
    return int(labels[index]) if isinstance(labels, np.ndarray) else labels[index]


def _small_integers(columns: Sequence[Cells]) -> Integers | None:
    """The cells' values, if all are plain integers from 0 to 10¹⁸ − 1."""
    parts = []
    for blocks in zip(*(column.blocks for column in columns), strict=True):
        parsed = []
        for block in blocks:
            if not block.isascii() or not block[:1].isdigit():
                return None
            if block.encode().translate(None, b"0123456789\n"):
                return None
            values = np.fromstring(block, np.int64, sep="\n")
            # A leading zero, a blank cell or an overflow leaves characters unaccounted for.
            digits = np.searchsorted(_POWERS_OF_TEN, values, side="right") + 1
            if digits.sum() + len(values) - 1 != len(block):
                return None
            parsed.append(values)
        parts.append(np.column_stack(parsed))
    return np.concatenate(parts)


def _rank(values: Integers) -> tuple[Integers, Integers]:
    if values.max() > 4 * values.size:
        distinct, ranks = np.unique(values, return_inverse=True)
        return distinct, ranks.reshape(values.shape)
    present = np.zeros(values.max() + 1, bool)
    present[values] = True
    return np.flatnonzero(present), (np.cumsum(present) - 1)[values]


def _number_by_sorting(columns: Sequence[Cells]) -> tuple[list[str], Integers] | None:
    """Number short labels without making a string of each cell. None if any label is long."""
    words = _as_words(columns)
    if words is None:
        return None
    first = _first_equal(words)
    is_first = first == np.arange(len(first))
    text = words.compress(is_first, axis=0).tobytes().translate(None, b"\0")
    labels = text[:-1].decode("utf-8", "surrogatepass").split("\n")
    return labels, (np.cumsum(is_first) - 1)[first]


def _first_equal(words: NDArray[np.uint64]) -> Integers:
    """For each row, the first row that equals it.

    A dict of millions of labels misses the cache several times for each cell. One sort does
    not: its keys are a row's hash in the high bits and its index in the low ones.
    """
    keys = np.zeros(len(words), np.uint64)
    for word in words.T:
        keys ^= word ^ (keys >> np.uint64(32))
        keys *= _SCRAMBLE
    low = np.uint64(2 ** len(words).bit_length() - 1)
    keys &= ~low
    keys |= np.arange(len(words), dtype=np.uint64)
    keys.sort()
    order = (keys & low).view(np.int64)
    groups = np.flatnonzero(np.append(True, (keys[1:] ^ keys[:-1]) > low))
    first = np.empty(len(order), np.int64)
    first[order] = np.repeat(order[groups], np.diff(groups, append=len(order)))
    # The few rows that share a hash with a different row are settled by comparison.
    strays = np.unique(np.flatnonzero(words.take(first, axis=0) != words) // words.shape[1])
    whole = words[strays].view(f"S{8 * words.shape[1]}").ravel()
    _, earliest, group = np.unique(whole, return_index=True, return_inverse=True)
    first[strays] = strays[earliest[group]]
    return first


def _as_words(columns: Sequence[Cells]) -> NDArray[np.uint64] | None:
    """A row for each cell in reading order: its UTF-8 bytes, a line feed, and zeros to fill."""
    parts: list[list[NDArray[np.uint64]]] = [[] for _ in columns]
    for column, rows in zip(columns, parts, strict=True):
        for block in column.blocks:
            text = unicodedata.normalize("NFC", block).encode("utf-8", "surrogatepass")
            data = np.frombuffer(text + b"\n" + bytes(_LONGEST_SORTED), np.uint8)
            ends = np.flatnonzero(data == ord("\n")) + 1
            lengths = np.diff(ends, prepend=0)
            width = (int(lengths.max()) + 7) // 8 * 8
            if width > _LONGEST_SORTED:
                return None
            cells = sliding_window_view(data, width)[ends - lengths]
            cells *= np.tri(width + 1, width, -1, np.uint8).take(lengths, axis=0)
            rows.append(cells.view(np.uint64))
    width = max(part.shape[1] for rows in parts for part in rows)
    words = np.zeros((sum(map(len, parts[0])), len(columns), width), np.uint64)
    for i, rows in enumerate(parts):
        done = 0
        for part in rows:
            words[done : done + len(part), i, : part.shape[1]] = part
            done += len(part)
    return words.reshape(-1, width)


def _number_by_dict(columns: Sequence[Cells]) -> tuple[list[str], Integers]:
    index: defaultdict[str, int] = defaultdict(count().__next__)
    parts = []
    for blocks in zip(*(column.blocks for column in columns), strict=True):
        texts = (unicodedata.normalize("NFC", block).split("\n") for block in blocks)
        cells = chain.from_iterable(zip(*texts, strict=True))
        parts.append(np.fromiter(map(index.__getitem__, cells), np.int64))
    return list(index), np.concatenate(parts)
