"""Edge lists and node tables as people save them."""

import csv
import gzip
import io
import warnings

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from offers import named_as_packed

from canonz_nx.files import FileNotice, read_graph

ROWS = "José Núñez,Zoë\nZoë,NA\nNA,007\n007,José Núñez\n"
CLEAN = "Source,Target\n" + ROWS
EDGES = {frozenset(row.split(",")) for row in ROWS.splitlines()}
PATH = {frozenset("12"), frozenset("23")}


def edges(graph):
    return set(map(frozenset, graph.edges))


@pytest.fixture
def save(tmp_path):
    def save(content, name="edges.csv"):
        path = tmp_path / named_as_packed(name, content)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        ROWS,
        *(CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-32")),
        *(CLEAN.replace(",", mark) for mark in (";", "\t", "|", " , ")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", ",,\n", "\n\n,\n")),
        gzip.compress(CLEAN.encode("utf-16")),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "# it's a 5\" disk, really\n% more\n" + CLEAN,
        "SOURCE,target\n" + ROWS,
        "From Node,To Node\n" + ROWS,
        CLEAN + "\ufeffSource,Target\n",
        CLEAN.replace("é N", "e\u0301\xa0N", 1),
        "Id,Target,Source\n" + "".join(f"9,{row}\n" for row in ROWS.splitlines()),
        '"José Núñez" Zoë # remark\nZoë\tNA\nNA   007 {}\n007 "José Núñez"',
        '"from" "to"\n"1" "José Núñez" "Zoë"\n"2" "Zoë" "NA"\n"3" "NA" "007"\n'
        '"4" "007" "José Núñez"\n',
    ],
)
def test_same_graph_as_the_clean_table(save, content):
    assert edges(read_graph(save(content))) == EDGES


@pytest.mark.parametrize(
    ("content", "notice", "expected"),
    [
        ("My friends\n\n" + ROWS, "line 1: skipped 1 title", EDGES),
        ("Friends, 2020\n" + CLEAN, "line 1: skipped 1 title", EDGES),
        (ROWS.replace("\n", ",friend\n"), "first two of 3", EDGES),
        ("ego,alter\n1,2\n2,3\n", "took 'ego,alter' as the header", PATH),
        ("A small test network\n1 2\n2 3\n", "1 title", PATH),
        ("1 2\n2 1\n2 3\n3 3\n", "1 self-loop; merged 1 repeated", PATH),
        ("# Directed graph\n1 2\n2 3\n", "undirected", PATH),
        ("Source,Target,Type\n1,2,Directed\n2,3,Directed\n", "undirected", PATH),
        ("1,2\n2,\\N\n2,3\n", "line 2: left out 1 row", PATH),
        ("1,2\n#tag,2\n2,3\n", "line 2: skipped 1 comment", PATH),
    ],
)
def test_assumptions_are_noticed(save, content, notice, expected):
    with pytest.warns(FileNotice, match=notice) as caught:
        assert edges(read_graph(save(content))) == expected
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("content", "message", "options", "edge"),
    [
        ("ego,alter\nA,B\n", "line 1: .*--header", {"header": True}, "AB"),
        ("A,B\nC,D\n", "line 1: .*--no-header", {"header": False}, "AB"),
        ("id1,id2\nid2,id3\n", "--no-header", {"header": False}, ("id1", "id2")),
        ("ego,alter\nA,B\n", "--header", {"columns": ("EGO", "alter")}, "AB"),
        ("1,A,B\n2,B,C\n3,C,A\n", "--columns", {"columns": ("1", "2")}, "AB"),
        (
            CLEAN.encode("cp1252"),
            "line 2: .*Excel's usual.*José",
            {"encoding": "cp1252"},
            ("Zoë", "NA"),
        ),
        (
            CLEAN.encode("utf-16-le"),
            "utf-16-le",
            {"encoding": "utf-16-le"},
            ("Zoë", "NA"),
        ),
        ("A,x;B\nB;A,y\n", "--delimiter", {"delimiter": ";"}, ("B", "A,y")),
        ("1 2 3 4\n2 3\n3 4\n", "line 1: 4 cells", {"columns": (0, 1)}, "12"),
        (
            "Иван,Б\nБ,Я\n".encode("cp1251"),
            "line 1: .*--encoding",
            {"encoding": "cp1251"},
            "БЯ",
        ),
        (
            "Małgosia,B\nB,Ł\n".encode("cp1250"),
            "--encoding",
            {"encoding": "cp1250"},
            "BŁ",
        ),
    ],
)
def test_the_named_option_settles_an_ambiguity(save, content, message, options, edge):
    with pytest.raises(ValueError, match=message):
        read_graph(save(content))
    graph = read_graph(save(content), **options)
    assert graph.has_edge(*edge)
    assert "ego" not in graph


