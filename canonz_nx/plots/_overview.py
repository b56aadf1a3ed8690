"""All the pictures of one test on one figure."""

import textwrap
from typing import Any

from .._results import Partition, SignificanceResult
from ._blocks import adjacency, blocks
from ._network import network
from ._scores import null_distribution
from ._style import literal, pyplot


def overview(
    result: Partition | SignificanceResult, *, figure: Any = None, pos: Any = None
) -> Any:
    """Draw the network, null distribution, adjacency and blocks. Returns the figure."""
    if figure is None:
        figure = pyplot().figure(figsize=(11, 9), layout="constrained")
    tested = isinstance(result, SignificanceResult)
    top = ["network", "null" if tested else "network"]
    panels = figure.subplot_mosaic([top, ["adjacency", "blocks"]])
    network(result, pos, ax=panels["network"])
    adjacency(result, ax=panels["adjacency"])
    blocks(result, ax=panels["blocks"])
    if isinstance(result, SignificanceResult):
        null_distribution(result, ax=panels["null"])
        lines = (literal(text, 300) for text in (result.question, result.answer))
        figure.suptitle(
            "\n".join(textwrap.fill(line, 110) for line in lines), fontsize=11
        )
    return figure
