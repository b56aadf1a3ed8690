"""What shape a table has, the options that override each guess, and DataFrames."""

import csv
import io
import re
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from offers import attempt, edge_set, offers, pairs

import canonz_nx as cz
from canonz_nx.files._source import Source
from canonz_nx.files._tables.cells import is_number
from canonz_nx.files._tables.split import split_text
from canonz_nx.files._tables.table import from_rows

quiet = pytest.mark.filterwarnings("ignore::canonz_nx.files.FileNotice")


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "table").write_text(text.replace("/", "\n"), encoding="utf-8")
        return attempt(tmp_path / "table", **options)

    return read


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (",A,B/A,0,1/B,1,0", "A-B"),
        (",A,B,All/A,0,1,1/B,1,0,1/All,1,1,2", "A-B"),
        ("from,to,w/A,B,2/B,C,3/Total,,5", "A-B B-C"),
        ("from,to/A,B/B,C/Source: our survey,", "A-B B-C"),
        ("0 1 1/1 0 0/1 0 0", "0-1 0-2"),
        ('"","V1","V2","V3"/"1",0,1,1/"2",1,0,0/"3",1,0,0', "1-2 1-3"),
        ('"V1" "V2" "V3"/"1" 0 1 1/"2" 1 0 0/"3" 1 0 0', "1-2 1-3"),
        ("V1,V2,V3/0,1,1/1,0,0/1,0,0", "V1-V2 V1-V3"),
        (",a,b,c/0,0,1,1/1,1,0,0/2,1,0,0", "a-b a-c"),
        (",X1,A.b,c/1,0,1,1/A b,1,0,0/c,1,0,0", "1-c 1-A\xa0b"),
        (";A;B;C;/A;0;1,5;0;/B;1,5;0;2;/C;0;2;0;", "A-B B-C"),
        ("Ties, 2020/,A,B,C/A,-,1,0/B,1,-,1/C,0,1,-", "A-B B-C"),
        (",A,B,C/A,0/B,1,0/C,0,1,0", "A-B B-C"),
        ("id,node1,node2,node3/node1,0,1,0/node2,1,0,0/node3,0,0,0", "node1-node2"),
        ("0 0,5 1/0,5 0 0/1 0 0", "0-1 0-2"),
        ("who,e1,e2/A,1,0/B,1,1/C,0,1", "A-e1 B-e1 B-e2 C-e2"),
        ("A B C/B C/C/D", "A-B A-C B-C"),
        ('"ego" "alter"/"1" "A" "B"/"2" "B" "C"', "A-B B-C"),
        (",Unnamed: 0,p,q/0,4,A,B/1,9,B,C", "A-B B-C"),
        ("t,i,j/20,1,2/40,2,3", "1-2 2-3"),
        ("4/3/0 1/1 2/2 3", "0-1 1-2 2-3"),
        ("3 3 2/1 2/2 3", "1-2 2-3"),
        ("1,2.0/2,007/7,1e+05/100000,1", "1-2 2-007 7-100000 100000-1"),
        ("1.0,2.0/2.0,3.0", "1.0-2.0 2.0-3.0"),
        ("1.1,1.10/1.10,1.000/1,1.1", "1.1-1.10 1.10-1.000 1-1.1"),
        ("7,a/7.0,a/b,a", "7-a 7.0-a b-a"),
        ("1,2.0/2,3.0/3,4.0/4,5.0/5,6.0/6,x", "1-2 2-3 3-4 4-5 5-6 6-x"),
        ("1,2/2,NA/2,3", "1-2 2-3"),
        ("1 2 5/2 3 7/3 1 2", "1-2 2-3 1-3"),
        ("1 2 0/2 3 20/3 4 40/1 4 60", "1-2 2-3 3-4 1-4"),
    ],
)
def test_tables_that_are_read(read, text, expected):
    graph, message = read(text)
    assert graph is not None, message
    wanted = {frozenset(e.replace("\xa0", " ").split("-")) for e in expected.split(" ")}
    assert edge_set(graph) == wanted


