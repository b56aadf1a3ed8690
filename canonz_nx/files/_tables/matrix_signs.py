"""Weigh the signs that a table is a matrix, against those that it lists edges."""

import numpy as np

from .._options import Options
from .cells import is_number
from .column_names import known_ends
from .header import is_unnamed, report_titles
from .matrix_layout import (
    SURELY_A_MATRIX,
    MatrixLayout,
    cell_values,
    guess_layout,
    is_default,
)
from .overlap import Columns
from .table import Table

_ENOUGH_ROWS = 100_000  # to see what kind of numbers a column holds


def find_matrix(table: Table, options: Options) -> MatrixLayout | None:
    """The layout, if the table is clearly a matrix or the user says so."""
    layout = _find(table, options)
    if layout is not None:
        report_titles(table, layout.n_titles)
    return layout


def _find(table: Table, options: Options) -> MatrixLayout | None:
    if options.shape == "matrix" or (options.two_mode and _resembles_matrix(table)):
        if (layout := guess_layout(table, options)) is None:
            raise table.source.error("a matrix needs two rows and a column of numbers.")
        return layout
    n_columns = int(table.widths.max())
    n_repeats = len(table) - len(table.distinct(table.column(0)))
    if n_columns < 3 or (len(table) > n_columns + 11 and n_repeats > 11):
        return None
    layout = guess_layout(table, options)
    if layout is None or min(layout.shape) < 2:
        return None
    if not (layout.has_whole_rows.all() and layout.is_value.all()):
        return None
    if layout.has_header and layout.has_row_names:
        found = _is_labelled_matrix(layout)
    else:
        found = _is_square(layout)
    return layout if found else None


def refuse_near_matrix(table: Table) -> None:
    """Refuse what is neither clearly a matrix nor likely to be edges."""
    source, widths = table.source, table.widths
    steps = np.unique(np.diff(widths))
    if len(table) > 3 and steps.tolist() in ([1], [-1]) and widths.min() <= 2:
        raise source.error(
            "this seems to be one triangle of a matrix. Save the whole square."
        )
    top = table.row(0)[1]
    if len(top) > 4 and len(table) > 4:
        firsts = set(table.texts(table.column(0)[1 : 2 * len(top)]))
        if len(firsts.intersection(top)) > max(3, 0.7 * len(table)):
            raise source.error(
                "this seems to be an adjacency matrix with short rows, further columns "
                "or text in its cells. Keep only the labels and the numbers."
            )
    if _has_marks(table):
        raise source.error(
            "this seems to be a matrix with words or marks in its cells. Make them 1 "
            "and 0, or if it is a list of edges, name its ends in columns (--columns)."
        )
    if _resembles_matrix(table):
        if _has_ends_and_scores(table):
            source.notice(
                "read each row as an edge. If the table is a matrix of two kinds of "
                f"node, pass {source.offer(shape='matrix', two_mode=True)}."
            )
            return
        if layout := guess_layout(table, Options()):
            layout.require_numbers()
        if len(table) == 2 and _could_be_transposed(table):
            raise source.error(
                "the two rows seem to hold an edge in each column. Transpose the "
                "table. If each row is an edge, name its ends in columns (--columns). "
                "If it is a matrix of two kinds of node, pass "
                f"{source.offer(shape='matrix', two_mode=True)}."
            )
        raise source.error(
            "this seems to be a matrix that is not square. If its rows and columns are "
            f"two kinds of node, pass {source.offer(shape='matrix', two_mode=True)}. "
            "If it is a list of edges after all, name its ends in columns (--columns)."
        )


def _has_ends_and_scores(table: Table) -> bool:
    """Whether two columns of the same whole numbers precede some with far fewer."""
    body, n_columns = table.below(1).head(_ENOUGH_ROWS), int(table.widths.max())
    if not 5 <= n_columns < SURELY_A_MATRIX or len(body) < 2 * n_columns:
        return False
    values = table.numbers[body.block(n_columns)]
    # A matrix of counts may start with its largest columns, but then ends in zeros.
    if not (np.all(values == np.floor(values)) and np.all(values[:, 2:] > 0)):
        return False
    columns = Columns(body, range(n_columns))
    n_scores = len(np.unique(values[:, 2:]))
    has_more = min(columns.shared(0), columns.shared(1)) >= 1.4 * n_scores
    return has_more and columns.overlap((0, 1)) > 0.7


