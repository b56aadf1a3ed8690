"""Each output format: what it can hold, and how a plain graph becomes its bytes."""

import csv
import io
import json
import math
import re
from collections.abc import Callable
from typing import Any
from xml.sax.saxutils import escape

import networkx as nx

from .._formats.gexf import GRAPH_ATTRIBUTES
from .._tables.cells import guarded
from .plain import Rules

_NOT_XML = "[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"
_NOT_TEXT = "[\x00\ud800-\udfff]"
# A spreadsheet shows and saves these as they are; from 12 digits on it rounds.
_SHORT_INTEGER = re.compile("0|[1-9][0-9]{0,10}")
_GEXF_OWN = ("id", "label", "start", "end", "spells", "slices", "viz", "key")


def _gml(graph: nx.Graph) -> bytes:
    return "".join(f"{line}\n" for line in nx.generate_gml(graph)).encode("ascii")


def _graphml(graph: nx.Graph) -> bytes:
    buffer = io.BytesIO()
    nx.write_graphml_xml(graph, buffer)
    return buffer.getvalue().replace(b"\r", b"&#13;")  # parsers turn a bare one to \n


def _gexf(graph: nx.Graph) -> bytes:
    for data in graph.nodes.values():
        if all(type(data.get(axis)) in (int, float) for axis in "xy"):
            position = {"x": data["x"], "y": data["y"], "z": 0.0}
            data["viz"] = {"position": position} | data.get("viz", {})
    attributes = escape(GRAPH_ATTRIBUTES + json.dumps(graph.graph))
    description = (
        f"  <description>{attributes}</description>\n  " if graph.graph else ""
    )
    graph.graph = {"name": str(graph.name)}  # networkx would act on some of the others
    buffer = io.BytesIO()
    nx.write_gexf(graph, buffer)
    return buffer.getvalue().replace(b"</meta>", f"{description}</meta>".encode(), 1)


def _native_to_gexf(scope: str, name: str, value: Any) -> bool:
    """Whether GEXF's own field of this name holds the value exactly."""
    if name == "label":
        return type(value) is str and not re.search(_NOT_XML, value)
    if name == "weight":
        return scope == "edge" and isinstance(value, int | float) and value is not True
    return name == "viz" and scope == "node" and _is_drawing(value)


def _is_drawing(viz: Any) -> bool:
    def has(part: Any, *options: str) -> bool:
        return (
            isinstance(part, dict)
            and any(set(part) == set(keys) for keys in options)
            and all(
                type(v) is int or (type(v) is float and k not in "rgb")
                for k, v in part.items()
            )
        )

    checks: dict[str, Callable[[Any], bool]] = {
        "color": lambda part: has(part, "rgb", "rgba"),
        "position": lambda part: has(part, "xyz"),
        "size": lambda part: type(part) in (int, float),
        "shape": lambda part: part in ("disc", "square", "triangle", "diamond"),
    }
    return isinstance(viz, dict) and all(
        key in checks and checks[key](part) for key, part in viz.items()
    )


def _csv(graph: nx.Graph) -> bytes:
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


WRITERS: dict[str, tuple[Callable[[nx.Graph], bytes], Rules]] = {
    ".graphml": (
        _graphml,
        Rules(
            {"graph": ("id", "node_default", "edge_default"), "edge": ("key",)},
            2**63,
            _NOT_XML,
        ),
    ),
    ".gml": (
        _gml,
        Rules(
            {
                "graph": ("directed", "multigraph", "node", "edge"),
                "node": ("id", "label"),
                "edge": ("source", "target", "key"),
            },
            2**31,
            _NOT_TEXT,
            ascii_names=True,
        ),
    ),
    ".gexf": (
        _gexf,
        Rules(
            {
                "graph": ("node_default", "edge_default"),
                "node": (*_GEXF_OWN, "pid", "parents"),
                "edge": (*_GEXF_OWN, "type", "weight", "networkx_key"),
            },
            2**63,
            _NOT_XML,
            native=_native_to_gexf,
        ),
    ),
    ".csv": (_csv, Rules({"node": ("id",)}, 10**15, _NOT_TEXT)),
}
