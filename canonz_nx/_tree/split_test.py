"""Decide on one group: by a test, or for the search by a quicker look."""

import hashlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._groups.base import Cutter, Group, GroupNull
from .._monte_carlo.loop import Workers, run_test
from .._monte_carlo.parts import MonteCarloTest, Row
from .._monte_carlo.pvalues import effect_size
from .._support.arrays import NEGLIGIBLE, Bools, Floats, Ints, renumbered
from .._support.seeds import Stream, stream_seed
from .._support.validity import EARLY_LEADS, EXACT_EDGES, QUICK_TEST_LEAD
from .cuts import best_cut, best_parts
from .graph import Graph
from .levels import LEAST_PARTS

_LEAST_DRAWS = 99
_LEAST_PVALUE = 1e-300  # a float holds little less
# With these log odds for a cut in two, the search tries no other number of parts.
_BEYOND_DOUBT = 20
# After so many draws, the search takes a cut whose effect size is above this. Few draws
# tell their own spread poorly.
_LEADS_FOR_A_CUT = {n: 4 + 24 / n for n in (4, 8, 16, 32, 64, 128)}


def draws_for(alpha: float) -> int:
    """Enough draws for a p-value to reach `alpha`."""
    return max(_LEAST_DRAWS, math.ceil(1 / alpha - NEGLIGIBLE) - 1)


def _early_leads(alpha: float) -> dict[int, float]:
    """`EARLY_LEADS`, after so many more draws as a smaller `alpha` takes."""
    factor = (1 + draws_for(alpha)) / (1 + _LEAST_DRAWS)
    return {int(factor * n): lead for n, lead in EARLY_LEADS.items()}


def group_seed(seed: int, members: Ints) -> int:
    """A seed from the members, so that a group tried twice meets the same draws."""
    digest = hashlib.sha256(members.astype("<i4").data).digest()
    return stream_seed(seed, Stream.GROUP, int.from_bytes(digest[:8]))


class Outcome(NamedTuple):
    pvalue: float
    shown: bool  # whether the group is more than one
    parts: Ints | None = None  # a first cut, for the search: each node's part from 0
    clear: bool = False  # whether that cut's `evidence` is positive
    outlines: Floats | None = None  # of the draws, for the null's cautions
    effect_size: float | None = None  # None if the full test was not made
    evidence: float = math.nan  # −log₁₀ of the p-value, if the bound gave that
    ended_early: bool = False  # whether a long lead saved the rest of the draws


_UNTRIED = Outcome(1.0, False)


def settled_by_bound(evidence: float, alpha: float) -> Outcome | None:
    """A group's outcome, if its `Bound` is below any p-value that draws could give."""
    if evidence < math.log10(1 + draws_for(alpha)):
        return None
    return Outcome(max(10.0**-evidence, _LEAST_PVALUE), True, evidence=evidence)


class _Lead:
    """Watches whether the `observed` value is far enough ahead of all the draws.

    After n draws, it must lead by ``leads[n]`` of their standard deviations, and that
    deviation must be above the `least_spread`.
    """

    def __init__(
        self, observed: float, leads: Mapping[int, float], least_spread: float = 0
    ) -> None:
        self._observed, self._leads, self._least_spread = observed, leads, least_spread
        self.scores: list[float] = []
        self.was_enough = False

    def is_enough(self, row: Row) -> bool:
        self.scores.append(row[0])
        if len(self.scores) in self._leads:
            draws = np.array(self.scores)
            self.was_enough = bool(
                self._observed > draws.max()
                and draws.std() > self._least_spread
                and effect_size(self._observed, draws) > self._leads[len(draws)]
            )
        return self.was_enough


