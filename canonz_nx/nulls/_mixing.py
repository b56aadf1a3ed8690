"""Recognise a yes that may come only from how nodes of each degree link to the others.

The configuration null fixes that too, by its own formula. Other random graphs with hubs
follow another, and the difference moves the score without any groups.
"""

from collections.abc import Iterator

import numpy as np
import scipy

from .._intake.network import Network
from .._support.arrays import Floats, renumbered, sums_by
from ._fit.table import ClassTable

_BANDS = 8
# The share of the null's own graphs that may seem to mix otherwise.
_BY_CHANCE = 0.001

_MIXING = (
    "Nodes of high and low degree link otherwise than the null has them, and the yes "
    "may show only that. To keep it too, pass the null nulls.Constraints.from_attribute"
    "({v: (d * d).bit_length() for v, d in G.degree})."
)


def mixing_cautions(
    network: Network, null: ClassTable, effect_size: float
) -> Iterator[str]:
    """A misfit of z standard deviations can move the score by about as many at most."""
    if effect_size**2 < _misfit(network, null):
        yield _MIXING


def _misfit(network: Network, null: ClassTable) -> float:
    """The χ² of the edges between bands of degree, less what chance can give."""
    ends_up_to = np.cumsum(sums_by(network.degrees, network.degrees))
    band_of_degree = (_BANDS * ends_up_to / (ends_up_to[-1] + 1)).astype(np.int32)
    bands = renumbered(band_of_degree[network.degrees])
    k = int(bands.max()) + 1
    tails, heads = bands[network.edges.T]
    observed = sums_by(tails * k + heads, None, k * k).reshape(k, k)
    # These count an undirected pair both ways.
    mean, variance = np.divide(null.block_moments(bands, k), 2 - network.directed)
    # The two arcs of a mutual pair come together.
    variance *= 1 + 2 * len(network.mutual) / network.n_edges
    misfit = _folded(observed - mean) ** 2 / (_folded(variance) + 1)
    return float(misfit.sum() - scipy.special.chdtri(k * (k + 1) / 2, _BY_CHANCE))


def _folded(table: Floats) -> Floats:
    """With one entry for each two bands, whichever way their edges point."""
    return np.triu(table) + np.tril(table, -1).T
