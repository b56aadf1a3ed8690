"""Run a test: score the observed graph, then each draw in the same way."""

from array import array
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._checks import counted, one_of, whole_number
from .._ext.stop import Stop
from .._labels import fit_to_pattern, read_grouping, read_pins
from .._network import Network
from .._progress import progress_bar
from .._pvalues import ALTERNATIVES, Tally, group_pvalues
from .._question import Effort, find_partition, fit_null, plan_search
from .._results import Partition, SignificanceResult
from .._scoring import score_blocks
from .._search import active_nodes
from .._seeds import Stream, stream_seed
from .._workers import run_in_order, thread_count
from ..nulls import FittedNull
from ..patterns import PatternLike
from .draws import BernoulliDraws, ConditionalDraws
from .statistics import BestPartition, Floor, SameLabels, Statistic, UsersAlgorithm

MAX_SAMPLES = 10**8
# Draws go to workers in chunks of about this many edges, to hide the cost of handing
# them over. The results do not depend on it.
_EDGES_PER_CHUNK = 20_000
_MAX_CHUNK = 8


@dataclass(frozen=True)
class Sampling:
    """The arguments that every test takes, checked before any work is done."""

    n_samples: int
    sampler: str
    alternative: str
    stop_after: int | None

    def __post_init__(self) -> None:
        whole_number("n_samples", self.n_samples, 1, MAX_SAMPLES)
        one_of("sampler", self.sampler, ("auto", "bernoulli", "conditional"))
        one_of("alternative", self.alternative, ALTERNATIVES)
        if self.stop_after is not None:
            whole_number("stop_after", self.stop_after, 1)


def assess_search(
    network: Network,
    pattern: PatternLike,
    null: Any,
    effort: Effort,
    sampling: Sampling,
    fixed: Any,
) -> SignificanceResult:
    """Set the best partition of the graph against the best of each draw."""
    partition, fitted, search = find_partition(network, pattern, null, effort, fixed)
    statistic = BestPartition(search, fitted)
    return _assess(partition, "search", statistic, fitted, effort, sampling)


def assess_partition(
    network: Network,
    given: Any,
    given_pattern: PatternLike | None,
    given_null: Any,
    origin: Any,
    effort: Effort,
    sampling: Sampling,
) -> SignificanceResult:
    """Set the user's partition against what its origin would give on each draw."""
    if not callable(origin) and origin not in ("independent", "detected"):
        raise ValueError(
            "origin must be 'independent' (labels that did not come from the edges), "
            "'detected' (labels found in this graph) or the function that found them, "
            f"not {origin!r}."
        )
    grouping = (
        None if given is None and callable(origin) else read_grouping(network, given)
    )
    null = fit_null(network, given_null)
    floor = Floor(effort.min_group_size, active_nodes(network, null))
    statistic: Statistic
    if callable(origin):
        statistic = UsersAlgorithm(origin, given_pattern, floor, null, network.library)
        if grouping is None:
            graph = null.graph_with(network.edges)
            seed = stream_seed(effort.seed, Stream.SEARCH)
            grouping = statistic.find(
                graph, replace(network, source=graph), seed, Stop()
            )
    assert grouping is not None

    settings, notes = {}, []
    if origin == "independent":
        labels, pattern = fit_to_pattern(grouping, given_pattern)
    else:
        labels, pattern, size = floor.fit(grouping, given_pattern)
        settings = {"min_group_size": size}
        if given_pattern is None and (
            small := len(grouping.names) - pattern.scored.sum()
        ):
            notes.append(
                f"{counted(small, 'group')} of fewer than {counted(size, 'node')} with "
                "edges counted as unassigned: very small groups inflate the score."
            )
    blocks = score_blocks(network.edges, null, labels, len(pattern))
    if origin == "independent":
        statistic = SameLabels(labels, pattern, blocks)
    elif origin == "detected":
        same_floor = replace(effort, min_group_size=settings["min_group_size"])
        search = plan_search(
            network, pattern, null, same_floor, read_pins(network, None, pattern)
        )
        statistic, settings = BestPartition(search, null), search.settings
    partition = Partition(
        network,
        null,
        pattern,
        labels,
        blocks,
        seed=effort.seed,
        settings=settings,
        notes=notes,
    )
    kind = "function" if callable(origin) else origin
    return _assess(partition, kind, statistic, null, effort, sampling)


@dataclass(frozen=True)
class _OneDraw:
    """All that a worker needs: called with an index, it draws a graph and scores it."""

    draws: BernoulliDraws | ConditionalDraws
    statistic: Statistic
    seed: int

    def __call__(self, index: int, stop: Stop) -> tuple[float, float]:
        seed = stream_seed(self.seed, Stream.DRAW_SEARCH, index)
        return self.statistic(self.draws.edges(index, stop), seed, stop)


def _assess(
    partition: Partition,
    origin: str,
    statistic: Statistic,
    null: FittedNull,
    effort: Effort,
    sampling: Sampling,
) -> SignificanceResult:
    sampler = null.default_sampler if sampling.sampler == "auto" else sampling.sampler
    draws = (
        BernoulliDraws(null, effort.seed)
        if sampler == "bernoulli"
        else ConditionalDraws(null, partition.edges, effort.seed)
    )
    pattern = partition.pattern
    unit = float(np.abs(pattern.symmetric).max())
    tally = Tally(partition.score, unit, sampling.alternative, sampling.stop_after)
    scores, best_groups = array("d"), array("d")
    chunk = min(
        _MAX_CHUNK,
        1 + _EDGES_PER_CHUNK // len(partition.edges),
        1 + sampling.n_samples // (8 * thread_count(effort.n_jobs)),
    )
    with progress_bar(effort.progress, sampling.n_samples, "draw") as bar:

        def take(summary: tuple[float, float]) -> bool:
            tally.add(summary[0])
            scores.append(summary[0])
            best_groups.append(summary[1])
            bar.update()
            return not tally.settled

        task = _OneDraw(draws, statistic, effort.seed)
        run_in_order(task, sampling.n_samples, chunk, effort.n_jobs, take)

    by_group = group_pvalues(
        partition.blocks.group_scores(pattern), np.array(best_groups)
    )
    if tally.settled:
        # The draws ended on the total score, so no group may claim more than it does.
        by_group = np.maximum(by_group, tally.pvalue)
    return SignificanceResult(
        partition=partition,
        pvalue=tally.pvalue,
        pvalue_interval=tally.interval,
        null_distribution=np.array(scores),
        group_pvalues=by_group,
        sampler=sampler,
        approximate=sampler not in null.honest_samplers,
        origin=origin,
        alternative=sampling.alternative,
        n_samples=int(sampling.n_samples),
        stop_after=sampling.stop_after and int(sampling.stop_after),
        n_reached=tally.smaller_tail.reached,
    )
