"""Read a networkx graph."""

from collections.abc import Hashable, Iterator
from itertools import chain, compress
from typing import Any

import networkx as nx
import numpy as np

from .._support.arrays import Ints
from .._support.signs import values_by_name
from .edges import check_size, make_network, to_array
from .network import Network
from .weights import no_such_weight


def from_networkx(graph: nx.Graph, weight: Hashable) -> Network:
    directed = graph.is_directed()
    nodes = list(graph)
    adjacency = dict(graph.adjacency())
    rows = [adjacency[node] for node in nodes]
    lengths = np.fromiter(map(len, rows), np.int64, len(rows))
    n_ends = int(lengths.sum())
    check_size(len(nodes), n_ends if directed else n_ends // 2)
    tails = np.repeat(np.arange(len(nodes), dtype=np.int32), lengths)
    heads = to_array(_positions(nodes, chain.from_iterable(rows)), n_ends)
    once = (tails <= heads) | directed
    tails, heads = tails[once], heads[once]
    data: Any = compress(chain.from_iterable(row.values() for row in rows), once.data)
    if graph.is_multigraph():
        bundles = list(data)
        copies = np.fromiter(map(len, bundles), np.int64, len(bundles))
        tails, heads = np.repeat(tails, copies), np.repeat(heads, copies)
        data = chain.from_iterable(bundle.values() for bundle in bundles)
    weights, unused = None, {}
    if weight is None:
        unused = values_by_name(list(filter(None, data)))
    else:
        weights = [attributes.get(weight) for attributes in data]
        if weights and all(value is None for value in weights):
            names = (attributes for *_, attributes in graph.edges(data=True))
            raise no_such_weight(weight, chain.from_iterable(names))
    return make_network(
        nodes,
        tails,
        heads,
        "networkx",
        graph,
        directed=directed,
        weights=weights,
        weight=weight,
        unused=unused,
    )


def networkx_edges(graph: nx.Graph) -> Ints:
    """The two ends of each edge, as positions in the node order."""
    ends = _positions(list(graph), chain.from_iterable(graph.edges()))
    return to_array(ends, 2 * graph.number_of_edges()).reshape(-1, 2)


def _positions(nodes: list[Hashable], named: Iterator[Any]) -> Iterator[int]:
    """The position of each of the `named` nodes."""
    if set(map(type, nodes)) == {int} and nodes == list(range(len(nodes))):
        return named  # looking them up would take twice as long
    return map({node: i for i, node in enumerate(nodes)}.__getitem__, named)
