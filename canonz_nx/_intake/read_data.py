"""Check the user's points or series once, whatever their kind."""

from os import PathLike
from typing import Any

import numpy as np

from .._support.checks import warn
from .measurements import Kind, Measurements, is_matrix, read_array
from .odd_values import are_levels, fill_values, in_words


def read_measurements(table: Any, what: str, kind: Kind | None = None) -> Measurements:
    """Read an array, a sparse matrix, a frame or a file, which messages call `what`.

    With a `kind`, a file or a frame that is unlike such data is refused. An array has
    no header to go by, and only gets a warning.
    """
    if isinstance(table, Measurements):
        return table
    if hasattr(type(table), "collect"):
        raise TypeError(f"{what} is a lazy frame. Pass its collect().")
    is_path = kind is not None and isinstance(table, str | PathLike)
    if is_path or hasattr(table, "columns"):
        # The readers are loaded only for a table.
        from ..files._options import DataOptions
        from .data_table import read_data_table, whole_frame

        if kind is not None and is_path:
            return read_data_table(table, kind, DataOptions())
        return whole_frame(table, what, kind)
    found = read_array(table, what)
    if kind is not None and isinstance(found.values, np.ndarray):
        _warn_of_odd_values(found, kind)
    return found


def _warn_of_odd_values(table: Measurements, kind: Kind) -> None:
    """Warn of fill values and prices in a bare array, which is never refused."""
    if kind == "series" and is_matrix(table):
        return
    if fills := fill_values(table.values):
        warn(
            f"Among the {kind}, {in_words(fills)} If so, pass "
            f"cz.read_{kind}(array, missing={fills})."
        )
    elif kind == "series" and are_levels(table.values):
        warn(
            "The series seem to be levels, such as prices, which correlate even if "
            "they are unrelated. If so, pass cz.read_series(array, returns=True)."
        )
