"""The checks that a table must pass to be a list of edges, and to be a matrix.

Both look at the table as a matrix would lay it out: labels, and then entries.
"""

import numpy as np

from .._matrix import SURELY_A_MATRIX
from .header import is_unnamed
from .matrix_layout import MatrixLayout, is_default, is_regular
from .overlap import Columns

WIDE = 5  # from so many columns, the two ends of an edge are not most of a row
_FEW = 4  # in fewer rows, anything may happen by chance


def may_be_edges(layout: MatrixLayout) -> bool:
    """Whether the first entries could be ends, and not just the first of many."""
    n_rows, n_columns = layout.shape
    if n_rows == n_columns > 2 and layout.is_complete and is_regular(layout.values):
        named = layout.has_row_names and not is_default(layout.row_labels)
        return n_rows < WIDE and _is_simple(*layout.values.T[:2]) and not named
    if n_columns < 2 or (layout.has_row_names and _labels_are_tails(layout)):
        return True
    if layout.is_value[:, :2].mean(axis=0).min() < 0.7:  # names, or marks
        return not _describes_its_rows(layout)
    left, right = layout.values[:, :2].T
    if _marks_absence(layout) or _measures(left, right, n_columns):
        return False
    if _has_named_index(layout):
        shared = np.isin(left, right).mean() > 0.3
        return n_columns < WIDE and shared and _is_simple(left, right)
    # Counts may start with their largest columns, which are then unlike the rest.
    thins_out = n_columns >= WIDE and _is_sparse(layout.values[:, -2:])
    many = layout.has_distinct_rows and (thins_out or n_columns >= SURELY_A_MATRIX)
    if layout.n_cells < WIDE or not of_one_kind(layout.values[:, 2 * many :]):
        return layout.n_cells < WIDE or not np.any(np.nan_to_num(left) % 1)
    return any(_stand_out(layout.values, p) for p in ((0, 1), (0, 2), (1, 2)))


def needs_no_asking(layout: MatrixLayout) -> bool:
    """Whether a table that is no list of edges tells which nodes its matrix has."""
    n_rows, n_columns = layout.shape
    if not layout.is_complete or n_rows == n_columns > 2:
        return layout.is_complete
    if not (layout.has_header and layout.has_row_names and n_rows > 1):
        return False
    # Beside numbered rows, a few columns of whole numbers may be an edge's attributes.
    plain = n_columns >= SURELY_A_MATRIX or _are_real(layout.values).all()
    return layout.has_named_rows or _marks_absence(layout) or bool(plain)


def may_be_matrix(layout: MatrixLayout) -> bool:
    """Whether there is a sign of a matrix, where a list of edges is possible too."""
    n_rows, n_columns = layout.shape
    if not layout.is_complete:
        return False
    if n_rows == n_columns > 2 and (n_rows >= WIDE or is_regular(layout.values)):
        return not layout.has_header or of_one_kind(layout.values[:, 1:])
    if not (layout.has_header and layout.has_distinct_rows):
        return False
    if _has_named_index(layout):
        return True
    if n_columns < 3 or n_rows <= _FEW or layout.has_named_rows:
        return n_columns > 2 and layout.has_named_rows
    # After an index, the ends of edges would share names.
    return of_one_kind(layout.values) and np.isin(*layout.values.T[:2]).mean() < 0.1


def has_layers(layout: MatrixLayout) -> bool:
    """Whether a row stays either in its layer or at its node, as in muxViz's lists."""
    if layout.n_cells not in (4, 5) or len(layout.body) <= _FEW:
        return False
    a, b, c, d = layout.body.block(4).T
    return bool(np.any(a != c) and np.mean((a == c) != (b == d)) > 0.9)


def of_one_kind(values: np.ndarray) -> bool:
    """Whether the first columns, and most, are like the next in range and kind."""
    filled = np.nan_to_num(values)
    low, high, real = filled.min(axis=0), filled.max(axis=0), _are_real(values)
    meet = (low[1:] <= high[:-1]) & (low[:-1] <= high[1:])
    # A column with several zeros is like any other that has them.
    sparse = np.count_nonzero(filled == 0, axis=0) > 1
    alike = (meet & (real[1:] == real[:-1])) | (sparse[1:] & sparse[:-1])
    return bool(alike[:2].all() and alike.mean() > 0.7)


