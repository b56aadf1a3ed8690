"""What every null model is, and what fitting one gives."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple

import networkx as nx
import numpy as np

from .._ext.bernoulli import draw_edges
from .._ext.stop import Stop
from .._intake.network import NO_PAIRS, Network, WeightedEdges
from .._intake.read import read_network
from .._intake.to_graph import build_graph
from .._support.arrays import Floats, Ints, pair_keys
from .._support.checks import one_of
from .._support.memory import require_memory
from .._support.seeds import Seed, Stream, resolve_seed, stream_seed
from ._weighting import Weighting

Sampler = Literal["bernoulli", "conditional", "edge_count", "held"]


class DirectedGraphError(ValueError, nx.NetworkXNotImplemented):
    """The null is not for directed graphs. Catchable as networkx's own refusal too."""


class Kinds(NamedTuple):
    """Nodes that are alike both as tails and as heads."""

    of_node: Ints
    row: Ints  # each kind's place in the table
    column: Ints


class NullModel(ABC):
    """A family of random graphs, not yet fitted to any graph."""

    #: Whether `_fit` honours a graph's directions, and its weights.
    takes_directions = takes_weights = False

    def fit(self, G: Any, *, weight: Hashable = None) -> "FittedNull":
        """Fit the model to a graph, and to the weights that `weight` names."""
        network = read_network(G, weight)
        self.check_takes(network)
        return self._fit(network)

    def check_takes(self, network: Network) -> None:
        """Raise unless the model is for graphs of this kind."""
        name = repr(self) if "__repr__" in vars(type(self)) else type(self).__name__
        if network.directed and not self.takes_directions:
            undirected = {
                "networkx": "G.to_undirected()",
                "igraph": "g.as_undirected()",
            }
            raise DirectedGraphError(
                f"The null {name} is for undirected graphs, and this one is directed. "
                "Use the configuration or Erdős–Rényi null, Constraints.from_attribute "
                f"or Fixed; or pass {undirected.get(network.library, 'A + A.T')} "
                "(leave out --directed)."
            )
        if network.weights is not None and not self.takes_weights:
            raise ValueError(
                f"The null {name} is for unweighted graphs. Use the configuration, "
                "two-mode, Erdős–Rényi or same_edges null, or leave out weight=."
            )

    @abstractmethod
    def _fit(self, network: Network) -> "FittedNull":
        """Fit the model to a graph that has been checked."""


