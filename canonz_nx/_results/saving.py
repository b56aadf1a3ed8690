"""Write a result as JSON: its record, and the graph that it is about."""

import json
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.atomic import FilePath, atomic_path
from .._support.checks import some, warn
from .report import record_header

if TYPE_CHECKING:
    from .nodes import NodeResult


class Saved:
    """A result that can be written to a file."""

    def save(self, path: FilePath) -> None:
        """Write the result as JSON, for `canonz_nx.load_result`.

        The file holds `to_dict()` and the edges. It is written whole or not at all.
        """
        graphs = SavedGraphs()
        record = {**record_header(), **self._saved_record(graphs)}
        text = json.dumps(record | {"graphs": graphs.records}, allow_nan=False)
        with atomic_path(path) as temporary:
            temporary.write_text(text, encoding="utf-8")

    def _saved_record(self, graphs: "SavedGraphs") -> dict[str, Any]:
        raise NotImplementedError


class SavedGraphs:
    """The graphs of one file. The tests of a scan share theirs."""

    def __init__(self) -> None:
        self.records: list[dict[str, Any]] = []
        self._results: list[NodeResult] = []

    def reference(self, found: "NodeResult") -> dict[str, int]:
        """What a record needs to name its graph, if the result has one."""
        if found.edges is None:
            return {}
        for index, other in enumerate(self._results):
            if _same_graph(found, other):
                return {"graph": index}
        self._results.append(found)
        self.records.append(_graph_record(found))
        return {"graph": len(self.records) - 1}


def _same_graph(one: "NodeResult", other: "NodeResult") -> bool:
    arrays: Any = (one.edges, other.edges), (one.weights, other.weights)
    arrays += ((one._places, other._places),)
    same_nodes = (one.nodes, one._vertex_names) == (other.nodes, other._vertex_names)
    return same_nodes and all(np.array_equal(*pair) for pair in arrays)


def _graph_record(found: "NodeResult") -> dict[str, Any]:
    as_text: list[Any] = []

    def encoded(values: Sequence[Any]) -> list[Any]:
        return [encode_node(value, as_text) for value in values]

    nodes = encoded(found.nodes)
    if as_text and len(set(map(decode_node, nodes))) < len(nodes):
        raise ValueError(
            f"Nodes of type {type(as_text[0]).__name__} are saved as text, and some "
            "have the same text. Give them distinct names, or use pickle."
        )
    if as_text:
        warn(
            f"Nodes such as {some(as_text, 1)} are saved as their text. The loaded "
            "result finds them in a graph by that text."
        )
    return {
        "nodes": nodes,
        "indexed": found._identity.indexed,
        "nodes_as_text": bool(as_text),
        "vertex_names": {k: encoded(v) for k, v in found._vertex_names.items()},
        "edges": found.edges.tolist(),
        "places": None if found._places is None else found._places.tolist(),
        "weights": None if found.weights is None else found.weights.tolist(),
    }


def encode_node(node: Any, as_text: list[Any]) -> Any:
    """The node in JSON's types. What has no such form is listed in `as_text`."""
    if isinstance(node, np.number | np.bool_):
        node = node.item()
    if node is None or isinstance(node, int | str):
        return node
    if isinstance(node, float) and math.isfinite(node):
        return node
    if isinstance(node, bytes):
        return {"bytes": node.hex()}
    if isinstance(node, tuple | frozenset):
        lost: list[Any] = []
        parts = [encode_node(part, lost) for part in node]
        if not lost:
            return parts if isinstance(node, tuple) else {"frozenset": parts}
    as_text.append(node)
    return str(node)


def decode_node(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(decode_node, value))
    if not isinstance(value, dict):
        return value
    if "bytes" in value:
        return bytes.fromhex(value["bytes"])
    return frozenset(map(decode_node, value["frozenset"]))
