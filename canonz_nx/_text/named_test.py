"""What a test of a named pattern says."""

from math import isnan

import numpy as np

from .._ext.cores import connected_pieces, core_edges
from .._records import SecondTest, SignificanceRecord
from .._support.checks import counted, format_pvalue, range_in_words
from .._support.validity import LEVEL, TIE
from . import partition
from .graph import PAPER, network_in_words, run_in_words
from .partition import signs_line
from .report import Report, format_effect

# A normal sample of any size stays within about four of these steps of its median.
_FAR, _ENOUGH_DRAWS = 12, 19
# Smaller hanging trees are in most sparse graphs, and seldom outscore a real group.
_LARGE_TREE = 10
# A group is hanging trees if at most this share of its nodes lies in the 2-core.
_ROOTS = 0.1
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
        "The partition was found by {algorithm}, which was run on each random graph "
        "too and could give it any number of groups ({effort})."
    ),
}


def question(result: SignificanceRecord) -> str:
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
        f"random graphs that account for {result.explanation}?"
    )


def answer(result: SignificanceRecord) -> str:
    evidence, n_reached = _evidence(result), result.n_reached
    if result.pvalue <= LEVEL:
        if result.side == "low":
            return f"Yes, it fits worse: {evidence}."
        return f"Yes, it fits better: {evidence}. {_limit(result)}"
    if not n_reached and not result.second_test:
        return f"Too few draws to tell: {evidence}."
    if result.alternative == "less":
        return f"A worse fit is not shown: {evidence}."
    return f"Not shown: {evidence}, so this test cannot tell it from chance."


def _evidence(result: SignificanceRecord) -> str:
    """How many draws reached the score, and the p-value, as a clause."""
    made, p = len(result.null_distribution), f"p = {format_pvalue(result.pvalue)}"
    reached = f"{result.n_reached:,}" if result.n_reached else "none"
    first = f"{reached} of {counted(made, 'random graph')} scored as {result.side}"
    if second := result.second_test:
        reached = f"{second.n_reached:,}" if second.n_reached else "none"
        joint = "and" if result.pvalue <= LEVEL else "but"
        return (
            f"{first}, {joint} in a second test that allows for "
            f"{_allowed_for(second)}, {reached} of {second.n_draws:,} showed "
            f"communities as strongly (the larger {p})"
        )
    if not result.n_reached:
        p += f", the floor for {counted(made, 'draw')}"
    if not isnan(result.effect_size):
        p += f"; effect size {format_effect(result.effect_size)}"
    return f"{first} ({p})"


def _allowed_for(second: SecondTest) -> str:
    return "how large and small nodes link" + " and for triangles" * second.by_range


def _second_method(second: SecondTest) -> str:
    statistic = "range of the eigenvalues" if second.by_range else "top eigenvalue"
    return (
        f"To allow for {_allowed_for(second)}, a second test set the {statistic} of "
        "the regularised modularity matrix against "
        f"{counted(second.n_draws, 'random graph')} that also kept the edges between "
        f"{second.n_bands} bands of size. It gave p = {format_pvalue(second.pvalue)}, "
        "and the larger p-value is reported."
    )


def limit_in_short(result: SignificanceRecord) -> str:
    """What a yes does not say: two communities also beat chance as seven."""
    if result.origin != "search":
        return "That does not show that it is the best one"
    if result.partition.pattern._is_assortative:
        return "That does not show how many communities there are"
    return "That does not show that the pattern is the right description"


def _limit(result: SignificanceRecord) -> str:
    """The sentence on what a yes does not show, with what to call for that."""
    limit, tree = limit_in_short(result), "community_tree (--pattern auto)"
    has_tree = result.partition.null_traits["takes_groups"]
    if result.origin != "search":
        return f"{limit}, or that each group is real."
    if result.partition.pattern._is_assortative:
        return limit + f": for that, use {tree}" * has_tree + "."
    cure = f" To count plain communities, use {tree}." * has_tree
    return f"{limit}, as others may fit too.{cure}"


def _score(result: SignificanceRecord) -> str:
    scores = result.null_distribution
    return (
        f"Z = {result.statistic:.4f}; {_COMPARED[result.origin]} gave the random "
        f"graphs {scores.min():.2f} to {scores.max():.2f}"
    )


def _frustration_of_draws(result: SignificanceRecord) -> str:
    if result.null_frustration is None:
        return ""
    counts = range_in_words(result.null_frustration)
    return f"; {_COMPARED[result.origin]} left {counts} in the random graphs"


def _outlier_note(result: SignificanceRecord) -> str | None:
    """A note if a few draws scored far above the others."""
    scores = result.null_distribution
    low, middle = np.quantile(scores, (0.1, 0.5))
    if (
        len(scores) < _ENOUGH_DRAWS
        or low == middle
        or scores.max() - middle < _FAR * (middle - low)
    ):
        return None
    return (
        "Some random graphs scored far above the rest, as a small group can on a few "
        "very unlikely edges. That lowers the effect size and the test's power. Try a "
        "higher min_group_size."
    )


