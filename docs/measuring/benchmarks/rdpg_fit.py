"""The RDPG fit, beside L-BFGS-B on the dense formula."""

import time

import networkx as nx
import numpy as np
from networks import main_part
from scipy.optimize import minimize
from scipy.special import expit
from timing import report

from canonz_nx import nulls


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


def rdpg_fit(data):
    """Rank 20 on the blogs, against 250 iterations of SciPy's L-BFGS-B."""
    graph = main_part(data, "blogs")
    adjacency = nx.to_numpy_array(graph, weight=None)
    began = time.perf_counter()
    fitted = nulls.RDPG(20).fit(graph)
    between = time.perf_counter()
    probabilities, taken = fit_by_lbfgs(adjacency, fitted.eigenvectors, 250)
    ours, theirs = between - began, time.perf_counter() - between
    our_miss, their_miss = (
        np.abs((matrix - adjacency) @ fitted.eigenvectors).max()
        for matrix in (fitted.probabilities(), probabilities)
    )
    figure = f"{our_miss:.1e} against {their_miss:.1e}"
    report("max |(P - A)v|", figure, "at most 1e-3", our_miss <= 1e-3)
    figure = f"{ours:.1f} s against {theirs:.1f} s for {taken} iterations"
    report("time", figure, "less", ours < theirs)
