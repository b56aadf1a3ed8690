import os
import subprocess
import sys

import igraph
import networkx as nx
import numpy as np
import polars
import pyarrow
import pytest
from hypothesis import given
from hypothesis import strategies as st

import canonz_nx as cz


def test_our_functions_run_through_the_dispatcher(karate):
    expected = cz.zmod_partition(karate, seed=1)
    for _ in range(2):  # networkx would warn of its cache the second time
        assert nx.community.zmod_partition(karate, seed=1, backend="canonz") == expected
    sets = nx.community.zmod_communities(karate, seed=1, backend="canonz")
    assert sets == expected.communities
    assert nx.community.zmodularity(karate, sets, backend="canonz") == expected.score
    result = nx.community.significance(karate, n_samples=19, seed=2, backend="canonz")
    assert result.pvalue == 0.05
    assert {f"canonz_{name}" for name in cz.community.__all__} == set(
        nx.utils.backends.backend_info["canonz"]["functions"]
    ) - {"modularity"}


@given(
    st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]),
    st.lists(
        st.tuples(st.integers(0, 7), st.integers(0, 7), st.floats(0.1, 9)), min_size=1
    ),
    st.sampled_from(["weight", "absent", None]),
    st.floats(0, 3),
)
def test_modularity_equals_networkxs(kind, edges, weight, resolution):
    graph = nx.empty_graph(8, kind)
    graph.add_weighted_edges_from(edges)
    arguments = graph, [{0, 1, 2}, {3, 4}, {5, 6, 7}], weight, resolution
    ours = nx.community.modularity(*arguments, backend="canonz")
    assert ours == pytest.approx(nx.community.modularity(*arguments), abs=1e-12)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
@pytest.mark.parametrize("weights", [[], [0], [1, -1]], ids=str)
def test_modularity_without_weight_is_the_installed_networkxs(kind, weights):
    def outcome(backend):
        try:
            return nx.community.modularity(graph, [{0, 1}, {2}], backend=backend)
        except ZeroDivisionError:
            return "undefined"

    graph = nx.empty_graph(3, kind)
    graph.add_weighted_edges_from((i, i + 1, w) for i, w in enumerate(weights))
    assert outcome("canonz") == outcome("networkx")


def test_modularity_sees_a_changed_weight(karate):
    groups = [range(17), range(17, 34)]
    before = nx.community.modularity(karate, groups, backend="canonz")
    karate[0][31]["weight"] = 500
    after = nx.community.modularity(karate, groups, backend="canonz")
    assert before != after == pytest.approx(nx.community.modularity(karate, groups))


