"""Find a table's title lines, its header, and the columns that the user named."""

import numbers
import re
from collections.abc import Callable, Iterable

from ..._support.checks import counted, some
from .._source import shown
from .cells import GROUPED, MISSING, is_number
from .table import Row, Table, width

Column = str | int

_TOP = 10  # rows within which a header is looked for


def folded(name: str) -> str:
    """A column's name without case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def is_unnamed(name: str) -> bool:
    """Whether a header cell is the one above an index, in R, pandas or Arrow."""
    pattern = r"|Unnamed: \d+|\.\.\.1|__index_level_\d+__"
    return re.fullmatch(pattern, name) is not None


def position(column: Column, names: list[str]) -> int | None:
    """Where a column is. Digits are a position, even if a column has them as name."""
    if isinstance(column, numbers.Integral):
        return int(column) if int(column) >= 0 else None
    wanted = str(column).strip()
    if wanted.isdecimal() and len(wanted) < 10:
        return int(wanted)
    if wanted in names:
        return names.index(wanted)
    lowered = [name.casefold() for name in names]
    return lowered.index(wanted.casefold()) if wanted.casefold() in lowered else None


def named(columns: Iterable[Column]) -> list[str]:
    """Those of `columns` that only a header can locate."""
    return [c for c in columns if isinstance(c, str) and not c.strip().isdecimal()]


def has_all(columns: list[str], names: list[str]) -> bool:
    return all(position(column, names) is not None for column in columns)


def positions(
    table: Table, columns: Iterable[Column], first: Row, option: str
) -> list[int]:
    """Locate `columns` by the table's first row, or say which one is not there."""
    line, cells = first
    n_columns = max(len(cells) for _, cells in table.sample)
    found = []
    for column in columns:
        index = position(column, cells)
        if index is None or index >= n_columns:
            raise table.source.error(
                f"no column {column!r} among {some(cells, 10)}. In {option}, give a "
                f"name from the header or a position from 0 to {n_columns - 1}.",
                line,
            )
        found.append(index)
    return found


def find_header(table: Table, test: Callable[[list[str]], object]) -> int | None:
    """The index of the first row near the top that passes `test`."""
    for index, (_, cells) in enumerate(table.sample[:_TOP]):
        if test(cells):
            return index
        if width(cells) > 1 and all(map(is_number, cells[:2])):
            break  # the data has begun
    return None


def commented_header(table: Table, first: list[str]) -> list[str]:
    """The names in a last comment such as ``# source target``, if one for each cell."""
    last = table.preamble[-1][1:] if table.preamble else ""
    cells = last.split(None if table.delimiter == " " else table.delimiter)
    return [cell.strip() for cell in cells] if len(cells) == len(first) else []


def skip_titles(table: Table, count: int | None) -> list[Row]:
    """The sample less `count` rows; by default, less those with one cell of text."""
    if count is None:
        count = find_header(table, lambda row: width(row) > 1 or is_number(row[0])) or 0
    report_titles(table, count)
    return table.sample[count:]


def report_titles(table: Table, count: int) -> None:
    if count:
        line, cells = table.row(0)
        title = shown(" ".join(cells).strip())
        table.source.notice(f"skipped {counted(count, 'title line')}: {title}.", line)


def text_above_numbers(rows: list[Row], column: int) -> bool:
    """Whether a column has text in the first row and numbers in all the others."""
    top, *below = (cells[column] if column < len(cells) else "" for _, cells in rows)
    below = [cell for cell in below if cell not in MISSING]
    is_text = top not in MISSING and not is_number(top)
    numeric = all(is_number(cell) or GROUPED.match(cell) for cell in below)
    return is_text and not GROUPED.match(top) and bool(below) and numeric


def aligned(names: list[str], rows: list[Row]) -> list[str]:
    """Mend R's header, which has no cell above the row numbers."""
    starts = [(len(cells) - 1, cells[0]) for _, cells in rows]
    numbered = starts == [(len(names), str(i + 1)) for i in range(len(rows))]
    return ["", *names] if numbered and len(rows) > 1 else names


def check_not_shifted(table: Table, names: list[str], rows: list[Row]) -> None:
    """Refuse a header that is one short, as R's is above row names of any kind."""
    longer = all(width(cells) == len(names) + 1 for _, cells in rows)
    if longer and len({cells[0] for _, cells in rows}) == len(rows) > 1:
        raise table.source.error(
            "each row has a cell more than the header. If the first holds R's row "
            "names, save the table with row.names = FALSE. If not, name each column.",
            rows[0][0],
        )
