"""The ties of a signed graph that run against its groups, in numbers and in words."""

from typing import NamedTuple

from .._support.arrays import Bools, Ints
from .._support.checks import counted

_NO_FACTIONS = (
    "Negative ties hardly keep out of these groups: {:,} lie inside, where the null "
    "expects {:,.0f}. So the groups may be circles of contact, not factions."
)
# Factions hold at most this share of the negative ties that chance would put inside.
_MOST_INSIDE = 0.75


class Against(NamedTuple):
    """The ties of each sign that lie where the pattern wants the other."""

    positive: int
    negative: int

    @classmethod
    def of_factions(cls, edges: Ints, negative: Bools, labels: Ints) -> "Against":
        inside = labels[edges[:, 0]] == labels[edges[:, 1]]
        return cls(int((~inside & ~negative).sum()), int((inside & negative).sum()))

    def in_words(self, n_ties: int, factions: bool) -> str:
        what, between, inside = "pattern", "", ""
        if factions:
            what, between, inside = "factions", " between them", " inside"
        return (
            f"{sum(self):,} of {counted(n_ties, 'tie')} "
            f"{'runs' if sum(self) == 1 else 'run'} against the {what} "
            f"({self.positive:,} positive{between}, {self.negative:,} negative{inside})"
        )

    def cautions(self, expected_negative: float) -> list[str]:
        """For factions, given the negative ties that the null expects inside them."""
        gather = self.negative > _MOST_INSIDE * expected_negative > 0
        return [_NO_FACTIONS.format(self.negative, expected_negative)] * gather
