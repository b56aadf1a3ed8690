"""Find the groups that are more than patches, from the top down."""

from collections.abc import Iterator
from enum import IntEnum
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..._support.arrays import Bools, Ints, renumbered
from ..._support.cached import cached_property
from ..._support.seeds import kernel_seed
from ..._support.validity import (
    AJAR,
    AS_APART,
    BEYOND_NEAR,
    COMES_BACK,
    COMES_BACK_ALONE,
    COMES_BACK_ROUGHLY,
    FAR_TIES_LEAD,
    FEW_WITH_FAR_TIES,
    IN_VALLEYS,
    OPEN,
    SMALL_GRAPH,
    VALLEYS_LEAD,
)
from ..._support.workers import Threads
from ..split_test import group_seed
from .far_ties import Circles, spare_circles
from .proposals import Proposal, deal_folds, proposals
from .ties import Ties
from .valleys import Valleys

# A part is not searched if one leaf holds this share of it. The tests saw no more.
_ONE_LEAF = 0.8
# A part with under this share of the usual weight is a loose end of its neighbour.
_SMALL_PART = 0.1
# A part is large if it has this share of the edges that are searched at one time.
_SHARE_TO_SHARE = 0.4


class _Kind(IntEnum):
    """What a split rests on. The search prefers the later kinds."""

    SOME_GROUPS_ALONE = 0
    COMING_BACK = 1
    FAR_TIES = 2
    VALLEYS = 3


class _Evidence(NamedTuple):
    kind: _Kind
    strength: float
    labels: Ints
    kept: Bools | None = None  # the labels that are no loose ends; None for all


class _Part(NamedTuple):
    """Some nodes that may be split, with their subgraph and their first leaves."""

    members: Ints
    ties: Ties
    leaves: Ints


def distinct_groups(
    ties: Ties,
    leaves: Ints,
    components: Ints,
    loose: np.ndarray,
    squares: bool,
    seed: int,
    threads: Threads,
) -> Ints:
    """Each node's group. The `loose` nodes, which are one component, stay together."""
    labels = np.zeros(ties.n_nodes, np.int32)  # each group goes by its first node

    def divided(whole: _Part, parts: Ints, enough: float) -> list[_Part]:
        """Record the `parts`. Returns those in which no leaf has the share `enough`."""
        due = []
        for own, subgraph in whole.ties.within(parts):
            members, its_leaves = whole.members[own], renumbered(whole.leaves[own])
            labels[members] = members[0]
            is_one_leaf = np.bincount(its_leaves).max() >= enough * len(own)
            # A faction may be held together by its foes alone.
            if len(subgraph.edges) and not is_one_leaf:
                due.append(_Part(members, subgraph, its_leaves))
        return due

    def split(part: _Part, threads: Threads) -> list[_Part]:
        own_seed = group_seed(seed, part.members)
        parts = _Group(part.ties, part.leaves, squares, own_seed, threads).best_split()
        return [] if parts is None else divided(part, parts, _ONE_LEAF)

    everyone = np.arange(ties.n_nodes, dtype=np.int32)
    due = divided(_Part(everyone, ties, leaves), components, 1)
    due = [part for part in due if part.members[0] not in loose]
    while due:
        # A large part shares out its own steps, and the others are shared out whole.
        due.sort(key=lambda part: -len(part.ties.edges))
        sizes = np.array([len(part.ties.edges) for part in due])
        n_large = np.count_nonzero(sizes > _SHARE_TO_SHARE * sizes.sum())
        found = [split(part, threads) for part in due[:n_large]]
        found += threads.map(partial(split, threads=threads.in_turn), due[n_large:])
        due = [part for parts in found for part in parts]
    return renumbered(labels)


