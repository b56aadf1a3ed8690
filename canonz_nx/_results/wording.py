"""The sentences that users quote. Each must hold if it is all that a reader sees."""

from math import isnan
from typing import TYPE_CHECKING

import numpy as np

from .._ext.cores import connected_pieces, core_edges
from .._support.checks import counted, range_in_words
from .earlier import earlier_cautions, methods_gave_advice
from .report import format_effect, format_pvalue

if TYPE_CHECKING:
    from .nodes import NodeResult
    from .significance import SecondTest, SignificanceResult
    from .tree import CommunityTree

#: The level at which the printed answer says yes.
LEVEL = 0.05

# A normal sample of any size stays within about four of these steps of its median.
_FAR, _ENOUGH_DRAWS = 12, 19
# Smaller hanging trees are in most sparse graphs, and seldom outscore a real group.
_LARGE_TREE = 10
# A group is hanging trees if at most this share of its nodes lies in the 2-core.
_ROOTS = 0.1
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
        "The partition was found by {algorithm}, which was run on each random graph "
        "too and could give it any number of groups ({effort})."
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
        f"random graphs that account for {result.explanation}?"
    )


def answer(result: "SignificanceResult") -> str:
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


def _evidence(result: "SignificanceResult") -> str:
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


def _allowed_for(second: "SecondTest") -> str:
    return "how large and small nodes link" + " and for triangles" * second.by_range


def _second_method(second: "SecondTest") -> str:
    statistic = "range of the eigenvalues" if second.by_range else "top eigenvalue"
    return (
        f"To allow for {_allowed_for(second)}, a second test set the {statistic} of "
        "the regularised modularity matrix against "
        f"{counted(second.n_draws, 'random graph')} that also kept the edges between "
        f"{second.n_bands} bands of size. It gave p = {format_pvalue(second.pvalue)}, "
        "and the larger p-value is reported."
    )


def limit_in_short(result: "SignificanceResult") -> str:
    """What a yes does not say: two communities also beat chance as seven."""
    if result.origin != "search":
        return "That does not show that it is the best one"
    if result.partition.pattern._is_assortative:
        return "That does not show how many communities there are"
    return "That does not show that the pattern is the right description"


def _limit(result: "SignificanceResult") -> str:
    limit, tree = limit_in_short(result), "community_tree (--pattern auto)"
    has_tree = result.partition._traits["takes_groups"]
    if result.origin != "search":
        return f"{limit}, or that each group is real."
    if result.partition.pattern._is_assortative:
        return limit + f": for that, use {tree}" * has_tree + "."
    cure = f" To count plain communities, use {tree}." * has_tree
    return f"{limit}, as others may fit too.{cure}"


def score(result: "SignificanceResult") -> str:
    scores = result.null_distribution
    return (
        f"Z = {result.statistic:.4f}; {_COMPARED[result.origin]} gave the random "
        f"graphs {scores.min():.2f} to {scores.max():.2f}"
    )


def frustration_of_draws(result: "SignificanceResult") -> str:
    if result.null_frustration is None:
        return ""
    counts = range_in_words(result.null_frustration)
    return f"; {_COMPARED[result.origin]} left {counts} in the random graphs"


def outlier_note(result: "SignificanceResult") -> str | None:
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


def hanging_tree_note(result: "SignificanceResult") -> str | None:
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


def methods(result: "SignificanceResult") -> str:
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
        f"We tested {subject}{_network(found)} for {pattern} with canonz_nx "
        f"{result.version}, which implements {_PAPER}.",
        "The score Z sums the z-scores of the edges between each two groups, weighted "
        "by the pattern." + " A negative tie counts against its block." * found.signed,
        f"It was set against {counted(made, 'random graph')}.",
        result._draws.method,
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
        f"{line}." for _, line in found._signs_line(frustration_of_draws(result))
    ]
    return " ".join([*sentences, *earlier_cautions(result.version, result.cautions)])


# What trees did that keep no words for their search.
_EARLIER_SEARCH = "found by spectral cuts and moves of single nodes"


def tree_question(tree: "CommunityTree") -> str:
    if tree.initial_groups:
        return f"Which of the given clusters are distinct, beyond {tree.explanation}?"
    return (
        f"Which {tree._groups_word} does this network have, beyond {tree.explanation}?"
    )


def isolated_note(count: int) -> str:
    return (
        f"The graph has {counted(count, 'isolated node')}. Louvain makes each one a "
        "community, which no test can show. Here they share a group, perhaps with "
        "other nodes. nx.isolates(G) lists them."
    )


