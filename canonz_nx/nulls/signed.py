"""The null for friends and foes: it keeps each node's ties of each sign."""

from types import MappingProxyType
from typing import Any

import numpy as np

from .._expectation import Expectation, chance_of_any
from .._fits.signs import SignTables, fit_signs
from .._groups.base import GroupNull
from .._intake.network import Network
from .._intake.node_values import attributes_read, describe, node_source
from .._support.arrays import Bools, Floats, Ints
from .._support.seeds import Stream, generator
from .._weights.signed import AnyWeighting, SignedWeighting
from ._base import FittedNull, no_tree
from ._model import NullModel
from .two_mode import marked_sides, read_sides


class FittedSigned(FittedNull):
    """A fitted `Signed` null. Its `probabilities` are those of a tie of either sign.

    Attributes
    ----------
    positive_table, negative_table : ndarray
        The two parts of ``table``: the chance of a tie of each sign.
    """

    signed = True
    _refusals = MappingProxyType(
        {"bernoulli": "does not keep the degrees of each sign"}
    )
    positive_table: Floats
    negative_table: Floats

    def sign_probabilities(self) -> tuple[Floats, Floats]:
        """Two N × N matrices: the chances of a positive tie, and of a negative."""
        return self._matrix(self.positive_table), self._matrix(self.negative_table)

    def expectation(self, network: Network) -> Expectation:
        return Expectation(self._signs, network, self.weighting_of(network))

    def expected_frustration(self, labels: Ints) -> tuple[float, float]:
        """The positive ties expected between these groups, and the negative inside."""
        positive, negative = self._signs
        between = positive.inside(0 * labels) - positive.inside(labels)
        return max(between, 0), negative.inside(labels)

    def on_groups(self, network: Network) -> GroupNull:
        if not self._holds_on_groups():
            raise no_tree(
                "signed, with two sides and arcs both ways",
                "Keep the arcs from one side, or name a number of groups.",
            )
        return super().on_groups(network)

    @property
    def _signs(self) -> SignTables:
        tables = self.positive_table, self.negative_table
        return SignTables(*map(self._pairs.with_table, tables))

    def _holds_on_groups(self) -> bool:
        return self.strata is None or not self.directed

    def _weigh(self, network: Network) -> SignedWeighting:
        return SignedWeighting(network)

    @property
    def _dealt(self) -> AnyWeighting | None:
        assert isinstance(self.weighting, SignedWeighting)
        return self.weighting if self.weighting.sizes else None

    def _drawn_signs(self, edges: Ints, seed: int) -> Bools:
        pairs = self.classes[edges[:, 0]], self.head_classes[edges[:, 1]]
        lots = generator(seed, Stream.DRAW).random(len(edges))
        return lots * self.table[pairs] < self.negative_table[pairs]


class Signed(NullModel):
    """Keep each node's positive degree and its negative degree.

    It asks of friends and foes, ratings or votes: is there structure beyond how liked
    and how disliked each node is? Communities are then factions. It needs ``weight=``,
    which holds the signs.

    Parameters
    ----------
    sides : str, mapping or array_like, optional
        Each node's side in a two-mode graph, as for `TwoMode`. By default there are two
        sides if networkx's ``bipartite`` attribute or igraph's ``type`` marks them.

    Notes
    -----
    A pair is unlinked, positive or negative, with the odds ``1 : x[i] x[j] : y[i]
    y[j]``. In a directed graph, draws also keep each node's mutual ties of each two
    signs. The weights' sizes are balanced and dealt within each sign.

    Examples
    --------
    >>> import networkx as nx
    >>> from canonz_nx import nulls
    >>> G = nx.complete_graph(4)
    >>> nx.set_edge_attributes(G, -1, "sign")
    >>> G[0][1]["sign"] = G[2][3]["sign"] = 1
    >>> positive, negative = nulls.Signed().fit(G, weight="sign").sign_probabilities()
    >>> positive[0].round(2), negative[0].round(2)
    (array([0.  , 0.33, 0.33, 0.33]), array([0.  , 0.67, 0.67, 0.67]))
    """

    takes_directions = takes_weights = _takes_signs = True

    def __init__(self, sides: Any = None) -> None:
        self.sides = None if sides is None else node_source("sides", sides)

    def __repr__(self) -> str:
        return (
            f"Signed({'' if self.sides is None else f'sides={describe(self.sides)}'})"
        )

    def fit_network(self, network: Network) -> FittedSigned:
        if network.weights is None:
            raise ValueError(
                "The signed null reads each tie's sign from its weight. Name the "
                "attribute that holds it, as in weight='sign' (--weight sign); for a "
                "matrix, any name will do."
            )
        sides, source = marked_sides(network), network.sides_attribute
        if self.sides is not None:
            sides, source = read_sides(self.sides, network)
        attributes = {} if sides is None else attributes_read(network, source)
        if network.directed and not np.intersect1d(*network.edges.T).size:
            sides = None  # no node both sends and receives, so the degrees keep them
        signs, residual = fit_signs(network, sides, "signed")
        pairs = chance_of_any(signs)
        degrees = "out- and in-degrees" if network.directed else "degrees"
        explanation = f"the positive and negative {degrees}"
        fitted = FittedSigned(
            network,
            pairs.classes,
            pairs.table,
            name="signed",
            explanation=explanation
            if sides is None
            else f"the two sides and {explanation}",
            residual=residual,
            default_sampler="conditional",
            honest_samplers=("conditional",),
            strata=sides,
            uniform_given_degrees=True,
            node_attributes=attributes,
            head_classes=pairs.other_head_classes,
        )
        fitted.positive_table, fitted.negative_table = (each.table for each in signs)
        return fitted
