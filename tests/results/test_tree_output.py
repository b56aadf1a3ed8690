"""A tree as text, attributes, JSON, a pickle and a picture, and as a command."""

import json
import pickle
import re
from itertools import combinations

import igraph
import networkx as nx
import pytest

import canonz_nx as cz
from canonz_nx.cli import main

# Four main groups of ten cliques.
GRAPH = nx.ring_of_cliques(40, 5)
GRAPH.add_edges_from(
    (5 * i + j % 5, 5 * j + i % 5)
    for i, j in combinations(range(40), 2)
    if i // 10 == j // 10 and (i + j) % 2
)
GRAPH = nx.relabel_nodes(GRAPH, "<b>${}$".format)


@pytest.fixture(scope="module")
def tree():
    return cz.community_tree(GRAPH, seed=1)


def test_the_text_is_short_and_names_stay_text(tree):
    lines = str(tree).splitlines()
    assert len(lines) < 36 and max(map(len, lines)) <= 88
    assert "40 communities" in lines[1] and "top of the tree" in str(tree)
    assert "&lt;b&gt;$" in tree._repr_html_() and "<b>$" not in tree._repr_html_()


@pytest.mark.parametrize("suffix", [".gexf", ".graphml", ".gml"])
def test_attributes_give_each_level(tree, suffix, tmp_path):
    graph = GRAPH.copy()
    cz.zmod_partition(graph, seed=1).annotate(graph)
    tree.annotate(graph)
    cz.write_graph(graph, path := tmp_path / f"tree{suffix}")
    stored = cz.read_graph(path)
    columns = {f"zmod_level_{i + 1}": level for i, level in enumerate(tree.levels)}
    for name, groups in {"zmod_group": tree.communities, **columns}.items():
        assert all(node in groups[group] for node, group in stored.nodes(data=name))
    assert dict(graph.nodes.items()) == tree.node_attributes()
    assert tree.to_pandas().to_dict("index") == tree.node_attributes()
    assert graph.graph["zmod_alpha"] == 0.01 and "zmod_score" not in graph.graph


@pytest.mark.parametrize("convert", [nx.Graph, igraph.Graph.from_networkx])
def test_a_later_result_clears_the_levels(tree, convert):
    graph = convert(GRAPH)
    tree.annotate(graph)
    cz.zmod_partition(GRAPH, seed=1).annotate(graph)
    left = graph.to_networkx() if isinstance(graph, igraph.Graph) else graph
    assert "level" not in str(left.nodes(data=True)) and "zmod_alpha" not in left.graph


def test_printed_groups_go_by_their_attributes(tree):
    table = tree.to_pandas()
    rows = re.findall(r"(\w+) = (\d+) +(\d+) .*?(<b>\$\d+\$)", str(tree))
    assert {"group", "level_1"} <= {row[0] for row in rows}
    for name, number, size, member in rows:
        chosen = table[f"zmod_{name}"] == int(number)
        assert chosen[member] and chosen.sum() == int(size)


def test_json_holds_the_splits(tree):
    record = json.loads(json.dumps(tree.to_dict(), allow_nan=False))
    for stored, split in zip(record["splits"], tree.splits, strict=True):
        key, above = (f"level_{split.level - i}" for i in (0, 1))
        nodes = [row for row in record["nodes"] if row.get(above, 0) == stored["group"]]
        parts = [
            {row["node"] for row in nodes if row[key] == i} for i in stored["parts"]
        ]
        assert parts == split.parts and stored["pvalue"] == split.pvalue


def test_pickles_name_only_public_classes(tree):
    printed, stored = str(tree), pickle.dumps((tree, tree.splits))
    again, splits = pickle.loads(stored)
    assert (str(again), again.to_dict()) == (printed, tree.to_dict())
    assert splits[-1].parts == tree.splits[-1].parts and b"canonz_nx._" not in stored


def test_the_picture_has_a_box_for_each_leaf(tree):
    (ax,) = tree.plot().axes
    boxes = [line for line in ax.lines if len(line.get_xdata()) == 5]
    assert len(boxes) == 40 and ax.images[0].get_array().shape == (200, 200)
    assert cz.plots.tree(cz.community_tree(nx.star_graph(5))).images
    with pytest.raises(TypeError, match="CommunityTree"):
        cz.plots.tree(cz.zmod_partition(GRAPH, seed=1))


def test_the_command_line(tmp_path, capsys):
    nx.write_edgelist(nx.ring_of_cliques(4, 6), path := tmp_path / "a.txt", data=False)
    words = [str(path), "--pattern", "auto", "--alpha", "0.005", "--seed", "1"]
    outputs = ["-o", str(tmp_path / "b.csv"), "--plot", str(tmp_path / "b.png")]
    assert main([*words, *outputs, "--json"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert record["sizes"] == [6] * 4 and record["splits"][0]["pvalue"] == 0.005
    assert "zmod_level_1" in (tmp_path / "b.csv").read_text()
    assert (tmp_path / "b.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-p auto --draws 9", "--draws is for a named pattern"),
        ("-p auto --no-test", "--no-test is for a named pattern"),
        ("-p auto --null rdpg --rank 2", "not rdpg"),
        ("--alpha 0.05", "--alpha needs --pattern auto"),
        ("-p auto --alpha 5", "below 1"),
    ],
)
def test_options_that_do_not_fit(words, message, capsys):
    assert main(words.split()) != 0
    assert message in capsys.readouterr().err
