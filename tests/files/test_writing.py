"""Writing graphs and tables of nodes, whole or not at all."""

import copy
import csv
import json
import os

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from canonz_nx.files import (
    FileNotice,
    atomic_path,
    check_writable,
    read_graph,
    write_graph,
)

GRAPH_FORMATS = ["graphml", "gml", "gexf"]
quiet = pytest.mark.filterwarnings("ignore::canonz_nx.files.FileNotice")


def round_trip(graph, folder, extension):
    path = folder / f"out.{extension}"
    write_graph(graph, path)
    if extension != "csv":
        return read_graph(path)
    bare = nx.Graph()
    bare.add_nodes_from(graph)
    write_graph(bare, folder / "bare.gml")
    return read_graph(folder / "bare.gml", nodes=path)


@pytest.mark.parametrize("ending", ["", ".gz"])
@pytest.mark.parametrize("extension", GRAPH_FORMATS)
def test_results_come_back_whole(karate, tmp_path, extension, ending):
    graph = nx.relabel_nodes(karate, str)
    graph.graph.update(zmod_score=1 / 3, zmod_seed=7, zmod_null="a <null> é")
    for node, data in graph.nodes.items():
        data.update(zmod_group=np.int64(node), zmod_margin=np.float64(1e-7))
    back = round_trip(graph, tmp_path, extension + ending)
    assert nx.utils.graphs_equal(back, graph)
    assert type(back.nodes["3"]["zmod_group"]) is int
    theirs = getattr(nx, f"read_{extension}")(tmp_path / f"out.{extension}{ending}")
    assert theirs.nodes["3"]["zmod_group"] == 3


@pytest.mark.parametrize("extension", [*GRAPH_FORMATS, "csv"])
def test_awkward_attributes_are_kept_and_noticed(tmp_path, extension):
    graph = nx.Graph([("a", "b", {"type": "x", "key": 1, "source": "y"})], id="g")
    graph.add_node("a", id="k", tags=["x", np.int8(1)], mixed=1, real=1, empty=None)
    graph.add_node("b", mixed="two", real=2.5, huge=2**70, viz={"glow": 1})
    before = copy.deepcopy(graph)
    with pytest.warns(FileNotice, match="None in 'empty'.*'tags', 'mixed', 'huge'"):
        back = round_trip(graph, tmp_path, extension)
    assert nx.utils.graphs_equal(graph, before)
    a, b = back.nodes["a"], back.nodes["b"]
    assert a.get("id", a.get("id_")) == "k"
    assert json.loads(a["tags"]) == ["x", 1]
    assert json.loads(b.get("viz", b.get("viz_"))) == {"glow": 1}
    assert (a["mixed"], b["mixed"], a["real"], b["real"]) == ("1", "two", 1.0, 2.5)
    assert b["huge"] == str(2**70)
    if extension != "csv":
        assert list(back.edges["a", "b"].values()) == ["x", 1, "y"]
        assert list(back.graph.values()) == ["g"]


def test_names_that_gml_refuses(tmp_path):
    graph = nx.Graph()
    graph.add_node("a", **{"née le": 1, "nee_le": 2, "2020": 3, "label": 4})
    with pytest.warns(FileNotice, match="renamed 'née le -> nee_le_'"):
        back = round_trip(graph, tmp_path, "gml")
    assert back.nodes["a"] == {"nee_le_": 1, "nee_le": 2, "a2020": 3, "label_": 4}


@pytest.mark.parametrize("extension", ["graphml", "gexf"])
def test_control_characters_are_spelled_out_in_xml(tmp_path, extension):
    graph = nx.Graph()
    graph.add_node("a\x01", note="b\x1b\r\n")
    with pytest.warns(FileNotice, match="control characters"):
        back = round_trip(graph, tmp_path, extension)
    assert dict(back.nodes) == {"a\\x01": {"note": "b\\x1b\r\n"}}