def test_a_header_below_a_title_with_a_comma_is_no_edge(save):
    with pytest.warns(FileNotice, match="title"):
        graph = read_graph(save("Ties, 2020\nego,alter\n1,2\n2,3\n"), header=True)
    assert edges(graph) == PATH


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "\n# remark\nAnn\n", "line 8: an edge needs two ends"),
        (CLEAN + "Ann,\n", "line 6: an edge needs two ends"),
        (CLEAN + "Smith, Ann,Zoë\n", "line 6: 3 cells"),
        (CLEAN + '"Ann,Zoë\nA,B\n', "line 6: a quotation mark"),
        (CLEAN + '"Ann,Zoë\n"A",B\n', "line 6: a quotation mark"),
        ('Source,Target,Note\nA,B,"two\nlines"\nC\n', "line 4"),
        ("A B\nB C\nNew York C\n", "line 3: 3 cells"),
        ("Source,Target\n", "no rows"),
        ("", "no rows"),
        ('{"nodes": []}', "--format"),
        ("<!DOCTYPE html>\n<p>Not found</p>", "--format"),
        (b"PK\x03\x04", "damaged"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged"),
    ],
)
def test_broken_tables(save, content, message):
    with pytest.raises(ValueError, match=message):
        read_graph(save(content))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": ("a", "b")}, "no column 'a' among 'Source', 'Target'"),
        ({"columns": (0, 2)}, "from 0 to 1"),
        ({"columns": (0, "source")}, "two different"),
        ({"columns": "ab"}, "two names or positions"),
        ({"delimiter": "::"}, "one character"),
        ({"encoding": "klingon"}, "not a text encoding"),
        ({"format": "docx"}, "must be one of"),
        ({"drop_unlisted": True}, "--nodes"),
    ],
)
def test_wrong_options(save, options, message):
    with pytest.raises(ValueError, match=message):
        read_graph(save(CLEAN), **options)


@pytest.mark.parametrize(
    ("content", "data"),
    [
        ("Source;Target;Weight\n1;2;0,5\n", {"weight": 0.5}),
        ("# source target weight\n1 2 0.5\n", {"weight": 0.5}),
        ("% sym posweighted\n1 2 0.5\n", {"weight": 0.5}),
        ("% sym unweighted\n1 2 1 1999\n", {}),
        ("1 2 1999\n", {}),
        ("1 2 3\n1 7 1\n2 8 2\n3 9 1\n", {}),
    ],
)
def test_only_marked_weights_are_kept(save, content, data):
    assert read_graph(save(content)).edges["1", "2"] == data


def test_names_may_start_with_a_comment_mark(save):
    assert len(read_graph(save("#a,#b\n#b,%c\n"), comments="")) == 3


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1", "-2", "NA"], [1, -2, None]),
        (["1", "−2,5", "1e-05"], [1.0, -2.5, 1e-5]),
        (["007", "12", "13"], ["007", "12", "13"]),
        (["12E3", "1", "2"], ["12E3", "1", "2"]),
        (["1" * 20, "1", "2"], ["1" * 20, "1", "2"]),
        (["NA", "'t Hooft", "\\N"], ["NA", "'t Hooft", None]),
        (["TRUE", "false", ""], [True, False, None]),
    ],
)
def test_attribute_types(save, cells, values):
    table = "value;Id\n" + "".join(f"{c};{i}\n" for i, c in enumerate(cells, 1))
    graph = read_graph(save("1 2\n2 3"), nodes=save(table, "nodes.csv"))
    assert repr([value for _, value in graph.nodes(data="value")]) == repr(values)


