"""Sparse graphs, whose weights cannot show the trend of counts."""

import networkx as nx
import numpy as np
import pytest

import canonz_nx as cz


@pytest.mark.parametrize("seed", range(6))
def test_weights_that_are_a_sum_of_cycles_are_scored_as_they_are(seed):
    # Shifting weight round an even cycle keeps each strength equal to its degree.
    graph = nx.gnm_random_graph(500, 2000, seed=seed)
    nx.set_edge_attributes(graph, 1.0, "weight")
    even = [cycle for cycle in nx.cycle_basis(graph, 0) if len(cycle) % 2 == 0]
    for cycle in even[:5]:
        for i, node in enumerate(cycle):
            graph.edges[cycle[i - 1], node]["weight"] += 0.15 * (-1) ** i
    result = cz.significance(graph, 2, weight="weight", n_samples=1, seed=seed)
    given = [weight for *_, weight in graph.edges(data="weight")]
    assert np.allclose(np.sort(result.partition.weights), np.sort(given), atol=1e-3)
