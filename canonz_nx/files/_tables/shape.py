"""Read a table as each shape that it could be, and take the only one that passes.

A table that says what it is needs no checks: by the same labels on both sides of a
matrix, or by a header that names the ends of its edges.
"""

from dataclasses import replace

import numpy as np

from ..._support.checks import silenced
from .._contents import Contents
from .._matrix import SURELY_A_MATRIX
from .._options import Options
from .._source import Cures, Doubt
from .adjacency_list import ListLayout, find_lists, read_lists
from .checks import has_layers, may_be_edges, may_be_matrix, needs_no_asking
from .column_names import known_ends
from .edge_layout import EdgeLayout, find_edges
from .edge_list import konect_kind, read_edge_list
from .header import find_header, report_titles
from .matrix import read_matrix
from .matrix_layout import MatrixLayout, guess_layout, is_default, is_regular
from .table import EMPTY, Table

Shape = MatrixLayout | ListLayout | EdgeLayout

_ENOUGH_ROWS = 20_000  # for the checks, and more than a square within the limits has


def read_table(table: Table, options: Options) -> Contents:
    return read_with_shape(table, options)[0]


def read_with_shape(table: Table, options: Options) -> tuple[Contents, Shape]:
    with np.errstate(all="ignore"):  # cells may hold any number
        try:
            return _read(table, options)
        except Doubt as doubt:
            raise _with_cures_that_work(doubt, table, options) from None


def _read(table: Table, options: Options) -> tuple[Contents, Shape]:
    match shape := _find_shape(table, options):
        case MatrixLayout():
            report_titles(table, shape.n_titles)
            return read_matrix(shape, options), shape
        case ListLayout():
            return read_lists(shape, options), shape
        case _:
            return read_edge_list(shape, options), shape


def _with_cures_that_work(doubt: Doubt, table: Table, options: Options) -> ValueError:
    """A cure that only raises the next doubt is offered with the cures for that."""
    working: Cures = {}
    waiting, obstacle = list(doubt.cures.items()), ""
    while waiting:
        case, cure = waiting.pop(0)
        try:
            with silenced():
                graph, _ = _read(table, replace(options, **cure))
        except Doubt as further:
            waiting += [
                (f"{case}, and {then}", more | cure)
                for then, more in further.cures.items()
                if len(more | cure) > len(cure)
            ]
        except ValueError as error:
            cause = str(error).removeprefix(table.source.place(None)).lstrip(",: ")
            obstacle = obstacle or f" As {case}, it fails: {cause}"
        else:
            if 2 * np.sum(graph.tails != graph.heads) >= len(graph.tails):
                working[case] = cure
    return ValueError(doubt.offering(working) + obstacle * (not working))


def _find_shape(table: Table, options: Options) -> Shape:
    if konect_kind(table)[0] and options.shape in (None, "edges"):
        told = replace(options, header=bool(options.header))
        return find_edges(table, options if options.columns else told, ends_known=True)
    if options.columns or options.shape == "edges":
        return find_edges(table, options, ends_known=True)
    if options.shape == "adjacency_list" and (lists := find_lists(table, options)):
        return lists
    layout = guess_layout(table.head(_ENOUGH_ROWS), options)
    if options.shape == "matrix" or (layout and _says_matrix(layout, options)):
        return _as_matrix(table, options)
    if options.header is not False and find_header(table, known_ends) is not None:
        return find_edges(table, options, ends_known=False)
    if layout is None:
        return find_lists(table, options) or find_edges(table, options, False)
    if has_layers(layout):
        raise table.source.error(
            "each row seems to be a node, its layer, a node and its layer. For the "
            f"nodes alone, pass {table.source.offer(columns=(0, 2))}."
        )
    as_edges, as_matrix = may_be_edges(layout), may_be_matrix(layout)
    if not as_edges and (options.two_mode or needs_no_asking(layout)):
        return _as_matrix(table, options)
    if lists := find_lists(table, options):
        return lists
    if len(labels := set(layout.column_labels)) > 3 and labels <= {*layout.row_labels}:
        layout.require_numbers()
    _refuse_broken_square(table)
    if as_edges and not as_matrix:
        return find_edges(table, options, ends_known=False)
    raise _unclear(table, layout, as_edges, options)


def _says_matrix(layout: MatrixLayout, options: Options) -> bool:
    (n_rows, n_columns), top = layout.shape, layout.table.row(0)[1]
    if min(n_rows, n_columns) < 2 or not layout.is_complete:
        return False
    if layout.same_labels and (n_rows > 3 or not is_default(layout.row_labels)):
        return True
    if known_ends(top):  # a network of flows may have nodes called source and target
        return n_rows == n_columns > 3 and is_regular(layout.values)
    return bool(options.row_names) and layout.has_distinct_rows


def _as_matrix(table: Table, options: Options) -> MatrixLayout:
    if (layout := guess_layout(table, options)) is None:
        raise table.source.error("a matrix needs two rows and a column of numbers.")
    if (cures := layout.other_labels()) and options.row_names is None:
        raise table.source.doubt(
            "this is a matrix, and its first numbers could be labels or entries.",
            {case: {"shape": "matrix"} | cure for case, cure in cures.items()},
        )
    return layout


def _refuse_broken_square(table: Table) -> None:
    steps, widths = np.unique(np.diff(table.widths)).tolist(), table.widths
    if len(table) > 3 and steps in ([1], [-1]) and widths.min() <= 2:
        raise table.source.error(
            "this seems to be one triangle of a matrix. Save the whole square."
        )
    top, is_name = table.head(_ENOUGH_ROWS), np.isnan(table.numbers)
    columns = [top.column(i) for i in range(3)]
    for row in map(top.row_codes, range(min(len(top), 5))):
        names = np.unique(row[is_name[row] & (row != EMPTY)])
        n_shared = max(np.isin(names, column).sum() for column in columns)
        if n_shared > max(3, 0.5 * len(table)):
            raise table.source.error(
                "this seems to be an adjacency matrix with short rows, further labels "
                "or text in its cells. Keep only the numbers, with one row and one "
                "column of labels."
            )


def _unclear(
    table: Table, layout: MatrixLayout, as_edges: bool, options: Options
) -> ValueError:
    n_rows, n_columns = layout.shape
    cures: Cures = {"a matrix": {"shape": "matrix"}}
    if n_rows != n_columns or (layout.has_header and layout.has_named_rows):
        cures = {"a matrix of two kinds of node": {"shape": "matrix", "two_mode": True}}
    as_list: Cures = {"a list of edges": {"shape": "edges"}} if as_edges else {}
    try:
        with silenced():
            find_edges(table, options, ends_known=False)
    except Doubt as doubt:
        if not layout.has_named_rows and layout.is_value.all(axis=0).mean() <= 0.5:
            return doubt
        if n_columns < SURELY_A_MATRIX:
            as_list = {f"edges, and {case}": c for case, c in doubt.cures.items()}
    except ValueError as error:
        if layout.has_row_names and n_columns < SURELY_A_MATRIX and layout.is_complete:
            return error
        as_list = {}
    reason = "this could be a matrix, or a list of edges."
    if len(table) == 2:
        reason = "if the two rows hold an edge in each column: Transpose the table."
    elif not as_edges:
        layout.require_numbers()
        reason = "this seems to be a matrix that is not square."
    cure = " If it is a list of edges, name its ends in columns (--columns)."
    return table.source.doubt(reason + cure * (not as_list), cures | as_list)
