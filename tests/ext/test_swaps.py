"""The chain of swaps, called directly."""

import networkx as nx
import numpy as np
from canonz_nx._ext.options import PairKinds, SwapRules
from canonz_nx._ext.swaps import swap_edges


def test_arcs_that_need_not_stay_mutual_are_never_repeated_within_strata():
    """With strata, tails are exchanged as well as heads."""
    graph = nx.gnm_random_graph(20, 150, seed=1, directed=True)
    arcs, strata = np.array(graph.edges, np.int32), np.arange(20, dtype=np.int32) % 3
    rules = SwapRules(strata, kinds=PairKinds((0, 150), (False, True), True))
    for drawn in swap_edges(arcs, 20, 2000, 1, rules, n_runs=20):
        assert len(np.unique(drawn, axis=0)) == 150 and (drawn != arcs).any()
        assert np.array_equal(np.sort(drawn, axis=0), np.sort(arcs, axis=0))
        assert sorted(strata[drawn].tolist()) == sorted(strata[arcs].tolist())
