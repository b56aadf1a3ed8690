"""Signed graphs through every way in and out."""

import json
import pickle

import igraph
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from networks import factions

import canonz_nx as cz
import canonz_nx.igraph
from canonz_nx import nulls, plots
from canonz_nx.cli import main

SIGNED = {"null": "signed", "weight": "w"}
QUICK = {"n_samples": 19, "seed": 1}
GRAPH, TRUTH = nx.freeze(factions(60, 3, 24, 0.05, 1)), np.arange(60) % 3
AGAINST = sum((u % 3 == v % 3) != (w > 0) for u, v, w in GRAPH.edges.data("w"))


@pytest.fixture(scope="module")
def result():
    return cz.significance(GRAPH, 3, **SIGNED, **QUICK)


@pytest.fixture(scope="module")
def tree():
    return cz.community_tree(GRAPH, seed=1, **SIGNED)


def text_of(result):
    return " ".join(str(result).split())


def test_the_result_counts_the_ties_against_the_factions(result, tree):
    assert result.partition.frustration == tree.frustration == AGAINST
    low, high = result.null_frustration.min(), result.null_frustration.max()
    for found in result, tree:
        assert f"{AGAINST} of 720 ties run against the factions" in text_of(found)
        assert "signed network" in found.methods
    assert f"{low} to {high} in the random graphs" in text_of(result)
    assert (result.group_pvalues == 0.05).all() and low > 3 * AGAINST
    plus, minus = nulls.Signed().fit(GRAPH, weight="w").sign_probabilities()
    expected = np.where(TRUTH[:, None] == TRUTH, minus, plus).sum() / 2
    assert tree.expected_frustration == pytest.approx(expected)
    assert cz.zmod_partition(GRAPH, seed=1).frustration is None


def test_every_kind_of_graph_gives_the_same_result(result):
    edges = nx.to_pandas_edgelist(GRAPH)
    theirs = igraph.Graph(list(GRAPH.edges), edge_attrs={"w": edges["w"].tolist()})
    matrix = nx.to_scipy_sparse_array(GRAPH, weight="w")
    for form in theirs, matrix, matrix.toarray(), nx.MultiGraph(GRAPH):
        other = cz.significance(form, 3, **SIGNED, **QUICK)
        assert np.array_equal(other.null_distribution, result.null_distribution)
    assert cz.zmod_partition(edges, 3, seed=1, **SIGNED).frustration == AGAINST


@pytest.mark.parametrize("origin", ["independent", "detected", lambda _: TRUTH])
def test_the_users_own_partition(origin):
    result = cz.partition_significance(GRAPH, TRUTH, origin=origin, **SIGNED, **QUICK)
    assert (result.pvalue, result.partition.frustration) == (0.05, AGAINST)
    assert len(result.null_frustration) == 19


def test_pins_other_patterns_and_a_scan():
    pins = {0: 2, 1: 0, 2: 1}
    found = cz.zmod_partition(GRAPH, 3, fixed=pins, seed=1, **SIGNED)
    assert np.array_equal(found.labels, np.array([2, 0, 1])[TRUTH])
    flipped = -nx.to_numpy_array(GRAPH, weight="w")
    sides = cz.zmod_partition(flipped, "disassortative(3)", seed=1, **SIGNED)
    assert sides.frustration == AGAINST
    assert "against the pattern" in text_of(sides)
    scan = cz.scan(GRAPH, [2, 3], "signed", weight="w", **QUICK)
    assert [each.partition.signed for each in scan] == [True, True]


def test_a_checkpoint_resumes_with_the_same_draws(result, tmp_path):
    path = tmp_path / "run.checkpoint"
    cz.significance(GRAPH, 3, n_samples=7, seed=1, checkpoint=path, **SIGNED)
    resumed = cz.significance(GRAPH, 3, checkpoint=path, **SIGNED, **QUICK)
    assert resumed.to_dict() == result.to_dict()


def test_saved_and_pickled_results_open_whole(result, tree, tmp_path):
    for found in result, result.partition, tree:
        found.save(tmp_path / "result.json")
        for again in (
            cz.load_result(tmp_path / "result.json"),
            pickle.loads(pickle.dumps(found)),
        ):
            assert (again.to_dict(), str(again)) == (found.to_dict(), str(found))


@pytest.mark.parametrize("suffix", ["graphml", "gml", "gexf"])
def test_attributes_and_signs_come_back_from_a_file(result, suffix, tmp_path):
    graph = nx.Graph(GRAPH)
    result.annotate(graph)
    assert graph.graph["zmod_frustration"] == AGAINST
    cz.write_graph(graph, tmp_path / f"g.{suffix}")
    again = cz.read_graph(tmp_path / f"g.{suffix}", weight="w")
    score = cz.zmodularity(again, "zmod_group", 3, "signed", weight="weight")
    assert score == pytest.approx(result.statistic)
    cz.zmod_partition(graph, seed=1).annotate(graph)
    assert "zmod_frustration" not in graph.graph


def test_the_backend_and_igraph():
    wanted = {frozenset(range(i, 60, 3)) for i in range(3)}
    found = cz.significant_communities(GRAPH, seed=1, **SIGNED)
    assert set(map(frozenset, found)) == wanted
    theirs = igraph.Graph.from_networkx(nx.Graph(GRAPH))
    clustering = cz.igraph.significant_communities(
        theirs, null="signed", weights="w", seed=1
    )
    assert set(map(frozenset, clustering)) == wanted
    W = nx.to_numpy_array(GRAPH, weight="w")
    for sign, ties in (1, W > 0), (-1, W < 0):
        W -= sign * np.outer(ties.sum(axis=0), ties.sum(axis=0)) / ties.sum()
    modularity = W[TRUTH[:, None] == TRUTH].sum() / 1440
    assert clustering.modularity == pytest.approx(modularity)


