"""Read a value for each node from an attribute's name, a mapping or an array."""

import json
import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from .._support.arrays import Floats
from .._support.checks import counted, some, warn
from .identity import Identity
from .labels import Labelled, labels_on_nodes
from .network import Network, is_missing, without_arrow


class _Rows(list):
    """A DataFrame's rows, which remember their labels."""

    labels: Sequence[Any] | None = None
    columns: Sequence[Any] = ()


def frame_labels(table: Any) -> Sequence[Any] | None:
    """A DataFrame's index, as a range if it only counts the rows."""
    pandas = sys.modules.get("pandas")
    if not pandas or not isinstance(table, pandas.DataFrame):
        return None
    index, count = table.index, range(len(table))
    unnamed = isinstance(index, pandas.RangeIndex) and index.name is None
    return count if unnamed and index.equals(pandas.Index(count)) else list(index)


def rows_by_label(
    name: str, labels: Sequence[Any] | None, nodes: Identity
) -> list[int] | None:
    """Each node's row, if a table's labels are the nodes. Else its order must do."""
    if labels is None or isinstance(keys := nodes.keys, range):
        return None
    row_of = {row: i for i, row in enumerate(labels)}
    if missing := [key for key in keys if key not in row_of]:
        # Numbers may be what is left of a count of rows, and meet the nodes by chance.
        if len(missing) < len(keys) and isinstance(missing[0], str):
            raise ValueError(
                f"The rows of {name} are labelled by nodes, but lack {some(missing)}. "
                "Give each node a row."
            )
        return None
    rows = [row_of[key] for key in keys]
    if isinstance(labels, range):
        if len(rows) == len(labels) and rows != list(labels):
            warn(
                f"The rows of {name} were taken in the graph's order, which is not "
                "that of the nodes' numbers. If row 0 is node 0 and so on, pass "
                "table.rename_axis('node'); if not, table.to_numpy()."
            )
        return None
    if len(row_of) < len(labels):
        counts = Counter(labels)
        if twice := [key for key in keys if counts[key] > 1]:
            raise ValueError(
                f"Several rows of {name} are labelled {some(twice)}. Keep one each."
            )
    return rows


def node_source(name: str, source: Any) -> Any:
    """Check an argument's kind, and copy it so that later edits don't reach it."""
    if isinstance(source, str | Labelled):
        return source
    pandas = sys.modules.get("pandas")
    if isinstance(source, Mapping) or (pandas and isinstance(source, pandas.Series)):
        return dict(source.items())
    if isinstance(source, list | tuple | range):
        return list(source)
    if hasattr(source, "to_pylist") and not hasattr(source, "columns"):
        return source.to_pylist()  # NumPy would lose the nulls of some Arrow arrays
    if (labels := frame_labels(source)) is not None:
        rows = _Rows(np.asarray(source).tolist())
        rows.labels, rows.columns = labels, list(source.columns)
        return rows
    if np.ndim(source) > 0:
        return (source if np.ma.isMA(source) else np.asarray(source)).tolist()
    raise TypeError(
        f"{name} must be a node attribute's name, a mapping from nodes, or an array in "
        f"the graph's node order, not {source!r}."
    )


def describe(source: Any) -> str:
    """A short stand-in for a source, for a model's repr."""
    if source is None or isinstance(source, str | tuple):
        return repr(source)
    values = source.labels if isinstance(source, Labelled) else source
    return f"<{counted(len(values), 'value')}>"


def node_values(name: str, source: Any, network: Network) -> list[Any]:
    """One value for each node, in node order, with none missing."""
    if isinstance(source, str):
        values = network.attribute(source)
        where = f"The node attribute {source!r}, given as {name},"
    elif isinstance(source, Labelled):
        values, where = (
            labels_on_nodes(network, source),
            f"The partition given as {name}",
        )
    elif isinstance(source, dict):
        positions = network.identity.locate(source, name, strangers=True).tolist()
        by_position = dict(zip(positions, source.values(), strict=True))
        values = [by_position.get(i) for i in range(network.n_nodes)]
        where = f"The mapping given as {name}"
    elif rows := rows_by_label(name, getattr(source, "labels", None), network.identity):
        values, where = [source[row] for row in rows], f"The table given as {name}"
    elif len(source) == network.n_nodes:
        values, where = source, f"The array given as {name}"
    else:
        raise ValueError(
            f"{name} has {counted(len(source), 'value')}, and the graph has "
            f"{network.n_nodes:,} nodes. Give one for each node, in the graph's order."
        )
    values = without_arrow(values)
    missing = [n for n, v in zip(network.nodes, values, strict=True) if is_missing(v)]
    if len(missing) == network.n_nodes and isinstance(source, str):
        raise network.no_such_attribute(source)
    if missing:
        raise ValueError(
            f"{where} is missing or NaN for {counted(len(missing), 'node')}: "
            f"{some(missing)}. Give each a value, or leave them out of the graph."
        )
    return values


def node_labels(name: str, source: Any, network: Network) -> tuple[np.ndarray, list]:
    """Each node's label as a number, and the labels in order of appearance."""
    numbers: dict[Any, int] = {}
    codes = np.empty(network.n_nodes, np.int32)
    for i, value in enumerate(node_values(name, source, network)):
        try:
            codes[i] = numbers.setdefault(value, len(numbers))
        except TypeError:
            raise TypeError(
                f"{name} is {value!r} for node {network.nodes[i]!r}. Each node needs "
                "a single label, such as a string or a number."
            ) from None
    return codes, list(numbers)


def node_numbers(name: str, source: Any, network: Network) -> Floats:
    """A row of finite numbers for each node. Numeric text, as files give, is read."""
    rows: list[Floats] = []
    values = list(map(_from_text, node_values(name, source, network)))
    with suppress(TypeError, ValueError):  # the loop below names what is amiss
        whole = np.array(values, float)
        if whole.ndim <= 2 and whole.size and np.isfinite(whole).all():
            return whole.reshape(len(values), -1)
    for node, value in zip(network.nodes, values, strict=True):
        try:
            row = np.array(value, float, ndmin=1)
        except (TypeError, ValueError):
            row = np.array([np.nan])
        if row.ndim != 1 or not row.size or not np.isfinite(row).all():
            raise ValueError(
                f"{name} is {value!r} for node {node!r}. It must be a finite number, "
                "or a sequence of them."
            )
        if rows and len(row) != len(rows[0]):
            raise ValueError(
                f"{name} has {counted(len(row), 'number')} for node {node!r} and "
                f"{len(rows[0])} for node {network.nodes[0]!r}. Give each as many."
            )
        rows.append(row)
    return np.array(rows)


def _from_text(value: Any) -> Any:
    """A list of numbers, from the JSON text in which `write_graph` saves one."""
    if isinstance(value, str) and value.startswith("["):
        with suppress(ValueError, RecursionError):
            return json.loads(value)
    return value


def node_number(name: str, source: Any, network: Network) -> Floats:
    """One finite number for each node."""
    numbers = node_numbers(name, source, network)
    if numbers.shape[1] != 1:
        raise ValueError(
            f"{name} must be one number for each node, not {numbers.shape[1]}."
        )
    return numbers[:, 0]


def attributes_read(network: Network, *sources: Any) -> dict[str, list]:
    """The node attributes among `sources`, for a sample to carry."""
    return {name: network.attribute(name) for name in sources if isinstance(name, str)}
