"""A partition, result or pin meets the right nodes of a graph, or is refused."""

import pickle

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import adjacency

import canonz_nx as cz

EDGES = list(nx.karate_club_graph().edges)
H = nx.Graph(EDGES)  # whose nodes come in the order of the edges
SIDE = dict(cz.zmod_partition(H, seed=1))
BEST = pytest.approx(12.141948)


def in_order(order, attribute=None):
    """The club in igraph, with member ``order[i]`` as vertex i."""
    index = {member: i for i, member in enumerate(order)}
    graph = igraph.Graph([(index[u], index[v]) for u, v in EDGES])
    if attribute:
        graph.vs[attribute] = list(order)
    return graph


def forms(order):
    """The club as users convert it, each with its members in its own order."""
    graph = nx.empty_graph(order)
    graph.add_edges_from(EDGES)
    return [
        (graph, order),
        (igraph.Graph(EDGES), range(34)),
        (igraph.Graph.from_networkx(graph), order),
        (in_order(order, "name"), order),
        (in_order(order), order),
        (adjacency(graph), order),
    ]


@given(*[st.permutations(range(34))] * 2, *[st.integers(0, 5)] * 2)
def test_a_result_lands_on_its_own_nodes_or_is_refused(first, second, i, j):
    (source, members), (target, others) = forms(first)[i], forms(second)[j]
    found = cz.zmod_partition(source, seed=1, n_jobs=1)
    group = dict(zip(members, found.labels.tolist(), strict=True))
    try:
        score = cz.zmodularity(target, found)
    except ValueError as error:
        assert max(i, j) >= 4 and "no telling" in str(error)
        return
    assert score == pytest.approx(found.score)
    if max(i, j) >= 4:  # without names, twins in the graph may change places
        return
    found.annotate(target)
    groups = [d["zmod_group"] for d in (target.nodes.values() if j == 0 else target.vs)]
    assert groups == [group[member] for member in others]
    if j:
        assert cz.igraph.as_clustering(target, found).membership == groups


def test_a_clustering_means_the_same_in_both_libraries():
    g = igraph.Graph(EDGES)
    clustering = igraph.VertexClustering(g, [SIDE[v] for v in range(34)])
    for graph in (g, H, in_order(list(H), "_nx_name"), g.to_networkx()):
        result = cz.partition_significance(
            graph, clustering, origin="detected", n_samples=19, seed=2
        )
        assert (result.statistic, result.pvalue) == (BEST, 0.05)
    assert cz.zmodularity(H, g.community_fastgreedy()) == pytest.approx(
        cz.zmodularity(g, g.community_fastgreedy().as_clustering().membership)
    )


@pytest.mark.parametrize(
    "convert",
    [
        igraph.Graph.from_networkx,
        lambda G: igraph.Graph(list(G.edges)),
        lambda G: igraph.Graph.TupleList(G.edges),
        lambda G: igraph.Graph.Adjacency(adjacency(G).tolist(), "undirected"),
    ],
)
def test_an_origin_may_go_through_igraph(convert):
    def greedy(graph):
        return convert(graph).community_fastgreedy().as_clustering(2)

    result = cz.partition_significance(H, None, origin=greedy, n_samples=19, seed=1)
    assert result.statistic > 11
    assert result.null_distribution.min() > 4  # misplaced labels would score about 0


def test_a_copy_from_igraph_keeps_indices_though_the_names_are_numbers():
    graph = igraph.Graph.TupleList(EDGES)
    found = cz.zmod_partition(graph, seed=1)
    assert cz.zmodularity(graph.to_networkx(), found) == BEST
    assert cz.zmodularity(H, found) == BEST


def test_a_part_is_placed_by_its_names_and_refused_without():
    graph = in_order([*range(33, -1, -1)], "name")
    part = graph.induced_subgraph(range(4, 30))
    found = cz.zmod_partition(part, seed=1)
    found.annotate(graph)
    assert graph.vs["zmod_group"] == [None] * 4 + found.labels.tolist() + [None] * 4
    with pytest.raises(ValueError, match="covers 26 of the 34"):
        cz.igraph.as_clustering(graph, found)
    del part.vs["name"]
    with pytest.raises(ValueError, match="no telling"):
        cz.zmod_partition(part, seed=1).annotate(graph)


def test_other_edges_on_the_same_vertices_are_no_obstacle():
    clustering = cz.igraph.zmod_partition(igraph.Graph(EDGES), seed=1)
    ring = nx.cycle_graph(list(H))
    by_node = dict(enumerate(clustering.membership))
    assert cz.zmodularity(ring, clustering) == cz.zmodularity(ring, by_node)


