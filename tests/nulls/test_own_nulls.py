"""Nulls that users write, and `Simulated`."""

import copy
import pickle
import random
from functools import partial

import igraph
import joblib
import networkx as nx
import numpy as np
import pytest
from oracles import adjacency, assert_rate, dense_score, with_weights
from scipy import stats

import canonz_nx as cz
from canonz_nx import nulls
from canonz_nx._monte_carlo import Statistic

QUICK = {"n_samples": 19, "seed": 1}


def grown(G, seed):
    return nx.powerlaw_cluster_graph(len(G), 3, 0.5, seed=seed)


def as_many_edges(G, seed):
    return nx.gnm_random_graph(len(G), G.number_of_edges(), seed, G.is_directed())


def flat(result):
    return " ".join(str(result).split())


class Halves(nulls.NullModel):
    """Every pair has the probability 1/2."""

    def __init__(self, kind=nulls.FittedNull, name="halves"):
        self.kind, self.name = kind, name

    def fit_network(self, network):
        classes = np.zeros(network.n_nodes)
        return self.kind(network, classes, [[0.5]], name=self.name, explanation="luck")


class AlwaysTheClub(nulls.FittedNull):
    def sample(self, seed=None):
        club = nx.karate_club_graph()
        shuffled = nx.empty_graph(np.random.default_rng(seed).permutation(34).tolist())
        shuffled.add_edges_from(club.edges)
        return shuffled


@pytest.mark.parametrize("name", ["configuration(mine)", "erdos_renyi", "two_mode"])
def test_a_name_does_not_get_a_null_into_the_tree(karate, name):
    model = Halves(name=name)
    for null in (model, model.fit(karate)):
        with pytest.raises(ValueError, match="tree of communities takes"):
            cz.community_tree(karate, null)
    result = cz.significance(karate, 2, model, **QUICK)
    assert "each edge independently" in result.methods
    assert "community_tree" not in result.answer


def test_a_renamed_null_is_still_what_it_draws(karate):
    null = nulls.ErdosRenyi().fit(karate)
    null.name = "mine"
    tree, plain = (cz.community_tree(karate, n, seed=1) for n in (null, "erdos_renyi"))
    assert tree.levels == plain.levels and "as many edges" in tree.methods


def test_an_own_sample_gives_the_draws(karate):
    test = partial(
        cz.partition_significance, karate, "club", origin="independent", **QUICK
    )
    with pytest.warns(UserWarning, match="same graph every time"):
        result = test(null=Halves(AlwaysTheClub))
    assert result.null_distribution == pytest.approx([result.statistic] * 19)
    assert result.sampler == "simulated" and "own function" in result.methods
    with pytest.warns(UserWarning, match="not from its own sample"):
        assert test(null=Halves(AlwaysTheClub), sampler="bernoulli").pvalue == 0.05


def test_a_sample_that_is_set_on_one_of_our_nulls_is_used_or_refused(karate):
    null = nulls.Configuration().fit(karate)
    null.sample = lambda seed: karate
    with pytest.warns(UserWarning, match="same graph every time"):
        assert cz.significance(karate, 2, null, **QUICK).pvalue == 1
    with pytest.raises(ValueError, match=r"nulls\.Simulated"):
        cz.community_tree(karate, null)
    null.sample = lambda seed: nx.path_graph(20)
    with pytest.raises(ValueError, match="other nodes than its table"):
        cz.significance(karate, 2, null, **QUICK)


def test_own_probabilities_are_not_passed_over_in_silence(karate):
    class Other(nulls.FittedNull):
        def probabilities(self):
            return np.zeros((34, 34))

    with pytest.warns(UserWarning, match="its own probabilities"):
        cz.zmod_partition(karate, 2, Halves(Other), seed=1)


class Rewired(nulls.NullModel):
    """It has no table, and says nothing of trees."""

    def fit_network(self, network):
        return FittedRewired(network)


