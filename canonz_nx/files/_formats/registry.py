"""Each format's reader, and how a file in it is known."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from .._contents import Contents
from .._encoding import decode
from .._options import FOR_TABLES, Options
from .._source import Source
from .._tables.header import position
from .._tables.shape import read_table
from .._tables.split import split_text
from .._unpack import EDGE_PARTS, bundle_format
from .arrays import read_npy, read_npz
from .gexf import read_gexf
from .gml import read_gml
from .graphml import read_graphml
from .matrix_market import read_matrix_market
from .node_link import read_json
from .pajek import read_pajek
from .sif import read_sif
from .ucinet import read_ucinet
from .unread import refuse_binary, refuse_text
from .xlsx import sheet_table


@dataclass(frozen=True)
class Format:
    read: Callable[[Source, Options], Contents]
    extensions: str = ""
    sign: str | None = None  # a pattern in the start of its text
    takes: tuple[str, ...] = ()  # of the options that not all formats have
    is_text: bool = True
    y_down: bool = False


def _delimited(source: Source, options: Options) -> Contents:
    return read_table(split_text(source, options.delimiter, options.comments), options)


def _tabbed(source: Source, options: Options) -> Contents:
    return _delimited(source, replace(options, delimiter=options.delimiter or "\t"))


def _roads(source: Source, options: Options) -> Contents:
    """TNTP has its metadata after <, and its header after ~."""
    if options.columns:
        return _delimited(source, options)
    table = split_text(source, " ", "<~")
    names = re.split(r"\s*\t\s*|\s\s+", "".join(table.preamble[-1:]).strip("~ \t"))
    weight = options.weight and (position(str(options.weight), names) or options.weight)
    links = read_table(table, replace(options, columns=(0, 1), weight=weight))
    return replace(links, directed=True)


def _sheet(source: Source, options: Options) -> Contents:
    return read_table(sheet_table(source, options.part, EDGE_PARTS), options)


_SIDES = ("two_mode", "prefixes")
_PARTS = (*FOR_TABLES, "part")
_JSON = r'\A\s*(\{\s*"|\[\s*\[|\[\s*\{(?!\s*"(num|CXV)))'
_DL = r"\A\s*dl[\s,]+(n[rcm]?\s*=|n \d+\s.*data:|(format|title)\s*=)"
# Signs are tried in this order.
REGISTRY = {
    "edgelist": Format(_delimited, takes=FOR_TABLES),
    "csv": Format(_delimited, takes=FOR_TABLES),
    "tsv": Format(_tabbed, takes=FOR_TABLES),
    "graphml": Format(read_graphml, "graphml", r"\A\s*(?=<).*?<(\w+:)?graphml\b"),
    "gexf": Format(read_gexf, "gexf", r"\A\s*(?=<).*?<(\w+:)?gexf\b"),
    "json": Format(read_json, "json cyjs", _JSON, FOR_TABLES),
    "mtx": Format(read_matrix_market, "mtx", r"\A\s*%+ ?MatrixMarket\b", _SIDES),
    "dl": Format(read_ucinet, "dl", _DL, (*_SIDES, "part")),
    "pajek": Format(read_pajek, "", r"^[ \t]*\*vertices\b", ("part",), y_down=True),
    "gml": Format(read_gml, "gml", r'(^[ \t]*|["\d] +)graph\s*\['),
    "sif": Format(read_sif, "sif"),
    "tntp": Format(_roads, "", r"\A\s*<NUMBER OF .*<NUMBER OF LINKS>", FOR_TABLES),
    "npy": Format(read_npy, takes=FOR_TABLES, is_text=False),
    "npz": Format(read_npz, takes=_PARTS, is_text=False),
    "xlsx": Format(_sheet, takes=_PARTS, is_text=False),
}
FORMATS = tuple(REGISTRY)


def read_source(source: Source, options: Options) -> Contents:
    """The network as the file lists it."""
    name = options.format or binary_format(source)
    if name is None or REGISTRY[name].is_text:
        source = as_text(source, options.encoding)
    name = name or _text_format(source)
    others = [option for option in _PARTS if option not in REGISTRY[name].takes]
    source.refuse_options(options.given(others), name)
    return replace(REGISTRY[name].read(source, options), y_down=REGISTRY[name].y_down)


def binary_format(source: Source) -> str | None:
    return "npy" if source.data.startswith(b"\x93NUMPY") else bundle_format(source)


def as_text(source: Source, given: str | None, fallback: str | None = None) -> Source:
    if name := binary_format(source):
        raise source.error(f"this is not text, but an {name} file.")
    refuse_binary(source)
    return decode(source, given, fallback)


def _text_format(source: Source) -> str:
    start = source.text(2**16)
    flags = re.IGNORECASE | re.MULTILINE | re.DOTALL
    for name, known in REGISTRY.items():
        if known.sign and re.search(known.sign, start, flags):
            return name
    for name, known in REGISTRY.items():
        if source.extension in known.extensions.split():
            return name
    refuse_text(source, start)
    return "edgelist"