def _could_be_transposed(table: Table) -> bool:
    numbers = table.numbers[table.codes]
    return bool(np.all(numbers == np.floor(numbers))) and not _is_binary(numbers)


def _is_labelled_matrix(layout: MatrixLayout) -> bool:
    (n_rows, n_columns), values = layout.shape, layout.values
    rows, columns = layout.row_labels, layout.column_labels
    numbered = all(map(is_number, rows[:1000]))
    if layout.same_labels and numbered and not (layout.corner or is_default(rows)):
        # With an empty diagonal, a symmetric matrix's first row passes for labels.
        only_diagonal = np.array_equal(np.isnan(values), np.eye(n_rows))
        if only_diagonal and not _is_binary(values):
            raise _unclear_labels(layout, row_names=True)
    if layout.same_labels and (not numbered or n_rows > 3):
        return True
    if known_ends([layout.corner, *columns]):
        return False
    has_index = is_unnamed(layout.corner)
    could_be_edges = _could_be_edges(values[:, 0], values[:, 1])
    if n_rows == n_columns and numbered and (layout.same_labels or is_default(columns)):
        if _is_regular(values) or not could_be_edges or n_rows >= SURELY_A_MATRIX:
            return True
        raise _unclear(layout, two_mode=False)
    if len(set(rows)) < n_rows and not has_index:
        return False
    if _is_binary(values) and (n_rows > 2 or not numbered):
        return has_index or n_columns > 2 or bool(np.any(values != values[0], 0).all())
    if n_columns == 2 and not has_index:
        return False
    if _is_sparse(values[:, 0], values[:, 1]):
        return True
    shared = np.isin(values[:, 0], values[:, 1]).mean() > 0.3
    if numbered:
        real = has_index and _is_real(values[:, 0]) and _is_real(values[:, 1])
        if real and shared and n_columns > 3:
            raise _unclear(layout, two_mode=True)
        return real and not shared
    if has_index and not (could_be_edges and shared and n_columns < 5):
        return True
    raise _unclear(layout, two_mode=True)


def _is_square(layout: MatrixLayout) -> bool:
    """For a table with no labels, or with labels on one side only."""
    size, values = layout.shape[0], layout.values
    if layout.shape != (size, size) or size < 3:
        return False
    top = layout.table.row(0)[1]
    listed = layout.table.below(int(layout.has_header))
    left, right = (listed.numbers[listed.column(i)] for i in (0, 1))
    could_be_edges = _could_be_edges(left, right)
    symmetric = np.allclose(values, values.T, equal_nan=True)
    if known_ends(top) and not (symmetric and size > 3):  # node1, node2, node3...
        return False
    if size < 5 and could_be_edges and not (layout.has_row_names and symmetric):
        if _is_regular(values) or (symmetric and len(set(values.diagonal())) == 1):
            raise _unclear(layout, two_mode=False)
        return False
    signs = (
        _is_regular(values)
        or symmetric
        or (_is_real(values[:, 0]) and _is_real(values[:, 1]))
    )
    if not (signs or size >= SURELY_A_MATRIX or (size >= 5 and not could_be_edges)):
        if size >= 5 and not (layout.has_header or layout.has_row_names):
            raise _unclear(layout, two_mode=False)
        return False
    if not (layout.has_header or layout.has_row_names) and size > 3 and is_default(top):
        raise _unclear_labels(layout, row_names=np.array_equal(left, values[0]))
    return True


