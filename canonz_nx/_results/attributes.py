"""Write a result onto the user's graph, in types that every file format holds."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import networkx as nx

from .._intake.labels import Labelled
from .._intake.network import is_igraph
from .._intake.read import positions_in

Plain = int | float | str

# All that any result writes. What one does not write, it clears, so that a graph never
# holds parts of two results under one prefix.
_NODE_NAMES = r"group|role|margin|agreement|group_agreement|level_[1-9][0-9]*"
_GRAPH_NAMES = (
    "score",
    "pvalue",
    "null",
    "pattern",
    "seed",
    "weight",
    "alpha",
    "frustration",
)


def write_attributes(
    graph: Any,
    found: Labelled,
    columns: Mapping[str, Sequence[Plain]],
    summary: Mapping[str, Plain],
    prefix: str,
) -> None:
    if not isinstance(prefix, str) or not prefix:
        raise ValueError(f"prefix must be a word such as 'zmod', not {prefix!r}.")
    if isinstance(graph, nx.Graph):
        _to_networkx(graph, positions_in(graph, found).tolist(), columns, prefix)
        holder, present = graph.graph, list(graph.graph)
    elif is_igraph(graph):
        _to_igraph(graph, positions_in(graph, found).tolist(), columns, prefix)
        holder, present = graph, graph.attributes()
    else:
        raise TypeError(
            "Only a networkx or igraph graph can hold attributes, not "
            f"{type(graph).__name__}. Use node_attributes() or to_pandas()."
        )
    for name in _GRAPH_NAMES:
        if name in summary:
            holder[f"{prefix}_{name}"] = summary[name]
        elif f"{prefix}_{name}" in present:
            del holder[f"{prefix}_{name}"]


def _to_networkx(
    graph: nx.Graph,
    positions: list[int],
    columns: Mapping[str, Sequence[Plain]],
    prefix: str,
) -> None:
    rows = list(graph.nodes.values())
    for key in _ours(set().union(*rows), prefix):
        for data in rows:
            data.pop(key, None)
    for name, values in columns.items():
        key = f"{prefix}_{name}"
        for position, value in zip(positions, values, strict=True):
            rows[position][key] = value
    nx._clear_cache(graph)


def _to_igraph(
    graph: Any,
    positions: list[int],
    columns: Mapping[str, Sequence[Plain]],
    prefix: str,
) -> None:
    for key in _ours(graph.vs.attributes(), prefix):
        del graph.vs[key]
    for name, values in columns.items():
        graph.vs[positions][f"{prefix}_{name}"] = list(values)


def _ours(keys: Iterable[Any], prefix: str) -> list[str]:
    form = re.compile(f"{re.escape(prefix)}_({_NODE_NAMES})")
    return [key for key in keys if isinstance(key, str) and form.fullmatch(key)]
