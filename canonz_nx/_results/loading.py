"""Build a result from its record. Nothing in the file is run."""

import json
import os
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from .._search.blocks import BlockScores
from .._search.signed import SignedBlockScores
from .._support.atomic import FilePath
from .._support.memory import require_memory
from ..patterns import Pattern
from .earlier import brought_up_to_date
from .nodes import NodeResult
from .partition import Partition
from .report import FORMAT_VERSION
from .saving import decode_node
from .scan import ScanResult
from .significance import Interval, SecondTest, SignificanceResult
from .tree import CommunityTree, Halving

Record = dict[str, Any]
Loaded = TypeVar("Loaded", bound=NodeResult)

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
    version = record.get("format_version", FORMAT_VERSION)
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise ValueError(
            f"{name} has format version {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade canonz_nx."
        )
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
    if "results" in record:
        return ScanResult([_test(test, graphs) for test in record["results"]])
    if "splits" in record:
        return _tree(record, graphs)
    if record.keys() & {"pvalue", "statistic"}:
        return _test(record, graphs)
    return _partition(record.get("partition", record), graphs)


def _test(record: Record, graphs: list[Record]) -> SignificanceResult:
    record = {"cautions": (), "null_frustration": None, "second_test": None} | record
    values = {field.name: record[field.name] for field in fields(SignificanceResult)}
    partition = _partition(record["partition"], graphs)
    values.update(
        partition=partition,
        cautions=tuple(record["cautions"]),
        pvalue=_probability(record["pvalue"]),
        pvalue_interval=Interval(*record["pvalue_interval"]),
        null_distribution=_numbers(record["null_distribution"], -1),
        group_pvalues=np.array(record["group_pvalues"], float),
    )
    if second := record["second_test"]:
        values["second_test"] = SecondTest(**second)
    if partition.signed:
        drawn = _numbers(record["null_frustration"], len(values["null_distribution"]))
        values["null_frustration"] = drawn.astype(int)
    _require(len(values["group_pvalues"]) == len(partition.pattern), "group_pvalues")
    result = SignificanceResult(**values)
    # A paper may quote them as they were written, in whatever release.
    vars(result)["_methods"] = record.get("methods")
    return result


def _partition(record: Record, graphs: list[Record]) -> Partition:
    found, rows = _node_result(Partition, record, graphs), record["nodes"]
    given = record["pattern"]
    found.pattern = Pattern(
        given["matrix"], given["roles"], given["name"], given["description"]
    )
    found.pattern.needs_directions = given["needs_directions"]
    k = len(found.pattern)
    found.labels = _indices([row["group"] for row in rows], k, "groups")
    _require(found.sizes == record["sizes"], "the groups' sizes")
    kind = SignedBlockScores if found.signed else BlockScores
    sums = {name: _numbers(record["blocks"][name], (k, k)) for name in kind._tables}
    found.blocks = kind(**sums, directed=found.directed)
    found.score, found.settings = float(record["score"]), dict(record["settings"])
    found.null_explanation = record["null_explanation"]
    found._traits = record["null_traits"]
    found.margins = _numbers([row["margin"] for row in rows], -1)
    found.agreement = None
    if "agreement" in rows[0]:
        found.agreement = _numbers([row["agreement"] for row in rows], -1)
    node_of = {row["node"]: node for row, node in zip(rows, found.nodes, strict=True)}
    found.fixed = {node_of[node]: group for node, group in record["fixed"]}
    return found


def _tree(record: Record, graphs: list[Record]) -> CommunityTree:
    tree = _node_result(CommunityTree, record, graphs)
    n = len(tree.nodes)
    tree.labels = _indices([row["group"] for row in record["nodes"]], n, "groups")
    order = record.get("order") or np.argsort(tree.labels, kind="stable")
    tree.order = _indices(order, n, "order")
    tree._halvings = [
        tuple(Halving.from_record(halving)) for halving in record["halvings"]
    ]
    tree._ranked, tree._n_loose = record["ranked"], int(record["n_loose"])
    tree.pvalue, tree.version = _probability(record["pvalue"]), record["version"]
    tree.explanation, tree._words = record["explanation"], dict(record["words"])
    tree._main_is_summary = bool(record.get("main_is_summary"))
    tree.cautions = tuple(record.get("cautions", ()))
    tree.settings, tree._methods = dict(record["settings"]), record["methods"]
    if tree.signed:
        positive, negative = map(int, record["ties_against"])
        tree._ties_against = positive, negative
        tree.expected_frustration = float(record["expected_frustration"])
    if given := record.get("initial_groups"):
        tree.initial_groups = [list(names) for names in given]
        _require(len(given) == len(tree.sizes), "initial_groups")
    if "agreement" in record["nodes"][0]:
        tree.agreement = _numbers([row["agreement"] for row in record["nodes"]], -1)
        shares = {row["group"]: row["group_agreement"] for row in record["nodes"]}
        tree.group_agreement = _numbers([shares[leaf] for leaf in sorted(shares)], -1)
    _require(len(set(tree.order.tolist())) == n >= tree.depth, "order")
    for name, column in tree._columns().items():
        _require(column == [row[name] for row in record["nodes"]], name)
    leaves = tree._labels_at(tree.depth)
    _require(np.array_equal(leaves, tree.labels), "splits")
    return tree


def _node_result(kind: type[Loaded], record: Record, graphs: list[Record]) -> Loaded:
    """A result with all that `NodeResult` holds."""
    found, rows = kind.__new__(kind), record["nodes"]
    found.null, found.seed = record["null"], int(record["seed"])
    found.directed, found.weight = record["directed"], record["weight"]
    found.signed = "frustration" in record
    found._n_edges, found._notes = int(record["n_edges"]), list(record["notes"])
    nodes, names = ([row.get(key) for row in rows] for key in ("node", "name"))
    if "graph" in record:
        graph = graphs[record["graph"]]
        nodes = list(map(decode_node, graph["nodes"]))
        indexed, found._written = graph["indexed"], graph["nodes_as_text"]
        found._vertex_names = {
            name: list(map(decode_node, values))
            for name, values in graph["vertex_names"].items()
        }
        found.edges = _indices(graph["edges"], len(rows), "edges")
        _require(found.edges.shape == (found._n_edges, 2), "edges")
        if places := graph.get("places"):
            found._places = _numbers(places, (len(rows), 2))
        weights = graph["weights"]
        found.weights = None if weights is None else _numbers(weights, found._n_edges)
    else:
        found.edges, found.weights, found._written = None, None, True
        # With names beside them, numbers from 0 are most likely igraph's indices.
        indexed = "name" in rows[0] and nodes == list(range(len(rows)))
        found._vertex_names = {"name": names} if indexed else {}
        found._notes += [_NO_EDGES] * (_NO_EDGES not in found._notes)
    _require(len(set(nodes)) == len(rows) == record["n_nodes"], "nodes")
    found.nodes = range(len(nodes)) if indexed else nodes
    found.names = names if "name" in rows[0] else found.nodes
    return found


def _indices(values: Any, end: int, what: str) -> np.ndarray:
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
