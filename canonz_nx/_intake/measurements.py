"""A table of measurements: points, series or their correlations."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from scipy import sparse

from .._support.arrays import Bools, Floats
from .._support.checks import counted, some, warn

Kind = Literal["points", "series"]

# Rounding to two decimals makes errors of up to half this.
SLACK = 0.011
_EMBEDDING = re.compile(r"umap|t[-_]?sne", re.IGNORECASE)


@dataclass(frozen=True)
class Measurements:
    """Numbers with the labels of their rows and columns, or ranges in their place."""

    values: Any  # a float array, or a sparse one in CSR form
    rows: Sequence[Hashable]
    columns: Sequence[Hashable]
    texts: Mapping[Hashable, list[Any]] = field(default_factory=dict)  # other columns

    def only(self, rows: Bools) -> "Measurements":
        """The rows under a mask."""
        return self if rows.all() else self.at(np.flatnonzero(rows))

    def at(self, places: np.ndarray) -> "Measurements":
        """The rows at these places, in that order."""
        texts = {name: [cells[i] for i in places] for name, cells in self.texts.items()}
        names = [self.rows[i] for i in places.tolist()]
        return Measurements(self.values[places], names, self.columns, texts)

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


def read_array(table: Any, what: str) -> Measurements:
    """The numbers in an array or a sparse matrix, whose memory they may share."""
    values = _as_numbers(table, what)
    if values.ndim != 2 or 0 in values.shape:
        cure = " For one value each, use x.reshape(-1, 1)." * (values.ndim == 1)
        raise ValueError(
            f"{what} must be a table with rows and columns, and has the shape "
            f"{values.shape}.{cure}"
        )
    n_rows, n_columns = values.shape
    return Measurements(values, range(n_rows), range(n_columns))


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


def is_matrix(table: Measurements) -> bool:
    """Whether it is meant as a matrix, and not as a column for each series."""
    if len(table.rows) != len(table.columns):
        return False
    only_counted = list(table.rows) == list(range(len(table.rows)))
    if set(table.rows) == set(table.columns) and not only_counted:
        return True
    values = table.values.toarray() if sparse.issparse(table.values) else table.values
    diagonal = np.nan_to_num(values.diagonal())
    spread = np.ma.filled(np.ma.masked_invalid(values).std(), 0)
    is_symmetric = np.allclose(values, values.T, SLACK, SLACK * spread, True)
    return is_symmetric or not np.ptp(diagonal) or empty_half(values) is not None


def empty_half(matrix: Floats) -> np.ndarray | None:
    lower = np.tri(len(matrix), k=-1, dtype=bool)
    empty = [half for half in (lower, lower.T) if not np.nan_to_num(matrix[half]).any()]
    return empty[0] if len(empty) == 1 else None


def _as_numbers(table: Any, what: str) -> Any:
    """An array of floats, dense or sparse, with NaN for what is masked."""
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
