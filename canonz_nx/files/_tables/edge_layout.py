"""Work out where a table's edges begin, and which columns hold their ends."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._options import Options
from .cells import DATE, is_number
from .column_names import has_all, is_no_node, is_unnamed, known_ends, locate, named
from .ends import choose_ends
from .header import Headed, find_header, recurs, without_notes
from .numerals import are_whole, counts_up
from .table import Table
from .totals import rows_of_totals

_YEAR = r"(1[7-9]|20)\d\d(\.0)?"
_FEW_ROWS = 10


@dataclass(frozen=True)
class EdgeLayout:
    """Where the edges are."""

    body: Table
    ends: Sequence[int]
    names: list[str]  # the header, or nothing
    n_columns: int
    unsure: bool  # the first row is text, and may be a header for all we know


def find_edges(table: Table, options: Options, trust: bool) -> EdgeLayout:
    """Settle the header and the ends. With `trust`, the first two columns will do."""
    headed = _with_header(table, options).reported()
    headed = replace(headed, body=_without_totals(without_notes(headed.body)))
    body, names = headed.body, headed.names
    known = _named_ends(headed)
    if options.columns:
        option = "columns (--columns)"
        ends = [locate(body.source, c, headed.titles, option) for c in options.columns]
        if ends[0] == ends[1]:
            raise ValueError(f"{option} must be two different columns.")
    elif headed.lacks_corner and not counts_up(body.numbers[body.column(0)]):
        raise body.source.doubt(
            "each row has a cell more than the header.",
            {"R's row names": {"columns": (1, 2)}, "none": {"columns": (0, 1)}},
            int(body.lines[0]),
        )
    else:
        ends = known or list(choose_ends(headed, trust))
    first = body.row(0)
    is_text = not all(is_number(first[i]) for i in ends if i < len(first))
    unsure = options.header is None and not names and is_text
    # Above spaced columns, an unknown header may be a title of any number of words.
    is_binding = known or (names and table.delimiter != " ")
    n_columns = len(names) if is_binding else int(np.bincount(body.lengths).argmax())
    return EdgeLayout(body, ends, names, n_columns, unsure)


def unclear_header(table: Table, reason: str) -> ValueError:
    """The question whether the table's first row is a header."""
    return table.source.doubt(
        f"{table.quote(0)} could be a header or an edge, as {reason}.",
        {"a header": {"header": True}, "an edge": {"header": False}},
        int(table.lines[0]),
    )


def _with_header(table: Table, options: Options) -> Headed:
    """Part a list of edges into its header and its rows, and tell of any guess."""
    wanted = named(options.columns or ())
    if wanted and options.header is False:
        raise ValueError("Without a header (--no-header), give columns by position.")
    if options.header is None:
        table = _without_counts(table)
    headed = find_header(
        table, options, partial(has_all, wanted) if wanted else known_ends
    )
    top = table.between(headed.n_titles)
    if options.header is not None:
        return headed
    if not headed.names and _has_a_role(top):
        headed = replace(
            find_header(table, replace(options, header=True)), is_guessed=True
        )
    if not headed.names:
        _doubt_pandas_header(top)
    elif headed.is_guessed and not is_unnamed(headed.names[0]):
        table.source.notice(
            f"took {top.quote(0)} as the header. If it is an edge, pass "
            f"{table.source.offer(header=False)}.",
            int(top.lines[0]),
        )
    elif headed.n_headers and not wanted and (known := known_ends(top.row(0))):
        below = top.only(np.append(True, ~headed.repeated_headers()))
        ends = np.concatenate([below.column(i)[1:] for i in known])
        if np.isin(top.row_codes(0)[known], ends).any():
            raise unclear_header(top, "other edges have these names")
    return headed


def _named_ends(headed: Headed) -> list[int] | None:
    """The ends that the header names, unless its from and to hold dates or years."""
    body, known = headed.body, known_ends(headed.names)
    if not known or min(known) < 2:
        return known
    is_time = body.matching(f"{DATE}|{_YEAR}|NA|")
    return None if all(is_time[body.column(i)].all() for i in known) else known


def _has_a_role(table: Table) -> bool:
    """Whether a first row of words names a time, a type or the like, and no node."""
    first = table.row(0)
    is_named = any(len(name) > 1 and is_no_node(name) for name in first)
    is_words = len(table) > 1 and len(first) > 2 and not any(map(is_number, first))
    return is_named and is_words and not recurs(table, table.row_codes(0), 0)


def _doubt_pandas_header(table: Table) -> None:
    """``0,1`` is an edge as well, and the first of any sorted list that has it."""
    first = table.numbers[table.row_codes(0)]
    if table.delimiter == " " or len(table) < _FEW_ROWS or first[0] != 0:
        return
    tails, heads = (table.numbers[table.column(i)] for i in (0, 1))
    if not counts_up(first) or counts_up(tails):
        return
    if not np.isin([0, 1], [tails[1:], heads[1:]]).any():
        raise unclear_header(table, "pandas names columns so")
    if len(first) > 2 or np.any(tails[1:] < tails[:-1]):
        table.source.notice(
            f"took {table.quote(0)} as an edge. If it is the header that pandas gives "
            f"unnamed columns, pass {table.source.offer(header=True)}.",
            int(table.lines[0]),
        )


def _without_counts(table: Table) -> Table:
    """The `table` less any first lines that count nodes and edges, as in ``34 78``."""
    n_lines = 2 if table.widths[:2].tolist() == [1, 1] else 1
    top, body = table.between(0, n_lines), table.between(n_lines)
    counts = table.numbers[top.codes[top.codes > 0]]
    if len(body) < 2 or body.widths.min() < 2 or not are_whole(counts):
        return table
    if len(set(counts[:-1])) > 1:
        return table
    ids = body.numbers[body.distinct(np.append(body.column(0), body.column(1)))]
    fits = {len(body), len(body) / 2} & set(counts) and counts.max() >= len(ids) - 1
    fits = fits and counts[0] >= min(len(ids), len(body))
    is_no_edge = top.widths[0] != body.widths[0] or not np.any(ids + 1 >= counts.max())
    if top.widths[0] == 1 or (fits and is_no_edge and len(ids) > 2):
        table.source.notice(
            f"took {table.quote(0)} as a count of the nodes or edges. Nodes without an "
            f"edge are left out. If it is an edge, pass "
            f"{table.source.offer(header=False)}.",
            int(table.lines[0]),
        )
        return body
    if fits and len(body) > 3 and counts[0] >= np.nanmax(ids, initial=0):
        raise table.source.doubt(
            f"{table.quote(0)} could be an edge, or a count of the nodes and edges.",
            {"an edge": {"header": False}, "a count": {"header": True}},
            int(table.lines[0]),
        )
    return table


def _without_totals(body: Table) -> Table:
    """The `body` less a last row that is named as the weights' sum, and is that."""
    if body.widths[-1] < 3 or not np.isnan(
        body.numbers[body.row_codes(len(body) - 1)[0]]
    ):
        return body
    last = body.row(len(body) - 1)
    columns = [i for i, cell in enumerate(last) if is_number(cell)]
    if not columns or "total" not in last[0].lower():
        return body
    values = np.column_stack([body.numbers[body.column(i)] for i in columns])
    return body.without(rows_of_totals(values, ["", last[0]]), "row of totals")
