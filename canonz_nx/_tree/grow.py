"""Test the whole graph; if it is more than one, find a tree and test that."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._cautions import cautions_on
from .._cautions.case import Case
from .._groups.other_statistic import WithStatistic
from .._inference.recording import graph_fields
from .._intake.network import Network
from .._records import Halving
from .._results import CommunityTree
from .._support.arrays import Ints, labels_of_runs, members_of
from .._support.blas import one_blas_thread
from .._support.checks import count_runs, flag, whole_number
from .._support.progress import progress_bar
from .._support.seeds import Stream, announce_seed, stream_seed
from .._support.validity import EARLY_LEADS
from .._support.workers import thread_count
from .._text.tree import isolated_notes
from ..nulls import FittedSigned
from ..nulls._choose import Choice
from ..nulls._resolve import fit_for_tree
from .agreement import agreement
from .confirm import confirm
from .dendrogram import Dendrogram
from .effects import EffectSizes
from .given import GivenClusters
from .graph import Graph
from .scheduler import TestScheduler
from .search import TreeSearch
from .sharpening import RANKS_IN_WORDS
from .split_test import Outcome, SplitTest, draws_for

_DEFAULT_FLOOR = 3
_LEAST_ALPHA = 1e-6
_SEARCH = "found by Louvain's method, spectral cuts and moves of single nodes"
_GIVEN = "unions of the given clusters, joined two at a time"
_BOUND = (
    "A group needed no draws if its parts were beyond doubt: by Chernoff's bound on "
    "the edges inside them, given the degrees and the edges between bands of degree, "
    "and a union bound over all partitions. Its p-value is then the square root of "
    "that approximate bound."
)
_EARLY = (
    "A test could end early, with the least p-value that its draws allow, on a lead of "
    f"{min(EARLY_LEADS.values())} to {max(EARLY_LEADS.values())} standard deviations: "
    "the fewer the draws, the longer the lead."
)
_SIZES = (
    "Where a split could come from how large and small nodes link, its group was "
    "tested again, against draws that also kept the edges between bands of size. The "
    "larger p-value counted."
)


@dataclass(frozen=True)
class TreeOptions:
    """The arguments of a tree, checked before any work is done."""

    alpha: float
    min_group_size: int | None
    max_depth: int | None
    seed: int
    n_jobs: int | None
    progress: bool | None
    initial: Any = None
    agreement: int = 0
    patches: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.alpha, bool) or not isinstance(self.alpha, numbers.Real):
            raise TypeError(f"alpha must be a number such as 0.01, not {self.alpha!r}.")
        if not _LEAST_ALPHA <= self.alpha < 1:
            raise ValueError(
                f"alpha must be at least {_LEAST_ALPHA:g} and below 1, not "
                f"{self.alpha}. Each test takes about 1 / alpha random graphs."
            )
        thread_count(self.n_jobs)
        count_runs(self.agreement)
        flag("patches", self.patches)
        for name, least in (("min_group_size", 0), ("max_depth", 1)):
            if getattr(self, name) is not None:
                whole_number(name, getattr(self, name), least)


class _Run(NamedTuple):
    whole: Outcome
    order: Ints  # of the user's nodes
    halvings: list[Halving]
    n_loose: int = 0
    summary: bool = False
    words: Mapping[str, str] = {}  # on the steps that only some graphs need
    effect_sizes: EffectSizes | None = None

    @property
    def labels(self) -> Ints:
        return labels_of_runs(self.order, [h.middle for h in self.halvings])


@one_blas_thread()
def grow_tree(choice: Choice, options: TreeOptions) -> CommunityTree:
    network, given_null, reason = choice
    given = (
        None
        if options.initial is None
        else GivenClusters.read(network, options.initial)
    )
    null = fit_for_tree(given_null, network)
    on_groups = null.on_groups(network)
    if null.tree_statistic is not None:
        on_groups = WithStatistic(on_groups, null.tree_statistic)
    least = options.min_group_size
    floor = _DEFAULT_FLOOR if least is None else max(1, int(least))
    graph, n_runs = Graph(network, on_groups), count_runs(options.agreement)
    test = SplitTest(graph, on_groups, float(options.alpha), floor, options.seed)
    announce_seed(options.seed)
    with null.drawing(), progress_bar(options.progress, 0, "draw") as bar:

        def run(seed: int) -> _Run:
            scheduler = TestScheduler(replace(test, seed=seed), options.n_jobs, bar)
            return _run(scheduler, given, options)

        found = run(options.seed)
        seeds = (stream_seed(options.seed, Stream.AGREEMENT, i) for i in range(n_runs))
        others = (run(seed).labels for seed in seeds)
        shares = agreement(found.labels, others) if n_runs else None
    signs: dict[str, Any] = {}
    foes_inside = None
    if isinstance(null, FittedSigned):
        signs, foes_inside = _frustration(network, null, found.labels)
    case = Case(
        network,
        null,
        null.sampler_kind() if on_groups.reads_edges else None,
        lambda: null.sampler(network, "auto", options.seed),
        outlines=found.whole.outlines,
        is_yes=bool(found.halvings),
        foes_inside=foes_inside if found.halvings else None,
    )
    cautions = cautions_on(case)
    words = {"search": _SEARCH} | on_groups.words
    if given:
        words["search"] = _GIVEN
    if reason:
        words["choice"] = f"{reason}, so the {null.name} null was chosen."
    tree = CommunityTree(
        **graph_fields(network, null, options.seed, cautions),
        **signs,
        order=found.order,
        halvings=found.halvings,
        effect_sizes=found.effect_sizes,
        pvalue=found.whole.pvalue,
        n_loose=found.n_loose,
        main_is_summary=found.summary,
        explanation=on_groups.explanation,
        words=words | dict(found.words),
        cautions=tuple(cautions),
        settings={
            "alpha": test.alpha,
            "n_samples": draws_for(test.alpha),
            "min_group_size": floor,
            "max_depth": options.max_depth and int(options.max_depth),
            "agreement": n_runs,
            "patches": bool(options.patches),
        },
        initial_groups=given.in_each(found.labels) if given else None,
        agreement=shares.nodes if shares else None,
        group_agreement=shares.leaves if shares else None,
    )
    return replace(tree, notes=(*tree.notes, *isolated_notes(tree)))


def _frustration(
    network: Network, null: FittedSigned, labels: Ints
) -> tuple[dict[str, Any], tuple[int, float]]:
    """A signed tree's fields; and the real and the expected foes within leaves."""
    inside = np.equal(*labels[network.edges.T])
    negative = np.asarray(network.weights) < 0
    against = int(np.sum(~inside & ~negative)), int(np.sum(inside & negative))
    expected = null.expected_frustration(labels)
    fields = {"ties_against": against, "expected_frustration": sum(expected)}
    return fields, (against[1], expected[1])


