"""Turn labels that are written as text into node indices."""

import re
import unicodedata
from collections.abc import Hashable, Sequence

import numpy as np

from .. import _core
from .._labels import Labels, PackedTexts
from .cells import Cells, is_error_value, is_integer
from .links import Ends


def number_nodes(columns: Sequence[Cells], whole_floats: bool = False) -> tuple[Labels, Ends]:
    """The distinct labels, and each cell's index among them, with one column per input column.

    Plain integers become ints, in ascending order, as with `whole_floats` does a column of them
    saved as 7.0. Anything else stays text, in order of first appearance.
    """
    distinct, flat = _core.number_labels([column.stored for column in columns], whole_floats)
    nodes: Ends = flat.reshape(-1, len(columns))
    if not isinstance(distinct, str):
        return Labels.ascending(distinct), nodes
    if (unfit := _first_placeholder(distinct)) is not None:
        row, column = np.argwhere(nodes == distinct.split("\n").index(unfit))[0]
        raise columns[column].fault(int(row), unfit, "; it must name a node")
    if not unicodedata.is_normalized("NFC", distinct):
        composed = _core.TextColumn(unicodedata.normalize("NFC", distinct))
        distinct, merged = _core.number_labels([composed], False)
        nodes = merged[nodes]
        assert isinstance(distinct, str)  # composing accents makes no digits
    texts = PackedTexts(distinct)
    if not re.search(r"[^-0-9\n]", distinct) and all(map(is_integer, texts)):  # beyond 64 bits
        integers, ranks = np.unique(np.array([*map(int, texts)], object), return_inverse=True)
        return Labels(len(integers), integers), ranks[nodes]
    items = [text.replace("\r", "\n") for text in texts] if "\r" in distinct else texts
    return Labels(len(texts), items), nodes


def _first_placeholder(labels: str) -> str | None:
    """Among lines of labels, a blank or a spreadsheet's error value."""
    if labels.startswith("\n") or _core.occurrences(labels, "\n\n"):
        return ""
    if "#" not in labels and ":" not in labels:  # which spares most files the search
        return None
    return next(filter(is_error_value, re.findall(r"(?m)^(?:#.+|[A-Za-z]+:\d+$)", labels)), None)


def typed_labels(texts: Sequence[str]) -> list[Hashable]:
    """Ints if every text is a plain integer, and otherwise the texts."""
    if all(map(is_integer, texts)):
        return [int(text) for text in texts]
    return [unicodedata.normalize("NFC", text) for text in texts]
