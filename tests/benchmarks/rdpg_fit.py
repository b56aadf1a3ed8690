"""Time the RDPG fit on the political blogs beside L-BFGS-B on the dense formula.

    python tests/benchmarks/rdpg_fit.py DATA_FOLDER

The folder must hold polblogs.gml. The exit status is 1 if the fit is the slower one,
or misses a constraint by more than 1e-3.
"""

import argparse
import sys
import time
from pathlib import Path

import networkx as nx
import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from canonz_nx import nulls


def read_blogs(path):
    """The largest component, undirected and simple."""
    text = path.read_text().replace("[", "[ multigraph 1", 1)
    graph = nx.Graph(nx.parse_gml(text, label="id").to_undirected())
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    return graph.subgraph(max(nx.connected_components(graph), key=len)).copy()


def fit_by_lbfgs(adjacency, vectors, iterations):
    """The probabilities that SciPy reaches, and the iterations that it took."""

    def logits(point):
        half = point[1:].reshape(vectors.shape) @ vectors.T
        return point[0] + half + half.T

    def loss_and_gradient(point):
        field = logits(point)
        terms = np.logaddexp(0, field) - adjacency * field
        excess = expit(field) - adjacency
        np.fill_diagonal(terms, 0)
        np.fill_diagonal(excess, 0)
        return terms.sum() / 2, np.append(excess.sum() / 2, excess @ vectors)

    options = {"maxiter": iterations, "ftol": 0, "gtol": 0}
    start = np.zeros(vectors.size + 1)
    found = minimize(
        loss_and_gradient, start, jac=True, method="L-BFGS-B", options=options
    )
    probabilities = expit(logits(found.x))
    np.fill_diagonal(probabilities, 0)
    return probabilities, found.nit


def report(method, seconds, excess, vectors):
    miss, edges = np.abs(excess @ vectors).max(), abs(excess.sum()) / 2
    print(f"{method:<28}{seconds:>9.2f}{miss:>18.1e}{edges:>14.1e}")
    return max(miss, edges)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder that holds polblogs.gml")
    parser.add_argument("--rank", type=int, default=20)
    parser.add_argument("--iterations", type=int, default=250)
    arguments = parser.parse_args()
    if not (path := arguments.data / "polblogs.gml").is_file():
        parser.error(f"there is no file {path}")
    graph = read_blogs(path)
    adjacency = nx.to_numpy_array(graph, weight=None)
    print(f"{len(graph):,} nodes, {graph.size():,} edges, rank {arguments.rank}")
    print(f"{'method':<28}{'seconds':>9}{'max |(P - A)v|':>18}{'edges missed':>14}")

    began = time.perf_counter()
    fitted = nulls.RDPG(arguments.rank).fit(graph)
    ours = time.perf_counter() - began
    vectors = fitted.eigenvectors
    miss = report("nulls.RDPG", ours, fitted.probabilities() - adjacency, vectors)

    began = time.perf_counter()
    probabilities, taken = fit_by_lbfgs(adjacency, vectors, arguments.iterations)
    theirs = time.perf_counter() - began
    report(f"L-BFGS-B, {taken} iterations", theirs, probabilities - adjacency, vectors)
    return 0 if miss <= 1e-3 and ours < theirs else 1


if __name__ == "__main__":
    sys.exit(main())
