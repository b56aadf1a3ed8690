"""The groups of any result, as a picture needs them."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from .._records import GroupsRecord, NodeRecord, TreeRecord
from .._support.arrays import Floats, Ints, members_of
from .._support.checks import counted, whole_number
from ._style import INK, group_styles, literal, partition_of

_FONT = 8
# A label's width for each character, and its height, in font sizes.
_CHARACTER, _LINE = 0.65, 1.15
# Where a label may go, in its own widths and heights from its group's middle.
_NUDGES = np.array(sorted(product((0, 0.5, -0.5, 1, -1), repeat=2), key=np.linalg.norm))


class Groups(NamedTuple):
    found: NodeRecord
    labels: Ints
    names: list[str]  # for a legend
    marks: list[str]  # short, to stand on a group
    styles: list[tuple[str, str]]
    title: str

    @property
    def sizes(self) -> np.ndarray:
        return np.bincount(self.labels, minlength=len(self.names))


def groups_of(result: GroupsRecord, level: int | None) -> Groups:
    if isinstance(result, TreeRecord):
        return _level_of(result, level)
    partition = partition_of(result)
    if level is not None:
        raise TypeError("level is for a CommunityTree. A partition has only one.")
    names = [literal(role) for role in partition.pattern.roles]
    marks = [
        str(group) if name == f"community {group}" else literal(role, 10)
        for group, (name, role) in enumerate(
            zip(names, partition.pattern.roles, strict=True)
        )
    ]
    styles = group_styles(partition.pattern.scored, partition.signed)
    return Groups(partition, partition.labels, names, marks, styles, "")


def _level_of(tree: TreeRecord, level: int | None) -> Groups:
    """The groups on a `level` of the tree, which may count from the end."""
    level = 1 if level is None else whole_number("level", level, -(2**31))
    if not 1 <= abs(level) <= tree.depth:
        raise ValueError(
            f"The tree has {counted(tree.depth, 'level')}, so level cannot be {level}. "
            "Use 1 for the main groups, as in zmod_level_1, or -1 for the leaves."
        )
    level %= tree.depth + 1
    labels = tree.labels_at(level)
    marks = [str(group) for group in range(labels.max() + 1)]
    styles = group_styles(np.ones(len(marks), bool), tree.signed)
    title = f"{counted(len(marks), 'group')} on level {level} of {tree.depth}"
    attribute = "group" if level == tree.depth else f"level_{level}"
    names = [f"{attribute} = {mark}" for mark in marks]
    return Groups(tree, labels, names, marks, styles, title)


def mark_groups(ax: Any, groups: Groups, points: Floats) -> int:
    """Write each group's mark on it, the largest first. Returns how many found room."""
    from matplotlib.patheffects import withStroke

    ax.autoscale_view()
    ax.apply_aspect()
    sizes, taken = groups.sizes, np.empty((0, 4))
    members = members_of(groups.labels, len(sizes))
    for group in np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]:
        own, mark = points[members[group]], groups.marks[group]
        # A member, since the middle of a curved or scattered group may lie outside it.
        middle = own[np.abs(own - np.median(own, axis=0)).sum(axis=1).argmin()]
        size = _FONT * np.array([_CHARACTER * (len(mark) + 1), _LINE])
        place = ax.transData.transform(middle) * 72 / ax.figure.dpi
        for nudge in _NUDGES * size:
            gaps = np.abs(taken[:, :2] - place - nudge) - (taken[:, 2:] + size) / 2
            if (gaps >= 0).any(axis=1).all():
                taken = np.vstack((taken, [*place + nudge, *size]))
                ax.annotate(
                    mark,
                    middle,
                    nudge,
                    textcoords="offset points",
                    ha="center",
                    va="center",
                    fontsize=_FONT,
                    color=INK,
                    path_effects=[withStroke(linewidth=2, foreground="white")],
                    zorder=5,
                )
                break
    return len(taken)


def with_room(middles: Floats, sizes: np.ndarray, room: float) -> list[int]:
    """The groups along an axis whose labels lie `room` apart. Large ones go first."""
    kept: list[int] = []
    for group in np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)].tolist():
        if (np.abs(middles[kept] - middles[group]) >= room).all():
            kept.append(group)
    return sorted(kept)


def line_height(ax: Any, span: float) -> float:
    """The height of a line of text, where the axes' height stands for `span`."""
    points = min(ax.get_window_extent().size) * 72 / ax.figure.dpi
    return _LINE * _FONT * span / points
