"""GML, GraphML, GEXF and Pajek, the size limit, and the real networks."""

import gzip
import re
import tracemalloc

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from offers import named_as_packed

from canonz_nx.files import FileNotice, _source, read_graph, write_graph

pytestmark = pytest.mark.filterwarnings("ignore::canonz_nx.files.FileNotice")

GML = """Creator "me [2020]" # 5" disk
graph [ directed 1
  node [ id 1 label "Zoë" small 1e-05 graphics [ x 1 y 2.5 ] ]
  node [ id 2 label "B" note "two
lines" ]
  edge [ source 1 target 2 value 3 ]
  edge [ source 1 target 2 value 3 ]
]"""
GRAPHML = """<graphml>
<key id="a" for="node" attr.name="age" attr.type="int"><default>7</default></key>
<graph edgedefault="undirected">
<node id="Zoë"><data key="a">5</data></node>
<node id="B"><data key="a"/><graph><node id="C"/></graph></node>
<edge source="Zoë" target="B" directed="true"/>
<edge source="B" target="C"/>
</graph></graphml>"""
GEXF = """<gexf xmlns="http://www.gexf.net/1.3"><graph mode="dynamic">
<attributes class="node"><attribute id="0" title="age" type="short"/></attributes>
<nodes><node id="Zoë" label="Z" start="1"><viz:position x="1" y="2.5"/>
<attvalues><attvalue for="0" value="5"/></attvalues></node>
<node id="B"><viz:color hex="#FF0001"/></node></nodes>
<edges><edge source="Zoë" target="B" type="directed" weight="3"/></edges>
</graph></gexf>"""
PAJEK = """% remark
*Vertices 3
1 "Zoë" 1 2.5
2 "B b"
3 C
*Arcs
1 2 3
*Edgeslist
3 1 2
"""
SAMPLES = {"gml": GML, "graphml": GRAPHML, "gexf": GEXF, "pajek": PAJEK}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / named_as_packed("network", content)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_graph(path, **options)

    return read


def test_gml(read):
    graph = read(GML)
    assert graph.nodes["B"] == {"note": "two\nlines"}
    assert [graph.nodes["Zoë"][k] for k in ("small", "x", "y")] == [1e-5, 1.0, 2.5]
    assert list(graph.edges(data="weight")) == [("Zoë", "B", 3)]


def test_graphml(read):
    graph = read(GRAPHML)
    assert dict(graph.nodes(data="age")) == {"Zoë": 5, "B": 7, "C": 7}
    assert list(graph.edges) == [("Zoë", "B"), ("B", "C")]


def test_gexf(read):
    graph = read(GEXF)
    assert graph.nodes["Zoë"] == {"age": 5, "label": "Z", "x": 1.0, "y": 2.5}
    assert graph.nodes["B"]["viz"]["color"] == {"r": 255, "g": 0, "b": 1, "a": 1.0}
    assert list(graph.edges(data=True)) == [("Zoë", "B", {"weight": 3.0})]


def test_pajek(read):
    graph = read(PAJEK)
    assert dict(graph.nodes) == {"Zoë": {"x": 1.0, "y": 2.5}, "B b": {}, "C": {}}
    assert graph.number_of_edges() == 3
    assert graph.edges["Zoë", "B b"] == {"weight": 3.0}


@pytest.mark.parametrize("links", ["*Edges\n1 3\n2 3", "*Matrix\n1\n1"])
def test_two_mode_pajek(read, links):
    graph = read("*Vertices 3 2\n" + links)
    assert dict(graph.nodes(data="bipartite")) == {"1": 0, "2": 0, "3": 1}
    assert list(graph.edges) == [("1", "3"), ("2", "3")]


@pytest.mark.parametrize("text", [GML, PAJEK])
def test_repeated_labels_do_not_merge_nodes(read, text):
    with pytest.warns(FileNotice) as caught:
        graph = read(re.sub('"B.*?"', '"Zoë"', text))
    assert "named by their ids" in str(caught[0].message)
    assert graph.nodes["1"]["label"] == graph.nodes["2"]["label"] == "Zoë"


@pytest.mark.parametrize("name", SAMPLES)
def test_packed_windows_copy_is_the_same_undirected_graph(read, name):
    text = SAMPLES[name]
    with pytest.warns(FileNotice, match="undirected|times") as caught:
        graph = read(gzip.compress(text.replace("\n", "\r\n").encode("utf-16")))
    assert "undirected" in str(caught[-1].message)
    assert type(graph) is nx.Graph
    assert nx.utils.graphs_equal(graph, read(text))


