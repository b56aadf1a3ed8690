"""The nulls on data, beside Leiden, HDBSCAN, and Leiden less the top eigenvector."""

import time

import joblib
import numpy as np
from built_cases import (
    answers,
    brain,
    cell_lines,
    digits,
    many_clusters,
    many_sectors,
    many_types,
    mixtures,
    pbmc,
    rare_type,
    rings,
    sectors,
    stocks,
    touching,
)
from peak import peak_bytes
from sklearn.cluster import HDBSCAN
from sklearn.metrics import adjusted_mutual_info_score as agreement
from sklearn.neighbors import NearestNeighbors
from timing import in_own_process, report, seconds, side_by_side
from tree import SEEDS, as_igraph, leiden

import canonz_nx as cz


def for_seeds(function, seeds=SEEDS):
    return joblib.Parallel(-1)(map(joblib.delayed(function), seeds))


def cell(labels, truth):
    return len(set(labels) - {-1}), agreement(truth, labels)


def in_words(names, cells):
    pairs = zip(names, cells, strict=False)
    return "; ".join(f"{name} {n:.0f}, {score:.3f}" for name, (n, score) in pairs)


def brief_leiden(graph, seed):
    """Within one large cloud, it takes very long to settle."""
    return as_igraph(graph, seed).community_leiden("modularity").membership


def compare_points(what, make, least=0, count=None, slack=0, is_large=False):
    peer = brief_leiden if is_large else leiden

    def ours(seed):
        points, truth = make(seed)
        graph = cz.neighbor_graph(points)
        tree = cz.community_tree(graph, "points", seed=seed, n_jobs=1)
        return cell(tree.labels, truth), cell(peer(graph, seed), truth)

    def hdbscan(seed):
        points, truth = make(seed)
        return cell(HDBSCAN(15, copy=True).fit_predict(points), truth)

    cells = list(np.median(for_seeds(ours), 0))
    if not is_large:  # its time grows with the square of the size
        cells.append(np.median(for_seeds(hdbscan), 0))
    found, score = cells[0]
    target = f"at least {least}" if least else f"{count} ± {slack} groups"
    met = score >= least if least else abs(found - count) <= slack
    report(what, in_words(("ours", "Leiden", "HDBSCAN"), cells), target, met)


def points_agreement(data):
    """Groups found and adjusted mutual information: medians of five seeds."""
    for line in ("jurkat", "t293"):
        compare_points(line, lambda _, line=line: cell_lines(data, line), count=1)
    compare_points("cell lines", lambda _: cell_lines(data), 0.84)
    compare_points("RNA mixtures", lambda _: mixtures(data), 0.8)
    compare_points("digits", lambda _: digits(), 0.89)
    compare_points("pbmc68k_reduced", lambda _: pbmc(), 0.60)
    compare_points("30 touching", touching, count=30, slack=1)
    compare_points("two rings", rings, count=2, slack=1)
    compare_points("a type of 1%", rare_type, count=2, slack=1, is_large=True)


def less_top_eigenvector(matrix, seed):
    """MacMahon and Garlaschelli's modularity, whose pairs may be negative."""
    import igraph
    import leidenalg

    values, vectors = np.linalg.eigh(matrix)
    left = np.array(matrix - values[-1] * np.outer(vectors[:, -1], vectors[:, -1]))
    np.fill_diagonal(left, 0)
    graph = igraph.Graph.Weighted_Adjacency(np.triu(left), mode="upper")
    kind, options = leidenalg.CPMVertexPartition, {"resolution_parameter": 0}
    return leidenalg.find_partition(
        graph, kind, weights="weight", seed=seed, **options
    ).membership


def compare_series(what, given, truth, least):
    matrix = given if len(given) == len(given.columns) else given.corr()

    def both(seed):
        table = cz.community_tree(
            given, "correlations", seed=seed, n_jobs=1
        ).to_pandas()
        levels = [cell(table[name], truth) for name in table if "level" in name]
        best = max(levels, key=lambda level: level[1])
        return best, levels[-1], cell(less_top_eigenvector(matrix, seed), truth)

    cells = np.median(for_seeds(both), axis=0)
    figure = in_words(("best level", "leaves", "Leiden less the top"), cells)
    report(what, figure, f"at least {least}", cells[0, 1] >= least)


