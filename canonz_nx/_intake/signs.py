"""Tell friends and foes from correlations, whose negative entries are no ties."""

import numpy as np
from scipy import sparse

from .network import Network

CORRELATIONS_CURE = (
    "pass the whole matrix, as in community_tree(C, 'correlations') (--null "
    "correlations)"
)
# Those of C − I are at least −1. Gaps, rounding and thresholds lower them a little.
_LEAST_EIGENVALUE = -1.5
_LEAST_NODES, _LEAST_DENSITY, _LEAST_SIZES = 4, 0.25, 4


def negative_weights(network: Network) -> ValueError:
    """The error for a null that does not take them."""
    cure = (
        "Signed networks have a null of their own: pass null='signed' (--null signed)."
    )
    if looks_like_correlations(network):
        cure = (
            f"These look like correlations. If so, {CORRELATIONS_CURE}: any other null "
            "gives a yes even for noise. For friends and foes, pass null='signed' "
            "(--null signed)."
        )
    return ValueError(f"{network.first_negative} {cure}")


def looks_like_correlations(network: Network) -> bool:
    """Whether signed weights could be entries of a correlation matrix."""
    assert network.weights is not None
    sizes = np.abs(network.weights)
    return bool(
        not network.directed
        and network.n_nodes >= _LEAST_NODES
        and network.n_edges > _LEAST_DENSITY * network.n_pairs
        and sizes.max() <= 1
        and len(np.unique(sizes)) >= _LEAST_SIZES
        and has_spectrum_of_correlations(network)
    )


def has_spectrum_of_correlations(network: Network) -> bool:
    n = network.n_nodes
    upper = sparse.csr_array((network.weights, network.edges.T), (n, n))
    # Shifted, since ARPACK's tolerance is relative to the eigenvalue.
    matrix = sparse.linalg.LinearOperator(
        (n, n), lambda x: upper @ x + upper.T @ x - x, dtype=float
    )
    start = np.random.default_rng(0).random(n)
    least = 1 + sparse.linalg.eigsh(matrix, 1, which="SA", v0=start, tol=0.01)[0][0]
    return bool(least > _LEAST_EIGENVALUE)
