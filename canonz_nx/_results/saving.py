"""Keep a result: as JSON, with the graph that it is about, or in a pickle."""

import json
import math
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from .._records import NodeRecord
from .._stored import FORMAT_VERSION
from .._stored.pickles import pickled_fields
from .._support.atomic import FilePath, atomic_path
from .._support.checks import some, warn
from .._version import __version__


def record_header() -> dict[str, int | str]:
    """What every JSON record opens with."""
    return {"format_version": FORMAT_VERSION, "canonz_nx_version": __version__}


class Saved:
    """A record that can be written to a file, or pickled."""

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

    def __getstate__(self) -> dict[str, Any]:
        """The record's fields, in types that name no private class."""
        record: Any = self
        values = {each.name: getattr(self, each.name) for each in fields(record)}
        return {"format_version": FORMAT_VERSION} | {
            name: _without_named_tuples(value) for name, value in values.items()
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        type(self).__init__(self, **pickled_fields(state))


def _without_named_tuples(value: Any) -> Any:
    return tuple(value) if hasattr(value, "_fields") else value


class SavedGraphs:
    """The graphs of one file. The tests of a scan share theirs."""

    def __init__(self) -> None:
        self.records: list[dict[str, Any]] = []
        self._results: list[NodeRecord] = []

    def reference(self, found: NodeRecord) -> dict[str, int]:
        """What a record needs to name its graph, if the result has one."""
        if found.edges is None:
            return {}
        for index, other in enumerate(self._results):
            if _same_graph(found, other):
                return {"graph": index}
        self._results.append(found)
        self.records.append(_graph_record(found))
        return {"graph": len(self.records) - 1}


def _same_graph(one: NodeRecord, other: NodeRecord) -> bool:
    arrays: Any = (one.edges, other.edges), (one.weights, other.weights)
    arrays += ((one.places, other.places),)
    same_nodes = (one.nodes, one.vertex_names) == (other.nodes, other.vertex_names)
    return same_nodes and all(np.array_equal(*pair) for pair in arrays)


def _graph_record(found: NodeRecord) -> dict[str, Any]:
    """The nodes, edges and weights of a result, in types that JSON holds."""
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
        "indexed": found.identity.indexed,
        "nodes_as_text": bool(as_text) or found.nodes_as_text,
        "vertex_names": {k: encoded(v) for k, v in found.vertex_names.items()},
        "edges": found.edges.tolist(),
        "places": None if found.places is None else found.places.tolist(),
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