def tree_answer(tree: "CommunityTree", advice: bool = True) -> str:
    """Without `advice`, it only says what was found."""
    if tree.initial_groups is None:
        return _tree_answer(tree, advice)
    n_given, n_merged = (sum(map(len, x)) for x in (tree.initial_groups, tree.merged))
    if n_given == 1:
        return "Only one cluster was given, so there is nothing to tell apart."
    if not n_merged:
        fate = "No given clusters were merged."
    elif n_merged == n_given:
        fate = f"All {n_given:,} given clusters were merged, into {len(tree.merged):,}."
    else:
        fate = (
            f"Of the {n_given:,} given clusters, {n_merged:,} were merged into "
            f"{len(tree.merged):,}."
        )
    if n_merged and len(tree.sizes) > 1 and tree.depth == tree.settings["max_depth"]:
        fate += " Without max_depth, deeper levels may tell them apart." * advice
    return f"{_tree_answer(tree, advice)} {fate}"


def _tree_answer(tree: "CommunityTree", advice: bool) -> str:
    alpha, p = tree.settings["alpha"], f"p = {format_pvalue(tree.pvalue)}"
    if tree.pvalue > alpha:
        allowing = ", once it allows for how large and small nodes link"
        return (
            "None was shown: the test cannot tell the network from a single group"
            f"{allowing * ('sizes' in tree._words)} (p is above alpha = {alpha:g})."
        )
    if not tree._ranked_halvings and tree._is_only_clustered:
        return (
            f"None was shown. The test rejects a single group ({p}). But the network "
            f"is clustered locally, in {tree._words['only_clustering']}, and has no "
            f"distinct {tree._groups_word} beyond that."
        ) + " To cut it into patches, pass patches=True (--patches)." * advice
    if not tree._ranked_halvings and tree.initial_groups:
        return (
            f"None was shown. The test rejects a single group ({p}), but the given "
            "clusters do not follow what it sees"
            f"{': leave out initial to search for that' * advice}."
        )
    if not tree._ranked_halvings:
        return (
            f"None was shown. The test rejects a single group ({p}), but the search "
            "found no split into groups of at least "
            f"{counted(tree.settings['min_group_size'], 'node')}."
        )
    n_leaves = len(tree.sizes) - bool(tree._n_loose)
    found = "1 community" if n_leaves == 1 else f"{n_leaves:,} {tree._groups_word}"
    sizes = tree.splits[0].sizes
    # The last part may only collect small components, which are split further or not.
    in_small = tree._ranked_halvings[0].aside and sizes[-1] != tree.sizes[-1]
    n_main = len(sizes) - (in_small or sizes[-1] == tree._n_loose)
    if 1 < n_main < n_leaves:
        found += f", within {n_main:,} main groups" + " or apart from them" * in_small
    found += f". Every split passed a test at alpha = {alpha:g}."
    if tree._main_is_summary:
        found += (
            " The main groups are only a convenient summary: the communities could be "
            "grouped in other ways."
        )
    if tree._n_loose:
        found += (
            f" One more group holds {counted(tree._n_loose, 'node')} from "
            "small components."
        )
    return found


def tree_methods(tree: "CommunityTree") -> str:
    settings, words = tree.settings, tree._words
    roughly = f" (approximately, {words['approximately']})" * bool(words["caveat"])
    sentences = [
        f"We looked for communities in {words.get('input') or _network(tree)} with "
        f"community_tree of canonz_nx {tree.version}, which builds on {_PAPER}.",
        "A group was split only if a Monte Carlo test of its own "
        f"{words.get('subject', 'subgraph')} rejected a "
        f"single group at alpha = {settings['alpha']:g}{roughly}.",
        f"The test set {words['statistic']} against up to "
        f"{counted(settings['n_samples'], words.get('draw', 'random graph'))}.",
        words["draws"],
    ]
    if "choice" in words:
        sentences.insert(1, words["choice"])
    if tree.pvalue <= settings["alpha"]:
        depth = settings["max_depth"]
        sentences.append(
            f"The groups to test were {words.get('search', _EARLIER_SEARCH)}, "
            f"with min_group_size={settings['min_group_size']}"
            + (f" and at most {counted(depth, 'level')}." if depth else ".")
        )
        if "patches" in words:
            sentences.append(words["patches"])
        elif settings.get("patches"):
            sentences.append("Groups that local clustering alone gives were kept.")
        if tree.depth > 1 and "levels" in words:
            sentences.append(words["levels"])
    sentences += [words[step] for step in ("ranks", "sizes") if step in words]
    found = tree_answer(tree, methods_gave_advice(tree.version))
    sentences.append(f"The result, with seed {tree.seed}: {found}")
    sentences += [f"{line}." for _, line in tree._signs_line()]
    return " ".join([*sentences, *earlier_cautions(tree.version, tree.cautions)])


def _network(found: "NodeResult") -> str:
    links = counted(found._edge_count, "arc" if found.directed else "edge")
    weights = "unweighted" if found.weight is None else f"weighted by {found.weight!r}"
    kind = "signed " * found.signed
    return (
        f"the {kind}network ({counted(len(found.nodes), 'node')}, {links}, {weights})"
    )
