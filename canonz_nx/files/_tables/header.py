"""Part any table into its header and its rows, and tell of all that is neither.

Edges, matrices, nodes, points and series all come this way. A header is known by the
words that the caller looks for, by words above columns of numbers, or by its shape.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._support.arrays import Bools
from ..._support.checks import counted
from .._options import Options
from .cells import DRESSED, MISSING, is_number
from .column_names import is_unnamed, names_rows
from .numerals import amounts, are_whole, counts_up, is_regular
from .table import EMPTY, SAMPLE, Table

_TOP = 30  # rows within which a header is looked for
_SAMPLED_CELLS = 200_000
# Fewer numbers than this may be distinct, or in order, by chance.
_SEVERAL = 4


@dataclass(frozen=True)
class Headed:
    """A table's rows of data, and the `names` in its header, if it has one."""

    whole: Table
    body: Table
    names: list[str]
    n_titles: int = 0  # rows above the header, or above the data
    n_headers: int = 0
    is_guessed: bool = False  # whether only the rows below made this a header
    lacks_corner: bool = False  # R writes no name above the names of the rows
    levels: Sequence[list[Any]] = ()  # the rows of a header that has several

    @cached_property
    def n_columns(self) -> int:
        """Up to the last that has a name or a value."""
        return max(len(self.names), int(self.body.widths.max()))

    @property
    def titles(self) -> list[str]:
        """For each column its name, or its first cell if there is no header."""
        names = self.names or self.body.row(0)
        return [*names, *[""] * self.n_columns][: self.n_columns]

    def names_its_rows(self) -> bool | None:
        """Whether the first column holds labels. None if it could as well be values."""
        corner, body = self.titles[0], self.body
        if body.has_index or (self.names and is_unnamed(corner)):
            return True
        if self.n_columns == 1 or not body.is_distinct(0):
            return False
        codes = body.column(0)
        is_word, numbers = amounts(body, Options()).is_word[codes], body.numbers[codes]
        if 2 * is_word.sum() > len(body) or (self.names and names_rows(corner)):
            return True
        if not are_whole(numbers[~is_word]):
            return False
        return bool(is_word.any()) or (counts_up(numbers) and len(body) > 2) or None

    def reported(self) -> "Headed":
        """Tell of what was skipped, and drop the headers that joined files repeat."""
        whole, places = self.whole, np.arange(len(self.whole))
        whole.without(places < self.n_titles, "title line")
        if self.n_headers > 1:
            whole.source.notice(
                f"took {self.n_headers} lines as the header, up to "
                f"{whole.quote(self.n_titles + self.n_headers - 1)}.",
                int(whole.lines[self.n_titles]),
            )
        if lines := [line for line, _ in comments_like_rows(self.body)]:
            whole.source.notice(
                f"skipped {counted(len(lines), 'comment')} shaped like data. If names "
                "start with # or %, quote them or pass "
                f"{whole.source.offer(comments='')}.",
                lines[0],
            )
        body = self.body.only(~self.repeated_headers())
        top = body.row_codes(0)
        if (
            self.names
            and len(body) > 1
            and top[0] == EMPTY
            and body.among(MISSING)[top].all()
        ):
            body = body.without(np.arange(len(body)) == 0, "row without values")
        return replace(self, body=body)

    def repeated_headers(self) -> Bools:
        body, found = self.body, np.zeros(len(self.body), bool)
        if self.n_headers and not all(map(is_number, self.names)):
            top = self.whole.row_codes(self.n_titles)
            for row in np.flatnonzero(body.column(0) == top[0]).tolist():
                found[row] = np.array_equal(body.row_codes(row), top)
        return found if not found.all() else ~found


def find_header(
    table: Table,
    options: Options,
    recognised: Callable[[list[str]], object] = lambda cells: False,
) -> Headed:
    """Part the table. A row near the top that is `recognised` is its header."""
    top = _Top(table, options)
    if options.header is False:
        return _parted(table, top.n_titles, 0)
    for row in range(top.n_above_data + 1):
        if row < len(table) and recognised(table.row(row)):
            return _parted(table, row, 1)
    if rows := top.rows_of_words():
        if (
            table.delimiter == " "
        ):  # a title may have as many words as there are columns
            rows = rows[-1:]
        found = _parted(table, rows[0], len(rows))
    elif options.header or top.has_numbers_as_labels():
        found = _parted(table, top.n_titles, 1)
    else:
        found = _parted(table, top.n_titles, 0)
        names = _commented_header(found.body)
        if recognised(names) or (names and top.are_words_above_numbers(names)):
            return replace(found, names=names)
    return replace(found, is_guessed=bool(found.names) and options.header is None)


