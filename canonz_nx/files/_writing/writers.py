"""Each output format: what it can hold, and how a plain graph becomes its bytes."""

import csv
import io
import json
import math
import re
import sys
from collections.abc import Callable
from decimal import Decimal
from typing import Any
from xml.etree.ElementTree import SubElement

import networkx as nx
from networkx.readwrite.gexf import GEXFWriter
from networkx.readwrite.graphml import GraphMLWriter

from .._formats.gexf import GRAPH_ATTRIBUTES
from .._tables.cells import guarded
from .plain import Limits

_NOT_XML = "[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"
_NOT_TEXT = "[\x00\ud800-\udfff]"
# A spreadsheet shows and saves these as they are; from 12 digits on it rounds.
_SHORT_INTEGER = re.compile("0|[1-9][0-9]{0,10}")
_GML_EXPONENT = re.compile(r"^( *\w+ )(-?[\d.]+E[+-]\d+)$", re.MULTILINE)
_SINGLE = 3.4e38  # GEXF's drawings are in single precision
_GEXF_OWN = ("id", "label", "start", "end", "spells", "slices", "viz", "key")


def _gml(graph: nx.Graph) -> bytes:
    text = "".join(f"{line}\n" for line in nx.generate_gml(graph))
    text = _GML_EXPONENT.sub(lambda m: m[1] + _real(float(m[2])).upper(), text)
    # igraph knows these entities by name only.
    return text.replace("&#34;", "&quot;").replace("&#38;", "&amp;").encode("ascii")


def _graphml(graph: nx.Graph) -> bytes:
    writer = GraphMLWriter(graph)
    types = {key.get("id"): key.get("attr.type") for key in writer.xml.iter("key")}
    for data in writer.xml.iter("data"):
        data.text = _spelled(data.text, types[data.get("key")])
    for edge in writer.xml.iter("edge"):
        edge.attrib.pop("id", None)  # a multigraph's keys repeat, and ids must not
    buffer = io.BytesIO()
    writer.dump(buffer)
    return buffer.getvalue().replace(b"\r", b"&#13;")  # parsers turn a bare one to \n


def _gexf(graph: nx.Graph) -> bytes:
    for data in graph.nodes.values():
        if "Label" in data:  # as Gephi's own tables spell it
            data.setdefault("label", str(data["Label"]))
        if all(_within(data.get(axis)) for axis in "xy"):
            position = {"x": data["x"], "y": data["y"], "z": 0.0}
            data["viz"] = {"position": position} | data.get("viz", {})
    attributes, graph.graph = graph.graph, {}  # networkx would act on some of them
    writer = GEXFWriter(graph)
    writer.graph_element.attrib.pop("name", None)  # the schema has none
    if attributes:
        description = SubElement(writer.xml.find("meta"), "description")
        description.text = GRAPH_ATTRIBUTES + json.dumps(attributes)
    types = {a.get("id"): a.get("type") for a in writer.xml.iter("attribute")}
    for value in writer.xml.iter("attvalue"):
        value.set("value", _spelled(value.get("value"), types[value.get("for")]))
    buffer = io.BytesIO()
    writer.write(buffer)
    return buffer.getvalue()


def _spelled(text: str, kind: str) -> str:
    """A value of an XML attribute, as the formats spell that type."""
    if kind in ("float", "double"):
        return _real(float(text))
    return text.lower() if kind == "boolean" else text


def _real(value: float) -> str:
    """A spelling that Python, igraph and Java (Gephi, Cytoscape) all read."""
    if not math.isfinite(value):
        return str(Decimal(value))  # NaN, Infinity
    if 0 < abs(value) < sys.float_info.min:
        return f"{Decimal(value):e}"  # igraph refuses these unless they are exact
    return re.sub(r"^(-?\d)e", r"\1.0e", repr(value))


def _within(value: Any, least: float = -_SINGLE, most: float = _SINGLE) -> bool:
    return type(value) in (int, float) and least <= value <= most


def _native_to_gexf(scope: str, name: str, value: Any) -> bool:
    """Whether GEXF's own field of this name holds the value exactly."""
    if name == "label":
        return type(value) is str and not re.search(_NOT_XML, value)
    if name == "weight" and scope == "edge":
        # No spelling of infinity suits both the schema and Java.
        most = sys.float_info.max
        return _within(value, -most, most) and float(value) == value
    return name == "viz" and scope == "node" and _is_drawing(value)


def _is_drawing(viz: Any) -> bool:
    """Whether a node's `viz` has only what GEXF can hold as its appearance."""

    def fits(key: str, value: Any) -> bool:
        if key in "rgb":
            return type(value) is int and 0 <= value <= 255
        return _within(value, 0, 1) if key == "a" else _within(value)

    def has(part: Any, *options: str) -> bool:
        known = isinstance(part, dict) and set(part) in map(set, options)
        return known and all(fits(*item) for item in part.items())

    checks: dict[str, Callable[[Any], bool]] = {
        "color": lambda part: has(part, "rgb", "rgba"),
        "position": lambda part: has(part, "xyz"),
        "size": lambda part: _within(part, 0),
        "shape": lambda part: part in ("disc", "square", "triangle", "diamond"),
    }
    return isinstance(viz, dict) and all(
        key in checks and checks[key](part) for key, part in viz.items()
    )


def _csv(graph: nx.Graph) -> bytes:
    """A table of the nodes, in which no text can pass for a formula."""
    names = list({name: None for data in graph.nodes.values() for name in data})
    buffer = io.StringIO()
    # Quotes keep a cell whole where a spreadsheet splits at semicolons or tabs too.
    writer = csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(["id", *map(guarded, names)])
    for node, data in graph.nodes.items():
        key = node if _SHORT_INTEGER.fullmatch(node) else guarded(node)
        writer.writerow([key, *(_cell(data.get(name)) for name in names)])
    return buffer.getvalue().encode("utf-8-sig")  # Excel knows UTF-8 by the mark only


def _cell(value: Any) -> Any:
    if isinstance(value, str) or value in (math.inf, -math.inf):
        return guarded(str(value))
    return value


# The names of attributes that each format keeps for itself.
_GRAPHML = {"graph": ("id", "node_default", "edge_default"), "edge": ("key",)}
_GML = {
    "graph": ("directed", "multigraph", "node", "edge"),
    "node": ("id", "label"),
    "edge": ("source", "target", "key"),
}
_GEXF = {
    "graph": ("node_default", "edge_default"),
    "node": (*_GEXF_OWN, "pid", "parents"),
    "edge": (*_GEXF_OWN, "type", "weight", "networkx_key"),
}
WRITERS: dict[str, tuple[Callable[[nx.Graph], bytes], Limits]] = {
    ".graphml": (_graphml, Limits(_GRAPHML, 2**63, _NOT_XML)),
    ".gml": (_gml, Limits(_GML, 2**31, _NOT_TEXT, ascii_names=True)),
    ".gexf": (_gexf, Limits(_GEXF, 2**63, _NOT_XML, native=_native_to_gexf)),
    ".csv": (_csv, Limits({"node": ("id",)}, 10**15, _NOT_TEXT)),
}
