"""GraphML, GML, node-link JSON and networkx edge lists, parsed by libraries within limits."""

import ast
import json
import re
import warnings
from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any
from xml.parsers import expat

import numpy as np

from ._attributed import AttributedGraph
from ._links import Kind
from ._options import flag, quote
from ._source import row_at

MAX_CHARACTERS = 512 << 20  # these parsers need some twenty times a file's size in memory
MAX_DEPTH = 100

_TOO_DEEP = f"nesting is deeper than the limit of {MAX_DEPTH} levels"
_GML_TOKEN = re.compile(
    r'"[^"]*"|#.*|[\[\]]|(?P<graph>\bgraph\s*\[)|(?<![\w.])(?P<mantissa>\d+)(?=[eE][-+]?\d)'
)


def parse_graphml(text: str) -> AttributedGraph:
    """GraphML, through networkx."""
    import networkx as nx

    text = text.lstrip()
    with _parsing("GraphML", text):
        tags = _count_xml_tags(text)
        graph = nx.parse_graphml(text, force_multigraph=True)
    if tags["node"] > len(graph) or tags["edge"] > graph.number_of_edges():
        raise ValueError(
            "the file holds several graphs, nested graphs or repeated ids; save it as one flat "
            "graph in which each node and edge has its own id"
        )
    node_default, edge_default = graph.graph["node_default"], graph.graph["edge_default"]
    return AttributedGraph(
        {node: node_default | data for node, data in graph.nodes(data=True)},
        [(tail, head, edge_default | data) for tail, head, data in graph.edges(data=True)],
        _kind(graph.is_directed()),
    )


def _count_xml_tags(text: str) -> Counter[str]:
    """Count the elements, refusing entities and deep nesting before any tree is built."""
    parser = expat.ParserCreate(namespace_separator=" ")
    tags: Counter[str] = Counter()
    inside: list[str] = []

    def refuse(problem: str) -> None:
        raise ValueError(f"row {parser.CurrentLineNumber}: {problem}")

    def enter(name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(" ")[2]
        if inside[-1:] == ["graph"]:
            tags[tag] += 1
            for needed in {"node": ["id"], "edge": ["source", "target"]}.get(tag, []):
                if needed not in attributes:
                    refuse(f"the {tag} has no {needed}")
        inside.append(tag)
        if len(inside) > MAX_DEPTH:
            refuse(_TOO_DEEP)

    parser.StartElementHandler = enter
    parser.EndElementHandler = lambda _: inside.pop()
    parser.EntityDeclHandler = lambda *_: refuse("XML entity declarations are not allowed")
    parser.AttlistDeclHandler = lambda *_: refuse("XML attribute declarations are not allowed")
    parser.Parse(text, True)
    return tags


def parse_gml(text: str) -> AttributedGraph:
    """GML, through networkx."""
    import networkx as nx

    depth = 0

    def mend(token: re.Match[str]) -> str:
        nonlocal depth
        if token["mantissa"]:
            return f"{token[0]}.0"  # networkx reads 1e-5 as 1, followed by an attribute e
        if token[0].startswith("#"):
            return ""
        if token[0].startswith('"'):
            return token[0].replace("\n", " ")
        depth += -1 if token[0] == "]" else 1
        if depth > MAX_DEPTH:
            raise ValueError(f"row {row_at(text, token.start())}: {_TOO_DEEP}")
        # Many files have parallel edges and do not declare it.
        return f"{token[0]} multigraph 1 " if token["graph"] and depth == 1 else token[0]

    with _parsing("GML", text):
        graph = nx.parse_gml(_GML_TOKEN.sub(mend, text).split("\n"), label="id")
    edges = list(graph.edges(data=True))
    return AttributedGraph(dict(graph.nodes(data=True)), edges, _kind(graph.is_directed()), "label")


def parse_json(text: str) -> AttributedGraph:
    """Node-link JSON, as networkx and D3 write it."""
    with _parsing("JSON", text):
        _check_json_depth(text)
        document = json.loads(text)
    lists = document if isinstance(document, dict) else {}
    nodes, links = lists.get("nodes"), lists.get("edges", lists.get("links"))
    if not isinstance(nodes, list) or not isinstance(links, list):
        raise ValueError(
            'this JSON is not in node-link form: an object with a list "nodes" and a list "edges" '
            'or "links"'
        )
    edges = []
    for i, link in enumerate(links, 1):
        if not isinstance(link, dict) or not link.keys() >= {"source", "target"}:
            raise ValueError(f'link {i} ({quote(link)}) must have a "source" and a "target"')
        edges.append((_json_id(link.pop("source")), _json_id(link.pop("target")), link))
    nodes = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    # Without ids, D3 refers to nodes by their names or by their places in the list.
    has_ids = any("id" in node for node in nodes)
    field = "id" if has_ids else "name" if edges and isinstance(edges[0][0], str) else None
    by_id: dict[Hashable, Any] = {}
    for i, node in enumerate(nodes):
        name = _json_id(node.get(field)) if field else i
        if name is None or name in by_id:
            raise ValueError(f'node {i + 1} ({quote(node)}) must have its own "{field}"')
        by_id[name] = node
    kind = _kind(lists.get("directed"))
    return AttributedGraph(by_id, edges, kind, None if field else "name", typed=True)


def _json_id(value: Any) -> Hashable:
    if isinstance(value, dict):
        raise ValueError(f"{quote(value)} cannot be a node's id; use a string or a number")
    return tuple(map(_json_id, value)) if isinstance(value, list) else value


def _check_json_depth(text: str) -> None:
    outside_strings = "".join(re.sub(r"\\.", "", text).split('"')[::2])
    brackets = np.frombuffer(re.sub(r"[^\[\]{}]+", "", outside_strings).encode(), np.uint8)
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    if np.cumsum(steps, dtype=np.int32).max(initial=0) > MAX_DEPTH:
        raise ValueError(_TOO_DEEP)


def parse_edgelist(text: str) -> AttributedGraph:
    """Rows such as ``a b {'weight': 2}``, which networkx's write_edgelist gives by default."""
    _check_length(text, "a networkx edge list")
    edges = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip() or line.startswith("#"):
            continue
        try:
            tail, head, rest = line.split(maxsplit=2)
            data = dict(ast.literal_eval(re.sub(r"\bnp\.\w+(?=\()", "", rest)))
        except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
            raise ValueError(
                f"row {number} ({quote(line)}) must be two nodes and a dict of attributes"
            ) from None
        edges.append((tail, head, data))
    return AttributedGraph({end: {} for edge in edges for end in edge[:2]}, edges, "rows")


def _kind(directed: object) -> Kind:
    return "arcs" if directed else "edges"


def _check_length(text: str, name: str) -> None:
    if len(text) > MAX_CHARACTERS:
        raise ValueError(f"the file is over the limit of {MAX_CHARACTERS >> 20} MiB for {name}")


@contextmanager
def _parsing(name: str, text: str) -> Iterator[None]:
    """Give a library's many ways of failing on a malformed file one type and a short message."""
    _check_length(text, name)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about ports and untyped keys, which do no harm
            yield
    except MemoryError:
        raise
    except Exception as error:
        reason = repr(str(error)[:200])[1:-1].replace("\\'", "'")
        raise ValueError(
            f"cannot read this as {name}: {reason} (for another format, pass {flag('format')})"
        ) from None
