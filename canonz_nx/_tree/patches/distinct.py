"""Find the groups that are more than patches, from the top down."""

from collections.abc import Iterator
from enum import IntEnum
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._support.arrays import Bools, Ints, members_of, renumbered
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
from .far_ties import Circles
from .proposals import Proposal, proposals
from .ties import Ties
from .valleys import Valleys

# A part is not searched if one leaf holds this share of it. The tests saw no more.
_ONE_LEAF = 0.8
# A part with under this share of the usual weight is a loose end of its neighbour.
_SMALL_PART = 0.1


class _Kind(IntEnum):
    """What a split rests on. The search prefers the later kinds."""

    SOME_GROUPS_ALONE = 0
    COMING_BACK = 1
    FAR_TIES = 2
    VALLEYS = 3


class _Evidence(NamedTuple):
    kind: _Kind
    strength: float
    parts: Ints


def distinct_groups(
    ties: Ties,
    leaves: Ints,
    components: Ints,
    loose: np.ndarray,
    squares: bool,
    rng: np.random.Generator,
) -> Ints:
    """Each node's group. The `loose` nodes, which are one component, stay together."""
    labels, n_groups = np.zeros(ties.n_nodes, np.int32), 0
    due = [(members, 1.0) for members in members_of(components)]
    while due:
        members, enough = due.pop()
        own, best = renumbered(leaves[members]), None
        if np.bincount(own).max() < enough * len(own) and members[0] not in loose:
            best = _best_split(ties.among(members), own, squares, rng)
        if best is None:
            labels[members], n_groups = n_groups, n_groups + 1
        else:
            due += [(members[part], _ONE_LEAF) for part in members_of(best.parts)]
    return labels


def _best_split(
    ties: Ties, leaves: Ints, squares: bool, rng: np.random.Generator
) -> _Evidence | None:
    if not len(ties.edges):  # a faction may be held together by its foes alone
        return None
    evidence = _Group(ties.in_own_unit(), leaves, squares, rng).evidence()
    return max(evidence, key=lambda each: (each.kind, each.strength), default=None)


def is_arbitrary(
    ties: Ties, leaves: Ints, bar: float, rng: np.random.Generator
) -> bool:
    """Whether no split into several clusters comes back as well as the `bar`.

    A halving does by chance, since there are few to choose from.
    """
    return not any(
        each.is_split and len(each.shares) > 2 and each.steadiness > bar
        for each in proposals(ties, int(leaves.max()) + 1, rng)
    )


class _Group:
    """One group, its `leaves`, and the evidence for each way to split it."""

    def __init__(
        self, ties: Ties, leaves: Ints, squares: bool, rng: np.random.Generator
    ) -> None:
        self._ties, self._leaves, self._rng = ties, leaves, rng
        self._wide = Circles(ties, squares=True)
        self._circles = self._wide if squares else Circles(ties, squares=False)
        # The finest proposal is asked for again and again.
        self._follow = lru_cache(2)(self._circles.follow)

    def evidence(self) -> Iterator[_Evidence]:
        n_leaves = int(self._leaves.max()) + 1
        finest = None
        for proposal in proposals(self._ties, n_leaves, self._rng):
            finest = finest or proposal
            if len(proposal.shares) > 1:
                yield from self._evidence_for(proposal, finest)
        # Modularity gives a small, dense group some neighbours, and its leaf has none.
        # Or each member has a patch of its own, and only the eigenvector shows them.
        carved = renumbered(np.where(self._ties.peak(self._rng), -1, self._leaves))
        for labels in self._leaves, carved:
            minor = np.bincount(labels) < len(labels) / 2
            yield from _alone(
                labels, self._valleys(labels, minor).leads_alone(n_leaves)
            )

    def _evidence_for(
        self, proposal: Proposal, finest: Proposal
    ) -> Iterator[_Evidence]:
        """Each kind of evidence that a `proposal`'s clusters are more than patches."""
        labels, comes_back = proposal.labels, proposal.comes_back
        valleys = self._valleys(labels, comes_back > COMES_BACK_ROUGHLY)
        steady = comes_back > COMES_BACK
        alone = valleys.leads_alone(len(steady)) * steady * (proposal.others > 0)
        yield from _alone(labels, alone)
        if not proposal.is_split:
            return
        usual = proposal.others @ proposal.shares
        kept = (proposal.shares > _SMALL_PART * usual) | (alone > 0)
        parts = _without_loose_ends(self._ties, labels, kept)
        distinct = valleys.closed | (valleys.surrounded & steady)
        share = min(proposal.shares @ distinct, proposal.others @ distinct)
        if share > IN_VALLEYS and (lead := valleys.lead(distinct)) > VALLEYS_LEAD:
            yield _Evidence(_Kind.VALLEYS, lead * np.sqrt(share), parts)
        elif (lead := self._far_ties_lead(proposal, finest)) > FAR_TIES_LEAD:
            yield _Evidence(_Kind.FAR_TIES, lead, parts)
        elif self._comes_back_though_open(proposal):
            yield _Evidence(_Kind.COMING_BACK, proposal.steadiness, parts)

    def _valleys(self, labels: Ints, chosen: Bools) -> Valleys:
        # In a mesh, whether a border is thin or thick is the luck of a few nodes.
        is_mesh = self._wide.n_spare < 2 * FEW_WITH_FAR_TIES
        bundling = self._circles.bundling(labels) if is_mesh else 1
        return Valleys(self._ties, labels, chosen, bundling, self._rng)

    def _far_ties_lead(self, proposal: Proposal, finest: Proposal) -> float:
        """How clearly far ties follow the split, or 0 if they may not be far.

        In a mesh, two circles of a node are still near each other, and follow any
        patches. So the split must come back, and be more open than the ends of a mesh
        are. Or else the circles must be truly apart. Even then, a few pairs are only
        the two ends of a broken circle. Those follow the `finest` clusters too, and
        hardly follow coarser ones any better.
        """
        if proposal.steadiness > COMES_BACK and proposal.openness > AJAR:
            return self._follow(proposal).lead
        if not self._has_far_ties:
            return 0
        following, near = self._follow(proposal), self._follow(finest)
        if following.excess <= 0:
            return 0
        return following.lead * (
            1 - BEYOND_NEAR * max(near.excess, 0) / following.excess
        )

    @cached_property
    def _has_far_ties(self) -> bool:
        """Whether squares leave about as many circles apart as they do by chance."""
        if self._circles is self._wide or self._wide.n_spare < FEW_WITH_FAR_TIES:
            return False
        drawn = self._ties.drawn(None, self._rng)
        narrow, wide = (Circles(drawn, squares).n_spare for squares in (False, True))
        apart = self._wide.n_spare / self._circles.n_spare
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
    links = sparse.csr_array(ties.friends.between(labels)[:, kept])
    # One without such ties goes to the first, until single nodes move.
    closest = np.flatnonzero(kept)[np.ravel(links.argmax(axis=1))]
    return renumbered(np.where(kept[labels], labels, closest[labels]))
