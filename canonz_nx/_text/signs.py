"""Words on the ties of a signed graph that run against its groups."""

from .._records import Against
from .._support.checks import counted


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
