import networkx as nx
import numpy as np
import pytest
from oracles import RARELY, adjacency, assert_rate
from scipy import stats

from canonz_nx import generators


def column(graph, name):
    return np.array([value for _, value in graph.nodes(data=name)])


def test_planted_partition():
    graph = generators.planted_partition(3, 100, 0.3, 0.05, seed=1)
    same = column(graph, "block")[:, None] == column(graph, "block")
    assert_rate(adjacency(graph)[same].sum() / 2, 3 * 4950, 0.3)
    assert_rate(adjacency(graph)[~same].sum() / 2, 3 * 100**2, 0.05)
    assert nx.utils.graphs_equal(
        graph, generators.planted_partition(3, 100, 0.3, 0.05, seed=1)
    )


def test_degree_corrected_partition():
    graph = generators.degree_corrected_partition(2, 200, 4000, 400, seed=1)
    block, theta = column(graph, "block"), column(graph, "theta")
    assert np.bincount(block, theta) == pytest.approx(1)
    P = 1 - np.exp(
        -np.outer(theta, theta) * np.where(block[:, None] == block, 4000, 400)
    )
    np.fill_diagonal(P, 0)
    z = (adjacency(graph) - P).sum(axis=1) / np.sqrt((P * (1 - P)).sum(axis=1))
    assert stats.chi2.sf((z**2).sum(), 400) > RARELY
    assert stats.kstest(theta[:200] / theta[:200].min(), "pareto", (2,)).pvalue > RARELY


def test_planted_clique():
    graph = generators.planted_clique(200, 0.1, 12, seed=1)
    assert column(graph, "block").tolist() == [0] * 12 + [1] * 188
    assert graph.subgraph(range(12)).number_of_edges() == 66
    assert_rate(graph.number_of_edges() - 66, 19900 - 66, 0.1)


def test_spatial_partition():
    graph = generators.spatial_partition(2, 300, 0.05, 0.01, 0.2, seed=1)
    offsets = column(graph, "pos") - np.outer(column(graph, "block"), [1, 0])
    assert stats.kstest(offsets.ravel() / 0.2, "norm").pvalue > RARELY


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (generators.planted_partition, (2, 5, 1.5, 0), "p_in"),
        (generators.planted_partition, (2, 10**6, 0.9, 0.9), "GB"),
        (generators.planted_clique, (5, 0.1, 6), "clique_size"),
        (generators.degree_corrected_partition, (2, 5, 9, -1), "omega_out"),
        (generators.degree_corrected_partition, (2, 10**6, 9, 1), "GB"),
        (generators.spatial_partition, (2, 5, 0.5, 0.1, np.nan), "sigma"),
    ],
)
def test_bad_arguments(function, arguments, cause):
    with pytest.raises((ValueError, MemoryError), match=cause):
        function(*arguments)
