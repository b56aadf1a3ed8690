"""What every reader gives: a node order, and arrays with an entry for each edge."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import networkx as nx
import numpy as np

from .._support.arrays import Bools, Floats, Ints
from .._support.signs import values_by_name

Data = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Contents:
    """A network as its file lists it, or after `simplify` as a simple graph."""

    nodes: list[Any]
    tails: Ints  # positions in `nodes`
    heads: Ints
    # For all edges or for each. None where the file does not say.
    directed: bool | Bools | None = None
    weights: Floats | None = None  # NaN for an edge without
    edge_data: list[Data] | None = None
    node_data: dict[Hashable, Data] = field(default_factory=dict)  # need not hold all
    graph_data: Data = field(default_factory=dict)
    y_down: bool = False  # whether the nodes' y grows toward the foot of a drawing
    dropped_signs: str = ""  # a column with negative values that was not asked for
    pooled: str = ""  # a column of times or layers, which were taken as one

    def edges_at(self, places: np.ndarray) -> "Contents":
        """The same nodes, with the edges at these positions or under this mask."""
        places = np.flatnonzero(places) if places.dtype == bool else places
        directed, weights, data = self.directed, self.weights, self.edge_data
        return replace(
            self,
            tails=self.tails[places],
            heads=self.heads[places],
            directed=directed[places] if isinstance(directed, np.ndarray) else directed,
            weights=None if weights is None else weights[places],
            edge_data=None if data is None else [data[i] for i in places.tolist()],
        )

    def among(self, kept: Bools) -> "Contents":
        """The nodes under this mask, with the edges between them."""
        inner = self.edges_at(kept[self.tails] & kept[self.heads])
        position = np.cumsum(kept, dtype=np.int32) - 1
        nodes = list(compress(self.nodes, kept.tolist()))
        tails, heads = position[inner.tails], position[inner.heads]
        return replace(inner, nodes=nodes, tails=tails, heads=heads)

    def relabelled(self, labels: Mapping[Any, Hashable]) -> "Contents":
        nodes = [labels.get(node, node) for node in self.nodes]
        data = {labels.get(node, node): d for node, d in self.node_data.items()}
        return replace(self, nodes=nodes, node_data=data)

    def possible_weights(self) -> dict[str, Any]:
        found: dict[str, Any] = values_by_name(self.edge_data or [])
        return found if self.weights is None else found | {"weight": self.weights}

    def to_networkx(self) -> nx.Graph:
        graph = nx.DiGraph() if self.directed else nx.Graph()
        graph.graph.update(self.graph_data)
        nodes = self.nodes
        graph.add_nodes_from((node, self.node_data.get(node, {})) for node in nodes)
        ends = [map(nodes.__getitem__, _items(e)) for e in (self.tails, self.heads)]
        rows: Iterable[Data] = self.edge_data or [{}] * len(self.tails)
        if self.weights is not None:
            weighted = zip(rows, _items(self.weights), strict=True)
            rows = (data | {"weight": w} if w == w else data for data, w in weighted)
        graph.add_edges_from(zip(*ends, rows, strict=True))
        return graph


def _items(array: np.ndarray) -> Iterator[Any]:
    """Python's own numbers, without holding them all at once."""
    for first in range(0, len(array), 2**16):
        yield from array[first : first + 2**16].tolist()
