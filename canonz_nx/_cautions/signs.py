"""Checks of a graph under the signed null."""

import numpy as np

from .._intake.network import found_sides
from .._intake.signs import CORRELATIONS_CURE, looks_like_correlations
from .case import Case

# With fewer independent cycles, a one-mode graph may well have no odd one.
_CYCLES_FOR_SIDES = 10
# Factions hold at most this share of the negative ties that chance would put inside.
_MOST_INSIDE = 0.75


def no_foes(case: Case) -> str | None:
    if not (case.null.signed and case.searched and case.network.negative is None):
        return None
    return (
        "No tie is negative, so any groups are plain communities. Code foes or nays as "
        "-1: 0, 'no' and FALSE mean no tie."
    )


def like_correlations(case: Case) -> str | None:
    if not (_searched_with_foes(case) and looks_like_correlations(case.network)):
        return None
    return (
        "The weights look like correlations. Under this null those get a yes even for "
        "independent series, so a yes may show only how the graph was built. To ask "
        f"for more, {CORRELATIONS_CURE}."
    )


def unmarked_sides(case: Case) -> str | None:
    network = case.network
    if not _searched_with_foes(case) or case.null.strata is not None:
        return None
    n_cycles = network.n_edges - np.count_nonzero(network.degrees)
    if n_cycles < _CYCLES_FOR_SIDES or found_sides(network) is None:
        return None
    return (
        "The graph has two sides, as voters and bills are, but they are not marked. "
        "The draws ignore them, so a yes may show only those. Use "
        "nulls.Signed(sides=...) (--two-mode or --sides)."
    )


def foes_inside(case: Case) -> str | None:
    count, expected = case.foes_inside or (0, 0)
    if not count > _MOST_INSIDE * expected > 0:
        return None
    return (
        f"Negative ties hardly keep out of these groups: {count:,} "
        f"{'lies' if count == 1 else 'lie'} inside, where the null expects "
        f"{expected:,.0f}. So the groups may be circles of contact, not factions."
    )


def _searched_with_foes(case: Case) -> bool:
    return case.null.signed and case.searched and case.network.negative is not None
