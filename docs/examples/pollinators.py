"""Do a meadow's plants and their visitors fall into modules?

    python docs/examples/pollinators.py memmott1999.csv --figures docs/figures

The file is Memmott's table of visits, with a row for each plant.
"""

from common import arguments_for, new_figure, save

import canonz_nx as cz


def main() -> None:
    arguments = arguments_for(__doc__, "visits")
    graph = cz.read_graph(arguments.visits, weight="visits")
    effort = {"n_samples": 1, "restarts": 1} if arguments.quick else {"n_samples": 199}
    for null, weight in (
        ("two_mode", None),
        ("same_edges", "weight"),
        ("two_mode", "weight"),
    ):
        result = cz.significance(graph, 3, null, weight=weight, seed=1, **effort)
        print(result)
    for group in result.partition.communities:
        print(sorted(node for node in group if graph.nodes[node]["bipartite"] == 0))
    save(result.plot(new_figure(11, 9)), arguments.figures / "pollinators.png")


if __name__ == "__main__":
    main()
