"""Check the matrices that users give to a null."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy
from scipy import sparse

from .._fits.pairs import blank, strips
from .._fits.table import ClassTable
from .._intake.network import Network
from .._intake.node_values import frame_labels, rows_by_label
from .._support.arrays import ROUNDING, SYMMETRY_TOLERANCE


def square_matrix(name: str, matrix: Any) -> Any:
    """A real square array or sparse matrix, not copied if it already is one."""
    labels = frame_labels(matrix)
    if isinstance(labels, list) and set(labels) == set(matrix.columns):
        matrix = matrix if labels == list(matrix.columns) else matrix[labels]
    if not sparse.issparse(matrix):
        if np.ma.is_masked(matrix):
            raise ValueError(f"{name} has masked entries. Fill them in.")
        try:
            matrix = np.asarray(matrix)
        except ValueError:
            raise ValueError(f"{name} must have rows of one length.") from None
    if matrix.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be a matrix of real numbers, not {matrix.dtype}.")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"{name} must be square, with a row and a column for each node, and it "
            f"has shape {matrix.shape}."
        )
    return matrix


def check_pair_values(
    name: str, matrix: np.ndarray, most: float, symmetric: bool = True
) -> None:
    """Raise unless, off its diagonal, `matrix` is symmetric and from 0 to `most`."""
    allowed = "finite and not negative" if most == np.inf else f"from 0 to {most:g}"
    for rows in strips(len(matrix)):
        upper = blank(matrix[rows, rows.start :].astype(float), 0.0)
        lower = blank(matrix[rows.start :, rows].T.astype(float), 0.0)
        for strip, order in (upper, 1), (lower, -1):
            if (bad := ~(np.isfinite(strip) & (strip >= 0) & (strip <= most))).any():
                i, j = (np.argwhere(bad)[0] + rows.start)[::order]
                raise ValueError(
                    f"{name}[{i}, {j}] is {matrix[i, j]}. Each entry must be {allowed}."
                )
        if (
            symmetric
            and (bad := ~np.isclose(upper, lower, SYMMETRY_TOLERANCE, ROUNDING)).any()
        ):
            i, j = np.argwhere(bad)[0] + rows.start
            raise ValueError(
                f"{name} must be symmetric, but [{i}, {j}] is {matrix[i, j]} and "
                f"[{j}, {i}] is {matrix[j, i]}. Average it with its transpose."
            )


def in_node_order(
    name: str, matrix: Any, labels: Sequence[Any] | None, network: Network
) -> Any:
    """A square matrix with a row for each node, by its `labels` if it had any."""
    rows = rows_by_label(name, labels, network.identity)
    if rows is not None and rows != list(range(matrix.shape[0])):
        return matrix[np.ix_(rows, rows)]
    if (side := matrix.shape[0]) != network.n_nodes:
        raise ValueError(
            f"{name} is {side:,} × {side:,}, and the graph has {network.n_nodes:,} "
            "nodes. Give a row and a column for each node, in the graph's order."
        )
    return matrix


def checked_table(
    network: Network, classes: Any, head_classes: Any, table: Any
) -> ClassTable:
    """A null's classes and table, checked, since the kernels trust them."""
    table = np.ascontiguousarray(table, np.float64)
    tails = np.ascontiguousarray([] if classes is None else classes, np.int32)
    heads = tails if head_classes is None else np.array(head_classes, np.int32)
    if table.ndim != 2 or not 0 <= table.min() <= table.max() <= 1:
        raise ValueError("A null's table must be a matrix of probabilities, 0 to 1.")
    if heads is tails and table.shape[0] != table.shape[1]:
        raise ValueError(f"A null's table must be square, not of shape {table.shape}.")
    if not network.directed and not (
        scipy.linalg.issymmetric(table) or np.allclose(table, table.T)
    ):
        raise ValueError(
            "A null's table must be symmetric, as the graph is undirected."
        )
    if classes is not None and not np.array_equal(tails, classes):
        raise ValueError("A null's classes must be whole numbers: rows of its table.")
    for each, count in zip((tails, heads), table.shape, strict=True):
        if each.shape != (network.n_nodes,) or each.min() < 0 or each.max() >= count:
            raise ValueError(
                f"A null's classes must give each of the {network.n_nodes:,} nodes a "
                f"row of its table, from 0 to {count - 1:,}."
            )
    return ClassTable(tails, heads, table, network.directed)
