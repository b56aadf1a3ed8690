"""Read GraphML with networkx's reader, after mending what it refuses or misreads."""

from xml.etree.ElementTree import Element

from networkx.readwrite.graphml import GraphMLReader

from .._contents import Contents
from .._options import Options
from .._source import Source
from .records import lift_position
from .xml import Tracked, check_ids, finish, line_of, parse

_NS = f"{{{GraphMLReader.NS_GRAPHML}}}"
_YED = f"{{{GraphMLReader.NS_Y}}}"
_LABELS = (_YED + "NodeLabel", _YED + "Label.Text")


class _Reader(Tracked, GraphMLReader):
    pass


def read_graphml(source: Source, options: Options) -> Contents:
    root = parse(source, "graphml", lambda p, name: (_YED if p == "y" else _NS) + name)
    (top,) = root.findall(_NS + "graph")
    for hyperedge in top.iter(_NS + "hyperedge"):
        raise source.error("hyperedges cannot be read.", line_of(hyperedge))
    reader = _Reader(force_multigraph=True)
    keys = Element("keys")
    keys.extend(list(root.iter(_NS + "key")))  # some writers put them inside <graph>
    not_text = _mend_keys(keys, reader)
    nodes, edges = list(top.iter(_NS + "node")), list(top.iter(_NS + "edge"))
    check_ids(source, nodes, edges)
    directed = _directions(top)
    for item in (*nodes, *edges, top):
        item.attrib.pop("yfiles.foldertype", None)
        item[:] = item.findall(_NS + "data")
        for data in item:
            if data.get("key") in not_text:
                data.text = (data.text or "").strip()
        item[:] = [d for d in item if d.get("key") not in not_text or d.text]
    top.extend(nodes + edges)  # those of nested graphs too
    declared, defaults = reader.run(source, lambda: reader.find_graphml_keys(keys))
    parsed = reader.run(source, lambda: reader.make_graph(top, declared, defaults))
    for scope in ("node", "edge"):
        for_all = {
            declared[key]["name"]: value
            for key, value in defaults.items()
            if declared[key]["for"] in ("all", None)
        }
        own = parsed.graph[f"{scope}_default"]
        if not isinstance(own, dict):
            raise source.error(
                f"a graph attribute is named {scope}_default. Rename it."
            )
        parsed.graph[f"{scope}_default"] = for_all | own
    drawn = root.find(f".//{_YED}Geometry") is not None
    for node, data in zip(nodes, parsed.nodes.values(), strict=True):
        if drawn:  # its coordinates come as text
            lift_position(data, data)
        if not data.get("label") and (label := _drawn_label(node)):
            data["label"] = label
    records = ((e, reader.edge_data[e], directed.get(e)) for e in edges)
    return finish(source, options, parsed, records)


def _mend_keys(keys: Element, reader: _Reader) -> set[str | None]:
    """Read unknown types as text. Returns the keys of other types."""
    not_text = set()
    for key in keys:
        key.attrib.setdefault("attr.name", key.get("id", ""))
        if key.get("attr.type") not in reader.python_type:
            key.set("attr.type", "string")
        key[:] = [default for default in key if (default.text or "").strip()]
        if key.get("attr.type") != "string":
            not_text.add(key.get("id"))
            for default in key:
                default.text = (default.text or "").strip()
    return not_text


def _directions(top: Element) -> dict[Element, bool | None]:
    """Take each edge's direction out of the tree, where networkx refuses a mixture."""
    outer = top.get("edgedefault")
    defaults: dict[Element, str | None] = {}
    for graph in top.iter(_NS + "graph"):
        default = graph.attrib.pop("edgedefault", outer)
        defaults.update(dict.fromkeys(graph.findall(_NS + "edge"), default))
    directed: dict[Element, bool | None] = {}
    for edge in top.iter(_NS + "edge"):
        own, default = edge.attrib.pop("directed", None), defaults.get(edge, outer)
        if own is not None:
            directed[edge] = own.strip().lower() in ("true", "1")
        elif default is not None:
            directed[edge] = default == "directed"
    return directed


def _drawn_label(node: Element) -> str:
    """yEd's label, which networkx finds for some shapes only."""
    labels = (part for part in node.iter() if part.tag in _LABELS)
    return next(filter(None, ((label.text or "").strip() for label in labels)), "")
