"""How observed weights are dealt onto drawn edges."""

from collections import Counter
from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chisquare

from canonz_nx._intake.network import NO_PAIRS
from canonz_nx._intake.read import read_network
from canonz_nx._samplers.base import Invariants
from canonz_nx._samplers.swaps import SwapSampler
from canonz_nx._weights.dealing import BandDealer, Cells, Dealer
from canonz_nx._weights.weighting import Weighting


def deal(dealer, n_edges, count, mutual=NO_PAIRS):
    edges = np.zeros((count, n_edges, 2), np.int32)
    return dealer(edges, np.ones((count, n_edges), bool), mutual, 7)


def test_every_order_is_as_likely():
    dealt = deal(Dealer(np.arange(4.0), np.ones(4, bool), NO_PAIRS), 4, 4800)
    seen = Counter(map(tuple, dealt))
    assert set(seen) == set(permutations(range(4)))
    assert chisquare(list(seen.values())).pvalue > 1e-3


@pytest.mark.parametrize("n_edges", [3, 12])
def test_with_other_numbers_of_edges_the_weights_are_used_evenly(n_edges):
    dealt = deal(Dealer(np.arange(5.0), np.ones(5, bool), NO_PAIRS), n_edges, 2000)
    uses = (dealt[..., None] == np.arange(5)).sum(axis=1)
    assert np.ptp(uses, axis=1).max() == 1
    assert chisquare(np.bincount(dealt[:, 0].astype(int))).pvalue > 1e-3


def test_a_mutual_pair_stays_together_and_may_turn():
    given, drawn = np.array([[[0, 1], [2, 3]], [[4, 0], [1, 5]]], np.int32)
    dealt = deal(Dealer(np.arange(6.0), np.ones(6, bool), given), 6, 400, drawn)
    assert set(map(tuple, dealt[:, [4, 0]])) == {(0, 1), (1, 0), (2, 3), (3, 2)}
    assert set(map(tuple, dealt[:, [2, 3]])) == {(4, 5), (5, 4)}


def test_weights_stay_between_their_known_groups():
    edges = np.array(nx.complete_graph(4).edges, np.int32)
    cells = Cells(np.array([0, 0, 1, 1], np.int32), False, edges)
    weights, free = np.array([0.1, 0.7, 0.9, 1.1, 1.3, 1.9]), np.ones(6, bool)
    dealer = BandDealer(weights, free, NO_PAIRS, edges, np.ones((2, 4)), cells)
    dealt = dealer(
        np.tile(edges[::-1], (50, 1, 1)), np.tile(free, (50, 1)), NO_PAIRS, 0
    )
    assert np.allclose(dealt[:, [5, 0]], [0.1, 1.9])
    assert np.allclose(np.sort(dealt[:, 1:5]), weights[1:5])


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("density", [0.05, 0.4])
def test_a_draw_is_the_same_alone_and_in_a_stack(directed, density):
    graph = nx.gnp_random_graph(50, density, seed=1, directed=directed)
    values = np.random.default_rng(0).lognormal(size=len(graph.edges))
    nx.set_edge_attributes(graph, dict(zip(graph.edges, values, strict=True)), "w")
    network = read_network(graph, "w")
    weighting = Weighting(network, balanced=True)
    draws = SwapSampler(Invariants(weighting=weighting), network, 0)
    edges = draws.several(3, 6, None)
    stack = draws.weights(edges, 11, None)
    for i, row in enumerate(stack):
        assert (row == draws.weights(edges[i : i + 1], 11 + i, None)[0]).all()
        strengths = np.bincount(edges[i].ravel(), row.repeat(2), 50)
        assert np.allclose(strengths, network.degrees, rtol=0.05)
        assert np.var(row) == pytest.approx(weighting.spread, rel=0.02)