def test_declared_encoding(read):
    text = '<?xml version="1.0" encoding="cp1251"?>' + GRAPHML.replace("Zoë", "Иван")
    assert "Иван" in read(text.encode("cp1251"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GML.replace("value 3", "value ?"), "line 6: not valid GML"),
        (GML.replace("target 2", "target 9"), "line 6: .*undefined target 9"),
        (GRAPHML.replace(">5<", ">five<"), "line 4: .*'five'"),
        (GRAPHML.replace('target="C"', 'target="D"'), "line 7: the target 'D'"),
        (GRAPHML.replace('id="C"', 'id="B"'), "line 5: .*id of its own"),
        ("\n" + GEXF.replace("</nodes>", ""), "line 8: not valid XML"),
        (PAJEK.replace("1 2 3", "1 9"), "line 7: expected a vertex from 1 to 3"),
        (PAJEK.replace("1 2 3", "1"), "line 7: an edge needs two ends"),
        ("*Vertices 2000000000", "size limit"),
        ('<!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>' + GEXF, "size limit"),
    ],
)
def test_broken_files(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize("name", SAMPLES)
@given(random=st.randoms(use_true_random=False))
def test_damage_gives_a_graph_or_one_line(tmp_path_factory, name, random):
    path, text = tmp_path_factory.getbasetemp() / "damaged", SAMPLES[name]
    start = random.randrange(len(text))
    text = text[:start] + text[start + random.randrange(1, 12) :]
    path.write_text(text, encoding="utf-8")
    try:
        assert type(read_graph(path, format=name)) is nx.Graph
    except ValueError as error:
        assert re.fullmatch(re.escape(str(path)) + ".*", str(error))


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_ITEMS"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_size_limit_comes_before_the_memory(tmp_path, monkeypatch, limit, pack):
    monkeypatch.setattr(_source, limit, 2**20)
    content = pack(b"1 2\n" * 2**23)
    path = tmp_path / named_as_packed("large", content)
    path.write_bytes(content)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="size limit"):
            read_graph(path)
        assert tracemalloc.get_traced_memory()[1] < 2**23
    finally:
        tracemalloc.stop()


def test_missing_file(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"Cannot read .*absent\.csv"):
        read_graph(tmp_path / "absent.csv")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "n_nodes", "main_part"),
    [
        ("polblogs.gml", 1490, (1222, 16714)),
        ("football.gml", 115, (115, 613)),
        ("email-Eu-core.txt", 1005, (986, 16064)),
        ("Email-Enron.txt", 36692, (33696, 180811)),
        ("USAir97.net", 332, (332, 2126)),
        ("diseasome.gexf", 1419, (1419, 2738)),
    ],
)
def test_real_counts(data, name, n_nodes, main_part):
    graph = read_graph(data / name)
    largest = max(nx.connected_components(graph), key=len)
    n_edges = sum(degree for _, degree in graph.degree(largest)) // 2
    assert (len(graph), (len(largest), n_edges)) == (n_nodes, main_part)


def test_real_two_mode(data):
    graph = read_graph(data / "out.moreno_crime_crime")
    side = dict(graph.nodes(data="bipartite"))
    assert (len(side), sum(side.values()), graph.size()) == (829 + 551, 551, 1476)
    assert all(side[u] != side[v] for u, v in graph.edges)


def test_real_departments(data):
    labels = data / "email-Eu-core-department-labels.txt"
    graph = read_graph(data / "email-Eu-core.txt", nodes=labels)
    assert {value for _, value in graph.nodes(data="column_1")} == set(range(42))


@pytest.mark.slow
def test_real_airlines(data):
    with pytest.raises(ValueError, match="--columns"):
        read_graph(data / "openflights-routes.dat")
    graph = read_graph(
        data / "openflights-routes.dat",
        columns=(3, 5),
        nodes=data / "openflights-airports.dat",
        node_columns={"id": 0, "lat": 6, "lon": 7},
        drop_unlisted=True,
        largest_component=True,
    )
    assert (len(graph), graph.size()) == (3188, 18833)
    assert graph.nodes["2"] == {"lat": -5.20707988739, "lon": 145.789001465}


@pytest.mark.slow
@pytest.mark.parametrize("extension", ["graphml", "gml", "gexf"])
@pytest.mark.parametrize("name", ["USAir97.net", "diseasome.gexf"])
def test_real_round_trip(data, tmp_path, name, extension):
    graph = read_graph(data / name)
    write_graph(graph, tmp_path / f"out.{extension}")
    back = read_graph(tmp_path / f"out.{extension}")
    assert nx.utils.edges_equal(back.edges(data=True), graph.edges(data=True))
    for node, attributes in graph.nodes.items():
        assert len(back.nodes[node]) == len(attributes)
        assert back.nodes[node]["x"] == attributes["x"]
