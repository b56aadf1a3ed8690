"""Work out where the edges are in a table."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from .._source import shown
from .cells import MISSING, is_number
from .header import (
    Column,
    aligned,
    find_header,
    folded,
    named,
    position,
    positions,
    skip_titles,
    text_above_numbers,
)
from .table import Row, Table, width

_NOUN = "(node|vertex|id|name|label)*"
_ENDS = [
    (re.compile(f"{_NOUN}({tail}){_NOUN}"), re.compile(f"{_NOUN}({head}){_NOUN}"))
    for tail, head in [
        (
            "source|src|from|origin|sender",
            "target|tgt|dst|dest|destination|to|receiver",
        ),
        ("(node|vertex|id|name)[1a]", "(node|vertex|id|name)[2b]"),
    ]
]


@dataclass(frozen=True)
class Layout:
    """Where the edges are."""

    ends: Sequence[int]
    names: list[str]  # the header, or nothing
    rows: list[Row]  # the first rows of data
    n_columns: int
    unsure: bool  # the first row is text, and may be a header for all we know


def find_layout(
    table: Table, columns: Sequence[Column] | None, header: bool | None
) -> Layout:
    """Settle the header and the two endpoint columns."""
    names, rows = _marked_header(table, named(columns or ()), header)
    line, first = rows[0]
    known = _known_ends(names)
    ends = known or [0, 1]
    if columns:
        ends = positions(table, columns, (line, names or first), "columns (--columns)")
        if ends[0] == ends[1]:
            raise ValueError("columns (--columns) must be two different columns.")
    unsure = False
    if header is None and not names:
        if _heads_numbers(rows, ends):
            table.source.notice(
                f"took {shown(table.delimiter.join(first))} as the header. "
                "If it is an edge, pass header=False (--no-header).",
                line,
            )
            names, rows = aligned(first, rows[1:]), rows[1:]
        else:
            unsure = not all(is_number(first[i]) for i in ends if i < len(first))
    if not columns and not known:
        _check_first_two(table, names, rows)
    usual = Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
    # Above spaced columns, an unknown header may be a title of any number of words.
    binding = known or (names and table.delimiter != " ")
    return Layout(ends, names, rows, len(names) if binding else usual, unsure)


def unclear_header(table: Table, row: Row, reason: str) -> ValueError:
    line, cells = row
    return table.source.error(
        f"{shown(table.delimiter.join(cells))} could be a header or an edge, as "
        f"{reason}. Pass header=True (--header) or header=False (--no-header).",
        line,
    )


def _marked_header(
    table: Table, wanted: list[str], header: bool | None
) -> tuple[list[str], list[Row]]:
    """The header that the user or its own words mark as one, and the rows below."""
    if header is False:
        if wanted:
            raise ValueError(
                "With header=False (--no-header), give columns by position."
            )
        return [], skip_titles(table, None)
    if wanted:
        found = find_header(
            table, lambda row: None not in [position(w, row) for w in wanted]
        )
    else:
        found = find_header(table, _known_ends)
    if found is None and header and _heads_numbers(table.sample[1:], (0, 1)):
        found = 1  # below a title with the delimiter in it
    rows = skip_titles(table, found)
    line, first = rows[0]
    if found is None and not header:
        return _commented_header(table, first), rows
    if not header and not wanted and _recurs(rows, _known_ends(first) or ()):
        raise unclear_header(table, rows[0], "other edges have these names")
    if len(rows) == 1:
        raise table.source.error("the table has a header and no edges.", line)
    return aligned(first, rows[1:]), rows[1:]


def _known_ends(cells: list[str]) -> list[int] | None:
    """The columns of ``Source,Target`` and its kin."""
    names = [folded(cell) for cell in cells]
    for pair in _ENDS:
        ends = [
            [i for i, name in enumerate(names) if end.fullmatch(name)] for end in pair
        ]
        if all(ends):
            # Beside source_label, plain source is the one that identifies.
            return [min(end, key=lambda i: len(names[i])) for end in ends]
    return None


def _commented_header(table: Table, first: list[str]) -> list[str]:
    """The names in a last comment such as ``# source target weight``."""
    last = table.preamble[-1][1:] if table.preamble else ""
    cells = last.split(None if table.delimiter == " " else table.delimiter)
    names = [cell.strip() for cell in cells]
    return names if len(names) == len(first) and _known_ends(names) else []


def _recurs(rows: list[Row], ends: Sequence[int]) -> bool:
    """Whether a name in the first row is also an end of some different row."""
    first = rows[0][1]
    below = {row[i] for _, row in rows if row != first for i in ends if i < len(row)}
    return any(first[i] in below for i in ends if i < len(first))


def _heads_numbers(rows: list[Row], ends: Sequence[int]) -> bool:
    """Whether the first row is text above numbers, and names no node seen below."""
    first = rows[0][1] if rows else []
    return (
        any(text_above_numbers(rows, column) for column in range(len(first)))
        and not any(is_number(first[i]) for i in ends if i < len(first))
        and not _recurs(rows, ends)
    )


def _is_matrix(names: list[str], rows: list[Row]) -> bool:
    cells = [cells for _, cells in rows]
    if all(len(row) == len(cells) and set(row) <= {"0", "1"} for row in cells):
        return True
    top, *below = [names, *cells] if names else cells
    return (
        len(below) > 1
        and top[1 : len(below) + 1] == [row[0] for row in below]
        and (bool(names) or not top[0])
    )


def _check_first_two(table: Table, names: list[str], rows: list[Row]) -> None:
    """Refuse to take the first two of many columns when others look more like ends."""
    line = rows[0][0]
    n_columns = Counter(width(cells) for _, cells in rows).most_common(1)[0][0]
    if n_columns < 3:
        return
    if _is_matrix(names, rows):
        raise table.source.error(
            "this is an adjacency matrix, not a list of edges. Save one edge a row, "
            "or if it is a list after all, pass columns=(0, 1) (--columns).",
            line,
        )
    values = [
        {cells[i] for _, cells in rows if i < len(cells)} - MISSING
        for i in range(min(n_columns, 30))
    ]

    def overlap(pair: tuple[int, int]) -> float:
        left, right = (values[i] for i in pair)
        return len(left & right) / max(len(left), len(right), 3)

    best = max(combinations(range(len(values)), 2), key=overlap)
    has_index = bool(names) and folded(names[0]) in ("", "id", "index", "edgeid")
    # Small weights overlap with small node numbers by chance, but ids never repeat.
    may_be_id = len(values[0]) == len(rows) and best[0] > 0
    open_to_doubt = may_be_id or not all(map(is_number, values[0] | values[1]))
    if has_index or (open_to_doubt and overlap(best) > overlap((0, 1)) + 0.5):
        raise table.source.error(
            f"cannot tell which two of the {n_columns} columns hold an edge's ends. "
            "Give their names or positions from 0, as in columns=(1, 2) (--columns).",
            line,
        )
    if names or not all(is_number(cell) for column in values[2:] for cell in column):
        table.source.notice(
            f"took the first two of {n_columns} columns as the ends of each edge. "
            "To choose others, set columns (--columns)."
        )
