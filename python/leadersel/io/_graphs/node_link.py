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
    # Without ids, D3 refers to nodes by their names or by their places in the list.
    has_ids = any("id" in node for node in nodes)
    field = "id" if has_ids else "name" if edges and isinstance(edges[0][0], str) else None
    by_id: dict[Hashable, Any] = {}
    for i, node in enumerate(nodes):
        name = _json_id(node.get(field)) if field else i
        if name is None or name in by_id:
            raise ValueError(f'node {i + 1} ({quote(node)}) must have its own "{field}"')
        by_id[name] = node
    kind: Kind = "arcs" if lists.get("directed") else "edges"
    return Document(AttributedGraph(by_id, edges, kind), None if field else "name", typed=True)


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
