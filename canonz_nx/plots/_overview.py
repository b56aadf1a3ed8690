"""All the pictures of one test on one figure."""

from typing import Any

from .._records import GroupsRecord, SignificanceRecord, TreeRecord
from .._support.checks import format_pvalue
from .._support.validity import LEVEL
from .._text.named_test import limit_in_short
from .._text.report import format_effect
from .._text.tree import groups_word
from ._blocks import adjacency, blocks
from ._network import network
from ._scores import null_distribution
from ._style import literal, pyplot
from ._tree import tree

_LONGEST_NAME = 40
_CHARACTER = 0.56  # its mean width, in font sizes


def overview(result: GroupsRecord, *, figure: Any = None, pos: Any = None) -> Any:
    """Draw the network, null distribution, adjacency and blocks. Returns the figure.

    For a `CommunityTree`, draw the tree beside the adjacency matrix; with `pos`, or a
    spatial null, the network too.
    """
    if figure is None:
        figure = pyplot().figure(figsize=(11, 9), layout="constrained")
    if isinstance(result, SignificanceRecord | TreeRecord):
        title, width = _headline(result), 72 * figure.bbox.width / figure.dpi
        figure.suptitle(title, fontsize=min(11, width / (_CHARACTER * len(title))))
    if isinstance(result, TreeRecord):
        if pos is None and result.places is None:
            tree(result, ax=figure.subplots())
        else:
            left, right = figure.subplots(1, 2, width_ratios=(2, 3))
            network(result, pos, ax=left)
            tree(result, ax=right)
        return figure
    tested = isinstance(result, SignificanceRecord)
    top = ["network", "null" if tested else "network"]
    panels = figure.subplot_mosaic([top, ["adjacency", "blocks"]])
    network(result, pos, ax=panels["network"])
    adjacency(result, ax=panels["adjacency"])
    blocks(result, ax=panels["blocks"])
    if isinstance(result, SignificanceRecord):
        null_distribution(result, ax=panels["null"])
    return figure


def _headline(result: SignificanceRecord | TreeRecord) -> str:
    """One line. The printed result has the question and the answer in full."""
    mark = " (see its cautions)" * bool(result.cautions)
    if isinstance(result, TreeRecord):
        n_leaves = len(result.sizes) - bool(result.n_loose)
        found = f"{n_leaves:,} {groups_word(result)}" if n_leaves > 1 else "No split"
        found += f" on {result.depth} levels" * (result.depth > 1)
        alpha, null = result.settings["alpha"], literal(result.null, _LONGEST_NAME)
        return f"{found} beyond the {null} null, at alpha = {alpha:g}{mark}"
    names = result.partition.pattern.name, result.partition.null
    pattern, null = (literal(name, _LONGEST_NAME) for name in names)
    p = f"p {'≈' if result.approximate else '='} {format_pvalue(result.pvalue)}"
    p += f", effect size {format_effect(result.effect_size)}{mark}"
    is_yes = result.pvalue <= LEVEL and result.side != "low"
    cure = " (see community_tree)" * result.partition.null_traits["takes_groups"]
    return f"{pattern}, {null} null: {p}" + f". {limit_in_short(result)}{cure}" * is_yes
