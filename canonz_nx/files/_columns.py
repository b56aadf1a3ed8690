"""Open any file, frame or array as a header and typed columns."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from ._formats.arrays import array_in
from ._formats.frame import FrameSource, frame_parts, is_frame, parquet_frame
from ._formats.node_link import json_rows
from ._formats.registry import identified
from ._formats.xlsx import sheet_table
from ._load import load
from ._options import DataOptions
from ._source import Source
from ._tables.cells import is_number, to_number
from ._tables.column_names import is_unnamed, names_rows
from ._tables.header import comments_like_rows, find_header
from ._tables.split import split_text
from ._tables.table import Table
from ._tables.typed import Typed, typed_table


def open_columns(
    origin: Any, options: DataOptions, reader: str
) -> Callable[[DataOptions], Typed]:
    """Read `origin` once, and give a function that types it under any options.

    `reader` is the function that messages tell the user to call.
    """
    source: Source = FrameSource(Path(), reader=reader)
    if isinstance(origin, str | PathLike):
        name, source = identified(replace(load(origin, ()), reader=reader), options)
        if name == "parquet":
            origin = parquet_frame(source)
        elif name in ("npy", "npz"):
            origin = array_in(source, name, options.part)
        else:
            table = _table(source, name, options)
            return lambda tried: typed_table(table, tried)
    if is_frame(origin):
        return lambda tried: typed_frame(source, origin, tried)
    return lambda tried: _typed_array(source, origin, tried)


def typed_frame(source: Source, frame: Any, options: DataOptions) -> Typed:
    """A frame's columns have their types already, so none is turned into text."""
    names, columns, n_index, has_header = frame_parts(source, frame)
    names, columns = _without_vectors(names, columns)
    numbers = [_numbers(column) for column in columns]
    is_numeric = np.array([column is not None for column in numbers])
    values = np.full((len(frame), len(names)), np.nan, order="F")
    for index in np.flatnonzero(is_numeric).tolist():
        values[:, index] = numbers[index]

    def cells(index: int) -> list[Any]:
        column = columns[index]
        return column.to_pylist() if hasattr(column, "to_pylist") else column.tolist()

    if options.row_names is False:
        n_index = 0
    elif not n_index and len(names) > 1:
        is_label = names_rows(names[0]) or not is_numeric[0]
        is_label = is_unnamed(names[0]) or (is_label and not options.only_index)
        n_index = int(options.row_names or (is_label and _are_distinct(cells(0))))
    is_numeric[:n_index] = False
    tuples = [name for name in names if isinstance(name, tuple)]
    levels = []
    if len(tuples) == len(names) - n_index:
        levels = [[""] * n_index + list(level) for level in zip(*tuples, strict=False)]
    values = _with_gaps(values, options)
    others = np.flatnonzero(~is_numeric)[n_index:].tolist()
    strays: Any = {i: (str(cells(i)[0]), None) for i in others}
    return Typed(
        source, names, has_header, values, is_numeric, cells, n_index, strays, levels
    )


def _table(source: Source, name: str, options: DataOptions) -> Table:
    """The cells of a file of points or series, whose format has this `name`."""
    if name == "xlsx":
        return sheet_table(source, options.part, ())
    if name == "json":
        return json_rows(source)
    if name not in ("edgelist", "csv", "tsv"):
        raise source.error(
            f"a {name} file holds a network. Give the table of points or series itself."
        )
    table = split_text(source, options.delimiter, options.comments)
    if options.comments != DataOptions.comments:
        return table
    # Where rows have names, one that starts with # is likelier than a row struck out.
    body = find_header(table, options).body
    lines = {
        line for line, text in comments_like_rows(body) if _has_a_number(body, text)
    }
    if not lines or not np.isnan(body.numbers[body.column(0)]).all():
        return table
    source.notice(
        f"took {len(lines)} of the lines that start with # or % as rows. If they are "
        f"comments, pass {source.offer(comments='#')}.",
        min(lines),
    )
    return split_text(source, options.delimiter, options.comments, lines)


def _has_a_number(table: Table, line: str) -> bool:
    cells = line.split(None if table.delimiter == " " else table.delimiter)
    return is_number(cells[-1].strip()) or 2 * sum(map(is_number, cells)) >= len(cells)


def _typed_array(source: Source, given: Any, options: DataOptions) -> Typed:
    """The columns of an array that was `given` in place of a file."""
    if hasattr(type(given), "collect"):
        raise source.error("it is lazy. Pass its collect().")
    array = np.ma.asanyarray(given)
    if array.ndim != 2 or not array.size or array.dtype.kind not in "biuf":
        raise source.error(
            "expected a path, a DataFrame, or numbers in rows and columns, and not "
            f"{array.dtype} in the shape {array.shape}."
        )
    values = _with_gaps(array.astype(float).filled(np.nan), options)
    names, is_numeric = list(range(array.shape[1])), np.ones(array.shape[1], bool)
    return Typed(
        source, names, False, values, is_numeric, lambda i: array[:, i].tolist()
    )


def _without_vectors(
    names: list[Any], columns: list[Any]
) -> tuple[list[Any], list[Any]]:
    """The `columns`, with lists of numbers spread out, as embeddings are stored."""
    parts = []
    for name, column in zip(names, columns, strict=True):
        first = (
            column[0].as_py()
            if isinstance(column, pa.ChunkedArray)
            else next(iter(column))
        )
        vectors = np.empty(0)
        if isinstance(first, list | np.ndarray):
            with suppress(TypeError, ValueError):  # they differ in length, or hold text
                vectors = np.stack(column.to_numpy()).astype(float)
        if vectors.ndim == 2 and vectors.size:
            parts += [
                (f"{name}_{i}", pa.chunked_array([v])) for i, v in enumerate(vectors.T)
            ]
        else:
            parts.append((name, column))
    return [name for name, _ in parts], [column for _, column in parts]


def _numbers(column: Any) -> np.ndarray | None:
    """A column of pandas or Arrow as floats, if its type is one of numbers."""
    if not isinstance(column, pa.ChunkedArray):
        is_numeric = column.dtype.kind in "biuf"
        return column.to_numpy(float, na_value=np.nan) if is_numeric else None
    kinds = (
        pa.types.is_integer,
        pa.types.is_floating,
        pa.types.is_boolean,
        pa.types.is_decimal,
    )
    if not any(is_kind(column.type) for is_kind in kinds):
        return None
    return np.asarray(column.cast(pa.float64(), safe=False).to_numpy())


def _are_distinct(cells: list[Any]) -> bool:
    """Whether they can name the rows, as lists cannot."""
    try:
        return len(set(cells)) == len(cells)
    except TypeError:
        return False


def _with_gaps(values: np.ndarray, options: DataOptions) -> np.ndarray:
    """The `values`, with NaN for the numbers that the user named as missing."""
    for number in (to_number(mark) for mark in options.marks if is_number(mark)):
        # A frame may hold them in single precision.
        values[np.isclose(values, number, rtol=1e-7, atol=0)] = np.nan
    return values
