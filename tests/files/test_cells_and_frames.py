"""Input that is easily read as another graph, or refused though it is ordinary."""

import bz2
import io
import json
import lzma
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.io
from offers import attempt, edge_set, named_as_packed, offers, pairs

import canonz_nx as cz
from canonz_nx._intake.read import read_network

quiet = pytest.mark.filterwarnings("ignore::canonz_nx.files.FileNotice")
KARATE = nx.karate_club_graph()


@pytest.fixture
def read(tmp_path):
    def read(content, name="network", **options):
        path = tmp_path / named_as_packed(name, content)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return attempt(path, **options)

    return read


def weights(graph):
    return sorted(weight for *_, weight in graph.edges(data="weight"))


@pytest.mark.parametrize("shape", [(13, 12), (40, 10), (6, 15)])
@pytest.mark.parametrize("least", [0, 1])
@pytest.mark.parametrize("pivot", [False, True])
def test_an_index_holds_labels(read, shape, least, pivot):
    values = np.random.default_rng(1).integers(least, 5, shape)
    frame = pd.DataFrame(values, pd.Index(range(101, 101 + shape[0]), name="person"))
    frame = frame.rename(columns="e{}".format)
    if pivot:
        long = frame.reset_index().melt("person")
        frame = long.pivot_table("value", "person", "variable")
    expected = {frozenset(map(str, e)): w for e, w in frame.stack().items() if w}
    for graph, message in (attempt(frame), read(frame.to_csv())):
        assert graph is not None, message
        found = graph.edges(data="weight")
        assert {frozenset((str(u), str(v))): w for u, v, w in found} == expected


@pytest.mark.parametrize("fill", [0, np.nan])
@pytest.mark.parametrize("kind", [np.array, pd.DataFrame, "file"])
def test_one_rule_for_a_triangle(read, kind, fill):
    half = np.where(np.tri(34, k=-1), fill, nx.to_numpy_array(KARATE))
    warning = "triangular, and is taken as a directed graph without cycles"
    if kind == "file":
        text = pd.DataFrame(half).to_csv()
        graph, message = read(text, directed=True)
        assert warning in message and graph.size() == 78
        assert "triangular, and is taken as one half" in read(text)[1]
        return
    with pytest.warns(UserWarning, match=warning) as caught:
        network = read_network(kind(half), "weight")
    assert len(caught) == 1 and network.directed
    assert set(map(tuple, network.edges.tolist())) == set(KARATE.edges)


@pytest.mark.parametrize(
    ("delimiter", "cells", "expected"),
    [
        (",", "850 1,200 3,451 12,007", [850, 1200, 3451, 12007]),
        (",", "1,200 1,200,000", [1200, 1200000]),
        ("\t", "1,200 1,200.5", [1200, 1200.5]),
        ("\t", "1,200 0,5", [0.5, 1.2]),
        (",", "1.200 5", [1.2, 5]),
        (";", "1,234 5", [1.234, 5]),
        (";", "1.125 2.250 3.375 1", [1, 1.125, 2.25, 3.375]),
        (";", "1.200 2,5", [2.5, 1200]),
        (";", "1.200 1.200.000 3.000,5", [1200, 3000.5, 1200000]),
        (";", "850 1.200 3.451 12.007", [850, 1200, 3451, 12007]),
    ],
)
def test_thousands(read, delimiter, cells, expected):
    rows = [("from", "to", "weight")]
    rows += [("hub", f"n{i}", f'"{cell}"') for i, cell in enumerate(cells.split())]
    text = "\n".join(map(delimiter.join, rows))
    for options in ({}, {"weight": "weight"}):
        assert weights(read(text, **options)[0]) == expected


@pytest.mark.parametrize(
    "text",
    [
        'from,to,weight\nA,B,"1,234"\nB,C,5',
        ',A,B,C\nA,0,"1,234",0\nB,"1,234",0,5\nC,0,5,0',
    ],
)
def test_a_comma_that_could_be_either_is_not_guessed(read, text):
    graph, message = read(text, weight="weight")
    assert graph is None and "line 2: the comma in '1,234'" in message
    found = [read(text, weight="weight", **cure)[0] for cure, _ in offers(message)]
    assert list(map(weights, found)) == [[5, 1234], [1.234, 5]]


