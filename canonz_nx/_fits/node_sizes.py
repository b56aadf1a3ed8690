"""How large each node is, by the weights of its edges."""

import numpy as np

from .._intake.network import Network
from .._support.arrays import Floats, Ints, means_by
from .._support.validity import SIZE_ROUNDS


def node_sizes(network: Network, cells: Ints) -> Floats:
    """2 × N: each node's scale as a tail and as a head, at a given distance.

    The spread of a count follows these. A node's strength would not do, since it says
    more about how close its nearest neighbours are.
    """
    n, logs = network.n_nodes, np.log(np.asarray(network.weights))
    sizes, (tails, heads) = np.zeros((2, n)), network.edges.T
    if not network.directed:
        tails, heads = np.append(tails, heads), np.append(heads, tails)
        logs, cells = np.tile(logs, 2), np.tile(cells, 2)
    for _ in range(SIZE_ROUNDS):
        logs = logs - means_by(cells, logs, 0)[cells]
        for row, ends in zip(sizes, (tails, heads), strict=True):
            row += (means := means_by(ends, logs, n))
            logs -= means[ends]
    return np.exp(sizes if network.directed else np.tile(sizes.mean(axis=0), (2, 1)))
