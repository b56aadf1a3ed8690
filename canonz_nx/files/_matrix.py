"""Make a network of a matrix's entries, wherever they were stored."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._support.arrays import SYMMETRY_TOLERANCE, Floats, Ints, pair_keys
from .._support.checks import counted
from .._support.triangles import has_empty_half, triangle_warning
from ._contents import Contents, Data
from ._options import Options
from ._source import Source

# From this size, a square of numbers is hardly a list of as many edges as columns.
SURELY_A_MATRIX = 9


class Entries(NamedTuple):
    """The cells that are not 0."""

    rows: Ints
    columns: Ints
    values: Floats

    def is_symmetric(self) -> bool:
        """Within rounding, which leaves a computed matrix slightly off."""
        keys, mirrored = pair_keys(*self[:2]), pair_keys(self.columns, self.rows)
        there, back = (np.argsort(k, kind="stable") for k in (keys, mirrored))
        with np.errstate(all="ignore"):
            both = self.values[there], self.values[back]
            close = np.allclose(*both, rtol=SYMMETRY_TOLERANCE, atol=0)
        return close and np.array_equal(keys[there], mirrored[back])


def numbered_cell(row: int, column: int) -> str:
    return f"row {row + 1}, column {column + 1}"


def dense_entries(
    source: Source,
    options: Options,
    matrix: np.ndarray,
    cell: Callable[[int, int], str] = numbered_cell,
) -> Entries:
    """NaN is a gap, as in a pivot table or a triangle, and so no edge."""
    gaps = np.isnan(matrix)
    filled = (matrix != 0) & ~gaps
    source.check_size(n_items=int(filled.sum()))
    if gaps.any():
        _check_gaps(source, options, matrix, cell)
    rows, columns = (places.astype(np.int32) for places in np.nonzero(filled))
    return Entries(rows, columns, matrix[filled].astype(float))


def summed(found: Entries) -> Entries:
    """The entries `found`, with those of each cell added up, and without zeros."""
    keys = pair_keys(found.rows, found.columns)
    _, first, cell = np.unique(keys, return_index=True, return_inverse=True)
    totals = np.zeros(len(keys))
    totals[first] = np.bincount(cell, found.values)
    kept = totals != 0
    return Entries(found.rows[kept], found.columns[kept], totals[kept])


def numbered_matrix(
    source: Source, options: Options, shape: tuple[int, ...], first: int, found: Entries
) -> Contents:
    """A matrix without labels, whose rows and columns count from `first`."""
    is_square = shape[0] == shape[1] and not options.two_mode
    source.check_declared(shape[0] if is_square else sum(shape))
    rows = numbering(shape[0], first)
    if is_square:
        return one_mode(source, options, rows, found)
    return two_mode(source, options, rows, numbering(shape[1], first), found)


def numbering(count: int, first: int) -> list[str]:
    return list(map(str, range(first, first + count)))


def one_mode(
    source: Source, options: Options, nodes: list[str], found: Entries
) -> Contents:
    """Undirected if the matrix is symmetric, and else with arcs from row to column."""
    graph = _weighted(source, options, nodes, found)
    n_pairs, n_loops = len(nodes) * (len(nodes) - 1), np.sum(found[0] == found[1])
    if options.weight is None and n_pairs > 6 and n_pairs == len(found.rows) - n_loops:
        source.notice(
            "no entry between two nodes is 0, so every pair is an edge. Set the weak "
            f"ties to 0, or use the entries with {source.offer(weight='weight')}. For "
            "correlations, give the tree the table itself, with the null of that name."
        )
    if fault := triangle_warning(*found[:2], options.directed is not False):
        source.notice(f"the matrix {fault}")
    if not found.is_symmetric():
        return replace(graph, directed=True)
    return graph.edges_at(found.rows <= found.columns)


def two_mode(
    source: Source,
    options: Options,
    rows: list[str],
    columns: list[str],
    found: Entries,
) -> Contents:
    if not options.two_mode:
        source.notice(
            f"read as a two-mode network of {counted(len(rows), 'row')} and "
            f"{counted(len(columns), 'column')}."
        )
    nodes, sides = two_sides(source, options, rows, columns)
    found = found._replace(columns=found.columns + len(rows))
    return replace(_weighted(source, options, nodes, found), node_data=sides)


def two_sides(
    source: Source, options: Options, left: list[str], right: list[str]
) -> tuple[list[str], dict[Hashable, Data]]:
    """The nodes of both sides, with prefixes if they share names, and their sides."""
    prefixes = options.prefixes
    if prefixes is None and not set(left).isdisjoint(right):
        prefixes = ("L", "R")
        source.notice("both sides use the same names, so these got an L or an R first.")
    if prefixes is not None:
        left = [f"{prefixes[0]}{name}" for name in left]
        right = [f"{prefixes[1]}{name}" for name in right]
    sides: dict[Hashable, Data] = {name: {"bipartite": 0} for name in left}
    sides.update((name, {"bipartite": 1}) for name in right)
    if len(sides) != len(left) + len(right):
        raise source.error("the prefixes do not tell the sides apart. Choose others.")
    return left + right, sides


def _weighted(
    source: Source, options: Options, nodes: list[str], found: Entries
) -> Contents:
    """The graph of the entries `found`, with weights unless all are 1."""
    rows, columns, values = found
    if len(odd := np.flatnonzero(~np.isfinite(values) & (rows != columns))):
        raise source.error(
            f"the entry for {nodes[rows[odd[0]]]!r} and {nodes[columns[odd[0]]]!r} is "
            f"{values[odd[0]]}. Make it 0 for no edge, or a finite weight."
        )
    plain = options.weight is None and bool(np.all(values[rows != columns] == 1))
    return Contents(nodes, rows, columns, False, None if plain else values)


def _check_gaps(
    source: Source, options: Options, matrix: np.ndarray, cell: Callable[..., str]
) -> None:
    """Tell of empty cells, or refuse them if zeros show that they mean something else.

    `cell` names a row and a column for the message.
    """
    gaps, zeros = np.isnan(matrix), matrix == 0
    if gaps.shape[0] == gaps.shape[1]:
        for mask in (gaps, zeros):
            np.fill_diagonal(mask, False)
    if not gaps.any() or has_empty_half(matrix):
        return
    if options.weight is not None and zeros.any() and options.missing is None:
        raise source.doubt(
            f"the weight in {cell(*divmod(int(gaps.argmax()), gaps.shape[1]))} of the "
            "matrix is missing. Make it 0 for no edge, or a number.",
            {"no edge in any such cell": {"missing": "NA"}},
        )
    source.notice(f"took {counted(int(gaps.sum()), 'empty or NA cell')} as no edge.")
