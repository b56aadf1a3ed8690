"""Read a network file of any supported format."""

import re
from collections.abc import Mapping, Sequence

import networkx as nx

from .._support.checks import counted, one_of
from ._encoding import decode
from ._formats.gexf import read_gexf
from ._formats.gml import read_gml
from ._formats.graphml import read_graphml
from ._formats.pajek import read_pajek
from ._source import FilePath, Source, load
from ._tables.edge_list import read_edge_list
from ._tables.node_table import join_nodes
from ._tables.table import Table

_READERS = {
    "gml": read_gml,
    "graphml": read_graphml,
    "gexf": read_gexf,
    "pajek": read_pajek,
}
_TABLES = {"edgelist": None, "csv": None, "tsv": "\t"}
FORMATS = (*_TABLES, *_READERS)

_SIGNS = {
    "graphml": r"\A\s*(?=<).*?<(\w+:)?graphml\b",
    "gexf": r"\A\s*(?=<).*?<(\w+:)?gexf\b",
    "pajek": r"^[ \t]*\*vertices\b",
    "gml": r'(^|["\d] )[ \t]*graph\s*\[',
}
# These would pass for edge lists, and give a wrong graph.
_OTHER_SIGNS = r'\s*(<[?!]|<html|%%MatrixMarket|\{\s*"|\[\s*[\[{]|nodedef>|dl\s+n\s*=)'
_OTHER_EXTENSIONS = ("adjlist", "dl", "dot", "gdf", "gv", "json", "lgl", "mtx", "vna")


def read_graph(
    path: FilePath,
    *,
    format: str | None = None,
    columns: Sequence[str | int] | None = None,
    header: bool | None = None,
    two_mode: bool = False,
    delimiter: str | None = None,
    encoding: str | None = None,
    comments: str = "#%",
    nodes: FilePath | None = None,
    node_columns: Mapping[str, str | int] | None = None,
    drop_unlisted: bool = False,
    largest_component: bool = False,
) -> nx.Graph:
    """Read a network file as a simple undirected graph whose node names are text.

    Parameters
    ----------
    path : str or path
        An edge list, CSV, TSV, GML, GraphML, GEXF or Pajek file, gzipped or not, of
        at most 1 GiB and 50 million lines or XML tags once unpacked.
    format : {"edgelist", "csv", "tsv", "gml", "graphml", "gexf", "pajek"}, optional
        By default the content decides, and then the extension.
    columns : pair of str or int, optional
        The columns with an edge's two ends, by name or by position from 0. By default
        those with names such as ``Source`` and ``Target``, or else the first two.
    header : bool, optional
        Whether the edge table has a header. Needed only where that is unclear.
    two_mode : bool
        Whether the two columns hold two kinds of node, such as people and events.
    delimiter : str, optional
        One character, ``"tab"``, or ``"space"`` for any white space.
    encoding : str, optional
        The text encoding of a file without a byte-order mark.
    comments : str
        The characters that start a comment line in a table.
    nodes : str or path, optional
        A table of node attributes, one node a row.
    node_columns : mapping, optional
        The attributes to take from `nodes`, each with its column's name or position,
        as in ``{"id": 0, "lat": 6, "lon": 7}``. ``"id"`` is the node's name.
    drop_unlisted : bool
        Drop the nodes that `nodes` has no row for.
    largest_component : bool
        Keep only the largest connected component, after any other dropping.

    Returns
    -------
    networkx.Graph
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
    if columns is not None and (isinstance(columns, str | int) or len(columns) != 2):
        raise ValueError(
            f"columns (--columns) must be two names or positions, not {columns!r}."
        )
    if node_columns is not None and not isinstance(node_columns, Mapping):
        raise ValueError(
            "node_columns (--node-columns) must map attributes to columns, as in "
            f"{{'id': 0, 'lat': 6}}, not {node_columns!r}."
        )
    if nodes is None and (node_columns or drop_unlisted):
        raise ValueError(
            "node_columns and drop_unlisted need a table: nodes (--nodes)."
        )
    if format is not None:
        one_of("format (--format)", format, FORMATS)
    source = decode(load(path), encoding)
    node_table = None
    if nodes is not None:  # before the network, which may take a while
        listing = decode(load(nodes), None, fallback=encoding)
        node_table = Table(listing, None, comments, fallback=delimiter)
    format = format or _detect(source)
    if format in _TABLES:
        mark = _TABLES[format] if delimiter is None else delimiter
        graph = read_edge_list(Table(source, mark, comments), columns, header, two_mode)
    elif columns is not None or header is not None or two_mode:
        raise source.error(
            f"two_mode, columns and header are for tables, and this is {format}."
        )
    else:
        graph = _READERS[format](source)
    if node_table:
        join_nodes(graph, node_table, node_columns, drop_unlisted)
    if largest_component:
        _keep_largest(source, graph)
    return graph


def _detect(source: Source) -> str:
    start = source.text(2**16)
    for name, sign in _SIGNS.items():
        if re.search(sign, start, re.IGNORECASE | re.MULTILINE | re.DOTALL):
            return name
    extension = source.path.name.lower().removesuffix(".gz").rpartition(".")[2]
    if extension in _READERS:
        return extension
    if extension in _OTHER_EXTENSIONS or re.match(_OTHER_SIGNS, start, re.IGNORECASE):
        raise source.error(
            "this does not look like an edge list, CSV, GML, GraphML, GEXF or Pajek "
            "file. Convert it, or if it is one, set format (--format)."
        )
    return "edgelist"


def _keep_largest(source: Source, graph: nx.Graph) -> None:
    largest: set[str] = max(nx.connected_components(graph), key=len, default=set())
    if others := [node for node in graph if node not in largest]:
        graph.remove_nodes_from(others)
        source.notice(
            f"left out {counted(len(others), 'node')} outside the largest component."
        )
