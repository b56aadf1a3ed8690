"""The political blogs under the Erdős–Rényi null and even RDPG ranks to 20.

python docs/examples/paper_blogs.py polblogs.gml --figures docs/figures
"""

from typing import Any

import networkx as nx
import numpy as np
from common import arguments_for, new_figure, save
from sklearn.cluster import KMeans
from sklearn.manifold import Isomap
from sklearn.preprocessing import normalize

import canonz_nx as cz

PATTERN = cz.patterns.assortative(2, unassigned=True)
COLOURS = np.array(["#0072B2", "#E69F00", "#B3B3B3"])


def three_clusters(points: np.ndarray) -> np.ndarray:
    """k-means, with the cluster nearest the origin last."""
    model = KMeans(3, n_init=10, random_state=0).fit(points)
    order = np.argsort(-np.linalg.norm(model.cluster_centers_, axis=1))
    return np.argsort(order)[model.labels_]


def agreement(labels: np.ndarray, leaning: np.ndarray) -> str:
    assigned = labels < 2
    share = np.mean(labels[assigned] == leaning[assigned])
    share = max(share, 1 - share)
    return f"sizes {np.bincount(labels)}; {share:.1%} of the assigned match their label"


def scatter(ax: Any, points: np.ndarray, labels: np.ndarray, title: str) -> None:
    ax.scatter(*points.T, c=COLOURS[labels], s=6)
    ax.set(xticks=[], yticks=[])
    ax.set_title(title, fontsize=10)


def main() -> None:
    arguments = arguments_for(__doc__, "blogs", bernoulli="scan with the paper's draws")
    graph = cz.read_graph(arguments.blogs, largest_component=True)
    leaning = np.array(list(nx.get_node_attributes(graph, "value").values()))
    ranks, n_draws = ([2, 3], 2) if arguments.quick else (range(2, 21, 2), 100)
    options = {"n_samples": n_draws, "sampler": "bernoulli", "seed": 1}
    figure = new_figure(12, 8)
    axes = figure.subplot_mosaic([["two", "twenty", "network"], ["scan"] * 3])

    plain = cz.significance(graph, PATTERN, "erdos_renyi", **options)
    print(plain, agreement(plain.partition.labels, leaning), sep="\n")
    cz.plots.network(plain, ax=axes["network"])
    axes["network"].set_title("Best partition, Erdős–Rényi null", fontsize=10)

    null = cz.nulls.RDPG(ranks[-1]).fit(graph)
    vectors = null.eigenvectors * np.sqrt(null.eigenvalues)
    labels = three_clusters(vectors[:, :2])
    print("k-means on 2 eigenvectors:", agreement(labels, leaning))
    scatter(axes["two"], vectors[:, :2], labels, "Two eigenvectors, by k-means")
    directions = normalize(vectors)
    nearer = np.diff(KMeans(2, n_init=10, random_state=0).fit_transform(directions))[
        :, 0
    ]
    labels = np.where(np.abs(nearer) < 0.05, 2, nearer < 0)
    print(f"k-means on {ranks[-1]} eigenvectors:", agreement(labels, leaning))
    flat = Isomap(n_neighbors=15).fit_transform(directions)
    title = f"{ranks[-1]} eigenvectors (Isomap), by k-means"
    scatter(axes["twenty"], flat, labels, title)

    models = [cz.nulls.RDPG(rank) for rank in ranks]
    # High ranks make many edges very unlikely, so a few chance ones would outscore all
    # else at the default floor.
    search = {"min_group_size": 100, "sweeps": 40, "restarts": 2}
    # Holm's adjustment of ten tests needs a p-value of 1 / 200.
    ours = {"n_samples": 2 if arguments.quick else 299, "stop_after": 10, "seed": 1}
    draws = options if arguments.bernoulli else ours
    table = cz.scan(graph, PATTERN, models, **search, **draws)
    print(table)
    table.plot(axes["scan"])
    save(figure, arguments.figures / "blogs.png")


if __name__ == "__main__":
    main()
