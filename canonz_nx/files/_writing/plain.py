"""Copy a graph into the names and values that a file format can hold."""

import json
import numbers
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from ..._support.checks import some

# networkx's readers pass attributes as keyword arguments, beside these.
_ARGUMENTS = ("self", "node_for_adding", "u_for_edge", "v_for_edge")


@dataclass(frozen=True)
class Limits:
    """What one format can hold."""

    reserved: Mapping[str, tuple[str, ...]]  # for "graph", "node" and "edge"
    integers: int  # the first that is too large
    forbidden: str  # a pattern for the characters that text cannot have
    ascii_names: bool = False
    native: Callable[[str, str, Any], bool] = lambda scope, name, value: False


class PlainCopy:
    """`graph` has one plain type for each attribute; `changes` tells what it took."""

    def __init__(self, original: nx.Graph, rules: Limits, only_nodes: bool) -> None:
        self._rules = rules
        self._forbidden = re.compile(rules.forbidden)
        self._changed: dict[str, dict[Any, None]] = defaultdict(dict)
        kinds = [[nx.Graph, nx.DiGraph], [nx.MultiGraph, nx.MultiDiGraph]]
        self.graph = kinds[original.is_multigraph()][original.is_directed()]()
        names = self._node_names(original)
        rows = self._rows("node", original.nodes.values())
        self.graph.add_nodes_from(zip(names.values(), rows, strict=True))
        if only_nodes:
            return
        edges = list(original.edges(data=True))
        rows = self._rows("edge", (data for _, _, data in edges))
        ends = zip(edges, rows, strict=True)
        self.graph.add_edges_from((names[u], names[v], row) for (u, v, _), row in ends)
        self.graph.graph.update(self._rows("graph", [original.graph])[0])

    @property
    def changes(self) -> list[str]:
        return [how.format(some(list(names))) for how, names in self._changed.items()]

    def _node_names(self, original: nx.Graph) -> dict[Hashable, str]:
        owners: dict[str, Hashable] = {}
        for node in original:
            name = self._text(str(node), str(node))
            if name in owners:
                raise ValueError(
                    f"The nodes {owners[name]!r} and {node!r} would have the same name "
                    "in a file. Rename one with nx.relabel_nodes."
                )
            owners[name] = node
        return {node: name for name, node in owners.items()}

    def _rows(
        self, scope: str, items: Iterable[Mapping[Any, Any]]
    ) -> list[dict[str, Any]]:
        """The attributes of nodes or edges, with names and values that the format
        holds.
        """
        columns: dict[Any, dict[int, Any]] = defaultdict(dict)
        rows: list[dict[str, Any]] = []
        for index, data in enumerate(items):
            rows.append({})
            for key, value in data.items():
                if value is None:
                    self._changed["left out None in {}"][key] = None
                else:
                    columns[key][index] = value
        taken = set(columns)
        for key, column in columns.items():
            name, values = key, [_builtin(value) for value in column.values()]
            if not all(self._rules.native(scope, key, value) for value in values):
                name, values = self._name(scope, key, taken), self._values(key, values)
            for index, value in zip(column, values, strict=True):
                rows[index][name] = value
        return rows

    def _name(self, scope: str, key: Any, taken: set[Any]) -> str:
        """A name for the attribute `key` that the format allows, and that is not
        `taken`.
        """
        name = self._text(key, str(key)) or "attribute"
        if self._rules.ascii_names:
            letters = unicodedata.normalize("NFKD", name)
            name = "".join(c for c in letters if not unicodedata.combining(c))
            name = re.sub(r"\W", "_", name, flags=re.ASCII)
            name = re.sub("^(?![A-Za-z])", "a", name)
        reserved = (*self._rules.reserved.get(scope, ()), *_ARGUMENTS)
        while name in reserved or (name != key and name in taken):
            name += "_"
        taken.add(name)
        if name != str(key):
            self._changed["renamed {}"][f"{key} -> {name}"] = None
        return str(name)

    def _values(self, key: Any, values: list[Any]) -> list[Any]:
        """An attribute's `values` in one type: numbers if that is exact, or text."""
        types = set(map(type, values))
        largest = max((abs(v) for v in values if type(v) is int), default=0)
        if types == {int, float} and largest <= 2**53:
            return [float(value) for value in values]
        if types in ({int}, {float}, {bool}) and largest < self._rules.integers:
            return values
        if types != {str}:
            self._changed["wrote {} as text"][key] = None
        return [self._text(key, _as_text(value)) for value in values]

    def _text(self, owner: Any, text: str) -> str:
        text, count = self._forbidden.subn(lambda c: ascii(c[0])[1:-1], text)
        if count:
            self._changed["spelled out control characters in {}"][owner] = None
        return text


def _builtin(value: Any) -> Any:
    """The value in Python's own types, and as text where there is none for it."""
    if type(value) in (str, int, float, bool) or value is None:
        return value
    if isinstance(value, np.datetime64 | np.timedelta64):
        return str(value)
    if sparse.issparse(value):  # as the point of a node may be
        return _builtin(value.toarray().squeeze())
    if isinstance(value, np.ndarray):
        return _builtin(value.tolist())
    if isinstance(value, np.bool_):
        return bool(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, float | np.floating):
        return float(value)
    if isinstance(value, str):
        return str(value)
    if isinstance(value, Mapping):
        return {str(key): _builtin(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(_builtin, value), key=repr)
    if isinstance(value, list | tuple):
        return [_builtin(item) for item in value]
    return value


def _as_text(value: Any) -> str:
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=str)
    return str(value)
