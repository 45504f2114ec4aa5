"""The network: validated once, immutable, and shared by every solve."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Floats, Indices, check_size, read_only, real_vector
from ._intake import matrices
from ._intake.account import Account
from ._intake.advice import asking_once
from ._intake.choices import Choices
from ._intake.frames import frame_links
from ._intake.graphs import graph_links, is_graph
from ._intake.links import Links
from ._intake.pairs import pair_links
from ._intake.repeats import settle_repeats
from ._intake.weights import link_variances
from ._labels import Labels

Numbers = ArrayLike | Iterable[float]


class Network:
    """Nodes joined by undirected links, each with a noise variance.

    Build one with a class method. A variance of 0 is a noiseless link. Self loops are dropped,
    and parallel links add their conductances (1 / variance). Every per-node array, in or out,
    follows the order of `labels`.
    """

    __slots__ = (
        "_graph",
        "_labels",
        "_meaning",
        "_measurements",
        "_names",
        "_positions",
        "_read_as",
    )
    _graph: _core.Network
    _labels: Labels
    _names: Sequence[str] | None  # to show, where the input has names beside its ids
    _positions: Floats | None
    _read_as: str | None
    _meaning: str | None  # of the weights in the file that it was just read from
    # The ends and variances of the links as they were given, if any were merged as parallel.
    _measurements: tuple[NDArray[np.uint32], Floats] | None

    def __init__(self, *_: object, **__: object) -> None:
        raise TypeError("build a Network with Network.path, .ring, .from_edges or the like")

    @classmethod
    def _wrap(cls, graph: _core.Network, labels: Labels) -> "Network":
        network = object.__new__(cls)
        network._graph, network._labels = graph, labels
        network._names = network._positions = network._measurements = None
        network._read_as = network._meaning = None
        return network

    @classmethod
    def _chain(cls, variances: Numbers, labels: Any, ring: bool) -> "Network":
        if not isinstance(variances, np.ndarray) and is_graph(variances):
            raise TypeError("variances is a graph; pass it to Network.from_graph")
        graph = _core.Network.chain(real_vector(variances, "variances"), ring)
        return cls._wrap(graph, Labels.checked(graph.nodes, labels))

    @classmethod
    def _from_links(cls, labels: Labels, ends: NDArray[Any], variances: Numbers) -> "Network":
        check_size(labels.size, "the list of nodes")
        flat = np.require(ends, np.uint32, ["C", "A"]).ravel()
        values = real_vector(variances, "variances")
        network = cls._wrap(_core.Network.from_links(labels.size, flat, values), labels)
        if network._graph.links < len(values):
            pairs = flat.reshape(-1, 2)
            is_link = pairs[:, 0] != pairs[:, 1]
            if network._graph.links < is_link.sum():
                network._measurements = pairs[is_link], values[is_link]
        return network

    @classmethod
    def _from_indices(
        cls, n: int, ends: NDArray[Any], variances: Numbers, labels: Any
    ) -> "Network":
        """For callers that have numbered the nodes and know their labels to be distinct."""
        return cls._from_links(Labels(n, labels), ends, variances)

    @classmethod
    def _settle(cls, links: Links, choices: Choices, account: Account) -> "Network":
        """The last step of every list of links: check its weights and settle its repeats."""
        ends, variances = links.ends, link_variances(len(links.ends), links.weights, links.where)
        # Building it counts the distinct pairs, and most lists then have nothing to settle.
        network = cls._from_links(links.labels, ends, variances)
        keep = settle_repeats(links, variances, network._graph.links, choices, account)
        if not keep.all():
            del network
            network = cls._from_links(links.labels, ends[keep], variances[keep])
        network._positions, network._names = links.positions, links.names
        return network

    @classmethod
    def _take_in(
        cls, read: Callable[[Choices, Account], Links], choices: Choices
    ) -> tuple["Network", Account]:
        """The network in a frame or a graph, and the account of it, whose warnings are issued."""

        def attempt(choices: Choices) -> tuple["Network", Account]:
            account = Account()
            return cls._settle(read(choices, account), choices, account), account

        network, account = asking_once(attempt, choices)
        account.issue_warnings()
        return network, account

    @classmethod
    def path(cls, variances: Numbers, labels: Iterable[Hashable] | None = None) -> "Network":
        """A path of n nodes from n − 1 variances; link i joins nodes i and i + 1.

        >>> Network.path([0.5, 2.0], labels=["front", "middle", "back"])
        <Network: path, 3 nodes, 2 links>
        """
        network = cls._chain(variances, labels, ring=False)
        if labels is None and len(network) == 1:
            raise ValueError("the network is empty: it has no variances; a lone node needs labels=")
        return network

    @classmethod
    def ring(cls, variances: Numbers, labels: Iterable[Hashable] | None = None) -> "Network":
        """A ring of n ≥ 3 nodes from n variances; the last link joins nodes n − 1 and 0."""
        return cls._chain(variances, labels, ring=True)

    @classmethod
    def from_edges(
        cls,
        edges: Iterable[Iterable[Hashable]] | ArrayLike,
        variances: Numbers | None = None,
        conductances: Numbers | None = None,
        sigmas: Numbers | None = None,
        repeats: str | None = None,
    ) -> "Network":
        """Any graph, from label pairs or an (m, 2) array, with variances of 1 by default.

        `sigmas` are standard deviations. Integer labels are put in ascending order, others in
        order of first appearance. A list that gives every link in both directions with equal
        weights has each link once. Other repeated pairs are parallel links, with a warning unless
        `repeats` says what they mean, as in `from_dataframe`.
        """
        choices, account = Choices(repeats=repeats), Account()
        weights = {"variance": variances, "conductance": conductances, "sigma": sigmas}
        network = cls._settle(pair_links(edges, weights, account), choices, account)
        account.issue_warnings()
        return network

    @classmethod
    def from_dataframe(
        cls,
        frame: Any,
        source: Hashable | None = None,
        target: Hashable | None = None,
        variance: Hashable | None = None,
        conductance: Hashable | None = None,
        sigma: Hashable | None = None,
        unweighted: bool = False,
        repeats: str | None = None,
    ) -> "Network":
        """A pandas, polars or Arrow frame with a row for each link, read as `read` reads a table.

        Parameters
        ----------
        source, target
            The columns that hold the ends of each link, if their names are not usual ones. They
            may be levels of a pandas index.
        variance, conductance, sigma
            The column of weights, under the name of what they mean; a sigma is a standard
            deviation. A column with one of these names, or ``std`` or ``stdev``, names itself.
        unweighted
            Give every link variance 1. Otherwise, a column that could be a weight must be named.
        repeats
            What several rows for one pair of nodes mean: ``"parallel"`` links, whose conductances
            add; one link, of which the ``"first"`` row counts; or parallel links once each has
            been ``"paired"`` with any reverse of the same value. It is not needed for a link
            that is listed once in each direction with one value.
        """
        choices = Choices(
            variance, conductance, sigma, None, bool(unweighted), source, target, repeats
        )
        network, account = cls._take_in(partial(frame_links, frame), choices)
        account.note_noiseless(network._graph.noiseless_links)
        network._read_as = account.line
        return network

    @classmethod
    def from_graph(
        cls,
        G: Any,
        variance: Hashable | None = None,
        conductance: Hashable | None = None,
        sigma: Hashable | None = None,
        unweighted: bool = False,
        repeats: str | None = None,
        label: Hashable | None = None,
    ) -> "Network":
        """A networkx, igraph or rustworkx graph or multigraph, in its own node order.

        The keywords are those of `from_dataframe`, and name edge attributes. Any that could be a
        weight, "weight" included, is an error unless one is named or `unweighted` is set. A bare
        rustworkx payload is called "weight". A directed graph must have each link both ways, unless
        `repeats` is given.

        Labels are networkx's nodes, igraph's names or rustworkx's payloads; for the last two, the
        node indices if those are missing or repeated. `label` names a node attribute to use.
        """
        choices = Choices(
            variance, conductance, sigma, None, bool(unweighted), repeats=repeats, label=label
        )
        return cls._take_in(partial(graph_links, G), choices)[0]

    @classmethod
    def from_networkx(
        cls,
        G: Any,
        variance: Hashable | None = None,
        conductance: Hashable | None = None,
        unweighted: bool = False,
        sigma: Hashable | None = None,
        repeats: str | None = None,
        label: Hashable | None = None,
    ) -> "Network":
        """A networkx graph or multigraph, as `from_graph` reads it."""
        return cls.from_graph(G, variance, conductance, sigma, unweighted, repeats, label)

    @classmethod
    def from_adjacency(cls, A: Any) -> "Network":
        """A symmetric matrix of conductances, dense or SciPy sparse; 0 is no link."""
        return cls._from_links(*matrices.from_adjacency(A))

    @classmethod
    def from_laplacian(cls, L: Any) -> "Network":
        """A weighted Laplacian, dense or SciPy sparse: symmetric, with rows that sum to 0."""
        return cls._from_links(*matrices.from_laplacian(L))

    def __len__(self) -> int:
        return self._labels.size

    @property
    def topology(self) -> Literal["path", "ring", "tree", "general"]:
        """The detected shape. A disconnected network is "general"."""
        return self._graph.topology

    @property
    def labels(self) -> tuple[Any, ...]:
        """Every node's label, in node order."""
        return self._labels.all

    @property
    def components(self) -> int:
        """The number of connected components."""
        return self._graph.components

    @property
    def edges(self) -> Indices:
        """The links as an (m, 2) array of node indices."""
        return read_only(self._graph.ends().astype(np.int64).reshape(-1, 2))

    @property
    def variances(self) -> Floats:
        """The variance of each link in `edges`."""
        return read_only(self._graph.variances())

    @property
    def order(self) -> Indices:
        """The node indices along a path or ring; link i joins order[i] and order[i + 1]."""
        if self.topology not in ("path", "ring"):
            raise ValueError(f"only paths and rings have an order, not a {self.topology} network")
        return read_only(self._graph.order().astype(np.int64))

    @property
    def read_as(self) -> str | None:
        """A line on how a file or data frame was understood; None for other input."""
        return self._read_as

    @property
    def positions(self) -> Floats | None:
        """An (n, 2) array of x and y, or longitude and latitude, if the input placed most nodes.

        A coordinate that is missing is NaN.
        """
        return None if self._positions is None else read_only(self._positions)

    def indices(self, labels: Iterable[Hashable]) -> Indices:
        """The node index of each of `labels`."""
        return self._labels.find(labels, "labels")

    def labels_at(self, indices: ArrayLike) -> tuple[Any, ...]:
        """The label of each node index."""
        nodes = Labels(len(self)).find(np.atleast_1d(indices), "indices")
        return self._labels.at(nodes)

    def largest_component(self) -> "Network":
        """The component with the most nodes, with its labels kept; the first, in a tie."""
        if self.components == 1:
            return self
        component = self._graph.component_of()
        inside = component == np.argmax(np.bincount(component))
        nodes = np.flatnonzero(inside)
        ends, variances = self._measurements or (self.edges, self.variances)
        kept = inside[ends[:, 0]]
        renumbered = np.searchsorted(nodes, ends[kept])
        labels = self._labels.at(nodes)
        part = self._from_indices(len(nodes), renumbered, variances[kept], labels)
        if self._names is not None:
            part._names = tuple(self._names[node] for node in nodes.tolist())
        if self._positions is not None:
            part._positions = self._positions[nodes]
        if self._read_as is not None:
            part._read_as = (
                f"{self._read_as}; largest component kept, {len(part):,} of {len(self):,} nodes"
            )
        return part

    def __reduce__(self) -> tuple[Any, ...]:
        graph = self._graph
        plain = graph.topology in ("path", "ring") and (np.diff(self.order) == 1).all()
        ends = None if plain else graph.ends()
        extras = {name: getattr(self, name) for name in ("_names", "_positions", "_read_as")}
        if self._measurements is not None:
            extras["_measurements"] = self._measurements
        return _restore, (len(self), ends, graph.variances(), self._labels.items), (None, extras)

    def __repr__(self) -> str:
        parts = f", {self.components:,} components" if self.components > 1 else ""
        return (
            f"<Network: {self.topology}, {len(self):,} nodes, {self._graph.links:,} links{parts}>"
        )


def _restore(n: int, ends: NDArray[np.uint32] | None, variances: Floats, labels: Any) -> Network:
    """Rebuilds a pickled network. Stored pickles name this function, so it must stay as it is."""
    if ends is not None:
        return Network._from_indices(n, ends, variances, labels)
    graph = _core.Network.chain(real_vector(variances, "variances"), len(variances) == n)
    return Network._wrap(graph, Labels(n, labels))
