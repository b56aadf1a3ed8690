"""Let the weights count for more, in groups whose communities lie in the weights.

The tree goes by the roots of the weights, since noisy ones would hide the communities
in the edges. But where the edges say little and the weights much, roots hide those.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._ext.stop import Stop
from .._groups.base import Group, GroupNull
from .._monte_carlo.loop import Workers, run_test
from .._support.arrays import ROUNDING, Bools
from .._support.validity import CLEARER, LEAD_IN_WORDS, QUICK_TEST_LEAD, RANK_POWER
from .cuts import best_cut
from .doubt import Finding, doubt_about
from .graph import Graph
from .split_test import Outcome, SplitTest

#: Smaller groups have too few weights for such a lead.
LEAST_NODES = 24
_DRAWS, _LEAST_SIDE = 24, 3

RANKS_IN_WORDS = (
    "Weights counted by their square roots, but by their ranks to the power "
    f"{RANK_POWER} in groups where that gave a clearer eigenvalue, and one that "
    f"{LEAD_IN_WORDS}."
)


@dataclass(frozen=True)
class RankChooser(SplitTest):
    """Says `shows_more_in_ranks` of many groups, as if that were their test."""

    def _decide(
        self, group: Group, tried: Bools, workers: Workers, bar: Any
    ) -> Outcome:
        shown = shows_more_in_ranks(self.graph, self.null, group, workers)
        return Outcome(0.0 if shown else 1.0, shown)


def shows_more_in_ranks(
    graph: Graph, null: GroupNull, group: Group, workers: Workers
) -> bool:
    """Whether a group shows more in the ranks of its weights than in their roots.

    That takes a lead which chance seldom gives, so the choice keeps the level.
    """
    if null.ranked is None or len(group.members) < LEAST_NODES:
        return False
    ranked, stop = group.with_ranks(), workers.stop
    if _clarity(ranked, stop) <= CLEARER * _clarity(group, stop):
        return False
    # Ranks also magnify any law of sizes, so the lead must hold beyond those.
    side = best_cut(graph, ranked, _LEAST_SIDE, stop).side.astype(np.int32)
    doubt = doubt_about(ranked, [Finding.of(ranked, side)], None, None, stop)
    test = doubt.test(null, stop) if doubt else null.test(ranked, stop)
    counter = test.counter(stop_after=1)
    draws = run_test(test, counter, _DRAWS, workers)[:, 0]
    # In a large graph, what the bands leave of such a law can be many deviations.
    least = max(CLEARER * draws.mean(), draws.mean() + QUICK_TEST_LEAD * draws.std())
    return bool(test.observed > least and not counter.settled)


def _clarity(group: Group, stop: Stop | None) -> float:
    """The top eigenvalue over the noise of a pair, with which chance's grows."""
    graph, network = group.edges, group.network
    density = network.n_edges / network.n_pairs
    variance = max(np.mean(np.square(graph.weights_or_ones)) - density, ROUNDING)
    return group.spectrum.eigenvalue(graph, group.seed, stop) / np.sqrt(variance)
