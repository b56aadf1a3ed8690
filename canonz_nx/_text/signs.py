"""Words on the ties of a signed graph that run against its groups."""

from .._records import Against
from .._support.checks import counted

# Factions hold at most this share of the negative ties that chance would put inside.
_MOST_INSIDE = 0.75


def against_in_words(against: Against, n_ties: int, factions: bool) -> str:
    what, between, inside = "pattern", "", ""
    if factions:
        what, between, inside = "factions", " between them", " inside"
    return (
        f"{sum(against):,} of {counted(n_ties, 'tie')} "
        f"{'runs' if sum(against) == 1 else 'run'} against the {what} ("
        f"{against.positive:,} positive{between}, "
        f"{against.negative:,} negative{inside})"
    )


def faction_cautions(n_inside: int, expected: float) -> list[str]:
    """A caution if the groups hold about as many negative ties as is `expected`."""
    if not n_inside > _MOST_INSIDE * expected > 0:
        return []
    return [
        f"Negative ties hardly keep out of these groups: {n_inside:,} "
        f"{'lies' if n_inside == 1 else 'lie'} inside, where the null expects "
        f"{expected:,.0f}. So the groups may be circles of contact, not factions."
    ]
