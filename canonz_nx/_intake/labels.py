"""Turn the partitions and pins that users give into arrays of group numbers."""

import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from .._support.arrays import Ints
from .._support.checks import counted, some, warn
from ..patterns import Pattern, PatternLike, all_alike, assortative, pattern_for
from .from_igraph import igraph_edges
from .identity import Identity
from .network import Network, is_igraph, is_missing, without_arrow

NO_GROUP = -1


class Labelled:
    """What the intake needs of one of our own partitions, when it is passed back."""

    labels: Ints
    edges: Any  # None, if it was loaded from a record without them
    weight: Hashable

    @property
    def identity(self) -> Identity:
        raise NotImplementedError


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


def read_grouping(network: Network, partition: Any, cover: bool = False) -> Grouping:
    """Read a mapping, a collection of sets, an attribute's name or a label list.

    With `cover`, every node must have a label, if only "unassigned".
    """
    values = labels_on_nodes(network, partition)
    try:
        distinct = dict.fromkeys(values)
    except TypeError:
        raise TypeError(
            "A node's label must be a single value, such as a number or a string. "
            "Overlapping groups cannot be scored."
        ) from None
    names = [name for name in distinct if not _is_blank(name) and name != "unassigned"]
    if cover and (missing := list(compress(network.nodes, map(_is_blank, values)))):
        raise ValueError(
            f"The partition misses {counted(len(missing), 'node')}: {some(missing)}. "
            "Give every node a group."
        )
    if not names:
        raise ValueError("The partition gives no node a group. Check its labels.")
    # Sorted, so that the numbering does not depend on the order of the nodes.
    names.sort(key=None if all(map(_is_number, names)) else str)
    number = {name: i for i, name in enumerate(names)}
    groups = np.fromiter(
        (number.get(v, NO_GROUP) for v in values), np.int32, len(values)
    )
    return Grouping(groups, names)


def warn_if_meaning_is_lost(
    network: Network, partition: Any, pattern: PatternLike | None
) -> None:
    """A result that is passed back brings neither its weights nor its pattern."""
    if not isinstance(partition, Labelled):
        return
    if partition.weight is not None and network.weights is None:
        warn(
            f"The partition was found with the weights {partition.weight!r}, but is "
            "scored without any. Pass weight=partition.weight."
        )
    found_with = getattr(partition, "pattern", None)  # a tree has none
    if pattern is None and found_with and found_with != assortative(len(found_with)):
        warn(
            f"The partition was found with the pattern {found_with.name}, "
            "but with no pattern its groups are scored as communities. Pass "
            "pattern=partition.pattern."
        )


def fit_to_pattern(
    grouping: Grouping, given: PatternLike | None, directed: bool
) -> tuple[Ints, Pattern]:
    """Each node's row of the pattern. Nodes without a label become unassigned."""
    if given is None:
        pattern = grouping.assortative_pattern()
        rows = list(range(len(grouping.names)))
    else:
        pattern = pattern_for(given, directed)
        rows = _rows_for(grouping.names, pattern, directed)
    if (grouping.groups == NO_GROUP).any():
        pattern = pattern.with_unassigned()
    # NO_GROUP, being -1, picks the last entry.
    lookup = np.array([*rows, pattern.unassigned_group or 0], np.int32)
    return lookup[grouping.groups], pattern


def read_labels(
    network: Network, partition: Any, pattern: PatternLike | None
) -> tuple[Ints, Pattern]:
    """Each node's row of the pattern, from a partition that must cover the graph."""
    warn_if_meaning_is_lost(network, partition, pattern)
    grouping = read_grouping(network, partition, cover=True)
    return fit_to_pattern(grouping, pattern, network.directed)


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
    if isinstance(fixed, Labelled):
        positions = network.identity.match(
            fixed.identity, fixed.edges, lambda: network.edges, "fixed"
        )
    else:
        positions = network.identity.locate(fixed, "fixed (--fix)")
    for position, (node, group) in zip(positions, fixed.items(), strict=True):
        row = _row(group, pattern)
        if row is None:
            raise ValueError(
                f"fixed puts node {node!r} in group {group!r}. Use a number from 0 to "
                f"{len(pattern) - 1}, or one of {some(pattern.roles)}."
            )
        if pins[position] not in (NO_GROUP, row):
            raise ValueError(f"fixed puts node {node!r} in two groups. Keep it in one.")
        pins[position] = row
    return pins