def is_arbitrary(
    ties: Ties, leaves: Ints, bar: float, rng: np.random.Generator, threads: Threads
) -> bool:
    """Whether no split into several clusters comes back as well as the `bar`.

    A halving does by chance, since there are few to choose from.
    """
    fold, n_leaves = deal_folds(ties.n_nodes, rng), int(leaves.max()) + 1
    return not any(
        each.is_split and len(each.shares) > 2 and each.steadiness > bar
        for each in proposals(ties, fold, n_leaves, kernel_seed(rng) // 2, threads)
    )


class _Group:
    """One group, its `leaves`, and the evidence for each way to split it."""

    def __init__(
        self, ties: Ties, leaves: Ints, squares: bool, seed: int, threads: Threads
    ) -> None:
        self._ties, self._leaves, self._threads = ties, leaves, threads
        self._seed, self._n_leaves = seed // 2, int(leaves.max()) + 1
        rng, stop = np.random.default_rng(seed), threads.stop
        fold = deal_folds(ties.n_nodes, rng)
        kinds = [True] if squares else [True, False]
        circles = list(threads.map(lambda wide: Circles(ties, wide, fold, stop), kinds))
        self._wide, self._circles = circles[0], circles[-1]
        seed = kernel_seed(rng) // 2
        self._proposals = proposals(ties, fold, self._n_leaves, seed, threads)

    def best_split(self) -> Ints | None:
        """Each node's part, in the split with the best evidence, if any has enough."""
        splits = [each for each in self._proposals if len(each.shares) > 1]
        of_each = self._threads.map(lambda p: list(self._evidence_for(p)), splits)
        found = list(chain.from_iterable(of_each))
        if all(each.kind == _Kind.SOME_GROUPS_ALONE for each in found):
            found += self._leaves_alone()
        if not found:
            return None
        best = max(found, key=lambda each: (each.kind, each.strength))
        if best.kept is None:
            return best.labels
        return _without_loose_ends(self._ties, best.labels, best.kept)

    def _leaves_alone(self) -> Iterator[_Evidence]:
        """Modularity gives a small, dense group some neighbours, and its leaf has none.

        Or each member has a patch of its own, and only the eigenvector shows them.
        """
        peak = self._ties.peak(self._seed, self._threads.stop)
        for labels in self._leaves, renumbered(np.where(peak, -1, self._leaves)):
            minor = np.bincount(labels) < len(labels) / 2
            valleys = self._valleys(labels, minor)
            yield from _alone(labels, valleys.leads_alone(self._n_leaves))

    def _evidence_for(self, proposal: Proposal) -> Iterator[_Evidence]:
        """Each kind of evidence that a `proposal`'s clusters are more than patches."""
        labels, comes_back = proposal.labels, proposal.comes_back
        steady, rough = comes_back > COMES_BACK, comes_back > COMES_BACK_ROUGHLY
        # Where too few come back for a split, only those count that may stand alone.
        may_split = proposal.is_split and proposal.share_of(rough) > IN_VALLEYS
        chosen = rough if may_split else steady & (proposal.others > 0)
        valleys = self._valleys(labels, chosen)
        alone = valleys.leads_alone(len(steady)) * steady * (proposal.others > 0)
        yield from _alone(labels, alone)
        if not proposal.is_split:
            return
        usual = proposal.others @ proposal.shares
        kept = (proposal.shares > _SMALL_PART * usual) | (alone > 0)
        distinct = valleys.closed | (valleys.surrounded & steady)
        share = proposal.share_of(distinct)
        if share > IN_VALLEYS and (lead := valleys.lead(distinct)) > VALLEYS_LEAD:
            yield _Evidence(_Kind.VALLEYS, lead * np.sqrt(share), labels, kept)
        elif (lead := self._far_ties_lead(proposal)) > FAR_TIES_LEAD:
            yield _Evidence(_Kind.FAR_TIES, lead, labels, kept)
        elif self._comes_back_though_open(proposal):
            yield _Evidence(_Kind.COMING_BACK, proposal.steadiness, labels, kept)

    def _valleys(self, labels: Ints, chosen: Bools) -> Valleys:
        # In a mesh, whether a border is thin or thick is the luck of a few nodes.
        is_mesh = self._wide.n_spare < 2 * FEW_WITH_FAR_TIES
        bundling = self._circles.bundling(labels) if is_mesh else 1
        seed, stop = self._seed + len(chosen), self._threads.stop
        return Valleys(self._ties, labels, chosen, bundling, seed, stop)

    def _far_ties_lead(self, proposal: Proposal) -> float:
        """How clearly far ties follow the split, or 0 if they may not be far.

        In a mesh, two circles of a node are still near each other, and follow any
        patches. So the split must come back, and be more open than the ends of a mesh
        are. Or else the circles must be truly apart. Even then, a few pairs are only
        the two ends of a broken circle. Those follow the finest clusters too, and
        hardly follow coarser ones any better.
        """
        if proposal.steadiness > COMES_BACK and proposal.openness > AJAR:
            return self._circles.follow(proposal).lead
        if self._circles is self._wide or self._wide.n_spare < FEW_WITH_FAR_TIES:
            return 0
        following = self._circles.follow(proposal)
        if following.excess <= 0:
            return 0
        lead = following.lead * (1 - BEYOND_NEAR * self._near / following.excess)
        # The last condition takes a draw, so it is only asked where it can matter.
        return lead if lead > FAR_TIES_LEAD and self._has_far_ties else 0

    @cached_property
    def _near(self) -> float:
        """How much more often than by chance circles share a finest cluster."""
        return max(self._circles.follow(self._proposals[0]).excess, 0)

    @cached_property
    def _has_far_ties(self) -> bool:
        """Whether squares leave about as many circles apart as they do by chance."""
        apart, stop = self._wide.n_spare / self._circles.n_spare, self._threads.stop
        if apart >= AS_APART:  # no draw leaves more than all of them apart
            return True
        drawn = self._ties.drawn(None, self._seed, stop)
        narrow, wide = (spare_circles(drawn, each, stop) for each in (False, True))
        return apart * narrow >= AS_APART * wide

    def _comes_back_though_open(self, proposal: Proposal) -> bool:
        """Whether the clusters come back, though many edges run between them.

        The two ends of a long mesh come back too, but have few. And in a small group,
        too few other splits are at hand.
        """
        return (
            self._ties.n_nodes >= SMALL_GRAPH
            and proposal.steadiness > COMES_BACK_ALONE
            and proposal.openness > OPEN
        )


def _alone(labels: Ints, leads: np.ndarray) -> Iterator[_Evidence]:
    """Split off the clusters that have a lead. The rest is one part."""
    if leads.any():
        parts = renumbered(np.where(leads[labels] > 0, labels, -1))
        yield _Evidence(_Kind.SOME_GROUPS_ALONE, float(leads.max()), parts)


def _without_loose_ends(ties: Ties, labels: Ints, kept: Bools) -> Ints:
    """Each other cluster joins the `kept` one to which it has most weight."""
    cluster, other, weights = ties.friends.between(labels)
    rows = np.flatnonzero(kept[other])
    rows = rows[np.argsort(weights[rows], kind="stable")]
    # One without such ties goes to the first, until single nodes move.
    closest = np.full(len(kept), kept.argmax())
    closest[cluster[rows]] = other[rows]  # the last, and so the heaviest, stays
    return renumbered(np.where(kept[labels], labels, closest[labels]))
