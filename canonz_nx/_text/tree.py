"""What a tree of communities says."""

import numpy as np

from .._records import NodeRecord, TreeRecord
from .._support.checks import counted, format_pvalue, warn
from .._support.signs import left_out
from .graph import PAPER, network_in_words
from .signs import against_in_words


def groups_word(found: NodeRecord) -> str:
    return "factions" if found.signed else "communities"


def question(tree: TreeRecord) -> str:
    if tree.initial_groups:
        return f"Which of the given clusters are distinct, beyond {tree.explanation}?"
    return (
        f"Which {groups_word(tree)} does this network have, beyond {tree.explanation}?"
    )


def answer(tree: TreeRecord, advice: bool = True) -> str:
    """What was found, and with `advice` what the user might do next."""
    if tree.initial_groups is None:
        return _outcome(tree, advice)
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
    return f"{_outcome(tree, advice)} {fate}"


def _p_in_words(tree: TreeRecord) -> str:
    """A p-value below what the draws could give is only a bound."""
    is_bound = tree.pvalue < 1 / (1 + tree.settings["n_samples"])
    return f"p {'≤' if is_bound else '='} {format_pvalue(tree.pvalue)}"


def _outcome(tree: TreeRecord, advice: bool) -> str:
    """What the tree found, apart from the fate of any given clusters."""
    alpha, p = tree.settings["alpha"], _p_in_words(tree)
    if tree.pvalue > alpha:
        allowing = ", once it allows for how large and small nodes link"
        return (
            "None was shown: the test cannot tell the network from a single group"
            f"{allowing * ('sizes' in tree.words)} (p is above alpha = {alpha:g})."
        )
    if not tree.halvings and tree.is_only_clustered:
        return (
            f"None was shown. The test rejects a single group ({p}). But the network "
            f"is clustered locally, in {tree.words['only_clustering']}, and has no "
            f"distinct {groups_word(tree)} beyond that."
        ) + " To cut it into patches, pass patches=True (--patches)." * advice
    if not tree.halvings and tree.initial_groups:
        return (
            f"None was shown. The test rejects a single group ({p}), but the given "
            "clusters do not follow what it sees"
            f"{': leave out initial to search for that' * advice}."
        )
    if not tree.halvings:
        return (
            f"None was shown. The test rejects a single group ({p}), but the search "
            "found no split into groups of at least "
            f"{counted(tree.settings['min_group_size'], 'node')}."
        )
    n_leaves = len(tree.sizes) - bool(tree.n_loose)
    found = "1 community" if n_leaves == 1 else f"{n_leaves:,} {groups_word(tree)}"
    sizes = tree.splits[0].sizes
    # The last part may only collect small components, which are split further or not.
    in_small = tree.halvings[0].aside and sizes[-1] != tree.sizes[-1]
    n_main = len(sizes) - (in_small or sizes[-1] == tree.n_loose)
    if 1 < n_main < n_leaves:
        found += f", within {n_main:,} main groups" + " or apart from them" * in_small
    found += f". Every split passed a test at alpha = {alpha:g}."
    if tree.main_is_summary:
        found += (
            " The main groups are only a convenient summary: the communities could be "
            "grouped in other ways."
        )
    if tree.n_loose:
        found += (
            f" One more group holds {counted(tree.n_loose, 'node')} from "
            "small components."
        )
    return found


def methods(tree: TreeRecord, advice: bool = False) -> str:
    settings, words = tree.settings, tree.words
    roughly = f" (approximately, {words['approximately']})" * bool(words["caveat"])
    given = words.get("input") or network_in_words(tree)
    sentences = [
        f"We looked for communities in {given} with "
        f"community_tree of canonz_nx {tree.version}, which builds on {PAPER}.",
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
            f"The groups to test were {words['search']}, "
            f"with min_group_size={settings['min_group_size']}"
            + (f" and at most {counted(depth, 'level')}." if depth else ".")
        )
        if "patches" in words:
            sentences.append(words["patches"])
        elif settings.get("patches"):
            sentences.append("Groups that local clustering alone gives were kept.")
        if tree.depth > 1 and "levels" in words:
            sentences.append(words["levels"])
    steps = "bound", "early", "ranks", "sizes"
    sentences += [words[step] for step in steps if step in words]
    found = answer(tree, advice)
    sentences.append(f"The result, with seed {tree.seed}: {found}")
    sentences += [f"{line}." for _, line in signs_line(tree)]
    return " ".join(sentences)


def signs_line(tree: TreeRecord) -> list[tuple[str, str]]:
    if tree.against is None or len(tree.sizes) == 1:
        return []
    words = against_in_words(tree.against, tree.n_edges, factions=True)
    mean = f"{tree.expected_frustration:,.0f} on average"
    return [("Signs", f"{words}; for the same groups, random graphs have {mean}")]


def isolated_notes(tree: TreeRecord) -> list[str]:
    """A note on any isolated nodes, unless a null on data placed them without edges."""
    count = len(tree.nodes) - int(np.count_nonzero(np.bincount(tree.edges.ravel())))
    if not count or tree.is_on_data:
        return []
    return [
        f"The graph has {counted(count, 'isolated node')}. Louvain makes each one a "
        "community, which no test can show. Here they share a group, perhaps with "
        "other nodes. nx.isolates(G) lists them."
    ]


def warn_of_what_leaves_hide(tree: TreeRecord) -> None:
    """For callers who get only the leaves, and never see the printed answer."""
    if tree.unused_signs:
        warn(left_out(tree.unused_signs))
    for message in _hidden_by_leaves(tree):
        warn(message)


def _hidden_by_leaves(tree: TreeRecord) -> list[str]:
    if len(tree.sizes) > 1:
        return [*tree.cautions, *isolated_notes(tree)]
    rejects = tree.pvalue <= tree.settings["alpha"]
    if tree.is_only_clustered or (rejects and tree.initial_groups):
        return [answer(tree)]
    if not rejects:
        return []
    cure = "Name a number of groups, as in significance(G, 2, null), or lower"
    return [
        f"The test rejects a single group ({_p_in_words(tree)}), but the "
        "search found no split, so all nodes are returned as one. "
        f"{'Lower' if tree.is_on_data else cure} min_group_size."
    ]
