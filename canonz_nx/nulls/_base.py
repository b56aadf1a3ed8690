"""What every null model is, and what fitting one gives."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np

from .._ext.bernoulli import draw_edges
from .._intake.network import Network, build_graph
from .._intake.read import read_network
from .._support.arrays import Floats, Ints
from .._support.memory import require_memory
from .._support.seeds import Seed, Stream, resolve_seed, stream_seed

Sampler = Literal["bernoulli", "conditional"]


class NullModel(ABC):
    """A family of random graphs, not yet fitted to any graph."""

    def fit(self, G: Any) -> "FittedNull":
        """Fit the model to a networkx graph, an igraph graph or an adjacency matrix."""
        return self._fit(read_network(G))

    @abstractmethod
    def _fit(self, network: Network) -> "FittedNull":
        """Fit the model to a graph that has been checked."""


class FittedNull:
    """A probability for each pair of one graph's nodes.

    Nodes that the model treats alike share a class, so the pair ``i, j`` has the
    probability ``table[classes[i], classes[j]]``.

    Attributes
    ----------
    name : str
        The model and its settings, such as ``"configuration"`` or ``"rdpg(rank=2)"``.
    explanation : str
        What the model accounts for, to follow "beyond": ``"the node degrees"``.
    nodes : sequence
        The graph's nodes, in its own order.
    classes : ndarray of int32
        Each node's class.
    table : ndarray
        The symmetric probabilities between classes. The diagonal entry of a class
        with one node stands for no pair.
    residual : float
        The most by which the fit misses any of its constraints.
    default_sampler : {"bernoulli", "conditional"}
        What ``sampler="auto"`` means for this null.
    honest_samplers : tuple of str
        The samplers whose p-values hold their level. Others are reported as
        approximate.
    strata : ndarray of int32 or None
        A label for each node. Conditioned draws keep the edge count between each
        two labels, as well as the degrees.
    uniform_given_degrees : bool
        Whether all graphs with the same degrees and counts between strata are equally
        likely. If not, conditioned draws weigh each swap by the odds in `table`.
    """

    # What a null that an earlier release pickled lacks.
    _vertex_names: Mapping[str, Sequence[Any]] = {}

    def __init__(
        self,
        network: Network,
        classes: np.ndarray,
        table: Floats,
        *,
        name: str,
        explanation: str,
        residual: float,
        default_sampler: Sampler,
        honest_samplers: tuple[Sampler, ...],
        strata: np.ndarray | None = None,
        uniform_given_degrees: bool = False,
        fitted_to_edges: bool = True,
        node_attributes: Mapping[str, Sequence[Any]] | None = None,
    ) -> None:
        self.name = name
        self.explanation = explanation
        self.nodes = network.nodes
        self.classes: Ints = np.ascontiguousarray(classes, np.int32)
        self.table: Floats = np.ascontiguousarray(table, np.float64)
        self.residual = float(residual)
        self.default_sampler = default_sampler
        self.honest_samplers = honest_samplers
        self.strata = None if strata is None else np.ascontiguousarray(strata, np.int32)
        self.uniform_given_degrees = uniform_given_degrees
        self._library = network.library
        self._vertex_names = network.identity.names
        self._edge_digest = network.edge_digest if fitted_to_edges else None
        # What the model read from the nodes, so that it can be fitted to a sample too.
        self._node_attributes = dict(node_attributes or {})

    def __repr__(self) -> str:
        return (
            f"<{self.name} null fitted to {len(self.nodes):,} nodes, "
            f"residual {self.residual:.1e}>"
        )

    def probabilities(self) -> Floats:
        """The N × N matrix of edge probabilities, in the graph's node order."""
        require_memory(
            8 * len(self.nodes) ** 2,
            f"The matrix of probabilities for {len(self.nodes):,} nodes",
            "Look up single pairs as table[classes[i], classes[j]].",
        )
        matrix = self.table[np.ix_(self.classes, self.classes)]
        np.fill_diagonal(matrix, 0.0)
        return matrix

    def expected_degrees(self) -> Floats:
        """Each node's expected degree, in the graph's node order."""
        sizes = np.bincount(self.classes, minlength=len(self.table))
        return np.maximum(self.table @ sizes - self.table.diagonal(), 0)[self.classes]

    def sample(self, seed: Seed = None) -> Any:
        """Draw a graph on the same nodes, each edge independently.

        It is an igraph graph if the null was fitted to one, else a networkx graph.
        """
        kernel_seed = stream_seed(resolve_seed(seed), Stream.SAMPLE)
        return self.graph_with(draw_edges(self.classes, self.table, kernel_seed))

    def graph_with(self, edges: Ints) -> Any:
        """A graph like those of `sample`, from pairs of positions in `nodes`."""
        attributes = {**self._vertex_names, **self._node_attributes}
        return build_graph(self.nodes, edges, self._library, attributes)

    def check_fitted_to(self, network: Network) -> None:
        """Raise unless this null belongs to `network`."""
        ours, theirs = self._vertex_names, network.identity.names
        # Equal edges would settle it, but a null need not depend on the edges.
        renamed = self._edge_digest is None and any(
            ours[name] != theirs[name] for name in ours.keys() & theirs.keys()
        )
        if renamed or list(self.nodes) != list(network.nodes):
            raise ValueError(
                "This null was fitted to another graph, with other nodes or another "
                "node order. Fit it to this graph, or pass the model itself."
            )
        if self._edge_digest not in (None, network.edge_digest):
            raise ValueError(
                "This null was fitted to another graph, with other edges. Fit it to "
                "this graph, or keep its probabilities with "
                "nulls.Fixed(fitted.probabilities())."
            )
