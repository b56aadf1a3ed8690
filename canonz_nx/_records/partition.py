"""The record of a partition, with its score."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from .._search.blocks import BlockScores, SignedBlockScores
from .._support.arrays import Floats, Ints
from ..nulls._base import Traits
from ..patterns import Pattern
from .nodes import Against, NodeRecord


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PartitionRecord(NodeRecord, Mapping[Hashable, int]):
    """The fields of a `Partition`, whose docstring describes them."""

    pattern: Pattern
    labels: Ints
    blocks: BlockScores
    score: float
    settings: dict[str, int]
    fixed: dict[Hashable, int]
    agreement: Floats | None
    null_explanation: str
    null_traits: Traits
    # Most callers never look at the margins, so a function may stand in for them.
    margin_source: Floats | Callable[[], Floats]

    def __post_init__(self) -> None:
        self.labels.flags.writeable = False

    def __getitem__(self, node: Hashable) -> int:
        return self._group_of[node]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.nodes)

    def __len__(self) -> int:
        return len(self.nodes)

    @property
    def sizes(self) -> list[int]:
        """The number of nodes in each group."""
        return np.bincount(self.labels, minlength=len(self.pattern)).tolist()

    @property
    def communities(self) -> list[set[Hashable]]:
        """A set of nodes for each row of the pattern. Some may be empty."""
        groups: list[set[Hashable]] = [set() for _ in range(len(self.pattern))]
        for node, group in zip(self.nodes, self.labels.tolist(), strict=True):
            groups[group].add(node)
        return groups

    @property
    def unassigned(self) -> set[Hashable]:
        """The nodes in groups that play no part in the score."""
        return set(compress(self.nodes, ~self.pattern.scored[self.labels]))

    @cached_property
    def margins(self) -> Floats:
        """For each of `nodes`, the score lost by moving it to its best other group.

        It is negative where a pin or the size floor holds a node back, or where the
        user's own partition could be bettered.
        """
        if len(self.pattern) == 1:
            return np.zeros(len(self))
        source = self.margin_source
        return source() if callable(source) else source

    @cached_property
    def _group_of(self) -> dict[Hashable, int]:
        return dict(zip(self.nodes, self.labels.tolist(), strict=True))

    @property
    def against(self) -> Against | None:
        if not isinstance(self.blocks, SignedBlockScores):
            return None
        return Against(*self.blocks.against(self.pattern))
