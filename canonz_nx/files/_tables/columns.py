"""Make a table of columns or rows that are already in memory."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._ext.cells import Cells
from .._source import Source
from .cells import as_cell
from .table import Table


def from_columns(
    source: Source,
    header: Sequence[Any] | None,
    columns: Iterable[tuple[Sequence[Any], np.ndarray]],
) -> Table:
    """Each column comes as its distinct values, and each row's place among them."""
    cells = Cells()
    if header is not None:
        names = [as_cell(name) for name in header]
        cells.add_row(1, names if any(names) else ["Unnamed: 0", *names[1:]])
    codes = (([cells.code(as_cell(v)) for v in values], at) for values, at in columns)
    coded = [np.array(distinct, np.int32)[places] for distinct, places in codes]
    cells.add_coded_rows(1 + (header is not None), np.column_stack(coded))
    return Table(replace(source, data=b""), cells, ",")


def from_rows(source: Source, rows: Iterable[tuple[int, Sequence[Any]]]) -> Table:
    """Each row comes with its line."""
    cells = Cells()
    for line, row in rows:
        cells.add_row(line, map(as_cell, row))
    return Table(replace(source, data=b""), cells, ",")
