"""Measure both default calls on graphs whose edges follow their nodes' sizes.

    python docs/measuring/calibration/calibration_sizes.py [ROW ...] [--graphs 100]

It prints the table of sizes on the calibration page.
"""

import argparse

import numpy as np
from cores import on_all_cores
from sized_graphs import WITH_GROUPS, WITHOUT_GROUPS

import canonz_nx as cz

ROWS = WITHOUT_GROUPS | WITH_GROUPS
# With 19 draws, p = 0.05 unless one reaches the score; so the first such can end them.
QUICK = {"n_samples": 19, "stop_after": 1}


def outcome(row: str, seed: int) -> list[bool]:
    """Whether communities get a yes, the tree splits, and its number is right."""
    make, null, weight = ROWS[row]
    graph, n_groups = make(np.random.default_rng([seed, *row.encode()])), 1
    if row in WITH_GROUPS:
        graph, n_groups = graph[0], len(set(graph[1]))
    options = {"weight": weight, "seed": seed, "n_jobs": 1}
    result = cz.significance(graph, max(n_groups, 2), null, **options, **QUICK)
    n_found = len(cz.community_tree(graph, **options).sizes)
    return [result.pvalue <= 0.05, n_found > 1, n_found == n_groups]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", metavar="ROW", help="; ".join(ROWS))
    parser.add_argument("--graphs", type=int, default=100)
    arguments = parser.parse_args()
    for row in arguments.rows or ROWS:
        seeds = range(1000, 1000 + arguments.graphs)
        rates = np.mean(on_all_cores(outcome, ((row, seed) for seed in seeds)), axis=0)
        print(f"| {row} |", *(f"{rate:.0%} |" for rate in rates), flush=True)


if __name__ == "__main__":
    main()
