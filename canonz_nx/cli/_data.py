"""Read a table of points, series or correlations, and make its null."""

from argparse import Namespace
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

from .. import nulls
from .._intake.correlations import (
    if_correlations,
    in_order_of_columns,
    is_matrix,
    read_correlations,
)
from .._intake.from_table import with_node_table
from .._intake.measurements_file import OPTIONS, read_measurements_file
from .._intake.network import Network
from .._intake.points import neighbor_network
from .._support.checks import counted, silenced, some, warn
from ..files._options import Options
from ._ask import given


def read_data(arguments: Namespace) -> tuple[Network, nulls.NullModel]:
    options = Options(**given(arguments, *OPTIONS))
    table = read_measurements_file(
        arguments.file, options, arguments.columns, arguments.initial
    )
    ends = f"{table.columns[0]!r} to {table.columns[-1]!r}"
    taken = f"{counted(len(table.columns), 'column')} ({ends})"
    if table.texts:
        taken += f", and not {some(list(table.texts))},"
    null: nulls.NullModel
    if arguments.null == "points":
        table.require_finite(arguments.file)
        if not arguments.columns:
            warn(f"took {taken} as coordinates. To choose, pass --columns FIRST:LAST.")
        metric = arguments.metric or "euclidean"
        null = nulls.Points(table, arguments.cloud or "unimodal", metric=metric)
        network = neighbor_network(table, metric=metric)
    else:
        texts: Mapping[Hashable, list[Any]] = {}
        if is_matrix(table):
            texts = in_order_of_columns(table).texts
        else:
            warn(f"took {taken} as series, of {counted(len(table.rows), 'row')}.")
        null = nulls.Correlations(independent_rows=bool(arguments.independent_rows))
        network = replace(read_correlations(table, None), source=texts)
    return with_node_table(network, options), null


def correlations_in_file(network: Network, arguments: Namespace) -> Network | None:
    """The file's matrix, if the `network` in it is really one of correlations."""
    if not network.weighted or 2 * network.n_edges <= network.n_pairs:
        return None
    options = Options(**given(arguments, *OPTIONS))
    try:
        with silenced():
            table = read_measurements_file(arguments.file, options)
    except ValueError:
        return None
    if (matrix := if_correlations(table, None)) is None:
        return None
    return with_node_table(replace(matrix, source=table.texts), options)
