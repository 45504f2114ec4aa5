"""The formats that are made for graphs, one in each module."""

from ..._intake.account import Account
from ..._intake.choices import counted
from ...network import Network
from .._options import Options
from .edgelist import parse_edgelist
from .gexf import parse_gexf
from .gml import parse_gml
from .graphml import parse_graphml
from .metis import is_metis, read_metis
from .mtx import read_mtx
from .node_link import parse_json
from .pajek import read_pajek

__all__ = ["is_metis", "read_graph"]

_DOCUMENTS = {
    "graphml": ("GraphML", parse_graphml),
    "gexf": ("GEXF", parse_gexf),
    "gml": ("GML", parse_gml),
    "json": ("node-link JSON", parse_json),
    "edgelist": ("networkx edge list", parse_edgelist),
}
_NUMBERED = {
    "pajek": ("Pajek", read_pajek),
    "mtx": ("Matrix Market", read_mtx),
    "metis": ("METIS", read_metis),
}


def read_graph(text: str, format: str, options: Options, account: Account) -> Network:
    """The network in any of `FORMATS` but a table."""
    if format in _DOCUMENTS:
        name, parse = _DOCUMENTS[format]
        links = parse(text).links(options, account)
    else:
        name, read = _NUMBERED[format]
        links = read(text, options, account)
    if not links.labels.size:
        raise ValueError("the file has no nodes")
    listed = counted(len(links.ends), "directed link" if links.kind == "arcs" else "link")
    account.facts.insert(0, f"{name} with {listed}")
    return Network._settle(links, options, account)
