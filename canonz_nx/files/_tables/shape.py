"""Decide whether a table is a matrix, lists of neighbours or edges, and read it so.

The header settles that if it names the ends of the edges, or repeats the rows' labels.
Else the cells may. If neither does, the user is asked.
"""

import re
from dataclasses import replace

import numpy as np

from ..._support.checks import silenced
from .._contents import Contents
from .._matrix import SURELY_A_MATRIX
from .._options import Options, is_pair
from .._source import Cures, Doubt, with_working_cures
from .adjacency_list import ListLayout, find_lists, read_lists
from .column_names import are_paired, known_ends, words
from .edge_layout import EdgeLayout, find_edges
from .edge_list import konect_kind, read_edge_list
from .ends import has_layers
from .grid import Grid, is_default
from .header import Headed, find_header, without_notes
from .matrix import read_matrix, require_numbers
from .numerals import is_regular
from .overlap import ALIKE, Columns
from .table import EMPTY, Table
from .votes import refuse_votes

Shape = Grid | ListLayout | EdgeLayout

_WIDE = 5  # from so many columns, the two ends of an edge are not most of a row
_ENOUGH_ROWS = 20_000  # for the checks, and more than a square within the limits has
_MOST_EMPTY = 0.05  # the share of edges that could be the loop at node 0


def read_table(table: Table, options: Options) -> Contents:
    return read_with_shape(table, options)[0]


def read_with_shape(table: Table, options: Options) -> tuple[Contents, Shape]:
    if options.columns is not None and not is_pair(options.columns):
        raise ValueError(
            "columns (--columns) must be two names or positions, "
            f"not {options.columns!r}."
        )
    with np.errstate(all="ignore"):  # cells may hold any number
        return with_working_cures(lambda tried: _read(table, tried), options)


def _read(table: Table, options: Options) -> tuple[Contents, Shape]:
    match shape := _find_shape(table, options):
        case Grid():
            return read_matrix(shape), shape
        case ListLayout():
            return read_lists(shape, options), shape
        case _:
            return read_edge_list(shape, options), shape


def _find_shape(table: Table, options: Options) -> Shape:
    """Whether a table is a list of edges, lists of neighbours or a matrix; or ask."""
    if konect_kind(table)[0] and options.shape in (None, "edges"):
        told = replace(options, header=bool(options.header))
        return find_edges(table, options if options.columns else told, trust=True)
    if options.columns or options.shape == "edges":
        return find_edges(table, options, trust=True)
    if options.shape == "adjacency_list" and (lists := find_lists(table, options)):
        return lists
    with silenced():
        headed = find_header(table.between(0, _ENOUGH_ROWS), options, known_ends)
        grid = _as_grid(headed, options)
    if options.shape == "matrix" or _says_matrix(grid):
        return _as_grid(find_header(table, options, known_ends), options)
    if known_ends(headed.names):
        return find_edges(table, options, trust=False)
    _refuse_sections(headed)
    if lists := find_lists(table, options):
        return lists
    _refuse_broken_matrix(grid)
    is_matrix = _is_matrix(grid)
    if is_matrix is None:
        raise _unclear(table, grid)
    if is_matrix:
        return _as_grid(find_header(table, options, known_ends), options)
    return find_edges(table, options, trust=False)


def _as_grid(headed: Headed, options: Options) -> Grid:
    headed = headed.reported()
    return Grid(replace(headed, body=without_notes(headed.body)), options)


def _says_matrix(grid: Grid) -> bool:
    """Whether its labels, or a square of ties, leave no doubt."""
    n_rows, n_columns = grid.shape
    if min(n_rows, n_columns) < 2 or not grid.is_complete:
        return False
    if grid.same_labels and (n_rows > 3 or not is_default(grid.row_labels)):
        return True
    if (
        n_rows == n_columns
        and n_rows >= _WIDE
        and grid.n_labels < 2
        and is_regular(grid.values)
    ):
        return True
    return bool(grid.options.row_names) and not known_ends(grid.headed.names)


