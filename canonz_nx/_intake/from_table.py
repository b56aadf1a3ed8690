"""Read a pandas DataFrame, or the arrays that a file gave."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any

from ..files._contents import Contents
from ..files._options import Options
from ..files._read import node_table, read_contents
from ..files._tables.node_table import join_nodes
from .edges import make_network
from .network import Network


class NodeColumns(Mapping[Hashable, list[Any]]):
    """Each node attribute in node order, made when it is asked for."""

    def __init__(self, contents: Contents) -> None:
        self._nodes, self._data = contents.nodes, contents.node_data

    @cached_property
    def _names(self) -> dict[Hashable, None]:
        rows = filter(None, map(self._data.get, self._nodes)) if self._data else ()
        return dict.fromkeys(chain.from_iterable(rows))

    def __getitem__(self, name: Any) -> list[Any]:
        if name not in self._names:
            raise KeyError(name)
        return [self._data.get(node, {}).get(name) for node in self._nodes]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def from_table(frame: Any, weight: Hashable) -> Network:
    """A table of edges or a labelled matrix, told apart as they are in a file."""
    options = Options(directed=None, weight=weight)
    return from_contents(read_contents(frame, options), weight)


def from_contents(contents: Contents, weight: Hashable) -> Network:
    """`weight` is the one with which the contents were read."""
    network = make_network(
        contents.nodes,
        contents.tails,
        contents.heads,
        "table",
        NodeColumns(contents),
        directed=bool(contents.directed),
        weights=None if weight is None else contents.weights,
        weight=weight,
        unused=None if weight is not None else contents.possible_weights(),
    )
    return replace(network, unused_signs=network.unused_signs or contents.dropped_signs)


def with_node_table(network: Network, options: Options) -> Network:
    """Add the attributes of `options.nodes`, whose first column names the nodes."""
    if (table := node_table(options)) is None:
        return network
    names = list(map(str, network.nodes))
    joined = join_nodes(Contents(names, *network.edges.T), table, options)
    return replace(network, source={**network.source, **NodeColumns(joined)})