class FittedRewired(nulls.FittedNull):
    def __init__(self, network):
        super().__init__(network, name="rewired", explanation="the density")
        self.size = network.n_nodes, network.n_edges

    def sample(self, seed=None):
        return nx.gnm_random_graph(*self.size, seed)


@pytest.mark.parametrize("fitted", [False, True])
def test_a_null_with_only_a_sample_gives_a_tree(fitted):
    planted = nx.planted_partition_graph(3, 25, 0.5, 0.03, seed=1)
    null = Rewired().fit(planted) if fitted else Rewired()
    tree = cz.community_tree(planted, null, seed=1)
    assert sorted(map(sorted, tree.communities)) == sorted(
        map(sorted, planted.graph["partition"])
    )
    assert tree.null == "rewired" and "each group's subgraph" in tree.methods


def test_a_null_with_only_a_sample_holds_the_trees_level():
    graphs = (nx.gnm_random_graph(30, 80, seed=10**6 + s) for s in range(60))
    trees = [
        cz.community_tree(graph, Rewired(), alpha=0.2, seed=s, n_jobs=1)
        for s, graph in enumerate(graphs)
    ]
    assert_rate(sum(tree.pvalue <= 0.2 for tree in trees), 60, 0.2)


@pytest.mark.parametrize(
    ("classes", "table", "message"),
    [
        ([1] * 34, [[0.5]], "from 0 to 0"),
        ([0] * 33, [[0.5]], "each of the 34 nodes"),
        (None, [[0.5]], "each of the 34 nodes"),
        ([0] * 34, [[1.5]], "probabilities"),
        ([0] * 34, [[np.nan]], "probabilities"),
        ([0] * 34, [[0.5, 0.5]], "square"),
        ([0] * 34, [[0.1, 0.3], [0, 0.1]], "symmetric"),
        ([0.5] * 34, [[0.5]], "whole numbers"),
    ],
)
def test_a_bad_table_never_reaches_a_kernel(karate, classes, table, message):
    class Bad(nulls.NullModel):
        def fit_network(self, network):
            return nulls.FittedNull(network, classes, table, name="x", explanation="x")

    with pytest.raises(ValueError, match=message):
        cz.significance(karate, 2, Bad())


@pytest.mark.parametrize("transposed", [False, True])
def test_the_product_with_a_vector_is_the_dense_one(transposed):
    graph = nx.gnm_random_graph(30, 120, seed=1, directed=True)
    network, vector = cz._intake.read.read_network(graph), np.linspace(-1, 2, 30)
    null = nulls.Configuration().fit(graph)
    P = null.probabilities()
    product = null.expectation(network).product(vector, transposed)
    assert product == pytest.approx((P.T if transposed else P) @ vector)


def test_each_draw_is_scored_against_its_own_degrees(karate):
    made = []

    def generate(G, seed):
        made.append(nx.gnm_random_graph(20 + seed % 30, 90, seed))
        return made[-1]

    def thirds(G):
        return {node: node % 3 for node in G}

    null, B = nulls.Simulated(generate), cz.patterns.assortative(3)
    result = cz.partition_significance(
        karate, None, None, null, origin=thirds, n_jobs=1, **QUICK
    )
    assert len({len(graph) for graph in made}) > 5
    for graph, score in zip(
        [karate, *made], [result.statistic, *result.null_distribution], strict=True
    ):
        P = nulls.Configuration().fit(graph).probabilities()
        labels = np.arange(len(graph)) % 3
        assert score == pytest.approx(dense_score(adjacency(graph), P, B, labels))


@pytest.mark.slow
def test_the_level_holds_on_graphs_from_the_model():
    null, graphs = nulls.Simulated(grown), [grown(range(60), s) for s in range(200)]
    named = [
        cz.significance(g, 2, null, n_samples=19, stop_after=1, restarts=3, seed=s)
        for s, g in enumerate(graphs)
    ]
    assert_rate(sum(result.pvalue <= 0.05 for result in named), 200, 0.05)
    trees = [
        cz.community_tree(g, null, alpha=0.05, seed=s) for s, g in enumerate(graphs)
    ]
    assert_rate(sum(tree.pvalue <= 0.05 for tree in trees), 200, 0.05)


