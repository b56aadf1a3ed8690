"""All the pictures of one test on one figure."""

import textwrap
from typing import Any

from .._results import CommunityTree, Result, SignificanceResult
from ._blocks import adjacency, blocks
from ._network import network
from ._scores import null_distribution
from ._style import literal, pyplot
from ._tree import tree


def overview(result: Result, *, figure: Any = None, pos: Any = None) -> Any:
    """Draw the network, null distribution, adjacency and blocks. Returns the figure.

    For a `CommunityTree`, draw the tree beside the adjacency matrix.
    """
    if figure is None:
        figure = pyplot().figure(figsize=(11, 9), layout="constrained")
    if isinstance(result, SignificanceResult | CommunityTree):
        lines = (literal(text, 500) for text in (result.question, result.answer))
        figure.suptitle(
            "\n".join(textwrap.fill(line, 110) for line in lines), fontsize=11
        )
    if isinstance(result, CommunityTree):
        tree(result, ax=figure.subplots())
        return figure
    tested = isinstance(result, SignificanceResult)
    top = ["network", "null" if tested else "network"]
    panels = figure.subplot_mosaic([top, ["adjacency", "blocks"]])
    network(result, pos, ax=panels["network"])
    adjacency(result, ax=panels["adjacency"])
    blocks(result, ax=panels["blocks"])
    if isinstance(result, SignificanceResult):
        null_distribution(result, ax=panels["null"])
    return figure
