"""Read a sheet of an Excel workbook as a table."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any

from ..._ext.cells import Cells
from ..._support.checks import optional_module
from .._source import Source
from .._tables.cells import as_cell
from .._tables.table import Table
from .._unpack import measured_zip

_MAX_ROWS = 2**20  # Excel's own limit
_MERGED_ROWS = re.compile(rb'mergeCell ref="[A-Z]+(\d+):[A-Z]+(?!\1")\d')


def sheet_table(source: Source, part: str | None, usual: tuple[str, ...]) -> Table:
    """The sheet that the user named, the only one, or one with a `usual` name."""
    openpyxl = optional_module("openpyxl", "excel")
    archive = measured_zip(source)
    merged = False
    for name in archive.namelist():
        content = archive.read(name).replace(b"\0", b"")
        merged = merged or _MERGED_ROWS.search(content) is not None
        if b"<!DOCTYPE" in content:
            raise source.error(
                "the workbook has a DOCTYPE, whose entities could expand past the size "
                "limit. Save the sheet as CSV."
            )
    with _refusing(source):
        book = openpyxl.load_workbook(
            io.BytesIO(source.data), read_only=True, data_only=True, keep_links=False
        )
        sheets = {sheet.title: sheet for sheet in book.worksheets}
    names = [name for name in sheets if next(_rows(source, sheets[name]), None)]
    if part is None and len(names) > 1:
        part = next((name for name in names if name.lower() in usual), None)
        if part is not None:
            source.notice(f"read the sheet {part!r}. For another, set part (--part).")
    rows = list(_rows(source, sheets[source.choose(names, part, "sheets")]))
    # A table may stand anywhere, and the empty cells at a row's end are not stored.
    margin = min(next(i for i, cell in enumerate(row) if cell) for _, row in rows)
    length = max(len(row) for _, row in rows)
    source.check_size(n_items=length * len(rows))
    cells = Cells()
    for line, row in rows:
        cells.add_row(line, row[margin:] + [""] * (length - len(row)))
    return Table(replace(source, data=b""), cells, ",", has_merged_rows=merged)


def _rows(source: Source, sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # which some writers get wrong
    rows, n_cells = enumerate(islice(sheet.values, _MAX_ROWS + 1), 1), 0
    while True:
        with _refusing(source):
            line, values = next(rows, (0, ()))
        if not line:
            return
        if line > _MAX_ROWS:
            raise source.error(f"the sheet has more than Excel's {_MAX_ROWS:,} rows.")
        n_cells += len(values)
        source.check_size(n_items=n_cells)
        if any(row := [as_cell(value).strip() for value in values]):
            yield line, row


@contextmanager
def _refusing(source: Source) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles that it leaves out
            yield
    except Exception:  # openpyxl has no error of its own for a damaged part
        raise source.error("not a valid workbook. Save the sheet as CSV.") from None
