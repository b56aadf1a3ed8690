import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from networks import main_part
from oracles import (
    adjacency,
    block_matrices,
    connected_graphs,
    dense_blocks,
    dense_score,
)

import canonz_nx as cz

MODELS = st.sampled_from([cz.nulls.ErdosRenyi(), cz.nulls.Configuration()])


@given(connected_graphs(), block_matrices(), MODELS, st.integers(0, 99))
def test_scores_equal_the_dense_formula(graph, B, model, seed):
    labels = np.random.default_rng(seed).integers(len(B), size=len(graph))
    A, P = adjacency(graph), model.fit(graph).probabilities()
    S, T, _ = dense_blocks(A, P, labels, len(B))
    partition = dict(enumerate(labels))
    z = cz.zmodularity(graph, partition, B, model)
    assert z == pytest.approx(dense_score(A, P, B, labels), abs=1e-9)
    q = cz.block_modularity(graph, partition, B, model)
    assert q == pytest.approx((B * (S - T)).sum() / A.sum(), abs=1e-9)


@pytest.mark.parametrize("k", [2, 3, 9])
@pytest.mark.parametrize("model", [cz.nulls.Configuration(), cz.nulls.RDPG(1)])
def test_blocks_score_and_margins_of_a_found_partition(k, model):
    graph = nx.barabasi_albert_graph(120, 3, seed=k)
    null, B = model.fit(graph), np.random.default_rng(k).normal(size=(k, k))
    found = cz.zmod_partition(graph, B, null, seed=1, restarts=3)
    A, P = adjacency(graph), null.probabilities()
    blocks = found.blocks.observed, found.blocks.expected, found.blocks.variance
    assert np.allclose(blocks, dense_blocks(A, P, found.labels, k), rtol=1e-10)
    assert found.score == pytest.approx(dense_score(A, P, B, found.labels), abs=1e-9)
    for node in range(0, 120, 7):
        moved = np.tile(found.labels, (k - 1, 1))
        moved[:, node] = np.delete(np.arange(k), found[node])
        loss = found.score - dense_score(A, P, B, moved).max()
        margin = found.node_attributes()[node]["zmod_margin"]
        assert margin == pytest.approx(loss, rel=1e-7, abs=1e-8)


def test_a_block_without_variance_scores_zero_even_with_an_impossible_edge():
    graph = nx.barbell_graph(6, 0)
    P = np.random.default_rng(0).uniform(0.1, 0.4, (12, 12))
    P += P.T
    P[:6, :6] = 0
    np.fill_diagonal(P, 0)
    null, B = cz.nulls.Fixed(P), [[1, 0], [0, 0]]
    assert cz.zmodularity(graph, [range(6), range(6, 12)], B, null) == 0
    found = cz.zmod_partition(graph, B, null, min_group_size=0, sweeps=2000, seed=1)
    assert found.score == pytest.approx(
        dense_score(adjacency(graph), P, B, found.labels)
    )
    assert np.abs(found.margins).max() < 100


def test_every_form_of_a_partition_scores_alike(karate):
    club = nx.get_node_attributes(karate, "club")
    sets = [{v for v in club if club[v] == name} for name in ("Officer", "Mr. Hi")]
    labels = [int(club[v] == "Officer") for v in karate]
    P = cz.nulls.Configuration().fit(karate).probabilities()
    expected = dense_score(adjacency(karate), P, [[1, -1], [-1, 1]], labels)
    for form in ("club", club, sets, iter(sets), labels, np.array(labels) * 7):
        assert cz.zmodularity(karate, form) == pytest.approx(expected)


def test_labels_pick_rows_by_number_or_role(karate):
    core = {v: "core" if karate.degree[v] > 4 else "periphery" for v in karate}
    numbers = {v: int(role == "periphery") for v, role in core.items()}
    flipped = {v: 1 - group for v, group in numbers.items()}
    scores = [
        cz.zmodularity(karate, form, "core_periphery", "erdos_renyi")
        for form in (core, numbers, flipped)
    ]
    assert scores[0] == scores[1] > 0 > scores[2]
    with pytest.raises(ValueError, match="do not say which"):
        cz.zmodularity(karate, "club", "core_periphery")


def test_the_blogs_own_labels(data):
    assert cz.zmodularity(main_part(data, "blogs"), "value") == pytest.approx(
        163.4496, abs=1e-4
    )


@pytest.mark.parametrize(
    ("partition", "cause"),
    [
        ({0: 0, 1: 1}, "misses 32 nodes: 2, 3"),
        ([set(range(34)), {3}], "node 3 in two groups"),
        ([set(range(34)), {"x"}], "graph lacks: 'x'"),
        ("party", "No node has the attribute 'party'"),
        ([0, 1, 0], "3 labels for 34 nodes"),
        ({v: [0, 1] for v in range(34)}, "single value"),
        (7, "must be a mapping"),
    ],
)
def test_a_bad_partition_names_its_cause(karate, partition, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        cz.zmodularity(karate, partition)
