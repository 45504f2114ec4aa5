"""The mapping between users' labels and node indices."""

import numbers
from collections.abc import Hashable, Iterable, Iterator, Set
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arrays import Indices, sized

# Handling all labels at once is about so many times quicker, for each, than one by one.
_FEW = 10


def plain(items: Any) -> list[Any]:
    """The items as Python values rather than NumPy scalars. Dates stay as they are."""
    is_date = getattr(getattr(items, "dtype", None), "kind", "") in ("M", "m")
    return items.tolist() if hasattr(items, "tolist") and not is_date else list(items)


def is_missing_label(label: Any) -> bool:
    try:
        return label is None or bool(label != label)
    except TypeError:  # pandas.NA has no truth value
        return True


def _numbering(labels: Iterable[Any]) -> dict[Any, int]:
    """Distinct labels, numbered by first appearance."""
    try:
        distinct = dict.fromkeys(labels)
    except TypeError as error:
        raise TypeError(f"labels must be hashable, like strings or numbers: {error}") from None
    if not set(map(type, distinct)) <= {str, int}:
        for label in filter(is_missing_label, distinct):
            raise ValueError(f"a label is {label!r}; every node needs a label that is not missing")
    return dict(zip(distinct, range(len(distinct)), strict=True))


def _fits_int64(values: NDArray[Any]) -> bool:
    kind = values.dtype.kind
    return kind == "i" or (kind == "u" and int(values.max(initial=0)) < 2**63)


class PackedTexts:
    """Texts held as one, with a line feed after each: millions cost no string apiece."""

    def __init__(self, lines: str) -> None:
        self.lines = lines
        self.cells = _core.TextColumn(lines)

    def __len__(self) -> int:
        return len(self.cells)

    def __getitem__(self, index: int) -> str:
        return self.cells.cell(index)

    def __iter__(self) -> Iterator[str]:
        return iter(self.lines.split("\n")[:-1])

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (list(self),)  # so that stored pickles do not depend on this class


class Labels:
    """Distinct labels in node order; `items` of None stands for 0, 1, 2, … and costs nothing."""

    def __init__(self, size: int, items: Any = None) -> None:
        self.size = size
        self.items: NDArray[np.integer[Any]] | tuple[Any, ...] | PackedTexts | None = None
        if items is None or isinstance(items, PackedTexts):
            self.items = items
        elif isinstance(items, np.ndarray) and items.dtype.kind in "iu":
            if not np.array_equal(items, np.arange(size)):
                self.items = items.copy()
        else:
            self.items = tuple(plain(items))

    @classmethod
    def ascending(cls, integers: Indices) -> "Labels":
        """From distinct integers in ascending order, in an array that is kept."""
        labels = cls(len(integers))
        if len(integers) and (integers[0], integers[-1]) != (0, len(integers) - 1):
            labels.items = integers
        return labels

    @classmethod
    def checked(cls, size: int, items: Any) -> "Labels":
        """From a user's own list."""
        if items is None:
            return cls(size)
        if isinstance(items, set | frozenset):
            raise TypeError("labels must be in node order, and a set has no order")
        items = plain(sized(items, "labels"))
        if len(items) != size:
            raise ValueError(f"there are {size} nodes but {len(items)} labels; give one for each")
        numbering = _numbering(items)
        if len(numbering) < size:
            repeat = next(label for node, label in enumerate(items) if numbering[label] != node)
            raise ValueError(f"duplicate label {repeat!r}; each node needs its own")
        return cls(size, items)

    @classmethod
    def of_ends(cls, ends: Any) -> tuple["Labels", NDArray[np.integer[Any]]]:
        """The labels in a flat list or array of link ends, and each end's node index.

        Integers are numbered in ascending order, and other labels by first appearance.
        """
        if isinstance(ends, np.ndarray) and _fits_int64(ends):
            distinct, places = _core.rank_integers(np.require(ends, np.int64, ["C", "A"]))
            return cls.ascending(distinct), places
        ends = plain(ends)
        numbering = _numbering(ends)
        if all(isinstance(label, numbers.Integral) for label in numbering):
            numbering = _numbering(sorted(numbering))
        nodes = np.fromiter(map(numbering.__getitem__, ends), np.int64, len(ends))
        return cls(len(numbering), numbering), nodes

    def at(self, nodes: NDArray[Any]) -> tuple[Any, ...]:
        if self.items is None:
            return tuple(nodes.tolist())
        are_few = _FEW * len(nodes) <= self.size
        if isinstance(self.items, np.ndarray):
            labels = tuple(self.items[nodes].tolist())
        else:
            labels = tuple(map((self.items if are_few else self.all).__getitem__, nodes.tolist()))
        if are_few:
            self._handed_out.update(zip(labels, nodes.tolist(), strict=True))
        return labels

    @property
    def is_numbered(self) -> bool:
        """Whether the labels are held as an array of integers, or are just the node indices."""
        return self.items is None or isinstance(self.items, np.ndarray)

    @cached_property
    def all(self) -> tuple[Any, ...]:
        if isinstance(self.items, tuple | PackedTexts):
            return tuple(self.items)
        return self.at(np.arange(self.size))

    @cached_property
    def _handed_out(self) -> dict[Any, int]:
        """These labels tend to come back, and then need no index of all the others."""
        return {}

    @cached_property
    def _nodes(self) -> dict[Any, int]:
        return _numbering(self.all)

    def _find_one(self, label: Any, name: str) -> int:
        if self.items is not None:
            try:
                return (self._handed_out if label in self._handed_out else self._nodes)[label]
            except (KeyError, TypeError):
                pass
        elif isinstance(label, numbers.Real) and 0 <= float(label) < self.size and label % 1 == 0:
            return int(float(label))
        examples = ", ".join(f"{known!r:.40}" for known in self.at(np.arange(min(3, self.size))))
        raise ValueError(f"{name}: unknown node {label!r:.80}; the labels are like {examples}")

    def find(self, labels: Iterable[Hashable], name: str) -> Indices:
        """The node index of each label. `name` is the argument to blame for an unknown one."""
        wanted = sized(labels, name)
        if self.items is None and not isinstance(wanted, Set):
            array = np.asarray(wanted) if isinstance(wanted, range) else wanted
            is_index_array = isinstance(array, np.ndarray) and array.dtype.kind in "iu"
            if is_index_array and array.ndim == 1 and ((array >= 0) & (array < self.size)).all():
                return np.asarray(array, np.int64)
        wanted = plain(wanted)
        return np.fromiter((self._find_one(label, name) for label in wanted), np.int64, len(wanted))
