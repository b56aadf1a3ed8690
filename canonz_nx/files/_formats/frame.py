"""Read a DataFrame of any library as it would be read from a file, with its labels."""

import re
import sys
from collections.abc import Hashable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from .._contents import Contents
from .._matrix import SURELY_A_MATRIX, dense_entries, one_mode
from .._options import Options
from .._source import Source, as_arguments
from .._tables.cells import as_cell, tidy
from .._tables.columns import from_columns
from .._tables.edge_layout import EdgeLayout
from .._tables.matrix_layout import MatrixLayout
from .._tables.shape import Shape, read_with_shape

_UNNAMED = re.compile(r"(column_|f)\d+")  # as polars and Arrow name columns


@dataclass(frozen=True)
class FrameSource(Source):
    """Speaks of rows and labels, where a file has lines and positions."""

    labels: tuple[Hashable, ...] = ()  # of the table's columns
    n_header: int = 0

    def offer(self, **options: Any) -> str:
        if "columns" in options:
            options["columns"] = tuple(self.labels[i] for i in options["columns"])
        if isinstance(options.get("weight"), int):
            options["weight"] = self.labels[options["weight"]]
        return f"cz.read_graph(frame, {as_arguments(options)})"

    def place(self, line: int | None) -> str:
        if line is None or line <= self.n_header:
            return "DataFrame"
        return f"DataFrame, row {line - self.n_header - 1} by position"


def is_frame(value: Any) -> bool:
    """Whether this is a table in memory, without importing a library to find out."""
    if _is(value, "Series"):
        return bool(value.index.nlevels == 2)
    is_arrow = hasattr(value, "__arrow_c_stream__") and hasattr(value, "columns")
    return is_arrow or _is(value, "DataFrame")


def read_frame(frame: Any, options: Options) -> tuple[Source, Contents, dict[str, Any]]:
    """The network with its names as text, and the label that each name stands for."""
    source = FrameSource(Path())
    if _is(frame, "RecordBatch", "pyarrow"):
        frame = sys.modules["pyarrow"].Table.from_batches([frame])
    if 0 in frame.shape:
        raise source.error("it has no rows of data.")
    if _is(frame, "Series"):  # an amount for each pair, whatever it is called
        frame = frame.to_frame("weight")
        weight = None if options.weight is None else "weight"
        options = replace(options, weight=weight, columns=options.columns or (-2, -1))
    n_levels, has_header, parts = 0, True, []
    if _is(frame, "DataFrame"):
        if _is_plain_matrix(frame, options):
            labels = {as_cell(label): label for label in frame.index.tolist()}
            values = frame.to_numpy(float, na_value=np.nan)
            found = dense_entries(source, options, values)
            return source, one_mode(source, options, list(labels), found), labels
        last = frame.columns.get_level_values(-1)
        if frame.index.nlevels == 1 and last.is_unique:  # the other levels only group
            frame = frame.set_axis(last, axis=1)
        parts = _index_columns(frame)
        n_levels, has_header = len(parts), bool(parts) or not _counts(frame.columns)
        if n_levels == 1 and any(frame.columns.names) and options.row_names is None:
            options = replace(options, row_names=True)  # a pivot table
        parts += [(name, column) for name, column in frame.items()]
    else:
        import narwhals

        frame = narwhals.from_native(frame, eager_only=True)
        parts = [(name, frame[name].to_list()) for name in frame.columns]
        if parts[-1][0] == "__index_level_0__":  # where Arrow keeps pandas' index
            parts, n_levels = [(None, parts[-1][1]), *parts[:-1]], 1
        has_header = not all(map(_UNNAMED.fullmatch, frame.columns))
    names = [name for name, _ in parts]
    source = FrameSource(Path(), labels=tuple(names), n_header=has_header)
    coded = [_factorized(column) for _, column in parts]
    # A gap has the place -1.
    columns = (([*values, None], places) for values, places, _ in coded)
    table = from_columns(source, names if has_header else None, columns)
    table.has_index = n_levels == 1
    graph, shape = read_with_shape(table, _by_position(source, options, n_levels))
    for column, (*_, has_lists) in enumerate(coded):
        if has_lists and (not isinstance(shape, EdgeLayout) or column in shape.ends):
            raise source.error(
                f"the column {names[column]!r} holds lists or the like. Give each edge "
                "a row, as with frame.explode."
            )
    return source, graph, _labels(shape, names, [values for values, *_ in coded])


def _is(value: Any, kind: str, library: str = "pandas") -> bool:
    return isinstance(value, getattr(sys.modules.get(library), kind, ()))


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
    try:
        if not isinstance(column, list):
            places, values = column.factorize()
            return values.tolist(), places, False
        seen: dict[Any, int] = {}
        places = np.array([seen.setdefault(value, len(seen)) for value in column])
        return list(seen), places, False
    except TypeError:
        return *_factorized(list(map(str, column)))[:2], True


def _counts(index: Any) -> bool:
    """Whether an index is pandas' default, which labels nothing."""
    plain = index.names == [None] and index.dtype.kind in "iu"
    return plain and np.array_equal(index, np.arange(len(index)))


def _is_plain_matrix(frame: Any, options: Options) -> bool:
    """A large adjacency matrix needs no decision, and would be slow as a table."""
    return (
        len(frame) >= 10 * SURELY_A_MATRIX
        and frame.index.equals(frame.columns)
        and len(set(map(as_cell, frame.index.tolist()))) == len(frame)
        and all(dtype.kind in "biuf" for dtype in frame.dtypes)
        and all(frame.iat[i, i] in (0, 1) for i in (0, -1))  # which totals are not
        and not options.given(("shape", "columns", "header", "row_names", "two_mode"))
    )


def _by_position(source: FrameSource, options: Options, n_levels: int) -> Options:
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
    if isinstance(shape, MatrixLayout):
        distinct = [*distinct[: shape.has_row_names], header[shape.has_row_names :]]
    elif isinstance(shape, EdgeLayout):
        distinct = [distinct[end] for end in shape.ends]
    return {
        tidy(as_cell(label)): label for labels in distinct[::-1] for label in labels
    }
