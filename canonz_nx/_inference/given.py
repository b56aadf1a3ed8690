"""Test a partition that the user brings, in the way that its origin demands."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._ext.stop import Stop
from .._intake.labels import (
    Grouping,
    fit_to_pattern,
    read_grouping,
    read_pins,
    warn_if_meaning_is_lost,
)
from .._intake.network import Network
from .._results import Partition, SignificanceResult
from .._support.arrays import Ints
from .._support.checks import counted, some, warn
from .._support.seeds import Stream, announce_seed, stream_seed
from .._support.user_code import function_name
from ..nulls._resolve import fit_for_search
from ..patterns import Pattern, PatternLike
from .question import SearchOptions, plan_search
from .recording import scored_partition
from .significance import SamplingOptions, assess
from .statistics import (
    BestPartition,
    PartitionScore,
    SameLabels,
    SizeFloor,
    UsersAlgorithm,
)

_WORDS_FOR_MISSING = ("na", "n/a", "#n/a", "nan", "null", "none")


def assess_partition(
    network: Network,
    given: Any,
    given_pattern: PatternLike | None,
    given_null: Any,
    origin: Any,
    options: SearchOptions,
    sampling: SamplingOptions,
) -> SignificanceResult:
    """Set the user's partition against what its origin would give on each draw."""
    _check_origin(origin, given, sampling)
    if sampling.checkpoint is not None:
        sampling.checkpoint.check_run(network, options.seed)
    warn_if_meaning_is_lost(network, given, given_pattern)
    grouping = (
        None if given is None and callable(origin) else read_grouping(network, given)
    )
    null = fit_for_search(given_null, network, sampling.sampler)
    expectation = null.expectation(network)
    graph, floor = expectation.observed, SizeFloor(options.min_group_size, expectation)
    announce_seed(options.seed)
    statistic: PartitionScore
    if callable(origin):
        statistic = algorithm = UsersAlgorithm(origin, given_pattern, floor, null)
    if grouping is None:
        seed = stream_seed(options.seed, Stream.SEARCH)
        grouping = algorithm.find(graph, seed, Stop())

    settings, notes = {}, []
    if origin == "independent":
        labels, pattern = fit_to_pattern(grouping, given_pattern, network.directed)
    else:
        labels, pattern, size = floor.fit(grouping, given_pattern, network.directed)
        settings = {"min_group_size": size}
        n_small = len(grouping.names) - pattern.scored.sum()
        if given_pattern is None and n_small:
            notes.append(
                f"{counted(n_small, 'group')} of fewer than {counted(size, 'node')} "
                "with edges counted as unassigned: very small groups inflate the score."
            )
    _check_groups(grouping, labels, pattern)

    if origin == "independent":
        statistic = SameLabels(expectation, labels, pattern)
    elif origin == "detected":
        same_floor = replace(options, min_group_size=size, n_draws=sampling.n_samples)
        no_pins = read_pins(network, None, pattern)
        search = plan_search(expectation, pattern, same_floor, no_pins)
        statistic, settings = BestPartition(search), search.settings
    partition = scored_partition(
        network,
        null,
        expectation,
        pattern,
        labels,
        seed=options.seed,
        settings=settings,
        notes=notes,
    )
    kind = "function" if callable(origin) else origin
    result = assess(network, partition, kind, statistic, null, options, sampling)
    name = function_name(origin) if callable(origin) else None
    return replace(result, algorithm=name) if name else result


def _check_origin(origin: Any, given: Any, sampling: SamplingOptions) -> None:
    if not callable(origin) and origin not in ("independent", "detected"):
        raise ValueError(
            "origin must be 'independent' (labels that did not come from the edges), "
            "'detected' (labels found in this graph) or the function that found them, "
            f"not {origin!r}."
        )
    if origin == "detected" and sampling.alternative != "greater":
        raise ValueError(
            "With origin 'detected', alternative must be 'greater': a low score would "
            "only show that our search beats your algorithm. Give that algorithm as "
            "the origin."
        )
    searched = isinstance(given, Partition) and "sweeps" in given.settings
    annotated = isinstance(given, str) and given in ("zmod_group", "zmod_role")
    if origin == "independent" and (searched or annotated):
        warn(
            "These labels look like the result of a search. If it ran on this graph "
            "they are not independent, and the p-value is false: use origin 'detected'."
        )


def _check_groups(grouping: Grouping, labels: Ints, pattern: Pattern) -> None:
    """Catch labels that cannot mean what the user thinks."""
    sizes = np.bincount(labels, minlength=len(pattern))
    if sizes.max() == 1 and len(sizes) > 2:
        raise ValueError(
            "No two nodes share a label, so there are no groups to test. If the labels "
            "are measurements, put them in a few bins."
        )
    if empty := np.flatnonzero(pattern.scored & (sizes == 0)).tolist():
        warn(
            f"No node is in {some([pattern.roles[group] for group in empty])}. Numbers "
            "as labels are the pattern's rows, counted from 0."
        )
    if words := [
        name for name in grouping.names if str(name).lower() in _WORDS_FOR_MISSING
    ]:
        warn(
            f"The label {some(words)} is tested as a group. If it means a missing "
            "value, leave those nodes without a label."
        )
