"""Read a table of measurements, in memory: points, series or their correlations."""

import re
import sys
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from .._support.checks import counted, some, warn

_EMBEDDING = re.compile(r"umap|t[-_]?sne", re.IGNORECASE)


@dataclass(frozen=True)
class Measurements:
    """Numbers with the labels of their rows and columns, or ranges in their place."""

    values: Any  # a float array, or a sparse one in CSR form
    rows: Sequence[Hashable]
    columns: Sequence[Hashable]
    texts: Mapping[Hashable, list[Any]] = field(default_factory=dict)  # other columns

    def require_finite(self, what: str) -> None:
        if sparse.issparse(self.values):
            entries = np.flatnonzero(~np.isfinite(self.values.data))
            bad = np.unique(self.values.indptr.searchsorted(entries, "right") - 1)
        else:
            bad = np.flatnonzero(~np.isfinite(self.values).all(axis=1))
        if len(bad):
            raise ValueError(
                f"{what} has NaN or infinity in {counted(len(bad), 'row')}: "
                f"{some([self.rows[i] for i in bad])}. Fill those in, or drop them."
            )


def read_measurements(table: Any, what: str) -> Measurements:
    """Of an array, a sparse matrix or a DataFrame. It may share their memory."""
    if isinstance(table, Measurements):
        return table
    rows = columns = None
    if hasattr(table, "columns"):
        table, rows, columns = _from_frame(table, what)
    values = _as_numbers(table, what)
    if values.ndim != 2 or 0 in values.shape:
        cure = " For one value each, use x.reshape(-1, 1)." * (values.ndim == 1)
        raise ValueError(
            f"{what} must be a table with rows and columns, and has the shape "
            f"{values.shape}.{cure}"
        )
    n_rows, n_columns = values.shape
    return Measurements(values, rows or range(n_rows), columns or range(n_columns))


def require_distinct(labels: Sequence[Hashable], what: str) -> None:
    if twice := [label for label, count in Counter(labels).items() if count > 1]:
        raise ValueError(
            f"Several {what} share a label: {some(twice)}. Give each its own, or pass "
            "a plain array."
        )


def is_embedding(name: Any) -> bool:
    """Whether coordinates by this name come from UMAP or t-SNE."""
    return _EMBEDDING.search(str(name)) is not None


def warn_of_embedding(names: Iterable[Any]) -> None:
    if name := next(filter(is_embedding, names), None):
        warn(
            f"{name!r} looks like UMAP or t-SNE, which invent gaps, so one cloud can "
            "pass for several clusters. Test the components that went into it."
        )


def _from_frame(frame: Any, what: str) -> tuple[Any, list[Any] | None, list[Any]]:
    """The numbers, and the labels of their rows and columns."""
    pandas, stored = sys.modules.get("pandas"), _stored_index(frame)
    is_pandas = pandas is not None and isinstance(frame, pandas.DataFrame)
    if is_pandas:
        frame = frame.set_index(stored) if stored else frame
        rows, columns = frame.index.tolist(), frame.columns.tolist()
        numeric = [dtype.kind in "biuf" for dtype in frame.dtypes]
    else:
        import narwhals

        frame, rows = narwhals.from_native(frame, eager_only=True), None
        if stored:
            rows = frame.select(stored).rows()
            rows = rows if len(stored) > 1 else [label for (label,) in rows]
        frame = frame.drop(stored)
        columns, kinds = frame.columns, frame.schema.dtypes()
        numeric = [kind.is_numeric() or kind == narwhals.Boolean for kind in kinds]
    if others := [name for name, ok in zip(columns, numeric, strict=True) if not ok]:
        raise TypeError(
            f"{what} has columns that are not numbers: {some(others)}. Leave those "
            "out, or make one the index."
        )
    if is_pandas:
        return frame.to_numpy(float, na_value=np.nan), rows, columns
    return frame.to_numpy().astype(float), rows, columns


def _stored_index(frame: Any) -> list[str]:
    """The columns that were an index, before it went through Arrow or a file."""
    from ..files._tables.header import is_unnamed

    names, noted = frame.columns, []
    if type(frame).__module__.startswith("pyarrow"):
        names = frame.column_names
        noted = (frame.schema.pandas_metadata or {}).get("index_columns", [])
    return [
        name
        for name in names
        if isinstance(name, str) and (is_unnamed(name) or name in noted)
    ]


def _as_numbers(table: Any, what: str) -> Any:
    values: Any
    try:
        values = table if sparse.issparse(table) else np.asanyarray(table)
    except ValueError:
        raise ValueError(f"{what} has rows of different lengths.") from None
    if values.dtype.kind not in "biuf":
        kind = values.dtype if hasattr(table, "dtype") else type(table).__name__
        raise TypeError(
            f"{what} must be an array or a DataFrame of real numbers, not {kind}."
        )
    dtype = np.float32 if values.dtype == np.float32 else np.float64
    if sparse.issparse(values):
        values = sparse.csr_array(values, dtype=dtype, copy=True)
        values.sum_duplicates()
        return values
    return np.asarray(np.ma.filled(values.astype(dtype, copy=False), np.nan))
