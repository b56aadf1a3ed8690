"""Read an igraph graph."""

from collections.abc import Hashable
from itertools import chain
from typing import Any

from .._support.arrays import Ints
from .._support.signs import SIGN_NAMES
from .edges import check_size, make_network, to_array
from .network import Network
from .weights import no_such_weight


def from_igraph(graph: Any, weight: Hashable) -> Network:
    check_size(graph.vcount(), graph.ecount())
    if not graph.ecount():
        weight = None
    if weight is not None and weight not in graph.es.attributes():
        raise no_such_weight(weight, graph.es.attributes())
    tails, heads = igraph_edges(graph).T
    names = [name for name in SIGN_NAMES if name in graph.es.attributes()]
    return make_network(
        range(graph.vcount()),
        tails,
        heads,
        "igraph",
        graph,
        directed=graph.is_directed(),
        weights=None if weight is None else graph.es[weight],
        weight=weight,
        unused={name: graph.es[name] for name in names if weight is None},
    )


def igraph_edges(graph: Any) -> Ints:
    """The two ends of each edge, as igraph holds them."""
    ends = to_array(chain.from_iterable(graph.get_edgelist()), 2 * graph.ecount())
    return ends.reshape(-1, 2)
