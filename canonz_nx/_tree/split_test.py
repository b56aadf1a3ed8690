"""Decide on one group: by a test, or for the search by a quicker look."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._ext.stop import Stop
from .._inference.pvalues import PValueCounter
from .._results.significance import effect_size
from .._support.arrays import Bools, Ints
from .._support.workers import run_in_order
from .cuts import best_cut
from .graph import Graph
from .trial import Subgraph, Trial, clear_in_a_sample

_LEAST_DRAWS = 99
# With these log odds for a cut, the search needs no draws. The final test still does.
_BEYOND_DOUBT = 20


def draws_for(alpha: float) -> int:
    """Enough draws for a p-value to reach `alpha`."""
    return max(_LEAST_DRAWS, math.ceil(1 / alpha - 1e-9) - 1)


class Outcome(NamedTuple):
    pvalue: float
    shown: bool  # whether the group is more than one
    side: Bools | None = None  # a first cut, for the search
    clear: bool = False  # whether that cut's `evidence` is positive


_UNTRIED = Outcome(1.0, False)


class _Run(NamedTuple):
    stop: Stop | None
    n_jobs: int | None
    bar: Any


@dataclass(frozen=True)
class SplitTest:
    """Tests one group at a time."""

    graph: Graph
    alpha: float
    floor: int
    seed: int

    def __call__(
        self, members: Ints, stop: Stop | None, n_jobs: int | None = 1, bar: Any = None
    ) -> Outcome:
        network = self.graph.subgraph(members)
        if network.n_edges < 2:
            return _UNTRIED
        # Where degrees are kept, a node without edges is the same in every draw.
        tried = (network.degrees > 0) | self.graph.uniform
        if not tried.all():
            network = self.graph.subgraph(members[tried])
        group = Subgraph(self.graph, members[tried], network, self.seed)
        return self._decide(group, tried, _Run(stop, n_jobs, bar))

    def _decide(self, group: Subgraph, tried: Bools, run: _Run) -> Outcome:
        n_draws = draws_for(self.alpha)
        # The whole graph always gets the full test, whose p-value is exact.
        if len(tried) < self.graph.n_nodes and clear_in_a_sample(
            group, n_draws, run.stop
        ):
            return Outcome(1 / (1 + n_draws), True)
        outcome = self._draw(group, n_draws, run)
        # Draws that stop just before the last can still give a p-value within alpha.
        return outcome._replace(shown=outcome.shown or outcome.pvalue <= self.alpha)

    def _draw(self, group: Subgraph, most_draws: int, run: _Run) -> Outcome:
        trial, n_draws = Trial(group, run.stop), draws_for(self.alpha)
        too_many = math.floor(self.alpha * (n_draws + 1) + 1e-9)
        counter, scores = PValueCounter(trial.statistic, 1.0, "greater", too_many), []

        def take(score: float) -> bool:
            counter.add(score)
            scores.append(score)
            if run.bar is not None and len(scores) <= n_draws:
                run.bar.update()
            return not (counter.settled or self._seen_enough(trial.statistic, scores))

        if run.n_jobs == 1:
            all(map(take, trial.in_order(most_draws, run.stop)))
        else:
            run_in_order(trial, most_draws, 1, run.n_jobs, take)
        return Outcome(counter.pvalue, not counter.settled)

    def _seen_enough(self, statistic: float, scores: list[float]) -> bool:
        return False


@dataclass(frozen=True)
class CutProposer(SplitTest):
    """Proposes a cut for the search. It takes short cuts, so it is no test.

    `caution` multiplies the draws, and not the number that may reach the statistic.
    """

    caution: int
    faint_cuts: bool

    def _decide(self, group: Subgraph, tried: Bools, run: _Run) -> Outcome:
        if len(group.members) < 2 * self.floor:
            return _UNTRIED
        cut, evidence = best_cut(group, self.floor, run.stop)
        if evidence <= 0 and not self.faint_cuts:
            return _UNTRIED
        outcome = Outcome(0.0, True)
        if evidence < _BEYOND_DOUBT:
            outcome = self._draw(group, self.caution * draws_for(self.alpha), run)
        if not outcome.shown:
            return outcome
        side = np.zeros(len(tried), bool)
        side[tried] = cut
        return outcome._replace(side=side, clear=evidence > 0)

    def _seen_enough(self, statistic: float, scores: list[float]) -> bool:
        n = len(scores)
        looks = n in (4, 8, 16, 32, 64, 128)
        return looks and effect_size(statistic, np.array(scores)) > 4 + 24 / n
