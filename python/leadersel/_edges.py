"""Lists of label pairs and networkx graphs as numbered links."""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._arrays import Floats, Indices, sized
from ._labels import Labels
from ._weights import link_variances, unmirrored_link

Links = tuple[Labels, Indices, Floats]


def _flat_ends(edges: Any) -> Any:
    if isinstance(edges, Mapping) and hasattr(edges, "data"):  # a networkx edge view
        edges = list(edges)
    if isinstance(edges, Mapping):
        raise TypeError("edges must be label pairs; pass a dict's values as variances=")
    edges = sized(edges, "edges")
    if len(edges) == 0:
        raise ValueError("the network is empty: edges has no links")
    advice = "give pairs of labels, with any weights as variances= or conductances="
    if hasattr(edges, "columns") and len(set(edges.dtypes)) > 1:
        edges = edges.astype(object)  # or a data frame would round integer labels to floats
    if hasattr(edges, "__array__") and getattr(edges, "ndim", 1) > 1:
        array = np.asarray(edges)
        if array.shape[1:] != (2,):
            raise ValueError(f"edges has shape {array.shape}, not (m, 2); {advice}")
        return array.ravel()
    ends: list[Any] = []
    for link, pair in enumerate(edges):
        if isinstance(pair, str | bytes) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise ValueError(f"edge {link} is {pair!r:.80}; {advice}")
        ends.extend(pair)
    return ends


def _link_name(labels: Labels, ends: Indices, link: int) -> str:
    return f"link {link} {labels.at(ends[link])!r}"


def _one_way(labels: Labels, ends: Indices, variances: Floats) -> Links:
    upward = ends[:, 0] < ends[:, 1]
    return labels, ends[upward], variances[upward]


def from_pairs(edges: Any, variances: Any, conductances: Any) -> Links:
    if isinstance(edges, set | frozenset) and not (variances is None and conductances is None):
        raise TypeError("edges is a set, which has no order to match the weights; use a list")
    labels, nodes = Labels.of_ends(_flat_ends(edges))
    ends = nodes.reshape(-1, 2)
    weights = link_variances(
        len(ends), variances, conductances, lambda link: _link_name(labels, ends, link)
    )
    balanced = np.sign(ends[:, 0] - ends[:, 1]).sum() == 0
    if balanced and unmirrored_link(ends, weights) is None:
        return _one_way(labels, ends, weights)
    return labels, ends, weights


def _named_weight(attributes: list[Mapping[Any, Any]]) -> dict[str, Any]:
    """The attribute that names itself as a weight, if any; an error if the meaning is open."""
    names = {name for link in attributes for name in link}
    named = {kind: kind for kind in ("variance", "conductance") if kind in names}
    numeric = {
        name
        for link in attributes
        for name, value in link.items()
        if isinstance(value, numbers.Number) and not isinstance(value, bool)
    }
    if len(named) == 1 or not (named or numeric):
        return named
    options = sorted(numeric or named, key=lambda name: (name != "weight", repr(name)))
    raise ValueError(
        f"the edges have numeric attributes {options!r:.200}, and nothing says what they mean; "
        f"pass variance={options[0]!r} if larger is noisier, conductance={options[0]!r} if "
        "larger is better, or unweighted=True"
    )


def from_graph(graph: Any, variance: Any, conductance: Any, unweighted: bool) -> Links:
    if not hasattr(graph, "is_directed") or not hasattr(graph, "nodes"):
        raise TypeError(f"expected a networkx graph, not {type(graph).__name__}")
    given = {"variance": variance, "conductance": conductance}
    named = {kind: name for kind, name in given.items() if name is not None}
    if len(named) + bool(unweighted) > 1:
        raise ValueError("give only one of variance=, conductance= and unweighted=True")
    labels = Labels(len(graph), graph.nodes)
    edges = list(graph.edges(data=True))
    ends = labels.find([end for edge in edges for end in edge[:2]], "edges").reshape(-1, 2)
    # Loops change nothing, so they need no weight.
    attributes = [edge[2] for edge in edges if edge[0] != edge[1]]
    ends = ends[ends[:, 0] != ends[:, 1]]

    def name_link(link: int) -> str:
        return f"edge {labels.at(ends[link])!r}"

    weights: dict[str, list[Any]] = {}
    for kind, name in (named or ({} if unweighted else _named_weight(attributes))).items():
        weights[kind] = [link.get(name) for link in attributes]
        for link, value in enumerate(weights[kind]):
            if not isinstance(value, numbers.Number):
                raise ValueError(
                    f"{name_link(link)} has no number under {name!r} to use as its {kind}; "
                    f"its attributes are {dict(attributes[link])!r:.200}"
                )
    variances = link_variances(
        len(ends), weights.get("variance"), weights.get("conductance"), name_link
    )
    if not graph.is_directed():
        return labels, ends, variances
    if (lone := unmirrored_link(ends, variances)) is not None:
        raise ValueError(
            f"the graph is directed, and {name_link(lone)} has no reverse of the same weight; "
            "the model needs undirected links, as from G.to_undirected()"
        )
    return _one_way(labels, ends, variances)
