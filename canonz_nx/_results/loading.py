"""Build a result from its record. Nothing in the file is run."""

import json
import math
import os
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from .._records import Halving, SecondTest
from .._search.blocks import BlockScores, SignedBlockScores
from .._stored import require_known_format
from .._stored.records import brought_up_to_date
from .._support.atomic import FilePath
from .._support.memory import require_memory
from ..patterns import Pattern
from .named_test import SignificanceResult
from .partition import Partition
from .saving import decode_node
from .scan import ScanResult
from .tree import CommunityTree

Record = dict[str, Any]

_MEMORY_PER_BYTE = 12  # of the file, once Python has read it as JSON
_NO_EDGES = (
    "This result was loaded from a record without the edges, so it cannot draw the "
    "network, and plot() fails. A file from save() (--save) holds them."
)
_EXPECTED = "load_result opens what result.save() or canonz --json wrote."


def load_result(
    path: FilePath | Mapping[str, Any],
) -> Partition | SignificanceResult | CommunityTree | ScanResult:
    """Open a result that ``save`` or ``canonz --json`` wrote, in any release.

    Parameters
    ----------
    path : str, path or mapping
        The file, or a record from ``to_dict()``.

    Returns
    -------
    Partition, SignificanceResult, CommunityTree or ScanResult
        It prints, annotates and gives its tables. If the record lacks something, such
        as the edges, the printed result says what it cannot do.

    Examples
    --------
    >>> import networkx as nx
    >>> import canonz_nx as cz
    >>> cz.community_tree(nx.ring_of_cliques(4, 6), seed=1).save("tree.json")
    >>> len(cz.load_result("tree.json").cut(2))
    2
    """
    if isinstance(path, Mapping):
        name, record = "The record", dict(path)
    else:
        name, record = os.fspath(path), _read(path)
    if not isinstance(record, dict) or not record.keys() & {"format_version", "blocks"}:
        raise ValueError(f"{name} holds no result. {_EXPECTED}")
    require_known_format(name, record)
    try:
        result = _result(brought_up_to_date(record), record.get("graphs", []))
        str(result)  # so that a value of the wrong type shows now, and not later
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise ValueError(
            f"{name} is damaged or was edited ({cause}). Use the original file, or "
            "repeat the run with its seed."
        ) from None
    return result


def _read(path: FilePath) -> Any:
    file = Path(path).expanduser()
    require_memory(
        _MEMORY_PER_BYTE * file.stat().st_size, f"Loading {path}", "Use more memory."
    )
    content = file.read_bytes()
    try:
        return json.loads(content)
    except (ValueError, RecursionError) as error:
        cure = "For an annotated graph, use read_graph."
        if content.startswith(b"\x80"):
            cure = "This is a pickle: if you trust it, use pickle.load, and then save."
        elif content.lstrip().startswith(b"{"):
            cure = f"It seems to be cut short or damaged ({error})."
        raise ValueError(f"{path} is not a JSON file. {_EXPECTED} {cure}") from None


def _result(record: Record, graphs: list[Record]) -> Any:
    """The result of whichever kind the `record` is. `graphs` are the file's."""
    if "results" in record:
        return ScanResult([_test(test, graphs) for test in record["results"]])
    if "splits" in record:
        return _tree(record, graphs)
    if record.keys() & {"pvalue", "statistic"}:
        return _test(record, graphs)
    return _partition(record.get("partition", record), graphs)


def _test(record: Record, graphs: list[Record]) -> SignificanceResult:
    partition = _partition(record["partition"], graphs)
    scores = _numbers(record["null_distribution"], -1)
    second = record["second_test"]
    values: dict[str, Any] = {
        "partition": partition,
        "pvalue": _probability(record["pvalue"]),
        "null_distribution": scores,
        "group_pvalues": np.array(record["group_pvalues"], float),
        "cautions": tuple(record["cautions"]),
        "null_frustration": None,
        "second_test": second and SecondTest(**second),
        "written_methods": record.get("methods"),
    }
    if partition.signed:
        drawn = _numbers(record["null_frustration"], len(scores))
        values["null_frustration"] = drawn.astype(int)
    _require(len(values["group_pvalues"]) == len(partition.pattern), "group_pvalues")
    others = {each.name for each in fields(SignificanceResult)} - values.keys()
    return SignificanceResult(**values, **{name: record[name] for name in others})


def _partition(record: Record, graphs: list[Record]) -> Partition:
    graph, rows, given = (
        _graph_fields(record, graphs),
        record["nodes"],
        record["pattern"],
    )
    pattern = Pattern(
        given["matrix"], given["roles"], given["name"], given["description"]
    )
    pattern.needs_directions = given["needs_directions"]
    k, kind = len(pattern), SignedBlockScores if graph["signed"] else BlockScores
    sums = {name: _numbers(record["blocks"][name], (k, k)) for name in kind._tables}
    node_of = dict(zip(_column(rows, "node"), graph["nodes"], strict=True))
    found = Partition(
        **graph,
        pattern=pattern,
        labels=_indices(_column(rows, "group"), k, "groups"),
        blocks=kind(**sums, directed=graph["directed"]),
        score=float(record["score"]),
        settings=dict(record["settings"]),
        fixed={node_of[node]: group for node, group in record["fixed"]},
        agreement=_agreement(rows),
        null_explanation=record["null_explanation"],
        null_traits=record["null_traits"],
        margin_source=_numbers(_column(rows, "margin"), -1),
    )
    _require(found.sizes == record["sizes"], "the groups' sizes")
    return found


