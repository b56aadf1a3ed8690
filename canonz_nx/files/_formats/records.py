"""What the formats share that list nodes and edges with their attributes."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..._support.checks import counted, some
from ..._support.signs import RECODE
from .._contents import Contents, Data
from .._options import Options
from .._source import Source, shown
from .._tables.cells import is_number, to_number


class Edge(NamedTuple):
    tail: str
    head: str
    data: Data
    directed: bool | None
    line: int | None = None


def from_records(
    source: Source,
    options: Options,
    nodes: Mapping[str, Data],
    edges: list[Edge],
    graph_data: Data | None = None,
    weight_is_optional: bool = False,
) -> Contents:
    """`weight_is_optional` is for a format that defines a weight left out as 1."""
    position = {name: i for i, name in enumerate(nodes)}
    directions = [edge.directed for edge in edges]
    kinds = set(directions)
    weights = None
    if options.weight is not None:
        weights = np.array(_weights(source, edges, options.weight, weight_is_optional))
    else:
        _report_zeros(source, edges, weight_is_optional)
    tails = np.array([position[edge.tail] for edge in edges], np.int32)
    heads = np.array([position[edge.head] for edge in edges], np.int32)
    directed = np.array(directions, bool) if len(kinds) > 1 else next(iter(kinds), None)
    filled: Any = {name: data for name, data in nodes.items() if data}
    data = [edge.data for edge in edges], filled, graph_data or {}
    return Contents(list(nodes), tails, heads, directed, weights, *data)


def node_names(source: Source, labels: Mapping[Any, Any]) -> dict[Any, str]:
    """Name nodes by their labels if those tell them apart, or else by their ids."""
    names = {key: str(label) for key, label in labels.items() if label is not None}
    if len(set(names.values())) == len(labels):
        return names
    if names:
        source.notice(
            "labels are repeated or missing, so nodes are named by their ids."
        )
    names = {key: str(key) for key in labels}
    if len(set(names.values())) != len(labels):
        raise source.error("two nodes have ids that are the same as text. Rename one.")
    return names


def lift_position(data: Data, position: Any) -> bool:
    """Copy a drawing's coordinates to plain `x` and `y`, unless those are taken."""
    try:
        plain = {axis: float(position[axis]) for axis in "xy"}
    except (LookupError, TypeError, ValueError, OverflowError):
        return False
    if position is not data and any(data.get(a, plain[a]) != plain[a] for a in "xy"):
        return False
    data.update(plain)
    return True


def report_pooling(source: Source, options: Options, relations: list[str]) -> None:
    """Check the relation that the user chose, or say that all of them are read."""
    if options.part is not None:
        source.choose(relations, options.part, "relations")
    elif len(relations) > 1:
        source.notice(
            f"pooled {len(relations)} relations ({some(relations)}). Choose one, as in "
            f"{source.offer(part=relations[0])}."
        )


def _report_zeros(source: Source, edges: list[Edge], optional: bool) -> None:
    """A file that declares an edge means one, unless it was made from a matrix."""
    zeros = [edge for edge in edges if edge.data.get("weight") in (0, "0", "0.0")]
    zeros = [edge for edge in zeros if edge.tail != edge.head]
    if not zeros:
        return
    default = 1.0 if optional else None
    usable = all(_is_weight(edge.data.get("weight", default)) for edge in edges)
    first = "" if usable else "give every edge a weight and "
    source.notice(
        f"kept {counted(len(zeros), 'edge')} of weight 0. To leave out such edges, "
        f"{first}pass {source.offer(weight='weight')}.",
        zeros[0].line,
    )


def _is_weight(value: Any) -> bool:
    text = str(value).strip() if isinstance(value, str | int | float) else ""
    return is_number(text) and "," not in text and math.isfinite(to_number(text))


def _weights(
    source: Source, edges: list[Edge], name: Any, optional: bool
) -> list[float]:
    """Each edge's value of the attribute `name`. If `optional`, a missing one is 1."""
    names = list(dict.fromkeys(key for edge in edges for key in edge.data))
    if name not in names:
        alike = [key for key in names if str(key).casefold() == str(name).casefold()]
        if len(alike) != 1 and (name == "count" or not edges):
            return [1.0] * len(edges)
        if len(alike) != 1:
            others = f"They have {some(names, 10)}. " if names else ""
            raise source.error(
                f"no edge has the attribute {name!r}. {others}To count repeated edges, "
                f"pass {source.offer(weight='count')}."
            )
        name = alike[0]
    default = None
    if optional and name == "weight":
        default = 1.0
        if n_bare := sum(name not in edge.data for edge in edges):
            source.notice(
                f"gave {counted(n_bare, 'edge')} the format's default weight of 1."
            )
    return [_weight(source, edge, name, edge.data.get(name, default)) for edge in edges]


def _weight(source: Source, edge: Edge, name: str, value: Any) -> float:
    if _is_weight(value):
        return to_number(str(value).strip())
    fault = "missing" if value is None else f"{shown(str(value))}, not a finite number"
    raise source.error(
        f"the {name!r} of the edge from {shown(edge.tail)} to {shown(edge.head)} is "
        f"{fault}. Give it a weight, or remove it. {RECODE}",
        edge.line,
    )
