"""Files that are easily taken for another graph: read right, or refused with a cure."""

from itertools import combinations

import networkx as nx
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
