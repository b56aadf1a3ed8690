"""Measure how often the tree splits one cloud of points, or series without groups.

    python docs/examples/calibration_data.py [ROW ...] [--share 0.1]

It prints the calibration page's tables for points and for correlations.
"""

import argparse
from collections.abc import Callable

import numpy as np
from built_data import CLOUDS, SERIES
from common import on_all_cores

import canonz_nx as cz

# Rows, columns, and the number of tables of that shape.
Shapes = tuple[tuple[int, int, int], ...]
OF_POINTS = (60, 2, 200), (400, 2, 200), (400, 10, 200), (400, 50, 100), (3000, 3, 30)
OF_SERIES = (60, 10, 200), (1000, 25, 200), (300, 50, 200), (60, 100, 200)
OF_ANSWERS = (100, 10, 200), (1000, 25, 200), (300, 50, 200)
INDEPENDENT = (
    "White noise",
    "One factor",
    "Four-point scales",
    "One series twice",
    "An index among them",
)


def splits_cloud(name: str, n: int, d: int, seed: int) -> bool:
    graph = cz.neighbor_graph(CLOUDS[name](np.random.default_rng([n, d, seed]), n, d))
    return bool(cz.community_tree(graph, "points", seed=seed, n_jobs=1).splits)


def splits_series(name: str, t: int, n: int, seed: int, rows: bool = False) -> bool:
    table = SERIES[name](np.random.default_rng([t, n, seed]), t, n)
    null = cz.nulls.Correlations(table if rows else None)
    tree = cz.community_tree(np.corrcoef(table.T), null, seed=seed, n_jobs=1)
    return bool(tree.splits)


def splits_answers(name: str, t: int, n: int, seed: int) -> bool:
    return splits_series(name, t, n, seed, rows=True)


TABLES: dict[str, tuple[Callable[..., bool], tuple[str, ...], Shapes]] = {
    "Points": (splits_cloud, tuple(CLOUDS), OF_POINTS),
    "Series": (splits_series, tuple(SERIES), OF_SERIES),
    "With `data=`": (splits_answers, INDEPENDENT, OF_ANSWERS),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", help="; ".join([*CLOUDS, *SERIES]))
    parser.add_argument("--share", type=float, default=1, help="of the usual tables")
    arguments = parser.parse_args()
    for title, (splits, names, shapes) in TABLES.items():
        print(f"| {title} |", *(f"{n:,} × {d} |" for n, d, _ in shapes))
        for name in (name for name in names if name in (arguments.rows or names)):
            rates = []
            for *shape, count in shapes:
                seeds = range(max(1, round(count * arguments.share)))
                cases = ((name, *shape, seed) for seed in seeds)
                rates.append(np.mean(on_all_cores(splits, cases)))
            print(f"| {name} |", *(f"{rate:.1%} |" for rate in rates), flush=True)


if __name__ == "__main__":
    main()
