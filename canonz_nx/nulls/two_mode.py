"""The null for networks with two kinds of node, and edges only between the kinds."""

from typing import Any

import numpy as np

from .._intake.network import Network
from .._intake.node_values import attributes_read, describe, node_labels, node_source
from .._support.arrays import Ints
from .._support.checks import counted, some
from ._base import FittedNull
from ._model import NullModel
from .configuration import fit_degrees


class TwoMode(NullModel):
    """Keep the degrees on both sides, and allow no edge within a side.

    It asks of people and events, or plants and pollinators: is there structure beyond
    the two sides and the node degrees?

    Parameters
    ----------
    sides : str, mapping or array_like, default "bipartite"
        Each node's side, as any two values: a node attribute's name, a mapping from
        nodes, or an array in node order. The default reads networkx's ``bipartite``
        attribute or igraph's ``type``.

    Examples
    --------
    >>> import networkx as nx
    >>> from canonz_nx import nulls
    >>> G = nx.davis_southern_women_graph()
    >>> P = nulls.TwoMode().fit(G).probabilities()
    >>> float(P[:18, :18].max()), round(P[:18, 18:].sum())
    (0.0, 89)
    """

    takes_weights = True

    def __init__(self, sides: Any = "bipartite") -> None:
        self.sides = node_source("sides", sides)

    def __repr__(self) -> str:
        return f"TwoMode(sides={describe(self.sides)})"

    def fit_network(self, network: Network) -> FittedNull:
        sides, source = read_sides(self.sides, network)
        # The two blocks within the sides are empty, so their pairs get exactly 0.
        fitted = fit_degrees(
            network,
            sides,
            name="two_mode",
            explanation="the two sides and the node degrees",
            node_attributes=attributes_read(network, source),
        )
        return fitted


def read_sides(given: Any, network: Network) -> tuple[Ints, Any]:
    """Each node's side, checked; and the source that `given` stands for."""
    source = network.sides_attribute if given == "bipartite" else given
    sides, labels = node_labels("sides", source, network)
    if len(labels) != 2:
        raise ValueError(
            f"sides must take two values, and it takes {len(labels):,}: "
            f"{some(labels)}. For other labels, use Constraints.from_attribute."
        )
    ends = sides[network.edges]
    if len(within := np.flatnonzero(ends[:, 0] == ends[:, 1])):
        u, v = network.edges[within[0]]
        raise ValueError(
            f"A two-mode graph has no edge within a side, and this one has "
            f"{counted(len(within), 'such edge')}: "
            f"{(network.nodes[u], network.nodes[v])!r} has both ends on side "
            f"{labels[sides[u]]!r}. Correct the sides, or remove those edges."
        )
    return sides, source


def marked_sides(network: Network) -> Ints | None:
    """Each node's side, if the library's usual attribute splits every edge."""
    marks = list(map(str, network.on_every_node(network.sides_attribute) or ()))
    if len(set(marks)) != 2:
        return None
    sides = np.array([mark == marks[0] for mark in marks], np.int32)
    return sides if np.diff(sides[network.edges]).all() else None
