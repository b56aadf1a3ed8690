"""A graph as a node order and an edge array."""

import hashlib
import sys
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any, Literal

import networkx as nx
import numpy as np
from scipy import sparse

from .._support.arrays import Ints
from .._support.checks import some
from .identity import Identity

Library = Literal["networkx", "igraph", "matrix", "table"]


@dataclass(frozen=True, eq=False)
class Network:
    """A simple undirected graph, as the rest of the package sees it."""

    nodes: Sequence[Hashable]
    edges: Ints  # E × 2 positions in `nodes`, smaller first, rows sorted
    library: Library
    weighted: bool = False
    # Read for node attributes only: the user's graph, or for a table a mapping from
    # each attribute's name to its values in node order.
    source: Any = field(default=None, repr=False)

    @property
    def n_nodes(self) -> int:
        return len(self.nodes)

    @property
    def n_edges(self) -> int:
        return len(self.edges)

    @cached_property
    def degrees(self) -> np.ndarray:
        return np.bincount(self.edges.ravel(), minlength=self.n_nodes)

    @cached_property
    def edge_digest(self) -> bytes:
        """Tells this graph's edges from another's without keeping them."""
        return hashlib.sha256(self.edges.data).digest()

    def adjacency(self) -> sparse.csr_array:
        """The symmetric 0/1 matrix, in node order."""
        ends = (self.edges.ravel(), self.edges[:, ::-1].ravel())
        shape = (self.n_nodes, self.n_nodes)
        return sparse.csr_array((np.ones(2 * self.n_edges), ends), shape=shape)

    def attribute(self, name: Hashable) -> list[Any]:
        """A node attribute in node order, with None where a node lacks it."""
        if self.library == "networkx":
            return [data.get(name) for data in self.source.nodes.values()]
        if name not in self.attribute_names():
            return [None] * self.n_nodes
        return list((self.source.vs if self.library == "igraph" else self.source)[name])

    def attribute_names(self) -> list[Hashable]:
        if self.library == "networkx":
            return list(dict.fromkeys(chain.from_iterable(self.source.nodes.values())))
        if self.library == "igraph":
            return self.source.vs.attributes()
        return list(self.source or ())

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
        cure = f"They have {some(names, 12)}." if names else "Add it to the nodes."
        return ValueError(f"No node has the attribute {name!r}. {cure}")

    @cached_property
    def identity(self) -> Identity:
        if self.library == "igraph":
            return Identity.of_igraph(self.source)
        return Identity(self.nodes)

    def display_names(self) -> Sequence[Any]:
        """What people call the nodes: igraph's names, a file's labels, or the nodes."""
        if namings := self.identity.indexed and self.identity.namings:
            return namings[-1]
        labels = self.attribute("label")
        texts = [label for label in labels if isinstance(label, str) and label]
        # A label that many nodes share is a category.
        if 2 * len(set(texts)) <= len(texts) or not texts:
            return self.nodes
        pairs = zip(self.nodes, labels, strict=True)
        return [label if label and isinstance(label, str) else v for v, label in pairs]


def is_igraph(graph: Any) -> bool:
    """Whether this is an igraph graph, without importing igraph to find out."""
    module = sys.modules.get("igraph")
    return module is not None and isinstance(graph, module.Graph)


def is_missing(value: Any) -> bool:
    """Whether a node's value is None, NaN or one of pandas' marks for a gap."""
    if isinstance(value, float | np.floating):
        return bool(np.isnan(value))
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def build_graph(
    nodes: Sequence[Hashable],
    edges: Ints,
    library: Library,
    attributes: Mapping[str, Sequence[Any]],
) -> Any:
    """Make an igraph graph for igraph users, and a networkx graph for all others."""
    if library == "igraph":
        import igraph

        columns = {name: list(values) for name, values in attributes.items()}
        return igraph.Graph(n=len(nodes), edges=edges.tolist(), vertex_attrs=columns)
    graph = nx.Graph()
    graph.add_nodes_from(
        (node, {name: values[i] for name, values in attributes.items()})
        for i, node in enumerate(nodes)
    )
    graph.add_edges_from(
        (nodes[u], nodes[v]) for u, v in zip(*edges.T.tolist(), strict=True)
    )
    return graph
