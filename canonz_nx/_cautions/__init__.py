"""What a result may show other than groups: one list of checks, for tests and trees.

A check reads a `Case`, and gives a sentence or None. What a fit finds amiss in its own
input, such as positions, it leaves in `fit_cautions`.
"""

from . import departures, draws, signs
from .case import Case

__all__ = ["Case", "cautions_on"]

_OF_THE_DRAWS = (
    draws.mutual_pairs_not_kept,
    draws.no_directed_cycle,
    draws.no_cycle,
    draws.always_the_same,
    draws.of_another_size,
    draws.heavy_edge,
)
_OF_THE_GRAPH = (
    signs.no_foes,
    signs.like_correlations,
    signs.unmarked_sides,
    signs.foes_inside,
    departures.short_edges,
    departures.triangles,
    departures.no_isolated_nodes,
    departures.mesh,
)


def cautions_on(case: Case) -> list[str]:
    sentences = [
        *(check(case) for check in _OF_THE_DRAWS),
        *case.null.fit_cautions,
        *(check(case) for check in _OF_THE_GRAPH),
    ]
    return list(filter(None, sentences))
