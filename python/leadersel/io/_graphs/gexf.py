"""GEXF, as Gephi and networkx write it."""

from typing import Any
from xml.etree.ElementTree import Element

from .document import Document
from .xml_graph import NOT_FLAT, GraphBuilder, only_graph, typed_value


def parse_gexf(text: str) -> Document:
    _, graph = only_graph(text, "GEXF")
    if graph.find("nodes/node/nodes/node") is not None:
        raise ValueError(NOT_FLAT)
    builder = GraphBuilder()
    declared = _Declared(graph, "node")
    for node in graph.iterfind("nodes/node"):
        data = _own(node, "label") | declared.attributes(node)
        for position in node.findall("position"):
            data["pos"] = position.get("x"), position.get("y")
        builder.add_node(node, data)
    declared, by_default = _Declared(graph, "edge"), graph.get("defaultedgetype")
    for edge in graph.iter("edge"):
        data = _own(edge, "label", "weight") | declared.attributes(edge)
        builder.add_edge(edge, data, edge.get("type", by_default) == "directed")
    if any("weight" in data for *_, data in builder.edges):
        for *_, data in builder.edges:
            data.setdefault("weight", "1")  # the format's default, which Gephi leaves out
    return Document(builder.finish())


def _own(element: Element, *names: str) -> dict[str, Any]:
    return {name: element.get(name) for name in names if name in element.attrib}


class _Declared:
    """The attributes that a file declares for its nodes, or for its edges."""

    def __init__(self, graph: Element, tag: str) -> None:
        self._types: dict[str | None, tuple[str, str | None]] = {}
        self._defaults = {}
        for attribute in graph.iterfind(f"attributes[@class='{tag}']/attribute"):
            name, kind = attribute.get("title") or attribute.get("id", ""), attribute.get("type")
            self._types[attribute.get("id")] = name, kind
            if default := attribute.findtext("default"):
                self._defaults[name] = typed_value(default, kind)
        self._types.setdefault("weight", ("weight", "double"))

    def attributes(self, element: Element) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for given in element.iterfind("attvalues/attvalue"):
            reference = given.get("for", given.get("id"))
            name, kind = self._types.get(reference, (str(reference), None))
            value = typed_value(given.get("value", ""), kind)
            if found.setdefault(name, value) != value:  # it changes with time
                found[name] = f"[{found[name]}, {value}]"
        found.pop("networkx_key", None)  # which only tells parallel edges apart
        return self._defaults | found
