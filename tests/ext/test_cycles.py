"""Triangles, squares and circles, against networkx's own list of cycles."""

import networkx as nx
import numpy as np
import pytest
from canonz_nx._ext.cycles import ShortCycles

GRAPHS = [
    *(nx.gnm_random_graph(25, m, seed) for m in (20, 35, 50, 120) for seed in range(4)),
    nx.powerlaw_cluster_graph(60, 2, 0.5, 1),
    nx.complete_graph(6),
    nx.star_graph(5),
]


def cycles_of(graph):
    return ShortCycles(np.array(graph.edges, np.int32), len(graph))


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize("length", [3, 4])
def test_each_cycle_is_counted_once(graph, length):
    values = np.random.default_rng(0).random(len(graph))
    listed = [c for c in nx.simple_cycles(graph, length) if len(c) == length]
    exact = len(listed), sum(values[cycle].sum() for cycle in listed)
    assert cycles_of(graph).count(values, length == 4) == pytest.approx(exact)


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize("length", [3, 4])
@pytest.mark.parametrize("stride", [1, 3])
def test_cycles_across_labels_are_counted_from_some_corners(graph, length, stride):
    rng = np.random.default_rng(0)
    values, labels = rng.random(len(graph)), rng.integers(2, size=len(graph))
    rank = np.argsort(
        [graph.degree[v] for v in range(len(graph))], kind="stable"
    ).argsort()
    listed = [
        cycle
        for cycle in nx.simple_cycles(graph, length)
        if len(cycle) == length and np.ptp(labels[cycle])
        if rank[cycle].max() % stride == stride // 2
    ]
    exact = len(listed), sum(values[cycle].sum() for cycle in listed)
    found = cycles_of(graph).count(values, length == 4, None, labels, stride)
    assert found == pytest.approx(exact)


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize("length", [3, 4])
def test_circles_are_the_edges_that_cycles_join(graph, length):
    ends = [end for u, v in graph.edges for end in ((u, v), (v, u))]
    joined = nx.empty_graph(ends)
    for cycle in nx.simple_cycles(graph, length):
        for i, node in enumerate(cycle):
            joined.add_edge((node, cycle[i - 1]), (node, cycle[(i + 1) % len(cycle)]))
    labels = cycles_of(graph).circles(length == 4).ravel()
    found = nx.utils.groups(dict(zip(ends, labels, strict=True))).values()
    assert set(map(frozenset, found)) == set(
        map(frozenset, nx.connected_components(joined))
    )
