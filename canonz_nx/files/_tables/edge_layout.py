"""Work out where a table's edges begin, and which columns hold their ends."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._options import Options
from .._source import shown
from .cells import is_number
from .column_names import is_no_node, is_type, known_ends
from .counts import count_lines
from .ends import are_times, choose_ends
from .header import (
    aligned,
    check_not_shifted,
    commented_header,
    find_header,
    has_all,
    is_unnamed,
    named,
    positions,
    skip_titles,
    text_above_numbers,
)
from .table import Row, Table, width


@dataclass(frozen=True)
class EdgeLayout:
    """Where the edges are."""

    body: Table
    ends: Sequence[int]
    names: list[str]  # the header, or nothing
    n_columns: int
    unsure: bool  # the first row is text, and may be a header for all we know


def find_edges(table: Table, options: Options, ends_known: bool) -> EdgeLayout:
    """Settle the header and the ends. `ends_known` takes the first two on trust."""
    source, columns, header = table.source, options.columns, options.header
    if header is None:
        table = table.below(count_lines(table))
    names, rows = _marked_header(table, named(columns or ()), header)
    line, first = rows[0]
    known = known_ends(names)
    known = None if known and are_times(rows, known) else known
    ends: Sequence[int] = known or [0, 1]
    if columns:
        ends = positions(table, columns, (line, names or first), "columns (--columns)")
        if ends[0] == ends[1]:
            raise ValueError("columns (--columns) must be two different columns.")
    unsure = False
    if header is None and not names:
        if _is_unlike_the_rest(rows, ends) or _is_pandas_header(rows):
            source.notice(
                f"took {table.from_line(line).quote(0)} as the header. If it is an "
                f"edge, pass {source.offer(header=False)}.",
                line,
            )
            names, rows = aligned(first, rows[1:]), rows[1:]
        elif _heads_index(rows):
            names, rows = aligned(first, rows[1:]), rows[1:]
        else:
            unsure = not all(is_number(first[i]) for i in ends if i < len(first))
            _doubt_pandas_header(table.from_line(line))
    body = table.from_line(rows[0][0])
    usual = int(np.bincount(body.lengths).argmax())
    if known and not columns:
        check_not_shifted(table, names, rows)
    elif not columns:
        ends = choose_ends(body, names, ends_known)
    # Above spaced columns, an unknown header may be a title of any number of words.
    binding = known or (names and table.delimiter != " ")
    return EdgeLayout(body, ends, names, len(names) if binding else usual, unsure)


def unclear_header(table: Table, row: Row, reason: str) -> ValueError:
    line, cells = row
    return table.source.doubt(
        f"{shown(table.delimiter.join(cells))} could be a header or an edge, as "
        f"{reason}.",
        {"a header": {"header": True}, "an edge": {"header": False}},
        line,
    )


def _marked_header(
    table: Table, wanted: list[str], header: bool | None
) -> tuple[list[str], list[Row]]:
    """The header that the user or its own words mark as one, and the rows below."""
    if header is False:
        if wanted:
            raise ValueError(
                "Without a header (--no-header), give columns by position."
            )
        return [], skip_titles(table, None)
    found = find_header(table, partial(has_all, wanted) if wanted else known_ends)
    if found is None and header and _is_unlike_the_rest(table.sample[1:], (0, 1)):
        found = 1  # below a title with the delimiter in it
    rows = skip_titles(table, found)
    line, first = rows[0]
    if found is None and not header:
        names = commented_header(table, first)
        return names if known_ends(names) else [], rows
    if not header and not wanted and _recurs(rows, known_ends(first) or ()):
        raise unclear_header(table, rows[0], "other edges have these names")
    if len(rows) == 1:
        raise table.source.error("the table has a header and no edges.", line)
    return aligned(first, rows[1:]), rows[1:]


def _recurs(rows: list[Row], ends: Sequence[int]) -> bool:
    """Whether a name in the first row is also an end of some different row."""
    first = rows[0][1]
    below = {row[i] for _, row in rows if row != first for i in ends if i < len(row)}
    return any(first[i] in below for i in ends if i < len(first) and first[i])


def _is_unlike_the_rest(rows: list[Row], ends: Sequence[int]) -> bool:
    """Whether the first row names no node, and has text above numbers or a role."""
    first = rows[0][1] if rows else []
    if any(text_above_numbers(rows, column) for column in range(len(first))):
        named = not any(is_number(first[i]) for i in ends if i < len(first))
        return named and not _recurs(rows, ends)
    role = any(len(name) > 1 and (is_type(name) or is_no_node(name)) for name in first)
    words = len(rows) > 1 and len(first) > 2 and not any(map(is_number, first))
    return role and words and not _recurs(rows, range(len(first)))


def _heads_index(rows: list[Row]) -> bool:
    """Whether the first row has no name for a column that only numbers the others."""
    first, below = rows[0][1], rows[1:]
    if below and len(first) > 2 and not any(first[:2]):  # pandas' stack of a matrix
        return True
    by_pandas = _counts_columns(first[1 : width(first)])
    if _recurs(rows, range(len(first))) and not by_pandas:
        return False
    if aligned(first, below) is not first:
        return not any(map(is_number, first))
    numbered = all(is_number(cells[0]) for _, cells in below)
    return bool(below) and len(first) > 2 and is_unnamed(first[0]) and numbered


def _counts_columns(cells: list[str]) -> bool:
    return len(cells) > 1 and cells == [str(i) for i in range(len(cells))]


def _is_pandas_header(rows: list[Row]) -> bool:
    """Whether the first row is ``0,1``, above a column in which nothing is whole."""
    (_, first), *below = rows
    if not _counts_columns(first) or len(below) < 2:
        return False
    columns = enumerate(zip(*(cells for _, cells in below), strict=False))
    others = {i: c[0] for i, c in columns if not any(map(str.isdecimal, c))}
    is_text = not all(map(is_number, others.values()))
    return is_text or (len(below) > 4 and max(others, default=0) > 1)


def _doubt_pandas_header(table: Table) -> None:
    """``0,1`` is an edge as well, and the first of any sorted list that has it."""
    line, first = table.row(0)
    if table.delimiter == " " or len(table) < 10 or not _counts_columns(first):
        return
    tails, heads = (table.numbers[table.column(i)] for i in (0, 1))
    if np.array_equal(tails, np.arange(len(tails))):  # an index, or a path
        return
    is_new = [not np.any((tails[1:] == i) | (heads[1:] == i)) for i in (0, 1)]
    if is_new[0] and (is_new[1] or len(first) > 2):
        raise unclear_header(table, (line, first), "pandas names columns so")
    is_path = np.array_equal(tails[:5] + 1, heads[:5])
    in_place = np.all(tails[1:] >= tails[:-1]) and (is_path or not is_new[0])
    if len(first) > 2 or not in_place:
        table.source.notice(
            f"took {table.quote(0)} as an edge. If it is the header that pandas gives "
            f"unnamed columns, pass {table.source.offer(header=True)}.",
            line,
        )
