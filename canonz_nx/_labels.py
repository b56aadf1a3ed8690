"""Turn the partitions and pins that users give into arrays of group numbers."""

import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from ._arrays import Ints
from ._checks import counted, some
from ._network import Network, is_missing
from .patterns import Pattern, PatternLike, as_pattern, assortative

NO_GROUP = -1


@dataclass(frozen=True)
class Grouping:
    """Each node's group, or NO_GROUP, and the user's label of each group."""

    groups: Ints
    names: list[Any]

    def assortative_pattern(self) -> Pattern:
        """A community for each label, with that label as its role."""
        plain = assortative(len(self.names))
        if all(_is_number(name) and name == i for i, name in enumerate(self.names)):
            return plain
        return Pattern(plain.matrix, self.names, plain.name, plain.description)


def read_grouping(network: Network, partition: Any) -> Grouping:
    """Read a mapping, a collection of sets, an attribute's name or a label list."""
    values = _node_labels(network, partition)
    try:
        names = [
            name
            for name in dict.fromkeys(values)
            if not is_missing(name) and name != ""
        ]
    except TypeError:
        raise TypeError(
            "A node's label must be a single value, such as a number or a string. "
            "Overlapping groups cannot be scored."
        ) from None
    if not names:
        raise ValueError("The partition gives no node a group. Check its labels.")
    # Sorted, so that the numbering does not depend on the order of the nodes.
    names.sort(key=None if all(map(_is_number, names)) else str)
    number = {name: i for i, name in enumerate(names)}
    groups = np.fromiter(
        (number.get(v, NO_GROUP) for v in values), np.int32, len(values)
    )
    return Grouping(groups, names)


def require_cover(network: Network, grouping: Grouping) -> None:
    missing = list(compress(network.nodes, grouping.groups == NO_GROUP))
    if missing:
        raise ValueError(
            f"The partition misses {counted(len(missing), 'node')}: {some(missing)}. "
            "Give every node a group."
        )


def fit_to_pattern(
    grouping: Grouping, given: PatternLike | None
) -> tuple[Ints, Pattern]:
    """Each node's row of the pattern. Nodes without a label become unassigned."""
    if given is None:
        pattern = grouping.assortative_pattern()
        rows = list(range(len(grouping.names)))
    else:
        pattern = as_pattern(given)
        rows = _rows_for(grouping.names, pattern)
    if (grouping.groups == NO_GROUP).any():
        pattern = pattern.with_unassigned()
    # NO_GROUP, being -1, picks the last entry.
    lookup = np.array([*rows, pattern.unassigned_group or 0], np.int32)
    return lookup[grouping.groups], pattern


def read_labels(
    network: Network, partition: Any, pattern: PatternLike | None
) -> tuple[Ints, Pattern]:
    """Each node's row of the pattern, from a partition that must cover the graph."""
    grouping = read_grouping(network, partition)
    require_cover(network, grouping)
    return fit_to_pattern(grouping, pattern)


def read_pins(network: Network, fixed: Any, pattern: Pattern) -> Ints:
    """Each node's pinned group, or NO_GROUP."""
    pins = np.full(network.n_nodes, NO_GROUP, np.int32)
    if fixed is None:
        return pins
    if not isinstance(fixed, Mapping):
        raise TypeError(
            f"fixed must map nodes to groups, as in {{node: 0}}, not be a "
            f"{type(fixed).__name__}."
        )
    for position, (node, group) in zip(
        _positions(network, fixed, "fixed"), fixed.items(), strict=True
    ):
        row = _row(group, pattern)
        if row is None:
            raise ValueError(
                f"fixed puts node {node!r} in group {group!r}. Use a number from 0 to "
                f"{len(pattern) - 1}, or one of {some(pattern.roles)}."
            )
        pins[position] = row
    return pins


def _node_labels(network: Network, partition: Any) -> Sequence[Any]:
    if isinstance(partition, str):
        values = network.attribute(partition)
        if all(value is None for value in values):
            raise ValueError(
                f"No node has the attribute {partition!r}. Check its name, or pass the "
                "partition as a mapping or a list of sets."
            )
        return values
    if hasattr(partition, "as_clustering"):  # an igraph dendrogram
        partition = partition.as_clustering()
    if hasattr(partition, "membership"):
        partition = partition.membership
    if hasattr(partition, "items"):  # a mapping, or a pandas Series
        return _spread(network, list(partition.items()))
    if not isinstance(partition, Iterable):
        raise TypeError(
            "A partition must be a mapping from node to group, a list of sets or the "
            f"name of a node attribute, not {partition!r}."
        )
    items = partition.tolist() if isinstance(partition, np.ndarray) else list(partition)
    if all(isinstance(item, Set | list | tuple | range | np.ndarray) for item in items):
        return _spread(network, [(v, g) for g, part in enumerate(items) for v in part])
    if len(items) != network.n_nodes:
        raise ValueError(
            f"The partition has {counted(len(items), 'label')} for "
            f"{counted(network.n_nodes, 'node')}. Give one for each, in node order."
        )
    return items


def _spread(network: Network, pairs: list[tuple[Hashable, Any]]) -> list[Any]:
    values: list[Any] = [None] * network.n_nodes
    positions = _positions(network, (node for node, _ in pairs), "The partition")
    for position, (node, label) in zip(positions, pairs, strict=True):
        if values[position] is not None and values[position] != label:
            raise ValueError(
                f"The partition has node {node!r} in two groups. Keep it in one."
            )
        values[position] = label
    return values


def _positions(network: Network, nodes: Iterable[Hashable], what: str) -> list[int]:
    position = {node: i for i, node in enumerate(network.nodes)}
    if network.library == "igraph":
        names = network.attribute("name")
        position |= {name: i for i, name in enumerate(names) if isinstance(name, str)}
    nodes = list(nodes)
    if unknown := [node for node in nodes if node not in position]:
        raise ValueError(
            f"{what} names {counted(len(unknown), 'node')} that the graph lacks: "
            f"{some(unknown)}. The graph's nodes look like {network.nodes[0]!r}."
        )
    return [position[node] for node in nodes]


def _rows_for(names: list[Any], pattern: Pattern) -> list[int]:
    rows = [_row(name, pattern) for name in names]
    if None not in rows:
        return [row for row in rows if row is not None]
    scored = np.flatnonzero(pattern.scored)
    matrix = pattern.symmetric[np.ix_(scored, scored)]
    between = matrix[~np.eye(len(scored), dtype=bool)]
    all_alike = len(set(matrix.diagonal())) == 1 and len(set(between)) <= 1
    if all_alike and len(names) == len(scored):
        return scored.tolist()
    raise ValueError(
        f"The partition's labels ({some(names)}) do not say which of the pattern's "
        f"{len(pattern)} groups each is. Label the nodes 0 to {len(pattern) - 1}, or "
        f"by role: {some(pattern.roles)}."
    )


def _row(label: Any, pattern: Pattern) -> int | None:
    if _is_number(label):
        return int(label) if 0 <= label < len(pattern) and label % 1 == 0 else None
    return pattern.roles.index(label) if label in pattern.roles else None


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real | np.bool_)