def _has_named_index(layout: MatrixLayout) -> bool:
    indexed = layout.has_header and is_unnamed(layout.corner)
    return indexed and layout.has_named_rows and layout.is_complete


def _labels_are_tails(layout: MatrixLayout) -> bool:
    """Whether the first column repeats, as labels do not, or has the next's names."""
    if layout.same_labels or (layout.has_header and is_unnamed(layout.corner)):
        return False
    if layout.has_named_rows and 2 * len(set(layout.row_labels)) <= len(layout.body):
        return True
    columns = Columns(layout.body, range(3))
    closed = columns.shared(0, 1) > max(2, 0.7 * columns.shared(1))
    if layout.has_named_rows:
        return closed or not layout.has_distinct_rows
    return closed and not columns.loops((0, 1)) and not columns.loops((1, 2))


def _describes_its_rows(layout: MatrixLayout) -> bool:
    """Whether each row has its own name, and then a few marks or many numbers."""
    n_rows, n_columns = layout.shape
    if not layout.has_distinct_rows or n_columns < 3:
        return False
    if n_rows >= _FEW and len(np.unique(layout.codes[:, :3])) <= 3:
        return True
    columns, rest = Columns(layout.body, range(3)), layout.values[:, 1:]
    apart = not (columns.shared(0, 1) or columns.shared(1, 2))
    numeric = n_columns > 3 and bool(layout.is_value[:, 1:].all())
    return apart and numeric and of_one_kind(rest)


def _marks_absence(layout: MatrixLayout) -> bool:
    """Whether 0 or a gap stands for no tie, and as an end would give loop on loop."""
    values = np.nan_to_num(layout.values[:, :3])
    if np.isin(values, (0, 1)).all() and sum(values.shape) > _FEW:
        return not _is_simple(*values[:, :2].T) or layout.has_named_rows
    return min(layout.n_cells, len(values)) > 2 and _is_sparse(values[:, :2])


def _is_sparse(pair: np.ndarray) -> bool:
    """Whether two columns have many zeros or gaps, and in the same rows too."""
    zeros = np.nan_to_num(pair) == 0
    return zeros.mean(axis=0).min() >= 0.2 and zeros.all(axis=1).mean() >= 0.05


def _measures(left: np.ndarray, right: np.ndarray, n_columns: int) -> bool:
    """Whether two columns hold fractions. Those can be names, if they meet."""
    meet = len(np.unique([left, right])) <= len(left) + 1
    real = _are_real(np.column_stack([left, right])).all()
    return bool(real) and len(left) > 2 and not (meet and n_columns < len(left))


def _stand_out(values: np.ndarray, pair: tuple[int, int]) -> bool:
    """Whether two columns are sorted without a loop, or share their own names."""
    left, right = values[:, pair].T
    steps, rest = np.diff(left), np.delete(values, pair, axis=1)
    in_order = np.all(steps >= 0) and np.any(steps == 0) and len(np.unique(left)) > 2
    if in_order and np.all(left != right):
        return True
    n_names, n_shared = len(np.union1d(left, right)), len(np.intersect1d(left, right))
    if n_shared <= max(3, 0.4 * n_names):
        return False
    if len(left) >= max(n_names, 2 * _FEW) and _is_simple(left, right):
        return True
    rich = n_names >= 1.4 * len(np.unique(rest))
    return rich and bool(np.all(left != right) or np.all(rest != 0))


def _is_simple(left: np.ndarray, right: np.ndarray) -> bool:
    """Whether two columns are whole numbers, with no loop and no pair twice."""
    pairs = np.column_stack([left, right])
    if not np.isfinite(pairs).all() or np.any(pairs % 1) or np.any(left == right):
        return False
    return len(np.unique(pairs, axis=0)) == len(pairs)


def _are_real(values: np.ndarray) -> np.ndarray:
    """For each column, whether most of what is not 0 is not whole."""
    values = np.where(np.isfinite(values), values, 0)
    return 2 * np.count_nonzero(values % 1, axis=0) > np.count_nonzero(values, axis=0)