def _tree(record: Record, graphs: list[Record]) -> CommunityTree:
    values, rows = _graph_fields(record, graphs), record["nodes"]
    labels = _indices(_column(rows, "group"), len(rows), "groups")
    order = record.get("order") or np.argsort(labels, kind="stable")
    if values["signed"]:
        positive, negative = map(int, record["ties_against"])
        values["ties_against"] = positive, negative
        values["expected_frustration"] = float(record["expected_frustration"])
    if given := record["initial_groups"]:
        values["initial_groups"] = [list(names) for names in given]
        _require(len(given) == labels.max() + 1, "initial_groups")
    if "agreement" in rows[0]:
        shares = {row["group"]: row["group_agreement"] for row in rows}
        values["group_agreement"] = _numbers([shares[g] for g in sorted(shares)], -1)
    tree = CommunityTree(
        **values,
        order=_indices(order, len(rows), "order"),
        halvings=list(map(_halving, record["halvings"])),
        ranked=record["ranked"],
        pvalue=_probability(record["pvalue"]),
        n_loose=int(record["n_loose"]),
        main_is_summary=bool(record["main_is_summary"]),
        explanation=record["explanation"],
        words=dict(record["words"]),
        cautions=tuple(record["cautions"]),
        settings=dict(record["settings"]),
        agreement=_agreement(rows),
        version=record["version"],
        written_methods=record["methods"],
    )
    _require(len(set(tree.order.tolist())) == len(rows), "order")
    _require(tree.depth <= len(rows), "levels")
    for name, column in tree._columns().items():
        _require(column == _column(rows, name), name)
    return tree


def _halving(record: Record) -> Halving:
    """JSON has no NaN, so a figure that a halving lacks is null."""
    figures: Record = {
        name: math.nan if record[name] is None else float(record[name])
        for name in ("effect_size", "evidence")
    }
    return Halving(**record | figures)


def _graph_fields(record: Record, graphs: list[Record]) -> dict[str, Any]:
    """The fields of a `NodeRecord`. Only a file from `save` has the graph itself."""
    rows, notes = record["nodes"], tuple(record["notes"])
    nodes, names = ([row.get(key) for row in rows] for key in ("node", "name"))
    if "graph" in record:
        graph = graphs[record["graph"]]
        nodes, indexed = list(map(decode_node, graph["nodes"])), graph["indexed"]
        values = _saved_graph(graph, len(rows), record["n_edges"])
    else:
        # With names beside them, numbers from 0 are most likely igraph's indices.
        indexed = "name" in rows[0] and nodes == list(range(len(rows)))
        values = {
            "vertex_names": {"name": names} if indexed else {},
            "nodes_as_text": True,
            "edges": None,
            "weights": None,
        }
        if _NO_EDGES not in notes:
            notes += (_NO_EDGES,)
    _require(len(set(nodes)) == len(rows) == record["n_nodes"], "nodes")
    values["nodes"] = range(len(nodes)) if indexed else nodes
    return values | {
        "names": names if "name" in rows[0] else values["nodes"],
        "n_edges": int(record["n_edges"]),
        "directed": record["directed"],
        "weight": record["weight"],
        "null": record["null"],
        "seed": int(record["seed"]),
        "signed": "frustration" in record,
        "notes": notes,
    }


def _saved_graph(graph: Record, n_nodes: int, n_edges: int) -> dict[str, Any]:
    edges = _indices(graph["edges"], n_nodes, "edges")
    _require(edges.shape == (n_edges, 2), "edges")
    weights, places = graph["weights"], graph["places"]
    return {
        "vertex_names": {
            name: list(map(decode_node, values))
            for name, values in graph["vertex_names"].items()
        },
        "nodes_as_text": graph["nodes_as_text"],
        "edges": edges,
        "weights": None if weights is None else _numbers(weights, n_edges),
        "places": None if places is None else _numbers(places, (n_nodes, 2)),
    }


def _column(rows: list[Record], name: str) -> list[Any]:
    return [row[name] for row in rows]


def _agreement(rows: list[Record]) -> np.ndarray | None:
    return _numbers(_column(rows, "agreement"), -1) if "agreement" in rows[0] else None


def _indices(values: Any, end: int, what: str) -> np.ndarray:
    """The `values` as positions below `end`. An error calls them `what`."""
    array = np.array(values)
    _require(array.dtype.kind == "i" and 0 <= array.min() <= array.max() < end, what)
    array = array.astype(np.int32)
    array.flags.writeable = False
    return array


def _numbers(values: Any, shape: int | tuple[int, int]) -> np.ndarray:
    array = np.array(values, float).reshape(shape)
    _require(array.size > 0 and bool(np.isfinite(array).all()), "numbers")
    return array


def _probability(value: Any) -> float:
    _require(0 < value <= 1, "pvalue")
    return float(value)


def _require(holds: bool, what: str) -> None:
    if not holds:
        raise ValueError(f"{what}: not as in the rest of the record")
