"""Read GEXF with networkx's reader, after mending what it refuses or misreads."""

import json
import re
from contextlib import suppress
from xml.etree.ElementTree import Element

from networkx.readwrite.gexf import GEXFReader

from .._contents import Contents
from .._options import Options
from .._source import Source
from .records import lift_position
from .xml import Tracked, check_ids, finish, line_of, parse

# GEXF has no graph attributes, so ours travel in its description, after these words.
GRAPH_ATTRIBUTES = "Graph attributes: "

_NS = "{http://www.gexf.net/1.2draft}"
_VIZ = "{http://www.gexf.net/1.2draft/viz}"
_DRAWING = ("color", "position", "shape", "size", "thickness")
_TYPES = {name: name for name in ("integer", "long", "float", "double", "boolean")} | {
    "int": "long",
    "byte": "long",
    "short": "long",
    "biginteger": "long",
    "bigdecimal": "double",
}


class _Reader(Tracked, GEXFReader):
    pass


def read_gexf(source: Source, options: Options) -> Contents:
    root = parse(source, "gexf", lambda _, t: (_VIZ if t in _DRAWING else _NS) + t)
    (top,) = root.findall(_NS + "graph")
    edges = list(top.iter(_NS + "edge"))
    nodes = list(top.iter(_NS + "node"))
    check_ids(source, nodes, edges)
    default = top.attrib.pop("defaultedgetype", "")
    directed = [edge.attrib.pop("type", default) == "directed" for edge in edges]
    if _drop_time(top):
        source.notice("left out the times, so the graph has all that ever existed.")
    _mend_attributes(top)
    _mend_drawing(top)
    _gather(top, edges)
    reader = _Reader(version="1.2draft")
    reader.simple_graph = False
    parsed = reader.run(source, lambda: reader.make_graph(top))
    parsed.graph.pop("mode", None)
    for stray in (node for node in nodes if node.get("id") not in parsed):
        raise source.error("the node is outside <nodes>.", line_of(stray))
    for node, data in parsed.nodes.items():
        if data.get("label") in (None, node):
            data.pop("label", None)
        viz = data.get("viz")
        if isinstance(viz, dict) and lift_position(data, viz.get("position")):
            if height := viz.pop("position")["z"]:
                data.setdefault("z", height)
            if not viz:
                del data["viz"]
    description = root.findtext(f"{_NS}meta/{_NS}description", "")
    if description.startswith(GRAPH_ATTRIBUTES + "{"):
        with suppress(ValueError, RecursionError):  # then it is someone's prose
            parsed.graph.update(json.loads(description.removeprefix(GRAPH_ATTRIBUTES)))
    data = [reader.edge_data[edge] for edge in edges]
    records = zip(edges, data, directed, strict=True)
    # Gephi leaves out each weight that is 1.
    return finish(source, options, parsed, records, weight_is_optional=True)


def _gather(top: Element, edges: list[Element]) -> None:
    """networkx reads the first list of nodes in each place, and one list of edges."""
    for holder in [top, *top.iter(_NS + "node")]:
        lists = holder.findall(_NS + "nodes")
        for later in lists[1:]:
            lists[0].extend(later)
            holder.remove(later)
    everything = Element(_NS + "edges")
    everything.extend(edges)
    top.insert(0, everything)


def _drop_time(top: Element) -> bool:
    """Remove all dates, on which networkx can fail. Returns whether there were any."""
    timed = False
    for element in top.iter():
        element.attrib.pop("mode", None)
        for name in ("start", "end", "timestamp"):
            timed |= element.attrib.pop(name, None) is not None
        for spells in element.findall(_NS + "spells"):
            element.remove(spells)
            timed = True
    return timed


def _mend_attributes(top: Element) -> None:
    """Read unknown types as text, and an empty number as no value."""
    not_text = set()
    for group in top.findall(_NS + "attributes"):
        scope = group.attrib.setdefault("class", "node")
        for attribute in group:
            attribute.attrib.setdefault("title", attribute.get("id", ""))
            attribute.set("type", _TYPES.get(attribute.get("type", ""), "string"))
            attribute[:] = [child for child in attribute if (child.text or "").strip()]
            if attribute.get("type") != "string":
                not_text.add((scope, attribute.get("id")))
    for scope in ("node", "edge"):
        for values in top.iterfind(f".//{_NS}{scope}/{_NS}attvalues"):
            for value in list(values):
                key = value.attrib.setdefault("for", value.get("id", ""))  # GEXF 1.0
                if (scope, key) in not_text and not value.get("value"):
                    values.remove(value)


def _mend_drawing(top: Element) -> None:
    """Write colours and shapes in the only forms that networkx reads."""
    for color in top.iter(_VIZ + "color"):
        if digits := re.match("#?(..)(..)(..)", color.get("hex", "")):
            with suppress(ValueError):  # the reader reports it, with its line
                levels = [str(int(pair, 16)) for pair in digits.groups()]
                color.attrib.update(zip("rgb", levels, strict=True))
    for shape in top.iter(_VIZ + "shape"):
        shape.set("shape", shape.get("value", "disc"))  # where networkx looks for it
