"""The network, coloured by group."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._intake.node_values import frame_labels, rows_by_label
from .._records import GroupsRecord, NodeRecord
from .._support.arrays import Floats
from .._support.checks import some
from ._groups import Groups, groups_of, mark_groups
from ._layout import layout
from ._style import INK, MOST_NAMED, NEGATIVE, POSITIVE, SIGNS_IN_WORDS, axes, literal

_MOST_EDGES = 20_000
_MOST_NODES = 50_000
_MOST_LABELLED = 40
_MOST_ARROWS = 1000
_SIGNED_TIES = [
    ("positive tie", 1, POSITIVE, "solid"),
    ("negative tie", -1, NEGATIVE, "dashed"),
]


def network(
    result: GroupsRecord,
    pos: Any = None,
    *,
    level: int | None = None,
    labels: bool | None = None,
    ax: Any = None,
) -> Any:
    """Draw the network with a colour for each group.

    Past 20,000 edges or 50,000 nodes, a random sample of them is drawn. Lines are as
    thick as their weights were scored, and up to 1,000 arcs get arrowheads. Up to 14
    groups get a legend. More are labelled where they lie, as far as there is room.
    Positive ties are blue and negative ones orange, and dashed unless they are many.

    Parameters
    ----------
    result : Partition, SignificanceResult or CommunityTree
    pos : mapping or array_like, optional
        Each node's x and y. By default the coordinates of a spatial null; or a force
        layout, or past 1,500 nodes a cloud for each group.
    level : int, optional
        For a tree: 1, the default, for the main groups, and -1 for the leaves.
    labels : bool, optional
        Whether to name the nodes. By default, up to 40 are.
    ax : matplotlib Axes, optional
    """
    groups = groups_of(result, level)
    found, n, sizes = groups.found, len(groups.labels), groups.sizes
    found.require_edges()
    pos = found.places if pos is None else pos
    points, caption = layout(groups) if pos is None else (_given(found, pos), "")
    ax = axes(ax, (6, 6))
    rng = np.random.default_rng(0)
    drawn = rng.permutation(len(found.edges))[:_MOST_EDGES]
    shown = rng.permutation(n)[:_MOST_NODES]
    crowded = len(drawn) > 2000
    ties = _draw_ties(ax, found, drawn, points, crowded)
    size = float(np.clip(7000 / len(shown), 1.5, 170))
    # Past the palette and the markers, groups share a style, and so one collection.
    styles = list(dict.fromkeys(groups.styles))
    style = np.array([styles.index(each) for each in groups.styles])
    volume = np.bincount(style, sizes)
    handles = [
        ax.scatter(
            *points[shown[style[groups.labels[shown]] == kind]].T,
            s=size,
            color=colour,
            marker=marker,
            edgecolors="white" if size > 10 else "none",
            linewidths=0.3,
            # Small groups go on top, where they can be seen.
            zorder=3 - volume[kind] / n,
            rasterized=crowded,
        )
        for kind, (colour, marker) in enumerate(styles)
    ]
    if n <= _MOST_LABELLED if labels is None else labels:
        for name, (x, y) in zip(found.names, points, strict=True):
            ax.text(x, y, literal(name), fontsize=7, ha="center", va="center", zorder=4)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    notes = [caption] if caption else []
    if len(sizes) <= MOST_NAMED:
        _legend(ax, groups, [handles[kind] for kind in style], size, ties)
    elif (n_marked := mark_groups(ax, groups, points)) < np.count_nonzero(sizes):
        notes.append(f"{n_marked:,} labelled")
    if found.signed and len(sizes) > MOST_NAMED:
        notes.append(SIGNS_IN_WORDS)
    title = groups.title or "Network"
    ax.set_title(f"{title} ({'; '.join(notes)})" if notes else title, fontsize=10)
    return ax


def _draw_ties(
    ax: Any, found: NodeRecord, drawn: np.ndarray, points: Floats, crowded: bool
) -> dict[str, Any]:
    """Returns what a legend needs to tell the signs apart."""
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D

    weights = np.ones(len(drawn)) if found.weights is None else found.weights[drawn]
    styles = _SIGNED_TIES if found.signed else [("", 1, INK, "solid")]
    # Colours need more ink than grey does.
    alpha = float(np.clip(6 / np.sqrt(len(drawn)), 0.03, 0.4)) * (1 + found.signed)
    handles = {}
    for name, sign, colour, dashes in styles:
        rows = sign * weights > 0
        ends = points[found.edges[drawn[rows]]]
        if not len(ends):
            continue
        lines = LineCollection(
            ends,  # type: ignore[arg-type,unused-ignore]
            colors=colour,
            linestyles="solid" if crowded else dashes,
            linewidths=(0.3 if crowded else 0.7) * (sign * weights[rows]).clip(0, 5),
            alpha=alpha,
            rasterized=crowded,
        )
        ax.add_collection(lines)
        if found.directed and len(drawn) <= _MOST_ARROWS:
            _arrowheads(ax, ends[:, 0], ends[:, 1], colour)
        if name:
            handles[name] = Line2D(
                [], [], color=colour, ls="solid" if crowded else dashes
            )
    return handles


def _legend(
    ax: Any,
    groups: Groups,
    handles: list[Any],
    marker_size: float,
    ties: dict[str, Any],
) -> None:
    sizes = groups.sizes
    names = [f"{name} ({n:,})" for name, n in zip(groups.names, sizes, strict=True)]
    ax.legend(
        [*handles, *ties.values()],
        [*names, *ties],
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=min(3, len(sizes)),
        frameon=False,
        fontsize=8,
        markerscale=np.sqrt(40 / marker_size),
    )


def _arrowheads(ax: Any, tails: Floats, heads: Floats, colour: str) -> None:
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
        color=colour,
        alpha=0.45,
    )


def _given(found: NodeRecord, pos: Any) -> Floats:
    """The user's `pos`, as an x and a y for each of the result's nodes."""
    if isinstance(pos, str):
        raise TypeError(
            f"pos must hold the positions, as nx.get_node_attributes(G, {pos!r}) does."
        )
    if rows := rows_by_label("pos", frame_labels(pos), found.identity):
        pos = np.asarray(pos)[rows]
    if isinstance(pos, Mapping):
        positions = found.identity.locate(pos, "pos", strangers=True).tolist()
        placed = dict(zip(positions, pos.values(), strict=True))
        if missing := [v for i, v in enumerate(found.names) if i not in placed]:
            raise ValueError(f"pos lacks the nodes {some(missing)}. Place every node.")
        pos = [placed[i] for i in range(len(found.nodes))]
    points = np.array(getattr(pos, "coords", pos), float)
    if points.shape != (len(found.nodes), 2) or not np.isfinite(points).all():
        raise ValueError(
            f"pos must give a finite x and y for all {len(found.nodes):,} nodes."
        )
    return points
