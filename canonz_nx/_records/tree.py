"""The record of nested communities, in which every split was tested."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .._support.arrays import Floats, Ints, labels_of_runs
from .._support.checks import format_pvalue, warn, whole_number
from .._version import __version__
from .nodes import Against, NodeRecord


class Halving(NamedTuple):
    """One tested halving of the nodes from `start` to `end` in a tree's order."""

    start: int
    middle: int
    end: int
    level: int
    pvalue: float
    modularity: float  # what it adds to that of its split
    aside: bool  # whether the second half is only small components
    # Of its split, if it is the first halving of that. None until it is measured.
    effect_size: float | None = math.nan
    evidence: float = math.nan  # −log₁₀ of the p-value, if a bound gave that


class Split:
    """A group that was shown to be more than one, and its parts.

    Attributes
    ----------
    level : int
        1 for the split of the whole graph. Its parts are in ``levels[level - 1]``.
    pvalue : float
        A split into m parts is m − 1 halvings. This is the largest p-value among the
        tests of the groups that they halve. Whole components of like size come apart
        on one test, of their union.
    modularity : float
        How sharp the split is: the share of the group's edges that lie inside its
        parts, less the share that the null expects.
    evidence : float
        −log₁₀ of `pvalue`, which itself goes no lower than 1e-300. It ranks the splits.
    """

    def __init__(
        self,
        ordered: Sequence[Hashable],
        halvings: Sequence[Halving],
        measured: Callable[[Sequence[Halving]], Sequence[Halving]],
    ) -> None:
        self._first = first = halvings[0]
        self._ordered, self._measured = ordered, measured
        self._bounds = sorted([first.start, first.end, *(h.middle for h in halvings)])
        self.level = first.level
        self.modularity = sum(halving.modularity for halving in halvings)
        self.pvalue = max(halving.pvalue for halving in halvings)
        self.evidence = min(
            -math.log10(each.pvalue) if math.isnan(each.evidence) else each.evidence
            for each in halvings
        )

    @cached_property
    def effect_size(self) -> float:
        """How far the group stands from its draws, in their standard deviations.

        It grows with the size of the group, and may take some draws when it is first
        asked for. It is NaN if the draws do not vary, or if the tree's release did not
        keep it.
        """
        size = self._measured([self._first])[0].effect_size
        assert size is not None
        return size

    def __getstate__(self) -> dict[str, Any]:
        """Its figures, without the means to measure them."""
        state = vars(self) | {"effect_size": self.effect_size}
        return {k: v for k, v in state.items() if k not in ("_first", "_measured")}

    @property
    def bounds(self) -> list[int]:
        return self._bounds

    @property
    def members(self) -> set[Hashable]:
        """The nodes of the group."""
        return set(self._ordered[self._bounds[0] : self._bounds[-1]])

    @property
    def parts(self) -> list[set[Hashable]]:
        """The nodes of each part."""
        return [set(self._ordered[a:b]) for a, b in pairwise(self._bounds)]

    @property
    def sizes(self) -> list[int]:
        """The number of nodes in each part."""
        return np.diff(self._bounds).tolist()

    def __repr__(self) -> str:
        return (
            f"<Split at level {self.level} of {sum(self.sizes):,} nodes into "
            f"{len(self.sizes):,} parts, pvalue {format_pvalue(self.pvalue)}>"
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TreeRecord(NodeRecord):
    """The fields of a `CommunityTree`, whose docstring describes the public ones."""

    order: Ints
    halvings: Sequence[Halving]  # the strongest first
    ranked: bool = True  # False if a file did not tell which were the strongest
    pvalue: float
    n_loose: int  # the size of the last leaf, if that only collects small components
    main_is_summary: bool  # whether the leaves could as well be grouped in other ways
    explanation: str
    words: dict[str, str]  # what the null and the search say of their work
    cautions: tuple[str, ...]
    settings: dict[str, Any]
    initial_groups: list[list[Any]] | None = None
    agreement: Floats | None = None
    group_agreement: Floats | None = None
    ties_against: tuple[int, int] | None = None
    expected_frustration: float | None = None
    # Gives the effect sizes that `halvings` lack. A stored tree has them all.
    effect_sizes: Callable[[Sequence[Halving]], list[float]] | None = None
    version: str = __version__
    written_methods: str | None = (
        None  # as a file had them, since a paper may quote them
    )

    def __post_init__(self) -> None:
        # Files and pickles hold them as plain tuples.
        vars(self)["halvings"] = [Halving(*halving) for halving in self.halvings]
        self.order.flags.writeable = False

    @cached_property
    def labels(self) -> Ints:  # type: ignore[override]
        labels = self.labels_at(self.depth)
        labels.flags.writeable = False
        return labels

    @cached_property
    def depth(self) -> int:
        """The number of levels. A graph that is one group has one."""
        return max((halving.level for halving in self.halvings), default=1)

    @property
    def communities(self) -> list[set[Hashable]]:
        """The leaves: the groups that were not split further."""
        return self._sets(self.bounds_at(self.depth))

    @property
    def sizes(self) -> list[int]:
        """The number of nodes in each of `communities`."""
        return np.bincount(self.labels).tolist()

    @property
    def levels(self) -> list[list[set[Hashable]]]:
        """Partitions of all the nodes, each within the one before, to the leaves."""
        return [self._sets(self.bounds_at(i + 1)) for i in range(self.depth)]

    @property
    def splits(self) -> list[Split]:
        """Every split, level by level."""
        together: list[list[Halving]] = []
        for halving in sorted(self.halvings, key=lambda h: (h.level, h.start, -h.end)):
            top = together[-1][0] if together else None
            if top is None or top.level < halving.level or top.end < halving.end:
                together.append([])
            together[-1].append(halving)
        return [Split(self._ordered, halvings, self.measured) for halvings in together]

    @property
    def merged(self) -> list[list[Any]]:
        """With ``initial``: the lists of your clusters that were not told apart."""
        return [names for names in self.initial_groups or () if len(names) > 1]

    def cut(self, k: int) -> list[set[Hashable]]:
        """About `k` groups, by making the strongest halvings first.

        A halving is the stronger, the more edges are missing between its halves. There
        are fewer than `k` groups if the tree has fewer leaves, and more if small
        components lie beside one large one.
        """
        count = whole_number("k", k, 1) - 1
        if not self.ranked:
            return self._sets(self._bounds(self._whole_splits(count)))
        count += bool(count and self.halvings and self.halvings[0].aside)
        return self._sets(self._bounds(self.halvings[:count]))

    @property
    def own_weights(self) -> str | None:
        return self.words.get("weights")

    @property
    def is_on_data(self) -> bool:
        """Whether the tests read points or correlations, and not the edges."""
        return "input" in self.words

    @property
    def is_only_clustered(self) -> bool:
        """Whether the search found nothing but patches."""
        return "only_clustering" in self.words

    @property
    def against(self) -> Against | None:
        return self.ties_against and Against(*self.ties_against)

    def measured(self, halvings: Sequence[Halving]) -> list[Halving]:
        """These `halvings`, each with its effect size."""
        due = [each for each in halvings if each.effect_size is None]
        sizes = iter(self.effect_sizes(due) if self.effect_sizes else ())
        return [
            each._replace(effect_size=next(sizes)) if each.effect_size is None else each
            for each in halvings
        ]

    def labels_at(self, level: int) -> Ints:
        """Each node's group on a level, where level 0 is the whole graph."""
        return labels_of_runs(self.order, self.bounds_at(level)[1:-1])

    def bounds_at(self, level: int) -> np.ndarray:
        """Where each group of a level begins in `order`, and where the last ends."""
        return self._bounds([h for h in self.halvings if h.level <= level])

    def _bounds(self, halvings: Sequence[Halving]) -> np.ndarray:
        return np.sort([0, len(self.order), *(h.middle for h in halvings)])

    def _sets(self, bounds: np.ndarray) -> list[set[Hashable]]:
        return [set(self._ordered[a:b]) for a, b in pairwise(bounds.tolist())]

    @cached_property
    def _ordered(self) -> list[Hashable]:
        return [self.nodes[position] for position in self.order.tolist()]

    def _whole_splits(self, count: int) -> Sequence[Halving]:
        """At least `count` halvings, level by level, where their order is not known."""
        halvings, made = self.halvings, 0
        splits, certain = self.splits, not self.n_loose
        per_level = Counter(split.level for split in splits)
        for split in splits:
            if made >= count:
                break
            certain &= len(split.sizes) == 2 and per_level[split.level] == 1
            certain &= not halvings[made].aside
            made += len(split.sizes) - 1
        if 0 < count < len(halvings) and not certain:
            warn(
                f"Release {self.version} did not store the order of the halvings, so "
                f"this cut makes whole splits, and has {made + 1:,} groups. Use "
                "levels, or repeat the run for the tree's own cut."
            )
        return halvings[:made]
