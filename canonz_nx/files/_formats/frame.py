"""Read a pandas DataFrame as the table that it would be in a file, with its labels."""

import sys
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from .._contents import Contents
from .._matrix import dense_entries, one_mode
from .._options import Options
from .._source import Source, as_arguments
from .._tables.cells import as_cell, tidy
from .._tables.columns import from_columns
from .._tables.edge_layout import EdgeLayout
from .._tables.matrix_layout import MARGINS, SURELY_A_MATRIX, MatrixLayout
from .._tables.shape import Shape, find_shape, read_shape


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

    def _place(self, line: int | None) -> str:
        if line is None or line <= self.n_header:
            return "DataFrame"
        return f"DataFrame, row {line - self.n_header - 1} by position"


def is_frame(value: Any) -> bool:
    """Whether this is a DataFrame, without importing pandas to find out."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def read_frame(frame: Any, options: Options) -> tuple[Source, Contents, dict[str, Any]]:
    """The network with its names as text, and the label that each name stands for."""
    source = FrameSource(Path())
    if frame.empty:
        raise source.error("it has no rows of data.")
    if _is_plain_matrix(frame, options):
        labels = {as_cell(label): label for label in frame.index.tolist()}
        if len(labels) == len(frame):
            found = dense_entries(
                source, options, frame.to_numpy(float, na_value=np.nan)
            )
            return source, one_mode(source, options, list(labels), found), labels
    reordered = not _counts(frame.columns) and set(frame.columns) == set(
        frame.index[: frame.shape[1] + 1]
    )
    index = range(frame.index.nlevels if reordered or not _counts(frame.index) else 0)
    names = [*(frame.index.names[level] for level in index), *frame.columns.tolist()]
    header = names if index or not _counts(frame.columns) else None
    source = FrameSource(Path(), labels=tuple(names), n_header=header is not None)
    distinct: list[list[Any]] = []
    with_lists: list[int] = []

    def columns() -> Iterator[tuple[list[Any], np.ndarray]]:
        parts = [frame.index.get_level_values(level) for level in index]
        for part in [*parts, *(column for _, column in frame.items())]:
            try:
                places, values = part.factorize()
            except TypeError:
                with_lists.append(len(distinct))
                places, values = part.map(str).factorize()
            distinct.append(values.tolist())
            yield [*distinct[-1], None], places  # a gap has the place -1

    table = from_columns(source, header, columns())
    options = _by_position(source, options, len(index))
    shape = find_shape(table, options)
    for column in with_lists:
        if not isinstance(shape, EdgeLayout) or column in shape.ends:
            raise source.error(
                f"the column {names[column]!r} holds lists or the like. Give each edge "
                "a row, as with frame.explode."
            )
    return source, read_shape(shape, options), _labels(shape, names, distinct)


def _counts(index: Any) -> bool:
    """Whether an index is pandas' default, which labels nothing."""
    plain = index.names == [None] and index.dtype.kind in "iu"
    return plain and np.array_equal(index, np.arange(len(index)))


def _is_plain_matrix(frame: Any, options: Options) -> bool:
    """A large adjacency matrix needs no decision, and would be slow as a table."""
    return (
        len(frame) >= 10 * SURELY_A_MATRIX
        and frame.index.equals(frame.columns)
        and all(dtype.kind in "biuf" for dtype in frame.dtypes)
        and as_cell(frame.index[-1]).casefold() not in MARGINS
        and not options.given(("shape", "columns", "header", "row_names", "two_mode"))
    )


def _by_position(source: FrameSource, options: Options, n_levels: int) -> Options:
    def position(column: Any) -> Any:
        if column in source.labels:
            return source.labels.index(column)
        return column + n_levels if isinstance(column, int) else str(column)

    columns, weight = options.columns, options.weight
    return replace(
        options,
        columns=None if columns is None else [position(c) for c in columns],
        weight=None if weight is None else position(weight),
        header=bool(source.n_header),
    )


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