def test_the_command_line(tmp_path, capsys):
    path = str(tmp_path / "ties.csv")
    nx.to_pandas_edgelist(GRAPH).to_csv(path, index=False)
    common = [path, "--weight", "w", "--seed", "1"]
    assert main([*common, "--null", "signed", "--pattern", "auto", "--json"]) == 0
    assert f'"frustration": {AGAINST}' in json.dumps(
        json.loads(capsys.readouterr().out)
    )
    assert main(common) != 0
    assert "--null signed" in capsys.readouterr().err
    assert main([path, "--null", "signed"]) != 0
    assert "--weight 2" in capsys.readouterr().err


@pytest.mark.parametrize("null", ["configuration", "erdos_renyi", "same_edges"])
def test_other_nulls_refuse_and_name_the_right_one(null):
    with pytest.raises(ValueError, match="pass null='signed'") as refusal:
        cz.significance(GRAPH, 2, null, weight="w")
    assert "correlations" not in str(refusal.value)
    correlations = np.corrcoef(np.random.default_rng(0).normal(size=(20, 50)))
    np.fill_diagonal(correlations, 0)
    with pytest.raises(ValueError, match="look like correlations"):
        cz.significance((correlations + correlations.T) / 2, 2, null, weight="w")


@pytest.mark.parametrize("name", ["weight", "sign"])
def test_signs_that_were_left_out_are_pointed_out(name, karate, tmp_path):
    matrix = nx.to_numpy_array(GRAPH, weight="w")
    graph = nx.from_numpy_array(matrix, edge_attr=name)
    for form in graph, igraph.Graph.from_networkx(graph):
        assert f"weight={name!r}" in text_of(cz.zmod_partition(form, seed=1))
    for form in graph, matrix:
        with pytest.warns(UserWarning, match="foes counted as friends"):
            cz.significant_communities(form, "configuration", seed=1)
    assert "foes" not in text_of(cz.zmod_partition(karate, seed=1))


def test_a_column_of_signs_is_read_or_pointed_out(tmp_path):
    path = tmp_path / "ties.csv"
    path.write_text("source,target,Sign\na,b,1\nb,c,−1\nc,a,−2.5\n", encoding="utf-8")
    with pytest.warns(UserWarning, match="foes count as friends.*--weight Sign"):
        cz.read_graph(path)
    weights = cz.read_graph(path, weight="Sign").edges.data("weight")
    assert sorted(w for *_, w in weights) == [-2.5, -1, 1]
    path.write_text("source,target,Sign\na,b,friend\nb,c,foe\n")
    with pytest.raises(ValueError, match="as 1 and -1"):
        cz.read_graph(path, weight="Sign")


def test_a_graph_without_foes_says_so(karate):
    tree = cz.community_tree(karate, "signed", weight="weight", seed=1)
    assert "No tie is negative" in text_of(tree)


def test_the_signed_null_asks_for_what_it_lacks():
    with pytest.raises(ValueError, match="weight='sign'"):
        cz.significance(GRAPH, 2, "signed")
    with pytest.raises(ValueError, match="degrees of each sign"):
        cz.significance(GRAPH, 2, sampler="bernoulli", **SIGNED)
    votes = np.kron(
        1 - np.eye(2), np.sign(np.random.default_rng(0).normal(size=(9, 9)))
    )
    votes = np.triu(votes) + np.triu(votes).T
    (caution,) = cz.significance(votes, **SIGNED, **QUICK).cautions[:1]
    assert "Signed(sides=" in caution


def test_a_pair_with_both_signs_is_summed_with_a_notice(tmp_path):
    rows = [(0, 1, 3), (1, 0, -1), (1, 2, 1), (2, 1, -1), (2, 3, -2), (3, 0, 1)]
    rows += [(0, 2, -1), (1, 3, 2)]
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from(rows, "w")
    with pytest.warns(UserWarning) as notices:
        found = cz.zmod_partition(graph, seed=1, **SIGNED)
    wanted = "2 pairs listed with both signs, and left out 1 whose sum is 0"
    assert any(wanted in str(notice.message) for notice in notices)
    assert (len(found.edges), graph.number_of_edges()) == (5, 8)
    table = pd.DataFrame(rows, columns=["source", "target", "w"])
    table.to_csv(tmp_path / "ties.csv", index=False)
    with pytest.warns(UserWarning, match="2 pairs of both signs"):
        read = cz.read_graph(tmp_path / "ties.csv", weight="w", directed=False)
    assert sorted(w for *_, w in read.edges.data("weight") if w) == [-2, -1, 1, 2, 2]


def test_plots_tell_the_signs_apart_by_colour_and_by_line(result, tree):
    friends, foes = plots.network(result).collections[:2]
    n_foes = sum(w < 0 for *_, w in GRAPH.edges.data("w"))
    assert (len(friends.get_segments()), len(foes.get_segments())) == (
        720 - n_foes,
        n_foes,
    )
    colours = [to_hex(lines.get_color()[0]) for lines in (friends, foes)]
    assert colours == ["#0072b2", "#d55e00"]  # Okabe and Ito's blue and vermilion
    assert friends.get_linestyle() != foes.get_linestyle()
    for draw in plots.adjacency, plots.tree:
        shades = max(
            draw(tree, ax=plt.subplots()[1]).images, key=lambda i: i.get_size()
        )
        assert np.sum(shades.get_array() < 0) == 2 * n_foes
        assert to_hex(shades.to_rgba(0.0)) == "#ffffff"
