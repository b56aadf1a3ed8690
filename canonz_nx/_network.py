"""Check the user's graph once, and turn it into a node order and an edge array."""

import hashlib
import sys
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from numbers import Real
from typing import Any, Literal

import networkx as nx
import numpy as np
from scipy import sparse

from ._support.arrays import Ints
from ._support.checks import counted, some, warn

Library = Literal["networkx", "igraph", "matrix"]

# The kernels count nodes and edge ends in 32 bits.
MAX_NODES = 2**31 - 2
MAX_EDGES = 2**30 - 1
_PIECE = 2**18


class DirectedGraphError(ValueError, nx.NetworkXNotImplemented):
    """The graph is directed. Catchable as networkx's own refusal too."""


@dataclass(frozen=True, eq=False)
class Network:
    """A simple undirected graph, as the rest of the package sees it."""

    nodes: Sequence[Hashable]
    edges: Ints  # E × 2 positions in `nodes`, smaller first, rows sorted
    library: Library
    weighted: bool = False
    source: Any = field(default=None, repr=False)  # read for node attributes only

    @property
    def n_nodes(self) -> int:
        return len(self.nodes)

    @property
    def n_edges(self) -> int:
        return len(self.edges)

    @cached_property
    def degrees(self) -> np.ndarray:
        return np.bincount(self.edges.ravel(), minlength=self.n_nodes)

    @cached_property
    def edge_digest(self) -> bytes:
        """Tells this graph's edges from another's without keeping them."""
        return hashlib.sha256(self.edges.data).digest()

    def adjacency(self) -> sparse.csr_array:
        """The symmetric 0/1 matrix, in node order."""
        ends = (self.edges.ravel(), self.edges[:, ::-1].ravel())
        shape = (self.n_nodes, self.n_nodes)
        return sparse.csr_array((np.ones(2 * self.n_edges), ends), shape=shape)

    def attribute(self, name: Hashable) -> list[Any]:
        """A node attribute in node order, with None where a node lacks it."""
        if self.library == "networkx":
            return [data.get(name) for data in self.source.nodes.values()]
        if self.library == "igraph" and name in self.source.vs.attributes():
            return self.source.vs[name]
        return [None] * self.n_nodes

    def no_such_attribute(self, name: str) -> ValueError:
        """The error for a node attribute that is wanted and absent."""
        if self.library == "networkx":
            names = list(dict.fromkeys(chain.from_iterable(self.source.nodes.values())))
        else:
            names = self.source.vs.attributes() if self.library == "igraph" else []
        cure = f"They have {some(names, 12)}." if names else "Add it to the nodes."
        return ValueError(f"No node has the attribute {name!r}. {cure}")

    def check_keys_are_clear(self, keys: Iterable[Hashable], what: str) -> None:
        """Refuse numbers as keys where they could be igraph's names or its indices."""
        if self.library != "igraph" or all(isinstance(key, str) for key in keys):
            return
        names = self.attribute("name")
        if any(isinstance(name, Real) and name != i for i, name in enumerate(names)):
            raise ValueError(
                f"{what} refers to vertices by number, and their names are numbers "
                "too, so either could be meant. Make the names text, with "
                "g.vs['name'] = [str(name) for name in g.vs['name']], and use those."
            )


def read_network(graph: Any) -> Network:
    """Read a networkx graph, an igraph graph or an adjacency matrix."""
    if isinstance(graph, Network):
        return graph
    if isinstance(graph, nx.Graph):
        return _from_networkx(graph)
    if is_igraph(graph):
        return _from_igraph(graph)
    if isinstance(graph, np.ndarray) or sparse.issparse(graph):
        return _from_matrix(graph)
    cure = "use to_numpy()" if hasattr(graph, "to_numpy") else "use read_graph(path)"
    raise TypeError(
        "Expected a networkx graph, an igraph graph, or a NumPy or SciPy adjacency "
        f"matrix, not {type(graph).__name__}. To get one, {cure}."
    )


def is_igraph(graph: Any) -> bool:
    """Whether this is an igraph graph, without importing igraph to find out."""
    module = sys.modules.get("igraph")
    return module is not None and isinstance(graph, module.Graph)


def is_missing(value: Any) -> bool:
    """Whether a node's value is None, NaN or one of pandas' marks for a gap."""
    if isinstance(value, float | np.floating):
        return bool(np.isnan(value))
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def build_graph(
    nodes: Sequence[Hashable],
    edges: Ints,
    library: Library,
    attributes: Mapping[str, Sequence[Any]],
) -> Any:
    """Make an igraph graph for igraph users, and a networkx graph for all others."""
    if library == "igraph":
        import igraph

        columns = {name: list(values) for name, values in attributes.items()}
        return igraph.Graph(n=len(nodes), edges=edges.tolist(), vertex_attrs=columns)
    graph = nx.Graph()
    graph.add_nodes_from(
        (node, {name: values[i] for name, values in attributes.items()})
        for i, node in enumerate(nodes)
    )
    graph.add_edges_from(
        (nodes[u], nodes[v]) for u, v in zip(*edges.T.tolist(), strict=True)
    )
    return graph


