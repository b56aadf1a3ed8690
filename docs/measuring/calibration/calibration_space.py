"""Measure how often Gravity without its table finds groups where there is only space.

    python docs/measuring/calibration/calibration_space.py [ROW ...] [--sizes 500]
    [--share 0.1]

It prints the two tables of spatial graphs on the calibration page.
"""

import argparse

import numpy as np
from calibration import QUICK
from cores import on_all_cores
from scipy import sparse
from spatial_graphs import flows, misplaced, sampled_edges, spatial_graph, squeezed

import canonz_nx as cz

SPARSE = {
    "Short decay": ("plain", "short"),
    "Heavy-tailed decay": ("plain", "heavy-tailed"),
    "Directed": ("directed", "heavy-tailed"),
    "Weighted": ("weighted", "heavy-tailed"),
    "Weighted and directed": ("weighted directed", "short"),
    "Counts": ("counts", "heavy-tailed"),
    "Largest component, mean degree 3": ("sparse", "short"),
}
SAMPLES = {
    "A quarter of the edges, sampled": "decay",
    "The same, of nearest neighbours": "nearest",
}
FAULTS = {
    "A twentieth misplaced": misplaced,
    "Shorter along one axis": squeezed,
}
FLOWS = (
    "Trips",
    "Noisy trips",
    "Trips, both ways",
    "Trips of at least 3",
    "Trips as shares of their row",
    "Logarithms of trips",
    "Trade",
    "Trips both ways, over the root of their ends' totals",
)
# How many graphs of each size.
GRAPHS = {500: 200, 5000: 60, 50_000: 16}
TABLES_OF_FLOWS = {50: 200, 200: 60}


def graph(row: str, n: int, seed: int) -> tuple:
    """The matrix, the positions, and the name of any weights."""
    if row in FLOWS:
        return *flows(row.lower(), n, seed), "weight"
    if row in SAMPLES:
        return *sampled_edges(SAMPLES[row], n, seed), None
    if row in FAULTS:
        matrix, points = spatial_graph("plain", "short", n, seed)
        return matrix, FAULTS[row](points, np.random.default_rng([n, seed])), None
    kind, decay = SPARSE[row]
    matrix, points = spatial_graph(kind, decay, n, seed, 3 if kind == "sparse" else 10)
    if kind == "sparse":
        piece = sparse.csgraph.connected_components(matrix)[1]
        main = piece == np.bincount(piece).argmax()
        matrix, points = matrix[main][:, main], points[main]
    return matrix, points, "weight" if "weighted" in kind or "counts" in kind else None


def outcomes(row: str, n: int, seed: int) -> tuple[bool, bool, bool]:
    """Whether two communities get a yes, the tree a split, and the result a caution."""
    matrix, points, weight = graph(row, n, seed)
    null = cz.nulls.Gravity(points).fit(matrix, weight=weight)
    result = cz.significance(matrix, 2, null, weight=weight, seed=seed, **QUICK)
    tree = cz.community_tree(matrix, null, weight=weight, seed=seed, n_jobs=1)
    return result.pvalue <= 0.05, len(tree.sizes) > 1, bool(result.cautions)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    rows = [*SPARSE, *SAMPLES, *FAULTS, *FLOWS]
    parser.add_argument("rows", nargs="*", metavar="ROW", help="; ".join(rows))
    parser.add_argument("--sizes", nargs="+", type=int, help="only these columns")
    parser.add_argument("--share", type=float, default=1, help="of the usual graphs")
    arguments = parser.parse_args()
    for row in arguments.rows or rows:
        cells = []
        for n, count in (TABLES_OF_FLOWS if row in FLOWS else GRAPHS).items():
            if n in (arguments.sizes or [n]):
                seeds = range(max(1, round(count * arguments.share)))
                found = on_all_cores(outcomes, ((row, n, seed) for seed in seeds))
                yes, split, cautioned = np.mean(found, axis=0)
                cells.append(f"{yes:.1%}; {split:.1%}")
                cells[-1] += f"; {cautioned:.0%}" * (row in FLOWS)
        if cells:
            print(f"| {row} |", *(f"{cell} |" for cell in cells), flush=True)


if __name__ == "__main__":
    main()
