"""All that a check may look at."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from .._intake.network import Network
from .._samplers.base import GraphSampler
from .._support.arrays import Floats, Ints
from ..nulls._base import FittedNull

_DRAWS = 3


@dataclass(frozen=True)
class Case:
    """A finished test. The defaults are those of a tree.

    Attributes
    ----------
    kind : type or None
        The class of the sampler, or None if the null draws no graphs.
    make_sampler : callable
        Gives that sampler. It is only called if there is something to measure.
    outlines : ndarray or None
        A row for each draw. Those of the user's own sampler end with their `outline`.
    is_yes : bool
        Whether the graph has more of the structure than its draws.
    searched : bool
        Whether the groups were found in the edges, and not given by outside labels.
    communities : bool
        Whether the groups are communities, and no other pattern.
    labels, n_groups
        The partition of a named test.
    foes_inside : pair or None
        The negative ties inside significant factions, and how many the null expects.
    """

    network: Network
    null: FittedNull
    kind: type[GraphSampler] | None
    make_sampler: Callable[[], GraphSampler]
    outlines: Floats | None
    is_yes: bool
    searched: bool = True
    communities: bool = True
    labels: Ints | None = None
    n_groups: int | None = None
    foes_inside: tuple[int, float] | None = None

    @property
    def moves_edges(self) -> bool:
        """Whether the draws come from a sampler of ours that gives other edges."""
        return self.kind is not None and not (self.kind.is_own or self.kind.keeps_edges)

    @cached_property
    def drawn_edges(self) -> list[Ints]:
        """The edges of a few draws."""
        return [draw.edges for draw in self.make_sampler().draws(0, _DRAWS, None)]
