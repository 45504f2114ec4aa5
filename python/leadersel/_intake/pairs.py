"""Lists of label pairs."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._arrays import real_vector, sized
from .._labels import Labels
from .account import Account
from .frames import frame_columns, is_frame, number_ends, series_values
from .graphs import is_graph
from .links import Ends, Links
from .lookalikes import warn_of_type_twins
from .weights import Weights

_ADVICE = "give pairs of labels, with any weights as variances=, conductances= or sigmas="


def pair_links(edges: Any, given: dict[str, Any], account: Account) -> Links:
    """`given` holds the argument for each meaning of the weights, or None."""
    given = {meaning: values for meaning, values in given.items() if values is not None}
    if len(given) > 1:
        raise ValueError("give {}s or {}s, not both".format(*given))
    if isinstance(edges, set | frozenset) and given:
        raise TypeError("edges is a set, which has no order to match the weights; use a list")
    labels, ends = _number(edges)
    weights = next((Weights(m, real_vector(values, f"{m}s")) for m, values in given.items()), None)

    def where(link: int) -> str:
        return f"link {link} {labels.at(ends[link])!r:.160}"

    links = Links(labels, ends, weights, where, "pairs", where_names_ends=True)
    warn_of_type_twins(links, account)
    return links


def _number(edges: Any) -> tuple[Labels, Ends]:
    _refuse_other_structures(edges)
    if isinstance(edges, Mapping):  # a networkx edge view
        edges = list(edges)
    if len(edges if is_frame(edges) else (edges := sized(edges, "edges"))) == 0:
        raise ValueError("the network is empty: edges has no links")
    if not is_frame(edges):
        labels, nodes = Labels.of_ends(_flat_ends(edges))
        return labels, nodes.reshape(-1, 2)
    _, columns = frame_columns(edges)
    if len(columns) != 2:
        raise ValueError(
            f"edges has shape {(len(edges), len(columns))}, not (m, 2); use "
            f"Network.from_dataframe, or {_ADVICE}"
        )
    return number_ends(*map(series_values, columns))


def _refuse_other_structures(edges: Any) -> None:
    """These can be iterated, and may even give pairs, but not the pairs of their links."""
    kind = type(edges).__name__
    if is_graph(edges) or kind in ("NodeView", "NodeDataView", "DegreeView"):
        raise TypeError(
            f"edges is a {kind}, not a list of links; pass the graph to Network.from_graph or "
            "Network.from_networkx"
        )
    if hasattr(type(edges), "tocoo"):
        raise TypeError("edges is a sparse matrix; use Network.from_adjacency or from_laplacian")
    if isinstance(edges, Mapping) and not hasattr(edges, "data"):
        raise TypeError("edges must be label pairs; pass a dict's values as variances=")


def _flat_ends(edges: Any) -> Any:
    if hasattr(edges, "__array__") and getattr(edges, "ndim", 1) > 1:
        array = np.asarray(edges)
        if array.shape[1:] != (2,):
            raise ValueError(f"edges has shape {array.shape}, not (m, 2); {_ADVICE}")
        return array.ravel()
    ends: list[Any] = []
    for link, pair in enumerate(edges):
        if isinstance(pair, str | bytes | dict) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise ValueError(f"edge {link} is {pair!r:.80}; {_ADVICE}")
        ends.extend(pair)
    return ends
