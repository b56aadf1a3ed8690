"""Gravity without its table: on roads, beside the table, and up to a million nodes."""

import sys
import tempfile
from itertools import combinations, product
from pathlib import Path

import numpy as np
from peak import peak_bytes
from scipy import sparse
from sklearn.metrics import adjusted_rand_score
from timing import in_own_process, report, seconds, seconds_per_draw, side_by_side

import canonz_nx as cz

sys.path.append(str(Path(__file__).resolve().parents[1] / "calibration"))

import spatial_graphs


def roads(data):
    """A draw and its search on one core, on the roads of Sydney."""
    graph = cz.read_graph(data / "sydney_edges.csv", nodes=data / "sydney_nodes.csv")
    null = cz.nulls.Gravity(("lat", "lon"), metric="great_circle")
    ours, plain = side_by_side(
        lambda seed: seconds_per_draw(graph, 9, seed, null=null),
        lambda seed: seconds_per_draw(graph, 9, seed),
        rounds=3,
    )
    figure = (
        f"{ours * 1e3:.0f} ms against {plain * 1e3:.0f} ms under the configuration "
    )
    figure += f"null, {ours / plain:.1f} times"
    report("Sydney", figure, "at most 25", ours <= 25 * plain)


def both_paths(_data):
    """Adjusted Rand index between searches for two groups that live side by side."""
    for decay in spatial_graphs.DECAYS:
        matrix, points, _ = spatial_graphs.with_groups(2000, 0, decay)
        nulls = (cz.nulls.Gravity(points, table=t).fit(matrix) for t in (True, False))
        exact, local = (
            [cz.zmod_partition(matrix, 2, null, seed=seed).labels for seed in range(4)]
            for null in nulls
        )
        pairs = combinations(exact, 2), combinations(local, 2), product(exact, local)
        means = [np.mean([adjusted_rand_score(*two) for two in each]) for each in pairs]
        figure = "table and table {:.3f}; local and local {:.3f}; across {:.3f}"
        met = means[2] > min(means[:2]) - 0.05
        report(f"{decay} decay", figure.format(*means), "within 0.05", met)


def _save(n, folder):
    matrix, points, groups = spatial_graphs.with_groups(n, 0)
    sparse.save_npz(f"{folder}/graph.npz", matrix, compressed=False)
    np.savez(f"{folder}/nodes.npz", points=points, groups=groups)


def _test(folder):
    matrix, nodes = (
        sparse.load_npz(f"{folder}/graph.npz"),
        np.load(f"{folder}/nodes.npz"),
    )
    null, found = cz.nulls.Gravity(nodes["points"]), []
    spent = seconds(
        lambda: found.append(cz.significance(matrix, 2, null, n_samples=2, seed=0))
    )
    same = np.mean(found[0].partition.labels == nodes["groups"])
    return spent, peak_bytes(), max(same, 1 - same)


def space_scale(_data):
    """Two groups side by side, with the fit and a draw on each of two cores."""
    before = None
    with tempfile.TemporaryDirectory() as folder:
        for n, most in (10**4, 1), (10**5, 1), (10**6, 8):
            in_own_process(_save, n, folder)
            spent, peak, right = in_own_process(_test, folder)
            figure = (
                f"{spent:.1f} s, {peak / 1e9:.2f} GB in all, {right:.1%} placed right"
            )
            met = peak < most * 1e9 and right > 0.9
            report(f"{n:,} nodes", figure, f"under {most} GB, 90% right", met)
            if before:
                growth = spent / before
                report("growth", f"{growth:.1f} times", "at most 15", growth <= 15)
            before = spent