def test_repeated_names_are_refused_only_where_they_are_used():
    graph = igraph.Graph(EDGES)
    graph.vs["name"] = ["twin", "twin", *map(str, range(2, 34))]
    by_name = dict.fromkeys(graph.vs["name"], 0)
    for call in (
        lambda: cz.zmod_partition(graph, fixed={"twin": 0}),
        lambda: cz.zmodularity(graph, by_name),
        lambda: cz.nulls.Constraints.from_attribute(by_name).fit(graph),
    ):
        with pytest.raises(ValueError, match="several vertices have that name"):
            call()
    found = cz.zmod_partition(graph, fixed={1: 1, "33": 0}, seed=1)
    assert found.fixed == {1: 1, 33: 0}
    assert cz.zmodularity(graph, found) == found.score
    assert found.to_pandas().index.tolist() == list(range(34))
    with pytest.raises(ValueError, match="no telling"):
        found.annotate(graph.permute_vertices([*range(33, -1, -1)]))
    with pytest.raises(ValueError, match="in two groups"):
        cz.zmod_partition(graph, fixed={33: 1, "33": 0})


def test_networkx_names_serve_as_keys_unless_they_could_be_indices():
    named = igraph.Graph.from_networkx(nx.relabel_nodes(H, lambda v: (v, "x")))
    assert cz.zmodularity(named, {(v, "x"): SIDE[v] for v in H}) == BEST
    from_one = igraph.Graph.from_networkx(nx.relabel_nodes(H, lambda v: v + 1))
    assert cz.zmodularity(from_one, {v + 1: SIDE[v] for v in H}) == BEST
    assert (
        cz.zmodularity(from_one, cz.igraph.zmod_communities(from_one, seed=1)) == BEST
    )
    with pytest.raises(ValueError, match="either could be meant"):
        cz.zmodularity(igraph.Graph.from_networkx(H), SIDE)


def test_numbers_do_not_become_indices_in_silence_once_the_names_are_text():
    graph, found = igraph.Graph.TupleList(EDGES), cz.zmod_partition(H, seed=1)
    graph.vs["name"] = [str(v) for v in graph.vs["name"]]
    with pytest.warns(
        UserWarning, match="taken as a vertex's index.*make your keys text"
    ):
        assert cz.zmodularity(graph, SIDE) != BEST
    assert cz.zmodularity(graph, {str(v): side for v, side in SIDE.items()}) == BEST
    assert cz.zmodularity(graph, found) == BEST


def test_a_partition_as_pins_or_as_labels_for_a_null_is_matched_too(karate):
    found = cz.zmod_partition(igraph.Graph.from_networkx(H), seed=1)
    assert cz.zmod_partition(karate, fixed=found).score == BEST
    beyond = cz.nulls.Constraints.from_attribute(found)
    assert cz.zmodularity(karate, found, null=beyond) == pytest.approx(0, abs=1e-6)


def test_given_probabilities_are_refused_for_reordered_vertices():
    null = cz.nulls.Fixed(np.full((34, 34), 0.1)).fit(in_order(range(34), "name"))
    with pytest.raises(ValueError, match="another node order"):
        cz.zmod_partition(in_order(list(H), "name"), null=null)


def test_tables_and_records_give_igraphs_names():
    graph = igraph.Graph.TupleList((f"m{u}", f"m{v}") for u, v in EDGES)
    found = cz.zmod_partition(graph, seed=1)
    table = found.to_pandas()
    assert table.index.tolist() == graph.vs["name"]
    assert cz.zmodularity(graph, table["zmod_group"]) == BEST
    assert [n["name"] for n in found.to_dict()["nodes"]] == graph.vs["name"]
    assert pickle.loads(pickle.dumps(found)).to_pandas().equals(table)


def test_labels_are_printed_unless_they_are_categories(karate):
    nx.set_node_attributes(karate, {v: f"member {v}" for v in range(30)}, "label")
    found = cz.zmod_partition(karate, seed=1)
    assert "member 0, member 1" in str(found)
    assert found.to_pandas().index.tolist() == list(karate)
    nx.set_node_attributes(karate, dict(karate.nodes(data="club")), "label")
    assert "0, 1, 2" in str(cz.zmod_partition(karate, seed=1))


def test_igraphs_module_has_every_function():
    assert set(cz.community.__all__) <= set(cz.igraph.__all__)
