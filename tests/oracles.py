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
    """S, T and V. `A` may hold balanced weights, and `labels` a partition a row."""
    members = np.eye(k)[labels]
    between = np.swapaxes(members, -1, -2)
    mean_square = round(np.mean(A[A > 0] ** 2), 10)
    return [between @ matrix @ members for matrix in (A, P, P * (mean_square - P))]


def dense_score(A, P, B, labels):
    S, T, V = dense_blocks(A, P, labels, len(B))
    z = np.divide(S - T, np.sqrt(V), out=np.zeros_like(V), where=V > 0)
    return (np.asarray(B) * z).sum(axis=(-1, -2)) / len(B)


def balanced(W, P, edges_given=False):
    """Weights as they are scored: without node scales, or the trend of counts.

    `P` is that of the configuration null, or of the two-mode null if there are sides.
    For whole numbers, this holds unless the edges are given or nearly complete.
    """
    A, plain = W > 0, sinkhorn(W)
    if np.allclose(plain, A, 0, 1e-9):
        return plain

    def power(expected):
        """Where the weights' sum with log P is as `expected`, by a straight line."""
        logs = np.log(np.where(P > 0, P, 1))
        at_0, at_1 = (np.sum((sinkhorn(W * P**t) - expected) * logs) for t in (0, 1))
        return 0 if at_0 >= 0 else 1 if at_1 <= 0 else at_0 / (at_0 - at_1)

    if P[A].mean() < 0.1:
        return sinkhorn(W)
    return sinkhorn(W * P ** power(A if edges_given else P))


def sinkhorn(W):
    """Sinkhorn's iteration, until each row and column adds up to its degree."""
    A, W = W > 0, W.astype(float)
    for _ in range(100_000):
        W *= A.sum(axis=1, keepdims=True) / (W.sum(axis=1, keepdims=True) + 1e-300)
        W *= A.sum(axis=0) / (W.sum(axis=0) + 1e-300)
        if np.abs(W.sum(axis=1) - A.sum(axis=1)).max() < 1e-11:
            return W
    raise AssertionError("no convergence")


def exhaustive_best(A, P, B, floor, pins=(), directed=False):
    B = np.asarray(B)
    labels = np.array(list(itertools.product(range(len(B)), repeat=len(A))))
    for group in np.flatnonzero(
        (abs(B) + abs(B.T) if directed else B + B.T).any(axis=1)
    ):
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
def digraphs(draw, least=4, most=10):
    """Every node has an arc, and some pairs are mutual."""
    graph = nx.empty_graph(base := draw(connected_graphs(least, most)), nx.DiGraph)
    for u, v in base.edges:
        graph.add_edges_from(
            draw(st.sampled_from([[(u, v)], [(v, u)], [(u, v), (v, u)]]))
        )
    return graph


def with_weights(graph, seed=0, sigma=1.0):
    rng, copy = np.random.default_rng(seed), graph.copy()
    for _, _, data in copy.edges(data=True):
        data["weight"] = rng.lognormal(0, sigma)
    return copy


@st.composite
def block_matrices(draw, most=4):
    k = draw(st.integers(2, most))
    row = st.lists(st.sampled_from([-2, -1, 0, 0.5, 1]), min_size=k, max_size=k)
    matrices = st.lists(row, min_size=k, max_size=k).map(np.array)
    return draw(matrices.filter(lambda B: (B + B.T).any()))