@pytest.mark.slow
def test_p_values_are_uniform_where_sizes_and_weights_vary():
    def generate(G, seed):
        return with_weights(nx.gnp_random_graph(20 + seed % 21, 0.2, seed), seed)

    options = {"weight": "weight", "n_samples": 3, "restarts": 1}
    pvalues = [
        cz.significance(
            generate(None, s), 2, nulls.Simulated(generate), seed=s, **options
        ).pvalue
        for s in range(300)
    ]
    counts = np.unique(pvalues, return_counts=True)[1]
    assert len(counts) == 4 and stats.chisquare(counts).pvalue > 1e-4


def test_two_grown_graphs_joined_by_an_edge_are_found():
    graph = nx.disjoint_union(grown(range(80), 1), grown(range(80), 2))
    graph.add_edge(5, 100)
    null, halves = nulls.Simulated(grown), [list(range(80)), list(range(80, 160))]
    result = cz.significance(graph, 2, null, **QUICK)
    tree = cz.community_tree(graph, null, seed=1)
    assert result.pvalue == 0.05 and "simulated(grown)" in result.methods
    for groups in (result.partition.communities, tree.communities):
        assert sorted(map(sorted, groups)) == halves
    assert "the model 'grown'" in tree.question and "swaps" not in tree.methods
    scan = cz.scan(graph, 2, [null, "configuration"], **QUICK)
    assert scan[0].to_dict() == result.to_dict()


@pytest.mark.parametrize("library", ["networkx", "igraph"])
def test_the_tree_gives_the_function_each_groups_subgraph(library):
    graph = nx.relabel_nodes(nx.barbell_graph(8, 0), "n{}".format)
    nx.set_node_attributes(graph, {v: v for v in graph}, "name")
    nx.set_edge_attributes(graph, 7, "year")
    seen = set()

    def generate(G, seed):
        if library == "igraph":
            seen.add((tuple(G.vs["name"]), sum(G.es["year"])))
            return igraph.Graph.Erdos_Renyi(G.vcount(), m=G.ecount())
        seen.add((tuple(name for _, name in G.nodes("name")), G.size("year")))
        return as_many_edges(G, seed)

    given = igraph.Graph.from_networkx(graph) if library == "igraph" else graph
    assert cz.community_tree(given, nulls.Simulated(generate), seed=1).sizes == [8, 8]
    names = tuple(graph)
    assert seen == {(names, 7 * 57), (names[:8], 7 * 28), (names[8:], 7 * 28)}


def test_the_function_may_change_what_it_gets_and_use_global_generators(karate):
    before, state = copy.deepcopy(karate), random.getstate()
    null = nulls.Simulated(lambda G, seed: nx.double_edge_swap(G, 150, 5000))
    one, two = (cz.significance(karate, 2, null, n_jobs=n, **QUICK) for n in (1, 2))
    assert one.to_dict() == two.to_dict() and one.pvalue == 0.05
    assert nx.utils.graphs_equal(karate, before) and random.getstate() == state
    fitted = pickle.loads(pickle.dumps(null.fit(karate)))
    assert nx.utils.graphs_equal(fitted.sample(3), fitted.sample(3))


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["loky", "multiprocessing"])
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_lambda_reaches_other_processes(karate, backend):
    null = nulls.Simulated(lambda G, seed: nx.gnm_random_graph(34, 78, seed))
    expected = cz.significance(karate, 2, null, n_jobs=1, **QUICK)
    with joblib.parallel_config(backend=backend):
        result = cz.significance(karate, 2, null, n_jobs=2, **QUICK)
    assert result.to_dict() == expected.to_dict()


