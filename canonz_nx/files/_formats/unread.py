"""Name the formats that we know and do not read. Some would pass for edge lists."""

import re

from .._source import Source
from .._tables.cells import is_number

_CURE = "Export the network as CSV or GraphML."
_LGL, _TGF = "an LGL file", "a Trivial Graph Format (TGF) file"
_MULTINET = "a multinet file of layers"
_DOT_COMMENTS = r"(?:(?://.*\n|/\*[^*]*\*/)\s*)*"
_DOT_GRAPH = r'(strict\s+)?(di)?graph(\s+(\w+|"[^"\n]*"))?\s*\{(?![\'}])'
_PROBLEMS = "edge|col|max|min|sp|tw"
_BINARY = {
    rb"\xd0\xcf\x11\xe0": "an Excel 97-2003 workbook",
    rb"MATLAB \d\.\d MAT": "a MATLAB file",
    rb"\x89HDF": "an HDF5 file",
    rb"PAR1(?s:.*)PAR1\Z": "a Parquet file",
    rb"ARROW1\0|FEA1\0": "an Arrow or Feather file",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"RD[XAB][23]\n|X\n\0\0\0": "an R data file",
    rb"SQLite format 3": "an SQLite database",
    rb"<stata_dta>": "a Stata file",
    rb"\$FL[23]@": "an SPSS file",
    rb"\xe2\x9b\xbe gt": "a graph-tool file",
    rb"\x28\xb5\x2f\xfd": "a Zstandard archive",
    rb"7z\xbc\xaf": "a 7-Zip archive",
    rb"Rar!\x1a": "a RAR archive",
    rb"%PDF-\d": "a PDF document",
    rb"version https://git-lfs": "a Git LFS pointer without its data",
}
# Each with its extensions, and a sign at the start of its text.
_TEXT = {
    "a Graphviz DOT file": ("dot gv", _DOT_COMMENTS + _DOT_GRAPH),
    "a GUESS GDF file": ("gdf", "nodedef>"),
    "a NetDraw VNA file": ("vna", r"\*(node|tie) (data|properties)"),
    "a Tulip file": ("tlp", r"\(tlp\b"),
    "a LEDA file": ("leda lgr gw", r"(#.*\n)*LEDA\.GRAPH"),
    "a DIMACS file": ("dimacs col clq", rf"(c\b.*\n\s*)*p ({_PROBLEMS}) +\d+ +\d+\s"),
    "a METIS file": ("metis", None),
    _LGL: ("lgl", None),
    "a graph6 or sparse6 file": ("g6 s6", ">>(graph|sparse)6<<"),
    _TGF: ("tgf", None),
    "an XGMML file": ("xgmml", r"<(?s:.*)xgmml"),
    "a Cytoscape CX file": ("cx cx2", r'\[\s*\{\s*"(numberVerification|CXVersion)'),
    _MULTINET: ("mpx", r"#(TYPE|VERSION|LAYERS|ACTORS?\b.*)\n(?s:.*)\n#EDGES\n"),
    "a TNTP file of trips": ("", "<NUMBER OF ZONES>"),
    "a YAML file": ("yaml yml", None),
}


def refuse_binary(source: Source) -> None:
    for sign, name in _BINARY.items():
        if re.match(sign, source.data):
            cure = "Unpack it." if name.endswith("archive") else _CURE
            raise source.error(f"this is {name}, which cannot be read. {cure}")


def refuse_text(source: Source, start: str) -> None:
    start = start.lstrip()
    by_layout = {_LGL: _is_large_graph_layout(start), _TGF: _is_trivial_graph(source)}
    for name, (extensions, sign) in _TEXT.items():
        found = re.match(sign, start, re.IGNORECASE) if sign else by_layout.get(name)
        if found or source.extension in extensions.split():
            cure = "Keep only the rows below #EDGES." if name == _MULTINET else _CURE
            raise source.error(f"this is {name}, which cannot be read. {cure}")
    if re.match(r"<[?!]|<html", start, re.IGNORECASE):
        raise source.error(
            "this is a web page, or XML that is not GraphML or GEXF. Download or "
            "export the network itself, or set format (--format)."
        )


def _is_large_graph_layout(start: str) -> bool:
    """Whether lines such as ``# node`` each head a list of its neighbours."""
    lines = [line.split() for line in start.split("\n")[:-1] if line.strip()]
    if not lines or lines[0][0] != "#" or any(len(words) > 2 for words in lines):
        return False
    heads = [words[-1] for words in lines if words[0] == "#"]
    rows = [words for words in lines if words[0] != "#"]
    if all(words[0] == "#" for words in lines[: len(heads)]):  # remarks at the top
        return False
    linked = not {words[0] for words in rows}.isdisjoint(heads)
    weighted = all(is_number(words[1]) for words in rows if words[1:])
    return weighted and (linked or len(heads) > 4 or all(map(is_number, heads)))


def _is_trivial_graph(source: Source) -> bool:
    """Whether a line of ``#`` parts a list of nodes from the edges between them."""
    if b"#" not in source.data[1:]:
        return False
    parts = re.split(r"\n#[ \t]*\n", source.text(2**24), maxsplit=1)
    if len(parts) == 1:
        return False
    ids = [line.split()[0] for line in parts[0].splitlines() if line.strip()]
    ends = {w for line in parts[1].splitlines()[:1000] for w in line.split()[:2]}
    return bool(ends) and len(set(ids)) == len(ids) and ends <= set(ids)
