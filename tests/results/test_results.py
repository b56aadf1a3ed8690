import json
import pickle

import igraph
import networkx as nx
import numpy as np
import pytest

import canonz_nx as cz

GRAPH_NAMES = ["zmod_score", "zmod_pvalue", "zmod_null", "zmod_pattern", "zmod_seed"]


@pytest.fixture(scope="module")
def result():
    pattern = cz.patterns.assortative(2, unassigned=True)
    return cz.significance(
        nx.karate_club_graph(), pattern, n_samples=19, agreement=3, seed=2**31 - 1
    )


def through_json(graph, _):
    text = json.dumps(nx.node_link_data(graph, edges="edges"), allow_nan=False)
    return nx.node_link_graph(json.loads(text), edges="edges")


def through(name):
    def round_trip(graph, path):
        getattr(nx, f"write_{name}")(graph, path)
        return nx.relabel_nodes(getattr(nx, f"read_{name}")(path), int)

    return round_trip


@pytest.mark.parametrize("form", ["graphml", "gml", "gexf", "json"])
def test_attributes_come_back_whole_through_networkx(karate, result, form, tmp_path):
    result.annotate(karate)
    back = (through_json if form == "json" else through(form))(karate, tmp_path / "g")
    for node, attributes in result.node_attributes().items():
        for name, value in attributes.items():
            assert (back.nodes[node][name], type(back.nodes[node][name])) == (
                value,
                type(value),
            )
    if form != "gexf":  # which has no graph attributes
        wanted = [
            result.statistic,
            result.pvalue,
            "configuration",
            "assortative(2, unassigned=True)",
            2**31 - 1,
        ]
        assert [back.graph[name] for name in GRAPH_NAMES] == wanted


def test_attributes_come_back_through_igraph(tmp_path):
    graph = igraph.Graph.Famous("Zachary")
    result = cz.igraph.significance(graph, "core_periphery", n_samples=19)
    result.annotate(graph)
    graph.write_graphml(str(tmp_path / "g.graphml"))
    back = igraph.Graph.Read_GraphML(str(tmp_path / "g.graphml"))
    assert back.vs["zmod_group"] == result.partition.labels.tolist()
    assert set(back.vs["zmod_role"]) == {"core", "periphery"}
    assert [back[name] for name in GRAPH_NAMES] == pytest.approx(
        [graph[name] for name in GRAPH_NAMES]
    )
    assert back["zmod_seed"] == result.seed


def test_annotate_leaves_nothing_of_an_earlier_result(karate, result):
    result.annotate(karate)
    result.annotate(karate, prefix="first")
    cz.zmod_partition(karate.subgraph(range(20)), seed=1).annotate(karate)
    assert "zmod_pvalue" not in karate.graph
    assert karate.graph["first_pvalue"] == result.pvalue
    assert {name for name in karate.nodes[0] if "zmod" in name} == {
        "zmod_group",
        "zmod_role",
        "zmod_margin",
    }
    assert "zmod_group" not in karate.nodes[33]


def test_annotating_another_graph_changes_nothing(result):
    other = nx.path_graph(5)
    with pytest.raises(ValueError, match="29 nodes that the graph lacks"):
        result.annotate(other)
    assert nx.utils.graphs_equal(other, nx.path_graph(5))
    with pytest.raises(ValueError, match="vertices"):
        result.annotate(igraph.Graph.Ring(5))
    with pytest.raises(TypeError, match="node_attributes"):
        result.annotate(np.eye(34))


def test_a_partition_is_a_mapping_with_groups(result):
    found = result.partition
    assert [len(group) for group in found.communities] == [15, 13, 6]
    assert found.unassigned == found.communities[2]
    assert found == {v: g for g, group in enumerate(found.communities) for v in group}
    assert {type(group) for group in found.values()} == {int}


def test_results_pickle_and_convert(result):
    record = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert pickle.loads(pickle.dumps(result)).to_dict() == record
    assert result.to_pandas().to_dict("index") == result.node_attributes()
    partition = record["partition"]
    again = cz.significance(
        nx.karate_club_graph(),
        partition["pattern"]["matrix"],
        partition["null"],
        **partition["settings"],
        **{
            name: record[name]
            for name in ("n_samples", "sampler", "seed", "stop_after")
        },
    )
    assert again.null_distribution.tolist() == record["null_distribution"]


def test_the_answer_claims_no_more_than_was_shown(karate):
    def answer(pattern, n_samples):
        return cz.significance(karate, pattern, n_samples=n_samples, seed=2).answer

    assert answer(2, 99).startswith("Yes")
    assert "the floor for 99 draws" in answer(2, 99)
    assert answer(2, 9).startswith("Too few draws")
    assert answer("bipartite", 19).startswith("Not shown")
    assert "floor" not in answer("bipartite", 19)


def test_names_stay_text():
    graph = nx.relabel_nodes(nx.barbell_graph(3, 0), {0: "<script>&", 5: "\x1b[2J"})
    labels = dict(zip(graph, ["<i>"] * 3 + ["b"] * 3, strict=True))
    result = cz.partition_significance(graph, labels, origin="independent", n_samples=9)
    for shown in (result, result.partition):
        page = shown._repr_html_()
        assert "&lt;script&gt;&amp;" in page
        assert "<script" not in page
        assert "<i>" not in page
        assert "\x1b" not in str(shown)


def test_the_progress_bar_shows_only_when_wanted(karate, capsys, monkeypatch):
    cz.significance(karate, n_samples=9)
    assert tuple(capsys.readouterr()) == ("", "")
    cz.significance(karate, n_samples=9, progress=True)
    assert "9/9" in capsys.readouterr().err
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setattr("canonz_nx._support.progress._QUIET_SECONDS", 0)
    cz.significance(karate, n_samples=9, progress=False)
    assert not capsys.readouterr().err
    cz.significance(karate, n_samples=9)
    assert "draw" in capsys.readouterr().err


def test_format_version_1_keeps_its_keys(result):
    record = result.to_dict()
    assert record["format_version"] == 1
    assert set(record) >= {
        *("canonz_nx_version", "question", "answer", "statistic", "pvalue", "seed"),
        *("pvalue_interval", "group_pvalues", "null_distribution", "approximate"),
        *("origin", "sampler", "alternative", "n_samples", "stop_after", "partition"),
    }
    assert set(record["partition"]) >= {
        *("score", "null", "pattern", "seed", "settings", "fixed"),
        *("n_nodes", "n_edges", "sizes", "blocks", "nodes"),
    }
    assert set(record["partition"]["nodes"][0]) >= {"node", "group", "role", "margin"}


def test_the_text_says_what_was_really_asked(karate):
    options = {"n_samples": 39, "seed": 2}
    stricter = cz.significance(
        karate, 2, "erdos_renyi", sampler="conditional", **options
    )
    assert stricter.question.endswith("the number of edges and the node degrees?")
    both = cz.significance(karate, alternative="two-sided", **options)
    assert "scored as high" in both.answer
    assert "nothing to test" in " ".join(
        str(cz.significance(karate, 1, **options)).split()
    )
