"""Measure how often the tree is right on points and on series.

    python docs/measuring/calibration/calibration_data.py [ROW ...] [--share 0.1]

It prints the calibration page's tables for points and for correlations.
"""

import argparse
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from built_data import CLOUDS, GROUPED_POINTS, GROUPED_SERIES, SERIES
from cores import on_all_cores

import canonz_nx as cz

FIRST_SEED = 1000  # the rules were chosen on lower ones


def count_groups(data: Any, null: str, seed: int) -> int:
    return len(cz.community_tree(data, null, seed=seed, n_jobs=1).sizes)


def count_both_ways(series: np.ndarray, seed: int) -> list[int]:
    """From the table, and from its correlations alone."""
    table = pd.DataFrame(series)
    table = table.loc[:, table.nunique() > 1]
    return [count_groups(each, "correlations", seed) for each in (table, table.corr())]


def splits_cloud(name: str, n: int, d: int, seed: int) -> list[bool]:
    points = CLOUDS[name](np.random.default_rng([n, d, seed]), n, d)
    return [count_groups(cz.neighbor_graph(points), "points", seed) > 1]


def splits_series(name: str, t: int, n: int, seed: int) -> list[bool]:
    series = SERIES[name](np.random.default_rng([t, n, seed]), t, n)
    return [count > 1 for count in count_both_ways(series, seed)]


def counts_clusters(name: str, k: int, size: int, seed: int) -> list[bool]:
    rng, clusters = np.random.default_rng([k, size, seed]), np.arange(k).repeat(size)
    points = GROUPED_POINTS[name](rng, clusters, max(k, 5))
    return [count_groups(cz.neighbor_graph(points), "points", seed) == k]


def counts_sectors(name: str, k: int, size: int, seed: int) -> list[bool]:
    rng, groups = np.random.default_rng([k, size, seed]), np.arange(k).repeat(size)
    series = GROUPED_SERIES[name](rng, 1000, groups)
    return [count == k for count in count_both_ways(series, seed)]


class Table(NamedTuple):
    title: str
    measure: Callable[[str, int, int, int], list[bool]]
    rows: Iterable[str]
    # Two numbers for the shape, and how many sets of data have that shape.
    columns: list[tuple[int, int, int]]


TABLES = (
    Table(
        "Points",
        splits_cloud,
        CLOUDS,
        [(60, 2, 200), (400, 2, 200), (400, 10, 200), (400, 50, 100), (3000, 3, 30)],
    ),
    Table(
        "Series",
        splits_series,
        SERIES,
        [(60, 10, 200), (1000, 25, 200), (300, 50, 200), (60, 100, 200)],
    ),
    Table(
        "Clusters",
        counts_clusters,
        GROUPED_POINTS,
        [(2, 8, 40), (3, 10, 40), (3, 50, 40), (20, 15, 40)],
    ),
    Table(
        "Groups of series",
        counts_sectors,
        GROUPED_SERIES,
        [(2, 6, 40), (2, 20, 40), (5, 5, 40), (8, 15, 40)],
    ),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    names = [name for table in TABLES for name in table.rows]
    parser.add_argument("rows", nargs="*", help="; ".join(names))
    parser.add_argument("--share", type=float, default=1, help="of the usual tables")
    arguments = parser.parse_args()
    for title, measure, rows, columns in TABLES:
        print(f"| {title} |", *(f"{a:,} × {b} |" for a, b, _ in columns))
        for name in (name for name in rows if name in (arguments.rows or names)):
            cells = []
            for *shape, count in columns:
                seeds = range(max(1, round(count * arguments.share)))
                cases = ((name, *shape, FIRST_SEED + seed) for seed in seeds)
                rates = np.mean(on_all_cores(measure, cases), axis=0)
                cells.append("; ".join(f"{rate:.1%}" for rate in rates))
            print(f"| {name} |", *(f"{cell} |" for cell in cells), flush=True)


if __name__ == "__main__":
    main()