@pytest.mark.parametrize(
    ("cell", "notice", "value"),
    [
        ("1,200", "line 4: kept 'size' as text", "1,200"),
        ("#DIV/0!", "line 4: kept 'size' as text", "#DIV/0!"),
        ("1.200", "as decimal points", 1.2),
    ],
)
def test_doubtful_numbers_are_noticed(save, cell, notice, value):
    table = save(f"id;size\n1;5\n2;6\n3;{cell}\n", "nodes.csv")
    with pytest.warns(FileNotice, match=notice):
        assert read_graph(save("1 2\n2 3"), nodes=table).nodes["3"]["size"] == value


@pytest.mark.parametrize(
    ("table", "columns", "name"),
    [
        ("A 5\nB 6\nC 7\n", None, "column_1"),
        ("A 5\nB 6\nC 7\n", {"id": 0, "age": 1}, "age"),
        ("who,age\nA,5\nB,6\nC,7\n", None, "age"),
        ("who,years\nA,5\nB,6\nC,7\n", {"id": 0, "age": 1}, "age"),
        ("years,who\n5,A\n6,B\n7,C\n", {"id": "who", "age": "Years"}, "age"),
        (",name,age\n0,A,5\n1,B,6\n2,C,7\n", None, "age"),
    ],
)
def test_node_table_layouts(save, table, columns, name):
    nodes = save(table.encode("utf-16"), "nodes.csv")
    graph = read_graph(save("A B\nB C"), nodes=nodes, node_columns=columns)
    assert dict(graph.nodes) == {"A": {name: 5}, "B": {name: 6}, "C": {name: 7}}


@pytest.mark.parametrize(("drop", "kept"), [(False, "123"), (True, "12")])
def test_unlisted_nodes(save, drop, kept):
    nodes = save("id,age\n1,5\n2,6\n", "nodes.csv")
    with pytest.warns(FileNotice, match=r"no row for 1 node \('3'\)"):
        graph = read_graph(save("1 2\n2 3"), nodes=nodes, drop_unlisted=drop)
    assert list(graph) == list(kept)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("id,age\n1,5\n1,6\n", "line 3: node '1' has other values on line 2"),
        ("id,age\nA,5\n", "no id in column 0.*--node-columns"),
        ("id,town\n1,Paris, Texas\n", "line 2: 3 cells"),
    ],
)
def test_broken_node_tables(save, table, message):
    with pytest.raises(ValueError, match=message):
        read_graph(save("1 2"), nodes=save(table, "nodes.csv"))


NAMES = st.text('ab01é字 ,;|"#%\t', min_size=1, max_size=6).map(str.strip).filter(bool)


@given(
    st.lists(NAMES, min_size=2, max_size=8, unique=True),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_quoted_names_come_back(tmp_path_factory, names, mark, encoding):
    graph, text = nx.path_graph(names), io.StringIO()
    writer = csv.writer(text, delimiter=mark, quoting=csv.QUOTE_ALL)
    writer.writerows([("Source", "Target"), *graph.edges])
    path = tmp_path_factory.getbasetemp() / "quoted.csv"
    path.write_bytes(text.getvalue().encode(encoding))
    assert edges(read_graph(path)) == edges(graph)


@given(st.lists(st.text('ab12,; \t"#\n', max_size=12), min_size=10, max_size=10))
def test_any_text_gives_a_graph_or_one_line(tmp_path_factory, texts):
    path = tmp_path_factory.getbasetemp() / "noise.csv"
    for text in texts:
        path.write_text(text)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FileNotice)
            try:
                assert read_graph(path, nodes=path).number_of_nodes()
            except ValueError as error:
                assert str(error).startswith(str(path))
                assert "\n" not in str(error)