def workbook(*rows):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(buffer)
    return buffer.getvalue()


def with_sheet_changed(book, old, new, stale=False):
    source, buffer = zipfile.ZipFile(io.BytesIO(book)), io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as changed:
        for name in source.namelist():
            content = (
                source.read(name)
                .replace(b"<v />", b"<v/>")
                .replace(b"<v></v>", b"<v/>")
            )
            if not stale:
                content = content.replace(b'fullCalcOnLoad="1"', b"")
            changed.writestr(name, content.replace(old, new))
    return buffer.getvalue()


def test_a_formula_needs_its_stored_value(read):
    book = workbook(["from", "to", "weight"], ["a", "b", 2], ["b", "c", "=C2+1"])
    assert "formula in cell C3 has no stored value" in read(book)[1]
    assert weights(read(with_sheet_changed(book, b"<v/>", b"<v>3</v>"))[0]) == [2, 3]
    unworked = with_sheet_changed(book, b"<v/>", b"<v>0</v>", stale=True)
    assert "cell C3" in read(unworked)[1]
    whole_row = workbook(["from", "to"], ["a", "b"], ["=B2", "=A2"])
    assert "cell A3" in read(whole_row)[1]


def test_a_spreadsheets_error_is_no_node(read):
    rows = ["from", "to", "note"], ["a", "b", "#DIV/0!"], ["b", "#REF!", ""]
    assert "'#REF! in cell B3' is a spreadsheet's error" in read(workbook(*rows))[1]
    assert "line 3: '#REF!' is a" in read("\n".join(map(",".join, rows)))[1]
    assert edge_set(read(workbook(*rows[:2]))[0]) == pairs("a-b")


def test_a_refusal_names_the_cell_of_a_matrix(read):
    frame = pd.DataFrame(np.eye(6, 5), list("ABCDEF"), list("vwxyz"), object)
    frame.loc["C", "y"] = "?"
    for _, message in (attempt(frame), read(frame.to_csv())):
        assert "row 3, column 4 ('C' and 'y') has '?'" in message


def test_sif_has_no_comments(read):
    assert edge_set(read("#a pp #b\n%c pp #a", "x.sif")[0]) == pairs("#a-#b %c-#a")


@pytest.mark.parametrize(
    ("kind", "arcs"),
    [("undirected", "ab ba bc cb"), ("mixed", "ab bc cb"), (None, "ab bc cb")],
)
def test_gephis_json(read, kind, arcs):
    nodes = [{"key": k, "attributes": {"label": k.upper()}} for k in "abc"]
    edges = [
        {"source": "a", "target": "b", "attributes": {"weight": 2}},
        {"source": "b", "target": "c", "attributes": {"weight": 2}, "undirected": True},
    ]
    top = {"options": {"type": kind}, "attributes": {"name": "g"}}
    text = json.dumps(top | {"nodes": nodes, "edges": edges})
    graph, _ = read(text, directed=True, weight="weight")
    assert {u + v for u, v in graph.edges} == set(arcs.split())
    assert set(weights(graph)) == {2}
    assert (graph.nodes["a"], graph.graph) == ({"label": "A"}, {"name": "g"})


@pytest.mark.parametrize(("id_type", "end_type"), [(float, int), (int, float)])
def test_json_ids_are_matched_as_numbers(read, id_type, end_type):
    nodes = [{"id": id_type(i)} for i in (2, 0, 1)]
    links = [{"source": end_type(0), "target": end_type(1)}]
    graph, _ = read(json.dumps({"nodes": nodes, "links": links}))
    assert list(graph.edges) == [(str(id_type(0)), str(id_type(1)))]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("dl nr=2 nc=2 data: 1 1 0 1", "L1-R1 L1-R2 L2-R2"),
        ("dl nr=2 nc=2 labels: a b data: 0 1 1 0", "a-b"),
        ("dl n=4 format=nodelist1b data:\n2 2 3\n0\n1 4\n0", "1-2 1-3 3-4"),
        ('dl n=2 title="Who likes whom" data: 0 1 1 0', "1-2"),
        ("DL\nTITLE = Likes, 1970\nN = 2\nDATA:\n0 1 1 0", "1-2"),
        (
            "*Partition p\n*Vertices 2\n1\n2\n*Network n\n*Vertices 2\n*Edges\n1 2",
            "1-2",
        ),
        ('[["a", "b"], ["b", "c"]]', "a-b b-c"),
    ],
)
def test_files_that_are_ordinary(read, text, expected):
    graph, message = read(text)
    assert graph is not None, message
    assert edge_set(graph) == pairs(expected)