@pytest.mark.slow
def test_networkxs_own_tests_pass_on_the_backend(tmp_path):
    settings = {"NETWORKX_TEST_BACKEND": "canonz", "NETWORKX_FALLBACK_TO_NX": "True"}
    module = "networkx.algorithms.community.tests.test_quality"
    command = [sys.executable, "-m", "pytest", "-q", "--pyargs", module]
    run = subprocess.run(
        command, cwd=tmp_path, env=os.environ | settings, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout


def test_networkxs_algorithms_are_the_same_with_our_backend_first(tmp_path):
    code = """if True:
        import networkx as nx
        for G in nx.empty_graph(3), nx.karate_club_graph(), nx.gn_graph(9, seed=1):
            for find in "louvain_communities", "naive_greedy_modularity_communities":
                try:
                    seed = {"seed": 1} if "louvain" in find else {}
                    print(getattr(nx.community, find)(G.subgraph(range(9)), **seed))
                except (ZeroDivisionError, nx.NetworkXException) as error:
                    print(type(error))
    """
    ours, theirs = (
        subprocess.check_output(
            [sys.executable, "-c", code], cwd=tmp_path, env=os.environ | settings
        )
        for settings in ({"NETWORKX_BACKEND_PRIORITY": "canonz"}, {})
    )
    assert ours == theirs


def test_importing_networkx_loads_nothing_of_ours_until_it_is_asked_for(tmp_path):
    code = """if True:
        import sys, networkx as nx
        assert not {"canonz_nx", "numpy", "scipy"} & set(sys.modules)
        G = nx.path_graph(4)
        print(round(nx.community.modularity(G, [{0, 1}, {2, 3}], backend="canonz"), 4))
        assert not {"igraph", "matplotlib", "pandas", "distributed"} & set(sys.modules)

        import importlib, canonz_nx
        nx.community.significance = "someone else's"
        importlib.reload(canonz_nx.community)
        importlib.reload(canonz_nx)
        assert nx.community.significance == "someone else's"
        assert nx.community.zmod_partition is canonz_nx.community.zmod_partition
    """
    command = [sys.executable, "-W", "error", "-c", code]
    assert subprocess.check_output(command, cwd=tmp_path, text=True) == "0.1667\n"


def test_igraph_gets_a_real_clustering_without_a_networkx_graph(monkeypatch):
    graph = igraph.Graph.Famous("Zachary")
    graph.vs["name"] = [f"member {i}" for i in range(34)]
    monkeypatch.setattr(nx.Graph, "__init__", None)
    pattern = cz.patterns.assortative(2, unassigned=True)
    clustering = cz.igraph.zmod_partition(
        graph, pattern, fixed={"member 33": 0}, seed=1
    )
    assert isinstance(clustering, igraph.VertexClustering)
    assert (clustering.membership[33], len(clustering[2])) == (0, 6)
    assert clustering.modularity == graph.modularity(clustering.membership)
    assert cz.igraph.zmodularity(graph, clustering, pattern) == pytest.approx(8.787992)
    assert "member 0" in str(clustering.partition)


def test_igraphs_type_attribute_marks_two_modes():
    graph = igraph.Graph.Full_Bipartite(3, 4)
    with pytest.warns(UserWarning, match="two-mode"):
        cz.igraph.zmod_partition(graph)
    assert cz.igraph.zmod_partition(graph, null=cz.nulls.TwoMode()).score == 0


def test_numbers_that_could_be_igraph_names_or_indices_are_refused(karate):
    graph, club = igraph.Graph.TupleList(karate.edges), dict(karate.nodes(data="club"))
    for call in (
        lambda: cz.zmodularity(graph, club),
        lambda: cz.zmod_partition(graph, fixed={33: 0}),
        lambda: cz.nulls.Constraints.from_attribute(club).fit(graph),
    ):
        with pytest.raises(ValueError, match="either could be meant"):
            call()
    found = cz.zmod_partition(graph, seed=1)
    assert cz.zmodularity(graph, found) == found.score
    graph.vs["name"] = [str(name) for name in graph.vs["name"]]
    by_name = {str(node): label for node, label in club.items()}
    expected = cz.zmodularity(karate, "club")
    assert cz.zmodularity(graph, by_name) == pytest.approx(expected)
    null = cz.nulls.Constraints.from_attribute(by_name)
    assert cz.zmodularity(graph, by_name, null=null) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("as_list", [False, True])
@pytest.mark.parametrize("find", ["zmod_partition", "significant_communities"])
def test_igraphs_weights(as_list, find):
    graph = igraph.Graph.from_networkx(nx.karate_club_graph())
    weights, before = graph.es["weight"], graph.es.attributes()
    given = {"weights": weights if as_list else "weight"}
    find = getattr(cz.igraph, find)
    clustering, named = (
        find(graph, seed=1, **given),
        find(graph, seed=1, weight="weight"),
    )
    assert clustering.membership == named.membership
    theirs = graph.modularity(clustering.membership, weights)
    assert clustering.modularity == named.modularity == theirs
    assert theirs != graph.modularity(clustering.membership)
    assert cz.igraph.zmodularity(graph, clustering, **given) == cz.zmodularity(
        graph, clustering, weight="weight"
    )
    assert clustering.graph is graph and graph.es.attributes() == before
    with pytest.raises(ValueError, match="each of the 78 edges"):
        find(graph, weights=weights[1:])


@pytest.mark.parametrize("make", [np.random.RandomState, np.random.default_rng])
def test_a_seed_as_networkx_wraps_it(make):
    seeds = (nx.utils.create_py_random_state(make(1)) for _ in range(2))
    first, second = (cz.zmod_partition(nx.path_graph(9), seed=s).seed for s in seeds)
    assert first == second


def test_igraphs_weights_in_a_dict_go_by_their_keys(karate):
    g = igraph.Graph.from_networkx(karate)
    expected = cz.igraph.zmodularity(g, "club", weights="weight")
    by_index = dict(reversed(list(enumerate(g.es["weight"]))))
    assert cz.igraph.zmodularity(g, "club", weights=by_index) == expected
    by_pair = {edge.tuple: edge["weight"] for edge in g.es}
    for weights in (by_pair, set(by_index), list(by_pair)):
        with pytest.raises(ValueError, match="a dict by their indices"):
            cz.igraph.zmodularity(g, "club", weights=weights)


@pytest.mark.parametrize(
    "form",
    [
        pyarrow.array,
        lambda labels: pyarrow.chunked_array([labels]).dictionary_encode(),
        lambda labels: dict(enumerate(pyarrow.array(labels))),
        polars.Series,
    ],
)
def test_arrows_nulls_are_no_group(karate, form):
    labels = [None if v % 5 == 0 else club for v, club in karate.nodes(data="club")]
    options = {"origin": "independent", "n_samples": 9, "seed": 1}
    found = cz.partition_significance(karate, form(labels), **options)
    expected = cz.partition_significance(karate, labels, **options)
    assert found.to_dict() == expected.to_dict()
    with pytest.raises(ValueError, match="missing or NaN for 7 nodes"):
        cz.nulls.Constraints.from_attribute(form(labels)).fit(karate)
