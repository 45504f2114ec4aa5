"""Node-link JSON, as networkx, rustworkx and D3 write it."""

import json
import re
from collections.abc import Hashable
from typing import Any

import numpy as np

from ..._intake.attributed import AttributedGraph
from ..._intake.choices import quote
from ..._intake.links import Kind
from .document import MAX_DEPTH, TOO_DEEP, Document, parsing

_NUMBERED_NAMES = (
    "the nodes have no ids, so the ends of links were read as places in their list, from 0; if "
    'the ends are the nodes\' names, write "id" in place of "name"'
)


def parse_json(text: str) -> Document:
    with parsing("JSON", text):
        _check_json_depth(text)
        document = json.loads(text)
    lists = document if isinstance(document, dict) else {}
    if lists.get("edges") and lists.get("links"):
        raise ValueError('this JSON has both "edges" and "links"; keep one list of them')
    nodes = lists.get("nodes")
    links = lists.get("edges") or lists.get("links", lists.get("edges"))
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
    field = _id_field(nodes, [end for edge in edges for end in edge[:2]])
    by_id: dict[Hashable, Any] = {}
    for i, node in enumerate(nodes):
        name = _json_id(node.get(field)) if field else i
        if name is None or name in by_id:
            raise ValueError(f'node {i + 1} ({quote(node)}) must have its own "{field}"')
        by_id[name] = node
    undirected: Kind = "simple" if lists.get("multigraph") is False else "edges"
    graph = AttributedGraph(by_id, edges, "arcs" if lists.get("directed") else undirected)
    if field:
        return Document(graph, typed=True)
    names = [node.get("name") for node in nodes]
    numbered = all(type(name) is int for name in names) and names != list(by_id)
    return Document(graph, "name", typed=True, doubt=_NUMBERED_NAMES if numbered else None)


def _id_field(nodes: list[dict[str, Any]], ends: list[Hashable]) -> str | None:
    """What links call their nodes by. Without ids, D3 uses names, or places in the list."""
    if any("id" in node for node in nodes):
        return "id"
    keys = {node["key"] for node in nodes if isinstance(node.get("key"), str | int)}
    if ends and len(keys) == len(nodes) and keys.issuperset(ends):  # as graphology writes
        return "key"
    return "name" if ends and isinstance(ends[0], str) else None


def _json_id(value: Any) -> Hashable:
    if isinstance(value, dict):
        raise ValueError(f"{quote(value)} cannot be a node's id; use a string or a number")
    return tuple(map(_json_id, value)) if isinstance(value, list) else value


def _check_json_depth(text: str) -> None:
    outside_strings = "".join(re.sub(r"\\.", "", text).split('"')[::2])
    brackets = np.frombuffer(re.sub(r"[^\[\]{}]+", "", outside_strings).encode(), np.uint8)
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    if np.cumsum(steps, dtype=np.int32).max(initial=0) > MAX_DEPTH:
        raise ValueError(TOO_DEEP)
