"""The command's options, and the checks of how they combine."""

import argparse
from collections.abc import Sequence
from dataclasses import fields
from typing import NoReturn

from .._intake.from_anndata import is_h5ad
from .._monte_carlo.pvalues import ALTERNATIVES
from .._version import __version__
from ..files import FORMATS
from ..files._options import SHAPES, Options
from ..files._tables.cells import is_number, to_number
from ..nulls._resolve import SAMPLERS, TREE_NULLS

_EXAMPLES = """examples:
  canonz
  canonz friends.csv --pattern auto --output groups.gexf --plot tree.png
  canonz friends.csv --pattern 3 --seed 1 --output groups.csv --plot result.png
  canonz friends.csv --nodes people.csv --partition party --origin independent
  canonz flows.csv --directed --weight amount --pattern 'cycle(3)'
  canonz tribes.csv --null signed --weight sign --pattern auto
  canonz roads.gml --null gravity --pos lat,lon --metric great_circle
  canonz cells.csv --null points --columns pc1:pc20 --initial leiden
  canonz returns.csv --null correlations --plot sectors.png
"""
# The options that belong to each null.
_NULL_OPTIONS = {
    "auto": (),
    "configuration": ("no_reciprocity",),
    "erdos_renyi": (),
    "same_edges": (),
    "two_mode": ("sides",),
    "signed": ("sides",),
    "attribute": ("by",),
    "rdpg": ("rank", "regularized"),
    "gravity": ("pos", "metric", "bins", "importance", "table"),
    "points": ("metric", "cloud", "scale"),
    "correlations": ("independent_rows", "returns"),
}
DATA_NULLS = ("points", "correlations")
READING_OPTIONS = tuple(f.name for f in fields(Options) if f.name != "weight")
_OF_DATA = ("long", "as_is", "returns", "scale")
# The reading options that points and series take.
TABLE_OPTIONS = (
    *_OF_DATA,
    *("columns", "missing", "recode", "part", "header", "row_names", "decimal"),
    *("format", "delimiter", "encoding", "comments", "nodes", "node_columns"),
)
DEFAULT_POS = ["x", "y"]
TEST_OPTIONS = ("draws", "sampler", "alternative", "stop_after", "checkpoint")
TREE_OPTIONS = ("alpha", "max_depth", "patches")
_FOR_ONE_PATTERN = (
    *TEST_OPTIONS,
    "unassigned",
    "fix",
    "partition",
    "origin",
    "sweeps",
    "restarts",
    "no_test",
)


class UsageError(Exception):
    """The options do not make sense."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(message)


def parse_arguments(words: Sequence[str]) -> argparse.Namespace:
    """Options that were not given are None, so that the library's defaults hold."""
    parser = _Parser(
        prog="canonz",
        usage="%(prog)s [FILE] [options]",
        description="Test whether a network has a structure, beyond a null model.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="a table of edges, a matrix or an adjacency list, or a file in any "
        "--format, packed or not (default: the karate club)",
    )
    parser.add_argument("--version", action="version", version=f"canonz {__version__}")
    for add_options in (_question, _null, _test, _reading, _output):
        add_options(parser)
    arguments = parser.parse_args(words)
    if arguments.null in (None, "auto") and is_h5ad(arguments.file):
        arguments.null = "points"
    if arguments.null == "signed" and arguments.weight is None:
        arguments.weight = "weight"
    usual = "auto" if arguments.null in (*DATA_NULLS, "auto") else ""
    arguments.auto = (arguments.pattern or usual).strip().lower() == "auto"
    by_data = arguments.auto and not arguments.no_reciprocity
    arguments.null = arguments.null or ("auto" if by_data else "configuration")
    _check_combination(arguments)
    return arguments


