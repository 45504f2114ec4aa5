"""Graph files whose nodes and links carry named attributes, once they are parsed."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._cells import Cells, Floats, is_number, numbers
from ._links import Kind, Links
from ._names import Fields
from ._nodes import typed_labels
from ._options import Options, flag, quote

Attributes = Mapping[str, Any]


@dataclass(frozen=True)
class AttributedGraph:
    """Nodes by id, and links between those ids.

    `names` is the node attribute that, by the format's custom, labels the nodes if it can.
    `typed` says that the format tells the id ``"1"`` from the id ``1``.
    """

    nodes: Mapping[Hashable, Attributes]
    edges: Sequence[tuple[Hashable, Hashable, Attributes]]
    kind: Kind
    names: str | None = None
    typed: bool = False

    def links(self, options: Options) -> Links:
        """The links, with the labels and weights that the options choose."""
        index = {node: i for i, node in enumerate(self.nodes)}
        ends = np.array([index.get(end, -1) for edge in self.edges for end in edge[:2]], np.int64)
        for i in np.flatnonzero(ends < 0)[:1]:
            unknown = quote(self.edges[i // 2][i % 2])
            raise ValueError(f"{self._where(i // 2)}: {unknown} is not among the nodes")
        names = list(dict.fromkeys(str(name) for *_, data in self.edges for name in data))
        weights = None
        if weight := Fields(names, "link attribute").weight(options, lambda: self._numeric(names)):
            weights = weight[0], self._values(names[weight[1]], options)
        return Links(self._labels(options), ends.reshape(-1, 2), weights, self._where, self.kind)

    def _where(self, link: int) -> str:
        tail, head, _ = self.edges[link]
        return f"link ({quote(tail)}, {quote(head)})"

    def _numeric(self, names: list[str]) -> list[int]:
        found = {
            name
            for *_, data in self.edges
            for name, value in data.items()
            if type(value) in (int, float) or (isinstance(value, str) and is_number(value))
        }
        return [i for i, name in enumerate(names) if name in found]

    def _values(self, name: str, options: Options) -> Floats:
        texts = []
        for i, (*_, data) in enumerate(self.edges):
            if data.get(name) is None:
                raise ValueError(
                    f"{self._where(i)} has no {quote(name)}; give it one, or pass "
                    f"{flag('unweighted', True)}"
                )
            texts.append(str(data[name]).strip().replace("\n", " "))
        return numbers(Cells(["\n".join(texts)], quote(name), self._where), options.decimal)

    def _labels(self, options: Options) -> list[Hashable]:
        names = list(dict.fromkeys(str(name) for data in self.nodes.values() for name in data))
        if options.label is None or (options.label == "id" and "id" not in names):
            if options.label is None and self.names:
                labels = self._typed([data.get(self.names) for data in self.nodes.values()])
                if not _first_unfit(labels):
                    return labels
            ids = self._typed(list(self.nodes))
            return list(self.nodes) if _first_unfit(ids) else ids
        name = names[Fields(names, "node attribute").find(options.label, "label")]
        labels = self._typed([data.get(name) for data in self.nodes.values()])
        if unfit := _first_unfit(labels):
            raise ValueError(
                f"node {quote(list(self.nodes)[unfit[0]])}: its {quote(name)} {unfit[1]}; choose "
                f"another attribute with {flag('label')}, or the ids with {flag('label', 'id')}"
            )
        return labels

    def _typed(self, values: list[Any]) -> list[Hashable]:
        if self.typed or not all(isinstance(value, str) for value in values):
            return values
        return typed_labels(values)


def _first_unfit(labels: list[Any]) -> tuple[int, str] | None:
    """The first value that cannot be a label, and why."""
    seen = set()
    for i, label in enumerate(labels):
        if label in (None, "") or isinstance(label, list | dict):
            return i, "is missing, or not a single value"
        if label in seen:
            return i, f"is {quote(label)}, as an earlier node's is"
        seen.add(label)
    return None
