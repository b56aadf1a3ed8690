"""What a null says of itself and of its draws. Results quote these sentences."""

import re
from collections.abc import Sequence
from typing import NamedTuple

CORE_ONLY = "Only edges of the 2-core were swapped, and a connected graph stayed so."
SAME_EDGES = "They have the observed edges."
DEALT_IN_CELLS = (
    "The mean weight between each two known groups was divided out too, and weights "
    "stayed between their two groups."
)
_SWAPS = (
    "degree-preserving edge swaps, with Besag and Clifford's (1989) parallel method"
)
_DRAWN_BY = {
    "bernoulli": "taking each edge independently",
    "conditional": _SWAPS,
    "edge_count": "choosing uniformly among the graphs with as many edges",
    "held": (
        f"{_SWAPS}, holding the null's other constraints softly "
        "(Barber and Janson, 2022)"
    ),
    "simulated": "calling the model's own function",
}
_TITLES = {
    "erdos_renyi": "Erdős–Rényi",
    "two_mode": "two-mode",
    "same_edges": "same-edges",
}


class DrawsInWords(NamedTuple):
    sampler: str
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


def origin_of_draws(name: str, explanation: str) -> str:
    title = _TITLES.get(name, name)
    return f"These came from the {title} null, and account for {explanation}."


def drawn_by(sampler: str) -> str:
    return f"They were drawn by {_DRAWN_BY[sampler]} (the {sampler} sampler)."


def dealt_weights(balanced: bool) -> str:
    if not balanced:
        return "The weights were dealt at random onto each graph's edges."
    return (
        "Each node's scale was divided out of the weights, and so was any trend that "
        "counts get from their missing zeros. They were then dealt at random onto each "
        "graph's edges, among those whose ends are about as strong."
    )


def caveat(name: str, sampler: str, weighted: bool) -> str:
    """Why a p-value from these draws is approximate."""
    if sampler == "simulated":
        return (
            "The p-value is approximate. It is exact if the model was chosen without "
            "looking at the edges, or keeps in each draw what it takes from them. "
            "If it only meets this network's degrees on average, p can be far too "
            "small."
        )
    if weighted and sampler != "bernoulli":
        return (
            "The p-value is approximate, as with all weights. The documentation's "
            "calibration page has the measured rates for each kind."
        )
    risk = "If it was fitted to degrees or eigenvectors, p can be far too small. "
    return (
        f"The p-value is approximate: with {sampler} draws, the {name} null does not "
        f"hold the false-positive rate exactly. {risk * (sampler == 'bernoulli')}"
        "The documentation's calibration page has the measured rates."
    )
