"""The karate club under each of the paper's patterns, and the README's picture.

python docs/examples/paper_karate.py --figures docs/figures
"""

import networkx as nx
from common import arguments_for, new_figure, save

import canonz_nx as cz

PATTERNS = [
    2,
    cz.patterns.assortative(2, unassigned=True),
    "bipartite",
    "repulsive",
    "core_periphery(2)",
    "single_community",
    "core_periphery",
]
DRAWN = (2, "repulsive", "core_periphery(2)")


def main() -> None:
    arguments = arguments_for(__doc__)
    graph = nx.karate_club_graph()
    options = {"n_samples": 9 if arguments.quick else 1000, "seed": 1}
    figure = new_figure(12, 7)
    columns = iter(figure.subplots(2, 3, height_ratios=(3, 2)).T)
    print("| Pattern | Z | Group sizes | p, Bernoulli | p, conditional |")
    for pattern in PATTERNS:
        papers, ours = (
            cz.significance(graph, pattern, sampler=sampler, **options)
            for sampler in ("bernoulli", "conditional")
        )
        name, sizes = ours.partition.pattern.name, str(ours.partition.sizes)[1:-1]
        print(f"| `{name}` | {ours.statistic:.6f} | {sizes} |", end=" ")
        print(f"{papers.pvalue:.3f} | {ours.pvalue:.3f} |")
        if pattern in DRAWN:
            top, bottom = next(columns)
            cz.plots.network(papers, ax=top).set_title(name)
            cz.plots.null_distribution(papers, ax=bottom)
    save(figure, arguments.figures / "karate_patterns.png")

    result = cz.significance(graph, n_samples=options["n_samples"] - 1, seed=1)
    save(result.plot(new_figure(10, 8)), arguments.figures / "karate.png")


if __name__ == "__main__":
    main()
