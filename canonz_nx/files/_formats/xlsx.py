"""Read a sheet of an Excel workbook as a table."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice, zip_longest
from typing import Any

from ..._support.checks import optional_module
from .._load import open_zip, read_member
from .._source import Source
from .._tables.cells import as_cell
from .._tables.table import Table, from_rows

_MAX_ROWS = 2**20  # Excel's own limit
_FORMULA = re.compile(rb"<(\w+:)?f[ >]")
_MERGED_ROWS = re.compile(rb'mergeCell ref="[A-Z]+(\d+):[A-Z]+(?!\1")\d')


def sheet_table(source: Source, part: str | None, usual: tuple[str, ...]) -> Table:
    """The sheet that the user named, the only one, or one with a `usual` name."""
    archive = open_zip(source)
    merged = has_formulas = is_stale = False
    for name in archive.namelist():
        content = read_member(source, archive, name).replace(b"\0", b"")
        merged = merged or _MERGED_ROWS.search(content) is not None
        has_formulas = has_formulas or _FORMULA.search(content) is not None
        is_stale = is_stale or b'fullCalcOnLoad="1"' in content
        if b"<!DOCTYPE" in content:
            raise source.error(
                "the workbook has a DOCTYPE, whose entities could expand past the size "
                "limit. Save the sheet as CSV."
            )
    sheets = _sheets(source, data_only=not has_formulas)
    names = [name for name in sheets if next(_rows(source, sheets[name]), None)]
    if part is None and len(names) > 1:
        part = next((name for name in names if name.lower() in usual), None)
        if part is not None:
            source.notice(f"read the sheet {part!r}. For another, set part (--part).")
    name = source.choose(names, part, "sheets")
    rows = list(_rows(source, sheets[name]))
    if has_formulas:
        typed, rows = rows, list(_rows(source, _sheets(source, data_only=True)[name]))
        _check_formulas(source, typed, dict(rows), is_stale)
    rows = [(line, [_text(cell) for cell in row]) for line, row in rows]
    rows = [(line, row) for line, row in rows if any(row)]
    # A table may stand anywhere, and the empty cells at a row's end are not stored.
    margin = min((next(i for i, c in enumerate(r) if c) for _, r in rows), default=0)
    length = max((len(row) for _, row in rows), default=0)
    source.check_size(n_items=length * len(rows))
    filled = [(line, row[margin:] + [""] * (length - len(row))) for line, row in rows]
    table = from_rows(source, filled)
    table.has_merged_rows = merged
    return table


def _sheets(source: Source, data_only: bool) -> dict[str, Any]:
    """The sheets by name. With `data_only`, a formula gives its stored value."""
    load = optional_module("openpyxl", "excel").load_workbook
    with _refusing(source):
        book = load(io.BytesIO(source.data), True, False, data_only, keep_links=False)
        return {sheet.title: sheet for sheet in book.worksheets}


def _rows(source: Source, sheet: Any) -> Iterator[tuple[int, Any]]:
    """The number and the cells of each row that is not empty, up to the limit."""
    sheet.reset_dimensions()  # which some writers get wrong
    rows, n_cells = enumerate(islice(sheet.rows, _MAX_ROWS + 1), 1), 0
    while True:
        with _refusing(source):
            line, cells = next(rows, (0, ()))
        if not line:
            return
        if line > _MAX_ROWS:
            raise source.error(f"the sheet has more than Excel's {_MAX_ROWS:,} rows.")
        n_cells += len(cells)
        source.check_size(n_items=n_cells)
        if any(cell.data_type == "str" or _text(cell) for cell in cells):
            yield line, cells


def _text(cell: Any) -> str:
    """An error brings its place along, for the refusal if the cell is ever used."""
    text = as_cell(cell.value).strip()
    is_error = cell.data_type == "e" and text != "#N/A"
    return f"{text} in cell {cell.coordinate}" if is_error else text


def _check_formulas(
    source: Source, typed: list[tuple[int, Any]], stored: dict[int, Any], is_stale: bool
) -> None:
    """Libraries write formulas without working them out, some with 0 as the value."""
    for line, cells in typed:
        for cell, kept in zip_longest(cells, stored.get(line, ())):
            lacks = not kept or (kept.value is None and kept.data_type != "str")
            lacks = lacks or (is_stale and kept.value == 0)
            if lacks and cell and cell.data_type == "f":
                raise source.error(
                    f"the formula in cell {cell.coordinate} has no stored value. Open "
                    "the workbook in a spreadsheet, recalculate it and save it."
                )


@contextmanager
def _refusing(source: Source) -> Iterator[None]:
    """Turn any error of openpyxl's into one that names the file."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles that it leaves out
            yield
    except Exception:  # openpyxl has no error of its own for a damaged part
        raise source.error("not a valid workbook. Save the sheet as CSV.") from None