def comments_like_rows(body: Table) -> list[tuple[int, str]]:
    """The comments that have a name's first letter after their mark, and cells too.

    Above the rows, such a comment must hold a number, or it is taken for a header.
    """
    n_cells, found = body.lengths[-1], []
    for line, text in body.comments:
        cells = text.split(None if body.delimiter == " " else body.delimiter)
        is_like_a_row = line > body.lines[0] or any(map(is_number, cells[1:]))
        if text[1:2].isalnum() and len(cells) >= max(n_cells, 2) and is_like_a_row:
            found.append((line, text))
    return found


def without_notes(body: Table) -> Table:
    """The `body` less the lines of prose at its foot, such as a source."""
    is_note = np.zeros(len(body), bool)
    for row in range(len(body) - 1, 0, -1):
        codes = body.row_codes(row)
        is_prose = body.widths[row] == 1 and " " in body.row(row)[0]
        if not is_prose or np.count_nonzero(body.codes == codes[0]) > 1:
            break
        is_note[row] = True
    return body.without(is_note, "closing note")


def recurs(table: Table, codes: np.ndarray, row: int, reach: int = SAMPLE) -> bool:
    """Whether one of a row's `codes` is also in a different row, within reach below."""
    below, own = table.between(row + 1, row + reach), table.row_codes(row)
    holds = np.isin(below.codes, codes[codes != EMPTY])
    rows = np.unique(np.arange(len(below)).repeat(below.lengths)[holds])
    return not all(np.array_equal(below.row_codes(i), own) for i in rows.tolist())


