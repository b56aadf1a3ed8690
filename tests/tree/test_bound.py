"""The bound that settles a split without draws."""

import copy
import math
import pickle
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy import sparse, special

import canonz_nx as cz
from canonz_nx._intake.read import read_network
from canonz_nx._tree import effects
from canonz_nx._tree.bound import Bound
from canonz_nx._tree.graph import Graph


def bound_of(graph, order, strata=None, n_threads=1):
    network = read_network(graph)
    null = cz.nulls.Configuration().fit(network).on_groups(network)
    return Bound(Graph(network, null), strata, np.asarray(order), n_threads)


def by_formula(graph, parts, strata):
    """From dense matrices, for the 2-core of the parts' subgraph."""
    part_of = {node: i for i, part in enumerate(parts) for node in part}
    core = nx.k_core(graph.subgraph(part_of), 2)
    A, labels = nx.to_numpy_array(core), np.array([part_of[v] for v in core])
    degrees = A.sum(axis=1)
    classes = 1000 * strata[list(core)] + np.sqrt(degrees).astype(int)
    alike = classes[:, None] == classes
    shares = alike * degrees[:, None] / (alike @ degrees)[:, None]
    expected = shares @ A @ shares.T
    blocks = [np.outer(labels == i, labels == i) for i in range(len(parts))]
    blocks.append(labels[:, None] != labels)
    w, e = (np.array([x[block].sum() / 2 for block in blocks]) for x in (A, expected))
    sizes = np.bincount(labels)
    odds = special.rel_entr(w, e).sum() + special.xlogy(sizes, sizes / len(A)).sum()
    return max(odds - len(parts) * np.log1p(w.sum()) / 2, 0) / 2 / math.log(10)


@pytest.mark.parametrize("seed", range(4))
def test_it_matches_a_dense_formula(seed):
    rng = np.random.default_rng(seed)
    graph = nx.planted_partition_graph(4, 30, 0.3 + 0.1 * seed, 0.02, seed=seed)
    graph.remove_edges_from(list(graph.edges(range(0, 120, 7)))[::2])
    nx.add_path(graph, [119, 120, 121])  # it hangs off the rest
    strata = rng.integers(0, 1 + seed % 2, 122).astype(np.int32)
    order = np.concatenate([rng.permutation(range(a, a + 30)) for a in (60, 0, 30, 90)])
    order = np.append(order, [120, 121])
    bound = bound_of(graph, order, strata)
    halvings = [(0, 60, 122), (0, 30, 60), (30, 60, 90), (60, 90, 122), (0, 15, 30)]
    for cuts, found in [
        *zip(halvings, bound.of_halvings(halvings), strict=True),
        ([0, 30, 60, 90, 122], *bound.of_parts([np.array([0, 30, 60, 90, 122])])),
    ]:
        parts = np.split(order, cuts)[1:-1]
        assert found == pytest.approx(by_formula(graph, parts, strata), abs=1e-6)
        assert (found > 2) == (cuts != (0, 15, 30))


def test_threads_change_nothing():
    graph = sparse.csr_array(nx.adjacency_matrix(nx.ring_of_cliques(100, 40)))
    halvings = [(0, 40 * k, 4000) for k in range(1, 12)]
    one, two = (bound_of(graph, range(4000), None, n) for n in (1, 2))
    assert np.array_equal(one.of_halvings(halvings), two.of_halvings(halvings))


@pytest.mark.parametrize("seed", range(3))
def test_no_halving_of_a_small_random_graph_is_settled(seed):
    graph = nx.gnm_random_graph(10, 15 + 8 * seed, seed)
    for half in (set(h) for k in (3, 4, 5) for h in combinations(graph, k)):
        bound = bound_of(graph, [*half, *set(graph) - half])
        assert bound.of_halvings([(0, len(half), 10)]) < 1


def dense_with_hubs(rng, n=600):
    x = rng.normal(0, 4, n)
    linked = np.triu(rng.random((n, n)) < special.expit(x[:, None] + x), 1)
    return linked | linked.T


def tournament(rng, n=400):
    x = rng.normal(0, 3, n)
    wins = np.triu(rng.random((n, n)) < special.expit(x[:, None] - x), 1)
    return wins | np.triu(~wins, 1).T


def mutual_apart(rng, n=400):
    """Half of the nodes have only mutual ties, so the null keeps the halves apart."""
    both = np.triu(rng.random((n // 2, n // 2)) < 0.1, 1)
    once = np.triu(rng.random((n // 2, n // 2)) < 0.1, 1)
    return sparse.block_diag((both | both.T, once)).toarray()


def with_a_tail(rng):
    graph = nx.gnp_random_graph(200, 0.4, seed=int(rng.integers(99)))
    nx.add_path(graph, range(199, 400))
    return nx.to_numpy_array(graph) > 0


@pytest.mark.parametrize(
    "make", [dense_with_hubs, tournament, mutual_apart, with_a_tail]
)
def test_what_the_null_explains_is_no_evidence(make):
    """The products of degrees would take each of these for communities."""
    A = make(np.random.default_rng(1))
    n, both = len(A), 1.0 * A + A.T
    degrees = both.sum(axis=1)
    top = np.linalg.eigh(both - np.outer(degrees, degrees) / degrees.sum())[1][:, -1]
    for order in range(n), np.argsort(A.sum(axis=1)), np.argsort(top):
        halvings = [(0, middle, n) for middle in range(10, n, 10)]
        assert bound_of(A, order).of_halvings(halvings).max() == 0


def test_clear_splits_differ_in_their_evidence():
    graph = nx.stochastic_block_model(
        [40, 40, 200], [[0.4, 0.08, 0], [0.08, 0.4, 0.002], [0, 0.002, 0.1]], seed=1
    )
    tree = cz.community_tree(graph, seed=1)
    assert sorted(tree.sizes) == [40, 40, 200]
    strong, weak = (halving.evidence for halving in tree.halvings)
    assert strong > 100 > weak > 2
    assert tree.splits[-1].pvalue == pytest.approx(10 ** -tree.splits[-1].evidence)
    assert f"1e-{int(weak)} " in str(tree) and "Chernoff" in tree.methods


def test_effect_sizes_wait_until_they_are_asked_for(monkeypatch, tmp_path):
    calls, decide = [], effects._Meter._decide
    monkeypatch.setattr(
        effects._Meter, "_decide", lambda *args: calls.append(1) or decide(*args)
    )
    tree = cz.community_tree(nx.ring_of_cliques(3, 20), seed=1)
    assert str(tree) and tree.methods and tree.splits and not calls
    size = tree.splits[0].effect_size
    assert size > 6
    tree.save(tmp_path / "tree.json")
    stored = cz.load_result(tmp_path / "tree.json"), pickle.loads(pickle.dumps(tree))
    splits = [each.splits[0] for each in stored] + [copy.deepcopy(tree.splits[0])]
    figures = {(split.effect_size, split.evidence) for split in splits}
    assert (figures, len(calls)) == ({(size, tree.splits[0].evidence)}, 1)