@dataclass(frozen=True)
class SplitTest:
    """Tests one group at a time."""

    graph: Graph
    null: GroupNull
    alpha: float
    floor: int
    seed: int

    def __call__(self, members: Ints, workers: Workers, bar: Any = None) -> Outcome:
        network = self.graph.subgraph(members)
        if network.n_edges < 2 and self.null.reads_edges:
            return _UNTRIED
        tried = (network.degrees > 0) | self.null.tests_isolated
        if not tried.all():
            members = members[tried]
            network = self.graph.subgraph(members)
        seed = group_seed(self.seed, members)
        group = self.null.group(network, self.graph.position[members], seed)
        return self._decide(group, tried, workers, bar)

    def _decide(
        self, group: Group, tried: Bools, workers: Workers, bar: Any
    ) -> Outcome:
        """The outcome for a `group`. `tried` marks the members asked for that are in
        it.
        """
        n_draws = draws_for(self.alpha)
        is_small_whole = (
            len(tried) == self.graph.n_nodes and len(self.graph.edges) <= EXACT_EDGES
        )
        if not is_small_whole and self._passes_quickly(group, workers):
            return Outcome(1 / (1 + n_draws), True)
        test = self.null.test(group, workers.stop)
        # The nulls that cut groups themselves have no exact p-value to keep.
        may_end_early = not is_small_whole or isinstance(self.null, Cutter)
        return self._test_in_full(test, workers, bar, may_end_early)

    def _test_in_full(
        self, test: MonteCarloTest, workers: Workers, bar: Any, may_end_early: bool
    ) -> Outcome:
        n_draws = draws_for(self.alpha)
        # Nothing is known of the tails of a user's model or statistic.
        may_end_early &= self.null.independent_edges
        early = _early_leads(self.alpha) if may_end_early else {}
        outcome = self._draw(test, n_draws, workers, bar, early)
        if outcome.ended_early:
            return Outcome(1 / (1 + n_draws), True)
        # Draws that stop just before the last can still give a p-value within alpha.
        return outcome._replace(shown=outcome.shown or outcome.pvalue <= self.alpha)

    def _passes_quickly(self, group: Group, workers: Workers) -> bool:
        """Whether a quick test leads so far that the full one can be saved."""
        n_draws = draws_for(self.alpha)
        leads = _early_leads(self.alpha) | {n_draws: QUICK_TEST_LEAD}
        for test, least_spread in self.null.quick_tests(group, workers.stop):
            lead = _Lead(test.observed, leads, least_spread)
            run_test(test, test.counter(stop_after=1), n_draws, workers, lead.is_enough)
            if lead.was_enough:
                return True
        return False

    def _draw(
        self,
        test: MonteCarloTest,
        most_draws: int,
        workers: Workers,
        bar: Any,
        leads: Mapping[int, float],
    ) -> Outcome:
        """Make up to `most_draws`, but end once too many reach the statistic.

        They also end once it has one of the `leads`, as `_Lead` takes them.
        """
        n_draws = draws_for(self.alpha)
        too_many = math.floor(self.alpha * (n_draws + 1) + NEGLIGIBLE)
        counter, lead = test.counter(too_many), _Lead(test.observed, leads)

        def watch(row: Row) -> bool:
            if bar is not None and len(lead.scores) < n_draws:
                bar.update()
            return lead.is_enough(row)

        rows = run_test(test, counter, most_draws, workers, watch)
        return Outcome(
            counter.pvalue,
            not counter.settled,
            outlines=rows[:, 1:].copy(),
            effect_size=effect_size(test.observed, rows[:, 0]),
            ended_early=lead.was_enough,
        )


@dataclass(frozen=True)
class LevelTest(SplitTest):
    """Tests the edges between a group's `parts`: are some parts closer than others?"""

    parts: Ints  # of all the graph's nodes

    def __call__(self, members: Ints, workers: Workers, bar: Any = None) -> Outcome:
        network = self.graph.subgraph(members, self.parts)
        members = members[tried := network.degrees > 0]
        parts = renumbered(self.parts[members])
        if parts.max(initial=0) + 1 < LEAST_PARTS:
            return _UNTRIED
        seed = stream_seed(group_seed(self.seed, members), Stream.LEVEL)
        position = self.graph.position[members]
        group = self.null.group(network.subgraph(tried), position, seed, parts)
        if self._passes_quickly(group, workers):
            return Outcome(0.0, True)
        test = self.null.test(group, workers.stop)
        n_draws, early = draws_for(self.alpha), _early_leads(self.alpha)
        return self._draw(test, n_draws, workers, bar, early)


@dataclass(frozen=True)
class CutProposer(SplitTest):
    """Proposes a cut for the search. It takes short cuts, so it is no test.

    `caution` multiplies the draws, and not the number that may reach the statistic.
    """

    caution: int

    def _decide(
        self, group: Group, tried: Bools, workers: Workers, bar: Any
    ) -> Outcome:
        if len(group.members) < 2 * self.floor:
            return _UNTRIED
        test, n_draws = self.null.test(group, workers.stop), draws_for(self.alpha)
        outcome = self._draw(
            test, self.caution * n_draws, workers, bar, _LEADS_FOR_A_CUT
        )
        if not outcome.shown:
            return outcome
        cut = best_cut(self.graph, group, self.floor, workers.stop)
        parts = np.zeros(len(tried), np.int32)
        parts[tried] = cut.side
        if cut.evidence < _BEYOND_DOUBT and self.null.independent_edges:
            parts[tried] = best_parts(
                self.graph, group, cut.side, self.floor, workers.stop
            )
        return outcome._replace(parts=parts, clear=cut.least_evidence > 0)


@dataclass(frozen=True)
class NullProposer(CutProposer):
    """Proposes the cut that the null makes itself. The whole graph has passed."""

    def _decide(
        self, group: Group, tried: Bools, workers: Workers, bar: Any
    ) -> Outcome:
        assert isinstance(self.null, Cutter)
        if len(tried) < 2 * self.floor:
            return _UNTRIED
        if len(tried) < self.graph.n_nodes and not any(
            self._draw(
                test, draws_for(self.alpha), workers, bar, _LEADS_FOR_A_CUT
            ).shown
            for test in self._tests(group, workers)
        ):
            return _UNTRIED
        return Outcome(0.0, True, self.null.cut(group, self.floor, workers.stop))

    def _tests(self, group: Group, workers: Workers) -> Iterator[MonteCarloTest]:
        yield from (test for test, _ in self.null.quick_tests(group, workers.stop))
        yield self.null.test(group, workers.stop)
