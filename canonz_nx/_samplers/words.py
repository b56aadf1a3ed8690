"""What a null says of its draws. Results quote these sentences."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from .._weights.signed import AnyWeighting
from .base import GraphSampler

_TITLES = {
    "erdos_renyi": "Erdős–Rényi",
    "two_mode": "two-mode",
    "same_edges": "same-edges",
}
_CORE_ONLY = "Only edges of the 2-core were swapped, and a connected graph stayed so."
_SHUFFLED = "The weights were dealt at random onto each graph's edges."
_BALANCED = (
    "Each node's scale was divided out of the weights, and so was any trend that "
    "counts get from their missing zeros. They were then dealt at random onto each "
    "graph's edges, among those whose ends are about as strong."
)
_IN_STRATA = (
    "The mean weight between each two known groups was divided out too, and weights "
    "stayed between their two groups."
)
_RATES = "The documentation's calibration page has the measured rates"


class DrawsInWords(NamedTuple):
    explanation: str  # all that the draws keep, to follow "beyond"
    method: str  # sentences for a paper
    caveat: str  # why the p-value is approximate; empty if it is not


def degrees_in_words(directed: bool) -> str:
    return "the out- and in-degrees" if directed else "the node degrees"


def listed(kept: Sequence[str]) -> str:
    """One list from several, as in "a, b and c" from "a and b" and "c"."""
    if len(kept) == 1:
        return kept[0]
    first = re.sub(r" and (?=the |\d)", ", ", ", ".join(kept[:-1]))
    return f"{first} and {kept[-1]}"


def origin_of_draws(null: str, explanation: str, kind: type[GraphSampler]) -> list[str]:
    """Sentences on the null of this name, and on its sampler."""
    title = _TITLES.get(null, null)
    origin = f"These came from the {title} null, and account for {explanation}."
    if kind.keeps_edges:
        return [origin, "They have the observed edges."]
    return [origin, f"They were drawn by {kind.method} (the {kind.name} sampler)."]


def on_the_core(kind: type[GraphSampler], searched: bool) -> list[str]:
    return [_CORE_ONLY] if searched and kind.keeps_degrees else []


def dealt_weights(weighting: AnyWeighting) -> list[str]:
    if not weighting.balanced:
        return [_SHUFFLED]
    return [_BALANCED] if weighting.strata is None else [_BALANCED, _IN_STRATA]


def caveat(null: str, kind: type[GraphSampler], weighted: bool) -> str:
    """Why a p-value from this sampler is approximate, under the null of this name."""
    if kind.is_own:
        return (
            "The p-value is approximate. It is exact if the model was chosen without "
            "looking at the edges, or keeps in each draw what it takes from them. "
            "If it only meets this network's degrees on average, p can be far too "
            "small."
        )
    if weighted and not kind.risk:
        return (
            f"The p-value is approximate, as with all weights. {_RATES} for each kind."
        )
    reason = (
        f"The p-value is approximate: with {kind.name} draws, the {null} null does not "
        "hold the false-positive rate exactly."
    )
    return " ".join(filter(None, (reason, kind.risk, f"{_RATES}.")))
