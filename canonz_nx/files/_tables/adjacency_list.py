"""Tables in which each row is a node and its neighbours."""

import re
from dataclasses import dataclass

import numpy as np

from ..._support.arrays import pair_keys
from .._contents import Contents
from .._options import Options
from .cells import MISSING, is_number
from .column_names import is_unnamed
from .edge_sides import with_sides
from .header import Headed, recurs
from .names import find_nodes
from .numerals import counts_up
from .table import EMPTY, SAMPLE, Table

_NETWORKX_STAMP = re.compile(r"# GMT \w{3} \w{3} ")


@dataclass(frozen=True)
class ListLayout:
    body: Table


def find_lists(table: Table, options: Options) -> ListLayout | None:
    """A list has each node first in one row, and the other cells are nodes too."""
    source = table.source
    if options.shape == "adjacency_list":
        header = _is_header(table) if options.header is None else options.header
        return _below_header(table, 0, header, options)
    stamped = any(map(_NETWORKX_STAMP.match, table.preamble))
    marked = stamped or source.extension == "adjlist"
    if table.widths.max() < 3 and table.widths[1:].min(initial=2) > 1 and not marked:
        return None
    if not (marked or table.between(2, SAMPLE).is_distinct(0)) or _has_index(table):
        return None
    n_titles = int(table.widths[0] == 1 and not marked and _is_title(table))
    rest = table.between(n_titles)
    header = _is_header(rest) if options.header is None else options.header
    body = rest.between(int(header))
    verdict = len(body) >= 2 - marked and _judge(body, marked)
    if verdict:
        return _below_header(table, n_titles, header, options)
    if stamped:
        raise source.error(
            "this seems to be networkx's adjacency list, with several lines a node or "
            "with spaces in the names, which cannot be read. Save it as GraphML."
        )
    if verdict is None or marked:
        raise source.doubt(
            "each row seems to be a node and its neighbours. If each is an edge, name "
            "its ends in columns (--columns).",
            {"lists of neighbours": {"shape": "adjacency_list"}},
        )
    return None


def read_lists(layout: ListLayout, options: Options) -> Contents:
    body, source = layout.body, layout.body.source
    if options.weight not in (None, "count"):
        raise source.error(
            "an adjacency list has no weights. To count how often each edge is listed, "
            f"pass {source.offer(weight='count')}."
        )
    body.require(body.column(0) != EMPTY, "the row has no node in its first cell")
    rows, is_first = _places(body)
    named = is_first | ~_gaps(body, options.marks)[body.codes]
    source.check_size(n_items=int(named.sum()))
    nodes, places = find_nodes(body, options, body.codes[named])
    rows, is_first = rows[named], is_first[named]
    if _ends_in_colons(body):
        raise source.error("each row's node ends in a colon. Remove the colons.")
    tails, heads = places[is_first][rows[~is_first]], places[~is_first]
    weights = None if options.weight is None else np.ones(len(tails))
    graph = Contents(nodes, tails, heads, None, weights)
    return with_sides(source, options, graph) if options.two_mode else graph


def _judge(body: Table, marked: bool) -> bool | None:
    """True for a list, False for edges, and None if it is unclear."""
    if not body.is_distinct(0):
        return False
    firsts = body.column(0)
    rows, is_first = _places(body)
    others = ~is_first & ~_gaps(body, ())[body.codes]
    rows, codes = rows[others], body.codes[others]
    is_node = np.zeros(len(body.numbers), bool)
    is_node[firsts] = True
    counts = np.bincount(rows, minlength=len(body))
    arcs = np.sort(pair_keys(firsts[rows], codes))
    simple = bool(np.all(np.diff(arcs)))
    closed = simple and bool(is_node[codes].all())
    ragged, widest = counts.min() < counts.max(), counts.max()
    numeric = not np.isnan(body.numbers[codes]).any()
    mutual = np.array_equal(arcs, np.sort(pair_keys(codes, firsts[rows])))
    # Small weights are among numbered nodes by chance, so those need a further sign.
    signs = mutual or not numeric or (ragged and widest > 2 and len(body) >= 5)
    if closed and (marked or counts.min() == 0 < widest or (widest > 1 and signs)):
        return True
    if _ends_in_colons(body):
        return None
    if widest < 2 or not simple or len(body) < 5:
        return False
    if numeric:
        whole = not np.any(np.nan_to_num(body.numbers[codes]) % 1)
        return None if whole and widest > 2 and (closed or ragged) else False
    if not is_node[codes].any():
        return False
    # Beyond the second column, an edge has few values that are names of nodes.
    is_node[body.column(1)] = True
    later = body.distinct(codes[np.flatnonzero(np.diff(rows) == 0) + 1])
    is_name = is_node[later] & np.isnan(body.numbers[later])
    return None if 2 * is_name.sum() > len(later) > 2 else False


def _has_index(table: Table) -> bool:
    """Whether the first column numbers the rows of edges, as R and pandas save them."""
    corner, *names = table.row(0)
    body = table.between(1)
    if counts_up(table.numbers[body.column(0)]):
        # Numbered nodes would have numbers as their neighbours.
        is_name = np.isnan(table.numbers) & ~table.among(MISSING)
        if all(is_name[body.column(i)].all() for i in (1, 2)):
            return True
    if not is_unnamed(corner) or np.isnan(table.numbers[table.column(0)[1:]]).any():
        return False
    return len(names) < 3 or not all(map(is_number, names))


def _ends_in_colons(body: Table) -> bool:
    return all(name.endswith(":") for name in body.texts(body.column(0)[:100]))


def _places(body: Table) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's row, and whether it is the first there."""
    rows = np.repeat(np.arange(len(body), dtype=np.int32), body.lengths)
    return rows, np.diff(rows, prepend=-1) != 0


def _gaps(body: Table, marks: tuple[str, ...]) -> np.ndarray:
    """For each code, whether it fills up a short row. A node has a row of its own."""
    if marks:
        return body.among(("", "\\N", *marks))
    gaps = body.among(MISSING).copy()
    gaps[body.column(0)] = False
    gaps[EMPTY] = True
    return gaps


def _is_title(table: Table) -> bool:
    """A name alone on the first line is a node if it recurs, or others stand alone."""
    text = table.row(0)[0]
    alone = table.widths[1:].min(initial=2) == 1 and " " not in text
    return not (
        is_number(text) or alone or recurs(table, table.row_codes(0), 0, len(table))
    )


def _is_header(table: Table) -> bool:
    """A row of a list has neighbours, and these have rows of their own."""
    if len(table) < 2 or table.widths[0] < 2:
        return False
    top = table.row(0)
    return is_unnamed(top[0]) or not (
        any(map(is_number, top)) or recurs(table, table.row_codes(0), 0, len(table))
    )


def _below_header(
    whole: Table, n_titles: int, header: bool, options: Options
) -> ListLayout:
    table = whole.between(n_titles)
    source, line = table.source, int(table.lines[0])
    if header and len(table) == 1:
        raise source.error("the table has a header and no nodes.", line)
    if header and options.header is None:
        source.notice(
            f"took {table.quote(0)} as the header. If it is a node and its neighbours, "
            f"pass {source.offer(header=False)}.",
            line,
        )
    if options.shape is None:
        source.notice(
            "read each row as a node and its neighbours. If each is an edge, pass "
            f"{source.offer(shape='edges')}."
        )
    headed = Headed(whole, table.between(int(header)), [], n_titles)
    return ListLayout(headed.reported().body)