def test_loops_repeats_and_empty_graphs_among_the_draws(karate):
    def generate(G, seed):
        degrees = [degree for _, degree in G.degree]
        return nx.configuration_model(degrees, seed=seed) if seed % 2 else nx.Graph()

    named = nx.relabel_nodes(karate, str)
    null = nulls.Simulated(generate)
    result = cz.partition_significance(
        named, "club", None, null, origin="independent", **QUICK
    )
    assert result.pvalue == 0.05 and len(set(result.null_distribution)) == 19


@pytest.mark.parametrize("form", [nx.DiGraph, nx.to_scipy_sparse_array])
def test_directions_and_weights(form):
    def generate(G, seed):
        assert G.size("weight") == pytest.approx(total) or len(G) < 60
        return with_weights(as_many_edges(G, seed), seed)

    graph = with_weights(nx.planted_partition_graph(2, 30, 0.4, 0.03, 1, True))
    total, null = graph.size("weight"), nulls.Simulated(generate)
    assert (
        cz.significance(form(graph), 2, null, weight="weight", **QUICK).pvalue == 0.05
    )
    tree = cz.community_tree(form(graph), null, weight="weight", seed=1)
    assert tree.sizes == [30, 30] and "dealt" not in tree.methods


def test_a_model_of_another_size_gets_a_caution():
    graph = nx.gnm_random_graph(100, 200, seed=1)
    dense = nulls.Simulated(lambda G, seed: nx.gnp_random_graph(len(G), 0.3, seed))
    for null, cautioned in ((dense, True), (nulls.Simulated(as_many_edges), False)):
        tree = cz.community_tree(graph, null, seed=1)
        for result in (tree, cz.significance(graph, 2, null, **QUICK)):
            assert ("The network has 200 edges" in flat(result)) == cautioned


@pytest.mark.parametrize(
    ("generate", "options", "error", "message"),
    [
        (lambda G, s: None, {}, TypeError, "must return a graph.*NoneType"),
        (lambda G, s: nx.empty_graph(G), {}, ValueError, "without any edge"),
        (lambda G, s: G.to_directed(), {}, ValueError, "gave a directed graph"),
        (as_many_edges, {"weight": "weight"}, ValueError, "No edge has the attribute"),
        (lambda G, s: nx.path_graph(9), {"fixed": {0: 0}}, ValueError, "Pinned nodes"),
        (lambda G, s: nx.path_graph(9), {"min_group_size": 5}, ValueError, "too small"),
        (grown, {"sampler": "conditional"}, ValueError, "makes its own graphs"),
        (3, {}, TypeError, "generate must be a function"),
    ],
)
def test_refusals(karate, generate, options, error, message):
    with pytest.raises(error, match=message):
        cz.significance(karate, 2, nulls.Simulated(generate), **options, **QUICK)


@pytest.mark.parametrize("kind", [NotImplementedError, StopIteration, KeyError])
@pytest.mark.parametrize(
    "options", [{"n_jobs": 1}, {"n_jobs": 2}, {"backend": "canonz"}]
)
@pytest.mark.parametrize("call", ["origin", "significance", "scan", "tree"])
def test_an_error_in_a_users_function_arrives_as_it_is(karate, kind, options, call):
    def failing(G, seed=None):
        raise kind("mine") from OSError("its cause")

    null = nulls.Simulated(failing)
    run = {
        "origin": partial(cz.partition_significance, karate, "club", origin=failing),
        "significance": partial(cz.significance, karate, 2, null),
        "scan": partial(cz.scan, karate, 2, null),
        "tree": partial(cz.community_tree, karate, null),
    }[call]
    if call == "scan" and "backend" in options:  # it is no networkx function
        options = {}
    with pytest.raises(kind) as caught:
        run(**options)
    assert caught.value.args == ("mine",) and caught.traceback[-1].name == "failing"
    assert isinstance(caught.value.__cause__, OSError)


