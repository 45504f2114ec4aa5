"""Find columns by name: the one asked for, the ends of a link, and the weights."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ._options import Column, Options, flag, quote

MEANINGS = ("variance", "conductance")

# How the two ends of a link are told apart, the least mistakable first.
_PLAIN_ENDS = (("source", "target"), ("from", "to"), ("src", "dst"))
_END_MARKERS = (
    *_PLAIN_ENDS,
    ("source", "destination"),
    ("source", "dest"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("origin", "destination"),
    ("init", "term"),
    ("von", "nach"),
    ("1", "2"),
    ("0", "1"),
    ("start", "end"),
    ("sending", "receiving"),
    ("parent", "child"),
    ("tail", "head"),
    ("u", "v"),
    ("i", "j"),
    ("a", "b"),
    ("f", "t"),
)
_NODE_WORD = re.compile(
    r"(?:node|bus|vertex|station|stop|junction|site|city|end|endpoint)?(?:id|name|no|number)?"
)
_IDENTIFIER = re.compile(r"(?:edge|link|line|branch)?(?:id|key|no|index|name)|")
_MOST_LISTED = 12


def key(name: str) -> str:
    """A name without its letter case, spaces, word separators and any leading ``#``."""
    return re.sub(r"^#|[\s_.:-]+", "", unicodedata.normalize("NFKC", name).casefold())


def rank_ends(names: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs of columns named like a link's ends, such as ``Bus1`` and ``Bus2``, best first."""
    places: dict[str, int] = {}
    for i, name in enumerate(names):
        places.setdefault(key(name), i)
    pairs, leading = [], []
    for first, second in _END_MARKERS:
        for name, i in places.items():
            before, after = name.removeprefix(first), name.removesuffix(first)
            for stem, partner in ((before, second + before), (after, after + second)):
                if stem == name or partner.isdecimal() or partner not in places:
                    continue
                if _NODE_WORD.fullmatch(stem):
                    pairs.append((i, places[partner]))
                elif (i, places[partner]) == (0, 1):  # R1 and R2 are ends only as leading columns
                    leading.append((0, 1))
    return pairs + leading


def has_plain_ends(names: Sequence[str]) -> bool:
    """Whether a row holds a pair such as source and target, which nodes are hardly called."""
    keys = set(map(key, names))
    return any(keys.issuperset(pair) for pair in _PLAIN_ENDS)


@dataclass(frozen=True)
class Fields:
    """The columns of a table, or the attributes in a graph file. An unnamed column is ``""``."""

    names: Sequence[str]
    noun: str = "column"

    def find(self, wanted: Column, option: str) -> int:
        """The index of the field that an option chooses."""
        if isinstance(wanted, str):
            found = [i for i, name in enumerate(self.names) if name == wanted]
            if found := found or self.called(wanted):
                return self._only(found, option)
        if self.noun == "column" and re.fullmatch(r"\d{1,9}", str(wanted)):
            if 1 <= int(wanted) <= len(self.names):
                return int(wanted) - 1
            raise ValueError(f"{flag(option, wanted)}: the columns are 1 to {len(self.names)}")
        raise ValueError(f"{flag(option, wanted)} names no {self.noun}; {self.summary()}")

    def called(self, name: str) -> list[int]:
        """The fields of this name, in any letter case and spacing."""
        wanted = key(name)
        return [i for i, other in enumerate(self.names) if other and key(other) == wanted]

    def weight(
        self, options: Options, numeric: Callable[[], Sequence[int]]
    ) -> tuple[str, int] | None:
        """What the weights mean and the field that holds them, or None if there are none.

        `numeric` lists the fields that might be weights. They are never used unless named.
        """
        if options.unweighted:
            return None
        for meaning in options.given(*MEANINGS, "position"):
            return meaning, self.find(getattr(options, meaning), meaning)
        named = [(meaning, found) for meaning in MEANINGS if (found := self.called(meaning))]
        if len(named) == 1:
            return named[0][0], self._only(named[0][1], named[0][0])
        unclear = [found[0] for _, found in named] or [
            i
            for i in sorted({*numeric(), *self.called("weight")})
            if not (self.names[i] and _IDENTIFIER.fullmatch(key(self.names[i])))
        ]
        if not unclear:
            return None
        first, last = self.handle(unclear[0]), self.handle(unclear[-1 if named else 0])
        place = f"{flag('position', first)} for places along a line, "
        raise ValueError(
            f"{self.noun}{'s' * (len(unclear) > 1)} {self._list(unclear)} may hold weights, and "
            f"nothing says which meaning to use; pass {flag('variance', first)} if larger is "
            f"noisier, as a length or resistance is, {flag('conductance', last)} if larger is "
            f"better, {place if options.label is not None and self.noun == 'column' else ''}"
            f"or {flag('unweighted', True)}"
        )

    def handle(self, index: int) -> Column:
        """What a user would type to choose a field."""
        return self.names[index] or index + 1

    def summary(self) -> str:
        """A clause that says what there is to choose from."""
        if not self.names:
            return "there are none"
        if not any(self.names):
            return f"no header was found, so choose by number, from 1 to {len(self.names)}"
        return f"the {self.noun}s are {self._list(range(len(self.names)))}"

    def _list(self, indices: Sequence[int]) -> str:
        shown = ", ".join(quote(self.handle(i)) for i in indices[:_MOST_LISTED])
        return shown + ", ..." * (len(indices) > _MOST_LISTED)

    def _only(self, found: list[int], option: str) -> int:
        if len(found) > 1:
            raise ValueError(
                f"{self.noun}s {found[0] + 1} and {found[1] + 1} are both called "
                f"{quote(self.names[found[0]])}; choose one by its exact name or its number with "
                f"{flag(option)}"
            )
        return found[0]
