"""How good the default search is, and what the test built on it finds."""

from statistics import median

from networks import main_part
from timing import report

import canonz_nx as cz

TWO_AND_REST = cz.patterns.assortative(2, unassigned=True)
# The best scores of an independent annealer.
BEST_KNOWN = [
    ("football", 2, "configuration", 29.80017),
    ("football", 12, "configuration", 43.96098),
    ("email", 2, "configuration", 111.99),
    ("email", 5, "configuration", 176.85),
    ("blogs", 2, "configuration", 172.088),
    ("blogs", 5, "configuration", 141.82),
    ("blogs", TWO_AND_REST, "erdos_renyi", 215.679),
    ("enron", 2, "configuration", 478.3),
    ("enron", 5, "configuration", 727.5),
]
SMALL = ("football", "email", "blogs")
OTHER_PATTERNS = [
    "core_periphery",
    "core_periphery(2)",
    "bipartite",
    "single_community",
    "repulsive",
    TWO_AND_REST,
]


def median_score(graph, pattern, null):
    found = (cz.zmod_partition(graph, pattern, null, seed=s) for s in range(10))
    return median(partition.score for partition in found)


def scores(data):
    """The median of 10 seeds, against the best scores known."""
    for name, pattern, null, best in BEST_KNOWN:
        score = median_score(main_part(data, name), pattern, null)
        least = 0.99 if name == "enron" else 0.995
        report(
            f"{name}, {cz.patterns.as_pattern(pattern).name}, {null}",
            f"{score:.3f}, {score / best:.2%} of {best}",
            f"at least {least:.1%}",
            score >= least * best,
        )


def patterns(data):
    """Other patterns: the default's median, against a run of 30 times the effort."""
    for name in SMALL:
        graph = main_part(data, name)
        for pattern in OTHER_PATTERNS:
            usual = cz.zmod_partition(graph, pattern, seed=0).settings
            long = cz.zmod_partition(
                graph,
                pattern,
                sweeps=5 * usual["sweeps"],
                restarts=6 * usual["restarts"],
                seed=99,
            )
            score = median_score(graph, pattern, "configuration")
            report(
                f"{name}, {long.pattern.name}",
                f"{score:.3f}, {score / long.score:.2%} of {long.score:.3f}",
            )
