"""A graph and its null, in the terms that all steps of the tree share."""

from typing import Any

import numpy as np

from .._inference.question import fit_null
from .._intake.network import Network
from .._support.arrays import Floats, Ints
from ..nulls import Configuration, ErdosRenyi, FittedNull, NullModel, TwoMode

TREE_NULLS = {
    "configuration": Configuration,
    "two_mode": TwoMode,
    "erdos_renyi": ErdosRenyi,
}
# Tempered weights lie within this factor of their median.
_WEIGHT_RANGE = 4.0


def fit_tree_null(network: Network, null: Any) -> FittedNull:
    """Fit a null that holds on any group's own subgraph too, and refuse others."""
    if isinstance(null, NullModel):
        name, known = type(null).__name__, type(null) in TREE_NULLS.values()
    else:
        name = null.name if isinstance(null, FittedNull) else null
        name = name if isinstance(name, str) else getattr(name, "__name__", repr(name))
        known = name.partition("(")[0] in TREE_NULLS
    if not known:
        cure = (
            "To use weights, pass weight='weight'."
            if name == "weight"  # which is Louvain's second argument
            else "For any other null, name a number of groups, as in "
            "significance(G, 3, null) or --pattern 3."
        )
        raise ValueError(
            "The tree of communities takes the null 'configuration', 'two_mode' or "
            f"'erdos_renyi', not {name!r}. {cure}"
        )
    return fit_null(network, null)


def tempered(weights: Floats) -> Floats:
    """Roots of the weights, bounded and with a mean of 1, so that no few edges rule."""
    roots = np.sqrt(weights)
    middle = np.median(roots)
    roots = np.clip(roots, middle / _WEIGHT_RANGE, middle * _WEIGHT_RANGE)
    return roots / roots.mean()


class Graph:
    """The user's graph. In a two-mode graph, the nodes of one side are put first.

    Attributes
    ----------
    position : ndarray
        Each node's place in the user's order.
    uniform : bool
        Whether the null treats all nodes alike, in place of keeping their degrees.
    n_tails : int or None
        The size of the first side, from which every edge then runs to the second.
    weights : ndarray or None
        The weights that steer the search.
    sent, received : ndarray
        The null expects ``sent[u] * received[v] + received[u] * sent[v]`` on a pair.
    dispersion : float
        The variance of what a pair holds, over its mean.
    """

    def __init__(self, network: Network, null: FittedNull) -> None:
        self.n_nodes, self.directed = network.n_nodes, network.directed
        self.uniform, self.reciprocity = null.name == "erdos_renyi", null.reciprocity
        self.edges, self._scored = null.observed(network)
        self.position, self.n_tails = np.arange(self.n_nodes), None
        if null.strata is not None and null.name == "two_mode":
            self._put_first(null.strata == 0)
        self._first_edge = np.searchsorted(
            self.edges[:, 0], np.arange(self.n_nodes + 1)
        )
        self.weights = None if self._scored is None else tempered(self._scored)
        self.sent, self.received = self.masses(self.edges, self.weights, self.n_nodes)
        each = np.ones(len(self.edges)) if self.weights is None else self.weights
        self.dispersion = float(
            (each @ each + 2 * each[network.mutual].prod(axis=1).sum()) / len(each)
        )

    @property
    def oriented(self) -> bool:
        return self.directed or self.n_tails is not None

    def masses(
        self, edges: Ints, weights: Floats | None, n_nodes: int
    ) -> tuple[Floats, Floats]:
        """`sent` and `received` for these edges, whose weights have a mean of 1."""
        sent, received = (np.bincount(ends, weights, n_nodes) for ends in edges.T)
        if self.uniform:
            sent = received = np.full(n_nodes, len(edges) / n_nodes)
        elif not self.oriented:
            sent = received = (sent + received) / 2
        return sent / np.sqrt(len(edges)), received / np.sqrt(len(edges))

    def subgraph(self, members: Ints) -> Network:
        """The edges among sorted `members`, with the nodes numbered from 0."""
        first = self._first_edge[members]
        counts = self._first_edge[members + 1] - first
        rows = np.repeat(first - counts.cumsum() + counts, counts)
        rows += np.arange(len(rows))
        heads = self.edges[rows, 1]
        places = np.searchsorted(members, heads).astype(np.int32)
        inside = members.take(places, mode="clip") == heads
        tails = np.repeat(np.arange(len(members), dtype=np.int32), counts)
        return Network(
            range(len(members)),
            np.column_stack((tails[inside], places[inside])),
            "matrix",
            directed=self.directed,
            weights=None if self._scored is None else self._scored[rows[inside]],
        )

    def _put_first(self, chosen: np.ndarray) -> None:
        self.position, self.n_tails = np.argsort(~chosen, kind="stable"), chosen.sum()
        edges = np.sort(np.argsort(self.position).astype(np.int32)[self.edges], axis=1)
        order = np.lexsort(edges.T[::-1])
        self.edges = edges[order]
        self._scored = None if self._scored is None else self._scored[order]
