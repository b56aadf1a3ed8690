"""Matrix Market, NumPy, JSON, SIF, DL, workbooks and archives."""

import bz2
import gzip
import io
import json
import lzma
import tarfile
import tracemalloc
import zipfile

import igraph
import numpy as np
import openpyxl
import pytest
from offers import attempt, edge_set, named_as_packed, offers, pairs
from scipy import sparse

from canonz_nx.files import _source

UNKNOWN = "none of the formats that can be read: edgelist, csv"
PATH = b"a b\nb c\n"
MTX = "%%MatrixMarket matrix coordinate real general\n"


@pytest.fixture
def read(tmp_path):
    def read(content, name="network", **options):
        path = tmp_path / named_as_packed(name, content)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return attempt(path, **options)

    return read


def saved(save, *args, **kwargs):
    buffer = io.BytesIO()
    save(buffer, *args, **kwargs)
    return buffer.getvalue()


def zipped(data, **others):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in {"edges.txt": data, **others}.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(data):
    buffer, member = io.BytesIO(), tarfile.TarInfo("folder/edges.txt")
    member.size = len(data)
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        archive.addfile(member, io.BytesIO(data))
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def npy_header(shape):
    fields = {"descr": "<f8", "fortran_order": False, "shape": shape}
    return saved(np.lib.format.write_array_header_1_0, fields)


PACKERS = [bz2.compress, lambda data: lzma.compress(data, preset=0), zipped, tarred]


@pytest.mark.parametrize("pack", PACKERS)
def test_packed_files(read, tmp_path, pack):
    name = "ties.tar" if pack is tarred else "ties"
    assert edge_set(read(pack(PATH), name)[0]) == pairs("a-b b-c")
    assert "damaged" in read(pack(PATH * 99)[:-30], name)[1]
    (tmp_path / "bare").write_bytes(pack(PATH))
    assert "A packed file must end in" in attempt(tmp_path / "bare")[1]


def test_an_archive_gives_its_one_network(read):
    notes = {"readme.html": "", "__MACOSX/._edges.txt": ""}
    assert len(read(zipped(PATH, **notes))[0]) == 3
    assert "read 'edges.txt', of 2 files" in read(zipped(PATH, other=""))[1]
    assert "several files ('edges.txt', 'links')" in read(zipped(PATH, links=""))[1]
    assert UNKNOWN in read(gzip.compress(gzip.compress(PATH)))[1]
    assert edge_set(read(bz2.compress(b"a pp b"), "x.sif")[0]) == pairs("a-b")


@pytest.mark.parametrize(
    "make",
    [
        *(lambda pack=pack: pack(b"0" * 2**24) for pack in PACKERS[1:]),
        lambda: bz2.compress(b"0" * 2**20) * 16,
        lambda: saved(np.savez_compressed, np.zeros(2**21)),
        lambda: npy_header((10**6, 10**6)),
        lambda: zipped(b"0" * 2**24, **{"xl/workbook.xml": ""}),
        lambda: saved(sparse.save_npz, sparse.coo_array((10**9, 10**9))),
        lambda: MTX + "1000000000 1000000000 0",
        lambda: "dl n=1000000000 format=edgelist1 data:",
    ],
)
def test_the_size_limit_comes_before_the_memory(read, monkeypatch, make):
    content = make()
    monkeypatch.setattr(_source, "MAX_BYTES", 2**20)
    tracemalloc.start()
    try:
        assert "size limit" in read(content)[1]
        assert tracemalloc.get_traced_memory()[1] < 2**23
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("save", [np.save, np.savez])
def test_nothing_is_unpickled(read, tmp_path, save):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "sprung").touch, ()

    assert "pickled objects" in read(saved(save, np.array([[Trap()]])))[1]
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (
            "%MatrixMarket matrix coordinate pattern symmetric \n3 3 2\n2 1\n3 2",
            "1-2 2-3",
        ),
        (MTX + "% remark\n3 3 2\n1 2 1.5 \n2 3 0", "1-2"),
        (MTX + "1 2 2\n1 1 1\n1 2 1", "L1-R1 L1-R2"),
        (saved(np.save, np.array([["a", "b"], ["b", "c"]])), "a-b b-c"),
        (
            '{"nodes": [{"name": "a"}, {"name": "b"}],'
            ' "links": [{"source": 1, "target": 0}]}',
            "a-b",
        ),
        (
            '{"nodes": [{"id": 1}, {"id": 0}, {"id": 5}],'
            ' "edges": [{"from": 0, "to": 5}]}',
            "0-5",
        ),
        ("dl n=3 format=edgelist1\nlabels embedded:\ndata:\na b 2\nB c", "a-b b-c"),
        ("DL N=3\nFORMAT = NODELIST1\nLABELS:\na,b\nc\nDATA:\n1 2 3\n2", "a-b a-c"),
        ("dl n=3 format=lowerhalf diagonal=absent data: 1 0 1", "1-2 2-3"),
        ("dl n=3 format=upperhalf data: 0 1 0 0 1 0", "1-2 2-3"),
        ("dl n=2 labels embedded data:\na b\na 0 1\nb 1 0", "a-b"),
        ('dl nr=1, nc=2\nrow labels:\n"p"\ncol labels:\nx y\ndata:\n1 1', "p-x p-y"),
        ("dl nr=2 nc=1 format=edgelist2 labels embedded data:\np x\nq x", "p-x q-x"),
        (workbook(Data=[[], [None, "from", "to"], [None, 7.0, "007"]]), "7-007"),
        (workbook(Notes=[["x"]], Edges=[["from", "to"], ["a", "b"]]), "a-b"),
    ],
)
def test_files_that_are_read(read, content, expected):
    graph, message = read(content)
    assert graph is not None, message
    assert edge_set(graph) == pairs(expected)


