"""The tree's two kernels, against plain dense formulas."""

import networkx as nx
import numpy as np
import pytest
from canonz_nx._ext.cores import connected_pieces
from canonz_nx._ext.lanczos import lanczos, top_eigenvalues
from canonz_nx._ext.options import ExcessMatrix, GroupTree, RateGraph, Sweeps
from canonz_nx._ext.reassign import reassign_nodes
from hypothesis import given
from hypothesis import strategies as st
from oracles import connected_graphs
from scipy.linalg import eigh_tridiagonal


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(("oriented", "uniform"), [(0, 0), (1, 0), (0, 1), (1, 1)])
def test_the_top_eigenpair(oriented, uniform, weighted):
    n, padding = 40, np.linspace(2, 5, 40)
    graph = nx.planted_partition_graph(2, 20, 0.4, 0.05, seed=1, directed=oriented)
    edges = np.array(graph.edges, np.int32)
    weights = np.random.default_rng(1).uniform(0.5, 2, len(edges)) if weighted else None
    arcs = np.zeros((n, n))
    arcs[tuple(edges.T)] = weights if weighted else 1
    both = arcs + arcs.T
    counted = arcs if oriented else both / 2
    expected = np.outer(counted.sum(axis=1), counted.sum(axis=0)) / arcs.sum()
    if uniform:
        expected = (1 - np.eye(n)) * arcs.sum() / (n * (n - 1))
    scale = (both.sum(axis=1) + padding) ** -0.5
    values, vectors = np.linalg.eigh(
        (both - expected - expected.T) * np.outer(scale, scale)
    )

    arguments = edges, weights, ExcessMatrix(padding, oriented, uniform, 25), 1, None
    found, mixes = eigh_tridiagonal(*lanczos(*arguments)[:2])
    assert found[-1] == pytest.approx(values[-1], abs=1e-9)
    vector = lanczos(*arguments, mixes[:, -1].copy())[2] / scale
    assert abs(vector @ vectors[:, -1]) == pytest.approx(1, abs=1e-6)


@given(connected_graphs(3, 30), st.integers(1, 32), st.booleans())
def test_each_graph_of_a_stack_gets_its_own_eigenvalue(graph, steps, weighted):
    edges, n = np.array(graph.edges, np.int32), len(graph)
    stack = np.stack([edges, (edges + 1) % n, edges[::-1]])
    weights = np.random.default_rng(0).uniform(0.5, 2, stack.shape[:2])
    form = ExcessMatrix(np.linspace(1, 3, n), False, False, min(steps, n))
    found = top_eigenvalues(stack, weights if weighted else None, form, 5, None)
    for i, value in enumerate(found):
        own = weights[i] if weighted else None
        diagonal, beside, _ = lanczos(stack[i], own, form, 5 + i, None)
        dense = np.diag(diagonal) + np.diag(beside, -1)
        assert value == pytest.approx(np.linalg.eigvalsh(dense)[-1], abs=1e-8)


@pytest.mark.parametrize("seed", range(5))
def test_a_sweep_moves_each_node_to_its_likeliest_leaf(seed):
    n, rng, parent = 40, np.random.default_rng(seed), [-1, 0, 0, 1, 1]
    graph = nx.planted_partition_graph(4, 10, 0.6, 0.15, seed=seed)
    A = np.triu(nx.to_numpy_array(graph) * rng.uniform(0.5, 2, (n, n)))
    A += A.T
    sent, received = rng.uniform(0.2, 0.5, (2, n))
    pairs = (np.outer(sent, received) + np.outer(received, sent)) * (1 - np.eye(n))
    labels = np.where(rng.random(n) < 0.3, 3, np.repeat([2, 2, 3, 4], 10))
    shared = np.array(
        [[0, 0, 0, 0, 0]] * 2 + [[0, 0, 2, 0, 0], [0, 0, 0, 3, 1], [0, 0, 0, 1, 4]]
    )
    rates = np.ones(5)
    for group, above in enumerate(parent):
        own, prior = shared[np.ix_(labels, labels)] == group, rates[above]
        rate = (A[own].sum() / 2 + 1) / (pairs[own].sum() / 2 + 1 / prior)
        rates[group] = rate if above < 0 else max(rate, prior)
    expected, order = labels.copy(), rng.permutation(n).astype(np.int32)
    for node in order:

        def merit(leaf, node=node):
            rate = rates[shared[leaf, expected]]
            size = 1 + np.sum(np.delete(expected, node) == leaf)
            return (A[node] @ np.log(rate) - pairs[node] @ rate) / 1.5 + np.log(size)

        expected[node] = max([expected[node], *expected[A[node] > 0]], key=merit)

    start = np.append(0, (A > 0).sum(axis=1).cumsum()).astype(np.int32)
    lists = start, A.nonzero()[1].astype(np.int32), A[A > 0]
    rated = RateGraph(*lists, sent, received)
    tree = GroupTree(
        np.int32(parent), np.zeros(5, np.uint8), np.full(5, 1.5), least_rate=0, floor=1
    )
    moved = reassign_nodes(rated, tree, labels, Sweeps(order, 1), 0, None)
    assert moved.tolist() == expected.tolist() != labels.tolist()


@pytest.mark.parametrize("n_edges", [0, 20, 60, 200])
def test_connected_pieces_are_those_of_networkx(n_edges):
    edges = np.random.default_rng(n_edges).integers(0, 80, (n_edges, 2))
    graph = nx.empty_graph(80)
    graph.add_edges_from(edges.tolist())
    labels = connected_pieces(edges, 80)
    pieces = [set(np.flatnonzero(labels == i)) for i in range(labels.max() + 1)]
    assert pieces == list(nx.connected_components(graph))
