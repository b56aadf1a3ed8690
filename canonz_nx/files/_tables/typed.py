"""A table's columns as numbers or as labels, for points and series."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..._support.arrays import Bools, Floats
from .._options import Options
from .._source import Source
from .cells import DRESSED
from .column_names import locate
from .header import Headed, find_header, without_notes
from .numerals import Amounts, amounts, with_thousands
from .table import Table, from_rows

_STARRED = r"-?\d*[.,]?\d+\*+"
_COEFFICIENTS = ("Pearson Correlation", "Correlation Coefficient")  # in SPSS's words


@dataclass(frozen=True)
class Typed:
    """Every column of a table. The first `n_index` of them name its rows."""

    source: Source
    names: list[Any]
    has_header: bool
    values: Floats  # with NaN for a gap or a word
    is_numeric: Bools  # for each column, whether it is mostly numbers
    cells: Callable[[int], list[Any]]  # a column as it stands
    n_index: int = 0
    # For each column that has words, the first of them and its line.
    strays: dict[int, tuple[str, int]] = field(default_factory=dict)
    levels: list[list[Hashable]] = field(default_factory=list)  # of a header of several
    words: list[str] = field(default_factory=list)  # all that stand among numbers

    def row_names(self) -> Sequence[Hashable]:
        if self.n_index > 1:
            return list(zip(*map(self.cells, range(self.n_index)), strict=True))
        return self.cells(0) if self.n_index else range(len(self.values))

    def place(self, column: Any, option: str) -> int:
        """Where the column is that the user gave, by its name or else its position."""
        if column in self.names:
            return self.names.index(column)
        texts = list(map(str, self.names))
        if isinstance(column, str) and column in texts:
            return texts.index(column)
        return locate(self.source, column, texts, option)

    def handle(self, column: int) -> Any:
        """What the user can type for a column: its name, or else its position."""
        name = self.names[column]
        is_plain = isinstance(name, str) and name and not {",", ":"} & set(name)
        return name if is_plain and self.names.index(name) == column else column


def typed_table(table: Table, options: Options) -> Typed:
    table = _without_spss_rows(table)
    sizes = [len(table) - 1, table.widths[-1] - 1]
    if table.widths[-1] > 2 and table.numbers[table.row_codes(0)].tolist() == sizes:
        table = table.without(np.arange(len(table)) == 0, "line of sizes")  # word2vec's
    headed = find_header(table, options)
    headed = replace(headed, body=_first_table(headed)).reported()
    headed = replace(headed, body=without_notes(headed.body))
    body, n_columns = headed.body, len(headed.names) or headed.n_columns
    _report_numeric_header(headed)
    if not headed.names:
        n_columns = int(np.bincount(body.lengths).argmax())
        n_columns = min(n_columns, headed.n_columns)
    whole = (body.lengths >= n_columns) & (body.widths <= n_columns)
    body.require(whole, f"the row does not have the table's {n_columns} cells")
    codes, found = body.block(n_columns), _with_starred(body, amounts(body, options))
    is_word = found.is_word[codes]
    is_meant = ~np.isnan(found.values) | body.matching(DRESSED, in_numbers=False)
    n_meant = is_meant[codes].sum(axis=0)
    is_numeric = n_meant > (found.is_word & ~is_meant)[codes].sum(axis=0)
    for column in np.flatnonzero(~is_numeric & (n_meant > 0)).tolist():
        # One mark may stand for most values of a series that starts late.
        n_words = len(np.unique(codes[is_word[:, column], column]))
        is_numeric[column] = n_words == 1 and n_meant[column] > 1
    has_names = options.row_names
    if has_names is None:
        has_names = headed.names_its_rows() and body.is_distinct(0)
    is_numeric[0] &= not has_names
    values = np.full(codes.shape, np.nan)
    values[:, is_numeric] = with_thousands(
        body, found.values, codes[:, is_numeric], options.decimal
    )
    strays = {}
    for column in np.flatnonzero(is_word.any(axis=0)).tolist():
        row = int(is_word[:, column].argmax())
        strays[column] = (
            body.texts(codes[row, column : column + 1])[0],
            int(body.lines[row]),
        )
    return Typed(
        body.source,
        headed.names or list(map(str, range(n_columns))),
        bool(headed.names),
        values,
        is_numeric,
        lambda column: body.texts(codes[:, column]),
        int(bool(has_names)),
        strays,
        list(headed.levels),
        body.texts(np.unique(codes[is_word & is_numeric])),
    )


def _report_numeric_header(headed: Headed) -> None:
    """Tell of a header that has numbers, unless pandas' own labels start it."""
    table, row = headed.whole, headed.n_titles
    has_numbers = np.isfinite(table.numbers[table.row_codes(row)]).any()
    if headed.is_guessed and has_numbers and headed.names[0] not in ("", "0"):
        table.source.notice(
            f"took {table.quote(row)} as the header. If it is a row of data, pass "
            f"{table.source.offer(header=False)}."
        )


def _with_starred(body: Table, found: Amounts) -> Amounts:
    """Read ``.42**``, as tables of correlations mark their significant ones."""
    starred = np.flatnonzero(body.matching(_STARRED, in_numbers=False) & found.is_word)
    texts = (text.rstrip("*").replace(",", ".") for text in body.texts(starred))
    found.values[starred] = list(map(float, texts))
    return found


def _first_table(headed: Headed) -> Table:
    """The rows up to any title that starts another table with the same header."""
    body = headed.body
    for row in np.flatnonzero(headed.repeated_headers()).tolist():
        end = row
        while end and np.isnan(body.numbers[body.row_codes(end - 1)]).all():
            end -= 1
        if 0 < end < row:
            body.source.notice(
                f"read the first table, and nothing from {body.quote(end)} on. For "
                "another, save it in a file of its own.",
                int(body.lines[end]),
            )
            return body.between(0, end)
    return body


def _without_spss_rows(table: Table) -> Table:
    """Only the header and the coefficients, if the table is SPSS's of correlations."""
    is_marked = table.among(_COEFFICIENTS)[table.codes]
    rows = np.arange(len(table), dtype=np.int32).repeat(table.lengths)[is_marked]
    if len(rows) < 2 or not rows[0]:
        return table
    column = int(table.among(_COEFFICIENTS)[table.row_codes(rows[0])].argmax())
    if not column:
        return table
    table.source.notice(
        f"read the {len(rows)} rows of coefficients in SPSS's table, and not those of "
        "their significance or N."
    )
    kept = [(int(table.lines[i]), table.row(i)) for i in (rows[0] - 1, *rows)]
    return from_rows(
        table.source,
        [(line, [*row[column - 1 : column], *row[column + 1 :]]) for line, row in kept],
    )
