"""What we write follows each format, and opens in networkx, igraph and here."""

import math
import re
import warnings
from xml.etree import ElementTree

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from canonz_nx.files import read_graph, write_graph

pytestmark = pytest.mark.filterwarnings("ignore::canonz_nx.files.FileNotice")

# What Java's Double.parseDouble takes, and so Gephi and Cytoscape.
JAVA_REAL = r"NaN|-?Infinity|-?\d+(\.\d*)?([eE][+-]?\d+)?"
FINITE = r"-?\d+(\.\d*)?([eE][+-]?\d+)?"
SPELLINGS = {
    "boolean": "true|false",
    "double": JAVA_REAL,
    "float": JAVA_REAL,
    "long": r"-?\d+",
    "integer": r"-?\d+",
    "string": "(?s).*",
}
# GEXF 1.2's schema for a static graph: each element's required and optional
# attributes, and its children.
GEXF = {
    "gexf": ("version", "schemaLocation", "meta graph"),
    "meta": ("", "lastmodifieddate", "creator keywords description"),
    "creator": ("", "", ""),
    "description": ("", "", ""),
    "graph": ("", "defaultedgetype idtype mode", "attributes nodes edges"),
    "attributes": ("class", "mode", "attribute"),
    "attribute": ("id title type", "", ""),
    "nodes": ("", "count", "node"),
    "edges": ("", "count", "edge"),
    "node": ("id", "label", "attvalues color position size shape"),
    "edge": ("id source target", "type label weight", "attvalues"),
    "attvalues": ("", "", "attvalue"),
    "attvalue": ("for value", "", ""),
    "color": ("r g b", "a", ""),
    "position": ("x y z", "", ""),
    "size": ("value", "", ""),
    "shape": ("value", "uri", ""),
}
GEXF_RANGES = {
    "edge": {"weight": (-math.inf, math.inf)},
    "color": dict.fromkeys("rgb", (0, 255)) | {"a": (0, 1)},
    "position": dict.fromkeys("xyz", (-3.41e38, 3.41e38)),
    "size": {"value": (0, 3.41e38)},
}

REALS = st.floats() | st.sampled_from([1e-5, -1e22, 5e-324, math.inf, math.nan])
COLUMNS = [REALS, st.booleans(), st.integers(-(2**31) + 1, 2**31 - 1)]
COLUMNS.append(st.text('a1 &"<;#', max_size=4).map("t{}t".format))
NAMES = ["x", "y", "weight", "value", "inf", "nan", "e", "name", "graph"]


@st.composite
def graphs(draw):
    kind = draw(st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph]))
    graph = kind([("a", "b"), ("b", "c")])
    edges = [data for *_, data in graph.edges(data=True)]
    for items in (graph.nodes.values(), edges, [graph.graph]):
        for name in draw(st.sets(st.sampled_from(NAMES), max_size=3).map(sorted)):
            values = draw(st.sampled_from(COLUMNS))
            for data in items:
                data[name] = draw(values)
    return graph


def with_weights(*weights):
    graph = nx.path_graph("abc")
    for (*_, data), weight in zip(graph.edges(data=True), weights, strict=True):
        data["weight"] = weight
    return graph


def assert_same(theirs, ours):
    """A name that the format reserves gets an underscore."""
    for name, value in ours.items():
        np.testing.assert_equal(theirs.get(name, theirs.get(f"{name}_")), value)


def local(name):
    return name.rpartition("}")[2]


def assert_valid_gexf(path):
    root = ElementTree.parse(path).getroot()
    assert [local(child.tag) for child in root] == ["meta", "graph"]
    types = {a.get("id"): a.get("type") for a in root.iterfind(".//{*}attribute")}
    for element in root.iter():
        required, optional, children = (
            set(s.split()) for s in GEXF[local(element.tag)]
        )
        assert required <= set(map(local, element.attrib)) <= required | optional
        assert {local(child.tag) for child in element} <= children
        for name, (least, most) in GEXF_RANGES.get(local(element.tag), {}).items():
            text = element.get(name, "0")
            assert re.fullmatch(FINITE, text) and least <= float(text) <= most
    for value in root.iterfind(".//{*}attvalue"):
        assert re.fullmatch(SPELLINGS[types[value.get("for")]], value.get("value"))


def assert_valid_graphml(path):
    root = ElementTree.parse(path).getroot()
    types = {key.get("id"): key.get("attr.type") for key in root.iterfind("{*}key")}
    for data in root.iterfind(".//{*}data"):
        assert re.fullmatch(SPELLINGS[types[data.get("key")]], data.text)
    ids = [edge.get("id") for edge in root.iterfind(".//{*}edge[@id]")]
    assert len(set(ids)) == len(ids)


def assert_valid_gml(path):
    value = r'\[|"[^"]*"|-?\d+|-?\d+\.\d+(E[+-]\d+)?|[+-]INF|NAN'
    for line in path.read_text("ascii").splitlines():
        assert re.fullmatch(rf" *(\]|[A-Za-z]\w* ({value}))", line)


CHECKS = {
    "gml": assert_valid_gml,
    "graphml": assert_valid_graphml,
    "gexf": assert_valid_gexf,
}


@pytest.mark.parametrize("extension", CHECKS)
@given(graphs())
@example(with_weights(False, False))
@example(with_weights(1e-5, 5e-324))
@example(with_weights(math.nan, -math.inf))
@example(with_weights(np.float32(0.5), np.int64(3)))
def test_every_reader_gets_the_values(tmp_path_factory, extension, graph):
    path = tmp_path_factory.getbasetemp() / f"out.{extension}"
    write_graph(graph, path)
    CHECKS[extension](path)
    ours = read_graph(path)
    assert_same(ours.graph, graph.graph)
    for back in (ours, nx.Graph(getattr(nx, f"read_{extension}")(path))):
        for node, data in graph.nodes.items():
            assert_same(back.nodes[node], data)
        for u, v, data in graph.edges(data=True):
            assert_same(back.edges[u, v], data)
    if extension != "gexf":  # which igraph does not read
        with warnings.catch_warnings(action="ignore"):
            other = igraph.Graph.Read(str(path), extension)
        assert other.is_directed() == graph.is_directed()
        for vertex, data in zip(other.vs, graph.nodes.values(), strict=True):
            assert_same(vertex.attributes(), data)
        for edge, (*_, data) in zip(other.es, graph.edges(data=True), strict=True):
            assert_same(edge.attributes(), data)


@pytest.mark.parametrize(
    "viz",
    [
        {"color": {"r": 1, "g": 2, "b": 3}, "size": 2, "shape": "disc"},
        {"color": {"r": 256, "g": 2, "b": 3}},
        {"color": {"r": 1, "g": 2, "b": 3, "a": 255}},
        {"size": -1.0},
        {"position": {"x": math.nan, "y": 0, "z": 0}},
    ],
)
def test_drawings_stay_within_the_gexf_schema(tmp_path, viz):
    graph = nx.Graph(name="drawn")
    graph.add_node("a", viz=viz)
    write_graph(graph, tmp_path / "out.gexf")
    assert_valid_gexf(tmp_path / "out.gexf")
    back = read_graph(tmp_path / "out.gexf")
    assert back.name == "drawn"
    assert list(back.nodes["a"]) == ["viz" if "shape" in viz else "viz_"]