def _is_matrix(grid: Grid) -> bool | None:
    """True for a matrix, False for edges, and None if the cells do not settle it."""
    (n_rows, n_columns), headed = grid.shape, grid.headed
    names_repeat = grid.n_labels > 0 and grid.key is None
    if min(n_rows, n_columns) < 2 or names_repeat or not grid.is_complete:
        return False
    columns = Columns(headed.body, range(min(headed.n_columns, _WIDE)))
    if grid.has_named_rows and columns.shared(0, 1) > 2 * (grid.n_labels == 1):
        return False
    if grid.n_labels > 1:  # two kinds of node, or a row's name and its kind
        return None if n_columns > 2 else False
    first, is_square = (
        (grid.n_labels, grid.n_labels + 1),
        n_rows == n_columns and n_rows > 2,
    )
    if is_square and is_regular(grid.values):
        return None if columns.is_simple(first) and not grid.has_named_rows else True
    has_its_nodes = (
        is_square or grid.options.two_mode or bool(grid.row_labels and headed.names)
    )
    if _are_no_ends(grid, columns, first):
        return has_its_nodes or None
    is_wide = headed.n_columns >= _WIDE
    if grid.has_named_rows:
        return (has_its_nodes and is_wide) or None
    is_series = len({tuple(words(name)) for name in grid.column_labels}) == 1
    if is_wide and is_series and has_its_nodes:
        return True
    if not is_wide or has_layers(columns) or columns.ends_stand_out():
        return False
    has_more_names = columns.shared(first[0]) > columns.shared(first[1] + 1)
    if headed.names and are_paired(*grid.column_labels[:2]) and has_more_names:
        return False
    return (has_its_nodes and n_columns >= SURELY_A_MATRIX) or None


def _are_no_ends(grid: Grid, columns: Columns, pair: tuple[int, int]) -> bool:
    """Whether the first two columns of entries hold fractions, or marks for no tie."""
    values = np.nan_to_num(grid.values[:, :2])
    if all(map(columns.is_real, pair)):
        return len(values) > 2 and columns.overlap(pair) < ALIKE
    if np.isin(values, (0, 1)).all():
        return grid.has_named_rows or not columns.is_simple(pair)
    # As ends, these would be one loop over and over.
    n_empty = int(np.count_nonzero(~values.any(axis=1)))
    return grid.headed.n_columns > 2 and n_empty > max(1, _MOST_EMPTY * len(values))


def _refuse_sections(headed: Headed) -> None:
    """Several formats would pass for a table, but for the marks that part them."""
    body = headed.body
    if headed.names and not headed.is_guessed:
        return
    for line, text in reversed(body.comments):
        is_one_word = re.fullmatch(r".\s?[^\s,;|]*", text)
        if is_one_word and body.lines[0] < line < body.lines[-1]:
            raise body.source.error(
                f"{text!r} seems to start a section, as in multinet, LGL and TGF "
                "files, which cannot be read. Keep only the rows that are edges, or if "
                "all are, set shape (--shape) to edges.",
                line,
            )


def _refuse_broken_matrix(grid: Grid) -> None:
    """Refuse what is plainly meant as a matrix, and has words or short rows."""
    body = grid.headed.body
    if grid.options.recode is None:
        refuse_votes(grid)
    steps = np.unique(np.diff(body.widths)).tolist()
    if len(body) > 3 and steps in ([1], [-1]) and body.widths.min() <= 2:
        raise body.source.error(
            "this seems to be one triangle of a matrix. Save the whole square."
        )
    top = grid.headed.whole.row_codes(grid.headed.n_titles)
    top = top[np.isnan(body.numbers[top]) & (top != EMPTY)]
    if np.isin(top, body.column(0)).sum() > max(3, len(body) / 2):
        told = replace(grid.options, header=True, row_names=True)
        require_numbers(Grid(find_header(grid.headed.whole, told), told))
    is_labelled = grid.n_labels == 1 and grid.has_named_rows and grid.shape[1] > 2
    if is_labelled and grid.whole_rows.all():
        n_words = grid.amounts.is_word[grid.codes].sum(axis=0)
        if 2 * n_words.max() < len(body):  # they are strays, and no column of names
            require_numbers(grid)


def _unclear(table: Table, grid: Grid) -> ValueError:
    """The refusal for a table that could be a matrix or edges, with a cure for each."""
    (n_rows, n_columns), source = grid.shape, table.source
    cures: Cures = {"a matrix": {"shape": "matrix"}}
    if n_rows != n_columns:
        cures = {"a matrix of two kinds of node": {"shape": "matrix", "two_mode": True}}
    if len(table) == 2:
        reason = "if the two rows hold an edge in each column: Transpose the table."
        return source.doubt(reason, cures)
    columns = Columns(grid.headed.body, range(min(grid.headed.n_columns, _WIDE)))
    if not _are_no_ends(grid, columns, (grid.n_labels, grid.n_labels + 1)):
        try:
            with silenced():
                ends = find_edges(table, grid.options, trust=False).ends
            cures["a list of edges"] = {"columns": tuple(ends)}
        except Doubt as doubt:
            cures |= {f"edges, and {case}": cure for case, cure in doubt.cures.items()}
    return source.doubt(
        "this could be a matrix, or a list of edges whose ends you can name in columns "
        "(--columns). Points and series need the null 'points' or 'correlations' "
        "(--null).",
        cures,
    )