def bad_indices():
    parts = {"indices": [0, 99], "indptr": [0, 1, 2], "data": [1, 1]}
    return saved(np.savez, format="csr", shape=(2, 2), **parts)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (MTX + "3 3 2\n1 2 1", "line 2: 2 entries are declared, and 1 follow"),
        (MTX + "3 3 1\n0 2 1", "line 3: expected a row and a column from 1 to 3"),
        (MTX + "3 3 1\n1 2", "line 3: expected one finite value"),
        (MTX.replace("real", "complex"), "Complex"),
        (npy_header((99, 99)), "cut short"),
        (saved(np.save, np.zeros(4)), "shape (4,)"),
        (saved(np.save, [["a", "b"]])[:-4] + b"\xff" * 4, "not a valid NumPy"),
        (bad_indices(), "not a valid NumPy or SciPy file"),
        ('{"nodes": [{"id": 1}, {"id": "1"}], "links": []}', "its own id"),
        (
            '{"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 0, "target": 1}]}',
            "'0' of an edge",
        ),
        ('{"nodes": [\n{"id": 1},]}', "line 2: not valid JSON"),
        ("[" * 10**5, "nested too deeply"),
        ("dl n=3 data: 0 1 0 1 0 1", "cut short"),
        ("dl n=2 format=edgelist1 data:\n1 3", "line 2: '3' is not among 2 nodes"),
        ("dl n=2 format=blockmatrix data:", "'blockmatrix'"),
        (
            "*Vertices 3\n*Matrix\n0 1 0\n1 0 1",
            "line 2: the matrix has 2 of its 3 rows",
        ),
        ("1 a\n2 b\n#\n1 2", "seems to start a section"),
        (b"MATLAB 5.0 MAT-file\0", UNKNOWN),
        (gzip.compress(b"X\n\0\0\0\3"), UNKNOWN),
        (
            zipped("", **{"content.xml": ""}).replace(b"edges.txt", b"xl/styles"),
            UNKNOWN,
        ),
        (b"PAR1\0PAR1", "not a valid Parquet file"),
    ],
)
def test_files_that_are_refused(read, content, message):
    graph, said = read(content)
    assert graph is None and message in said


@pytest.mark.parametrize(
    ("content", "other"),
    [
        (workbook(one=[["from", "to"], [1, 2]], two=[["from", "to"], [2, 3]]), "two"),
        (saved(np.savez, one=[[1, 2]], two=[[2, 3]]), "two"),
        ('*Vertices 3\n*Arcs :1 "likes"\n1 2\n*Arcs :2 "hates"\n2 3', "hates"),
        ("*Vertices 3\n*Edges\n1: 1 2\n2: 2 3", "2"),
        ("dl n=3 nm=2 format=edgelist1 matrix labels: x y data:\n1 2\n!\n2 3", "y"),
    ],
)
def test_one_part_of_several(read, content, other):
    first = next(o for o, _ in offers(read(content)[1]) if "part" in o)
    assert edge_set(read(content, **first)[0]) == pairs("1-2")
    assert edge_set(read(content, part=other)[0]) == pairs("2-3")
    assert repr(other) in read(content, part="absent")[1]


def test_a_workbook_may_define_no_entities(read):
    part = f"<!--{' ' * 2**17}--><!DOCTYPE a [<!ENTITY a 'aa'>]><a/>"
    assert "DOCTYPE" in read(zipped("", **{"xl/workbook.xml": part}))[1]


def test_options_of_other_formats_are_refused_only_if_set(read):
    assert len(read("*Vertices 2", two_mode=None)[0]) == 2
    assert "(--header) does not apply to pajek" in read("*Vertices 2", header=False)[1]