def test_gephi_drawing_stays_a_drawing(tmp_path):
    graph = nx.Graph()
    viz = {"color": {"r": 1, "g": 2, "b": 3, "a": 0.5}, "size": 2.0, "shape": "disc"}
    graph.add_node("a", x=1.5, y=2.0, viz=viz, label="A")
    assert nx.utils.graphs_equal(round_trip(graph, tmp_path, "gexf"), graph)
    assert "position" not in viz
    assert nx.read_gexf(tmp_path / "out.gexf").nodes["a"]["viz"]["position"]["x"] == 1.5


TEXT = st.text("aé字07e.-=+@'\"#%,;&<[]() \\N\t\r\n", max_size=5)


@quiet
@pytest.mark.parametrize("extension", [*GRAPH_FORMATS, "csv"])
@given(
    st.dictionaries(
        TEXT,
        st.fixed_dictionaries(
            {
                "text": TEXT,
                "count": st.integers(-(2**31) + 1, 2**31 - 1),
                "real": st.floats(allow_nan=False, allow_infinity=False),
            }
        ),
        min_size=1,
        max_size=5,
    )
)
def test_any_names_and_values_come_back(tmp_path_factory, extension, nodes):
    graph = nx.path_graph(list(nodes))
    nx.set_node_attributes(graph, nodes)
    back = round_trip(graph, tmp_path_factory.getbasetemp(), extension)
    assert dict(back.nodes) == nodes


def test_csv_of_names_alone_comes_back(tmp_path):
    graph = nx.empty_graph(["\ta", "New\n#York", "007", "'007"])
    assert list(round_trip(graph, tmp_path, "csv")) == list(graph)


def test_csv_is_safe_in_a_spreadsheet(tmp_path):
    live = [
        "=1+1",
        "+1",
        "-a",
        "@a",
        "\ta",
        "\ra",
        "007",
        "1e5",
        "1-2",
        "SEPT2",
        "TRUE",
    ]
    graph = nx.Graph()
    for name in [*live, "Zoë", "42"]:
        graph.add_node(name, **{"=text": name, "real": -1.5})
    write_graph(graph, tmp_path / "nodes.csv")
    with open(tmp_path / "nodes.csv", encoding="utf-8", newline="") as file:
        assert file.read(1) == "\ufeff"
        assert list(csv.reader(file, quoting=csv.QUOTE_NONNUMERIC)) == [
            ["id", "'=text", "real"],
            *(["'" + name, "'" + name, -1.5] for name in live),
            ["Zoë", "Zoë", -1.5],
            ["42", "'42", -1.5],
        ]


def test_nodes_that_are_the_same_as_text_are_refused(tmp_path):
    with pytest.raises(ValueError, match="1 and '1'"):
        write_graph(nx.Graph([(1, "1")]), tmp_path / "out.gml")
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize(
    ("name", "error", "message"),
    [
        ("out.xlsx", ValueError, r"\.graphml, \.gml"),
        ("absent/out.gml", FileNotFoundError, "folder does not exist"),
        ("", IsADirectoryError, "is a folder"),
    ],
)
def test_check_writable_refuses(tmp_path, name, error, message):
    with pytest.raises(error, match=message):
        check_writable(tmp_path / name)


def test_check_writable_creates_nothing(tmp_path):
    check_writable(tmp_path / "out.GML.gz")
    check_writable(tmp_path / "plot.png", [".png"])
    assert not os.listdir(tmp_path)


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    target = tmp_path / "plot.png"
    target.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_path(target) as temporary:
        assert (temporary.parent, temporary.suffix) == (tmp_path.resolve(), ".png")
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert (os.listdir(tmp_path), target.read_text()) == (["plot.png"], "old")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and links")
def test_permissions_and_links_are_respected(tmp_path):
    usual, new, link = tmp_path / "usual", tmp_path / "new", tmp_path / "link"
    usual.touch()
    with atomic_path(new):
        pass
    assert new.stat().st_mode == usual.stat().st_mode
    new.chmod(0o640)
    link.symlink_to(new)
    with atomic_path(link) as temporary:
        temporary.write_text("fresh")
    assert (new.read_text(), new.stat().st_mode & 0o777) == ("fresh", 0o640)
