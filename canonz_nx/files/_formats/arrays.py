"""Read NumPy's .npy and .npz, and SciPy's sparse .npz. Nothing is unpickled."""

import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy import sparse

from .._contents import Contents
from .._load import open_zip, read_member
from .._matrix import SURELY_A_MATRIX, Entries, dense_entries, numbered_matrix, summed
from .._options import Options
from .._source import Source
from .._tables.shape import read_table
from .._tables.table import from_columns

_LABELS = ("columns", "header", "row_names")


def read_npy(source: Source, options: Options) -> Contents:
    return _from_array(source, options, _load_array(source, source.data))


def read_npz(source: Source, options: Options) -> Contents:
    archive = open_zip(source)
    parts = {"format.npy", "shape.npy", "data.npy"}
    if options.part is None and parts <= set(archive.namelist()):
        for name in archive.namelist():
            _check_header(source, read_member(source, archive, name))
        return _from_sparse(source, options)
    return _from_array(source, options, array_in(source, "npz", options.part))


def array_in(source: Source, kind: str, part: str | None) -> np.ndarray:
    """The array of an .npy, or the one of an .npz that is meant."""
    if kind == "npy":
        return _load_array(source, source.data)
    archive = open_zip(source)
    members = {name.removesuffix(".npy"): name for name in archive.namelist()}
    name = source.choose(list(members), part, "arrays")
    return _load_array(source, read_member(source, archive, members[name]))


def _from_array(source: Source, options: Options, array: np.ndarray) -> Contents:
    """The graph in a dense `array`: an adjacency matrix, or else a table."""
    if array.ndim != 2 or not array.size:
        raise source.error(
            f"the array has the shape {array.shape}. Save a matrix, or an edge a row."
        )
    n_rows, n_columns = array.shape
    is_square = (
        options.shape is None and n_rows == n_columns and n_rows >= SURELY_A_MATRIX
    )
    plain = array.dtype.kind in "biuf" and not options.given(_LABELS)
    if plain and (is_square or options.shape == "matrix"):
        found = dense_entries(source, options, array)
        return numbered_matrix(source, options, array.shape, 0, found)
    source.check_size(n_items=max(n_rows, array.size // 4, 100 * n_columns))
    columns = (np.unique(column, return_inverse=True) for column in array.T)
    table = from_columns(source, None, ((v.tolist(), at) for v, at in columns))
    return read_table(table, options)


def _from_sparse(source: Source, options: Options) -> Contents:
    with _refusing(source):
        matrix = sparse.load_npz(io.BytesIO(source.data))
        n_rows, n_columns = matrix.shape
        # SciPy trusts the indices, and wrong ones would reach outside its memory.
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
            if np.any(np.diff(matrix.indptr) < 0):
                raise ValueError
    source.check_declared(max(n_rows, n_columns))
    source.check_size(n_items=matrix.data.size)
    if matrix.dtype.kind not in "biuf":
        raise source.error(f"the matrix holds {matrix.dtype}. Save real numbers.")
    source.refuse_options(options.given(_LABELS), "sparse")
    with _refusing(source):
        entries = matrix.tocoo()
    places = entries.row.astype(np.int32), entries.col.astype(np.int32)
    found = Entries(*places, entries.data.astype(float))
    return numbered_matrix(source, options, matrix.shape, 0, summed(found))


def _load_array(source: Source, data: bytes) -> np.ndarray:
    _check_header(source, data)
    with _refusing(source):
        array: np.ndarray = np.load(io.BytesIO(data), allow_pickle=False)
        if array.dtype.kind == "U":  # NumPy trusts its characters to be in Unicode
            array.astype(array.dtype.newbyteorder("<")).tobytes().decode("utf-32-le")
        return array.astype(str) if array.dtype.kind == "S" else array


def _check_header(source: Source, data: bytes) -> None:
    """NumPy would take as much memory as the header declares."""
    npy: Any = np.lib.format
    file = io.BytesIO(data)
    with _refusing(source):
        old = npy.read_magic(file) == (1, 0)
        read = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
        shape, _, dtype = read(file)
    if dtype.hasobject:
        raise source.error(
            "the array holds pickled objects, which are never loaded. Save numbers or "
            "text, or a sparse matrix with scipy.sparse.save_npz."
        )
    if dtype.kind not in "biufUS" or not dtype.itemsize:
        raise source.error(f"the array holds {dtype}. Save real numbers or text.")
    n_bytes = math.prod(map(abs, shape)) * dtype.itemsize
    source.check_size(n_bytes)
    if n_bytes > len(data):
        raise source.error("the array is cut short. Save it anew.")


@contextmanager
def _refusing(source: Source) -> Iterator[None]:
    """Turn any error of NumPy's or SciPy's reader into one that names the file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception:  # a damaged header is parsed as Python, and can raise anything
        raise source.error("not a valid NumPy or SciPy file. Save it anew.") from None
