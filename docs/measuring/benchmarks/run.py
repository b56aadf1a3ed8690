"""Run the benchmarks. The exit status is 1 if any target is missed.

    python docs/measuring/benchmarks/run.py DATA_FOLDER [NAME ...]

The folder must hold football.gml, polblogs.gml, Email-Enron.txt, email-Eu-core.txt,
email-Eu-core-department-labels.txt and the two tables each of the primary school, of
Sydney and of OpenFlights. Nothing else should run on the machine. Memory is measured on
Linux only.
"""

import argparse
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[3] / "tests"))

import timing
from built import correlations_agreement, data_speed, neighbors_speed, points_agreement
from features import features
from floors import floors
from kinds import kinds, large_kinds
from peers import peers
from quality import patterns, scores
from rdpg_fit import rdpg_fit
from reading import reading, start_up
from rivals import against_networkit
from scale import memory, scale
from signs import signed_recovery, signed_speed
from space import both_paths, roads, space_scale
from speed import draw, other_nulls, paper, threads
from table_checks import table_checks
from tree import tree_agreement, tree_counts, tree_quick_tests, tree_stability
from tree_speed import tree_in_space, tree_of_a_million, tree_scale, tree_speed

ALL = (
    scores,
    patterns,
    against_networkit,
    floors,
    draw,
    paper,
    threads,
    other_nulls,
    scale,
    memory,
    reading,
    table_checks,
    start_up,
    kinds,
    large_kinds,
    signed_speed,
    signed_recovery,
    roads,
    both_paths,
    space_scale,
    rdpg_fit,
    peers,
    tree_counts,
    tree_agreement,
    tree_stability,
    tree_quick_tests,
    tree_speed,
    tree_of_a_million,
    tree_scale,
    tree_in_space,
    points_agreement,
    correlations_agreement,
    data_speed,
    neighbors_speed,
    features,
)


def main():
    by_name = {benchmark.__name__: benchmark for benchmark in ALL}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, help="the folder of real networks")
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(by_name)}")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(by_name):
        parser.error(f"there is no benchmark named {', '.join(sorted(unknown))}")
    for name in arguments.names or by_name:
        print(f"{name}: {by_name[name].__doc__}", flush=True)
        spent = timing.seconds(by_name[name], arguments.data)
        print(f"  ({spent:.0f} s)", flush=True)
    return 1 if timing.missed else 0


if __name__ == "__main__":
    sys.exit(main())
