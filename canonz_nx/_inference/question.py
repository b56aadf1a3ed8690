"""A graph, a null and a pattern, checked once; and the best partition for them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._expectation import Expectation
from .._intake.labels import read_labels, read_pins
from .._intake.network import Network
from .._results import Partition
from .._search import Search, check_group_count
from .._search.symmetry import match_groups, number_by_size
from .._support.arrays import Floats, Ints
from .._support.checks import count_runs, whole_number
from .._support.memory import require_memory
from .._support.progress import progress_bar
from .._support.seeds import Stream, announce_seed, stream_seed
from .._support.workers import thread_count, thread_map
from ..nulls import FittedNull
from ..nulls._resolve import fit_for_search
from ..patterns import Pattern, PatternLike, pattern_for
from .recording import scored_partition


@dataclass(frozen=True)
class SearchOptions:
    """The arguments that every search takes, checked before any work is done."""

    min_group_size: int | None
    sweeps: int | None
    restarts: int | None
    seed: int
    n_jobs: int | None
    progress: bool | None
    agreement: int = 0
    n_draws: int = 0  # searches of random graphs to come, which also run side by side

    def __post_init__(self) -> None:
        thread_count(self.n_jobs)
        for name, least in (("min_group_size", 0), ("sweeps", 1), ("restarts", 1)):
            if getattr(self, name) is not None:
                whole_number(name, getattr(self, name), least)
        count_runs(self.agreement)


def plan_search(
    expectation: Expectation,
    pattern: Pattern,
    options: SearchOptions,
    pins: Ints,
) -> Search:
    search = Search(
        expectation,
        pattern,
        options.min_group_size,
        options.sweeps,
        options.restarts,
        pins,
    )
    require_memory(
        search.bytes_per_run
        * min(thread_count(options.n_jobs), max(search.restarts, options.n_draws)),
        f"Searching {len(expectation.nodes):,} nodes for {len(pattern):,} groups",
        "Lower n_jobs, or ask for fewer groups.",
    )
    return search


def find_partition(
    network: Network,
    given_pattern: PatternLike,
    given_null: Any,
    options: SearchOptions,
    fixed: Any = None,
    initial: Any = None,
    sampler: str = "auto",
) -> tuple[Partition, FittedNull, Search]:
    """Search the user's graph. Also returns the null and the search, for a test."""
    pattern = pattern_for(given_pattern, network.directed)
    check_group_count(network.n_nodes, pattern)
    pins = read_pins(network, fixed, pattern)
    if initial is not None:
        labels, needed = read_labels(network, initial, pattern)
        if needed != pattern:
            raise ValueError(
                "initial has unassigned nodes, and the pattern has no group for them. "
                "Give them a group, or use a pattern with unassigned nodes."
            )
        initial = np.where(pins < 0, labels, pins)
    null = fit_for_search(given_null, network, sampler)
    expectation = null.expectation(network)
    search = plan_search(expectation, pattern, options, pins)
    graph, matrix = expectation.observed, pattern.acting(network.directed)
    n_others = count_runs(options.agreement)

    announce_seed(options.seed)
    with (
        thread_map(thread_count(options.n_jobs)) as (mapper, stop),
        progress_bar(options.progress, search.n_steps * (1 + n_others), "step") as bar,
    ):

        def counting_map(function: Any, items: Any) -> Any:
            for value in mapper(function, items):
                bar.update()
                yield value

        def run(stream: Stream, index: int, start: Ints | None = None) -> Ints:
            seed = stream_seed(options.seed, stream, index)
            return search.run(graph, seed, stop, counting_map, start)

        labels = number_by_size(run(Stream.SEARCH, 0, initial), matrix, pins)
        agreement: Floats | None = None
        if n_others:
            others = (run(Stream.AGREEMENT, index) for index in range(n_others))
            votes = (
                match_groups(other, labels, matrix, pins) == labels for other in others
            )
            agreement = sum(votes, np.zeros(len(labels))) / n_others

    partition = scored_partition(
        network,
        null,
        expectation,
        pattern,
        labels,
        seed=options.seed,
        settings=search.settings,
        pins=pins,
        agreement=agreement,
    )
    return partition, null, search
