import copy
import pickle

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from oracles import adjacency
from scipy import sparse

import canonz_nx as cz
from canonz_nx._intake.read import read_network
from canonz_nx._support import memory


def outcome(graph):
    result = cz.significance(graph, n_samples=5, seed=1)
    return result.partition.labels.tolist(), result.null_distribution.tolist()


@pytest.fixture
def plain(karate):
    graph = nx.empty_graph(34)
    graph.add_edges_from(karate.edges)
    return graph


def test_nodes_of_any_kind_come_back_as_given(plain):
    kinds = [
        str,
        lambda i: (i, "x"),
        lambda i: object(),
        lambda i: frozenset([i]),
        float,
    ]
    names = [kinds[i % 5](i) for i in plain]
    graph = nx.relabel_nodes(plain, dict(enumerate(names)))
    assert outcome(graph) == outcome(plain)
    result = cz.significance(graph, n_samples=5, seed=1)
    assert all(a is b for a, b in zip(result.partition, names, strict=True))
    assert nx.community.is_partition(graph, cz.zmod_communities(graph, seed=1))
    assert len(result.to_pandas()) == len(result.to_dict()["partition"]["nodes"]) == 34


@pytest.mark.parametrize(
    "convert",
    [
        nx.freeze,
        nx.MultiGraph,
        lambda g: nx.subgraph_view(
            nx.compose(g, nx.Graph([(0, 99)])), filter_node=lambda v: v < 99
        ),
        lambda g: nx.DiGraph(g).to_undirected(as_view=True),
        lambda g: igraph.Graph(edges=list(g.edges)[::-1]),
        adjacency,
        lambda g: adjacency(g).astype(bool),
        lambda g: adjacency(g).astype(np.float16),
        lambda g: np.ma.array(adjacency(g)),
        lambda g: sparse.csr_matrix(adjacency(g)),
        lambda g: sparse.coo_array(adjacency(g) * -2.5),
        lambda g: sparse.lil_array(adjacency(g)),
    ],
)
def test_every_kind_of_graph_gives_the_same_result(plain, convert):
    assert outcome(convert(plain.copy())) == outcome(plain)


@pytest.mark.parametrize("library", ["networkx", "igraph"])
def test_loops_and_parallel_edges_get_one_warning(plain, library):
    edges = [*plain.edges, (1, 0), (0, 1), (5, 5), (5, 5), (6, 6)]
    graph = nx.empty_graph(34, nx.MultiGraph)
    graph.add_edges_from(edges)
    with pytest.warns(
        UserWarning, match="3 self-loops and merged 2 parallel"
    ) as caught:
        found = outcome(graph if library == "networkx" else igraph.Graph(edges=edges))
    assert (len(caught), found) == (1, outcome(plain))


@pytest.mark.parametrize("weight", ["10.0", 0, np.nan, -3, None, np.ma.masked], ids=str)
def test_weights_play_no_part_and_the_result_says_so(plain, weight):
    weighted = plain.copy()
    weighted.edges[32, 33]["weight"] = weight
    assert outcome(weighted) == outcome(plain)
    assert "played no part" in str(cz.significance(weighted, n_samples=1))
    assert "weight" not in str(cz.significance(plain, n_samples=1))


def test_the_users_graph_stays_as_it_was(karate):
    karate.add_edge(3, 3)
    before = copy.deepcopy(nx.node_link_data(karate, edges="edges"))
    with pytest.warns(UserWarning, match="1 self-loop"):
        outcome(karate)
    assert nx.node_link_data(karate, edges="edges") == before
    matrix = sparse.csr_array(([1, 0, 1, 1, 1, 0], [1, 2, 2, 0, 1, 0], [0, 2, 4, 6]))
    stored = pickle.dumps(matrix)
    assert cz.zmod_partition(matrix, seed=1).edges.tolist() == [[0, 1], [1, 2]]
    assert pickle.dumps(matrix) == stored


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (nx.Graph(), "no nodes"),
        (igraph.Graph(), "no nodes"),
        (nx.empty_graph(4), "no edges"),
        (np.eye(3), "no edges"),
        (np.ones((3, 2)), "square"),
        (np.array([["a"]]), "real numbers"),
        (np.ma.masked_equal(np.eye(2), 0), "masked"),
        (np.array([[0, 1, np.nan], [1, 0, 1], [np.nan, 1, 0]]), "nan_to_num"),
        (sparse.coo_array((2**31, 2**31)), "past the limit"),
        ("friends.csv", "read_graph"),
    ],
)
def test_a_graph_that_cannot_be_tested_is_refused(graph, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        cz.significance(graph)


def test_a_null_fitted_to_another_graph_is_refused(karate):
    null = cz.nulls.Configuration().fit(karate)
    karate.remove_edge(0, 1)
    with pytest.raises(ValueError, match="another graph"):
        cz.significance(karate, null=null)


def test_a_search_too_large_for_the_machine_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 10**8)
    with pytest.raises(MemoryError, match=r"0\.1 GB is available"):
        cz.zmod_partition(nx.cycle_graph(20_000), 1000)


@pytest.mark.parametrize(("error", "directed"), [(5e-6, False), (5e-5, True)])
def test_arrays_and_frames_forgive_the_same_rounding(karate, error, directed):
    matrix = nx.to_numpy_array(karate)
    matrix[0, 1] *= 1 + error
    for graph in (matrix, pd.DataFrame(matrix)):
        assert read_network(graph, "w").directed == directed


@pytest.mark.parametrize(
    ("given", "cure"),
    [([(0, 1), (1, 2)], r"nx\.Graph\(edges\)"), ("edges.csv", "read_graph")],
)
def test_what_is_no_graph_is_told_how_to_become_one(given, cure):
    with pytest.raises(TypeError, match=cure):
        cz.significance(given)
