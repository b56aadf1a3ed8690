"""Trees on the user's positions, labels, titles, shades, and the notebook's view."""

from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest

import canonz_nx as cz
from canonz_nx import plots


@pytest.fixture(scope="module")
def tree():
    main = np.arange(20) // 10
    chances = np.maximum(np.where(main[:, None] == main, 0.03, 0.001), np.eye(20))
    return cz.community_tree(
        nx.stochastic_block_model([10] * 20, chances, seed=1), seed=1
    )


def drawn(ax):
    return {frozenset(map(tuple, group.get_offsets())) for group in ax.collections[1:]}


@pytest.mark.parametrize(("level", "index"), [(None, 0), (1, 0), (2, 1), (-1, 1)])
def test_a_level_on_given_positions(tree, level, index):
    pos = {node: divmod(node, 10) for node in tree.nodes}
    groups = {frozenset(map(pos.get, group)) for group in tree.levels[index]}
    assert drawn(plots.network(tree, pos, level=level)) == groups


@pytest.mark.parametrize("level", [0, 3, -3])
def test_a_level_that_the_tree_lacks(tree, level):
    with pytest.raises(ValueError, match="has 2 levels"):
        plots.network(tree, level=level)


def test_many_groups_are_labelled_where_they_lie(tree):
    pos = np.array([divmod(node // 10, 5) for node in tree.nodes], float)
    ax = plots.network(tree, pos, level=-1)
    marks = {int(text.get_text()): tuple(text.xy) for text in ax.texts}
    assert marks == dict(zip(tree.labels, map(tuple, pos), strict=True))
    assert len(plots.adjacency(tree, level=-1).get_yticklabels()) == 20


def test_a_spatial_null_places_the_nodes(tmp_path):
    graph = nx.soft_random_geometric_graph(40, 0.4, seed=1)
    null = cz.nulls.Gravity(metric="great_circle")
    cz.significance(graph, 2, null, n_samples=2, seed=1).save(tmp_path / "r.json")
    ax = cz.load_result(tmp_path / "r.json").plot().axes[0]
    expected = {(lon, lat) for _, (lat, lon) in graph.nodes(data="pos")}
    assert frozenset.union(*drawn(ax)) == expected


def test_titles_are_one_line(tree, karate):
    for result in (tree, cz.significance(karate, 16, n_samples=2, seed=1)):
        figure = result.plot()
        texts = [figure.get_suptitle(), *(ax.get_title() for ax in figure.axes)]
        texts += [text.get_text() for ax in figure.axes for text in ax.texts]
        assert texts[0] and not any("\n" in text for text in texts)


def test_disjoint_pairs_do_not_fill_their_block():
    pairs = nx.Graph((i, i + 700) for i in range(700))
    tree = cz.community_tree(
        nx.disjoint_union(nx.ring_of_cliques(20, 20), pairs), seed=1
    )
    shade = plots.tree(tree).images[0].get_array()[-200:, -200:]
    assert tree.sizes[-1] == 1400 and not np.triu(shade, 2).any()


def test_a_notebook_unfolds_every_group(tree):
    page = tree._repr_html_().replace(" open>", ' open="">').replace("<br>", "")
    top = ElementTree.fromstring(page).find(".//details")
    main = top.findall("details")
    assert [len(group.findall("details")) for group in main] == [10, 10]
    assert "open" in top.attrib and not any("open" in group.attrib for group in main)
