"""Read series, or their correlations or covariances, and refuse what is neither."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from .._support.arrays import ROUNDING, Floats, Ints
from .._support.checks import counted, silenced, some
from .._support.memory import require_memory
from .identity import Identity
from .measurements import (
    SLACK,
    Kind,
    Measurements,
    empty_half,
    is_matrix,
    require_distinct,
)
from .network import Library, Network, is_igraph
from .read_data import read_measurements
from .series import pairwise_correlations, rank_scores

_COPIES_AT_PEAK = 20
# Zeros are put down to rounding if there are at most so many for each entry within so
# many steps of 0, on either side; or if they are no more than this share.
_ZEROS_PER_NEAR_ENTRY, _NEAR_STEPS, _FEW_ZEROS = 8, 3, 0.01
# Gaps and rounding give negative eigenvalues: up to this share of the trace in all.
_MOST_NEGATIVE = 0.15
# Positive entries with 0 on the diagonal are distances, below this eigenvalue.
_LEAST_EIGENVALUE = -0.5
_LEAST_SIZES = 4  # signs and a short scale of ratings have fewer
_NEAR_ZERO = 0.25  # in standard deviations of the entries
_FROM_SERIES = "For series, pass the table itself, with a column for each."


@dataclass(frozen=True, eq=False)
class Correlated(Network):
    """A matrix of correlations. Its positive entries are the edges, for pictures.

    If the series were given, `scores` has their ranks, and the matrix is of those.
    """

    matrix: Floats = field(default_factory=lambda: np.empty((0, 0)), repr=False)
    scores: Floats | None = field(default=None, repr=False)


def read_correlations(given: Any, weight: Hashable) -> Correlated:
    if isinstance(given, Correlated):
        return given
    table, name, library, source = _table_and_origin(given, weight, "series")
    return (
        _network(table, name, library, source)
        if is_matrix(table)
        else _of_series(table)
    )


def if_correlations(given: Any, weight: Hashable) -> Correlated | None:
    """The matrix, if its diagonal and its entries show that it holds correlations.

    Covariances do if some are negative. Counts of shared events have the same look
    without those.
    """
    if isinstance(given, Correlated):
        return given
    if hasattr(given, "columns") and np.diff(getattr(given, "shape", ())).tolist() == [
        1
    ]:
        given = _labelled_by_a_column(given)
    if not _has_full_diagonal(given):
        return None
    try:
        with silenced():
            parts = _table_and_origin(given, weight)
    except (TypeError, ValueError):
        return None
    values = in_order_of_columns(parts[0]).values
    values = values.toarray() if sparse.issparse(values) else values
    diagonal, entries = values.diagonal(), values[~np.eye(len(values), dtype=bool)]
    is_scaled = np.allclose(diagonal[~np.isnan(diagonal)], 1, 0, SLACK)
    known = entries[~np.isnan(entries)]
    if len(np.unique(np.abs(known))) < _LEAST_SIZES:
        return None
    if known.min() >= 0 and (not is_scaled or _ends_at_zero(known)):
        return None
    try:
        return _network(*parts)
    except ValueError:
        if is_scaled and len(known) < len(entries) and np.abs(known).max() <= 1:
            raise  # it names the series that have gaps
        return None


def _labelled_by_a_column(frame: Any) -> Measurements | None:
    """The square in a frame that has no index, and so a column for its labels."""
    from ..files._options import DataOptions
    from .data_table import read_data_table

    try:
        with silenced():
            table = read_data_table(frame, "series", DataOptions(as_is=True))
    except ValueError:
        return None
    return table if set(table.rows) == set(table.columns) else None


def _ends_at_zero(entries: Floats) -> bool:
    """Whether they crowd above 0, as similarities and absolute correlations do.

    Correlations that come so close to 0 also pass it.
    """
    return bool(np.mean(entries < _NEAR_ZERO * entries.std()) > _FEW_ZEROS)


def correlations_of_ties(network: Network) -> Correlated:
    """The matrix whose entries are the weights of an undirected graph."""
    _require_room(n := network.n_nodes)
    matrix = np.eye(n)
    for tails, heads in (network.edges.T, network.edges.T[::-1]):
        matrix[tails, heads] = network.weights
    table = Measurements(matrix, network.nodes, network.nodes)
    return _network(table, network.weight, network.library, network.source)


def _has_full_diagonal(given: Any) -> bool:
    """A quick look, which spares a large graph the making of its matrix."""
    if isinstance(given, nx.Graph):
        has_loops = all(given.has_edge(v, v) for v in given)
        return has_loops and 4 * given.number_of_edges() > len(given) ** 2
    if is_igraph(given):
        n = given.vcount()
        return 4 * given.ecount() > n**2 and sum(given.is_loop()) == n
    values = given.values if isinstance(given, Measurements) else given
    shape: Sequence[int] = getattr(values, "shape", ())
    if len(shape) != 2 or shape[0] != shape[1]:
        return False
    if sparse.issparse(given) and 2 * given.nnz <= shape[0] ** 2:
        return False
    try:
        table = in_order_of_columns(read_measurements(given, "The matrix"))
    except (TypeError, ValueError):
        return False
    diagonal = table.values.diagonal()
    return bool((diagonal > 0).any() and not (diagonal <= 0).any())  # NaN is neither


def _table_and_origin(
    given: Any, weight: Hashable, kind: Kind | None = None
) -> tuple[Measurements, Hashable, Library, Any]:
    """The matrix, the name of its entries, and its library and graph."""
    if isinstance(given, nx.Graph) or is_igraph(given):
        weight = "weight" if weight is None else weight
        library: Library = "igraph" if is_igraph(given) else "networkx"
        return _from_graph(given, weight), weight, library, given
    return read_measurements(given, "The table", kind), "correlation", "table", None


def _of_series(table: Measurements) -> Correlated:
    """The graph of the rank correlations between the columns of a `table`."""
    if (n := len(table.columns)) < 2:
        raise ValueError(f"The table has only one column. {_FROM_SERIES}")
    _require_room(n)
    require_distinct(table.columns, "series")
    scores = rank_scores(table)
    matrix = pairwise_correlations(scores)
    edges, weights = _positive_entries(matrix)
    return Correlated(
        table.columns,
        edges,
        "table",
        True,
        weights=weights,
        weight="correlation",
        matrix=matrix,
        scores=scores,
    )


def in_order_of_columns(table: Measurements) -> Measurements:
    """A square table's rows, if they have its columns' labels."""
    row_of = {label: i for i, label in enumerate(table.rows)}
    if row_of.keys() != set(table.columns) or list(table.rows) == list(table.columns):
        return table
    return table.at(np.array([row_of[label] for label in table.columns]))


def _require_room(n: int) -> None:
    purpose = f"A matrix of correlations between {n:,} series"
    require_memory(8 * _COPIES_AT_PEAK * n**2, purpose, "Test some of the series.")


def _from_graph(graph: Any, weight: Hashable) -> Measurements:
    """The matrix of the correlations that a graph holds in its `weight`."""
    nodes = Identity.of_igraph(graph).nodes if is_igraph(graph) else list(graph)
    _require_room(len(nodes))
    if is_igraph(graph):
        graph = graph.to_networkx(vertex_attr_hashable=None)
    if any(value is None for *_, value in graph.edges(data=weight)):
        raise ValueError(
            f"The correlations null needs each edge's correlation in {weight!r}. Name "
            "the attribute with weight=, or pass the matrix itself."
        )
    return Measurements(nx.to_numpy_array(graph, weight=weight), nodes, nodes)


def _network(
    table: Measurements, weight: Hashable, library: Library, source: Any
) -> Correlated:
    """The graph of a `table` that must be a whole matrix of correlations."""
    n, nodes = len(table.columns), table.columns
    if n < 2:
        raise ValueError("A matrix of correlations needs two series or more.")
    _require_room(n)
    require_distinct(nodes, "series")
    values = in_order_of_columns(table).values
    values = values.toarray() if sparse.issparse(values) else values
    matrix = _checked(np.array(values, float), nodes)
    entries = matrix[np.triu_indices(n, 1)]
    _refuse_thresholded(entries)
    _refuse_indefinite(matrix, not values.diagonal().any() and entries.min() >= 0)
    edges, weights = _positive_entries(matrix)
    return Correlated(
        nodes, edges, library, True, source, False, weights, weight, matrix
    )


def _positive_entries(matrix: Floats) -> tuple[Ints, Floats]:
    """The positive entries as weighted edges, or the highest if there are none."""
    tails, heads = np.triu_indices(len(matrix), 1)
    entries = matrix[tails, heads]
    drawn = entries >= min(ROUNDING, entries.max())
    edges = np.column_stack((tails[drawn], heads[drawn])).astype(np.int32)
    return edges, np.maximum(entries[drawn], ROUNDING)


def _checked(matrix: Floats, nodes: Sequence[Hashable]) -> Floats:
    """The `matrix` with both its halves and a diagonal of 1, or a refusal."""

    def pair(bad: np.ndarray) -> str:
        i, j = divmod(int(bad.argmax()), len(bad))
        return f"{nodes[i]!r} and {nodes[j]!r}"

    if (half := empty_half(matrix)) is not None:
        matrix[half] = matrix.T[half]
    if not np.nan_to_num(matrix.diagonal(), posinf=0).any():  # it was blanked
        np.fill_diagonal(matrix, 1)
    if flat := np.flatnonzero(~(matrix.diagonal() > 0)).tolist():
        raise ValueError(
            f"The diagonal is not positive for {some([nodes[i] for i in flat])}. A "
            "series that never changes has no correlations: leave it out. "
            + _FROM_SERIES
        )
    if (bad := ~np.isfinite(matrix)).any():
        raise ValueError(
            f"The matrix has NaN or infinity for {pair(bad)}. Leave out the series "
            "that never change, or that share too few observations."
        )
    matrix /= np.outer(*[np.sqrt(matrix.diagonal())] * 2)
    if (bad := np.abs(matrix - matrix.T) > SLACK).any():
        raise ValueError(
            f"The matrix is not symmetric, as at {pair(bad)}, so it holds no "
            f"correlations or covariances. {_FROM_SERIES}"
        )
    if (bad := np.abs(matrix) > 1 + SLACK).any():
        raise ValueError(
            f"The matrix gives {pair(bad)} a correlation of {matrix[bad][0]:.3g}, so "
            "it holds none. For covariances, keep the diagonal; for Fisher's "
            "z, pass np.tanh(Z); for distances, pass what they were made from."
        )
    matrix = ((matrix + matrix.T) / 2).clip(-1, 1)
    np.fill_diagonal(matrix, 1)
    return matrix


def _refuse_thresholded(entries: Floats) -> None:
    """Zeros from rounding have neighbours on both sides."""
    n_zeros = int(np.count_nonzero(entries == 0))
    if n_zeros <= max(_NEAR_STEPS, _FEW_ZEROS * len(entries)):
        return
    rounded = (
        d for d in range(1, 7) if np.allclose(entries.round(d), entries, 0, 1e-7)
    )
    reach = (_NEAR_STEPS + 0.5) * 10.0 ** -next(rounded, 15)
    near = entries[(entries != 0) & (np.abs(entries) < reach)]
    if n_zeros > _ZEROS_PER_NEAR_ENTRY * min(np.sum(near < 0), np.sum(near > 0)):
        cause = "thresholded" if entries.min() < 0 else "thresholded, or cut off at 0"
        raise ValueError(
            f"The matrix is exactly 0 for {counted(n_zeros, 'pair')} of "
            f"{len(entries):,}, so it was {cause}. That alone can make groups. Pass "
            "the whole matrix, with its small and negative entries."
        )


def _refuse_indefinite(matrix: Floats, like_distances: bool) -> None:
    """Refuse a `matrix` whose negative eigenvalues show that it is no correlations."""
    values = np.linalg.eigvalsh(matrix)
    far_below = like_distances and values[0] < _LEAST_EIGENVALUE
    if far_below or -values[values < 0].sum() > _MOST_NEGATIVE * len(matrix):
        raise ValueError(
            f"The matrix has an eigenvalue of {values[0]:.3g}, and more below 0 than "
            "gaps or rounding explain, so it holds no correlations. If it has "
            "distances or absolute values, pass the correlations themselves."
        )
