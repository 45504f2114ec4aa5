"""Find the two columns that hold the ends of each link."""

import re
from collections.abc import Callable, Sequence
from itertools import combinations

from .cells import EXAMPLES, is_integer, is_missing, is_number
from .choices import Choices, quote
from .fields import MOST_LISTED, Fields, key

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
# These count only where no pair has a word from above.
_RARER_NODE_WORD = re.compile(
    r"(?:point|pt|mark|benchmark|bm|stn|ligand|lig|molecule|mol|compound|sensor|agent|router"
    r"|switch|host|airport|port|place|location|zone|manhole)(?:id|name|no|number|code)?"
)


def rank_ends(names: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs of columns named like a link's ends, such as ``Bus1`` and ``Bus2``, best first."""
    places: dict[str, int] = {}
    for i, name in enumerate(names):
        places.setdefault(key(name), i)
    usual, leading, rarer = [], [], []
    for first, second in _END_MARKERS:
        for name, i in places.items():
            before, after = name.removeprefix(first), name.removesuffix(first)
            for stem, partner in ((before, second + before), (after, after + second)):
                if stem == name or partner.isdecimal() or partner not in places:
                    continue
                if _NODE_WORD.fullmatch(stem):
                    usual.append((i, places[partner]))
                elif (i, places[partner]) == (0, 1):  # R1 and R2 are ends only as leading columns
                    leading.append((0, 1))
                elif _RARER_NODE_WORD.fullmatch(stem):
                    rarer.append((i, places[partner]))
    return usual + leading or rarer


def has_plain_ends(names: Sequence[str]) -> bool:
    """Whether a row holds a pair such as source and target, which nodes are hardly called."""
    keys = set(map(key, names))
    return any(keys.issuperset(pair) for pair in _PLAIN_ENDS)


def named_ends(
    fields: Fields, choices: Choices, sample: Callable[[], Sequence[Sequence[str]]]
) -> tuple[int, int]:
    """The columns that their names mark as ends. `sample` gives each column's first cells."""
    pairs = rank_ends(fields.names)
    if not pairs:
        columns = sample()[:MOST_LISTED]
        shown = ", ".join(fields.shown(i, cells[:EXAMPLES]) for i, cells in enumerate(columns))
        raise ValueError(
            f"no two columns have usual names for the ends of a link; the columns are {shown}; "
            f"choose the ends with {end_flags(fields, choices, _likeliest_ends(columns))}"
        )
    leftmost = min(pairs, key=min)
    if leftmost != pairs[0]:  # as in Bus1, Bus2, From, To, where the last two are dates
        first, second = (quote([fields.names[i] for i in pair]) for pair in (leftmost, pairs[0]))
        raise ValueError(
            f"the ends of a link may be {first} or {second}; choose them with "
            f"{end_flags(fields, choices, None)}"
        )
    return leftmost


def end_flags(fields: Fields, choices: Choices, columns: Sequence[int] | None) -> str:
    """The two options that choose the ends, filled in if there are `columns` to offer."""
    source, target = map(fields.handle, columns) if columns else (..., ...)
    return f"{choices.flag('source', source)} and {choices.flag('target', target)}"


def _likeliest_ends(columns: Sequence[Sequence[str]]) -> tuple[int, int] | None:
    """The only two columns that could be ends and share values, if no others do."""

    def names_nodes(cells: Sequence[str]) -> bool:
        return not any(is_missing(c) or (is_number(c) and not is_integer(c)) for c in cells)

    able = [i for i, cells in enumerate(columns) if names_nodes(cells)]
    pairs = [
        (i, j)
        for i, j in combinations(able, 2)
        if set(columns[i]) & set(columns[j]) and all(map(str.__ne__, columns[i], columns[j]))
    ]
    return pairs[0] if len(pairs) == 1 else None
