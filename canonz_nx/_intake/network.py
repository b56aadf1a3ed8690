"""A graph as a node order and an edge array."""

import hashlib
import sys
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import chain
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import sparse

from .._ext.cores import connected_pieces
from .._support.arrays import Bools, Floats, Ints, edge_keys
from .._support.cached import cached_property
from .._support.checks import some
from .._support.validity import DENSE
from .identity import Identity

Library = Literal["networkx", "igraph", "matrix", "table"]


#: The coefficients of the two layers of a signed graph.
SIGNS = (1, -1)
NO_PAIRS = np.empty((0, 2), np.int32)


class WeightedEdges(NamedTuple):
    """What is scored of the user's graph, or of a draw: edges, and perhaps weights."""

    edges: Ints
    weights: Floats | None = None

    @property
    def weights_or_ones(self) -> Floats:
        return np.ones(len(self.edges)) if self.weights is None else self.weights

    def of_sign(self, sign: int) -> "WeightedEdges":
        """The ties of one sign, with their weights' sizes."""
        rows = sign * self.weights_or_ones > 0
        return WeightedEdges(self.edges[rows], sign * self.weights_or_ones[rows])


@dataclass(frozen=True, eq=False)
class Network:
    """A simple graph as arrays. A null of your own is fitted to one.

    Attributes
    ----------
    nodes : sequence
        The graph's nodes, in its own order. There are ``n_nodes``.
    edges : ndarray
        ``n_edges`` × 2 positions in `nodes`, without loops or repeats.
    directed : bool
    weights : ndarray or None
        The weight of each edge, if the call asked for weights. All are positive, except
        under `Signed`.
    degrees : ndarray
        Each node's number of edges, or of arcs in and out.
    """

    nodes: Sequence[Hashable]
    edges: Ints  # E × 2 positions in `nodes`, rows sorted; if undirected, smaller first
    library: Library
    weighted: bool = False  # whether the user's graph has weights, used or not
    # Read for node attributes only: the user's graph, or for a table a mapping from
    # each attribute's name to its values in node order.
    source: Any = field(default=None, repr=False)
    directed: bool = False
    weights: Floats | None = None  # each edge's, never 0, if they were asked for
    weight: Hashable = None  # the name under which they were
    # A sentence on the negative weights that were given, if there were any.
    first_negative: str = field(default="", kw_only=True)
    # The attribute that holds negative values, if no weights were asked for.
    unused_signs: str = field(default="", kw_only=True)
    # igraph's attributes that name the nodes, once there is no `source` to ask.
    vertex_names: Mapping[str, Sequence[Any]] | None = field(default=None, kw_only=True)

    @property
    def n_nodes(self) -> int:
        return len(self.nodes)

    @property
    def n_edges(self) -> int:
        return len(self.edges)

    @property
    def n_pairs(self) -> int:
        """How many edges or arcs a complete graph on these nodes has."""
        return self.n_nodes * (self.n_nodes - 1) // (2 - self.directed)

    @property
    def is_dense(self) -> bool:
        return self.n_edges > DENSE * self.n_pairs

    @cached_property
    def degrees(self) -> np.ndarray:
        return np.bincount(self.edges.ravel(), minlength=self.n_nodes)

    @cached_property
    def negative(self) -> Bools | None:
        """Which edges have a negative weight, if any do."""
        if self.weights is None or self.weights.min(initial=0) == 0:
            return None
        return self.weights < 0

    def detached(self) -> "Network":
        """A copy without the user's graph, which may change and is dear to send."""
        values = {each.name: getattr(self, each.name) for each in fields(Network)}
        return replace(Network(**values), source=None, vertex_names=self.identity.names)

    def __getstate__(self) -> dict[str, Any]:
        """The fields without the caches, which are made again when they are needed."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def without_sizes(self) -> "Network":
        """The graph without its weights, but for any signs."""
        signs = None if self.negative is None else 1 - 2.0 * self.negative
        return replace(self, weights=signs)

    def of_sign(self, sign: int) -> "Network":
        """The ties of one sign, with their weights' sizes."""
        edges, sizes = WeightedEdges(self.edges, self.weights).of_sign(sign)
        return replace(self, edges=edges, weights=sizes, first_negative="")

    @cached_property
    def edge_digest(self) -> bytes:
        """Tells this graph's edges from another's without keeping them."""
        digest = hashlib.sha256(self.edges.data)
        if self.weights is not None:
            digest.update(self.weights.data)
        return digest.digest()

    @cached_property
    def mutual(self) -> Ints:
        """For each two arcs that join one pair both ways, their rows in `edges`."""
        if not self.directed:
            return NO_PAIRS
        tails, heads = self.edges.T
        pairs = edge_keys(tails, heads)
        order = np.argsort(pairs, kind="stable").astype(np.int32)
        twice = np.flatnonzero(np.diff(pairs[order]) == 0)
        return np.column_stack((order[twice], order[twice + 1]))

    @cached_property
    def neighbours_degree(self) -> float:
        """The mean degree at an edge's end."""
        degrees = self.degrees.astype(float)
        return float(degrees @ degrees / degrees.sum())

    def adjacency(self) -> sparse.csr_array:
        """The 0/1 matrix, in node order, with a row for each tail."""
        both = (
            self.edges
            if self.directed
            else np.vstack((self.edges, self.edges[:, ::-1]))
        )
        shape = (self.n_nodes, self.n_nodes)
        return sparse.csr_array((np.ones(len(both)), both.T), shape=shape)

    def subgraph(self, chosen: Bools) -> "Network":
        """The edges among the `chosen` nodes, which are numbered from 0 in order."""
        inside = chosen[self.edges].all(axis=1)
        numbers = np.cumsum(chosen, dtype=np.int32) - 1
        return Network(
            range(int(chosen.sum())),
            numbers[self.edges[inside]],
            "matrix",
            directed=self.directed,
            weights=None if self.weights is None else self.weights[inside],
        )

    def attribute(self, name: Hashable) -> list[Any]:
        """A node attribute in node order, with None where a node lacks it."""
        if self.library == "networkx":
            return [data.get(name) for _, data in self.source.nodes(data=True)]
        if name not in self.attribute_names():
            return [None] * self.n_nodes
        return list((self.source.vs if self.library == "igraph" else self.source)[name])

    def attribute_names(self) -> list[Hashable]:
        if self.library == "networkx":
            return list(dict.fromkeys(chain.from_iterable(self.source.nodes.values())))
        if self.library == "igraph":
            return self.source.vs.attributes()
        return list(self.source or ())

    @property
    def sides_attribute(self) -> str:
        """Where a two-mode graph's library keeps the sides."""
        is_typed = (
            self.library == "igraph" and "bipartite" not in self.attribute_names()
        )
        return "type" if is_typed else "bipartite"

    def on_every_node(self, name: Hashable) -> list[Any] | None:
        """A node attribute, unless some node lacks it. Quick where none has it."""
        if self.library == "networkx":
            present = name in self.source.nodes[self.nodes[0]]
        else:
            present = name in self.attribute_names()
        values = self.attribute(name) if present else [None]
        return None if any(value is None for value in values) else values

    def no_such_attribute(self, name: str) -> ValueError:
        """The error for a node attribute that is wanted and absent."""
        names = self.attribute_names()
        cure = "Add it to the nodes, or read it with nodes= (--nodes)."
        cure = f"They have {some(names, 12)}." if names else cure
        return ValueError(f"No node has the attribute {name!r}. {cure}")

    @cached_property
    def identity(self) -> Identity:
        if self.library == "igraph" and self.source is not None:
            return Identity.of_igraph(self.source)
        return Identity(self.nodes, self.vertex_names or {})

    def edge_name(self, tail: int, head: int) -> tuple[Hashable, Hashable]:
        keys = self.identity.keys
        return keys[tail], keys[head]

    def display_names(self) -> Sequence[Any]:
        """What people call the nodes: igraph's names, a file's labels, or the nodes."""
        if namings := self.identity.indexed and self.identity.namings:
            return namings[-1]
        labels = self.attribute("label")
        if all(label is None for label in labels):  # Gephi's tables spell it so
            labels = self.attribute("Label")
        texts = [label for label in labels if isinstance(label, str) and label]
        # A label that many nodes share is a category.
        if 2 * len(set(texts)) <= len(texts) or not texts:
            return self.nodes
        pairs = zip(self.nodes, labels, strict=True)
        return [label if label and isinstance(label, str) else v for v, label in pairs]