def _run(
    scheduler: TestScheduler, given: GivenClusters | None, options: TreeOptions
) -> _Run:
    """Find and test a tree; and again, if the weights show more in its leaves."""
    position = scheduler.test.graph.position
    sharper = scheduler.sharpened([np.arange(len(position), dtype=np.int32)])
    if sharper is None:
        found = _tested_tree(scheduler, given, options)
        if found.halvings:
            sharper = scheduler.sharpened(members_of(found.labels[position]))
        if sharper is None:
            return found
    found = _tested_tree(sharper, given, options)
    return found._replace(words={**found.words, "ranks": RANKS_IN_WORDS})


def _tested_tree(
    scheduler: TestScheduler, given: GivenClusters | None, options: TreeOptions
) -> _Run:
    """Test the whole graph; and if it passes, find a tree and confirm that."""
    position = scheduler.test.graph.position
    search = TreeSearch(scheduler)
    whole = search.settled_at_once()
    if whole is None:
        (whole,) = scheduler.run_tests([np.arange(len(position), dtype=np.int32)])
    if not whole.shown:
        return _Run(whole, position, [])
    clusters = given.labels[position] if given else None
    strata = scheduler.test.null.strata
    tree, words = search.tree(clusters, strata, options.patches)
    confirmed = confirm(tree, whole, scheduler, options.max_depth)
    if confirmed.bands is not None and scheduler.test.graph.foes is None:
        # That search cut by size first. The next looks past it, as past known groups.
        again = TreeSearch(scheduler).tree(clusters, confirmed.bands, options.patches)
        other = confirm(again.tree, whole, scheduler, options.max_depth)
        if other.halvings:
            (tree, words), confirmed = again, other
    halvings, summary, pvalue, tested_sizes, _ = confirmed
    if len(halvings) == 1 and tree.halves[tree.root][1] == tree.loose:
        halvings = []  # isolated nodes and the like are no community
    n_loose = _count_loose(tree, halvings)
    words = dict(words) | ({"sizes": _SIZES} if tested_sizes else {})
    is_below_draws = pvalue < 1 / (1 + draws_for(scheduler.test.alpha))
    if is_below_draws or any(math.isfinite(each.evidence) for each in halvings):
        words["bound"] = _BOUND
    if halvings and scheduler.test.null.independent_edges:
        words["early"] = _EARLY
    whole = whole._replace(pvalue=pvalue)
    effects = EffectSizes(scheduler.test, tree.order, options.n_jobs)
    return _Run(whole, position[tree.order], halvings, n_loose, summary, words, effects)


def _count_loose(tree: Dendrogram, halvings: list[Halving]) -> int:
    """The size of the last leaf, if it only collects small components."""
    if not halvings:
        return 0
    last = max(halvings, key=lambda halving: halving.middle)
    leaf = int(max(np.flatnonzero(tree.start == last.middle), key=tree.size.item))
    collects = leaf == tree.loose or (last.aside and tree.is_several_components(leaf))
    return last.end - last.middle if collects else 0
