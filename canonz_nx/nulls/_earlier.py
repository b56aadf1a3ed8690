"""Releases 0.1.0 and 0.2.0 stored a null's name, and not what it says of itself."""

from . import _words
from ._base import Traits
from ._groups.kept import WEIGHTED_CAVEAT
from ._words import DrawsInWords

_BALANCED = (
    "Each node's scale was divided out of the weights, which were then dealt at random "
    "onto each graph's edges."
)
_STATISTIC = (
    "the top eigenvalue of the regularised modularity matrix (in a large group, first "
    "the edges held out from a spectral cut)"
)
_COUNTS = " For counts, release 0.2.0 gave far too small p-values: repeat the test."


def earlier_traits(name: str) -> Traits:
    model = name.partition("(")[0]
    return Traits(
        degrees_only=model == "configuration",
        uniform=model == "erdos_renyi",
        takes_groups=model in ("configuration", "two_mode", "erdos_renyi"),
    )


def earlier_words(
    name: str, sampler: str, explanation: str, weighted: bool
) -> DrawsInWords:
    """The draws of a named test. The caveat is for if it was approximate."""
    sentences = [
        _words.origin_of_draws(name, explanation),
        _words.SAME_EDGES if name == "same_edges" else _words.drawn_by(sampler),
    ]
    if weighted:
        plain = name == "erdos_renyi"
        sentences.append(_words.dealt_weights(balanced=False) if plain else _BALANCED)
    caveat = _words.caveat(name, sampler, weighted) + _COUNTS * weighted
    return DrawsInWords(sampler, explanation, " ".join(sentences), caveat)


def earlier_tree_words(name: str, explanation: str, weighted: bool) -> dict[str, str]:
    """As `GroupNull.words`."""
    sampler = "edge_count" if name == "erdos_renyi" else "conditional"
    return {
        "statistic": _STATISTIC,
        "draws": earlier_words(name, sampler, explanation, weighted).method,
        "caveat": (WEIGHTED_CAVEAT + _COUNTS) * weighted,
        "approximately": "as with all weights" * weighted,
    }
