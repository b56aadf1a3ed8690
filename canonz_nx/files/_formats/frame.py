"""Read a DataFrame of any library as it would be read from a file, with its labels."""

import re
import sys
from collections.abc import Hashable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from .._contents import Contents
from .._matrix import SURELY_A_MATRIX, dense_entries, one_mode
from .._options import Options
from .._source import Source, as_arguments
from .._tables.cells import as_cell, tidy
from .._tables.column_names import is_unnamed
from .._tables.edge_layout import EdgeLayout
from .._tables.grid import Grid
from .._tables.shape import Shape, read_table, read_with_shape
from .._tables.table import Table, from_columns

_UNNAMED = re.compile(r"(column_|f)\d+")  # as polars and Arrow name columns


@dataclass(frozen=True)
class FrameSource(Source):
    """Speaks of rows and labels, where a file has lines and positions."""

    reader: str = "cz.read_graph"
    labels: tuple[Hashable, ...] = ()  # of the table's columns
    n_header: int = 0

    def offer(self, **options: Any) -> str:
        if "columns" in options and self.labels:
            options["columns"] = tuple(self.labels[i] for i in options["columns"])
        if isinstance(options.get("weight"), int):
            options["weight"] = self.labels[options["weight"]]
        return f"{self.reader}(frame, {as_arguments(options)})"

    def place(self, line: int | None) -> str:
        if line is None or line <= self.n_header:
            return "DataFrame"
        return f"DataFrame, row {line - self.n_header - 1} by position"


class Parts(NamedTuple):
    """A frame's columns, of pandas or Arrow. The first `n_index` are its index."""

    names: list[Any]
    columns: list[Any]
    n_index: int
    has_header: bool


def is_frame(value: Any) -> bool:
    """Whether this is a table in memory, without importing a library to find out."""
    if _is(value, "Series"):
        return bool(value.index.nlevels == 2)
    is_arrow = hasattr(value, "__arrow_c_stream__") and hasattr(value, "columns")
    return is_arrow or _is(value, "DataFrame")


def read_frame(frame: Any, options: Options) -> tuple[Source, Contents, dict[str, Any]]:
    """The network with its names as text, and the label that each name stands for."""
    source = FrameSource(Path())
    if _is(frame, "Series"):  # an amount for each pair, whatever it is called
        frame = frame.to_frame("weight")
        weight = None if options.weight is None else "weight"
        options = replace(options, weight=weight, columns=options.columns or (-2, -1))
    if _is(frame, "DataFrame") and _is_plain_matrix(frame, options):
        labels = {as_cell(label): label for label in frame.index.tolist()}
        found = dense_entries(source, options, frame.to_numpy(float, na_value=np.nan))
        return source, one_mode(source, options, list(labels), found), labels
    parts = frame_parts(source, frame)
    is_pivot = _is(frame, "DataFrame") and any(frame.columns.names[-1:])
    if is_pivot and parts.n_index == 1 and options.row_names is None:
        options = replace(options, row_names=True)
    source = FrameSource(Path(), labels=tuple(parts.names), n_header=parts.has_header)
    coded = [_factorized(column) for column in parts.columns]
    table = _table(source, parts, coded)
    graph, shape = read_with_shape(table, _by_position(source, options, parts.n_index))
    for column, (*_, has_lists) in enumerate(coded):
        if has_lists and (not isinstance(shape, EdgeLayout) or column in shape.ends):
            raise source.error(
                f"the column {parts.names[column]!r} holds lists or the like. Give "
                "each edge a row, as with frame.explode."
            )
    return source, graph, _labels(shape, parts.names, [values for values, *_ in coded])


def read_parquet(source: Source, options: Options) -> Contents:
    frame = parquet_frame(source)
    options = replace(options, header=frame_parts(source, frame).has_header)
    return read_table(frame_table(source, frame), options)


def parquet_frame(source: Source) -> Any:
    """The Arrow table in a file, once it is known to be within the size limit."""
    import pyarrow.parquet

    damaged = source.error("not a valid Parquet file. Save it anew.")
    try:
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(source.data))
        groups = list(map(file.metadata.row_group, range(file.num_row_groups)))
        columns = [g.column(i) for g in groups for i in range(g.num_columns)]
    except (pa.ArrowException, OSError, ValueError):
        raise damaged from None
    n_bytes = sum(column.total_uncompressed_size for column in columns)
    n_values = sum(column.num_values for column in columns)
    source.check_size(max(n_bytes, 8 * n_values), file.metadata.num_rows)
    try:
        frame = file.read()
        frame.validate(full=True)
        frame.schema.pandas_metadata  # noqa: B018 (it is parsed, and may be damaged)
    except (pa.ArrowException, OSError, ValueError):
        raise damaged from None
    return frame


