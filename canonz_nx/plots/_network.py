"""The network, coloured by group."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._results import Partition, SignificanceResult
from .._support.arrays import Floats
from .._support.checks import some
from ._layout import layout
from ._style import INK, MOST_NAMED, axes, group_styles, literal, partition_of

_MOST_EDGES = 20_000
_MOST_NODES = 50_000
_MOST_LABELLED = 40
_MOST_ARROWS = 1000


def network(
    result: Partition | SignificanceResult,
    pos: Any = None,
    *,
    labels: bool | None = None,
    ax: Any = None,
) -> Any:
    """Draw the network with a colour for each group.

    Past 20,000 edges or 50,000 nodes, a random sample of them is drawn. Lines are as
    thick as their weights were scored, and up to 1,000 arcs get arrowheads.

    Parameters
    ----------
    result : Partition or SignificanceResult
    pos : mapping or array_like, optional
        Each node's x and y. By default a force layout, or past 1,500 nodes a cloud for
        each group.
    labels : bool, optional
        Whether to name the nodes. By default, up to 40 are.
    ax : matplotlib Axes, optional
    """
    partition = partition_of(result)
    partition._require_edges()
    points, caption = layout(partition) if pos is None else (_given(partition, pos), "")
    ax = axes(ax, (6, 6))
    from matplotlib.collections import LineCollection

    rng = np.random.default_rng(0)
    drawn = rng.permutation(len(partition.edges))[:_MOST_EDGES]
    edges = partition.edges[drawn]
    widths = 1.0 if partition.weights is None else partition.weights[drawn].clip(0, 5)
    shown = rng.permutation(len(partition))[:_MOST_NODES]
    crowded = len(edges) > 2000
    lines = LineCollection(
        points[edges],  # type: ignore[arg-type,unused-ignore]
        colors=INK,
        linewidths=(0.3 if crowded else 0.7) * widths,
        alpha=float(np.clip(6 / np.sqrt(len(edges)), 0.03, 0.4)),
        rasterized=crowded,
    )
    ax.add_collection(lines)
    if partition.directed and len(edges) <= _MOST_ARROWS:
        _arrowheads(ax, points[edges[:, 0]], points[edges[:, 1]])
    size = float(np.clip(7000 / len(shown), 1.5, 170))
    styles, sizes = group_styles(partition.pattern), partition.sizes
    handles = [
        ax.scatter(
            *points[shown[partition.labels[shown] == group]].T,
            s=size,
            color=colour,
            marker=marker,
            edgecolors="white" if size > 10 else "none",
            linewidths=0.3,
            # Small groups go on top, where they can be seen.
            zorder=3 - sizes[group] / len(partition),
            rasterized=crowded,
        )
        for group, (colour, marker) in enumerate(styles)
    ]
    if len(partition) <= _MOST_LABELLED if labels is None else labels:
        for name, (x, y) in zip(partition.names, points, strict=True):
            ax.text(x, y, literal(name), fontsize=7, ha="center", va="center", zorder=4)
    if len(styles) <= MOST_NAMED:
        names = [
            f"{literal(role)} ({count:,})"
            for role, count in zip(partition.pattern.roles, sizes, strict=True)
        ]
        ax.legend(
            handles,
            names,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            ncols=min(3, len(names)),
            frameon=False,
            fontsize=8,
            markerscale=np.sqrt(40 / size),
        )
    ax.set_title(f"Network ({caption})" if caption else "Network", fontsize=10)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    return ax


def _arrowheads(ax: Any, tails: Floats, heads: Floats) -> None:
    """Two thirds of the way along, where no node hides them."""
    along = heads - tails
    unit = along / np.maximum(np.linalg.norm(along, axis=1, keepdims=True), 1e-300)
    ax.quiver(
        *(tails + 2 / 3 * along).T,
        *unit.T,
        angles="xy",
        pivot="middle",
        units="inches",
        scale=15,
        width=0.012,
        headwidth=4,
        headlength=5.5,
        headaxislength=5,
        color=INK,
        alpha=0.45,
    )


def _given(partition: Partition, pos: Any) -> Floats:
    if isinstance(pos, Mapping):
        positions = partition._identity.locate(pos, "pos", strangers=True).tolist()
        placed = dict(zip(positions, pos.values(), strict=True))
        if missing := [v for i, v in enumerate(partition.names) if i not in placed]:
            raise ValueError(f"pos lacks the nodes {some(missing)}. Place every node.")
        pos = [placed[i] for i in range(len(partition))]
    points = np.array(getattr(pos, "coords", pos), float)
    if points.shape != (len(partition), 2) or not np.isfinite(points).all():
        raise ValueError(
            f"pos must give a finite x and y for each of the {len(partition):,} nodes."
        )
    return points