def test_dl_tells_of_names_that_it_merges(read):
    graph, message = read("dl n=3 format=el1 labels embedded data:\nAnn Bo\nann Bo")
    assert list(graph) == ["Ann", "Bo"] and "took 'ann' as 'Ann'" in message


def test_only_a_licence_is_skipped_as_one(read):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name in ("licensees.csv", "LICENSE.txt", "README.moreno", "ties.csv"):
            archive.writestr(name, "a b\nb c")
    assert "several files ('licensees.csv', 'ties.csv')" in read(buffer.getvalue())[1]


@pytest.mark.parametrize("pack", [bz2.compress, lzma.compress])
def test_every_stream_is_read_or_refused(read, pack):
    rows = "".join(f"{i} {i * i}\n" for i in range(2, 60_000)).encode()
    first, second = pack(b"0 1\n"), pack(rows)
    assert read(first + second)[0].size() == 59_999
    graph, message = read(first + bytes(4) + second)
    assert "damaged" in message if graph is None else graph.size() == 59_999
    for damaged in (b"x" + second[1:], second[:20] + b"xx" + second[22:], second[:-9]):
        assert "damaged" in read(first + damaged)[1]


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize(
    "entries", ["2 1 1/2 1 2/1 2 3", "2 1 1/2 1 1/1 2 1/1 2 1", "2 1 1/2 1 -1/3 1 4"]
)
@pytest.mark.filterwarnings("ignore:The default value for `spmatrix`")
def test_repeated_entries_add_up_as_in_scipy(read, tmp_path, symmetry, entries):
    rows = entries.split("/")
    header = f"%%MatrixMarket matrix coordinate real {symmetry}\n3 3 {len(rows)}\n"
    text = header + "\n".join(rows) + "\n"
    arcs, _ = read(text, "m.mtx", directed=True, weight="w")
    theirs = scipy.io.mmread(tmp_path / "m.mtx").toarray()
    assert np.array_equal(nx.to_numpy_array(arcs), theirs)
    if np.array_equal(theirs, theirs.T):
        assert np.array_equal(nx.to_numpy_array(read(text, weight="w")[0]), theirs)


@quiet
@pytest.mark.parametrize("n", [4, 34])
def test_a_matrix_with_several_levels_of_labels(n):
    graph = nx.relabel_nodes(KARATE.subgraph(range(n)), lambda i: ("ab"[i % 2], i))
    labels = pd.MultiIndex.from_tuples(graph)
    frame = pd.DataFrame(nx.to_numpy_array(graph), labels, labels)
    assert edge_set(cz.read_graph(frame)) == edge_set(graph)


@quiet
@pytest.mark.parametrize("name", ["weight", "count"])
def test_a_grouped_series_has_the_weights(name):
    rows = nx.to_pandas_edgelist(KARATE, "p", "q")
    sizes = rows.loc[rows.index.repeat(rows.weight)].groupby(["p", "q"]).size()
    clubs = dict(KARATE.nodes(data="club"))
    expected = cz.zmodularity(KARATE, clubs, weight="weight")
    assert cz.zmodularity(sizes, clubs, weight=name) == pytest.approx(expected)


@quiet
@pytest.mark.parametrize("make", [pl.DataFrame, pa.table, pa.RecordBatch.from_pydict])
def test_polars_and_arrow(make):
    columns = nx.to_pandas_edgelist(KARATE).to_dict("list")
    clubs = dict(KARATE.nodes(data="club"))
    expected = cz.zmodularity(KARATE, clubs, weight="weight")
    frame = make(columns | {"tags": [["x"]] * 78})
    assert cz.zmodularity(frame, clubs, weight="weight") == pytest.approx(expected)
    matrix = nx.to_pandas_adjacency(KARATE).rename(columns="n{}".format)
    graph = cz.read_graph(make(matrix.to_dict("list")))
    assert edge_set(graph) == edge_set(nx.relabel_nodes(KARATE, "n{}".format))