class FittedNull:
    """A probability for each pair of one graph's nodes.

    Nodes that the model treats alike share a class, so the pair ``i, j`` has the
    probability ``table[classes[i], head_classes[j]]``.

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
    head_classes : ndarray of int32
        Each node's class as the head of an arc. Only in a large directed graph is it
        not the same as `classes`.
    table : ndarray
        The probabilities between classes, symmetric unless `directed`. The entry of a
        class of one node with itself stands for no pair.
    directed : bool
    reciprocity : bool
        Whether conditioned draws of a directed graph keep its mutual ties.
    weighting : object or None
        The weights as they are scored, if the null was fitted with any.
    residual : float
        The most by which the fit misses any of its constraints.
    default_sampler : {"bernoulli", "conditional", "edge_count", "held"}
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

    # For a null that an earlier release pickled.
    _vertex_names: Mapping[str, Sequence[Any]] = {}
    _head_classes: Ints | None = None
    directed = False
    # What a model may set on its fit.
    reciprocity = True
    weighting: Weighting | None = None
    kept_edges: Ints | None = None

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
        head_classes: np.ndarray | None = None,
    ) -> None:
        self.name = name
        self.explanation = explanation
        self.nodes = network.nodes
        self.classes: Ints = np.ascontiguousarray(classes, np.int32)
        self.table: Floats = np.ascontiguousarray(table, np.float64)
        self.directed = network.directed
        if head_classes is not None:
            self._head_classes = np.ascontiguousarray(head_classes, np.int32)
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

    @property
    def head_classes(self) -> Ints:
        return self.classes if self._head_classes is None else self._head_classes

    @cached_property
    def kinds(self) -> Kinds:
        if self._head_classes is None:
            each = np.arange(len(self.table), dtype=np.int32)
            return Kinds(self.classes, each, each)
        keys = pair_keys(self.classes, self._head_classes)
        distinct, of_node = np.unique(keys, return_inverse=True)
        parts = of_node, distinct >> 32, distinct & 0xFFFFFFFF
        return Kinds(*(part.astype(np.int32) for part in parts))

    def probabilities(self) -> Floats:
        """The N × N matrix of edge probabilities, in the graph's node order."""
        require_memory(
            8 * len(self.nodes) ** 2,
            f"The matrix of probabilities for {len(self.nodes):,} nodes",
            "Look up single pairs as table[classes[i], head_classes[j]].",
        )
        matrix = self.table[np.ix_(self.classes, self.head_classes)]
        np.fill_diagonal(matrix, 0.0)
        return matrix

    def expected_degrees(self, direction: str = "all") -> Floats:
        """Each node's expected degree, in the graph's node order.

        In a directed graph, `direction` is "out", "in", or "all" for their sum.
        """
        one_of("direction", direction, ("all", "out", "in"))
        table, tails, heads = self.table, self.classes, self.head_classes
        own = table[tails, heads]
        sent = (table @ np.bincount(heads, minlength=table.shape[1]))[tails] - own
        if not self.directed or direction == "out":
            return np.maximum(sent, 0)
        received = (np.bincount(tails, minlength=len(table)) @ table)[heads] - own
        return np.maximum(received if direction == "in" else sent + received, 0)

    def sample(self, seed: Seed = None) -> Any:
        """Draw a graph on the same nodes, each edge or arc independently.

        It is an igraph graph if the null was fitted to one, else a networkx graph. A
        weighted null deals it weights, in about the unit and the scales of your own.
        """
        seed = resolve_seed(seed)
        edges = self.kept_edges
        if edges is None:
            edges = self.independent_edges(stream_seed(seed, Stream.SAMPLE))
        if self.weighting is None:
            return self.graph_with(edges)
        weights = self.weighting.draw(
            edges, NO_PAIRS, stream_seed(seed, Stream.WEIGHTS)
        )
        return self.graph_with(edges, self.weighting.in_users_units(edges, weights))

    def independent_edges(self, seed: int, stop: Stop | None = None) -> Ints:
        """Bernoulli edges, as pairs of positions in `nodes`, from a 64-bit seed."""
        heads = self.head_classes if self.directed else None
        return draw_edges(self.classes, self.table, seed, stop, heads)

    def graph_with(self, edges: Ints, weights: Floats | None = None) -> Any:
        """A graph like those of `sample`, from pairs of positions in `nodes`."""
        on_nodes = {**self._vertex_names, **self._node_attributes}
        on_edges = {}
        if weights is not None:
            # Algorithms look for "weight" unless they are told of another name.
            name = self.weighting and self.weighting.name
            names = ["weight", name] if isinstance(name, str) else ["weight"]
            on_edges = dict.fromkeys(names, weights.tolist())
        return build_graph(
            self.nodes, edges, self._library, on_nodes, self.directed, on_edges
        )

    def observed(self, network: Network) -> WeightedEdges:
        """The user's graph as it is scored."""
        return WeightedEdges(
            network.edges, None if self.weighting is None else self.weighting.observed
        )

    def check_fitted_to(self, network: Network) -> None:
        """Raise unless this null belongs to `network`."""
        if self.directed != network.directed:
            kinds = ("an undirected", "a directed")
            raise ValueError(
                f"This {self.name} null was fitted to {kinds[self.directed]} graph, "
                f"and this is {kinds[network.directed]} one. Pass the model itself."
            )
        if (self.weighting is None) != (network.weights is None):
            how = "without weights" if self.weighting is None else "with weights"
            raise ValueError(
                f"This {self.name} null was fitted {how}. Give fit() and this call the "
                "same weight=, or pass the model itself."
            )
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
                "This null was fitted to another graph, with other edges or weights. "
                "Fit it to this graph. Without weights, you can also keep its "
                "probabilities with nulls.Fixed(fitted.probabilities())."
            )


def degrees_in_words(directed: bool) -> str:
    return "the out- and in-degrees" if directed else "the node degrees"