def frame_table(source: Source, frame: Any) -> Table:
    """A stored frame, as the table that its CSV file would be."""
    parts = frame_parts(source, frame)
    coded = [_factorized(column) for column in parts.columns]
    return _table(replace(source, unit="row"), parts, coded)


def frame_parts(source: Source, frame: Any) -> Parts:
    if 0 in frame.shape:
        raise source.error("it has no rows of data.")
    if not _is(frame, "DataFrame"):
        frame = pa.table(frame)
        names, noted = frame.column_names, frame.schema.pandas_metadata or {}
        stored = noted.get("index_columns", [])
        index = [
            i for i, n in enumerate(names) if n in stored or n.startswith("__index_")
        ]
        order = index + [i for i in range(len(names)) if i not in index]
        has_header = not all(map(_UNNAMED.fullmatch, names))
        names = [
            None if i in index and is_unnamed(names[i]) else names[i] for i in order
        ]
        return Parts(names, [frame.column(i) for i in order], len(index), has_header)
    last = frame.columns.get_level_values(-1)
    if frame.index.nlevels == 1 and last.is_unique:  # the other levels only group
        frame = frame.set_axis(last, axis=1)
    levels = _index_columns(frame)
    names, columns = map(list, zip(*levels, *frame.items(), strict=True))
    return Parts(
        names, columns, len(levels), bool(levels) or not _counts(frame.columns)
    )


def _is(value: Any, kind: str) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), kind, ()))


def _table(source: Source, parts: Parts, coded: list[Any]) -> Table:
    # A gap has the place -1.
    columns = (([*values, None], places) for values, places, _ in coded)
    table = from_columns(source, parts.names if parts.has_header else None, columns)
    table.has_index = parts.n_index == 1
    return table


def _index_columns(frame: Any) -> list[tuple[Any, Any]]:
    """An index holds labels, unless it only counts. Each comes with its name."""
    index, columns = frame.index, frame.columns
    if index.nlevels > 1 and columns.nlevels > 1:  # a matrix, with tuples as labels
        return [(None, index.to_flat_index())]
    reordered = not _counts(columns) and set(columns) == set(index[: len(columns) + 1])
    levels = range(index.nlevels if reordered or not _counts(index) else 0)
    return [(index.names[level], index.get_level_values(level)) for level in levels]


def _factorized(column: Any) -> tuple[list[Any], np.ndarray, bool]:
    """The distinct values, each row's place among them, and whether they were lists."""
    is_arrow = isinstance(column, pa.ChunkedArray)
    try:
        if is_arrow:
            coded = column.dictionary_encode().combine_chunks()
            places = coded.indices.cast(pa.int64()).fill_null(-1).to_numpy()
            return coded.dictionary.to_pylist(), places, False
        places, values = column.factorize()
        return values.tolist(), places, False
    except (TypeError, NotImplementedError):
        cells = column.to_pylist() if is_arrow else column
        return list(map(str, cells)), np.arange(len(column)), True


def _counts(index: Any) -> bool:
    """Whether an index is pandas' default, which labels nothing."""
    plain = index.names == [None] and index.dtype.kind in "iu"
    return plain and np.array_equal(index, np.arange(len(index)))


def _is_plain_matrix(frame: Any, options: Options) -> bool:
    """A large adjacency matrix needs no decision, and would be slow as a table."""
    deciding = "shape", "columns", "header", "row_names", "two_mode", "missing"
    return (
        len(frame) >= 10 * SURELY_A_MATRIX
        and frame.index.equals(frame.columns)
        and len(set(map(as_cell, frame.index.tolist()))) == len(frame)
        and all(dtype.kind in "biuf" for dtype in frame.dtypes)
        and all(frame.iat[i, i] in (0, 1) for i in (0, -1))  # which totals are not
        and not options.given((*deciding, "recode"))
    )


def _by_position(source: FrameSource, options: Options, n_levels: int) -> Options:
    """The `options` with each column as its position, after `n_levels` of index."""

    def position(column: Any) -> Any:
        if column in source.labels:
            return source.labels.index(column)
        return column + n_levels if isinstance(column, int) else str(column)

    columns, weight = options.columns, options.weight
    columns = None if columns is None else [position(c) for c in columns]
    weight = None if weight is None else position(weight)
    header = bool(source.n_header)
    return replace(options, columns=columns, weight=weight, header=header)


def _labels(
    shape: Shape, header: list[Any], distinct: list[list[Any]]
) -> dict[str, Any]:
    """The label that each name stands for. Where 7 and "7" both do, the first."""
    if isinstance(shape, Grid):
        rows = [] if shape.key is None else distinct[shape.key]
        distinct = [rows, header[shape.n_labels :]]
    elif isinstance(shape, EdgeLayout):
        distinct = [distinct[end] for end in shape.ends]
    return {
        tidy(as_cell(label)): label for labels in distinct[::-1] for label in labels
    }
