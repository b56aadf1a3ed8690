"""Measure how often the signed null finds factions in graphs that have none.

    python docs/measuring/calibration/calibration_signs.py [ROW ...] [--share 0.1]

It prints the table of signed graphs on the calibration page.
"""

import argparse

import numpy as np
from calibration import any_split, two_communities
from cores import on_all_cores
from signed_graphs import SHAPES, ratings, sides, stars, three_states, with_sizes

from canonz_nx import nulls

GRAPHS = {50: 300, 200: 150}
VALUES = {
    "Signs": three_states,
    "Sizes": lambda shape, n, seed: with_sizes(three_states(shape, n, seed), seed),
    "Ratings": ratings,
    "Harsh ratings": lambda *which: ratings(*which, mean=-1),
    "Stars": stars,
    "Signs of ratings": lambda *which: np.sign(ratings(*which)),
}
ROWS = [
    *(f"{values}, {shape}" for values in list(VALUES)[:3] for shape in SHAPES),
    "Harsh ratings, directed",
    "Harsh ratings, complete directed",
    "Signs of ratings, complete directed",
    *(f"Stars, {shape}" for shape in ("complete", "complete directed", "votes")),
]


def pvalues(row: str, n: int, seed: int) -> list[float]:
    values, shape = row.split(", ")
    case = VALUES[values](shape, n, seed), nulls.Signed(sides(shape, n))
    return [
        ask(*case, weight="w", seed=seed)[0] for ask in (two_communities, any_split)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", metavar="ROW", help="; ".join(ROWS))
    parser.add_argument("--sizes", nargs="+", type=int, default=GRAPHS)
    parser.add_argument("--share", type=float, default=1, help="of the usual graphs")
    arguments = parser.parse_args()
    for row in arguments.rows or ROWS:
        rates = []
        for n in arguments.sizes:
            count = max(1, round(GRAPHS.get(n, 100) * arguments.share))
            found = on_all_cores(pvalues, ((row, n, seed) for seed in range(count)))
            rates.append(np.mean(np.array(found) <= 0.05, axis=0))
        cells = (f"{rate:.1%} |" for rate in np.transpose(rates).ravel())
        print(f"| {row} |", *cells, flush=True)


if __name__ == "__main__":
    main()
