"""Files that are easily taken for another graph: read right, or refused with a cure."""

from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from offers import attempt, edge_set, offers

GRAPH = nx.relabel_nodes(nx.gnm_random_graph(20, 50, seed=1), lambda i: f"p{i}x")
EDGES = edge_set(GRAPH)


@pytest.fixture
def read(tmp_path):
    def read(content, name="table.csv", **options):
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False)
        (tmp_path / name).write_text(content, encoding="utf-8")
        return attempt(tmp_path / name, **options)

    return read


def all_pairs(**columns):
    """Each column is a function of the row's number and of whether it is an edge."""
    rows = [
        [u, v, *(cell(i, GRAPH.has_edge(u, v)) for cell in columns.values())]
        for i, (u, v) in enumerate(combinations(GRAPH, 2))
    ]
    return pd.DataFrame(rows, columns=["from", "to", *columns])


@pytest.mark.parametrize(
    ("other", "offered"),
    [(lambda i, _: i % 2, ["other", "friend"]), (lambda i, _: 1 + i % 7, ["friend"])],
)
def test_the_column_of_ties_is_not_guessed(read, other, offered):
    table = all_pairs(other=other, friend=lambda _, tied: int(tied))
    graph, message = read(table)
    assert graph is None
    assert [options for options, _ in offers(message)] == [
        *({"weight": name} for name in offered),
        {"keep_zeros": True},
    ]
    assert edge_set(read(table, weight="friend")[0]) == EDGES
    assert read(table, keep_zeros=True)[0].size() == 190


def test_the_only_column_of_ties_is_named(read):
    table = all_pairs(friend=lambda _, tied: int(tied), km=lambda i, _: 1 + i % 7)
    graph, message = read(table.to_csv())
    assert edge_set(graph) == EDGES
    assert "140 rows of weight 0 in column 'friend'" in message


def test_a_complete_graph_with_unread_columns_is_noticed(read):
    graph, message = read(all_pairs(kind=lambda _, tied: "kin" if tied else "other"))
    assert graph.size() == 190
    assert "every pair is an edge, and no use was made of column 'kind'" in message
    table = all_pairs(km=lambda i, _: 1 + i % 7, friend=lambda _, tied: tied)
    twice = pd.concat([table, table])
    graph, message = read(twice)
    assert graph.size() == 190
    assert edge_set(read(twice, **offers(message)[0][0])[0]) == EDGES


@pytest.mark.parametrize("dtype", [int, float])
@pytest.mark.parametrize("name", [str, lambda node: node[1:-1]])
def test_a_stacked_matrix_has_no_index(read, dtype, name):
    graph = nx.relabel_nodes(GRAPH, name)
    stack = nx.to_pandas_adjacency(graph, dtype=dtype).stack()
    assert edge_set(read(stack.to_csv())[0]) == edge_set(graph)
    assert edge_set(attempt(stack.to_frame())[0]) == edge_set(graph)


def test_an_index_that_repeats_is_no_end(read):
    table = pd.DataFrame(GRAPH.edges, columns=["p", "q"], index=[*range(25)] * 2)
    assert edge_set(read(table.to_csv())[0]) == EDGES
    table = table.map(lambda node: node[1:-1])
    graph, message = read(table.to_csv())
    assert graph is None
    graph, _ = read(table.to_csv(), **offers(message)[1][0])
    assert edge_set(graph) == set(map(frozenset, table.to_numpy()))


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml])
def test_a_node_table_is_joined_on_the_name_attribute(tmp_path, write):
    graph, names = nx.path_graph(4), dict(zip("0123", "2031", strict=True))
    nx.set_node_attributes(graph, {int(k): v for k, v in names.items()}, "name")
    write(graph, tmp_path / "graph")

    def join(header, row):
        rows = [row.format(id=node, name=name) for node, name in names.items()]
        (tmp_path / "nodes.csv").write_text("\n".join([header, *rows]))
        found, message = attempt(tmp_path / "graph", nodes=tmp_path / "nodes.csv")
        return found and dict(found.nodes(data="who")), message

    right = {node: f"p{name}" for node, name in names.items()}
    found, message = join("name,who", "{name},p{name}")
    assert found == right
    assert "attribute 'name', and not to their ids" in message
    assert join("id,name,who", "{id},{name},p{name}") == (right, "")
    assert join("id,name,who", "{name},{name},p{name}")[0] == right
    found, message = join("id,who", "{name},p{name}")
    assert found is None
    assert "fits both" in message


def test_ids_or_names_that_alone_fit_are_joined(tmp_path):
    graph = nx.Graph([("n0", "n1")])
    nx.set_node_attributes(graph, {"n0": "Ann", "n1": "Bob"}, "name")
    nx.write_graphml(graph, tmp_path / "graph")
    for rows in ("Bob,2\nAnn,1", "n1,2\nn0,1"):
        (tmp_path / "nodes.csv").write_text(f"id,age\n{rows}")
        found, _ = attempt(tmp_path / "graph", nodes=tmp_path / "nodes.csv")
        assert dict(found.nodes(data="age")) == {"n0": 1, "n1": 2}


