import random

import igraph
import networkx as nx
import numpy as np
import pytest
from networks import main_part
from oracles import assert_rate, bernoulli_graph

import canonz_nx as cz

louvain = nx.community.louvain_communities


def test_origin_has_no_default(karate):
    with pytest.raises(TypeError, match="origin"):
        cz.partition_significance(karate, "club")
    with pytest.raises(ValueError, match="origin must be"):
        cz.partition_significance(karate, "club", origin="louvain")


@pytest.mark.slow
@pytest.mark.parametrize("origin", ["independent", "detected", louvain])
def test_each_origin_holds_its_level_on_random_graphs(karate, origin):
    P, rng = (
        cz.nulls.Configuration().fit(karate).probabilities(),
        np.random.default_rng(0),
    )
    trials, hits = 100 if origin == "detected" else 400, 0
    for seed in range(trials):
        graph = bernoulli_graph(P, rng)
        labels = (
            np.arange(34) % 3 if origin == "independent" else louvain(graph, seed=seed)
        )
        result = cz.partition_significance(
            graph,
            labels,
            origin=origin,
            n_samples=19,
            stop_after=1,
            seed=seed,
            n_jobs=1,
        )
        hits += result.pvalue <= 0.05
    assert_rate(hits, trials, 0.05, at_most=origin == "detected")


def test_only_the_wrong_origin_calls_louvain_on_a_random_graph_significant():
    graph = nx.gnm_random_graph(300, 900, seed=1)
    found = louvain(graph, seed=1)
    wrong, detected = (
        cz.partition_significance(
            graph, found, origin=origin, n_samples=19, seed=1
        ).pvalue
        for origin in ("independent", "detected")
    )
    assert (wrong, detected) == (0.05, 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "attribute"),
    [("blogs", "value"), ("football", "value"), ("email", "column_1")],
)
def test_real_labels_are_significant_and_shuffled_ones_are_not(data, name, attribute):
    graph = main_part(data, name)
    labels = list(nx.get_node_attributes(graph, attribute).values())
    options = {"origin": "independent", "n_samples": 99, "seed": 1}
    assert cz.partition_significance(graph, attribute, **options).pvalue == 0.01
    shuffled = np.random.default_rng(1).permutation(labels)
    assert cz.partition_significance(graph, shuffled, **options).pvalue > 0.05


def test_nodes_without_a_label_are_unassigned(karate):
    labels = nx.get_node_attributes(karate, "club") | {1: None, 2: float("nan"), 3: ""}
    del labels[0]
    result = cz.partition_significance(
        karate, labels, origin="independent", n_samples=19
    )
    assert result.partition.unassigned == {0, 1, 2, 3}
    assert result.partition.pattern.roles == ("Mr. Hi", "Officer", "unassigned")
    B = cz.patterns.assortative(2, unassigned=True)
    assert result.statistic == cz.zmodularity(karate, result.partition, B)


@pytest.mark.parametrize("origin", ["detected", nx.connected_components])
def test_a_tiny_group_cannot_buy_significance(origin):
    graph = nx.disjoint_union(nx.gnm_random_graph(100, 1200, seed=1), nx.path_graph(2))
    parts = list(nx.connected_components(graph))
    result = cz.partition_significance(
        graph, parts, origin=origin, n_samples=19, seed=1
    )
    assert result.partition.unassigned == {100, 101}
    assert abs(result.statistic) < 1 < 10 < cz.zmodularity(graph, parts)
    assert "1 group of fewer than 4 nodes" in str(result)
    with pytest.raises(ValueError, match="fewer than 4 nodes"):
        cz.partition_significance(graph, parts, 2, origin=origin)


@pytest.mark.parametrize("origin", ["independent", "detected"])
def test_hundreds_of_groups(origin):
    graph = cz.generators.planted_partition(200, 8, 0.8, 0.001, seed=1)
    labels = {node: f"team {block}" for node, block in graph.nodes(data="block")}
    result = cz.partition_significance(
        graph, labels, origin=origin, n_samples=2, sweeps=10, restarts=1, seed=1
    )
    assert (result.n_reached, len(result.group_pvalues)) == (0, 200)


