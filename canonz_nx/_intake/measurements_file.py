"""Read a table of measurements from a file: text, a workbook or an .npy."""

import io
import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from .._support.arrays import Floats, Ints
from .._support.atomic import FilePath
from .._support.checks import some
from ..files._formats.arrays import load_array
from ..files._formats.registry import as_text, binary_format
from ..files._formats.xlsx import sheet_table
from ..files._options import Options
from ..files._source import Source, shown
from ..files._tables.cells import MISSING
from ..files._tables.header import is_unnamed
from ..files._tables.numerals import with_thousands
from ..files._tables.split import split_text
from ..files._tables.table import EMPTY, Table
from ..files._unpack import load
from .measurements import Measurements, read_measurements

#: The reading options that apply.
OPTIONS = (
    "part",
    "header",
    "row_names",
    "decimal",
    "delimiter",
    "encoding",
    "comments",
    "nodes",
    "node_columns",
)
_ID = re.compile(r"(^|[\W_])(?i:id)$|[a-z]I[Dd]$")
_NAMES_OF_ROWS = {"id", "index", "name", "date", "day", "time"}


def read_measurements_file(
    path: FilePath,
    options: Options,
    columns: Sequence[str] | None = None,
    as_text_column: str | None = None,
) -> Measurements:
    """Columns of text are kept beside the numbers, and so is `as_text_column`.

    `columns` chooses the numbers: by name, by position from 0, or as ``first:last``.
    """
    source = load(path, ())
    if (kind := binary_format(source)) == "npy":
        values = read_measurements(
            load_array(source, io.BytesIO(source.data)), str(path)
        )
        names = list(map(str, values.columns))
        chosen = _chosen(source, names, columns) if columns else slice(None)
        return read_measurements(values.values[:, chosen], str(path))
    if kind == "xlsx":
        table = sheet_table(source, options.part, ())
    else:
        source = as_text(source, options.encoding)
        table = split_text(source, options.delimiter, options.comments)
    table, names = _without_header(table, options.header)
    codes = table.block(len(names))
    is_text = np.isnan(table.numbers) & ~table.among(
        MISSING | {"inf", "-inf", "Inf", "-Inf"}
    )
    n_texts = is_text[codes].sum(axis=0)
    n_numbers = np.isfinite(table.numbers)[codes].sum(axis=0)
    numeric = n_numbers > n_texts
    labelled = options.row_names
    if labelled is None:
        labelled = _names_rows(table, codes, names[0], numeric[0])
    numeric[0] &= not labelled
    is_empty = n_numbers + n_texts == 0
    if np.count_nonzero(numeric | is_empty) == len(table):  # a matrix needs them all
        numeric |= is_empty
    for index, name in enumerate(names):
        is_id = _ID.search(name) and (table.numbers[codes[:, index]] % 1 == 0).all()
        is_label = is_id or name == as_text_column or name.startswith("__index_level_")
        numeric[index] &= not is_label
    if columns:
        numeric = np.isin(np.arange(len(names)), _chosen(source, names, columns))
    if not numeric.any():
        raise source.error("no column holds numbers. Check the file and its delimiter.")
    for index in np.flatnonzero(numeric & (n_texts > 0)).tolist():
        row = int(is_text[codes[:, index]].argmax())
        raise source.error(
            f"the column {names[index]!r} holds {shown(table.row(row)[1][index])}, "
            "which is no number. Mend it, or choose columns with --columns.",
            int(table.lines[row]),
        )
    table.report_comments()
    texts: dict[Hashable, list[Any]] = {
        names[i]: table.texts(codes[:, i]) for i in np.flatnonzero(~numeric)
    }
    return Measurements(
        with_thousands(table, table.numbers, codes[:, numeric], options.decimal),
        table.texts(codes[:, 0]) if labelled else range(len(table)),
        [name for name, used in zip(names, numeric, strict=True) if used],
        texts,
    )


def _without_header(table: Table, header: bool | None) -> tuple[Table, list[str]]:
    """The rows of data, and a name for each column."""
    first, body = table.row(0)[1], table.below(1)
    width = int(body.widths.max(initial=0))
    if header is None:
        header = len(body) > 0 and _is_header(table, width)
    if not header:
        body, width = table, int(table.widths.max())
        first = list(map(str, range(width)))
    if not len(body):
        raise table.source.error("the file has no rows of data.")
    if len(first) == width - 1:  # as R writes it, with no name over the rows' names
        first = ["", *first]
    width = max(width, int(table.widths[0]))
    whole = (body.lengths >= width) & (body.widths <= len(first))
    body.require(whole, f"the row does not have the table's {width} cells")
    return body, first[:width]


def _is_header(table: Table, width: int) -> bool:
    """Whether the first row has text above numbers, no corner, or only counts."""
    first = table.row_codes(0)[:width]
    below = table.below(1).head(100).block(len(first))
    numbers = np.isfinite(table.numbers[below]).any(axis=0)
    texts = np.isnan(table.numbers[first]) & ~table.among(MISSING)[first]
    no_corner = first[0] == EMPTY or (len(first) == width - 1 and len(table) > 2)
    real = (table.numbers[below] % 1 > 0).any()
    counts = real and _counts(table.numbers[first]) and "." not in table.quote(0)
    return bool((texts & numbers).any() or no_corner or counts)


def _names_rows(table: Table, codes: Ints, name: str, numeric: bool) -> bool:
    first = codes[:, 0]
    if codes.shape[1] < 2 or len(table.distinct(first)) < len(first):
        return False
    named_so = is_unnamed(name) or name.lower() in _NAMES_OF_ROWS
    return not numeric or named_so or _counts(table.numbers[first])


def _counts(values: Floats) -> bool:
    return (
        len(values) > 1 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())
    )


def _chosen(source: Source, names: list[str], columns: Sequence[str]) -> list[int]:
    def place(column: str) -> int:
        if column in names:
            return names.index(column)
        if column.isdecimal() and int(column) < len(names):
            return int(column)
        raise source.error(
            f"there is no column {column!r}. They are {some(names, 12)}."
        )

    chosen: list[int] = []
    for column in columns:
        ends = [column] if column in names else column.split(":", 1)
        first, last = sorted((place(ends[0]), place(ends[-1])))
        chosen += range(first, last + 1)
    return chosen