@pytest.mark.parametrize("options", [{}, {"weight": "friend"}])
@pytest.mark.parametrize(
    ("tie", "none"), [(2, None), (2, "NA"), ("yes", "no"), (True, False)]
)
def test_pairs_without_a_tie_are_no_edges(read, tie, none, options):
    table = all_pairs(friend=lambda _, tied: tie if tied else none)
    for graph, message in (read(table, **options), attempt(table, **options)):
        assert edge_set(graph) == EDGES
        assert "left out 140" in message


def test_other_rows_without_a_weight_are_kept_and_counted(read):
    table = all_pairs(weight=lambda _, tied: 2 if tied else None)[:100]
    for graph, message in (read(table), attempt(table)):
        assert graph.size() == 100
        assert f"kept {table.weight.isna().sum()} rows with no value" in message
    assert "the weight is missing" in read(table, weight="weight")[1]


def test_no_among_other_words_is_a_word(read):
    graph, _ = read(all_pairs(land=lambda _, tied: "SE" if tied else "NO"))
    assert graph.size() == 190


@pytest.mark.parametrize(
    "write", [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek]
)
def test_declared_edges_of_weight_0_are_kept_and_counted(tmp_path, write):
    graph = nx.complete_graph(GRAPH)
    for u, v, data in graph.edges(data=True):
        data["weight"] = float(GRAPH.has_edge(u, v))
    write(graph, tmp_path / "graph")
    found, message = attempt(tmp_path / "graph")
    assert found.size() == 190
    assert "kept 140 edges of weight 0" in message
    assert edge_set(attempt(tmp_path / "graph", **offers(message)[0][0])[0]) == EDGES


def test_row_numbers_before_names_make_no_adjacency_list(read):
    rows = "".join(
        f"{i} {u} {v} {1 + i % 4}\n" for i, (u, v) in enumerate(GRAPH.edges, 1)
    )
    assert edge_set(read('"V1" "V2" "V3"\n' + rows)[0]) == EDGES
    graph, message = read(rows)
    assert graph is None
    assert edge_set(read(rows, **offers(message)[0][0])[0]) == EDGES


def test_an_edge_index_is_to_be_transposed(tmp_path):
    np.save(tmp_path / "e.npy", np.array(nx.karate_club_graph().edges).T)
    graph, message = attempt(tmp_path / "e.npy")
    assert graph is None
    assert "Transpose" in message


def test_colons_are_named_at_once(read):
    text = "".join(f"{u}: {' '.join(GRAPH[u])}\n" for u in GRAPH)
    graph, message = read(text)
    assert (graph, offers(message)) == (None, [])
    assert "Remove the colons" in message
    assert edge_set(read(text.replace(":", ""))[0]) == EDGES


def test_the_odd_label_of_a_matrix_is_named(read):
    graph, message = read(nx.to_pandas_adjacency(GRAPH).assign(sex=1).to_csv())
    assert graph is None
    assert "and not 'sex'" in message


def test_merged_cells_are_named(tmp_path):
    pytest.importorskip("openpyxl")
    table = nx.to_pandas_edgelist(GRAPH).assign(km=2).set_index(["source", "target"])
    table.to_excel(tmp_path / "e.xlsx")
    graph, message = attempt(tmp_path / "e.xlsx")
    assert (graph, offers(message)) == (None, [])
    assert "merged cells" in message


def test_nominations_beside_an_attribute_are_named(read):
    rows = [[i, i % 2, *((i + step) % 20 for step in (2, 5, 9))] for i in range(20)]
    table = pd.DataFrame(rows, columns=["id", "sex", "f1", "f2", "f3"]) + 1
    graph, message = read(table)
    assert (graph, offers(message)) == (None, [])
    assert "several nodes, in columns 0, 2, 3, 4" in message


@pytest.mark.parametrize("header", ["cited,citing", "alter_id,ego_id"])
def test_a_header_may_put_the_heads_first(read, header):
    text = f"{header}\n4,1\n5,1\n"
    graph, message = read(text, directed=True)
    assert set(graph.edges) == {("1", "4"), ("1", "5")}
    graph, _ = read(text, directed=True, **offers(message)[-1][0])
    assert set(graph.edges) == {("4", "1"), ("5", "1")}


def test_links_by_position_among_numeric_names(read):
    nodes = '"nodes": [{"name": 1}, {"name": 2}, {"name": 3}]'
    links = '"links": [{"source": 0, "target": 2}, {"source": 1, "target": 2}]'
    graph, message = read(f"{{{nodes}, {links}}}", "d3.json")
    assert edge_set(graph) == {frozenset("13"), frozenset("23")}
    assert "positions" in message


def test_a_tree_with_a_row_counter_is_read(read):
    edges = [(str(i), str(i // 3)) for i in range(1, 40)]
    graph, _ = read("".join(f"{u} {v} {u}\n" for u, v in edges))
    assert edge_set(graph) == set(map(frozenset, edges))


def test_scores_after_the_ends_make_no_matrix(read):
    rng = np.random.default_rng(1)
    ends, scores = rng.integers(0, 10, (30, 2)), rng.integers(1, 6, (30, 4))
    names = ["a", "b", "trust", "advice", "help", "talk"]
    graph, message = read(pd.DataFrame(np.hstack([ends, scores]), columns=names))
    assert edge_set(graph) == {frozenset(map(str, e)) for e in ends if e[0] != e[1]}
    assert "took the first two of 6 columns" in message
    graph, message = read(pd.DataFrame(rng.integers(1, 6, (30, 6)), columns=names))
    assert graph is None
    assert "matrix" in message
