"""The gravity null with the paper's table of probabilities."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from .._ext.stop import Stop
from .._intake.network import Network
from .._support.arrays import Floats
from ._base import FittedNull, no_tree
from ._departures import Departures
from ._draws.base import Draws, Invariants
from ._draws.held import HeldBinDraws
from ._groups.base import Group, GroupNull
from ._groups.space import SpaceOnGroups

KEEPS_DEGREES = "A tree keeps each group's own degrees, so leave out the importances."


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
    pair_bins: np.ndarray | None = None  # release 0.1.0 did not keep them
    bin_edges: Floats
    deterrence: Floats
    _bars_edges = False  # whether a node with edges has the importance 0

    def draws(
        self, network: Network, sampler: str, seed: int, searched: bool = True
    ) -> Draws:
        if sampler != "held":
            return super().draws(network, sampler, seed, searched)
        assert self.pair_bins is not None
        return HeldBinDraws(
            self._kept(network, searched),
            network,
            seed,
            self.pair_bins,
            self.deterrence,
        )

    def on_groups(self, network: Network) -> GroupNull:
        if not self._holds_on_groups():
            raise no_tree(self.name, KEEPS_DEGREES * (self.default_sampler != "held"))
        draws_on = partial(_draws_on_group, self.pair_bins, self.deterrence)
        return SpaceOnGroups(
            network, self.observed(network), draws_on, None, self.describe("held")
        )

    def _departures(
        self, network: Network, measured: Departures, n_groups: int | None
    ) -> Iterator[str]:
        # Where regions touch, edges never cross. Those of the table's draws do.
        return measured.mesh()

    def _holds_on_groups(self) -> bool:
        return self.default_sampler == "held" and self.pair_bins is not None

    def _refusal(self, sampler: str) -> str | None:
        if sampler != "held" or self.pair_bins is None:
            return super()._refusal(sampler)
        if self._bars_edges:
            return (
                "keeps the degrees, but a node with edges has the importance 0, and "
                "would need a positive one."
            )
        return None


def _draws_on_group(
    bins: Any, odds: Floats, group: Group, stop: Stop | None
) -> HeldBinDraws:
    own = bins[np.ix_(group.members, group.members)]
    return HeldBinDraws(Invariants(), group.network, group.seed, own, odds, stop)
