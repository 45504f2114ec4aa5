"""Labels that differ, but may be one node written in two ways."""

import numbers
import re
import unicodedata
from collections.abc import Iterator

import numpy as np

from .. import _core
from .._labels import Labels, PackedTexts
from .account import Account
from .choices import quote
from .links import Links
from .values import as_cell

_MOST_TRIED = 20  # each look for a link between two labels is a pass over the links


def fold(text: str) -> str:
    """Lines of text without letter case, variant forms of characters or a stray full stop."""
    text = unicodedata.normalize("NFKC", text).casefold()
    return text.replace(".\n", "\n") if "." in text else text


def fold_fully(text: str) -> str:
    """As `fold`, and without extra spaces or the zeros that spreadsheets add and take away."""
    text = fold(text).replace("\u200b", "")
    if _core.occurrences(text, "  "):
        text = re.sub(" +", " ", text)
    if "." in text or text.startswith("0") or _core.occurrences(text, "\n0"):
        text = re.sub(r"(?m)^0*([1-9]\d*|0)(?:\.0+)?$", r"\1", text)
    return text


def label_lines(labels: Labels) -> str:
    """The labels as text, with a line feed after each."""
    if isinstance(labels.items, PackedTexts):
        return labels.items.lines
    return "".join(f"{as_cell(label)}\n" for label in labels.all)


def equal_lines(text: str) -> Iterator[tuple[int, int]]:
    """For each line that has appeared before: the first such line, and itself."""
    groups = _core.number_labels([_core.TextColumn(text)], False)[1]
    if groups.max() + 1 < len(groups):
        firsts = np.unique(groups, return_index=True)[1][groups]
        for line in np.flatnonzero(firsts != np.arange(len(groups))).tolist():
            yield int(firsts[line]), line


def type_twins(labels: Labels) -> list[tuple[int, int]]:
    """Pairs of nodes of which one is a number and the other the same number as text."""
    if not isinstance(labels.items, tuple):
        return []
    kinds = set(map(type, labels.items))
    if len(kinds) == 1 or not any(issubclass(kind, str) for kind in kinds):
        return []
    places: dict[object, int] = {
        label: i for i, label in enumerate(labels.items) if isinstance(label, numbers.Real)
    }
    texts = ((i, label) for i, label in enumerate(labels.items) if isinstance(label, str))
    values = ((i, text.strip()) for i, text in texts if re.fullmatch(r" *-?\d+(\.\d+)? *", text))
    found = ((places.get(int(text) if text.isdecimal() else float(text)), i) for i, text in values)
    return [(number, text) for number, text in found if number is not None]


def warn_of_type_twins(links: Links, account: Account) -> None:
    """Warn of labels such as 1 and "1"."""
    _warn(links, iter(type_twins(links.labels)), account, "give all labels one type")


def warn_of_spellings(links: Links, account: Account, advice: str) -> None:
    """Warn of labels such as Mill and mill, or 7 and 7.0."""
    if not links.labels.is_numbered:
        text = label_lines(links.labels)
        if (folded := fold_fully(text)) != text or not isinstance(links.labels.items, PackedTexts):
            _warn(links, equal_lines(folded), account, advice)


def _warn(links: Links, twins: Iterator[tuple[int, int]], account: Account, advice: str) -> None:
    for _, pair in zip(range(_MOST_TRIED), twins, strict=False):
        if not np.isin(links.ends, pair).all(axis=1).any():  # a link shows that two were meant
            first, second = map(quote, links.labels.at(np.array(pair)))
            account.warnings.append(
                f"the labels {first} and {second} were read as two nodes; if they are one, {advice}"
            )
            return
