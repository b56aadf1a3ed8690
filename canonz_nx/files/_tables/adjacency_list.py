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
from .numerals import are_whole
from .table import EMPTY, SAMPLE, Table

_NETWORKX_STAMP = re.compile(r"# GMT \w{3} \w{3} ")


@dataclass(frozen=True)
class ListLayout:
    body: Table


def find_lists(table: Table, options: Options) -> ListLayout | None:
    """A list has each node first in one row, and the other cells are nodes too."""
    source, is_told = table.source, options.shape == "adjacency_list"
    stamped = any(map(_NETWORKX_STAMP.match, table.preamble))
    marked = stamped or source.extension == "adjlist"
    below = table.between(1, SAMPLE)
    is_edges = np.all(below.widths == 2) or not below.is_distinct(0)
    corner, *names = table.row(0)
    is_edges |= is_unnamed(corner) and not any(map(is_number, names))  # under an index
    if is_edges and not (is_told or marked):
        return None
    if table.matching(".*:", False)[table.column(0)].all():
        raise source.error("each row's node ends in a colon. Remove the colons.")
    header = _is_header(table) if options.header is None else options.header
    body = table.between(int(header))
    if not len(body):
        raise source.error("the table has a header and no nodes.")
    verdict = is_told or _judge(body, marked)
    if stamped and not verdict:
        raise source.error(
            "this seems to be networkx's adjacency list, with several lines a node or "
            "with spaces in the names, which cannot be read. Save it as GraphML."
        )
    if verdict is None or (marked and not verdict):
        raise source.doubt(
            "each row seems to be a node and its neighbours. If each is an edge, name "
            "its ends in columns (--columns).",
            {"lists of neighbours": {"shape": "adjacency_list"}},
        )
    if not verdict:
        return None
    if not is_told:
        source.notice(
            "read each row as a node and its neighbours. If each is an edge, pass "
            f"{source.offer(shape='edges')}."
        )
    return ListLayout(Headed(table, body, [], int(header)).reported().body)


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
    tails, heads = places[is_first][rows[~is_first]], places[~is_first]
    weights = None if options.weight is None else np.ones(len(tails))
    graph = Contents(nodes, tails, heads, None, weights)
    return with_sides(source, options, graph) if options.two_mode else graph


def _judge(body: Table, marked: bool) -> bool | None:
    """Whether the rows list neighbours: False for edges, and None if it is unclear."""
    firsts, (rows, is_first) = body.column(0), _places(body)
    others = ~is_first & ~_gaps(body, ())[body.codes]
    tails, heads = firsts[rows[others]], body.codes[others]
    arcs, counts = (
        np.sort(pair_keys(tails, heads)),
        np.bincount(rows[others], minlength=len(body)),
    )
    if not body.is_distinct(0) or not np.all(np.diff(arcs)):
        return False
    is_node, is_text = np.isin(heads, firsts), np.isnan(body.numbers[heads]).all()
    is_ragged = np.ptp(counts) > 1  # by more than a weight that is left out
    if is_node.all() and (marked or counts.min() == 0):
        return True
    # Small weights are among numbered nodes by chance, so those need a further sign.
    is_mutual = np.array_equal(arcs, np.sort(pair_keys(heads, tails)))
    if is_node.all() and counts.max() > 1 and (is_text or is_mutual or is_ragged):
        return True
    is_wide = counts.max() > 2 and are_whole(np.nan_to_num(body.numbers[heads]))
    is_likely = is_node.all() or (is_ragged and is_node.any())
    return None if is_wide and is_likely else False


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


def _is_header(table: Table) -> bool:
    """A row of a list has nodes that recur, or one name alone, unlike a title."""
    top = table.row(0)
    is_a_name = table.widths[0] == 1 and " " not in top[0]
    if is_unnamed(top[0]) or is_a_name or any(map(is_number, top)):
        return is_unnamed(top[0])
    return len(table) > 1 and not recurs(table, table.row_codes(0), 0, len(table))
