"""The tree's second test, for a named number of communities that got a yes."""

import numpy as np

from .._groups.base import GroupNull
from .._inference.question import SearchOptions
from .._inference.significance import SamplingOptions
from .._intake.network import Network
from .._monte_carlo.loop import Workers, run_test
from .._monte_carlo.parts import Row
from .._records import SecondTest
from .._results import Partition
from .._samplers.swaps import has_dense_ratings
from .._support.progress import progress_bar
from .._support.seeds import Stream, stream_seed
from .._support.validity import LEVEL
from .cuts import best_cut
from .doubt import Finding, FirstTest, doubt_about, gain_of
from .graph import Graph
from .sharpening import shows_more_in_ranks


def second_test(
    network: Network,
    null: GroupNull,
    partition: Partition,
    lead: float,
    options: SearchOptions,
    sampling: SamplingOptions,
) -> SecondTest | None:
    """Has the graph any communities within its bands of size? None if that is sure.

    `lead` is the effect size of the first test.
    """
    graph = Graph(network, null)
    members = np.flatnonzero(network.degrees[graph.position]).astype(np.int32)
    position, seed = graph.position[members], stream_seed(options.seed, Stream.SECOND)
    group = null.group(graph.subgraph(members), position, seed)
    found = Finding(partition.labels[position], gain_of(partition.blocks))
    # The search favours equal groups, and gives a small, dense one many more members.
    cut = Finding.of(group, best_cut(graph, group, 1, None).side.astype(np.int32))
    # The misfit of ratings is too slight to show between bands, but moves the score.
    first = (
        None if has_dense_ratings(network) else FirstTest(LEVEL, np.nan_to_num(lead))
    )
    if (doubt := doubt_about(group, [found, cut], found, first, None)) is None:
        return None
    workers = Workers(options.n_jobs)
    if shows_more_in_ranks(graph, null, group, workers):
        ranked = group.with_ranks()
        doubt = doubt_about(ranked, [found, cut], found, first, None) or doubt
    test, n_draws = doubt.test(null, None), sampling.n_samples
    counter = test.counter(sampling.stop_after)
    with progress_bar(options.progress, n_draws, "draw") as bar:

        def watch(_: Row) -> None:
            bar.update()

        rows = run_test(test, counter, n_draws, workers, watch)
    return SecondTest(
        counter.pvalue,
        counter.smaller_tail.reached,
        len(rows),
        int(doubt.bands.max()) + 1,
        doubt.group.by_range,
    )
