"""What releases 0.1.0 and 0.2.0 did. They stored a null's name, and no words on it."""

from typing import Any

_TITLES = {
    "erdos_renyi": "Erdős–Rényi",
    "two_mode": "two-mode",
    "same_edges": "same-edges",
}
_SWAPS = (
    "degree-preserving edge swaps, with Besag and Clifford's (1989) parallel method"
)
_DRAWN_BY = {
    "bernoulli": "taking each edge independently",
    "conditional": _SWAPS,
    "edge_count": "choosing uniformly among the graphs with as many edges",
    "held": f"{_SWAPS}, holding the null's other constraints softly "
    "(Barber and Janson, 2022)",
}
_SHUFFLED = "The weights were dealt at random onto each graph's edges."
_BALANCED = (
    "Each node's scale was divided out of the weights, which were then dealt at random "
    "onto each graph's edges."
)
_STATISTIC = (
    "the top eigenvalue of the regularised modularity matrix (in a large group, first "
    "the edges held out from a spectral cut)"
)
_RATES = "The documentation's calibration page has the measured rates"
_COUNTS = " For counts, release 0.2.0 gave far too small p-values: repeat the test."


def null_traits(name: str) -> dict[str, bool]:
    model = name.partition("(")[0]
    return {
        "degrees_only": model == "configuration",
        "uniform": model == "erdos_renyi",
        "takes_groups": model in ("configuration", "two_mode", "erdos_renyi"),
    }


def named_test_words(
    name: str, sampler: str, explanation: str, weighted: bool, approximate: bool
) -> dict[str, Any]:
    """The `draws_method` and the `caveat` of a test under the null of this `name`."""
    return {
        "draws_method": _draws(name, sampler, explanation, weighted),
        "caveat": _caveat(name, sampler, weighted) if approximate else "",
    }


def tree_words(name: str, explanation: str, weighted: bool) -> dict[str, str]:
    """The `words` of a tree under the null of this `name`."""
    sampler = "edge_count" if name == "erdos_renyi" else "conditional"
    caveat = f"The p-values are approximate, as with all weights. {_RATES}.{_COUNTS}"
    return {
        "statistic": _STATISTIC,
        "draws": _draws(name, sampler, explanation, weighted),
        "search": "found by spectral cuts and moves of single nodes",
        "caveat": caveat if weighted else "",
        "approximately": "as with all weights" if weighted else "",
    }


def _draws(name: str, sampler: str, explanation: str, weighted: bool) -> str:
    sentences = [
        f"These came from the {_TITLES.get(name, name)} null, and account for "
        f"{explanation}."
    ]
    if name == "same_edges":
        sentences.append("They have the observed edges.")
    else:
        sentences.append(
            f"They were drawn by {_DRAWN_BY[sampler]} (the {sampler} sampler)."
        )
    if weighted:
        sentences.append(_SHUFFLED if name == "erdos_renyi" else _BALANCED)
    return " ".join(sentences)


def _caveat(name: str, sampler: str, weighted: bool) -> str:
    if weighted and sampler != "bernoulli":
        return (
            f"The p-value is approximate, as with all weights. {_RATES} for each "
            f"kind.{_COUNTS}"
        )
    risk = "If it was fitted to degrees or eigenvectors, p can be far too small. "
    return (
        f"The p-value is approximate: with {sampler} draws, the {name} null does not "
        f"hold the false-positive rate exactly. {risk * (sampler == 'bernoulli')}"
        f"{_RATES}.{_COUNTS * weighted}"
    )