def test_a_function_gets_the_users_kind_of_graph_and_repeats_with_the_seed():
    def leiden(graph):
        assert graph.degree() == karate.degree()
        return graph.community_leiden("modularity")

    karate, before = igraph.Graph.Famous("Zachary"), random.getstate()
    first, second = (
        cz.igraph.partition_significance(
            karate, None, origin=leiden, n_samples=49, seed=1, n_jobs=n
        )
        for n in (1, 2)
    )
    assert first.to_dict() == second.to_dict()
    assert first.pvalue == 0.02
    assert random.getstate() == before


class OnNumpy:
    """A generator for igraph in the style of scanpy's."""

    def __init__(self):
        self.inner = np.random.default_rng(5)
        self.random, self.gauss = self.inner.random, self.inner.normal

    def randint(self, low, high):
        return int(self.inner.integers(low, high, endpoint=True))


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize("make", [lambda: random.Random(5), OnNumpy, lambda: None])
def test_a_function_repeats_and_leaves_the_users_generators_alone(make, n_jobs):
    def noisy(graph):
        labels = graph.community_label_propagation().membership
        return np.where(np.random.random(34) < 0.1, 0, labels)  # noqa: NPY002

    def run():
        club = igraph.Graph.Famous("Zachary")
        return cz.partition_significance(
            club, None, origin=noisy, n_samples=19, seed=1, n_jobs=n_jobs
        ).to_dict()

    def next_of_each():
        drawn = igraph.Graph(3).layout_random().coords
        return drawn if make() else None, random.random(), np.random.random()  # noqa: NPY002

    def start():
        igraph.set_random_number_generator(make())
        random.seed(3)
        np.random.seed(3)  # noqa: NPY002

    expected = run()
    try:
        start()
        undisturbed = next_of_each()
        start()
        assert run() == expected
        assert next_of_each() == undisturbed
    finally:
        igraph.set_random_number_generator(random)


def test_an_error_in_the_users_function_reaches_the_user(karate):
    def broken(graph):
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        cz.partition_significance(karate, "club", origin=broken)


@pytest.mark.parametrize("alternative", ["less", "two-sided"])
def test_a_detected_partition_has_no_lower_tail(karate, alternative):
    with pytest.raises(ValueError, match="must be 'greater'"):
        cz.partition_significance(
            karate, "club", origin="detected", alternative=alternative
        )


def test_labels_that_would_be_misread_are_caught(karate):
    def run(labels, pattern=None):
        return cz.partition_significance(
            karate, labels, pattern, origin="independent", n_samples=1
        )

    hubs = {node: degree > 8 for node, degree in karate.degree}
    with pytest.raises(ValueError, match="do not say which"):
        run(hubs, "core_periphery")
    assert run(hubs, "bipartite").partition.sizes == [29, 5]
    with pytest.warns(UserWarning, match="counted from 0"):
        run([1] * 17 + [2] * 17, "assortative(2, unassigned)")
    with pytest.warns(UserWarning, match="'NA' is tested as a group"):
        run(["a"] * 17 + ["NA"] * 17)
    with pytest.warns(UserWarning, match="not independent"):
        run(cz.zmod_partition(karate))
    with pytest.raises(ValueError, match="No two nodes"):
        run(np.linspace(0, 1, 34))
    with pytest.raises(ValueError, match="They have 'club'"):
        run("party")
    with pytest.raises(ValueError, match="graph lacks"):
        run([({0, 1}, {2})])


def test_a_result_passed_back_keeps_its_meaning(karate):
    found = cz.zmod_partition(karate, "assortative(2, unassigned)", seed=1)
    with pytest.warns(UserWarning, match="pattern=partition.pattern"):
        cz.zmodularity(karate, found)
    found.annotate(karate)
    assert cz.zmodularity(karate, "zmod_role") == pytest.approx(found.score)
    with pytest.raises(ValueError, match="no group for them"):
        cz.zmod_partition(karate, 2, initial="zmod_role")
