"""Read a table with one edge in each row."""

import re
from dataclasses import replace

import numpy as np

from ..._support.arrays import Bools, Ints
from ..._support.checks import counted
from .._contents import Contents
from .._options import Options
from .column_names import are_reversed, known_ends
from .edge_layout import EdgeLayout, unclear_header
from .edge_sides import doubt_one_mode, with_sides
from .edge_weights import chosen_weights, marked_column, marked_weights, notice_signs
from .header import folded
from .names import find_nodes, refuse_pieces
from .table import EMPTY, Table
from .untied import Pairs

_KONECT = re.compile(r"%\s*(bip|sym|asym)\b\s*(\w*)")
_UNWEIGHTED = ("", "unweighted", "dynamic")
_GAPS = ("NA", "NaN", "nan", "N/A", "n/a", "<NA>", "NULL", "null", "None")


def konect_kind(table: Table) -> tuple[str, str]:
    """What a KONECT file's first line says of its edges and of their weights."""
    found = _KONECT.match(table.preamble[0]) if table.preamble else None
    return (found[1], found[2]) if found else ("", "")


def read_edge_list(layout: EdgeLayout, options: Options) -> Contents:
    body = layout.body
    kind, weighting = konect_kind(body)
    cells = np.column_stack([body.column(end) for end in layout.ends])
    used = _rows_with_edges(layout, options, cells, not (options.columns or kind))
    body.report_comments()
    if not used.all():
        cells = cells[used]
    if not len(cells):
        raise body.source.error("no row has both ends of an edge.")
    if not options.exact_names:
        refuse_pieces(body, cells[:, 0], cells[:, 1])
        _refuse_stray_header(body, cells, used)
    nodes, ends = find_nodes(body, options, cells)
    if layout.unsure and used[0]:
        _check_first_row(layout, ends)
    marked = marked_column(layout) if weighting in _UNWEIGHTED else 2
    graph = Contents(nodes, ends[:, 0], ends[:, 1], _directed(layout, kind, used))
    if options.weight is not None:
        weights = chosen_weights(Pairs(layout, used, graph, marked), options)
        graph = replace(graph, weights=weights[used])
    elif marked is not None:
        weights, texts = marked_weights(body, marked, options.decimal)
        data = texts and [texts[row] for row in np.flatnonzero(used)]
        graph = replace(graph, weights=weights[used], edge_data=data)
    if options.weight is None:
        graph = replace(graph, dropped_signs=notice_signs(layout, marked))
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
    if options.weight is None and not options.keep_zeros and layout.n_columns > 2:
        untied = Pairs(layout, used, graph, marked).untied()
        graph = graph.edges_at(~untied) if untied.any() else graph
    by_header = options.directed and not options.columns
    return _oriented(layout, graph) if by_header else graph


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


def _rows_with_edges(
    layout: EdgeLayout, options: Options, cells: Ints, strict: bool
) -> Bools:
    body, source = layout.body, layout.body.source
    used = np.ones(len(body), bool)
    if layout.names:  # files joined end to end repeat their header
        alike = body.column(0) == body.code(layout.names[0])
        for row in np.flatnonzero(alike).tolist():
            used[row] = body.row(row)[1] != layout.names
    lacking = (cells == EMPTY).any(axis=1) & used
    if options.missing == "":
        lacking &= body.lengths <= max(layout.ends)
    odd = _odd_widths(layout) & used if strict else np.zeros_like(used)
    if (faulty := lacking | odd).any():
        raise _broken_row(layout, int(faulty.argmax()), bool(lacking[faulty.argmax()]))
    for mark in _marks_of_gaps(body, options, cells):
        if (gaps := (cells == body.code(mark)).any(axis=1) & used).any():
            used &= ~gaps
            source.notice(
                f"left out {counted(int(gaps.sum()), 'row')} with {mark or 'nothing'}, "
                "a missing id, as an end.",
                int(body.lines[gaps.argmax()]),
            )
    return used


def _marks_of_gaps(body: Table, options: Options, cells: Ints) -> list[str]:
    """NA is a gap among numbers. Among names it may be Namibia, or sodium."""
    if options.missing is not None:
        return ["\\N", options.missing]
    marks, is_gap = ["\\N", "#N/A"], body.among((*_GAPS, "\\N", "#N/A", ""))
    if not any(body.code(mark) >= 0 for mark in _GAPS):
        return marks
    numeric = np.asarray((~np.isnan(body.numbers) | is_gap)[cells].all(axis=0))
    for mark in _GAPS:
        found = cells == body.code(mark)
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


def _broken_row(layout: EdgeLayout, row: int, lacks_an_end: bool) -> ValueError:
    body, (line, cells) = layout.body, layout.body.row(row)
    fault = f"an edge needs two ends, and {body.quote(row)} lacks one."
    options = "set delimiter (--delimiter), or name the ends in columns (--columns)"
    cure = f"Mend the line, {options}."
    if not lacks_an_end:
        fault = f"{len(cells)} cells where {layout.n_columns} are expected"
        fault += f", in {body.quote(row)}."
        cure = f"Quote names that hold the delimiter, {options}."
    elif body.has_merged_rows:
        cure = "The workbook has merged cells. Unmerge them, and fill in each row."
    elif len(cells) > max(layout.ends):
        cures = {"the other rows alone": {"missing": ""}}
        return body.source.doubt(f"{fault} Mend the line.", cures, line)
    return body.source.error(f"{fault} {cure}", line)


def _refuse_stray_header(body: Table, cells: Ints, used: Bools) -> None:
    """One row of words among many of numbers is a header or a footer."""
    is_word = np.isnan(body.numbers)[cells]
    if is_word.sum() == 2 and len(cells) > 10:
        numeric = ~used
        numeric[used] = ~is_word.all(axis=1)
        cure = "Remove the line, or if it is an edge, set exact_names (--exact-names)."
        body.require(numeric, "words stand where all other rows have numbers", cure)


def _check_first_row(layout: EdgeLayout, ends: Ints) -> None:
    """A first row of text is an edge if one of its names has another neighbour."""
    touches = ends <= ends[0].max()
    if not np.any(touches[:, 0] != touches[:, 1]):
        row = layout.body.row(0)
        raise unclear_header(layout.body, row, "no other edge has these names")


def _directed(layout: EdgeLayout, kind: str, used: Bools) -> bool | Bools | None:
    """What KONECT's first line, SNAP's comment or Gephi's column says."""
    body, names = layout.body, [folded(name) for name in layout.names]
    if kind:
        return kind == "asym"
    if "type" in names:
        codes = body.column(names.index("type"))[used]
        arcs = body.among(("Directed", "directed", "DIRECTED"))[codes]
        if arcs.any() or body.among(("Undirected", "undirected"))[codes].any():
            return arcs
    for line in body.preamble:
        if said := re.match(r"\W*(un)?directed\b", line, re.IGNORECASE):
            return not said[1]
    return None