def labels_on_nodes(network: Network, partition: Any) -> list[Any]:
    """The user's label of each node, or None."""
    return without_arrow(_given_labels(network, partition))


def _given_labels(network: Network, partition: Any) -> list[Any]:
    """Each node's label, from a `partition` in any of the forms that users bring."""
    if isinstance(partition, str):
        values = network.attribute(partition)
        if all(value is None for value in values):
            raise network.no_such_attribute(partition)
        return values
    if isinstance(partition, Labelled):
        labels = partition.labels.tolist()
        return _carried_over(network, partition.identity, partition.edges, labels)
    if hasattr(partition, "as_clustering"):  # an igraph dendrogram
        partition = partition.as_clustering()
    if hasattr(partition, "membership"):
        if is_igraph(graph := getattr(partition, "graph", None)):
            identity, edges = Identity.of_igraph(graph), igraph_edges(graph)
            return _carried_over(network, identity, edges, partition.membership)
        partition = partition.membership
    if hasattr(partition, "items"):  # a mapping, or a pandas Series
        pairs = list(partition.items())
        named = all(isinstance(part, set | list | np.ndarray) for _, part in pairs)
        if named and len(pairs) != network.n_nodes:  # each group's name, and its nodes
            pairs = [(node, name) for name, part in pairs for node in part]
        return _spread(network, pairs)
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


def _carried_over(
    network: Network, identity: Identity, edges: Ints, labels: Sequence[Any]
) -> list[Any]:
    """The labels of another graph's nodes, on the same nodes of this one."""
    positions = network.identity.match(
        identity, edges, lambda: network.edges, "The partition"
    )
    values: list[Any] = [None] * network.n_nodes
    for position, label in zip(positions.tolist(), labels, strict=True):
        values[position] = label
    return values


def _spread(network: Network, pairs: list[tuple[Hashable, Any]]) -> list[Any]:
    """Each node's label or None, from `pairs` of a node and its label."""
    values: list[Any] = [None] * network.n_nodes
    nodes = (node for node, _ in pairs)
    positions = network.identity.locate(nodes, "The partition").tolist()
    for position, (node, label) in zip(positions, pairs, strict=True):
        if values[position] is not None and values[position] != label:
            raise ValueError(
                f"The partition has node {node!r} in two groups. Keep it in one."
            )
        values[position] = label
    return values


def _rows_for(names: list[Any], pattern: Pattern, directed: bool) -> list[int]:
    """The row of the `pattern` for each of the user's labels, the `names`."""
    rows = [_row(name, pattern) for name in names]
    if None not in rows:
        return [row for row in rows if row is not None]
    scored = np.flatnonzero(pattern.scored)
    matrix = pattern.acting(directed)[np.ix_(scored, scored)]
    if all_alike(matrix) and len(names) == len(scored):
        return scored.tolist()
    raise ValueError(
        f"The partition's {counted(len(names), 'label')} ({some(names)}) do not say "
        f"which of the pattern's {len(pattern)} groups each is. Leave out the pattern, "
        f"or label the nodes 0 to {len(pattern) - 1} or by role: {some(pattern.roles)}."
    )


def _row(label: Any, pattern: Pattern) -> int | None:
    # True would be row 1, which is the periphery or the unassigned group.
    if _is_number(label) and not isinstance(label, bool | np.bool_):
        return int(label) if 0 <= label < len(pattern) and label % 1 == 0 else None
    return pattern.roles.index(label) if label in pattern.roles else None


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real | np.bool_)


def _is_blank(label: Any) -> bool:
    return is_missing(label) or label == ""
