"""The sentences that users quote. Each must hold if it is all that a reader sees."""

from math import isnan
from typing import TYPE_CHECKING

from .._support.checks import counted
from .report import format_effect, format_pvalue

if TYPE_CHECKING:
    from .nodes import NodeResult
    from .significance import SignificanceResult
    from .tree import CommunityTree

#: The level at which the printed answer says yes.
LEVEL = 0.05
#: The least and the greatest rate among the calibration page's weighted rows.
WEIGHTED_RATES = "0% to 6%"

_PAPER = 'R. Arthur, "Community Detection with the Canonical Ensemble"'
_FIT = {"greater": "better", "less": "worse", "two-sided": "better or worse"}
_COMPARED = {
    "search": "the same search",
    "detected": "our search",
    "independent": "the same labels",
    "function": "the same algorithm",
}
_ORIGINS = {
    "search": (
        "The partition was found by simulated annealing ({effort}), and each random "
        "graph got the same search."
    ),
    "detected": (
        "The partition had been found in this network. It was set against the best "
        "partition of each random graph, by simulated annealing ({effort})."
    ),
    "independent": (
        "The labels did not come from the edges, and the same labels were scored on "
        "each random graph."
    ),
    "function": (
        "The algorithm that found the partition was run on each random graph too "
        "({effort})."
    ),
}
_SAMPLERS = {
    "bernoulli": "each edge drawn independently",
    "conditional": "edge swaps, run from a common hub as in Besag and Clifford, 1989",
    "edge_count": "uniform among the graphs with as many edges",
    "held": (
        "edge swaps from a common hub, with the null's constraints held softly as in "
        "Barber and Janson, 2022"
    ),
}


def question(result: "SignificanceResult") -> str:
    structure = result.partition.pattern.description
    named = not structure.startswith("the block pattern")
    subject = f'the pattern "{structure}"' if named else structure
    if result.origin != "search":
        subject = f"this partition, read as {subject},"
    others = (
        "it fits"
        if result.origin in ("search", "independent")
        else "such partitions fit"
    )
    return (
        f"Does {subject} fit this network {_FIT[result.alternative]} than {others} "
        f"random graphs that keep {result.explanation}?"
    )


def answer(result: "SignificanceResult") -> str:
    made, p = len(result.null_distribution), f"p = {format_pvalue(result.pvalue)}"
    reached = f"{result.n_reached:,}" if result.n_reached else "none"
    if not result.n_reached:
        p += f", the floor for {counted(made, 'draw')}"
    if not isnan(result.effect_size):
        p += f"; effect size {format_effect(result.effect_size)}"
    evidence = (
        f"{reached} of {counted(made, 'random graph')} scored as {result.side} ({p})"
    )
    if result.pvalue <= LEVEL:
        if result.side == "low":
            return f"Yes, it fits worse: {evidence}."
        return f"Yes, it fits better: {evidence}. {_limit(result)}"
    if not result.n_reached:
        return f"Too few draws to tell: {evidence}."
    return f"Not shown: {evidence}, so this test cannot tell it from chance."


def _limit(result: "SignificanceResult") -> str:
    """What a yes does not say: two communities also beat chance as seven."""
    if result.origin != "search":
        return "That does not show that it is the best partition, or each group real."
    if result.partition.pattern.name.startswith("assortative"):
        return (
            "That does not show how many communities there are: for that, use "
            "community_tree (--pattern auto)."
        )
    return (
        "That does not show that the pattern is the right description, as others may "
        "fit too. To count plain communities, use community_tree (--pattern auto)."
    )


def score(result: "SignificanceResult") -> str:
    scores = result.null_distribution
    return (
        f"Z = {result.statistic:.4f}; {_COMPARED[result.origin]} gave the random "
        f"graphs {scores.min():.2f} to {scores.max():.2f}"
    )


def approximate_note(result: "SignificanceResult") -> str:
    if result.partition.weight is not None and result.sampler != "bernoulli":
        return (
            "The p-value is approximate, as with all weights. On graphs without "
            f"structure, the 5% test said yes for {WEIGHTED_RATES}, depending on "
            "the kind of weights; the documentation's calibration page has each rate."
        )
    return (
        f"The p-value is approximate: with {result.sampler} draws, the "
        f"{result.partition.null} null does not hold the false-positive rate exactly. "
        "The documentation's calibration page has the measured rates."
    )


def methods(result: "SignificanceResult") -> str:
    found, made = result.partition, len(result.null_distribution)
    effort = [
        f"{name}={found.settings[name]}"
        for name in ("sweeps", "restarts", "min_group_size")
        if name in found.settings
    ]
    if found.fixed:
        effort.append(f"{counted(len(found.fixed), 'node')} pinned")
    how = _SAMPLERS[result.sampler]
    if found.null == "same_edges":
        how = "the edges kept and their weights redrawn"
    sentences = [
        f"We tested {_network(found)} for {found.pattern.description} (pattern "
        f"{found.pattern.name}) with canonz_nx {result.version}, which implements "
        f"{_PAPER}.",
        f"Its score Z was set against {counted(made, 'random graph')} from the "
        f"{found.null} null, which keep {result.explanation} ({result.sampler} "
        f"sampler: {how}).",
        _ORIGINS[result.origin].format(effort=", ".join(effort)),
    ]
    if result.stop_after:
        sentences.append(
            f"The draws were to end at {result.n_samples:,}, or once "
            f"{result.stop_after:,} reached the score (Besag and Clifford, 1991)."
        )
    sided = {"greater": "one-sided", "less": "lower-tail", "two-sided": "two-sided"}
    effect = "undefined" if isnan(result.effect_size) else f"{result.effect_size:.1f}"
    sentences.append(
        f"With seed {result.seed}, Z was {result.statistic:.2f}, the effect size (Z "
        f"less the draws' mean, over their standard deviation) was {effect}, and the "
        f"{'approximate ' * result.approximate}{sided[result.alternative]} Monte Carlo "
        f"p-value was {format_pvalue(result.pvalue)}."
    )
    return " ".join(sentences)


def tree_methods(tree: "CommunityTree") -> str:
    settings = tree.settings
    sampler = "edge_count" if tree.null == "erdos_renyi" else "conditional"
    roughly = "" if tree.weight is None else " (approximately, as with all weights)"
    depth = (
        settings["max_depth"]
        and f", to at most {counted(settings['max_depth'], 'level')}"
    )
    return (
        f"We divided {_network(tree)} with community_tree of canonz_nx "
        f"{tree.version}, which builds on {_PAPER}. Nested groups of at "
        f"least {counted(settings['min_group_size'], 'node')} were found by spectral "
        f"cuts and moves of single nodes{depth or ''}. A group was then split only "
        "if a Monte Carlo test of its own subgraph rejected a single group at "
        f"alpha = {settings['alpha']:g}{roughly}. "
        f"Each test took up to {counted(settings['n_samples'], 'random graph')} from "
        f"the {tree.null} null, which keep {tree.explanation} ({_SAMPLERS[sampler]}). "
        f"With seed {tree.seed}, this gave {counted(len(tree.sizes), 'group')}."
    )


def _network(found: "NodeResult") -> str:
    links = counted(len(found.edges), "arc" if found.directed else "edge")
    weights = "unweighted" if found.weight is None else f"weighted by {found.weight!r}"
    return f"the network ({counted(len(found.nodes), 'node')}, {links}, {weights})"
