"""Pictures of the blocks, which stay readable where a drawing is a hairball."""

from typing import Any

import numpy as np

from .._ext.cores import connected_pieces
from .._records import GroupsRecord, NodeRecord, PartitionRecord, SignificanceRecord
from .._support.arrays import Floats, Ints
from ._groups import groups_of, line_height, with_room
from ._style import (
    INK,
    MOST_NAMED,
    SIGNS_IN_WORDS,
    axes,
    literal,
    partition_of,
    sign_colours,
)

# In points; and a character's width, with its share of the margin, in font sizes.
_LEAST_FONT, _NAMES_WIDTH, _CHARACTER = 5.5, 50, 0.8
_LABEL_HEIGHT = 9
_MOST_PIXELS, _DARKEST = 300, 0.998


def blocks(result: PartitionRecord | SignificanceRecord, *, ax: Any = None) -> Any:
    """Draw the pattern and, beside it, each block's z-score.

    Red is more edges than the null expects, and blue fewer. Under the signed null the
    colours are those of the ties: blue is friendlier, and orange more hostile.
    """
    partition = partition_of(result)
    ax = axes(ax, (8, 4))
    k = len(partition.pattern)
    shift = k + max(0.4, 0.15 * k)
    panels = (
        (0.0, "pattern", partition.pattern.acting(partition.directed)),
        (shift, "z-scores", partition.blocks.z),
    )
    cell = _cell_width(ax, shift + k, k)
    colours = sign_colours() if partition.signed else "RdBu_r"
    for left, title, values in panels:
        extreme = np.abs(values).max() or 1.0
        # A margin keeps the strongest colours light enough to tell apart.
        limit, extent = 1.3 * extreme, (left, left + k, k, 0)
        ax.imshow(values, cmap=colours, vmin=-limit, vmax=limit, extent=extent)
        labels, size = _fitting_labels(values, cell, decimal=bool(left))
        if left and not labels:
            title = f"z from {values.min():.3g} to {values.max():.3g}"
        ax.text(left + k / 2, -0.02 * k, title, ha="center", va="bottom", fontsize=10)
        for (a, b), label in zip(np.ndindex(k, k), labels, strict=False):
            ax.text(
                left + b + 0.5,
                a + 0.5,
                label,
                ha="center",
                va="center",
                fontsize=size,
                color="white" if abs(values[a, b]) > 0.7 * extreme else INK,
            )
    middles, alike = np.arange(0.5, k, dtype=np.float64), np.ones(k)
    named = with_room(middles, alike, _LABEL_HEIGHT / cell)
    numbered = with_room(
        middles, alike, _LABEL_HEIGHT * _CHARACTER * len(str(k)) / cell
    )
    ax.set_yticks(
        [group + 0.5 for group in named],
        [f"{group}: {literal(partition.pattern.roles[group])}" for group in named],
    )
    ax.set_xticks(
        [left + group + 0.5 for left in (0, shift) for group in numbered],
        [*map(str, numbered)] * 2,
    )
    if partition.directed:
        ax.set(ylabel="from", xlabel="to")
    ax.tick_params(length=0, labelsize=8)
    ax.set(xlim=(0, shift + k), ylim=(k, -0.12 * k), frame_on=False)
    return ax


def _cell_width(ax: Any, n_across: float, k: int) -> float:
    """A cell's width in points, once the groups' names have taken their room."""
    width, height = ax.get_window_extent().size * 72 / ax.figure.dpi
    return min((width - _NAMES_WIDTH) / n_across, height / k / 1.12)


def _fitting_labels(
    values: Floats, cell: float, decimal: bool
) -> tuple[list[str], float]:
    """The cells' numbers and a font size at which they fit, or none if none does."""
    forms = ("{:.1f}", "{:.0f}") if decimal else ("{:.3g}", "{:.1g}")
    for form in forms if len(values) <= MOST_NAMED else ():
        labels = [form.format(value) for value in values.flat]
        labels = [(t if float(t) else t.lstrip("-")).replace("-", "−") for t in labels]
        size = cell / (_CHARACTER * max(2, *map(len, labels)))
        if size >= _LEAST_FONT:
            return labels, min(size, 10)
    return [], 0


