"""Tell from the edges whether an array of positions is in the order of the nodes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._support.arrays import Floats, Ints
from .network import Network

#: The length of each pair of rows.
Lengths = Callable[[Ints], Floats]

_SAMPLED_EDGES = 2000
# Edges are short if this share of them are no longer than a random pair.
_LEAST_SHORT, _LEAST_NODES, _MOST_DENSITY = 0.6, 50, 0.5
# Another order is plainly better if it adds this share, and so many standard errors.
_BETTER, _ERRORS = 0.1, 4


def edges_are_short(network: Network, lengths: Lengths) -> bool:
    """Whether they join closer nodes than chance would, or are too few to tell."""
    edges = _telling_edges(network)
    if network.n_nodes < _LEAST_NODES or len(edges) > _MOST_DENSITY * network.n_pairs:
        return True
    return _share_of_short(edges, network.n_nodes, lengths) >= _LEAST_SHORT


def require_row_order(name: str, network: Network, lengths: Lengths) -> None:
    """Refuse an array that seems to list the nodes in another order than the graph.

    A graph that is built from its edges has its nodes in the order in which those name
    them. That is seldom the order of an array from elsewhere.
    """
    row_if_sorted = _sorted_places(network)
    if (np.diff(row_if_sorted) > 0).all():
        return
    edges, n = _telling_edges(network), network.n_nodes
    as_given = _share_of_short(edges, n, lengths)
    if_sorted = _share_of_short(row_if_sorted[edges], n, lengths)
    if if_sorted - as_given > _BETTER + _ERRORS / 2 / np.sqrt(len(edges)):
        cause = (
            "The edges are far shorter if the rows follow the sorted nodes. If they "
            "do, pass a DataFrame with those as its index."
        )
    elif not edges_are_short(network, lengths):
        cause = (
            "Its edges then join nodes that are no closer than random ones. Say which "
            "row is which node, as the index of a DataFrame."
        )
    else:
        return
    raise ValueError(
        f"The rows of {name} would be taken in the graph's own order, which starts "
        f"with {list(network.identity.keys[:3])} and is not sorted. {cause}"
    )


def _sorted_places(network: Network) -> Ints:
    """Each node's place among the sorted nodes. Digits sort as numbers."""
    keys: list[Any] = list(network.identity.keys)
    if all(isinstance(key, str) and key.isdecimal() for key in keys):
        keys = list(map(int, keys))
    try:
        order = sorted(range(len(keys)), key=keys.__getitem__)
    except TypeError:  # nodes of several types have no order
        order = list(range(len(keys)))
    return np.argsort(order).astype(np.int32)


def _telling_edges(network: Network) -> Ints:
    """Where most pairs are linked, the heaviest for their ends."""
    most = int(_MOST_DENSITY * network.n_pairs / 4)
    if network.weights is None or network.n_edges <= most:
        return network.edges
    weights = np.abs(network.weights) / np.abs(network.weights).max()
    strengths = np.bincount(network.edges.ravel(), weights.repeat(2))
    relative = weights / strengths[network.edges].prod(axis=1)
    return network.edges[np.argsort(-relative, kind="stable")[: most + 1]]


def _share_of_short(edges: Ints, n_nodes: int, lengths: Lengths) -> float:
    """The share that are no longer than the way from one end to a random node."""
    rng = np.random.default_rng(0)
    sample = rng.choice(edges, _SAMPLED_EDGES)
    others = np.column_stack((sample[:, 0], rng.integers(n_nodes, size=len(sample))))
    return float(np.mean(lengths(sample) <= lengths(others)))