def _hanging_tree_note(result: SignificanceRecord) -> str | None:
    """A well-separated group scores as high as real ones, however small it is."""
    found = result.partition
    searched = "sweeps" in found.settings and result.sampler == "conditional"
    if not searched or result.pvalue <= LEVEL or found.edges is None:
        return None
    edges = np.ascontiguousarray(found.edges, np.int32)
    on_cycles = core_edges(edges, len(found))
    if not len(core := np.unique(edges[on_cycles])):
        return None
    linked, in_core = (
        np.bincount(found.labels[nodes], minlength=len(found.sizes))
        for nodes in (np.unique(edges), core)
    )
    hanging = np.flatnonzero((in_core < _ROOTS * linked) & found.pattern.scored)
    # The draws' searches can find a tree that the graph's own passed over.
    trees = connected_pieces(edges[~on_cycles], len(found))
    largest = np.bincount(np.delete(trees, core)).max(initial=0)
    floor = max(found.settings["min_group_size"], _LARGE_TREE)
    if len(hanging):
        what = f"Group {hanging[0]} is mostly trees that hang off the graph."
    elif largest >= floor and found.pattern.matrix.diagonal().max() > 0:
        what = f"Trees of up to {largest:,} nodes hang off the graph."
    else:
        return None
    return (
        f"{what} The draws keep those, so they can hide other groups. Test the 2-core, "
        "nx.k_core(G, 2)."
    )


def methods(result: SignificanceRecord) -> str:
    found, made = result.partition, len(result.null_distribution)
    effort = [
        f"{name}={found.settings[name]}"
        for name in ("sweeps", "restarts", "min_group_size")
        if name in found.settings
    ]
    if found.fixed:
        effort.append(f"{counted(len(found.fixed), 'node')} pinned")
    pattern = found.pattern.description
    if found.pattern.name not in pattern:
        pattern = f'the pattern "{pattern}", {found.pattern.name},'
    subject = "" if result.origin == "search" else "a partition of "
    sentences = [
        f"We tested {subject}{network_in_words(found)} for {pattern} with canonz_nx "
        f"{result.version}, which implements {PAPER}.",
        "The score Z sums the z-scores of the edges between each two groups, weighted "
        "by the pattern." + " A negative tie counts against its block." * found.signed,
        f"It was set against {counted(made, 'random graph')}.",
        result.draws_method,
        _ORIGINS[result.origin].format(
            effort=", ".join(effort), algorithm=result.algorithm
        ),
    ]
    if result.stop_after:
        sentences.append(
            f"The draws were to end at {result.n_samples:,}, or once "
            f"{result.stop_after:,} reached the score (Besag and Clifford, 1991)."
        )
    if result.second_test:
        sentences.append(_second_method(result.second_test))
    sided = {"greater": "one-sided", "less": "lower-tail", "two-sided": "two-sided"}
    effect = (
        "undefined" if isnan(result.effect_size) else format_effect(result.effect_size)
    )
    sentences.append(
        f"With seed {result.seed}, Z was {result.statistic:.2f}, the effect size (Z "
        f"less the draws' mean, over their standard deviation) was {effect}, and the "
        f"{'approximate ' * result.approximate}{sided[result.alternative]} Monte Carlo "
        f"p-value was {format_pvalue(result.pvalue)}."
    )
    sentences += [
        f"{line}." for _, line in signs_line(found, _frustration_of_draws(result))
    ]
    return " ".join(sentences)


def report(result: SignificanceRecord) -> Report:
    found, scores = result.partition, result.null_distribution
    groups = partition.report(found)
    lines = [
        ("Question", question(result)),
        ("Answer", answer(result)),
        ("Score", _score(result)),
        *signs_line(found, _frustration_of_draws(result)),
        ("Method", f"{found.null} null, {result.sampler} draws, {run_in_words(found)}"),
    ]
    header, rows, notes = groups.header, groups.rows, list(groups.notes)
    # They look inside a group. And of two groups, each is the rest of the other.
    inside = found.pattern.matrix.diagonal()[found.pattern.scored]
    if len(inside) > 2 and (inside > 0).all():
        header = [*header[:-1], "group p (dense?)", header[-1]]
        rows = [
            [*row[:-1], format_pvalue(p), row[-1]]
            for row, p in zip(rows, result.group_pvalues, strict=True)
        ]
        notes.append(
            "Group p only asks if a group is denser than chance, and a piece of a "
            "community is too. For which groups are distinct, use "
            "community_tree(G, initial=groups) (--pattern auto --initial)."
        )
        if result.pvalue <= LEVEL < np.nanmin(result.group_pvalues):
            notes.append(
                "No group is significant by itself (group p), so report the "
                "pattern as a whole, and not single groups."
            )
    if result.approximate:
        notes.insert(0, result.caveat)
    if len(scores) > 1 and np.allclose(scores, result.statistic, TIE, TIE):
        notes.append(
            "Every random graph had the same score, so this null and pattern leave "
            "nothing to test."
        )
    notes += filter(None, (_outlier_note(result), _hanging_tree_note(result)))
    if len(scores) < result.n_samples:
        notes.append(f"stop_after={result.stop_after} ended the draws early.")
    return Report(lines, header, rows, notes)