def mutual_among(mutual: Ints, chosen: Bools) -> Ints:
    """The mutual pairs of the `chosen` arcs, as rows among those."""
    places = np.cumsum(chosen, dtype=np.int32) - 1
    return places[mutual[chosen[mutual].all(axis=1)]]


def is_igraph(graph: Any) -> bool:
    """Whether this is an igraph graph, without importing igraph to find out."""
    module = sys.modules.get("igraph")
    return module is not None and isinstance(graph, module.Graph)


def is_missing(value: Any) -> bool:
    """Whether a node's value is None, NaN or one of pandas' marks for a gap."""
    if isinstance(value, float | np.floating):
        return bool(np.isnan(value))
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def without_arrow(values: list[Any]) -> list[Any]:
    """The `values` as Python's own in place of Arrow's, so that a null is None."""
    if not any(hasattr(kind, "as_py") for kind in set(map(type, values))):
        return values
    return [value.as_py() if hasattr(value, "as_py") else value for value in values]


def found_sides(network: Network) -> Ints | None:
    """Each node's side, if the graph has two, as a table of counts does."""
    if network.directed:
        return None
    n, (tails, heads) = network.n_nodes, network.edges.T
    # Two copies of the nodes, with each edge between them, fall apart if so.
    ends = np.append(tails, heads), np.append(heads, tails) + n
    first, second = connected_pieces(np.column_stack(ends), 2 * n).reshape(2, n)
    return None if (first == second).any() else (first > second).astype(np.int32)
