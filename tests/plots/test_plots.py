import io

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from matplotlib.colors import to_hex
from oracles import adjacency

import canonz_nx as cz
from canonz_nx import plots


@pytest.fixture(scope="module")
def result():
    return cz.significance(
        nx.karate_club_graph(), "assortative(2, unassigned)", n_samples=19, seed=1
    )


def test_the_network_has_each_group_in_its_colour(result):
    pos, ax = {node: (node, node**2) for node in range(34)}, plt.subplots()[1]
    assert plots.network(result, pos, ax=ax) is ax
    edges, *groups = ax.collections
    assert len(edges.get_segments()) == 78
    assert [set(g.get_offsets()[:, 0]) for g in groups] == result.partition.communities
    colours = [to_hex(group.get_facecolor()[0]) for group in groups]
    assert (len(set(colours)), colours[2]) == (3, "#b3b3b3")
    with pytest.raises(ValueError, match="pos lacks"):
        plots.network(result, {0: (0, 0)})


def test_the_histogram_holds_every_draw_and_marks_the_score(result):
    ax = plots.null_distribution(result)
    assert sum(bar.get_height() for bar in ax.patches) == 19
    assert ax.lines[0].get_xdata()[0] == result.statistic


def test_the_blocks_stand_beside_the_pattern(result):
    pattern, z = plots.blocks(result).images
    assert np.array_equal(pattern.get_array(), result.partition.pattern)
    assert np.array_equal(z.get_array(), result.partition.blocks.z)


def test_the_adjacency_is_ordered_by_group(karate, result):
    order = sorted(karate, key=lambda v: (result.partition[v], -karate.degree[v]))
    shown = plots.adjacency(result.partition).images[0].get_array()
    assert np.array_equal(shown > 0, adjacency(karate)[np.ix_(order, order)])


@pytest.mark.parametrize(
    ("patterns", "nulls", "title", "x"),
    [
        ([4, 2], "configuration", "number of groups", [2, 4]),
        (2, [cz.nulls.RDPG(1), cz.nulls.RDPG(3)], "rank", [1, 3]),
        ([2, "bipartite"], "configuration", "", [0, 1]),
    ],
)
def test_a_scan_is_drawn_against_what_varies(karate, patterns, nulls, title, x):
    table = cz.scan(karate, patterns, nulls, n_samples=5, seed=1)
    ax = table.plot()
    assert (ax.get_xlabel(), list(ax.lines[0].get_xdata())) == (title, x)
    assert sorted(ax.lines[0].get_ydata()) == sorted(r.statistic for r in table)


@pytest.mark.parametrize(
    ("graph", "k"),
    [
        (nx.path_graph(2), 2),
        (nx.star_graph(5), 2),
        (nx.disjoint_union(nx.cycle_graph(30), nx.empty_graph(5)), 16),
        (nx.gnm_random_graph(2000, 5000, seed=1), 2),
    ],
)
def test_the_overview_draws_awkward_graphs(graph, k):
    figure = cz.significance(graph, k, n_samples=2, seed=1).plot()
    figure.savefig(io.BytesIO(), dpi=30)
    assert [ax.has_data() for ax in figure.axes] == [True] * 4


def test_names_are_not_read_as_formulas():
    graph = nx.relabel_nodes(nx.barbell_graph(3, 0), {0: r"$\broken{$", 1: "$x$"})
    labels = dict(zip(graph, [r"$\frac$"] * 3 + ["_b"] * 3, strict=True))
    result = cz.partition_significance(graph, labels, origin="independent", n_samples=9)
    picture = io.StringIO()
    with plt.rc_context({"svg.fonttype": "none"}):
        result.plot().savefig(picture, format="svg")
    assert all(
        text in picture.getvalue() for text in (">$x$<", r">$\frac$ (3)<", ">_b (3)<")
    )


@pytest.mark.parametrize("k", [2, 6, 9])
@pytest.mark.parametrize("size", [(11, 9), (8, 6)])
def test_no_number_or_legend_covers_anything(k, size):
    graph = nx.planted_partition_graph(k, 40, 0.9, 0.01, seed=1)
    result = cz.significance(graph, k, n_samples=5, restarts=1, sweeps=5, seed=1)
    figure = result.plot(plt.figure(figsize=size, layout="constrained"))
    figure.canvas.draw()
    panels = {ax.get_label(): ax for ax in figure.axes}
    boxes = [text.get_window_extent() for text in panels["blocks"].texts]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
    assert len(boxes) == 2 + 2 * k * k or k > 6 or size != (11, 9)
    legend = panels["null"].get_legend().get_window_extent()
    assert not any(
        legend.overlaps(bar.get_window_extent()) for bar in panels["null"].patches
    )