def test_a_workbook_holds_the_nodes_too(read, tmp_path):
    book = workbook(Edges=[["from", "to"], [1, 2]], Nodes=[["id", "age"], [1, 31.5]])
    assert read(book, nodes=tmp_path / "network")[0].nodes["1"] == {"age": 31.5}


def test_sif(read):
    graph, _ = read("a 1\tpp\tb\tc\nd\n", "x.sif")
    assert list(graph) == ["a 1", "b", "c", "d"]
    assert list(graph.edges(data="interaction")) == [("a 1", v, "pp") for v in "bc"]
    assert "line 2: expected a node, a type" in read("a pp b\nb c", "x.sif")[1]


@pytest.mark.parametrize(
    "text",
    [
        "DL n=3\nformat = fullmatrix\nlabels:\na,b,c\ndata:\n0 1 0\n0 0 1\n1 1 0\n",
        "DL n=3\nformat = edgelist1\nlabels embedded:\ndata:\nc a\na b\n",
    ],
)
def test_dl_agrees_with_igraph(read, tmp_path, text):
    graph, _ = read(text, directed=True)
    other = igraph.Graph.Read_DL(str(tmp_path / "network"))
    assert set(graph.edges) == {tuple(other.vs[e.tuple]["name"]) for e in other.es}


def test_labels_are_delivered(read):
    node = {"data": {"id": "61", "name": "TP53"}, "position": {"x": 1, "y": 2}}
    graph, _ = read(json.dumps({"elements": {"nodes": [node]}}))
    assert graph.nodes["61"] == {"name": "TP53", "label": "TP53", "x": 1.0, "y": 2.0}
    for shape in ("ShapeNode", "UMLClassNode"):
        graph, _ = read(
            '<graphml><key id="d" for="node" yfiles.type="nodegraphics"/><graph>'
            f'<node id="n0"><data key="d"><y:{shape}><y:NodeLabel>TP53</y:NodeLabel>'
            f"</y:{shape}></data></node></graph></graphml>"
        )
        assert graph.nodes["n0"]["label"] == "TP53"


@pytest.mark.parametrize("scope", ['for="all"', ""])
def test_graphml_defaults_for_all(read, scope):
    graph, _ = read(
        f'<graphml><key id="k" {scope} attr.name="ok" attr.type="boolean">'
        '<default> true</default></key><graph><node id="a"/>'
        '<node id="b"><data key="k">0</data></node>'
        '<edge source="a" target="b"/></graph></graphml>'
    )
    assert dict(graph.nodes(data="ok")) == {"a": True, "b": False}
    assert graph.edges["a", "b"] == {"ok": True}


def test_gml_numbers_that_are_not_finite(read):
    graph, _ = read("graph [ node [ id 0 a NaN b inf c -Inf inf 3 d +INF e -nan ] ]")
    expected = {
        "a": np.nan,
        "b": np.inf,
        "c": -np.inf,
        "inf": 3,
        "d": np.inf,
        "e": np.nan,
    }
    np.testing.assert_equal(graph.nodes["0"], expected)


GML = """graph [ node [ id 1 ] node [ id 2 ]
edge [ source 1 target 2 w 2 ]
edge [ source 2 target 1 %s ] ]"""
GEXF = (
    '<gexf><graph><nodes><node id="1"/><node id="2"/></nodes><edges>'
    '<edge source="1" target="2" weight="2"/>'
    '<edge source="2" target="1" type="directed"/>'
    "</edges></graph></gexf>"
)


def test_weights_of_attributes(read):
    assert read(GML % "w 3", weight="w")[0].edges["1", "2"]["weight"] == 5
    assert read(GML % "", weight="count")[0].edges["1", "2"]["weight"] == 2
    assert "line 3: the 'w' of the edge" in read(GML % "", weight="w")[1]
    assert "'high', not a finite number" in read(GML % 'w "high"', weight="w")[1]
    assert "no edge has the attribute 'km'" in read(GML % "", weight="km")[1]


def test_mixed_directions_and_the_default_weight_of_gexf(read):
    graph, message = read(GEXF, weight="weight", directed=True)
    assert list(graph.edges(data="weight")) == [("1", "2", 2), ("2", "1", 3)]
    assert "1 edge the format's default weight of 1" in message


def test_a_comma_in_a_dl_number_is_refused_with_its_line(read):
    graph, message = read('dl n=2\ndata:\n0 "1,200"\n"1,200" 0\n')
    assert graph is None and "line 3" in message and "not a number" in message


@pytest.mark.parametrize("name", ["g.dot", "g.metis", "g.gdf.gz"])
def test_text_of_other_formats_is_known_by_its_suffix(tmp_path, name):
    (tmp_path / name).write_bytes(gzip.compress(PATH) if "gz" in name else PATH)
    assert UNKNOWN in attempt(tmp_path / name)[1]
    assert attempt(tmp_path / name, format="edgelist")[0].size() == 2