def test_a_lazy_frame_is_to_be_collected():
    with pytest.raises(TypeError, match=r"collect\(\)"):
        cz.significance(pl.LazyFrame({"from": [1], "to": [2]}))


def test_rows_that_are_mostly_loops_are_no_edges(read):
    text = "".join(f"{i} {i + (i % 4 == 0)}\n" for i in range(20))
    graph, message = read(text)
    assert graph is None and "self-loops" in message
    assert read(text, columns=(0, 1))[0].size() == 5


def test_a_header_in_the_middle_is_no_edge(read):
    rows = [f"{i},{i + 2}" for i in range(12)]
    graph, message = read("\n".join([*rows, "init,term", *rows]))
    assert graph is None and "line 13" in message


@pytest.mark.parametrize("header", ["source,target", "ego,alter", "person,company"])
@pytest.mark.parametrize("time", ["199{}", "2020-01-0{}"])
def test_from_and_to_may_be_times(read, header, time):
    rows = [
        f"{u},{v},{time.format(i + 1)},{time.format(9)}"
        for i, (u, v) in enumerate(["ab", "bc", "ca"])
    ]
    graph, _ = read("\n".join([f"{header},from,to", *rows]))
    assert edge_set(graph) == pairs("a-b b-c c-a")


@pytest.mark.parametrize("label", ["Grand Total", "Gesamt", "United States"])
@pytest.mark.parametrize("first", [False, True])
@pytest.mark.parametrize("n", [5, 100])
def test_totals_by_any_name_are_no_node(read, label, first, n):
    names = [f"s{i}x" for i in range(n)]
    frame = pd.DataFrame(
        np.random.default_rng(1).integers(0, 900, (n, n)), names, names
    )
    expected = frame.to_numpy().sum() - np.trace(frame)
    frame[label] = frame.sum(axis=1)
    frame.loc[label] = frame.sum()
    frame = frame.iloc[::-1, ::-1] if first else frame
    text = frame.map("{:,}".format).to_csv()
    for graph, message in (attempt(frame, weight="w"), read(text, weight="w")):
        assert (set(graph), graph.size("weight")) == (set(names), expected)
        assert f"left out the row {label!r}, which holds the totals" in message


@quiet
def test_frames_that_pandas_makes_of_a_matrix():
    graph = nx.relabel_nodes(KARATE, "n{}x".format)
    matrix = nx.to_pandas_adjacency(graph)
    long = matrix.reset_index().melt("index")
    pivot = long.pivot_table(index="index", columns="variable", values=["value"])
    for frame in (long, pivot, pa.Table.from_pandas(matrix)):
        assert edge_set(cz.read_graph(frame, weight="value")) == edge_set(graph)
    means = long.pivot_table("value", "index", "variable", margins=True)
    assert edge_set(attempt(means)[0]) == edge_set(graph)
    with pytest.raises(TypeError, match="a Series with two levels"):
        cz.read_graph(long.value)


def test_labels_without_entries_are_no_edges(read):
    graph, _ = read("who,a,b\n1,,\n2,,", shape="matrix", two_mode=True, row_names=True)
    assert (len(graph), graph.size()) == (4, 0)
    assert "max()" not in read("who,a,b\n1,,\n2,,", shape="matrix")[1]


def test_huge_entries_raise_no_warning_of_numpys(read):
    graph, message = read(",A,B\nA,0,1e308\nB,1e308,0", weight="w")
    assert (weights(graph), message) == ([1e308], "")


def test_tntp(read):
    top = "<NUMBER OF ZONES> 2\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n"
    links = "~\tinit_node\tterm_node\tcapacity\t;\n\t1\t2\t70\t;\n\t2\t3\t80\t;\n"
    assert weights(read(top + links, weight="capacity")[0]) == [70, 80]
    trips = "<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n1 : 0.0; 2 : 100.0;\n"
    assert "none of the formats" in read(trips)[1]
