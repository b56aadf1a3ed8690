"""Signed graphs, beside plain ones, bctpy's signed null and leidenalg's two layers."""

import igraph
import networkx as nx
import numpy as np
from kinds import with_directions, with_signs
from networks import factions, main_part
from peers import compare
from sklearn.metrics import adjusted_mutual_info_score as agreement
from timing import report, seconds, seconds_per_draw, side_by_side

import canonz_nx as cz

SIGNED = {"null": "signed", "weight": "w"}


def _bctpy(matrix, send):
    import bct

    def draw_and_search(dense):
        drawn = bct.null_model_und_sign(dense, seed=1)[0]
        bct.community_louvain(drawn, B="negative_sym", seed=1)

    send(seconds(draw_and_search, matrix.toarray()))


def signed_speed(data):
    """A draw and its search on one core, beside the same edges without signs."""
    for name, n_samples in (("football", 99), ("blogs", 199), ("enron", 29)):
        rng = np.random.default_rng(0)
        plain = nx.to_scipy_sparse_array(main_part(data, name), weight=None)
        arcs = with_directions(plain, rng)
        ratings = with_signs(plain, rng, ratings=True)
        for kind, signed, unsigned, options in (
            ("signs", with_signs(plain, rng), plain, {}),
            ("directed signs", with_signs(arcs, rng), arcs, {}),
            ("ratings", ratings, abs(ratings), {"weight": "w"}),
        ):
            ours, base = side_by_side(
                lambda seed, g=signed, n=n_samples: seconds_per_draw(
                    g, n, seed, **SIGNED
                ),
                lambda seed, g=unsigned, n=n_samples, o=options: seconds_per_draw(
                    g, n, seed, **o
                ),
                rounds=3,
            )
            figure = f"{ours * 1e3:.1f} ms against {base * 1e3:.1f} ms without signs, "
            figure += f"{ours / base:.2f} times"
            report(f"{name}, {kind}", figure, "at most 2", ours <= 2 * base)
        if name != "enron":  # it needs a dense matrix
            compare("bct", _bctpy, ratings, {f"{name}, ratings": ours}, least=10)


def two_layers(graph, seed):
    """The recipe of leidenalg's manual: modularity less that of the negative links."""
    import leidenalg

    layers = [
        igraph.Graph(len(graph), [e for *e, w in graph.edges.data("w") if w == sign])
        for sign in (1, -1)
    ]
    parts = [leidenalg.ModularityVertexPartition(layer) for layer in layers]
    optimiser = leidenalg.Optimiser()
    optimiser.set_rng_seed(seed)
    optimiser.consider_comms = leidenalg.ALL_COMMS
    optimiser.optimise_partition_multiplex(parts, [1, -1], n_iterations=5)
    return parts[0].membership


def signed_recovery(_data):
    """Factions that show only in the signs: groups found, and their agreement."""
    for n, k, degree, flipped in (
        (1000, 1, 20, 0.3),
        (1000, 2, 10, 0.1),
        (1000, 2, 10, 0.25),
        (1000, 3, 20, 0.1),
        (1000, 5, 20, 0.05),
        (1000, 5, 40, 0.15),
        (1000, 10, 60, 0.05),
        (100, 4, 99, 0.2),
    ):
        rows = []
        for seed in range(10):
            graph, truth = factions(n, k, degree, flipped, seed), np.arange(n) % k
            tree = cz.community_tree(graph, seed=seed, **SIGNED)
            found = tree.labels, two_layers(graph, seed)
            rows.append([(len(set(each)), agreement(truth, each)) for each in found])
        exact = np.sum(np.array(rows)[..., 0] == k, axis=0)
        cells = zip(("ours", "leidenalg"), np.median(rows, axis=0), exact, strict=True)
        figure = "; ".join(
            f"{name} {count:.0f}, {score:.2f}, the right number in {right} of 10"
            for name, (count, score), right in cells
        )
        what = f"{k} among {n} nodes of degree {degree}, {flipped:.0%} flipped"
        report(what, figure, "the right number in 9", exact[0] >= 9)
