"""Measure how often Gravity without its table finds groups where there is only space.

    python docs/examples/calibration_space.py [ROW ...] [--sizes 500] [--share 0.1]

It prints the table of spatial graphs on the calibration page.
"""

import argparse

import numpy as np
from calibration import QUICK
from common import on_all_cores
from scipy import sparse
from spatial_graphs import spatial_graph

import canonz_nx as cz

GRAPHS = {500: 200, 5000: 60, 50_000: 16}
ROWS = {
    "Short decay": ("plain", "short"),
    "Heavy-tailed decay": ("plain", "heavy-tailed"),
    "Directed": ("directed", "heavy-tailed"),
    "Weighted": ("weighted", "heavy-tailed"),
    "Weighted and directed": ("weighted directed", "short"),
    "Counts": ("counts", "heavy-tailed"),
    "Largest component, mean degree 3": ("sparse", "short"),
}


def pvalue(row: str, n: int, seed: int) -> float:
    kind, decay = ROWS[row]
    matrix, points = spatial_graph(kind, decay, n, seed, 3 if kind == "sparse" else 10)
    if kind == "sparse":
        piece = sparse.csgraph.connected_components(matrix)[1]
        main = piece == np.bincount(piece).argmax()
        matrix, points = matrix[main][:, main], points[main]
    weight = "weight" if "weighted" in kind or "counts" in kind else None
    null = cz.nulls.Gravity(points, table=False)
    return cz.significance(matrix, 2, null, weight=weight, seed=seed, **QUICK).pvalue


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", metavar="ROW", help="; ".join(ROWS))
    parser.add_argument("--sizes", nargs="+", type=int, choices=GRAPHS, default=GRAPHS)
    parser.add_argument("--share", type=float, default=1, help="of the usual graphs")
    arguments = parser.parse_args()
    for row in arguments.rows or ROWS:
        rates = []
        for n in arguments.sizes:
            seeds = range(max(1, round(GRAPHS[n] * arguments.share)))
            found = on_all_cores(pvalue, ((row, n, seed) for seed in seeds))
            rates.append(np.mean(np.array(found) <= 0.05))
        print(f"| {row} |", *(f"{rate:.1%} |" for rate in rates), flush=True)


if __name__ == "__main__":
    main()
