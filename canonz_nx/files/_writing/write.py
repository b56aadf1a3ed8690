"""Write a graph in the format that the file's extension names."""

import gzip
from collections.abc import Collection
from pathlib import Path

import networkx as nx

from ..._support.atomic import FilePath, atomic_path, writable_target
from .._source import Source
from .plain import PlainCopy
from .writers import WRITERS


def write_graph(G: nx.Graph, path: FilePath) -> None:
    """Write a graph with its attributes, whole or not at all.

    Parameters
    ----------
    G : networkx.Graph
        The graph, which is left unchanged.
    path : str or path
        Ends in ``.graphml``, ``.gml`` or ``.gexf``, or in ``.csv`` for a table of the
        nodes alone. A further ``.gz`` compresses it. An existing file is replaced.

    Raises
    ------
    OSError
        If the file cannot be written.
    ValueError
        If the extension is unknown, or two nodes are the same as text.

    Warns
    -----
    FileNotice
        For attributes that the format made it rename or write as text.

    Notes
    -----
    In a CSV, text that a spreadsheet would run or convert, such as ``=A1`` or ``007``,
    gets a leading apostrophe. ``read_graph(..., nodes=path)`` takes it off again.

    Examples
    --------
    >>> write_graph(nx.karate_club_graph(), "karate.gexf")  # doctest: +SKIP
    """
    check_writable(path)
    name = Path(path).name.lower()
    extension = "." + name.removesuffix(".gz").rpartition(".")[2]
    encode, rules = WRITERS[extension]
    copy = PlainCopy(G, rules, only_nodes=extension == ".csv")
    data = encode(copy.graph)
    if name.endswith(".gz"):
        data = gzip.compress(data, compresslevel=6, mtime=0)
    if copy.changes:
        Source(Path(path)).notice(f"to fit the format, {'; '.join(copy.changes)}.")
    with atomic_path(path) as temporary:
        temporary.write_bytes(data)


def check_writable(path: FilePath, extensions: Collection[str] | None = None) -> None:
    """Fail now, not after a long run, if `path` cannot be written. Creates nothing.

    Parameters
    ----------
    path : str or path
        The file to be written.
    extensions : collection of str, optional
        The endings to accept, such as ``[".png", ".pdf"]``; an empty one accepts all.
        By default, those of `write_graph`.

    Raises
    ------
    OSError
        If `path` is a folder, its folder is missing, or permission is lacking.
    ValueError
        If the extension is not accepted.
    """
    writable_target(path)
    name = Path(path).name.lower()
    if extensions is None:
        name, extensions = name.removesuffix(".gz"), WRITERS
    if extensions and not name.endswith(tuple(extensions)):
        raise ValueError(
            f"Cannot write {path}: the name must end in {', '.join(extensions)}."
        )