@pytest.mark.parametrize(
    ("text", "option", "expected"),
    [
        ("from,to,weight/A,B,1/B,C,0", "keep_zeros", "A-B B-C"),
        ("A B 1/B C 0/C D 2", "weight", "A-B C-D"),
        ("1,2/2.0,3", "exact_names", "1-2 2.0-3"),
        ("from,to/A,B/B,", "missing", "A-B"),
        ("from,to/A,B/B,NA", "missing", "A-B"),
        ("5 4/0 1/1 2/2 4/0 4", "header", "5-4 0-1 1-2 2-4 0-4"),
        ("A B C/B C A/C A B", "shape", "A-B B-C C-A"),
        ("1,2/#tag,2/2,3", "comments", "1-2 #tag-2 2-3"),
        (",b,c/a,1,1/b,0,1", "shape", "a-b a-c b-c"),
        (
            "0,1/" + "/".join(f"{i},{i + 1}" for i in range(12, 2, -1)),
            "header",
            " ".join(f"{i}-{i + 1}" for i in range(3, 13)),
        ),
    ],
)
def test_a_guess_comes_with_the_option_that_overrides_it(read, text, option, expected):
    _, message = read(text)
    options = next(options for options, _ in offers(message) if option in options)
    assert edge_set(read(text, **options)[0]) == pairs(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",A,A,B/A,0,1,0/A,1,0,0/B,0,0,0", "label 'A' twice"),
        (",A,B/A,0,inf/B,inf,0", "is inf"),
        ("n,A,B,C,D/A,o,x,o,x/B,x,o,o,o/C,o,o,o,x/D,x,o,x,o", "('A' and 'A') has 'o'"),
        ("0 1 0 1 1/1 0 0 0 1/0 0 0 1 0/1 0 1 0 0/1 1", "'1 1' lacks one"),
        ("0.5 0.25/1.5 0.75/2.5 0.35/3.5 0.45/4.5 0.55", "matrix"),
        (",x,y,z/A,0,0,1/B,1,#REF!,0/C,0,0,1/D,1,1,0/E,0,1,0", "line 3: a matrix must"),
        ("n,x,y,z/A,Y,N,N/B,N,Y,N/C,Y,Y,N/D,N,N,Y", "words or marks"),
        ("n,kind,w,x,y,z/A,k,1,0,0,0/B,k,0,1,0,1/C,l,0,0,1,0", "could be a matrix"),
        (",3,4,5/3,,6,7/4,6,,8/5,7,8,", "could be labels or entries"),
        ("0,1/" + "/".join(f"{i},{i + 2}" for i in range(5, 20)), "pandas names"),
        (
            "/".join(
                f"{i % 19} {i % 19 + 1} {i % 19 + 3} {i % 19 + 5}" for i in range(30)
            ),
            "several nodes",
        ),
        (
            "/".join(f"{i // 2} {i * 7 % 13} {(i * 7 + 3) % 13}" for i in range(26)),
            "columns=(1, 2)",
        ),
        ("0: 1 2/1: 0 2/2: 0 1", "Remove the colons"),
        ("from,to/A,\"['B', 'C']\"/B,\"['C']\"", "list several nodes"),
        ("from to/4 A B/9 B C", "R's row names"),
        (",n,f,g/0,A,B,C/1,B,A,C/2,C,A,B", "without any index"),
    ],
)
def test_tables_that_are_refused(read, text, message):
    graph, said = read(text)
    assert graph is None and message in said


def test_labels_that_are_numbers_can_be_declared(read):
    text = "9,5,6/5,0,1/6,1,0"
    graph, _ = read(text, shape="matrix", header=True, row_names=True)
    assert list(graph.edges) == [("5", "6")]


def test_two_columns_that_each_count_from_one(read):
    graph, _ = read("1,1/1,2/2,1", two_mode=True)
    assert dict(graph.nodes(data="bipartite")) == {"L1": 0, "R1": 1, "R2": 1, "L2": 0}
    assert edge_set(graph) == pairs("L1-R1 L1-R2 L2-R1")
    refused, message = read("A,B/B,C", two_mode=True)
    graph, _ = read("A,B/B,C", two_mode=True, **offers(message)[0][0])
    assert (refused, edge_set(graph)) == (None, pairs("LA-RB LB-RC"))


def test_names_that_differ_in_case_stay_apart_with_a_notice(read):
    graph, message = read("from,to/Ann,Bo/ann,Bo")
    assert len(graph) == 3 and "letter case, such as 'Ann' and 'ann'" in message


@pytest.mark.parametrize(("edge", "row"), [("7,8", "7.0"), ("7.0,8.0", "7")])
def test_a_node_table_may_spell_numbers_otherwise(read, tmp_path, edge, row):
    (tmp_path / "nodes.csv").write_text(f"id,age\n{row},31\n007,45\n")
    graph, _ = read(edge, nodes=tmp_path / "nodes.csv")
    assert [age for _, age in graph.nodes(data="age")] == [31, None]


