"""Do the traders of a Bitcoin market fall into factions?

    python docs/examples/bitcoin.py bitcoin_alpha.csv --figures docs/figures

The file is SNAP's soc-sign-bitcoinalpha: rater, rated, rating and time.
"""

from common import arguments_for, new_figure, save

import canonz_nx as cz


def main() -> None:
    arguments = arguments_for(__doc__, "ratings")
    graph = cz.read_graph(arguments.ratings, weight=2, directed=True)
    options = {"null": "signed", "weight": "weight", "seed": 1}
    print(cz.significance(graph, 2, n_samples=1 if arguments.quick else 99, **options))
    tree = cz.community_tree(graph, **options)
    print(tree)
    figure = new_figure(8, 7)
    cz.plots.tree(tree, ax=figure.subplots())
    save(figure, arguments.figures / "bitcoin.png")


if __name__ == "__main__":
    main()
