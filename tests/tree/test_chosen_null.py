"""By default, the tree takes the null that the data calls for."""

import json

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from networks import factions
from scipy import sparse

import canonz_nx as cz
from canonz_nx.cli import main

RNG = np.random.default_rng(1)
CLOUD = RNG.normal(size=(300, 4))
SECTORS = RNG.normal(size=(3, 400)).repeat(12, axis=0) + RNG.normal(size=(36, 400))
NAMES = [f"s{i}" for i in range(36)]
FACTIONS = factions(120, 2, 14, 0.05, 1)
for *_, data in FACTIONS.edges(data=True):
    data["sign"] = data.pop("w")


def assert_chosen(graph, null, name=None, **options):
    """It is the named null's tree, and the result says why."""
    tree = cz.community_tree(graph, seed=1, **options)
    named = cz.community_tree(graph, null, seed=1, **{"weight": name} | options)
    assert tree.null == null and tree.levels == named.levels
    said = f"so the {null} null was chosen"
    assert (said in " ".join(str(tree).split())) == (null != "configuration")
    assert (said in tree.methods) == (null != "configuration")
    assert "chosen" not in named.methods
    return tree


@pytest.mark.parametrize("build", [cz.neighbor_graph, cz.igraph.neighbor_graph])
@pytest.mark.parametrize(
    ("points", "k", "metric"),
    [
        (CLOUD, 15, "euclidean"),
        (CLOUD[:, :2], 5, "euclidean"),
        (CLOUD.round(), 15, "euclidean"),
        (CLOUD + 5, 15, "cosine"),
        (sparse.csr_array(CLOUD + 5), 10, "cosine"),
    ],
)
def test_a_graph_of_neighbours_is_points(build, points, k, metric):
    assert assert_chosen(build(points, k, metric), "points").sizes == [300]


def test_a_part_of_such_a_graph_is_too():
    graph = cz.neighbor_graph(CLOUD)
    assert_chosen(graph.subgraph(np.flatnonzero(CLOUD[:, 0] > 0).tolist()), "points")


def test_positions_alone_choose_nothing():
    assert_chosen(nx.random_geometric_graph(80, 0.25, seed=1), "configuration")
    graph = cz.neighbor_graph(CLOUD)
    nx.set_node_attributes(graph, nx.spring_layout(graph, seed=1), "pos")
    assert_chosen(graph, "configuration")
    del graph.nodes[7]["pos"]
    assert_chosen(graph, "configuration")


def test_marked_sides_are_two_modes():
    graph = nx.bipartite.random_graph(60, 80, 0.1, seed=1)
    assert assert_chosen(graph, "two_mode").sizes == [140]
    assert_chosen(
        igraph.Graph.Bipartite([v >= 60 for v in graph], graph.edges), "two_mode"
    )
    assert_chosen(nx.Graph(graph.edges), "configuration")
    graph.add_edge(0, 1)
    assert_chosen(graph, "configuration")


def test_marked_sides_with_arcs_both_ways_are_known_groups():
    graph = nx.bipartite.random_graph(60, 80, 0.1, seed=1, directed=True)
    tree = cz.community_tree(graph, seed=1)
    assert tree.null == "attribute(bipartite)" and tree.sizes == [140]


@pytest.mark.parametrize("options", [{}, {"weight": "sign"}])
def test_negative_weights_are_signs(options):
    for graph in FACTIONS, igraph.Graph.from_networkx(FACTIONS):
        assert assert_chosen(graph, "signed", "sign", **options).sizes == [60, 60]
    assert len(cz.significant_communities(FACTIONS, seed=1, **options)) == 2
    assert len(cz.igraph.significant_communities(graph, seed=1, **options)) == 2


def test_so_are_those_of_a_matrix_or_a_table():
    assert_chosen(nx.to_numpy_array(FACTIONS, weight="sign"), "signed", "weight")
    for name in "weight", "Sign":
        table = nx.to_pandas_edgelist(FACTIONS).rename(columns={"sign": name})
        assert_chosen(table, "signed", name)
    # All are linked, and each node is its own friend. That is no correlation.
    side = np.arange(20) % 2 * 2 - 1.0
    with pytest.warns(UserWarning, match="loop"):
        assert cz.community_tree(np.outer(side, side), seed=1).null == "signed"


def test_signs_that_some_edges_lack_are_pointed_out():
    graph = FACTIONS.copy()
    graph.add_edge("new", 0)
    with pytest.warns(UserWarning, match="foes counted as friends"):
        assert len(cz.significant_communities(graph, seed=1)) == 1


@pytest.mark.parametrize("market", [0, 1.5])  # with it, none is negative
def test_a_matrix_of_correlations_is_one(market):
    series = SECTORS + market * np.random.default_rng(2).normal(size=400)
    C = np.corrcoef(series)
    frame = pd.DataFrame(C, NAMES, NAMES)
    forms = [C, C.round(2), frame, nx.from_pandas_adjacency(frame)]
    forms += [np.cov(series), nx.from_numpy_array(C - np.diag(C.diagonal()))] * (
        not market
    )
    for form in forms:
        assert assert_chosen(form, "correlations").sizes == [12, 12, 12]


@pytest.mark.filterwarnings("ignore:.*loop")
def test_other_matrices_with_a_diagonal_are_graphs(karate):
    A = nx.to_numpy_array(karate, weight=None) + np.eye(34)
    shared = A @ A.T
    cosines = shared / np.sqrt(np.outer(*[shared.diagonal()] * 2))
    sizes = np.abs(np.corrcoef(CLOUD[:200].reshape(20, 40)))
    kernel = np.exp(-np.square(CLOUD[:40, None] - CLOUD[:40]).sum(axis=2))
    for matrix in A, sparse.csr_array(A), shared + 1, cosines, sizes, kernel:
        assert cz.community_tree(matrix, weight="w", seed=1).null == "configuration"


def test_correlations_with_a_gap_are_refused_by_name():
    table = pd.DataFrame(SECTORS.T, columns=NAMES).assign(flat=1.0)
    with pytest.raises(ValueError, match=r"'flat'\. A series that never changes"):
        cz.community_tree(table.corr())


def test_the_command_chooses_as_well(tmp_path, capsys):
    def null_of(path, *flags):
        assert main([str(path), "--seed=1", "--json", *flags]) == 0
        printed = capsys.readouterr()
        assert "foes" not in printed.err and "loop" not in printed.err
        return json.loads(printed.out)["null"]

    matrix, ties, visits = (tmp_path / f"{name}.csv" for name in "abc")
    pd.DataFrame(np.corrcoef(SECTORS + 2 * SECTORS[0][::-1]), NAMES, NAMES).to_csv(
        matrix
    )
    nx.to_pandas_edgelist(FACTIONS).to_csv(ties, index=False)
    nx.to_pandas_edgelist(nx.davis_southern_women_graph()).to_csv(visits, index=False)
    output = f"--output={tmp_path / 'groups.graphml'}"
    assert null_of(matrix, "--pattern=auto", output) == "correlations"
    assert null_of(ties, "--pattern=auto", output) == "signed"
    assert null_of(ties, "--null=auto", "--weight=sign") == "signed"
    assert null_of(visits, "--pattern=auto", "--two-mode") == "two_mode"
    assert null_of(visits, "--pattern=auto") == "configuration"
    assert main([str(ties), "--null=auto", "--pattern=2"]) == 2


def test_a_named_test_says_that_auto_is_for_the_tree(karate):
    with pytest.raises(ValueError, match="'auto' is for community_tree"):
        cz.significance(karate, 2, "auto")
