"""Read a table of points, series or correlations, and make its null."""

import re
from argparse import Namespace
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

from .. import nulls
from .._intake.correlations import (
    if_correlations,
    in_order_of_columns,
    read_correlations,
)
from .._intake.data_table import read_data_table
from .._intake.from_anndata import is_h5ad, read_h5ad
from .._intake.from_table import with_node_table
from .._intake.measurements import Measurements, is_matrix
from .._intake.network import Network
from .._intake.points import neighbor_network
from .._intake.to_graph import users_graph
from .._support.checks import counted, silenced, warn
from ..files._options import DataOptions
from ._arguments import TABLE_OPTIONS
from ._ask import given

_GRAPH_FILE = re.compile(r"\.(graphml|gml|gexf)(\.\w+)?$", re.IGNORECASE)


def is_graph_file(path: str) -> bool:
    """Whether the name is that of a format whose nodes can hold their points."""
    return _GRAPH_FILE.search(path) is not None


def read_data(arguments: Namespace) -> tuple[Network, nulls.NullModel, Any]:
    """The network, its null, and the networkx graph if one is to be written."""
    options = DataOptions(**given(arguments, *TABLE_OPTIONS), labels=arguments.initial)
    null: nulls.NullModel
    if arguments.null == "points":
        network, null = _points(arguments, options)
    else:
        network = _series(arguments.file, options)
        null = nulls.Correlations(independent_rows=bool(arguments.independent_rows))
    network = with_node_table(network, options)
    graph = users_graph(network) if arguments.output else None
    if isinstance(null, nulls.Points) and graph and is_graph_file(arguments.output):
        # Without its points, the graph would next be tested against its degrees.
        graph.graph["metric"] = null.metric
        for node, point in zip(network.nodes, null.points.values, strict=True):  # type: ignore[union-attr, arg-type]
            graph.nodes[node]["pos"] = point
    return network, null, graph


def correlations_in_file(network: Network, arguments: Namespace) -> Network | None:
    """The file's matrix, if the `network` in it is really one of correlations."""
    if not network.weighted or 2 * network.n_edges <= network.n_pairs:
        return None
    options = replace(DataOptions(**given(arguments, *TABLE_OPTIONS)), columns=None)
    try:
        with silenced():
            table = read_data_table(
                arguments.file, "series", replace(options, as_is=True)
            )
    except ValueError:
        return None
    if (matrix := if_correlations(table, None)) is None:
        return None
    return with_node_table(
        replace(matrix, source=in_order_of_columns(table).texts), options
    )


def _points(arguments: Namespace, options: DataOptions) -> tuple[Network, nulls.Points]:
    """The graph of neighbours of the points in the file, and their null."""
    if is_h5ad(arguments.file):
        cells = read_h5ad(arguments.file, options)
        table, metric = cells.points, arguments.metric or cells.tested_metric
        is_own = metric == cells.tested_metric
        network = cells.network() if is_own else neighbor_network(table, metric=metric)
        warn(
            f"took {counted(len(table.columns), 'column')} of {cells.source.use_rep!r} "
            "as coordinates. For others, pass --part KEY."
        )
    else:
        table = read_data_table(arguments.file, "points", options)
        if not arguments.columns:
            warn(
                f"took {_taken(table)} as coordinates. "
                "To choose, pass --columns FIRST:LAST."
            )
        metric = arguments.metric or "euclidean"
        network = neighbor_network(table, metric=metric)
    return network, nulls.Points(table, arguments.cloud or "unimodal", metric=metric)


def _series(path: str, options: DataOptions) -> Network:
    """The graph of the correlations that a file holds, or that its series have."""
    table = read_data_table(path, "series", options)
    texts: Mapping[Hashable, list[Any]] = {}
    if is_matrix(table):
        texts = in_order_of_columns(table).texts
    else:
        warn(f"took {_taken(table)} as series, of {counted(len(table.rows), 'row')}.")
    return replace(read_correlations(table, None), source=texts)


def _taken(table: Measurements) -> str:
    ends = f"{table.columns[0]!r} to {table.columns[-1]!r}"
    return f"{counted(len(table.columns), 'column')} ({ends})"
