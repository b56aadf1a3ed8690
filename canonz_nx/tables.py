"""Read points and series from files and frames as people keep them."""

from collections.abc import Mapping, Sequence
from typing import Any

from ._intake.data_table import read_data_table
from ._intake.from_anndata import is_h5ad, read_h5ad
from ._intake.measurements import Measurements
from .files._options import DataOptions


def read_points(
    table: Any,
    *,
    columns: Sequence[str | int] | None = None,
    scale: bool = False,
    missing: str | Sequence[str] | None = None,
    long: Sequence[str | int] | None = None,
    as_is: bool = False,
    recode: Mapping[str, float] | None = None,
    part: str | None = None,
    header: bool | None = None,
    row_names: bool | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    comments: str = "#%",
) -> Measurements:
    """Read a table with a row for each point, for `neighbor_graph` or `nulls.Points`.

    Columns of text are set aside. A column of numbers that is unlike the rest, such as
    a cluster's label, is refused with the `columns` to pass.

    Parameters
    ----------
    table : str, path, DataFrame or array
        A file may be text, a workbook, Parquet, NumPy's, or h5ad.
    columns : list of str or int, optional
        The coordinates: by name, by position from 0, or as ``"pc1:pc20"``.
    scale : bool
        Give each column a mean of 0 and a variance of 1.
    missing : str or list of str, optional
        What marks a gap, such as ``"-999"``. With any mark, the rows that have a gap
        are left out.
    long : three str or int, optional
        For a table with one value in each row: the columns that hold the point's name,
        the coordinate's name, and the value.
    as_is : bool
        Take the numbers as they stand, with no question about columns or values.
    recode : mapping, optional
        The number that each word stands for. Yes and TRUE are 1, and no and FALSE 0.
    part : str, optional
        The sheet of a workbook, the array of an ``.npz``, or the key in an h5ad file's
        ``obsm``.
    header, row_names, decimal, delimiter, encoding, comments
        As in `read_graph`.

    Returns
    -------
    Measurements
        With the array `values`, the names of its `rows` and `columns`, and the other
        columns by name in `texts`.

    Raises
    ------
    ValueError
        If the table is broken or unclear. The message has the option that settles it.
    """
    options = {name: value for name, value in locals().items() if name != "table"}
    if not is_h5ad(table):
        return read_data_table(table, "points", DataOptions(**options))
    return read_h5ad(table, DataOptions(**options)).points


def read_series(
    table: Any,
    *,
    columns: Sequence[str | int] | None = None,
    returns: bool = False,
    missing: str | Sequence[str] | None = None,
    long: Sequence[str | int] | None = None,
    as_is: bool = False,
    recode: Mapping[str, float] | None = None,
    part: str | None = None,
    header: bool | None = None,
    row_names: bool | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    comments: str = "#%",
) -> Measurements:
    """Read a table with a column for each series, for the null ``"correlations"``.

    It may also be the matrix of their correlations.

    Parameters
    ----------
    table : str, path, DataFrame or array
        A file may be text, a workbook, Parquet or NumPy's.
    columns : list of str or int, optional
        The series: by name, by position from 0, or as ``"q1:q20"``.
    returns : bool
        Turn levels, such as prices, into their relative changes from row to row.
    missing : str or list of str, optional
        What marks a gap, beside an empty cell and ``NA``, such as ``"-99.99"``.
    long : three str or int, optional
        For a table with one value in each row: the columns that hold the time, the
        series' name, and the value.
    as_is, recode, part, header, row_names, decimal, delimiter, encoding, comments
        As in `read_points`.

    Returns
    -------
    Measurements
        As from `read_points`.

    Raises
    ------
    ValueError
        If the table is broken or unclear. The message has the option that settles it.
    """
    options = {name: value for name, value in locals().items() if name != "table"}
    return read_data_table(table, "series", DataOptions(**options))
