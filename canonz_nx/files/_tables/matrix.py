"""Read a table that is a matrix: of one kind of node, or of two."""

from collections import Counter

import numpy as np

from ..._support.checks import some
from .._contents import Contents
from .._matrix import (
    Entries,
    dense_entries,
    is_symmetric,
    numbering,
    one_mode,
    two_mode,
)
from .._options import Options
from .matrix_layout import MARGINS, MatrixLayout, is_default
from .names import report_case


def read_matrix(layout: MatrixLayout, options: Options) -> Contents:
    source, body = layout.table.source, layout.body
    layout.table.report_comments()
    _check(layout)
    found = dense_entries(source, options, layout.values)
    rows = layout.row_labels or numbering(len(body), 0)
    columns = layout.column_labels or numbering(layout.shape[1], 0)
    if options.two_mode or _has_two_kinds(layout, options, found):
        return two_mode(source, options, rows, columns, found)
    if layout.same_labels and layout.mangled:
        columns = rows
    elif len(rows) == len(columns) and _named_on_one_side(layout):
        by_header = not layout.row_labels or (
            is_default(rows) and not is_default(columns)
        )
        rows = columns = columns if by_header and layout.column_labels else rows
    position = {name: i for i, name in enumerate(dict.fromkeys(rows + columns))}
    places = np.array([position[name] for name in columns], np.int32)
    if not options.exact_names:
        report_case(source, list(position))
    return one_mode(
        source, options, list(position), found._replace(columns=places[found.columns])
    )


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
    if shared:
        odd = sorted(set(rows) ^ set(columns))
        reason = (
            "the rows and the columns share only some labels, and not "
            f"{some(odd, 3)}. Remove any row or column that is no node"
        )
    elif n_rows != n_columns:
        return True
    elif options.shape == "matrix":
        return not _named_on_one_side(layout)
    elif not (rows and columns) or (is_default(rows) and is_default(columns)):
        return False
    elif _named_on_one_side(layout):
        if is_symmetric(found) or not np.any(found.rows == found.columns):
            return False
        reason = "the matrix is square, with names on one side only"
    elif n_rows > 3 and is_symmetric(found):
        raise source.error(
            "the matrix is symmetric, but its rows and columns have different labels. "
            "Make them the same, or for two kinds of node pass "
            f"{source.offer(two_mode=True)}."
        )
    else:
        return True
    raise source.error(
        f"{reason}. For one kind of node, pass {source.offer(shape='matrix')}, and for "
        f"two, {source.offer(shape='matrix', two_mode=True)}."
    )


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
    values = np.nan_to_num(layout.values[-1]), np.nan_to_num(layout.values[:, -1])
    for labels, margin, axis in (
        (layout.row_labels, values[0], 0),
        (layout.column_labels, values[1], 1),
    ):
        if labels and labels[-1].casefold() in MARGINS:
            with np.errstate(all="ignore"):
                is_total = np.allclose(
                    np.nansum(layout.values, axis) / 2, margin, rtol=1e-3
                )
            if is_total:
                raise source.error(
                    f"{labels[-1]!r} holds the totals, and is no node. Remove it."
                )
