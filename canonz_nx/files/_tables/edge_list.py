"""Read a table with one edge in each row."""

import re
from dataclasses import replace

import numpy as np

from ..._support.arrays import Bools, Ints
from ..._support.checks import counted
from .._contents import Contents
from .._options import Options
from .column_names import are_reversed, folded, is_slice, known_ends
from .edge_layout import EdgeLayout, unclear_header
from .edge_sides import doubt_one_mode, with_sides
from .edge_weights import marked_column, weight_column, with_weights
from .names import find_nodes, refuse_pieces
from .numerals import marked_missing
from .places import with_places
from .table import EMPTY, Table
from .untied import Pairs

_KONECT = re.compile(r"%\s*(bip|sym|asym)\b\s*(\w*)")
_UNWEIGHTED = ("", "unweighted", "dynamic")
_NO_ID = ("\\N", "#N/A")
_GAPS = ("NA", "NaN", "nan", "N/A", "n/a", "<NA>", "NULL", "null", "None")


def konect_kind(table: Table) -> tuple[str, str]:
    """What a KONECT file's first line says of its edges and of their weights."""
    found = _KONECT.match(table.preamble[0]) if table.preamble else None
    return (found[1], found[2]) if found else ("", "")


def read_edge_list(layout: EdgeLayout, options: Options) -> Contents:
    kind, weighting = konect_kind(layout.body)
    marked = marked_column(layout) if weighting in _UNWEIGHTED else 2
    _refuse_broken_rows(layout, options, strict=not (options.columns or kind))
    body = _without_gaps(layout, options, weight_column(layout, options, marked))
    layout, cells = replace(layout, body=body), _ends(body, layout)
    if not options.exact_names:
        refuse_pieces(body, cells[:, 0], cells[:, 1])
        _refuse_stray_header(body, cells)
    nodes, ends = find_nodes(body, options, cells)
    # A first row of text is an edge if one of its names has another neighbour.
    if layout.unsure and not np.any(np.diff(ends <= ends[0].max(), axis=1)):
        raise unclear_header(body, "no other edge has these names")
    graph = Contents(nodes, ends[:, 0], ends[:, 1], _directed(layout, kind))
    graph = with_weights(Pairs(layout, graph, marked, options))
    if kind == "bip":
        prefixes = options.prefixes or ("L", "R")
        options = replace(options, two_mode=True, prefixes=prefixes)
    if options.two_mode:
        graph = with_sides(body.source, options, graph)
    elif not kind and options.shape is None:
        told = options.columns or known_ends(layout.names)
        if not told and 2 * np.sum(graph.tails == graph.heads) > max(len(cells), 4):
            raise body.source.error(
                "most rows would be self-loops, so these do not seem to be edges. If "
                "they are, name their ends in columns (--columns)."
            )
        doubt_one_mode(layout, graph, cells)
    graph = replace(with_places(graph, body, layout.names), pooled=_slices(layout))
    if options.weight is None and not options.keep_zeros and layout.n_columns > 2:
        untied = Pairs(layout, graph, marked, options).untied()
        graph = graph.edges_at(~untied) if untied.any() else graph
    by_header = options.directed and not options.columns
    return _oriented(layout, graph) if by_header else graph


def _ends(body: Table, layout: EdgeLayout) -> Ints:
    return np.column_stack([body.column(end) for end in layout.ends])


def _slices(layout: EdgeLayout) -> str:
    """The name of a column of times or layers, if it has several."""
    body = layout.body
    for column, name in enumerate(layout.names):
        is_other = column not in layout.ends and is_slice(name)
        if is_other and len(body.distinct(body.column(column))) > 1:
            return name
    return ""


def _oriented(layout: EdgeLayout, graph: Contents) -> Contents:
    """Turn the arcs round where the header puts their heads first."""
    names = [layout.names[end] for end in layout.ends if end < len(layout.names)]
    if len(names) < 2 or not are_reversed(*names):
        return graph
    layout.body.source.notice(
        f"took each arc to run from {names[1]!r} to {names[0]!r}. For the reverse, "
        f"pass {layout.body.source.offer(columns=tuple(layout.ends))}."
    )
    return replace(graph, tails=graph.heads, heads=graph.tails)