@pytest.mark.parametrize(
    ("text", "weight", "expected", "notice"),
    [
        ("from,to,km/A,B,1/B,A,2/B,C,-4", "KM", {"AB": 3, "BC": -4}, "adding up"),
        ("A B 1/B A 2/B C 0", 2, {"AB": 3}, "1 edge of weight 0"),
        ("A B 1/A B -1/B C 2", "2", {"BC": 2}, "add up to 0"),
        ("A B/B A/B C", "count", {"AB": 2, "BC": 1}, "merged 1"),
        ("from,to,count/A,B,5/A,B,2", "count", {"AB": 7}, "merged 1"),
        ("A B 3/B A 3/B C 1/C B 1", 2, {"AB": 6, "BC": 2}, "weighs twice"),
        (",A,B/A,0,3/B,3,0", "any", {"AB": 3}, ""),
        (",A,B/A,0,3/B,1,0", "any", {"AB": 4}, "directed=True (--directed)"),
        ("A B C/B A/C", "count", {"AB": 2, "AC": 1}, "neighbours"),
    ],
)
def test_weights_are_summed(read, text, weight, expected, notice):
    graph, message = read(text, weight=weight)
    assert {u + v: w for u, v, w in graph.edges(data="weight")} == expected
    assert notice in message


@pytest.mark.parametrize(
    ("text", "weight", "message"),
    [
        ("from,to,w/A,B,1/B,C,", "w", "line 3: the weight is missing"),
        ("from,to,w/A,B,1/B,C,NA", "w", "line 3: the weight is missing"),
        ("from,to,w/A,B,high/B,C,1", "w", "line 2: the weight is missing"),
        ("A B 1/B C", 2, "line 2: the weight is missing"),
        ("A B {'w': 1}/B C {}", "w", "line 2: the weight is missing"),
        ('from,to,w/A,B,"1,200"/B,C,5', "w", "line 2: the comma"),
        ("A B 1/B C 2", "weight", "as in weight=2 (--weight 2)"),
        ("A B 1/B C 2", 1, "holds an end"),
        ("A B 1e308/A B 1e308/B C 1", 2, "too large"),
        (",A,B,C/A,0,1,NA/B,1,0,0/C,NA,0,0", "w", "row 1, column 3"),
        ("A B C/B C/C", "w", "no weights"),
    ],
)
def test_a_weight_is_never_made_up(read, text, weight, message):
    graph, said = read(text, weight=weight)
    assert graph is None and message in said


@pytest.mark.parametrize(
    ("text", "arcs"),
    [
        ("A B/B C", {"AB", "BC"}),
        ("Source,Target,Type/A,B,Directed/B,C,Undirected", {"AB", "BC", "CB"}),
        ("% sym unweighted/A B/B C", {"AB", "BA", "BC", "CB"}),
        (",A,B/A,0,1/B,1,0", {"AB", "BA"}),
    ],
)
def test_directions(read, text, arcs):
    assert {u + v for u, v in read(text, directed=True)[0].edges} == arcs


CELLS = st.text('ab1.,;\t "#{}\r\n\xa0é\u2003', max_size=6).map(str.strip)


