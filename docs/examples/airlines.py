"""Do the world's airline routes have communities beyond geography?

    python docs/examples/airlines.py routes.dat airports.dat --figures docs/figures

The files are OpenFlights' routes and airports.
"""

from collections import Counter

from common import arguments_for, new_figure, save

import canonz_nx as cz


def main() -> None:
    arguments = arguments_for(__doc__, "routes", "airports")
    graph = cz.read_graph(
        arguments.routes,
        columns=(3, 5),
        nodes=arguments.airports,
        node_columns={"id": 0, "country": 3, "lat": 6, "lon": 7},
        drop_unlisted=True,
        largest_component=True,
    )
    gravity = cz.nulls.Gravity(("lat", "lon")).fit(graph)
    print("deterrence:", *(f"{factor:.2g}" for factor in gravity.deterrence))
    places = {node: (data["lon"], data["lat"]) for node, data in graph.nodes.items()}
    figure = new_figure(12, 7.5)
    rows = figure.subplots(2, 2, width_ratios=(2, 1))
    effort: dict = (
        {"n_samples": 1, "restarts": 1} if arguments.quick else {"n_samples": 99}
    )
    for null, (left, right) in zip(("configuration", gravity), rows, strict=True):
        result = cz.significance(graph, 4, null, min_group_size=150, seed=1, **effort)
        print(result)
        for group in result.partition.communities:
            countries = Counter(graph.nodes[node]["country"] for node in group)
            print(len(group), countries.most_common(4))
        cz.plots.network(result, places, ax=left)
        left.set_title(f"Beyond {result.partition.null_explanation}", fontsize=10)
        cz.plots.null_distribution(result, ax=right)
    save(figure, arguments.figures / "airlines.png")


if __name__ == "__main__":
    main()
