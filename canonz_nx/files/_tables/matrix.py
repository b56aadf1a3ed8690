"""Read a table that is a matrix: of one kind of node, or of two."""

from collections import Counter
from dataclasses import replace
from itertools import compress

import numpy as np

from ..._support.arrays import Floats
from ..._support.checks import some
from ..._support.signs import RECODE
from .._contents import Contents
from .._matrix import dense_entries, numbered_cell, numbering, one_mode, two_mode
from .._source import Cures, shown
from .attributes import typed_column
from .grid import Grid, is_default
from .names import refuse_errors, report_case
from .numerals import with_thousands
from .totals import report_totals, rows_of_totals


def read_matrix(grid: Grid) -> Contents:
    options, body, source = grid.options, grid.headed.body, grid.headed.body.source
    _check(grid)
    values = with_thousands(body, grid.amounts.values, grid.codes, options.decimal)
    values, rows, columns, kept = _without_totals(grid, values)
    is_two_mode = options.two_mode or _has_two_kinds(grid, values, rows, columns)
    found = dense_entries(source, options, values, lambda *at: _cell(grid, *at))
    if not options.exact_names:
        refuse_errors(body, rows + columns)
    if is_two_mode:
        sides = (
            rows or numbering(len(values), 0),
            columns or numbering(len(values.T), 0),
        )
        return _described(grid, two_mode(source, options, *sides, found), kept)
    if grid.same_labels and grid.mangled:
        columns = rows
    elif _named_on_one_side(rows, columns):
        rows_count = is_default(rows) and not is_default(columns)
        named = columns if rows_count or not rows else rows
        rows = columns = named or numbering(len(values), 0)
    position = {name: i for i, name in enumerate(dict.fromkeys(rows + columns))}
    places = np.array([position[name] for name in columns], np.int32)
    if not options.exact_names:
        report_case(source, list(position))
    found = found._replace(columns=places[found.columns])
    return _described(grid, one_mode(source, options, list(position), found), kept)


def require_numbers(grid: Grid) -> None:
    """Refuse a row that is cut short, or has a word."""
    body = grid.headed.body
    body.require(grid.whole_rows, f"a matrix needs {grid.headed.n_columns} cells")
    if not grid.shape[1]:
        raise body.source.error(f"a matrix needs a column of numbers. {RECODE}")
    if not grid.is_complete:
        row, column = np.argwhere(grid.amounts.is_word[grid.codes])[0].tolist()
        (text,) = body.texts(grid.codes[row, column : column + 1])
        is_rare = 2 * np.sum(grid.amounts.is_word[grid.codes]) < grid.codes.size
        cures: Cures = {"a gap": {"missing": grid.options.and_missing(text)}}
        if np.isnan(grid.values).all():  # a mark among blanks
            cures, is_rare = {"a tie": {"recode": {text: 1}}}, True
        raise body.source.doubt(
            f"a matrix must hold numbers, not words or marks, and "
            f"{_cell(grid, row, column)} has {shown(text)}. Mend the cell or drop its "
            f"column. {RECODE} For edges, set columns (--columns).",
            cures if is_rare else {},
            int(body.lines[row]),
        )


def _cell(grid: Grid, row: int, column: int) -> str:
    """An entry's place, for a message."""
    place = numbered_cell(row, column)
    sides = (grid.row_labels, row), (grid.column_labels, column)
    names = [repr(labels[i]) for labels, i in sides if labels]
    return f"{place} ({' and '.join(names)})" if names else place


