"""Give the nodes the latitudes and longitudes that stand in the rows of their edges."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from ..._support.arrays import Floats, Ints
from ..._support.coordinates import LATITUDES, LONGITUDES
from .._contents import Contents, Data
from .column_names import words
from .table import Table

# Each row's place may be a little off, as a bicycle's is from its station.
_MOST_SCATTER = 0.1


def with_places(graph: Contents, rows: Table, names: list[str]) -> Contents:
    """Add `lat` and `lon`, if the header names two of each that go with the ends.

    `rows` has a row for each of the graph's edges.
    """
    data: dict[Hashable, Data] = {}
    nodes = np.append(graph.tails, graph.heads)
    for attribute, known in (("lat", LATITUDES), ("lon", LONGITUDES)):
        found = [i for i, name in enumerate(names) if not known.isdisjoint(words(name))]
        if len(found) != 2:
            return graph
        first, second = (rows.numbers[rows.column(i)] for i in found)
        both_ways = np.append(first, second), np.append(second, first)
        scatter, places = min(
            (_on_nodes(nodes, v) for v in both_ways), key=lambda f: f[0]
        )
        if not scatter <= _MOST_SCATTER * np.nanstd(both_ways[0]):
            return graph
        for node, place in places.items():
            name = graph.nodes[node]
            data.setdefault(name, dict(graph.node_data.get(name, {})))[attribute] = (
                place
            )
    return replace(graph, node_data=graph.node_data | data)


def _on_nodes(nodes: Ints, values: Floats) -> tuple[float, dict[int, float]]:
    """The mean distance of the values from their nodes' medians, and those medians."""
    nodes, values = nodes[np.isfinite(values)], values[np.isfinite(values)]
    if not len(nodes):
        return np.inf, {}
    order = np.lexsort((values, nodes))
    placed, starts, counts = np.unique(nodes[order], True, return_counts=True)
    medians = values[order][starts + counts // 2]
    scatter = np.abs(values[order] - medians.repeat(counts)).mean()
    return float(scatter), dict(zip(placed.tolist(), medians.tolist(), strict=True))
