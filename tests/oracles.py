"""Plain, slow formulas that share no code with the package."""

import itertools

import networkx as nx
import numpy as np
from hypothesis import strategies as st
from scipy import stats

# A sound statistical test fails this seldom, and the seeds are fixed besides.
RARELY = 1e-4


def adjacency(graph):
    return nx.to_numpy_array(graph, weight=None)


def dense_blocks(A, P, labels, k):
    """S, T and V. `labels` may hold a partition in each row."""
    members = np.eye(k)[labels]
    between = np.swapaxes(members, -1, -2)
    return [between @ matrix @ members for matrix in (A, P, P * (1 - P))]


def dense_score(A, P, B, labels):
    S, T, V = dense_blocks(A, P, labels, len(B))
    z = np.divide(S - T, np.sqrt(V), out=np.zeros_like(V), where=V > 0)
    return (np.asarray(B) * z).sum(axis=(-1, -2)) / len(B)


def exhaustive_best(A, P, B, floor, pins=()):
    B = np.asarray(B)
    labels = np.array(list(itertools.product(range(len(B)), repeat=len(A))))
    for group in np.flatnonzero((B + B.T).any(axis=1)):
        labels = labels[(labels == group).sum(axis=1) >= floor]
    for node, group in dict(pins).items():
        labels = labels[labels[:, node] == group]
    return dense_score(A, P, B, labels).max()


def bernoulli_graph(P, rng):
    return nx.from_numpy_array(np.triu(rng.random(P.shape) < P, 1), edge_attr=None)


def assert_rate(hits, trials, rate, at_most=False):
    side = "greater" if at_most else "two-sided"
    assert stats.binomtest(int(hits), trials, rate, side).pvalue > RARELY, hits / trials


@st.composite
def connected_graphs(draw, least=4, most=12):
    n = draw(st.integers(least, most))
    graph = nx.empty_graph(n)
    graph.add_edges_from((i, draw(st.integers(0, i - 1))) for i in range(1, n))
    pairs = st.sampled_from(list(itertools.combinations(range(n), 2)))
    graph.add_edges_from(draw(st.lists(pairs, max_size=2 * n)))
    return graph


@st.composite
def block_matrices(draw, most=4):
    k = draw(st.integers(2, most))
    row = st.lists(st.sampled_from([-2, -1, 0, 0.5, 1]), min_size=k, max_size=k)
    matrices = st.lists(row, min_size=k, max_size=k).map(np.array)
    return draw(matrices.filter(lambda B: (B + B.T).any()))