def _check(grid: Grid) -> None:
    """Refuse a matrix whose labels repeat, are missing, or could be entries."""
    source = grid.headed.body.source
    require_numbers(grid)
    for side, labels in (("row", grid.row_labels), ("column", grid.column_labels)):
        if "" in labels or len(set(labels)) < len(labels):
            odd = "" if "" in labels else Counter(labels).most_common(1)[0][0]
            fault = f"has the label {odd!r} twice" if odd else "lacks a label"
            raise source.error(
                f"the matrix {fault} among its {side}s. Give each its own."
            )
    # With an empty diagonal, a symmetric matrix's first row passes for labels.
    is_hollow = grid.same_labels and np.array_equal(
        np.isnan(grid.values), np.eye(grid.shape[0])
    )
    is_named = grid.has_named_rows or is_default(grid.row_labels)
    if is_hollow and not is_named and grid.headed.is_guessed:
        labels_or_entries = {"header": True}, {"header": False, "row_names": False}
    elif grid.has_row_names is None:
        labels_or_entries = {"row_names": True}, {"row_names": False}
    else:
        return
    as_labels, as_entries = ({"shape": "matrix"} | c for c in labels_or_entries)
    raise source.doubt(
        "this is a matrix, and its first numbers could be labels or entries.",
        {"labels": as_labels, "entries": as_entries},
    )


def _without_totals(
    grid: Grid, values: Floats
) -> tuple[Floats, list[str], list[str], np.ndarray]:
    """The entries and labels less any totals, and which of the rows were kept."""
    sides = []
    of_pandas = grid.row_labels[-1:] == grid.column_labels[-1:] == ["All"]
    for side, labels, entries in (
        ("row", grid.row_labels, values),
        ("column", grid.column_labels, values.T),
    ):
        totals = rows_of_totals(entries, labels) & bool(labels)
        totals[-1] |= of_pandas
        report_totals(grid.headed.body.source, side, list(compress(labels, totals)))
        sides.append((~totals, list(compress(labels, ~totals))))
    (kept, rows), (used, columns) = sides
    return values[np.ix_(kept, used)], rows, columns, kept


def _described(grid: Grid, graph: Contents, kept: np.ndarray) -> Contents:
    """Give the rows' nodes, which come first, the columns that describe them."""
    body, data = grid.headed.body.only(kept), dict(graph.node_data)
    others = *range(grid.n_labels), *range(grid.stop, grid.headed.n_columns)
    for column in (i for i in others if i != grid.key):
        name = "".join(grid.headed.names[column : column + 1]) or f"column_{column}"
        values = typed_column(body, column, name, grid.options)
        for node, value in zip(graph.nodes, values, strict=False):
            if value is not None:
                data[node] = data.get(node, {}) | {name: value}
    return replace(graph, node_data=data)


def _named_on_one_side(rows: list[str], columns: list[str]) -> bool:
    """Whether the other side has no labels, or such as only count."""
    return set(rows).isdisjoint(columns) and (is_default(rows) or is_default(columns))


def _has_two_kinds(
    grid: Grid, values: Floats, rows: list[str], columns: list[str]
) -> bool:
    """Whether the rows and the columns are different nodes. Refuses if unclear."""
    source, is_told = grid.headed.body.source, grid.options.shape == "matrix"
    shared, odd = set(rows) & set(columns), sorted(set(rows) ^ set(columns))
    if grid.same_labels or (shared and (is_told or not odd)):
        return False
    is_square, filled = values.shape[0] == values.shape[1], np.nan_to_num(values)
    is_symmetric = is_square and np.allclose(filled, filled.T)
    if shared:
        differing = [(r, c) for r, c in zip(rows, columns, strict=False) if r != c]
        if is_square and len(odd) == 2 * len(differing):
            raise source.error(
                "the row {!r} stands where the column {!r} does. Spell them alike, or "
                "for two nodes set shape (--shape) to matrix.".format(*differing[0])
            )
        reason = f"the rows and the columns share some labels, and not {some(odd, 3)}"
        reason += ". Remove any row or column that is no node"
    elif not is_square:
        return True
    elif _named_on_one_side(rows, columns):
        is_unnamed = not (rows and columns) or (
            is_default(rows) and is_default(columns)
        )
        if is_told or is_unnamed or is_symmetric or not filled.diagonal().any():
            return False
        reason = "the matrix is square, with names on one side only"
    elif is_symmetric and len(rows) > 3 and not is_told:
        raise source.error(
            "the matrix is symmetric, but its rows and columns have different labels. "
            "Make them the same, or for two kinds of node set two_mode (--two-mode)."
        )
    else:
        return True
    one, two = {"shape": "matrix"}, {"shape": "matrix", "two_mode": True}
    raise source.doubt(f"{reason}.", {"one kind of node": one, "two kinds": two})
