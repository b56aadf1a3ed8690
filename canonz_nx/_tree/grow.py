"""Test the whole graph; if it is more than one, find a tree and test that."""

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._intake.network import Network
from .._results.tree import CommunityTree, Halving
from .._support.checks import whole_number
from .._support.progress import progress_bar
from .._support.seeds import announce_seed
from .._support.workers import thread_count
from ..nulls._resolve import fit_for_tree
from .confirm import confirm
from .dendrogram import Dendrogram
from .graph import Graph
from .scheduler import TestScheduler
from .search import search_tree
from .split_test import SplitTest, draws_for

_DEFAULT_FLOOR = 3
_LEAST_ALPHA = 1e-6
_SEARCH = "found by Louvain's method, spectral cuts and moves of single nodes"


@dataclass(frozen=True)
class TreeOptions:
    """The arguments of a tree, checked before any work is done."""

    alpha: float
    min_group_size: int | None
    max_depth: int | None
    seed: int
    n_jobs: int | None
    progress: bool | None

    def __post_init__(self) -> None:
        if isinstance(self.alpha, bool) or not isinstance(self.alpha, numbers.Real):
            raise TypeError(f"alpha must be a number such as 0.01, not {self.alpha!r}.")
        if not _LEAST_ALPHA <= self.alpha < 1:
            raise ValueError(
                f"alpha must be at least {_LEAST_ALPHA:g} and below 1, not "
                f"{self.alpha}. Each test takes about 1 / alpha random graphs."
            )
        thread_count(self.n_jobs)
        for name, least in (("min_group_size", 0), ("max_depth", 1)):
            if getattr(self, name) is not None:
                whole_number(name, getattr(self, name), least)


def grow_tree(network: Network, given_null: Any, options: TreeOptions) -> CommunityTree:
    null = fit_for_tree(given_null, network)
    on_groups = null.on_groups(network)
    graph = Graph(network, on_groups)
    given = options.min_group_size
    floor = _DEFAULT_FLOOR if given is None else max(1, int(given))
    test = SplitTest(graph, on_groups, float(options.alpha), floor, options.seed)
    order = np.arange(graph.n_nodes, dtype=np.int32)
    halvings: list[Halving] = []
    n_loose, summary = 0, False
    announce_seed(options.seed)
    with null.drawing(), progress_bar(options.progress, 0, "draw") as bar:
        scheduler = TestScheduler(test, options.n_jobs, bar)
        (whole,) = scheduler.run_tests([order])
        if whole.shown:
            tree = search_tree(scheduler)
            order = tree.order
            if tree.halves:
                halvings, summary = confirm(tree, whole, scheduler, options.max_depth)
            if len(halvings) == 1 and tree.halves[tree.root][1] == tree.loose:
                halvings = []  # isolated nodes and the like are no community
            n_loose = _count_loose(tree, halvings)
    cautions = null.cautions(network)
    if whole.outlines is not None:
        cautions[:0] = on_groups.cautions(network, whole.outlines)
    return CommunityTree(
        network,
        null,
        graph.position[order],
        halvings,
        pvalue=whole.pvalue,
        n_loose=n_loose,
        summary=summary,
        notes=cautions,
        explanation=on_groups.explanation,
        words=on_groups.words | {"search": _SEARCH},
        seed=options.seed,
        settings={
            "alpha": test.alpha,
            "n_samples": draws_for(test.alpha),
            "min_group_size": floor,
            "max_depth": options.max_depth and int(options.max_depth),
        },
    )


def _count_loose(tree: Dendrogram, halvings: list[Halving]) -> int:
    """The size of the last leaf, if it only collects small components."""
    if not halvings:
        return 0
    last = max(halvings, key=lambda halving: halving.middle)
    leaf = int(max(np.flatnonzero(tree.start == last.middle), key=tree.size.item))
    collects = leaf == tree.loose or (last.aside and tree.is_several_components(leaf))
    return last.end - last.middle if collects else 0
