"""Read a network file of any supported format."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import networkx as nx

from .._support.atomic import FilePath
from .._support.checks import one_of
from ._contents import Contents
from ._formats.frame import (
    FrameSource,
    frame_table,
    is_frame,
    parquet_frame,
    read_frame,
)
from ._formats.registry import FORMATS, identified, read_source
from ._formats.xlsx import sheet_table
from ._load import NODE_PARTS, load
from ._options import Options
from ._simple import largest_component, simplify
from ._tables.node_table import join_nodes
from ._tables.split import split_text
from ._tables.table import Table


def read_graph(
    path: FilePath | Any,
    *,
    directed: bool = False,
    weight: str | int | None = None,
    format: str | None = None,
    columns: Sequence[str | int] | None = None,
    header: bool | None = None,
    two_mode: bool = False,
    delimiter: str | None = None,
    encoding: str | None = None,
    comments: str = "#%",
    nodes: FilePath | Any = None,
    node_columns: Mapping[str, str | int] | None = None,
    drop_unlisted: bool = False,
    largest_component: bool = False,
    part: str | None = None,
    shape: str | None = None,
    row_names: bool | None = None,
    prefixes: Sequence[str] | None = None,
    missing: str | Sequence[str] | None = None,
    keep_zeros: bool = False,
    exact_names: bool = False,
    decimal: str | None = None,
    recode: Mapping[str, float] | None = None,
) -> nx.Graph:
    """Read a network file as a simple graph whose node names are text.

    Parameters
    ----------
    path : str, path or DataFrame
        A table of edges, a matrix or an adjacency list, or a file in one of `FORMATS`.
        It may be packed as its suffix says, and may hold 1 GiB and 50 million lines,
        tags or entries once unpacked. A pandas, polars or Arrow table keeps
        its labels.
    directed : bool
        Give a ``DiGraph``. An edge that the file calls undirected is an arc each way.
    weight : str or int, optional
        The column or attribute that becomes ``weight``, summed over repeated edges.
        Every edge must have one, and 0 is no edge. For a matrix, any name means its
        entries. ``"count"`` counts the repeats where nothing has that name.
    format : str, optional
        One of `FORMATS`. By default the content decides, and then the extension.
    columns : pair of str or int, optional
        The columns with an edge's two ends, by name or by position from 0. By default
        those with names such as ``Source`` and ``Target``, or else the first two.
    header : bool, optional
        Whether the table has a header. Needed only where that is unclear.
    two_mode : bool
        Whether the two columns, or a matrix's rows and columns, hold two kinds of
        node, such as people and events.
    delimiter : str, optional
        One character, ``"tab"``, or ``"space"`` for any white space.
    encoding : str, optional
        The text's encoding, if it is not UTF-8 and has no byte-order mark. Excel's
        usual one is ``"cp1252"``. With `nodes`, it is for whichever is not UTF-8.
    comments : str
        The characters that start a comment line in a table.
    nodes : str, path or DataFrame, optional
        A table of node attributes, one node a row.
    node_columns : mapping, optional
        The attributes to take from `nodes`, each with its column's name or position,
        as in ``{"id": 0, "lat": 6, "lon": 7}``. ``"id"`` is the node's name.
    drop_unlisted : bool
        Drop the nodes that `nodes` has no row for.
    largest_component : bool
        Keep only the largest connected component, after any other dropping.
    part : str, optional
        The sheet of a workbook, the array of an ``.npz``, or the relation of a Pajek
        or DL file.
    shape : {"edges", "matrix", "adjacency_list"}, optional
        What a table is. By default all its cells decide.
    row_names : bool, optional
        Whether a matrix has labels in its first column.
    prefixes : pair of str, optional
        With `two_mode`, what to put before the names on each side. By default ``L``
        and ``R`` if the sides share numbers, and else nothing.
    missing : str or list of str, optional
        The marks for a missing end, weight, entry or attribute, such as ``"NA"``,
        ``"-99"`` or ``""``. An edge with one is left out, and other such words are
        names. In a matrix, any mark makes gaps no edges.
    keep_zeros : bool
        Take a table's rows of weight 0 as edges.
    exact_names : bool
        Take each cell as one name as it stands, so that ``7.0`` is not ``7``.
    decimal : {".", ","}, optional
        The decimal mark of a table's weights. Needed only where ``1,234`` is unclear.
    recode : mapping, optional
        The number that each word stands for in a table's weights or entries, as in
        ``{"yea": 1, "nay": -1, "absent": 0}``.

    Returns
    -------
    networkx.Graph or networkx.DiGraph
        With the file's attributes. Two-mode files give ``bipartite`` (0 or 1),
        drawings give ``x`` and ``y``, and marked weights give ``weight``.

    Raises
    ------
    OSError
        If a file cannot be opened.
    ValueError
        If a file is broken, ambiguous or too large. The message is one line.

    Warns
    -----
    FileNotice
        For what was assumed or left out: directions, loops, repeats, a title.

    Examples
    --------
    >>> G = read_graph("friends.csv", nodes="people.csv")  # doctest: +SKIP
    """
    options = {name: value for name, value in locals().items() if name != "path"}
    return read_contents(path, Options(**options)).to_networkx()


def read_contents(origin: Any, options: Options) -> Contents:
    """The simple graph in a file or a DataFrame, as arrays."""
    if options.format is not None:
        one_of("format (--format)", options.format, FORMATS)
    attributes = node_table(options)  # before the network, which may take a while
    labels = None
    if is_frame(origin):
        source, graph, labels = read_frame(origin, options)
    elif not isinstance(origin, str | PathLike):
        raise TypeError(
            "Expected a path, a DataFrame that is not lazy, or a Series with two "
            f"levels, not this {type(origin).__name__}."
        )
    else:
        source = load(origin)
        graph = read_source(source, options)
        source = replace(source, data=b"")
    graph = simplify(source, graph, options)
    if attributes is not None:
        graph = join_nodes(graph, attributes, options)
    if options.largest_component:
        graph = largest_component(source, graph)
    return graph if labels is None else graph.relabelled(labels)


def node_table(options: Options) -> Table | None:
    if options.nodes is None:
        return None
    if is_frame(options.nodes):
        return frame_table(FrameSource(Path(), n_header=1), options.nodes)
    own = Options(encoding=options.encoding, nodes=options.nodes)
    name, source = identified(load(options.nodes, NODE_PARTS), own)
    if name == "xlsx":
        return sheet_table(source, None, NODE_PARTS)
    if name == "parquet":
        return frame_table(source, parquet_frame(source))
    if name in ("npy", "npz"):
        raise source.error("an array has no names of nodes. Save a table.")
    # The network's delimiter is used if the first row of nodes has it too.
    delimiter = options.delimiter
    if (
        delimiter is None
        or len(delimiter.strip()) != 1
        or delimiter not in source.text(2**10)
    ):
        delimiter = None
    return split_text(source, delimiter, options.comments)
