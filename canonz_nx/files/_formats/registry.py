"""Each format's reader, and how a file in it is known."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from .._contents import Contents
from .._load import EDGE_PARTS, decoded, open_zip
from .._options import FOR_TABLES, Options
from .._source import Source
from .._tables.column_names import position
from .._tables.shape import read_table
from .._tables.split import split_text
from .arrays import read_npy, read_npz
from .frame import read_parquet
from .gexf import read_gexf
from .gml import read_gml
from .graphml import read_graphml
from .matrix_market import read_matrix_market
from .node_link import read_json
from .pajek import read_pajek
from .sif import read_sif
from .ucinet import read_ucinet
from .xlsx import sheet_table

# Text that is no table, and might pass for one.
_OTHER_TEXT = "dot gv gdf vna tlp leda lgr dimacs metis g6 s6 cx cx2 yaml yml"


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
    "parquet": Format(read_parquet, takes=FOR_TABLES, is_text=False),
}
FORMATS = tuple(REGISTRY)


def read_source(source: Source, options: Options) -> Contents:
    """The network as the file lists it."""
    name, source = identified(source, options)
    others = [option for option in _PARTS if option not in REGISTRY[name].takes]
    source.refuse_options(options.given(others), name)
    return replace(REGISTRY[name].read(source, options), y_down=REGISTRY[name].y_down)


def identified(source: Source, options: Options) -> tuple[str, Source]:
    """The file's format, and the file with any text decoded."""
    name = options.format or _binary_format(source)
    if name is not None and not REGISTRY[name].is_text:
        return name, source
    if source.extension == "h5ad":
        raise source.error(
            "an h5ad file holds points, and no network. Test them with "
            "cz.anndata.significant_clusters, or with --null points."
        )
    encoding = options.encoding
    if options.nodes is not None and _is_utf_8(source):
        encoding = None  # it was named for the other of the two files
    try:
        source = decoded(source, encoding)
    except ValueError:
        if b"\0" not in source.data or encoding:
            raise
    if b"\0" in source.data:
        line = source.data.count(b"\n", 0, source.data.index(b"\0")) + 1
        raise _unknown(source, f", since line {line} has a zero byte")
    return name or _text_format(source), source


def _is_utf_8(source: Source) -> bool:
    is_valid = source.data.decode(errors="ignore").encode() == source.data
    return is_valid and b"\0" not in source.data


def _binary_format(source: Source) -> str | None:
    """The name of the format that the file's first bytes show, if it is no text."""
    if source.data.startswith(b"PK\x03\x04"):
        names = open_zip(source).namelist()
        if "xl/workbook.xml" in names:
            return "xlsx"
        return "npz" if all(name.endswith(".npy") for name in names) else None
    if source.data.startswith(b"PAR1") and b"\0" in source.data:
        return "parquet"
    return "npy" if source.data.startswith(b"\x93NUMPY") else None


def _text_format(source: Source) -> str:
    """The name of a text's format: by its content, or else by its extension."""
    start = source.text(2**16)
    flags = re.IGNORECASE | re.MULTILINE | re.DOTALL
    for name, known in REGISTRY.items():
        if known.sign and re.search(known.sign, start, flags):
            return name
    for name, known in REGISTRY.items():
        if source.extension in known.extensions.split():
            return name
    is_markup = re.match(r"\s*<([?!]|html|NUMBER OF)", start, re.IGNORECASE)
    if is_markup or source.extension in _OTHER_TEXT.split():
        raise _unknown(source)
    return "edgelist"


def _unknown(source: Source, cause: str = "") -> ValueError:
    return source.error(
        f"this is none of the formats that can be read: {', '.join(FORMATS)}{cause}. "
        "Export "
        "it as CSV or GraphML, or set format (--format). A packed file must end in "
        ".gz, .bz2, .xz, .zip or .tar, and UTF-16 without its mark needs "
        f"{source.offer(encoding='utf-16-le')}."
    )
