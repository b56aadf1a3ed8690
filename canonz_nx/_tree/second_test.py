"""The second test of a tree's halvings, where they need one."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._monte_carlo.loop import Workers
from .._support.arrays import Ints
from .._support.seeds import Stream, stream_seed
from .._support.validity import NO_DISCOUNT
from .doubt import Finding, FirstTest, doubt_about
from .sizes import count_bands
from .split_test import Outcome, SplitTest, draws_for, group_seed

_NOT_NEEDED = Outcome(0.0, True)


class Halved(NamedTuple):
    middle: int  # where its second half begins, in the tree's order
    gain: float  # the log likelihood that the halves gain
    leaves: Finding | None  # of all the nodes, if this group stands for the whole graph


@dataclass(frozen=True)
class SecondSplitTest(SplitTest):
    """Gives a p-value of 0 where no second test is needed.

    If the whole graph's halves follow the sizes, its `parts` are the bands.

    Attributes
    ----------
    place : ndarray
        Each node's place in the tree's order.
    halvings : dict
        For each group to be tested, by its first place and its size.
    """

    place: Ints
    halvings: dict[tuple[int, int], Halved]

    def __call__(self, members: Ints, workers: Workers, bar: Any = None) -> Outcome:
        middle, gain, leaves = self.halvings[self.place[members].min(), len(members)]
        network = self.graph.subgraph(members)
        if count_bands(network.n_edges) < 2:
            return _NOT_NEEDED
        members = members[linked := network.degrees > 0]
        seed = stream_seed(group_seed(self.seed, members), Stream.SECOND)
        position = self.graph.position[members]
        first = self.null.group(network.subgraph(linked), position, seed)
        halves = Finding((self.place[members] >= middle).astype(np.int32), gain)
        finest = leaves and leaves._replace(labels=leaves.labels[members])
        doubt = doubt_about(
            first, [halves], finest, FirstTest(self.alpha), workers.stop
        )
        if doubt is None:
            return _NOT_NEEDED
        if doubt.discount > NO_DISCOUNT and self._passes_quickly(doubt.group, workers):
            return Outcome(1 / (1 + draws_for(self.alpha)), True)
        test = doubt.test(self.null, workers.stop)
        outcome = self._test_in_full(test, workers, bar, may_end_early=True)
        if leaves is None or not halves.follows(doubt.bands):
            return outcome
        bands = np.zeros(self.graph.n_nodes, np.int32)
        bands[members] = doubt.bands
        return outcome._replace(parts=bands)
