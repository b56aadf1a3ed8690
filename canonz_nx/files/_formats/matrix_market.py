"""Read Matrix Market files.

SciPy's reader can crash the process on a malformed line, and reads 0.5 as 0 where the
header says integer.
"""

import re

import numpy as np

from .._contents import Contents
from .._matrix import Entries, dense_entries, numbered_matrix, summed
from .._options import Options
from .._source import Source, shown
from .._tables.split import split_text
from .._tables.table import Table

_BANNER = re.compile(
    r"\s*%+ ?MatrixMarket\s+matrix\s+(coordinate|array)\s+"
    r"(real|double|integer|unsigned-integer|pattern)\s+(general|symmetric)",
    re.IGNORECASE,
)


def read_matrix_market(source: Source, options: Options) -> Contents:
    if not (banner := _BANNER.match(source.text(1000))):
        raise source.error(
            "expected a header such as '%%MatrixMarket matrix coordinate real "
            "general'. Complex and skew matrices cannot be read.",
            1,
        )
    storage, kind, symmetry = (word.lower() for word in banner.groups())
    table = split_text(source, " ", "%")
    line, cells = int(table.lines[0]), table.row(0)
    whole = all(cell.isdecimal() and len(cell) < 19 for cell in cells)
    if len(cells) != 2 + (storage == "coordinate") or not whole:
        raise source.error(f"expected the sizes, in {shown(' '.join(cells))}.", line)
    n_rows, n_columns, *declared = map(int, cells)
    source.check_declared(max(n_rows, n_columns), line)
    symmetric = symmetry == "symmetric"
    if symmetric and n_rows != n_columns:
        raise source.error("a symmetric matrix must be square.", line)
    n_cells = n_rows * (n_rows + 1) // 2 if symmetric else n_rows * n_columns
    body, n_entries = table.between(1), declared[0] if declared else n_cells
    if len(body) != n_entries:
        raise source.error(
            f"{n_entries:,} entries are declared, and {len(body):,} follow. Is the "
            "file cut short?",
            line,
        )
    shape = (n_rows, n_columns)
    if storage == "array":
        found = _array(body, options, shape, symmetric)
    else:
        found = _coordinates(body, shape, kind == "pattern")
    if symmetric:
        rows, columns, values = (part[found.rows != found.columns] for part in found)
        ends = np.append(found.rows, columns), np.append(found.columns, rows)
        found = Entries(*ends, np.append(found.values, values))
    return numbered_matrix(source, options, shape, 1, summed(found))


def _array(
    body: Table, options: Options, shape: tuple[int, int], symmetric: bool
) -> Entries:
    """The entries of a dense matrix, which the format lists column by column."""
    values = body.numbers[body.column(0)]
    body.require(~np.isnan(values) & (body.widths == 1), "expected one number")
    by_column = np.zeros(shape[::-1])
    by_column[np.tri(*shape, dtype=bool).T | (not symmetric)] = values
    return dense_entries(body.source, options, by_column.T)


def _coordinates(body: Table, shape: tuple[int, int], is_pattern: bool) -> Entries:
    """The entries of a sparse matrix. If it `is_pattern`, they need no values."""
    rows, columns, values = (body.numbers[body.column(i)] for i in range(3))
    for places, size in zip((rows, columns), shape, strict=True):
        inside = (places >= 1) & (places <= size) & (places == np.floor(places))
        body.require(inside, f"expected a row and a column from 1 to {size}")
    if is_pattern and np.all(body.widths == 2):  # Network Repository's may have values
        values = np.ones(len(body))
    body.require(np.isfinite(values) & (body.widths <= 3), "expected one finite value")
    return Entries(rows.astype(np.int32) - 1, columns.astype(np.int32) - 1, values)
