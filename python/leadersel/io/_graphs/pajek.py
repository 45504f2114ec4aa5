"""Pajek networks.

networkx's reader is not used: it merges nodes that share a label, needs a row for every node,
and misreads comments, lists and any section after the first.
"""

import re
from dataclasses import dataclass, field

import numpy as np

from ..._arrays import Floats
from ..._core import TextColumn, split_words
from ..._intake.account import Account
from ..._intake.cells import Cells, is_quantity
from ..._intake.choices import flag, quote
from ..._intake.fields import Fields
from ..._intake.links import Links
from ..._intake.numbering import typed_labels
from ..._intake.places import display_names, points
from ..._labels import Labels
from .._options import Options
from .numbered import check_node_count, from_one, named_weights

_LINK_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_NODE_DATA_SECTIONS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_ZERO = re.compile(r"(?i)[-+−]?[0.,]+(?:[de][-+]?\d+)?")  # in a matrix, no link


@dataclass
class _Pajek:
    """What has been read so far. A link is its row, ends, weight and whether it is directed."""

    n: int = 0
    names: dict[int, str] = field(default_factory=dict)
    places: dict[int, list[str]] = field(default_factory=dict)
    links: list[tuple[int, int, int, str | None, bool]] = field(default_factory=list)
    matrix_rows: int = 0

    def node(self, cell: str, row: int) -> int:
        if not re.fullmatch("[0-9]{1,18}", cell) or not 1 <= int(cell) <= self.n:
            raise ValueError(f"row {row}: {quote(cell)} is not a node number from 1 to {self.n}")
        return int(cell) - 1

    def add_row(self, section: str, cells: list[str], row: int) -> None:
        directed = not section.startswith("*edges")
        if section == "*matrix":
            if len(cells) != self.n or self.matrix_rows == self.n:
                raise ValueError(f"row {row}: the matrix must be {self.n} by {self.n}")
            entries = ((j, cell) for j, cell in enumerate(cells) if not _ZERO.fullmatch(cell))
            self.links += ((row, self.matrix_rows, j, cell, True) for j, cell in entries)
            self.matrix_rows += 1
            return
        node = self.node(cells[0], row)
        if section == "*vertices":
            self.names[node] = cells[1] if len(cells) > 1 else cells[0]
            self.places[node] = cells[2:4]
        elif section.endswith("list"):
            self.links += ((row, node, self.node(c, row), None, directed) for c in cells[1:])
        elif len(cells) < 2:
            raise ValueError(f"row {row}: a link needs two ends")
        else:  # drawing options, such as "c Blue", may follow the ends or the weight
            weight = cells[2] if len(cells) == 3 or (cells[2:] and is_quantity(cells[2])) else None
            self.links.append((row, node, self.node(cells[1], row), weight, directed))

    def labels(self, options: Options) -> Labels:
        if options.label not in (None, "id", "label"):
            raise ValueError(f"a Pajek file has only {flag('label', 'label')} and 'id'")
        if self.names and options.label != "id":
            labels = typed_labels([self.names.get(i, str(i + 1)) for i in range(self.n)])
            if len(set(labels)) == self.n:
                return Labels(self.n, labels)
        if options.label == "label":
            raise ValueError(f"the labels are missing or repeated; pass {flag('label', 'id')}")
        return from_one(self.n)

    def positions(self) -> Floats | None:
        if len(self.places) < self.n:
            return None
        return points(Fields(["pos"]), lambda _: [self.places[i] for i in range(self.n)])

    def display_names(self, labels: Labels) -> tuple[str, ...] | None:
        if not self.names:
            return None
        return display_names(
            Fields(["label"]), lambda _: [*map(self.names.get, range(self.n))], labels.all
        )


def _parse(text: str) -> _Pajek:
    pajek, section = _Pajek(), None
    for row, line in enumerate(text.split("\n"), 1):
        cells = split_words(line)
        if not cells or cells[0].startswith(("%", "#")):
            continue
        word = cells[0].lower()
        if word in _NODE_DATA_SECTIONS:
            section = word
        elif word == "*network" and not pajek.n:
            section = None
        elif word == "*vertices" and section in _NODE_DATA_SECTIONS:
            continue
        elif (
            word == "*vertices" and not pajek.n and re.match(r"\s*\S+\s+[0-9]{1,18}\s", f"{line} ")
        ):
            section, pajek.n = word, int(cells[1])
            check_node_count(pajek.n, text, row)
        elif word in _LINK_SECTIONS:
            section = word
        elif word.startswith("*") or section is None:
            raise ValueError(
                f"row {row} ({quote(line)}) does not belong in a Pajek file of one network: "
                "*Vertices with their number, then *Edges, *Arcs, their lists or *Matrix"
            )
        elif section not in _NODE_DATA_SECTIONS:
            pajek.add_row(section, cells, row)
    if pajek.matrix_rows not in (0, pajek.n):
        raise ValueError(f"the matrix has {pajek.matrix_rows} rows; it must have {pajek.n}")
    return pajek


def read_pajek(text: str, options: Options, account: Account) -> Links:
    """The links of a Pajek file. One without a weight has weight 1."""
    pajek = _parse(text)
    links, labels = pajek.links, pajek.labels(options)
    undirected = np.array([not link[4] for link in links], bool)
    weights = Cells(
        TextColumn("".join(f"{link[3] or 1}\n" for link in links)),
        "the weight",
        lambda i: f"row {links[i][0]}",
        options.notation(),
    )
    return Links(
        labels,
        np.array([link[1:3] for link in links], np.int64).reshape(-1, 2),
        named_weights(options, weights if any(link[3] for link in links) else None, account),
        weights.where,
        "edges" if undirected.all() else "arcs",
        None if undirected.all() else undirected,
        positions=pajek.positions(),
        names=pajek.display_names(labels),
    )