def _resembles_matrix(table: Table) -> bool:
    """Whether the first columns hold what entries do, and the ends of edges do not."""
    body = table.below(1).head(_ENOUGH_ROWS)
    n_columns = int(np.bincount(table.widths).argmax())
    if not len(body) or known_ends(table.row(0)[1]):
        return False
    values, is_value = cell_values(table)
    distinct = len(body.distinct(body.column(0))) == len(body)
    if distinct and n_columns > 5 and len(body) > 2:  # whatever describes the rows
        last = [body.column(n_columns - i) for i in (1, 2)]
        if (
            is_value[last].all()
            and _is_sparse(*values[last])
            and np.any(values[last] == 0)
        ):
            return True
    # A few cells of text, such as a spreadsheet's errors, leave it a matrix.
    numeric = [is_value[body.column(i)].mean() > 0.7 for i in range(min(n_columns, 5))]
    if not all(numeric[1:3]):
        return False
    a, b, c = (values[body.column(i)] for i in range(3))
    measured = _is_real(a) and _is_real(b) and not np.isin(a, b).any()
    # As edges, bits would be loops, or with further bits one edge many times over.
    repeated = n_columns > 2 and len(body) > 3
    only_bits = _is_binary(a) and _is_binary(b) and (repeated or bool(np.any(a == b)))
    if n_columns < 3:
        return len(body) > 3 and (only_bits or (measured and distinct))
    if numeric[0] and len(body) > 1 and (measured or (only_bits and _is_binary(c))):
        return True
    if len(body) > 2 and numeric[0] and _is_sparse(a, b) and np.any(c == 0):
        return True
    if len(body) > 2 and distinct and _is_sparse(b, c) and np.any(b != b[0]):
        return True
    if n_columns < 5 or not all(numeric[1:]):
        return False
    if numeric[0] and n_columns > len(table):
        return (
            len(table) == 2 or n_columns >= SURELY_A_MATRIX or not _could_be_edges(a, b)
        )
    columns = Columns(body, range(5))
    ends = np.concatenate([a, b])
    if numeric[0] and len(body) > 4 and len(np.unique(ends)) > 0.9 * len(ends):
        return True  # as edges, hardly any two would meet
    if any(columns.overlap((i, i + 1)) <= 0.4 for i in range(1, 4)):
        return False
    if distinct and is_unnamed(table.row(0)[1][0]):
        return not columns.avoid_loops((1, 2))
    return not columns.avoid_loops((0, 1)) if columns.shared(0, 1) else distinct


def _has_marks(table: Table) -> bool:
    """Whether a name is followed by cells that all hold the same few words."""
    body = table.below(1)
    if len(body) < 4 or table.widths[0] < 4:
        return False
    marks = body.distinct(np.concatenate([body.column(i) for i in (1, 2, 3)]))
    if len(marks) > 3 or cell_values(table)[1][marks].all():
        return False
    distinct = len(body.distinct(body.column(0))) == len(body)
    return distinct and bool(np.isnan(table.numbers[marks]).all())


def _could_be_edges(left: np.ndarray, right: np.ndarray) -> bool:
    """Whether two columns are whole numbers, with no loop and no pair twice."""
    pairs = np.column_stack([left, right])
    if not np.isfinite(pairs).all() or np.any(pairs % 1) or np.any(left == right):
        return False
    order = np.lexsort((left, right))
    return bool(np.diff(pairs[order], axis=0).any(axis=1).all())


def _is_regular(square: np.ndarray) -> bool:
    return _is_binary(square) or not np.nan_to_num(square.diagonal()).any()


def _is_binary(values: np.ndarray) -> bool:
    gaps = np.isnan(values)
    return bool(np.all((values == 0) | (values == 1) | gaps) and not gaps.all())


def _is_real(values: np.ndarray) -> bool:
    """Whether most of what is not 0 is not whole."""
    values = values[np.isfinite(values) & (values != 0)]
    return bool(2 * np.count_nonzero(values % 1) > len(values))


def _is_sparse(left: np.ndarray, right: np.ndarray) -> bool:
    """Whether two columns have many zeros or gaps, and in the same rows too."""
    zeros = np.nan_to_num(np.column_stack([left, right])) == 0
    return bool(zeros.mean(axis=0).min() >= 0.2 and zeros.all(axis=1).mean() >= 0.05)


def _unclear_labels(layout: MatrixLayout, row_names: bool) -> ValueError:
    offer = layout.table.source.offer
    return layout.table.source.error(
        "this is a matrix, and its first row could be labels or entries. Pass "
        f"{offer(shape='matrix', header=True, row_names=row_names)} or "
        f"{offer(shape='matrix', header=False, row_names=False)}."
    )


def _unclear(layout: MatrixLayout, two_mode: bool) -> ValueError:
    offer = layout.table.source.offer
    kind = "a two-mode" if two_mode else "an adjacency"
    matrix = offer(shape="matrix", two_mode=True) if two_mode else offer(shape="matrix")
    return layout.table.source.error(
        f"this could be {kind} matrix, or a list of edges. Pass {matrix} or "
        f"{offer(shape='edges')}."
    )