def _from_networkx(graph: nx.Graph) -> Network:
    if graph.is_directed():
        raise DirectedGraphError(
            "The graph is directed, and the test is for undirected graphs. "
            "Pass G.to_undirected()."
        )
    nodes = list(graph)
    position = {node: i for i, node in enumerate(nodes)}
    adjacency = dict(graph.adjacency())
    rows = [adjacency[node] for node in nodes]
    lengths = np.fromiter(map(len, rows), np.int64, len(rows))
    n_ends = int(lengths.sum())
    _check_size(len(nodes), n_ends // 2)
    tails = np.repeat(np.arange(len(nodes), dtype=np.int32), lengths)
    heads = _to_array(map(position.__getitem__, chain.from_iterable(rows)), n_ends)
    once = tails <= heads
    tails, heads = tails[once], heads[once]
    data: Any = chain.from_iterable(row.values() for row in rows)
    if graph.is_multigraph():
        bundles = list(data)
        copies = np.fromiter(map(len, bundles), np.int64, n_ends)[once]
        tails, heads = np.repeat(tails, copies), np.repeat(heads, copies)
        data = chain.from_iterable(bundle.values() for bundle in bundles)
    weighted = any("weight" in attributes for attributes in filter(None, data))
    edges = _simple_edges(len(nodes), tails, heads)
    return Network(nodes, edges, "networkx", weighted, graph)


def _from_igraph(graph: Any) -> Network:
    if graph.is_directed():
        raise DirectedGraphError(
            "The graph is directed, and the test is for undirected graphs. "
            "Pass g.as_undirected()."
        )
    n_nodes, n_edges = graph.vcount(), graph.ecount()
    _check_size(n_nodes, n_edges)
    ends = _to_array(chain.from_iterable(graph.get_edgelist()), 2 * n_edges)
    edges = _simple_edges(n_nodes, ends[0::2], ends[1::2])
    return Network(range(n_nodes), edges, "igraph", graph.is_weighted(), graph)


def _from_matrix(matrix: Any) -> Network:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"An adjacency matrix must be square, and this one has shape "
            f"{matrix.shape}. For a list of edges, pass nx.from_edgelist(edges); "
            "for two-mode data, nx.bipartite.from_biadjacency_matrix(A)."
        )
    if matrix.dtype.kind not in "biuf":
        raise TypeError(
            f"An adjacency matrix must hold real numbers, not {matrix.dtype}. "
            "Convert it with A.astype(float)."
        )
    if np.ma.is_masked(matrix):
        raise ValueError(
            "The matrix has masked entries, which could mean an edge or none. "
            "Pass A.filled(0) for no edge, or A.filled(1) for an edge."
        )
    n_nodes = matrix.shape[0]
    _check_size(n_nodes, 0)
    entries = _nonzero_entries(matrix)
    _check_size(n_nodes, entries.nnz // 2)
    tails = np.repeat(np.arange(n_nodes, dtype=np.int32), np.diff(entries.indptr))
    heads, values = entries.indices, entries.data
    if np.isnan(values).any() and np.sum(tails != heads) == n_nodes * (n_nodes - 1):
        raise ValueError(
            "The matrix has NaN and no zeros, so every pair would be an edge. "
            "If NaN means no edge, pass np.nan_to_num(A)."
        )
    mirror = entries.tocsc()
    if not (
        np.array_equal(entries.indptr, mirror.indptr)
        and np.array_equal(heads, mirror.indices)
        and np.allclose(values, mirror.data, atol=0, equal_nan=True)
    ):
        raise DirectedGraphError(
            "The matrix is not symmetric, so the graph is directed, and the test is "
            "for undirected graphs. Pass (A != 0) + (A != 0).T."
        )
    weighted = bool(np.any(values[tails != heads] != 1))
    once = tails <= heads
    edges = _simple_edges(n_nodes, tails[once], heads[once])
    return Network(range(n_nodes), edges, "matrix", weighted)


def _nonzero_entries(matrix: Any) -> sparse.csr_array:
    """A sorted copy without repeats. A stored zero is no edge."""
    if not sparse.issparse(matrix):
        dense = np.asarray(matrix)
        at = np.nonzero(dense)
        # SciPy has no sparse half-precision or big-endian types.
        return sparse.csr_array((dense[at].astype(float), at), shape=dense.shape)
    copy = sparse.csr_array(matrix, copy=True)
    copy.sum_duplicates()
    copy.eliminate_zeros()
    return copy


def _to_array(values: Iterator[int], count: int) -> Ints:
    """Like ``np.fromiter``, but in pieces, between which Ctrl-C is heard."""
    array = np.empty(count, np.int32)
    for first in range(0, count, _PIECE):
        piece = array[first : first + _PIECE]
        piece[:] = np.fromiter(values, np.int32, len(piece))
    return array


def _check_size(n_nodes: int, n_edges: int) -> None:
    if n_nodes == 0:
        raise ValueError("The graph has no nodes. Check that it was read correctly.")
    if n_nodes > MAX_NODES or n_edges > MAX_EDGES:
        raise ValueError(
            f"The graph is past the limit of {MAX_NODES:,} nodes and {MAX_EDGES:,} "
            "edges. Test a part of it."
        )


def _simple_edges(n_nodes: int, tails: np.ndarray, heads: np.ndarray) -> Ints:
    """Drop loops and merge parallel edges, with one warning that counts both."""
    keys = np.minimum(tails, heads).astype(np.int64) * n_nodes
    keys += np.maximum(tails, heads)
    keys = keys[tails != heads]
    if not len(keys):
        raise ValueError(
            "The graph has no edges between distinct nodes, so it has no structure "
            "to test. Check that it was read correctly."
        )
    keys.sort()
    distinct = keys[np.concatenate(([True], keys[1:] != keys[:-1]))]
    changes = []
    if n_loops := len(tails) - len(keys):
        changes.append(f"left out {counted(n_loops, 'self-loop')}")
    if n_parallel := len(keys) - len(distinct):
        changes.append(f"merged {counted(n_parallel, 'parallel edge')}")
    if changes:
        warn(
            f"The test is for simple graphs: it {' and '.join(changes)}. "
            "Your graph is unchanged."
        )
    edges = np.empty((len(distinct), 2), np.int32)
    edges[:, 0], edges[:, 1] = np.divmod(distinct, n_nodes)
    return edges