@given(
    st.lists(st.lists(CELLS, min_size=1, max_size=4).filter(any), min_size=1),
    st.sampled_from(",;\t"),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_cells_and_their_lines_come_back(rows, delimiter, line_end):
    text, lines = io.StringIO(newline=""), []
    dialect = {"delimiter": delimiter, "lineterminator": line_end}
    for row in rows:
        text.write(f'# a 5" remark{line_end}')
        lines.append(len(re.findall("\r\n?|\n", text.getvalue())) + 1)
        csv.writer(text, quoting=csv.QUOTE_ALL, **dialect).writerow(row)
    table = split_text(Source("t", text.getvalue().encode()), delimiter, "#")
    assert [table.row(i) for i in range(len(table))] == rows
    assert table.lines.tolist() == lines


@given(st.lists(st.text("0123456789+-.eE_", min_size=1, max_size=20), min_size=30))
@example(["1e999", "-1e999", "1e-999", "+1", "1.", ".5", "-.5e+3"])
def test_a_table_knows_the_numbers_that_python_does(words):
    words = [word for word in words if word.count(".") < 2]
    table = from_rows(Source("t"), [(1, ["0", *words])])
    expected = [float(word) if is_number(word) else np.nan for word in words]
    np.testing.assert_array_equal(table.numbers[table.codes[1:]], expected)


FRAMES = {
    "edges": nx.to_pandas_edgelist,
    "tagged": lambda graph: nx.to_pandas_edgelist(graph).assign(tags=[["x"]] * 78),
    "unnamed": lambda graph: pd.DataFrame(list(graph.edges)),
    "filtered": lambda g: pd.DataFrame(list(g.edges), range(9, 165, 2), ["p", "q"]),
    "grouped": lambda g: nx.to_pandas_edgelist(g).set_index(["source", "target"]),
    "categories": lambda graph: nx.to_pandas_edgelist(graph).astype("category"),
    "matrix": nx.to_pandas_adjacency,
    "shuffled": lambda graph: nx.to_pandas_adjacency(graph).iloc[:, ::-1],
    "gaps": lambda graph: nx.to_pandas_adjacency(graph).replace(0, np.nan),
}


@quiet
@pytest.mark.parametrize(
    "label", [int, lambda i: 7 * i + 3, " 00{}".format, lambda i: i + 0.5]
)
@pytest.mark.parametrize("kind", FRAMES)
def test_a_frame_keeps_its_labels(karate, kind, label):
    graph = nx.relabel_nodes(karate, label)
    frame = FRAMES[kind](graph)
    assert edge_set(cz.read_graph(frame)) == edge_set(graph)
    clubs = dict(graph.nodes(data="club"))
    assert cz.zmodularity(frame, clubs) == pytest.approx(cz.zmodularity(graph, clubs))


@quiet
def test_every_function_takes_a_frame(karate):
    frame = nx.to_pandas_adjacency(nx.relabel_nodes(karate, "n{}".format))
    graph, few = nx.from_pandas_adjacency(frame), {"n_samples": 3, "seed": 1}
    calls = [
        lambda G: cz.significance(G, **few).to_dict(),
        lambda G: cz.zmod_communities(G, seed=1),
        lambda G: cz.zmod_partition(G, seed=1).to_dict(),
        lambda G: cz.scan(G, [2, 3], **few).to_dict(),
        lambda G: cz.block_modularity(G, [i % 2 for i in range(34)]),
        lambda G: cz.partition_significance(
            G, None, origin=nx.community.louvain_communities, **few
        ).to_dict(),
        lambda G: cz.nulls.Configuration().fit(G).probabilities().tolist(),
    ]
    for call in calls:
        assert call(frame) == call(graph)


@quiet
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_a_frame_gives_its_weights_and_a_matrix_its_directions(kind):
    graph = kind(nx.relabel_nodes(nx.gnp_random_graph(20, 0.3, 1, directed=True), str))
    nx.set_edge_attributes(
        graph, {e: 1 + i % 5 for i, e in enumerate(graph.edges)}, "km"
    )
    groups = {node: int(node) % 2 for node in graph}
    expected = pytest.approx(cz.zmodularity(graph, groups, weight="km"))
    matrix, edges = (
        nx.to_pandas_adjacency(graph, weight="km"),
        nx.to_pandas_edgelist(graph),
    )
    assert cz.zmodularity(matrix, groups, weight="any") == expected
    if kind is nx.Graph:
        assert cz.zmodularity(edges, groups, weight="km") == expected
        with pytest.raises(
            ValueError, match="row 3 by position: the weight is missing"
        ):
            cz.zmodularity(edges.assign(km=edges.km.drop(3)), groups, weight="km")
        with pytest.raises(ValueError, match="Signed networks"):
            cz.zmodularity(edges.assign(km=-edges.km), groups, weight="km")


@quiet
def test_large_and_two_mode_frames():
    graph = nx.relabel_nodes(nx.gnm_random_graph(100, 300, seed=1), lambda i: (i, "x"))
    frame = pd.DataFrame(
        nx.to_numpy_array(graph), *[pd.Index(graph, tupleize_cols=False)] * 2
    )
    assert edge_set(cz.read_graph(frame)) == edge_set(graph)
    women = nx.davis_southern_women_graph()
    table = pd.crosstab(*pd.DataFrame(list(women.edges)).T.to_numpy())
    found = cz.zmod_partition(table, null="two_mode", seed=1)
    assert found.score == pytest.approx(cz.zmod_partition(women, null="two_mode").score)


def test_a_frame_is_told_what_to_do_in_its_own_terms(karate):
    frame = nx.to_pandas_edgelist(karate, "p", "q").assign(s=range(500, 578))
    frame = frame[["s", "p", "q"]]
    with pytest.raises(
        ValueError, match=r"cz.read_graph\(frame, columns=\('p', 'q'\)\)"
    ):
        cz.significance(frame)
    assert edge_set(cz.read_graph(frame, columns=("p", "q"))) == edge_set(karate)
    with pytest.raises(ValueError, match="row 1 by position: an edge needs two ends"):
        cz.significance(pd.DataFrame({"from": ["a", None], "to": ["b", "c"]}))
    with pytest.raises(ValueError, match="explode"):
        cz.significance(pd.DataFrame({"from": ["a"], "to": [["b", "c"]]}))


def test_the_optional_readers_are_not_imported():
    code = "import sys, canonz_nx; print({'pandas', 'openpyxl'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"set()"


def test_exact_names_hold_for_a_matrix_too(read):
    text = ",7.0,b,B/7.0,0,1,0/b,1,0,1/B,0,1,0"
    graph, message = read(text)
    assert list(graph) == ["7", "b", "B"] and "case" in message
    graph, message = read(text, exact_names=True)
    assert list(graph) == ["7.0", "b", "B"] and not message
    labelled = {"shape": "matrix", "header": True, "row_names": True}
    graph, _ = read(",7,7.0/7,0,1/7.0,1,0", **labelled, exact_names=True)
    assert list(graph.edges) == [("7", "7.0")]