class _Top:
    """The first rows of a table, set against the columns of numbers below them."""

    def __init__(self, table: Table, options: Options) -> None:
        n_rows = max(2 * _TOP, min(SAMPLE, _SAMPLED_CELLS // int(table.widths.max())))
        self.table = table = table.between(0, n_rows)
        lower = table.between(len(table) // 2)
        self.width = int(np.median(lower.widths))
        self.length = int(np.bincount(lower.lengths).argmax())
        self.codes = codes = table.block(int(lower.widths.max()))
        self.is_number = ~np.isnan(table.numbers)[codes]
        values = amounts(table, options)
        is_value = (
            ~np.isnan(values.values) | table.matching(DRESSED, in_numbers=False)
        )[codes]
        is_word = values.is_word[codes] & ~is_value
        half = slice(len(table) // 2, None)
        self.is_numeric = is_value[half].sum(axis=0) > is_word[half].sum(axis=0)
        self.n_words = is_word[:, self.is_numeric].sum(axis=1)
        self.n_values = is_value[:, self.is_numeric].sum(axis=1)
        is_data = (self.n_words == 0) & (2 * self.n_values > self.is_numeric.sum())
        self.n_above_data = int(np.append(is_data[:_TOP], True).argmax())
        self.n_titles = 0
        while self.n_titles < min(_TOP, len(table) - 1) and self._is_title():
            self.n_titles += 1

    def rows_of_words(self) -> list[int]:
        """The first run of rows that have words, and no values, above the numbers."""
        rows: list[int] = []
        for row in range(min(self.n_above_data, len(self.table) - 1)):
            if self._names_columns(row) and not (rows and self._may_be_data(row)):
                rows.append(row)
            elif rows:
                # Below several rows of names, pandas gives the index a row for its own.
                is_of_index = len(rows) > 1 and self.table.widths[row] == 1
                return [*rows, row] if is_of_index else rows
        return rows

    def has_numbers_as_labels(self) -> bool:
        """Whether the first row is a header, though it has no words above numbers."""
        table, row = self.table, self.n_titles
        codes, below = table.row_codes(row)[: table.widths[row]], table.between(row + 1)
        if not len(below) or len(codes) < 2:
            return False
        corner, labels = table.row(row)[0], table.numbers[codes]
        firsts = below.column(0)
        if is_unnamed(corner):
            is_open = not np.any(labels[1:] % 1 > 0) or np.isin(codes[1:], firsts).all()
            return bool(is_open and firsts.all())
        if _is_one_short(table.between(row)):
            return len(below) > 2 or np.array_equal(codes, firsts)
        if not is_number(corner):
            labels, n_rows = labels[np.isnan(labels).argmin() :], len(below) + 1
            is_square = len(labels) == n_rows  # with this row in it
            if is_square or codes[0] in firsts or not are_whole(labels):
                return False
            stand_out = labels.min() > np.nanmax(below.numbers[below.codes], initial=0)
            return len(labels) > 2 and (counts_up(labels) or bool(stand_out))
        if (
            len(labels) > 2 and len(labels) == len(below) and are_whole(labels)
        ):  # a square below it
            square = below.numbers[below.block(len(labels))]
            if len(set(labels)) == len(labels) and is_regular(square):
                return True
        is_a_row = len(labels) == len(below) + 1 or len(labels) != self.length
        if is_a_row:
            return False
        if not counts_up(labels):  # wavelengths, say, rise in equal steps
            steps = np.diff(labels)
            return (
                len(steps) > _SEVERAL and steps[0] > 0 and np.allclose(steps, steps[0])
            )
        if len(labels) >= _SEVERAL:
            return True
        # pandas' 0,1 and 0,1,2 are edges too, but not above words or fractions.
        columns = below.numbers[below.block(len(labels))]
        unlike = np.isnan(columns) | ((columns % 1 > 0) & (len(below) > _SEVERAL))
        return labels[0] == 0 and bool(unlike.all(axis=0).any())

    def are_words_above_numbers(self, names: list[str]) -> bool:
        """Whether a comment names the columns. Any prose could, if spaces part them."""
        is_parted = self.table.delimiter != " " and self.is_numeric.any()
        return bool(is_parted) and not any(map(is_number, names))

    def _may_be_data(self, row: int) -> bool:
        """Whether a row of words below a header could be data, as refusals are."""
        if self.codes[row, 0] == EMPTY:
            return False
        words, below = self.codes[row, self.is_numeric], self.codes[row + 1 :]
        are_used = np.isin(words[words != EMPTY], below[:, self.is_numeric]).any()
        return bool(self.n_words[row] < 2 or are_used)

    def _is_title(self) -> bool:
        """Whether the next row is prose, which is narrower or wider than the table."""
        table, row = self.table, self.n_titles
        codes, width = table.row_codes(row), table.widths[row]
        if codes[0] == EMPTY or self.is_number[row, 0] or self.width == 1:
            return False
        is_prose = 2 * width <= self.width or (
            self.n_words[row] > 0 and table.lengths[row] != self.length
        )
        return bool(width == 1 or (is_prose and not recurs(table, codes[:1], row)))

    def _names_columns(self, row: int) -> bool:
        """Whether a `row` is as wide as the table, and holds names and not data."""
        table = self.table
        is_short = _is_one_short(table.between(row))
        fits = self.width <= table.widths[row] + is_short
        if table.delimiter == " ":
            fits = table.lengths[row] + is_short == self.length
        if not (fits and self.n_words[row]):
            return False
        codes = self.codes[row]
        if not is_short and recurs(table, codes[~self.is_numeric], row):
            return False  # an edge with a word for its weight
        # Some labels may be numbers, as years are.
        labels = table.numbers[codes[self.is_number[row] & self.is_numeric]]
        is_own = np.isin(codes[1:], table.column(0)[row + 1 :]).all()
        are_labels = (
            are_whole(labels) and len(labels) > 2 and len(set(labels)) == len(labels)
        )
        return bool(not len(labels) or are_labels or (is_own and len(codes) > 2))


def _is_one_short(table: Table) -> bool:
    """Whether each row has its own name, and so a cell more than the first row."""
    below = table.between(1, SAMPLE)
    if len(below) < 2 or table.row_codes(0)[0] == EMPTY:
        return False
    longer = np.all(below.lengths > table.widths[0])
    return bool(longer and below.widths.max() == table.widths[0] + 1) and (
        below.is_distinct(0)
    )


def _parted(table: Table, n_titles: int, n_headers: int) -> Headed:
    """The `table` as `n_titles` rows of titles, `n_headers` of names, and its body."""
    body = table.between(n_titles + n_headers)
    if not len(body):
        raise table.source.error("the table has a header and no rows of data.")
    if not n_headers:
        return Headed(table, body, [], n_titles)
    rows = range(n_titles, n_titles + n_headers)
    levels = [table.row(i)[: table.widths[i]] for i in rows]
    if is_short := _is_one_short(table.between(rows[-1])):
        levels = [["", *level] for level in levels]
    levels = [level for level in levels if len(level) == max(map(len, levels))]
    # Of several rows of names, the first that tells the columns apart, or else all.
    names = [" ".join(filter(None, parts)) for parts in zip(*levels, strict=True)]
    for level in reversed(levels):
        if len(set(level)) == len(level) and all(level[1:]):
            names = level
    found = Headed(table, body, names, n_titles, n_headers, lacks_corner=is_short)
    return replace(found, levels=levels) if len(levels) > 1 else found


def _commented_header(body: Table) -> list[str]:
    """The names in a last comment such as ``# source target``, if one for each cell."""
    last = body.preamble[-1][1:] if body.preamble else ""
    cells = last.split(None if body.delimiter == " " else body.delimiter)
    return [cell.strip() for cell in cells] if len(cells) == body.lengths[0] else []