def _question(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the structure").add_argument
    add(
        "-p",
        "--pattern",
        help="auto, to find the communities and test each split; a number of "
        "communities (default: 2, but auto for points and correlations); bipartite, "
        "core_periphery, "
        "'core_periphery(2)', 'disassortative(3)', single_community or repulsive; with "
        "--directed, 'cycle(3)', 'flow(3)' or directed_core_periphery; or a "
        "matrix such as '[[1,1],[1,-1]]' or '1,1;1,-1'",
    )
    add(
        "--alpha",
        type=float,
        metavar="LEVEL",
        help="auto: the level of each split's test (default: 0.01)",
    )
    add("--max-depth", type=_positive, metavar="N", help="auto: keep only N levels")
    add(
        "--patches",
        action="store_true",
        default=None,
        help="auto: also give the groups that local clustering alone makes",
    )
    add(
        "--directed",
        action="store_true",
        default=None,
        help="keep the edges' directions",
    )
    add(
        "--weight",
        metavar="NAME",
        help="the column (by name or position from 0) or attribute with the weights; "
        "for a matrix any name, and count for the number of repeats",
    )
    add(
        "--unassigned",
        action="store_true",
        default=None,
        help="add a group for nodes that fit no other",
    )
    add(
        "--fix",
        action="append",
        metavar="NODE=GROUP",
        help="pin a node to a group; may be repeated",
    )
    add(
        "--partition",
        metavar="ATTRIBUTE",
        help="test the partition in this node attribute; needs --origin",
    )
    add(
        "--origin",
        choices=("independent", "detected", "louvain"),
        help="where that partition came from: not from the edges, from any "
        "algorithm, or from networkx's Louvain, which runs here too if there is no "
        "--partition",
    )


def _null(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the null model").add_argument
    add(
        "--null",
        type=_name,
        choices=tuple(_NULL_OPTIONS),
        help="default: configuration, but for --pattern auto it is auto, the null that "
        "the data calls for; same_edges needs --weight; with points, FILE "
        "has a row for each point, and with correlations it has those or a column for "
        "each series",
    )
    add(
        "--no-reciprocity",
        action="store_true",
        default=None,
        help="configuration: with --directed, do not keep the mutual ties",
    )
    add(
        "--sides",
        metavar="ATTRIBUTE",
        help="two_mode, signed: each node's side (default: bipartite)",
    )
    add(
        "--by",
        metavar="ATTRIBUTE",
        help="attribute: one or several (a,b), whose groups keep their edge counts",
    )
    add(
        "--rank", type=int, metavar="N", help="rdpg: the number of eigenvectors to keep"
    )
    add(
        "--regularized",
        action="store_true",
        default=None,
        help="rdpg: take eigenvectors that hubs do not capture",
    )
    add(
        "--pos",
        type=_items,
        metavar="X,Y",
        help="gravity: the coordinates' attributes (default: x,y, or else lat,lon)",
    )
    add(
        "--metric",
        type=_name,
        choices=("euclidean", "great_circle", "cosine"),
        help="gravity: great_circle, the default for --pos lat,lon; points: cosine",
    )
    add(
        "--cloud",
        type=_name,
        choices=("unimodal", "gaussian"),
        help="points: what one cluster may be (default: unimodal)",
    )
    add(
        "--independent-rows",
        action="store_true",
        default=None,
        help="correlations: take the rows as independent, whatever they look like",
    )
    add(
        "--bins",
        type=_bins,
        metavar="N|EDGES",
        help="gravity: a number of distance bins, their edges, or auto (the default)",
    )
    add(
        "--importance",
        metavar="ATTRIBUTE",
        help="gravity: what expected degrees follow",
    )
    add(
        "--table",
        action=argparse.BooleanOptionalAction,
        help="gravity: whether to fit a table of all pairs (default: only if needed)",
    )


def _test(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the test and the search").add_argument
    add(
        "-n",
        "--draws",
        type=_positive,
        metavar="N",
        help="random graphs (default: 999)",
    )
    add(
        "--sampler",
        choices=[name for name in SAMPLERS if name != "simulated"],
        help="default: auto, the null's own; edge_count is for erdos_renyi, and held "
        "for rdpg and gravity",
    )
    add("--alternative", choices=tuple(ALTERNATIVES), help="default: greater")
    add(
        "--stop-after",
        type=_positive,
        metavar="H",
        help="end once H draws reach the observed score",
    )
    add(
        "--checkpoint",
        metavar="PATH",
        help="keep the draws here, so that the same command goes on after a kill",
    )
    add("--seed", type=int, metavar="N", help="default: drawn, and printed first")
    add("-j", "--jobs", type=int, metavar="N", help="cores to use (default: all)")
    add(
        "--min-group-size",
        type=int,
        metavar="N",
        help="default: about a third of the root of the node count; 3 for auto",
    )
    add("--sweeps", type=_positive, metavar="N", help="the length of an annealing run")
    add(
        "--restarts",
        type=_positive,
        metavar="N",
        help="the number of independent starts",
    )
    add(
        "--agreement",
        type=_positive,
        metavar="N",
        help="record how many of N more searches agree on each node",
    )
    add("--no-test", action="store_true", default=None, help="find the partition only")
    add(
        "--initial",
        metavar="ATTRIBUTE",
        help="auto: your clusters, to keep apart only those that are real; with "
        "--no-test: the partition to start from",
    )


def _reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading").add_argument
    add("--format", choices=FORMATS, help="default: by the content")
    add("--part", metavar="NAME", help="the sheet, array, relation or key of obsm")
    add(
        "--shape",
        type=_name,
        choices=SHAPES,
        help="what a table is (default: by its cells)",
    )
    add(
        "--columns",
        type=_items,
        metavar="A,B",
        help="an edge's two columns, by name or by position from 0; for points or "
        "series, any number of them, or FIRST:LAST",
    )
    add(
        "--header",
        action=argparse.BooleanOptionalAction,
        help="whether the table has one",
    )
    add(
        "--row-names",
        action=argparse.BooleanOptionalAction,
        help="whether a matrix has labels in its first column",
    )
    add(
        "--two-mode",
        action="store_true",
        default=None,
        help="the two columns, or a matrix's rows and columns, hold two kinds of node",
    )
    add(
        "--prefixes",
        type=_items,
        metavar="L,R",
        help="with --two-mode: what to put before the names on each side",
    )
    add(
        "--missing",
        action="append",
        metavar="MARK",
        help="what stands for a gap, such as NA or -99; may be repeated",
    )
    add(
        "--recode",
        type=_numbers,
        metavar="WORD=NUMBER,...",
        help="the numbers that words stand for, as in yea=1,nay=-1",
    )
    add(
        "--long",
        type=_items,
        metavar="ROW,COLUMN,VALUE",
        help="points, series: the columns of a table with one value in each row",
    )
    for flag, meaning in (
        ("--returns", "series: turn prices into their changes from row to row"),
        ("--scale", "points: give each column a variance of 1"),
        ("--as-is", "points, series: ask nothing about odd columns or values"),
    ):
        add(flag, action="store_true", default=None, help=meaning)
    add(
        "--keep-zeros",
        action="store_true",
        default=None,
        help="take rows of weight 0 as edges",
    )
    add(
        "--exact-names",
        action="store_true",
        default=None,
        help="take each cell as one name as it stands, so that 7.0 is not 7",
    )
    add("--decimal", choices=(".", ","), metavar="MARK", help="in numbers: . or ,")
    add("--delimiter", metavar="D", help="a character, tab or space")
    add("--encoding", metavar="NAME", help="if not UTF-8; Excel's is cp1252")
    add("--comments", metavar="CHARS", help="what starts a comment line (default: #%%)")
    add(
        "--nodes",
        metavar="TABLE",
        help="a table of node attributes, such as positions or labels",
    )
    add(
        "--node-columns",
        type=_pairs,
        metavar="NAME=COLUMN,...",
        help="the columns to take from it, as in id=0,lat=6,lon=7",
    )
    add(
        "--drop-unlisted",
        action="store_true",
        default=None,
        help="drop the nodes that it lacks",
    )
    add(
        "--largest-component",
        action="store_true",
        default=None,
        help="keep only the largest component",
    )


def _output(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON in place of text")
    add(
        "-o",
        "--output",
        metavar="PATH",
        help="write the annotated graph (.graphml, .gml, .gexf) or its nodes (.csv)",
    )
    add("--save", metavar="PATH", help="write the result, for canonz_nx.load_result")
    add("--plot", metavar="PATH", help="draw the result (.png, .pdf, .svg)")
    add(
        "--overwrite-input",
        action="store_true",
        help="let --output replace an input file",
    )
    add(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="default: for long work on a terminal",
    )


def _check_combination(arguments: argparse.Namespace) -> None:
    """Refuse the flags that would have no effect beside the others."""

    def refuse(names: Sequence[str], reason: str) -> None:
        for name in names:
            if getattr(arguments, name) is not None:
                raise UsageError(f"--{name.replace('_', '-')} {reason}")

    if arguments.null in DATA_NULLS:
        if not arguments.auto or arguments.file is None:
            raise UsageError(
                f"--null {arguments.null} takes a FILE, and no pattern but auto"
            )
        unused = [n for n in READING_OPTIONS if n not in TABLE_OPTIONS]
        refuse([*unused, "weight"], f"is not for --null {arguments.null}")
    else:
        refuse(("long", "as_is"), "needs --null points or --null correlations")
    if not arguments.auto:
        refuse(TREE_OPTIONS, "needs --pattern auto")
        if arguments.null == "auto":
            raise UsageError("--null auto needs --pattern auto")
    elif arguments.null not in (*TREE_NULLS, "auto", "attribute", "gravity"):
        raise UsageError(
            "--pattern auto takes --null configuration, two_mode, erdos_renyi, "
            "signed, attribute, gravity, points or correlations, not "
            f"{arguments.null}. For that null, name a number of groups"
        )
    else:
        refuse(_FOR_ONE_PATTERN, "is for a named pattern, not for --pattern auto")
    for null, names in _NULL_OPTIONS.items():
        others = [name for name in names if name not in _NULL_OPTIONS[arguments.null]]
        refuse(others, f"needs --null {null}")
    for metric, null in (("great_circle", "gravity"), ("cosine", "points")):
        if arguments.metric == metric and arguments.null != null:
            raise UsageError(f"--metric {metric} needs --null {null}")
    for null, name in (("rdpg", "rank"), ("attribute", "by")):
        if arguments.null == null and getattr(arguments, name) is None:
            raise UsageError(f"--null {null} needs --{name}")
    if arguments.null == "same_edges" and arguments.weight is None:
        raise UsageError(f"--null {arguments.null} needs --weight, the column to use")
    if arguments.null == "signed" and arguments.origin == "louvain":
        raise UsageError("--origin louvain takes no negative weights: use detected")
    if not arguments.directed:
        refuse(["no_reciprocity"], "needs --directed")
    if arguments.metric == "great_circle" and arguments.pos is None:
        raise UsageError("--metric great_circle needs --pos LATITUDE,LONGITUDE")
    if arguments.file is None:
        refuse(READING_OPTIONS, "needs a FILE")
    if arguments.no_test:
        refuse((*TEST_OPTIONS, "partition", "origin"), "makes no sense with --no-test")
    elif not arguments.auto:
        refuse(
            ["initial"],
            "needs --no-test or --pattern auto: draws have no such start",
        )
    if arguments.origin is None:
        refuse(
            ["partition"],
            "needs --origin: independent if the labels did not come from the edges, "
            "else detected",
        )
    else:
        refuse(("fix", "agreement", "unassigned"), "is for a search, not for --origin")
        if arguments.origin != "louvain" and arguments.partition is None:
            raise UsageError(f"--origin {arguments.origin} needs --partition")


def _name(text: str) -> str:
    return text.lower().replace("-", "_")


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",")]


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
    return int(text)


def _bins(text: str) -> int | list[float] | str:
    if _name(text) == "auto":
        return "auto"
    try:
        return [float(edge) for edge in _items(text)] if "," in text else int(text)
    except ValueError:
        message = f"{text!r} is not auto, a count, or edges such as 0,100,1000,inf"
        raise argparse.ArgumentTypeError(message) from None


def _pairs(text: str) -> dict[str, str]:
    pairs = [item.partition("=") for item in _items(text)]
    if not all(name and column for name, _, column in pairs):
        raise argparse.ArgumentTypeError(f"{text!r} is not like id=0,lat=6,lon=7")
    return {name.strip(): column.strip() for name, _, column in pairs}


def _numbers(text: str) -> dict[str, float]:
    pairs = [item.rpartition("=") for item in _items(text)]
    if not all(word and is_number(number) for word, _, number in pairs):
        raise argparse.ArgumentTypeError(f"{text!r} is not like yea=1,nay=-1")
    return {word.strip(): to_number(number) for word, _, number in pairs}
