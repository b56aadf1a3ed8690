"""What a draw and a search cost, beside the alternatives."""

import time
from functools import partial
from statistics import median

import igraph
import networkx as nx
import numpy as np
from networks import main_part
from timing import compiled, report, seconds, seconds_per_draw, side_by_side

import canonz_nx as cz


def igraph_recipe(graph):
    copy = graph.copy()
    copy.rewire(10 * graph.ecount())
    copy.community_leiden("modularity", n_iterations=2)


def draw(data):
    """A draw and its search on one core, against rewiring and Leiden in igraph."""
    for name, n_samples, n_theirs, least in (("blogs", 99, 10, 5), ("enron", 9, 2, 3)):
        graph = main_part(data, name)
        peer = igraph.Graph.from_networkx(graph)
        ours, theirs = side_by_side(
            lambda seed, g=graph, n=n_samples: seconds_per_draw(g, n, seed),
            lambda _, g=peer, n=n_theirs: median(
                seconds(igraph_recipe, g) for _ in range(n)
            ),
        )
        report(
            name,
            f"{ours * 1e3:.1f} ms against {theirs * 1e3:.1f} ms, "
            f"{theirs / ours:.1f} times faster",
            f"at least {least}",
            theirs >= least * ours,
        )


def paper(data):
    """The time to our score on the blogs, against the paper's O(N) annealer."""
    anneal = compiled("paper_annealer").anneal
    graph, seeds = main_part(data, "blogs"), range(10)
    dense = (
        nx.to_numpy_array(graph, weight=None),
        cz.nulls.Configuration().fit(graph).probabilities(),
        np.asarray(cz.patterns.assortative(2)),
    )
    score = median(cz.zmod_partition(graph, seed=seed).score for seed in seeds)
    ours = median(seconds(cz.zmod_partition, graph, seed=s, n_jobs=1) for s in seeds)
    report("ours, with reading and fitting", f"{score:.4f} in {ours * 1e3:.0f} ms")

    def run(sweeps, n_greedy):
        began = time.perf_counter()
        reached = median(anneal(*dense, sweeps, n_greedy, seed) for seed in range(5))
        return reached, (time.perf_counter() - began) / 5

    for what, bar, n_greedy in (
        ("to our score", score - 1e-6, 0),
        ("to 99.5% of it", 0.995 * score, 0),
        ("to 99.98% of it, with two greedy sweeps added", 0.9998 * score, 2),
    ):
        for sweeps in 2 ** np.arange(1, 11):
            reached, theirs = run(sweeps, n_greedy)
            if reached >= bar:
                break
        figure = (
            f"{'' if reached >= bar else 'still short at '}{reached:.4f} after "
            f"{sweeps} sweeps and {theirs * 1e3:.0f} ms, {theirs / ours:.1f} × ours"
        )
        report(what, figure)


def threads(data):
    """Two threads against one, for a named test and for the tree."""
    blogs, enron = (main_part(data, name) for name in ("blogs", "enron"))
    for what, call in (
        ("999 draws of the blogs", partial(cz.significance, blogs)),
        ("39 draws of Enron", partial(cz.significance, enron, n_samples=39)),
        ("the tree of Enron", partial(cz.community_tree, enron)),
        ("the tree of the blogs", partial(cz.community_tree, blogs)),
    ):
        one, two = side_by_side(
            lambda seed, call=call: seconds(call, seed=seed, n_jobs=1),
            lambda seed, call=call: seconds(call, seed=seed, n_jobs=2),
            rounds=3,
        )
        figure = f"{two:.2f} s against {one:.2f} s, {one / two:.2f} times faster"
        report(what, figure, "at least 1.8", one >= 1.8 * two)


def other_nulls(data):
    """A draw and its search under the nulls with N × N tables. It has no targets."""
    graph = main_part(data, "blogs")
    positions = np.random.default_rng(0).random((len(graph), 2))
    for model, sampler in (
        (cz.nulls.RDPG(2), "bernoulli"),
        (cz.nulls.RDPG(2), "held"),
        (cz.nulls.RDPG(5), "held"),
        (cz.nulls.Gravity(positions, table=True), "held"),
    ):
        fitted = model.fit(graph)
        ours, plain = side_by_side(
            partial(seconds_per_draw, graph, 19, null=fitted, sampler=sampler),
            partial(seconds_per_draw, graph, 19),
        )
        figure = f"{ours * 1e3:.0f} ms, against {plain * 1e3:.1f} ms for the degrees"
        report(f"{fitted.name}, {sampler}", figure)