def adjacency(result: GroupsRecord, *, level: int | None = None, ax: Any = None) -> Any:
    """Draw the adjacency matrix, ordered by group and within it by falling degree.

    Past 300 nodes, a pixel shows the share of linked pairs among several. Weights
    darken it as they were scored, and arcs run from row to column. For a tree, `level`
    is as in `network`.
    """
    groups = groups_of(result, level)
    ax, found, sizes = axes(ax, (6, 6)), groups.found, groups.sizes
    n, ends = len(groups.labels), sizes.cumsum()
    draw_matrix(found, groups.labels, ax)
    strip, colours = 0.025 * n, [colour for colour, _ in groups.styles]
    ax.bar(ends - sizes, -strip, sizes, align="edge", color=colours, linewidth=0)
    ax.barh(ends - sizes, -strip, sizes, align="edge", color=colours, linewidth=0)
    if len(ends) <= MOST_NAMED:
        for draw in (ax.hlines, ax.vlines):
            draw(ends, 0, n, colors=INK, linewidths=0.5)
    named = with_room(ends - sizes / 2, sizes, line_height(ax, n))
    ax.set_yticks((ends - sizes / 2)[named], [groups.marks[group] for group in named])
    ax.tick_params(length=0, labelsize=8)
    ax.set(xlim=(-strip, n), ylim=(n, -strip), xticks=[])
    what = "Adjacency" if found.weights is None else "Weights as scored"
    what = (found.own_weights or what).capitalize()
    signs = f"\n({SIGNS_IN_WORDS})" * found.signed
    ax.set_title(f"{what}, by group and degree{signs}", fontsize=10)
    if found.directed:
        ax.set(ylabel="from", xlabel="to")
    return ax


def draw_matrix(found: NodeRecord, labels: Ints, ax: Any) -> None:
    """Shade the adjacency matrix, ordered by `labels` and then by falling degree."""
    from matplotlib.colors import FuncNorm, PowerNorm

    found.require_edges()
    n, edges = len(labels), found.edges
    degrees = np.bincount(edges.ravel(), minlength=n)
    # In a large graph, ties left in file order would draw streaks that mean nothing.
    ties = np.random.default_rng(0).permutation(n) if n > _MOST_PIXELS else np.arange(n)
    # Components stay together, or a group of many small ones would fill its block.
    component = connected_pieces(edges, n)
    order = np.lexsort(
        (ties, -degrees, component, -np.bincount(component)[component], labels)
    )
    side = min(n, _MOST_PIXELS)
    pixel = np.argsort(order) * side // n
    rows, columns = pixel[edges].T
    counts = np.bincount(rows * side + columns, found.weights, side**2).reshape(
        side, side
    )
    pairs = np.outer(*[np.bincount(pixel)] * 2)
    shade = (counts if found.directed else counts + counts.T) / pairs
    # Not a logarithm, under which a few edges look nearly like many.
    darkest = (
        float(np.quantile(np.abs(shade[shade != 0]), _DARKEST)) if shade.any() else 1
    )
    norm: Any = PowerNorm(1 if found.own_weights else 0.5, 0, darkest)
    colours, ticks = "Greys", [0, darkest / 4, darkest]
    if found.signed:
        norm = FuncNorm((_signed_root, _signed_square), -darkest, darkest)
        colours, ticks = sign_colours(), [-darkest, 0, darkest]
    image = ax.imshow(shade, cmap=colours, norm=norm, extent=(0, n, n, 0))
    if n > side:
        bar = ax.figure.colorbar(
            image, ax.inset_axes((0.7, -0.035, 0.28, 0.015)), orientation="horizontal"
        )
        bar.set_ticks(ticks, labels=[f"{tick:.2g}" for tick in ticks])
        unit = "edges per pair" if found.weights is None else "weight per pair"
        bar.set_label(
            found.own_weights or unit,
            fontsize=7,
            labelpad=1,
        )
        bar.ax.tick_params(length=2, labelsize=7)


def _signed_root(values: Floats) -> Floats:
    return np.sign(values) * np.sqrt(np.abs(values))


def _signed_square(values: Floats) -> Floats:
    return values * np.abs(values)
