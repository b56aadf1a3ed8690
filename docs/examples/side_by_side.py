"""Two groups that live in the same places, under the degrees and under Gravity.

python docs/examples/side_by_side.py --figures docs/figures
"""

import sys
from pathlib import Path

import numpy as np
from common import arguments_for, new_figure, save

import canonz_nx as cz

sys.path.append(str(Path(__file__).resolve().parents[1] / "measuring" / "calibration"))

from spatial_graphs import with_groups

COLOURS = np.array(["#0072B2", "#E69F00"])


def main() -> None:
    arguments = arguments_for(__doc__)
    matrix, points, groups = with_groups(2000 if arguments.quick else 50_000, seed=1)
    nulls = {
        "Configuration": "configuration",
        "Gravity": cz.nulls.Gravity(points),
    }
    figure = new_figure(10, 5.3)
    for ax, (name, null) in zip(figure.subplots(1, 2), nulls.items(), strict=True):
        result = cz.significance(matrix, 2, null, n_samples=19, seed=1)
        labels = result.partition.labels
        right = max(np.mean(labels == groups), np.mean(labels != groups))
        print(result.answer, result.statistic, result.null_distribution.max(), right)
        ax.scatter(*points.T, s=2, c=COLOURS[labels], linewidths=0)
        ax.set(title=f"{name} null: {right:.0%} in their true group", aspect="equal")
        ax.set_axis_off()
    save(figure, arguments.figures / "side_by_side.png")


if __name__ == "__main__":
    main()
