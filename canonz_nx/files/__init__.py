"""Read networks from files as people save them, and write results back."""

from .._support.atomic import atomic_path
from ._formats.registry import FORMATS
from ._read import read_graph
from ._source import FileNotice
from ._writing.write import check_writable, write_graph

__all__ = [
    "FORMATS",
    "FileNotice",
    "atomic_path",
    "check_writable",
    "read_graph",
    "write_graph",
]