def _refuse_broken_rows(layout: EdgeLayout, options: Options, strict: bool) -> None:
    """Refuse a row that lacks an end or, if `strict`, has an odd number of cells."""
    body = layout.body
    lacking = (_ends(body, layout) == EMPTY).any(axis=1)
    if "" in options.marks:
        lacking &= body.lengths <= max(layout.ends)
    if not (faulty := lacking | (strict and _odd_widths(layout))).any():
        return
    row = int(faulty.argmax())
    line, n_cells = int(body.lines[row]), body.lengths[row]
    fault = f"an edge needs two ends, and {body.quote(row)} lacks one."
    others = "set delimiter (--delimiter), or name the ends in columns (--columns)"
    cure = f"Mend the line, {others}."
    if not lacking[row]:
        fault = f"{n_cells} cells where {layout.n_columns} are expected"
        fault += f", in {body.quote(row)}."
        cure = f"Quote names that hold the delimiter, {others}."
    elif body.has_merged_rows:
        cure = "The workbook has merged cells. Unmerge them, and fill in each row."
    elif n_cells > max(layout.ends):
        cures = {"the other rows alone": {"missing": options.and_missing("")}}
        raise body.source.doubt(f"{fault} Mend the line.", cures, line)
    raise body.source.error(f"{fault} {cure}", line)


def _odd_widths(layout: EdgeLayout) -> Bools:
    """An odd number of cells is the one sign of a name split at its space or comma."""
    body, expected = layout.body, layout.n_columns
    if body.delimiter != " ":
        return body.widths > expected
    lengths = body.lengths
    odd = lengths != expected
    if odd.any() and expected <= 3:  # a weight may be left out
        second, third = (~np.isnan(body.numbers[body.column(i)]) for i in (1, 2))
        if lengths[0] < 3 or third[0]:
            odd &= ~((lengths == 3) & third | (lengths == 2) & second)
    return odd


def _without_gaps(layout: EdgeLayout, options: Options, weight: int | None) -> Table:
    """The rows that have both ends, and no weight that the user marked as missing."""
    body, cells = layout.body, _ends(layout.body, layout)
    is_gap = body.among(["\\N"]) | marked_missing(body, options)
    if not options.marks:
        is_gap = body.among([*_NO_ID, *_gaps_among_numbers(body, cells)])
    gaps = is_gap[cells[:, 0]] | is_gap[cells[:, 1]]
    if weight is not None:
        gaps |= marked_missing(body, options)[body.column(weight)]
    if gaps.all():
        raise body.source.error("no row has both ends of an edge.")
    if gaps.any():
        row = int(gaps.argmax())
        body.source.notice(
            f"left out {counted(int(gaps.sum()), 'row')} with a missing end or weight, "
            f"as in {body.quote(row)}.",
            int(body.lines[row]),
        )
    return body.only(~gaps)


def _gaps_among_numbers(body: Table, cells: Ints) -> list[str]:
    """NA is a gap among numbers. Among names it may be Namibia, or sodium."""
    marks: list[str] = []
    is_gap = body.among((*_GAPS, *_NO_ID, ""))
    if not body.among(_GAPS).any():
        return marks
    numeric = np.asarray((~np.isnan(body.numbers) | is_gap)[cells].all(axis=0))
    for code in np.flatnonzero(body.among(_GAPS)):
        found, (mark,) = cells == code, body.texts(np.array([code]))
        sides = found.any(axis=0)
        if sides.any() and numeric[sides].all() and not is_gap[cells[:, sides]].all():
            marks.append(mark)
        elif sides.sum() == 1 or found.sum() > 2 or found.all(axis=1).any():
            body.source.notice(
                f"took {mark} as a node's name. If it marks a missing one, pass "
                f"{body.source.offer(missing=mark)}.",
                int(body.lines[found.any(axis=1).argmax()]),
            )
    return marks


def _refuse_stray_header(body: Table, cells: Ints) -> None:
    """One row of words among many of numbers is a header or a footer."""
    is_word = np.isnan(body.numbers)[cells]
    if is_word.sum() == 2 and len(cells) > 10:
        fault = "words stand where all other rows have numbers"
        cure = "Remove the line, or if it is an edge, set exact_names (--exact-names)."
        body.require(~(is_word[:, 0] & is_word[:, 1]), fault, cure)


def _directed(layout: EdgeLayout, kind: str) -> bool | Bools | None:
    """What KONECT's first line, SNAP's comment or Gephi's column says."""
    body, names = layout.body, [folded(name) for name in layout.names]
    if kind:
        return kind == "asym"
    if "type" in names:
        codes = body.column(names.index("type"))
        arcs = body.among(("Directed", "directed", "DIRECTED"))[codes]
        if arcs.any() or body.among(("Undirected", "undirected"))[codes].any():
            return arcs
    for line in body.preamble:
        if said := re.match(r"\W*(un)?directed\b", line, re.IGNORECASE):
            return not said[1]
    return None
