"""A whole test at a hundred thousand and at a million nodes."""

import tempfile
import threading
import time

import numpy as np
import psutil
from networks import main_part
from peak import peak_bytes
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from timing import in_own_process, report

import canonz_nx as cz

GROUPS, MEAN_DEGREE, SHARE_INSIDE, EXPONENT = 4, 10, 0.8, 2.5


def planted_graph(n, rng):
    """Power-law degrees, and node i in group i % GROUPS."""
    weights = np.minimum(1 + rng.pareto(EXPONENT - 1, n // GROUPS), np.sqrt(n))
    n_edges = n * MEAN_DEGREE // 2
    ends = rng.choice(len(weights), (2, n_edges), p=weights / weights.sum())
    home = rng.integers(GROUPS, size=n_edges)
    away = rng.integers(1, GROUPS, n_edges) * (rng.random(n_edges) > SHARE_INSIDE)
    tails, heads = ends[0] * GROUPS + home, ends[1] * GROUPS + (home + away) % GROUPS
    keep = tails != heads
    matrix = sparse.csr_array((keep[keep], (tails[keep], heads[keep])), shape=(n, n))
    return matrix + matrix.T


def measured(function):
    """The result, the seconds, and the peak of memory above where it began."""
    process, done = psutil.Process(), threading.Event()
    sizes = [process.memory_info().rss]

    def watch():
        while not done.wait(0.005):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    began = time.perf_counter()
    result = function()
    done.set()
    return result, time.perf_counter() - began, max(sizes) - sizes[0]


def save_graph(n, path):
    sparse.save_npz(path, planted_graph(n, np.random.default_rng(0)), compressed=False)


def whole_test(path):
    graph = sparse.load_npz(path)
    result, spent, peak = measured(
        lambda: cz.significance(graph, GROUPS, n_samples=19, seed=0)
    )
    return spent, peak, share_recovered(result), result.pvalue, graph.nnz // 2


def share_recovered(result):
    labels = result.partition.labels
    planted = np.arange(len(labels)) % GROUPS
    table = np.bincount(planted * GROUPS + labels).reshape(GROUPS, -1)
    return table[linear_sum_assignment(table, maximize=True)].sum() / len(labels)


def scale(_data):
    """A 19-draw test of four planted groups, on all cores."""
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for n in (10**5, 10**6):
            # Separate processes, so that no freed memory hides what the test takes.
            in_own_process(save_graph, n, f"{folder}/graph.npz")
            runs.append(in_own_process(whole_test, f"{folder}/graph.npz"))
            spent, peak, recovered, pvalue, n_edges = runs[-1]
            report(
                f"{n:,} nodes, {n_edges:,} edges",
                f"{spent:.1f} s, {peak / 1e9:.2f} GB, {recovered:.1%} of the nodes in "
                f"their planted group, p = {pvalue}",
                "90% recovered, under 2 GB",
                recovered >= 0.9 and peak < 2e9,
            )
    for i, (what, most) in enumerate((("time", 15), ("memory", 11))):
        ratio = runs[1][i] / runs[0][i]
        report(
            f"growth in {what}", f"{ratio:.1f} times", f"at most {most}", ratio <= most
        )


def _enron_test(data):
    graph = main_part(data, "enron")
    result, spent, _ = measured(lambda: cz.significance(graph, n_samples=99, seed=0))
    return result, spent, peak_bytes()


def _dense_test(name):
    graph = cz.generators.spatial_partition(2, 5000, 0.0016, 0.0004, 0.5, seed=0)
    null = {"gravity": cz.nulls.Gravity(table=True), "rdpg": cz.nulls.RDPG(2)}[name]
    result, spent, _ = measured(
        lambda: cz.significance(graph, 2, null, n_samples=9, seed=0)
    )
    return result, spent, peak_bytes()


def memory(data):
    """The peak memory of the whole process, on all cores."""
    for what, function, argument, most in (
        ("Enron, 99 draws", _enron_test, data, 1),
        ("10,000 nodes, gravity, 9 draws", _dense_test, "gravity", 3),
        ("10,000 nodes, RDPG rank 2, 9 draws", _dense_test, "rdpg", 3),
    ):
        result, spent, peak = in_own_process(function, argument)
        figure = (
            f"{spent:.0f} s, {peak / 1e9:.2f} GB, Z = {result.statistic:.1f}, draws up "
            f"to {result.null_distribution.max():.1f}"
        )
        report(what, figure, f"under {most} GB", peak < most * 1e9)
