"""Read a table that is a matrix: of one kind of node, or of two."""

import re
from collections import Counter
from itertools import product

import numpy as np

from ..._support.checks import some
from .._contents import Contents
from .._matrix import Entries, dense_entries, numbering, one_mode, two_mode
from .._options import Options
from .header import commented_header
from .matrix_layout import MatrixLayout, cell_values, is_default
from .names import refuse_errors, report_case
from .numerals import with_thousands

_MARGIN = re.compile(r"\b(all|sum|totals?)\b", re.IGNORECASE)


def read_matrix(layout: MatrixLayout, options: Options) -> Contents:
    source, body = layout.table.source, layout.body
    layout.table.report_comments()
    _check(layout)
    if not layout.has_header and commented_header(body, body.row(0)[1]):
        source.notice("if the comment above the matrix is its header, remove the #.")
    values = cell_values(body)[0]
    values = with_thousands(body, values, layout.codes, options.decimal)
    _refuse_totals(layout, np.nan_to_num(values))
    found = dense_entries(source, options, values, layout.cell)
    rows = layout.row_labels or numbering(len(body), 0)
    columns = layout.column_labels or numbering(layout.shape[1], 0)
    refuse_errors(layout.table, [] if options.exact_names else rows + columns)
    if options.two_mode or _has_two_kinds(layout, options, found):
        return two_mode(source, options, rows, columns, found)
    if layout.same_labels and layout.mangled:
        columns = rows
    elif len(rows) == len(columns) and _named_on_one_side(layout):
        rows_count = is_default(rows) and not is_default(columns)
        rows = columns = columns if rows_count or not layout.row_labels else rows
    position = {name: i for i, name in enumerate(dict.fromkeys(rows + columns))}
    places = np.array([position[name] for name in columns], np.int32)
    if not options.exact_names:
        report_case(source, list(position))
    found = found._replace(columns=places[found.columns])
    return one_mode(source, options, list(position), found)


def _named_on_one_side(layout: MatrixLayout) -> bool:
    """Whether the other side has no labels, or such as only count."""
    rows, columns = layout.row_labels, layout.column_labels
    return set(rows).isdisjoint(columns) and (is_default(rows) or is_default(columns))


def _has_two_kinds(layout: MatrixLayout, options: Options, found: Entries) -> bool:
    """Whether the rows and the columns are different nodes. Refuses if unclear."""
    source, (n_rows, n_columns) = layout.table.source, layout.shape
    rows, columns = layout.row_labels, layout.column_labels
    shared = sorted(set(rows) & set(columns))
    if layout.same_labels or (shared and options.shape == "matrix"):
        return False
    differing = [(r, c) for r, c in zip(rows, columns, strict=False) if r != c]
    if n_rows == n_columns == len(shared) + len(differing) and shared:
        raise source.error(
            f"the row {differing[0][0]!r} stands where the column {differing[0][1]!r} "
            "does. Spell them alike, or for two nodes set shape (--shape) to matrix."
        )
    if shared:
        odd = sorted(set(rows) ^ set(columns))
        reason = f"the rows and the columns share some labels, and not {some(odd, 3)}"
        reason += ". Remove any row or column that is no node"
    elif n_rows != n_columns:
        return True
    elif options.shape == "matrix":
        return not _named_on_one_side(layout)
    elif not (rows and columns) or (is_default(rows) and is_default(columns)):
        return False
    elif _named_on_one_side(layout):
        if found.is_symmetric() or not np.any(found.rows == found.columns):
            return False
        reason = "the matrix is square, with names on one side only"
    elif n_rows > 3 and found.is_symmetric():
        raise source.error(
            "the matrix is symmetric, but its rows and columns have different labels. "
            "Make them the same, or for two kinds of node set two_mode (--two-mode)."
        )
    else:
        return True
    one, two = {"shape": "matrix"}, {"shape": "matrix", "two_mode": True}
    raise source.doubt(f"{reason}.", {"one kind of node": one, "two kinds": two})


def _check(layout: MatrixLayout) -> None:
    source = layout.table.source
    layout.require_numbers()
    for side, labels in (("row", layout.row_labels), ("column", layout.column_labels)):
        if "" in labels or len(set(labels)) < len(labels):
            odd = "" if "" in labels else Counter(labels).most_common(1)[0][0]
            fault = f"has the label {odd!r} twice" if odd else "lacks a label"
            raise source.error(
                f"the matrix {fault} among its {side}s. Give each its own."
            )


def _refuse_totals(layout: MatrixLayout, values: np.ndarray) -> None:
    """A first or last row or column that sums the others is no node, by any name."""
    rows, columns = layout.row_labels, layout.column_labels
    of_pandas = rows[-1:] == columns[-1:] == ["All"] and np.any(values[-1] % 1)  # means
    for (labels, side), end in product(((rows, values), (columns, values.T)), (-1, 0)):
        if not labels:
            continue
        telling = min(side.shape) > 3 and np.count_nonzero(side[end] > 1) > 2
        sums = np.allclose(side.sum(axis=0), 2 * side[end], rtol=1e-3)
        if of_pandas or (sums and (telling or _MARGIN.search(labels[end]))):
            fault = f"{labels[end]!r} holds the totals, and is no node. Remove it."
            raise layout.table.source.error(fault)