def correlations_agreement(data):
    """The same for series; and how often 40 sets of sectors are counted right."""
    returns, industries = stocks(data)
    compare_series("stocks", returns, industries, 0.66)
    compare_series("their correlations", returns.corr(), industries, 0.66)
    compare_series("brain", *brain(data), 0.57)
    compare_series("answers", *answers(data), 0.85)
    for k in (2, 4, 8):

        def counts(seed, k=k):
            matrix = sectors(k, seed)[0]
            tree = cz.community_tree(matrix, "correlations", seed=seed, n_jobs=1)
            return len(tree.sizes), len(set(less_top_eigenvector(matrix, seed)))

        ours, theirs = np.mean(np.equal(for_seeds(counts, range(40)), k), axis=0)
        figure = f"{ours:.0%}; Leiden less the top {theirs:.0%}"
        report(f"{k} sectors", figure, "at least 85%", ours >= 0.85)


def by_scanpy(points):
    import scanpy

    cells = scanpy.AnnData(points)
    scanpy.pp.neighbors(cells, use_rep="X")
    spent = seconds(scanpy.tl.leiden, cells, flavor="igraph", n_iterations=2)
    return spent, cells.obsp["connectivities"]


def by_us(graph, points):
    trees = []
    null = cz.nulls.Points(points)
    spent = seconds(lambda: trees.append(cz.community_tree(graph, null, seed=0)))
    return spent, peak_bytes(), trees[0].labels


def data_speed(_):
    """On all cores. Ours for points runs in a process of its own, on scanpy's graph."""
    points, truth = many_types(0)
    theirs, graph = in_own_process(by_scanpy, points)
    ours, peak, labels = in_own_process(by_us, graph, points)
    figure = (
        f"{ours:.1f} s; scanpy's Leiden {theirs:.1f} s, {ours / theirs:.2f} times; "
    )
    figure += in_words(["found"], [cell(labels, truth)])
    report("100,000 points", figure, "at most 3 times", ours <= 3 * theirs)
    report("their memory", f"{peak / 1e9:.2f} GB", "under 2 GB", peak < 2e9)
    points, truth = many_clusters(0)
    graph = cz.neighbor_graph(points)
    time_tree("5,000 points in 100 clusters", graph, "points", truth, most=2.8)
    series, truth = many_sectors(0)
    time_tree("600 series in 100 groups", series, "correlations", truth, most=1.4)
    matrix, truth = sectors(10, 0, n=2000)
    time_tree("2,000 series in 10 sectors", matrix, "correlations", truth, most=60)


def time_tree(what, given, null, truth, most):
    trees = []

    def grow(seed):
        return seconds(lambda: trees.append(cz.community_tree(given, null, seed=seed)))

    (spent,) = side_by_side(grow, rounds=3)
    figure = f"{spent:.1f} s; {in_words(['found'], [cell(trees[0].labels, truth)])}"
    report(what, figure, f"at most {most} s", spent <= most)


def neighbors_speed(_):
    """`neighbor_graph` in 30 dimensions, and its share of the true neighbours."""
    cz.neighbor_graph(many_types(0, 30_000)[0])  # the first call imports
    times = []
    for n in 10**4, 3 * 10**4, 10**5, 3 * 10**5:
        points, began = many_types(0, n)[0], time.perf_counter()
        graph = cz.neighbor_graph(points)
        times.append(time.perf_counter() - began)
        exact = (
            NearestNeighbors(n_neighbors=16).fit(points).kneighbors(points[:1000])[1]
        )
        found = [graph.has_edge(u, v) for u, row in enumerate(exact) for v in row[1:]]
        report(f"{n:,} points", f"{times[-1]:.1f} s, {np.mean(found):.1%}")
    growth = times[3] / times[1]
    report("ten times the points", f"{growth:.1f} times", "at most 15", growth <= 15)
