"""Graphs whose nodes and links carry named attributes, from a file or from another library."""

from collections.abc import Container, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .._labels import Labels, is_missing_label
from .account import Account
from .cells import Column, Notation, Where
from .choices import Choices, flag, quote
from .fields import Fields
from .links import Kind, Links
from .lookalikes import warn_of_type_twins
from .places import coordinates, display_names, points
from .row_differences import first_difference
from .values import Records, column_of
from .weight_choice import choose_weight, note_weight
from .weights import Weights

Attributes = Mapping[Any, Any]

_DRAWING = ("graphics", "LabelGraphics", "edgeAnchor", "viz")  # their numbers are widths and bends


@dataclass(frozen=True)
class AttributedGraph:
    """Nodes by id, and links between those ids. `undirected` marks any edges among arcs."""

    nodes: Mapping[Hashable, Attributes]
    edges: Sequence[tuple[Hashable, Hashable, Attributes]]
    kind: Kind
    undirected: Sequence[bool] | None = None

    def links(
        self, labels: Labels, choices: Choices, notation: Notation, account: Account
    ) -> Links:
        """The links, with the weights that `choices` name, between nodes of these `labels`."""
        ends = self._ends()
        between = np.flatnonzero(ends[:, 0] != ends[:, 1])  # loops need no weight
        account.tally(len(ends) - len(between), "self loop", "dropped")
        attributes = _LinkAttributes(
            Records([self.edges[i][2] for i in between.tolist()]),
            lambda link: self._where(between[link]),
            notation,
        )
        weight = (
            choose_weight(attributes.fields, choices, attributes.spare) if len(between) else None
        )
        weights = attributes.weights(*weight, account) if weight else None
        if not weight:
            account.facts.append("unweighted")

        nodes = Records(list(self.nodes.values()))
        fields = Fields([], "node attribute").with_paths(nodes.paths)

        def values(index: int) -> list[Any]:
            return nodes.column(nodes.paths[index])

        positions = points(fields, values)
        if positions is None:
            positions = coordinates(fields, lambda i: column_of(values(i), "", str, notation))
        links = Links(
            labels,
            ends[between],
            weights,
            attributes.where,
            self.kind,
            None if self.undirected is None else np.array(self.undirected, bool)[between],
            partial(attributes.difference, weight[1] if weight else None),
            positions,
            display_names(fields, values, labels.all),
            where_names_ends=True,
        )
        warn_of_type_twins(links, account)
        return links

    def node_attribute(self, choices: Choices) -> tuple[str, list[Any]]:
        """The name of the node attribute that `label` chooses, and its values."""
        records = Records(list(self.nodes.values()))
        fields = Fields([], "node attribute").with_paths(records.paths)
        index = fields.find(choices, "label")
        return fields.names[index], records.column(records.paths[index])

    def require_labels(self, name: str, labels: list[Any], otherwise: str) -> None:
        """Refuse an attribute that cannot label the nodes."""
        if unfit := first_unfit(labels):
            raise ValueError(
                f"node {quote(list(self.nodes)[unfit[0]])}: its {quote(name)} {unfit[1]}; choose "
                f"another attribute with {flag('label')}, or {otherwise}"
            )

    def without_groups(self, groups: Container[Hashable], account: Account) -> "AttributedGraph":
        """The graph less the boxes that a drawing puts round nodes, unless a link ends at one."""
        linked = {end for edge in self.edges for end in edge[:2]}
        nodes = {n: data for n, data in self.nodes.items() if n not in groups or n in linked}
        account.tally(len(self.nodes) - len(nodes), "group", "left out")
        return replace(self, nodes=nodes)

    def _ends(self) -> Any:
        index = {node: i for i, node in enumerate(self.nodes)}
        ends = np.array([index.get(end, -1) for edge in self.edges for end in edge[:2]], np.int64)
        for i in np.flatnonzero(ends < 0)[:1]:
            unknown = self.edges[i // 2][i % 2]
            alike = (n for n in self.nodes if str(n).casefold() == str(unknown).strip().casefold())
            hint = next((f"did you mean {quote(node)}?" for node in alike), "declare it first")
            raise ValueError(
                f"{self._where(i // 2)}: {quote(unknown)} is not among the nodes; {hint}"
            )
        return ends.reshape(-1, 2)

    def _where(self, link: int) -> str:
        tail, head, _ = self.edges[link]
        return f"link ({quote(tail)}, {quote(head)})"


def first_unfit(labels: list[Any]) -> tuple[int, str] | None:
    """The first value that cannot be a label, and why."""
    seen = set()
    for i, label in enumerate(labels):
        try:
            if label in seen:
                return i, f"is {quote(label)}, as an earlier node's is"
            seen.add(label)
        except TypeError:
            return i, "is not a single value"
        if is_missing_label(label) or label == "":
            return i, "is missing"
    return None


class _LinkAttributes:
    """The attributes of the links, as columns."""

    def __init__(self, records: Records, where: Where, notation: Notation) -> None:
        self._records, self.where, self._notation = records, where, notation
        self.fields = Fields([], "link attribute").with_paths(records.paths)

    def spare(self) -> Iterator[tuple[int, Column]]:
        """The attributes that may be weights. Only those with numbers are worth filling out."""
        for index, path in enumerate(self._records.paths):
            if len(path) == 1 or path[0] not in _DRAWING:
                column = self._column(index, self._records.present(path))
                if column.may_be_weights():
                    column = self._column(index, self._records.column(path))
                yield index, column

    def weights(self, meaning: str, index: int, account: Account) -> Weights:
        values = self._records.column(self._records.paths[index])
        for link in (link for link, value in enumerate(values) if value is None):
            raise ValueError(
                f"{self.where(link)} has no {quote(self.fields.names[index])}; give it one, or "
                f"pass {flag('unweighted', True)}"
            )
        column = self._column(index, values)
        note_weight(account, self.fields, meaning, index, column)
        return Weights(meaning, column.numbers())

    def difference(self, weight: int | None, earlier: Any, later: Any) -> tuple[int, str] | None:
        others = (
            (index, self._column(index, self._records.column(path)))
            for index, path in enumerate(self._records.paths)
            if index != weight
        )
        return first_difference(self.fields, others, earlier, later)

    def _column(self, index: int, values: list[Any]) -> Column:
        return column_of(values, quote(self.fields.names[index]), self.where, self._notation)
