"""Choose the tree's null, where the data itself shows which it calls for."""

from collections.abc import Hashable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from .._intake.correlations import correlations_of_ties, if_correlations
from .._intake.network import Network
from .._intake.points import has_nearest_neighbors
from .._intake.read import read_network
from .._intake.signs import looks_like_correlations
from .._support.checks import silenced, warn
from .constraints import Constraints
from .two_mode import marked_sides

_CORRELATIONS = "The input is a matrix of correlations"


class Choice(NamedTuple):
    network: Network
    null: Any
    reason: str = ""  # what the data showed, if that was more than a plain graph


def choose_null(G: Any, weight: Hashable) -> Choice:
    """Read `G`, and find the null for ``"auto"``.

    Stored positions alone choose nothing, since a layout looks the same.
    """
    if (matrix := if_correlations(G, weight)) is not None:
        return Choice(matrix, "correlations", _CORRELATIONS)
    network = _with_any_signs(G, weight)
    if network.negative is not None:
        if looks_like_correlations(network):
            with suppress(ValueError):  # as for thresholded ones
                return Choice(
                    correlations_of_ties(network), "correlations", _CORRELATIONS
                )
        return Choice(
            network, "signed", f"Some edges have a negative {network.weight!r}"
        )
    if has_nearest_neighbors(network):
        return Choice(network, "points", "The graph joins points to their nearest ones")
    if marked_sides(network) is not None:
        reason = f"The nodes' {network.sides_attribute!r} marks two sides"
        if not network.directed:
            return Choice(network, "two_mode", reason)
        # Where all arcs run one way, the degrees alone keep the sides.
        if np.intersect1d(*network.edges.T).size:
            sides = Constraints.from_attribute(network.sides_attribute)
            return Choice(network, sides, reason)
    return Choice(network, "configuration")


def _with_any_signs(G: Any, weight: Hashable) -> Network:
    """Weights count only if they are named, but foes must never count as friends."""
    with silenced() as notices:
        network = read_network(G, weight, signed=True)
    if network.unused_signs:
        # If some edges lack a sign, the result says that the signs were left out.
        with suppress(TypeError, ValueError):
            return read_network(G, network.unused_signs, signed=True)
    for notice in notices:
        warn(*notice)
    return network