def test_numbers_that_could_be_nodes_or_places_are_not_guessed_at():
    blocks = nx.planted_partition_graph(2, 20, 0.5, 0.05, seed=1)
    graph = nx.empty_graph(np.random.default_rng(1).permutation(40).tolist())
    graph.update(blocks)

    def matrix(G, seed):
        block = np.array([block for _, block in G.nodes("block")])
        P = np.where(block[:, None] == block, 0.5, 0.05)
        A = np.triu(np.random.default_rng(seed).random(P.shape) < P, 1)
        return A | A.T

    def numbered(G, seed):
        return nx.from_numpy_array(matrix(G, seed))

    def scores(generate):
        null = nulls.Simulated(generate)
        return cz.partition_significance(
            graph, "block", None, null, origin="independent", **QUICK
        ).null_distribution

    named = scores(lambda G, s: nx.relabel_nodes(numbered(G, s), dict(enumerate(G))))
    assert scores(matrix) == pytest.approx(named) and named.min() > 10
    with pytest.raises(ValueError, match="nodes or their places"):
        scores(numbered)


def test_an_own_null_that_takes_weights_uses_them():
    model, graph = Halves(), nx.gnp_random_graph(40, 0.5, seed=1)
    model.takes_weights = True
    for u, v, data in graph.edges(data=True):
        data["weight"] = 100 if u % 2 == v % 2 else 1
    found = cz.zmod_partition(graph, 2, model, weight="weight", seed=1)
    assert set(range(0, 40, 2)) in found.communities


class Triangles(Statistic):
    def measure(self, draw, seed, stop):
        return (sum(nx.triangles(nx.Graph(draw.edges.tolist())).values()),)


class Blind(Statistic):
    def measure(self, draw, seed, stop):
        return (0.0,)


def same_size(graph, seed):
    return nx.gnm_random_graph(len(graph), graph.number_of_edges(), seed)


@pytest.mark.parametrize("model", [nulls.Configuration(), nulls.Simulated(same_size)])
def test_a_statistic_of_ones_own_alone_decides_the_tree(model):
    graph = nx.ring_of_cliques(3, 35)  # the bound or a quick test would split it
    fitted = model.fit(graph)
    fitted.tree_statistic = Triangles()
    tree = cz.community_tree(graph, fitted, seed=1)
    assert tree.sizes == [35] * 3
    assert "Triangles" in tree.methods and "eigenvalue" not in tree.methods
    fitted.tree_statistic = Blind()
    assert cz.community_tree(graph, fitted, seed=1).pvalue == 1


def test_a_statistic_of_ones_own_is_refused_where_it_would_be_ignored():
    graph = nx.waxman_graph(150, beta=0.8, alpha=0.08, seed=1)
    fitted = nulls.Gravity("pos").fit(graph)
    fitted.tree_statistic = Triangles()
    with pytest.raises(TypeError, match="tree_statistic"):
        cz.community_tree(graph, fitted, seed=1)


def test_a_model_that_cannot_draw_is_told_what_it_lacks():
    class Bare(nulls.NullModel):
        def fit_network(self, network):
            return nulls.FittedNull(network, name="bare", explanation="nothing")

    class Misplaced(nulls.Configuration):
        def sample(self, seed):
            return nx.cycle_graph(5)

    with pytest.raises(TypeError, match=r"table of chances, or a method sample"):
        Bare().fit(nx.cycle_graph(5))
    with pytest.raises(ValueError, match="set its takes_directions = True"):
        Bare().fit(nx.cycle_graph(5, nx.DiGraph))
    with pytest.warns(UserWarning, match=r"Misplaced\.sample is not used"):
        Misplaced().fit(nx.cycle_graph(5))


@pytest.mark.parametrize("row", [(float("nan"),), 0.5, ()])
def test_a_statistic_must_give_a_number(row):
    class Broken(Statistic):
        def measure(self, draw, seed, stop):
            return row

    fitted = nulls.Configuration().fit(graph := nx.karate_club_graph())
    fitted.tree_statistic = Broken()
    with pytest.raises(ValueError, match="starts with a finite number"):
        cz.community_tree(graph, fitted, seed=1)
