"""What the two models of gravity have in common."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..._fits.distances import (
    Distances,
    euclidean,
    great_circle,
    precomputed,
    unit_vectors,
)
from ..._intake.network import Network
from ..._intake.row_order import Lengths
from ..._support.arrays import Floats
from ..._support.neighbors import pair_distances
from .._base import FittedNull

#: Bins are too coarse if edges are shorter in them by this many standard deviations.
CLEAR_DECAY = 3
COARSE = (
    "The bins of distance are too coarse: within them, edges are still shorter than "
    "the null expects. A yes may show only that decay."
)
USE_AUTO = " Use bins='auto' (--bins auto)."


class FittedGravity(FittedNull):
    """A fitted `Gravity` null.

    Attributes
    ----------
    bin_edges : ndarray
        One more than there are bins. A bin includes its lower edge, and the last bin
        its upper edge too.
    deterrence : ndarray
        The factor by which each bin multiplies the odds of an edge, scaled so that the
        largest finite one is 1. An empty bin has 0, and a full bin infinity.
    pair_bins : ndarray
        N × N: the bin of each pair.
    """

    knows_places = True
    pair_bins: Any
    bin_edges: Floats
    deterrence: Floats


def gravity_name(bins: int | str, metric: str, more: str) -> str:
    metric = "" if metric == "euclidean" else f", metric={metric}"
    return f"gravity(bins={bins}{metric}{more})"


@dataclass(frozen=True)
class Geography:
    """Where one graph's nodes are, in its own order.

    Attributes
    ----------
    values : ndarray
        A row for each node: its position, with any latitude first. For the metric
        "precomputed", its distance to each node.
    attributes : dict
        The node attributes that were read, which a sample gets too.
    cautions : sequence of str
        How these positions may mislead.
    """

    values: np.ndarray
    metric: str
    attributes: Mapping[str, Sequence[Any]]
    cautions: Sequence[str] = ()

    @property
    def places(self) -> Floats | None:
        """Where to draw the nodes."""
        if self.metric == "great_circle":
            return self.values[:, ::-1]
        is_map = self.metric == "euclidean" and self.values.shape[1] > 1
        return self.values[:, :2] if is_map else None

    def points(self, network: Network) -> Floats:
        """The points between which lengths are measured."""
        on_earth = self.metric == "great_circle"
        return unit_vectors(self.values, network) if on_earth else self.values

    def distances(self, network: Network) -> Distances:
        measure = {"euclidean": euclidean, "great_circle": great_circle}
        return measure.get(self.metric, precomputed)(self.points(network))

    def lengths(self, network: Network) -> Lengths:
        """A function of pairs of nodes that ranks them by their distance."""
        points = self.points(network)
        if self.metric == "precomputed":
            return lambda pairs: points[tuple(pairs.T)]
        return partial(pair_distances, points / (np.abs(points).max() or 1))
