"""Read GraphML with networkx's reader, after mending what it refuses or misreads."""

import networkx as nx
from networkx.readwrite.graphml import GraphMLReader

from .._simple import lift_position
from .._source import Source
from .xml import Tracked, check_ids, finish, line_of, parse

_NS = f"{{{GraphMLReader.NS_GRAPHML}}}"
_YED = f"{{{GraphMLReader.NS_Y}}}"


class _Reader(Tracked, GraphMLReader):
    pass


def read_graphml(source: Source) -> nx.Graph:
    root = parse(source, "graphml", lambda p, name: (_YED if p == "y" else _NS) + name)
    (top,) = root.findall(_NS + "graph")
    for hyperedge in top.iter(_NS + "hyperedge"):
        raise source.error("hyperedges cannot be read.", line_of(hyperedge))
    reader = _Reader(force_multigraph=True)
    not_text = set()
    for key in root.findall(_NS + "key"):
        key.attrib.setdefault("attr.name", key.get("id", ""))
        if key.get("attr.type") not in reader.python_type:
            key.set("attr.type", "string")
        if key.get("attr.type") != "string":
            not_text.add(key.get("id"))
        key[:] = [default for default in key if (default.text or "").strip()]
    nodes, edges = list(top.iter(_NS + "node")), list(top.iter(_NS + "edge"))
    check_ids(source, nodes, edges)
    default = "true" if top.attrib.pop("edgedefault", "") == "directed" else "false"
    directed = "true" in {edge.attrib.pop("directed", default) for edge in edges}
    for item in (*nodes, *edges, top):
        item.attrib.pop("yfiles.foldertype", None)
        item[:] = [
            data
            for data in item.findall(_NS + "data")
            if data.get("key") not in not_text or (data.text or "").strip()
        ]
    top.extend(nodes + edges)  # those of nested graphs too
    parsed = reader.run(
        source, lambda: reader.make_graph(top, *reader.find_graphml_keys(root))
    )
    if root.find(f".//{_YED}Geometry") is not None:  # which comes as text
        for data in parsed.nodes.values():
            lift_position(data, data)
    return finish(source, parsed, directed)
