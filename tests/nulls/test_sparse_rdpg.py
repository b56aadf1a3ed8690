"""The low-rank null without its table."""

import pickle

import networkx as nx
import numpy as np
import pytest
from oracles import adjacency, assert_rate

import canonz_nx as cz
from canonz_nx import nulls
from canonz_nx.nulls import rdpg

QUICK = {"n_samples": 19, "seed": 1}


def blocks(k, seed, size=100):
    return nx.planted_partition_graph(k, size, 10 / size, 1 / size / (k - 1), seed=seed)


def test_draws_keep_the_degrees_and_the_groups_that_the_vectors_hold():
    graph = blocks(2, 1)
    null = nulls.RDPG(2, table=False).fit(graph)
    A, drawn = adjacency(graph), adjacency(null.sample(1))
    assert np.array_equal(A.sum(axis=0), drawn.sum(axis=0))
    assert (A * drawn).sum() < 0.3 * A.sum()
    # Against the degrees alone, half of all edges would cross.
    assert drawn[:100, 100:].sum() < 0.15 * drawn.sum() / 2


def test_groups_beyond_the_rank_are_found():
    result = cz.significance(blocks(4, 1), 2, nulls.RDPG(1, table=False), **QUICK)
    assert result.pvalue == 0.05 and result.approximate
    assert "table=False" in str(result) and "further draws" in result.methods


def test_a_large_graph_gets_no_table_unless_one_is_asked_for(monkeypatch):
    graph = blocks(2, 1, size=30)
    exact = nulls.RDPG(2).fit(graph)
    monkeypatch.setattr(rdpg, "MOST_NODES_FOR_TABLE", 50)
    null = pickle.loads(pickle.dumps(nulls.RDPG(2).fit(graph)))
    cz.significance(graph, 2, null, n_samples=1)
    assert isinstance(null, nulls.FittedRDPG) and "table" not in vars(null)
    assert np.array_equal(null.eigenvalues, exact.eigenvalues)
    assert np.array_equal(null.probabilities(), exact.probabilities())
    assert "table" in vars(nulls.RDPG(2, table=True).fit(graph))
    results = (
        cz.significance(graph, 2, n, sampler="bernoulli", **QUICK)
        for n in (null, exact)
    )
    assert len({str(result) for result in results}) == 1


def test_a_constant_vector_leaves_the_degrees_alone():
    null = nulls.RDPG(vectors=np.ones(200), table=False)
    assert cz.significance(blocks(2, 1), 2, null, **QUICK).pvalue == 0.05


def test_table_must_be_a_flag():
    with pytest.raises(TypeError, match="True, False or None"):
        nulls.RDPG(2, table="no")


@pytest.mark.slow
def test_two_blocks_are_seldom_more_than_rank_two():
    trials, null = 100, nulls.RDPG(2, table=False)
    results = (
        cz.significance(blocks(2, seed), 2, null, n_samples=19, stop_after=1, seed=seed)
        for seed in range(trials)
    )
    assert_rate(sum(r.pvalue <= 0.05 for r in results), trials, 0.05, at_most=True)
