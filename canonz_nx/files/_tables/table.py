"""A whole table in arrays, whether it came from text, a sheet or a DataFrame.

Each distinct text has a code, so most questions are asked once of each text and not of
each cell. Arrow finds the codes, and holds the texts.
"""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._support.arrays import Bools, Floats, Ints
from ..._support.checks import counted
from .._source import Source, shown
from .cells import (
    GROUPED_BY_COMMAS,
    GROUPED_BY_POINTS,
    GROUPED_BY_SPACES,
    NUMERAL,
    as_cell,
)

EMPTY = 0  # the code of an empty cell, and of one past the end of its row
SAMPLE = 1000  # rows from which the layout is judged
_AT_ONCE = 2**18  # texts that are turned into numbers, to spare memory
# The ways to write a number, each with what parts its thousands.
_FORMS = (
    (NUMERAL, ""),
    (GROUPED_BY_COMMAS, ","),
    (GROUPED_BY_POINTS, r"\."),
    (GROUPED_BY_SPACES, r"[^-−–\d.,]"),
)


class Table:
    """Rows without comments and blanks.

    `words` has the distinct texts, and `codes` each cell's place among them, row after
    row. `lengths` and `lines` have each row's number of cells and its line.
    """

    delimiter = ","  # a space means any white space
    comments: Sequence[tuple[int, str]] = ()  # each with its line
    has_index = False  # whether the first column is a DataFrame's index
    has_merged_rows = False  # a workbook's cells that span rows

    def __init__(
        self, source: Source, words: Any, codes: Ints, lengths: Ints, lines: Ints
    ) -> None:
        self.source, self._words, self._codes = source, words, codes
        self.numbers = _numbers(words)  # for each code, or NaN
        self.lengths, self.lines = lengths, lines
        self._starts = np.concatenate([[0], np.cumsum(lengths)])
        self.widths = self._widths()  # less the empty cells at a row's end
        self._found: dict[Any, Bools] = {}
        self._not_numbers = pc.filter(words, np.isnan(self.numbers))
        if not self.widths.any():
            raise source.error("the file has no rows of data.")
        vars(self).update(vars(self.only(self.widths > 0)))

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def codes(self) -> Ints:
        """Every cell, row after row."""
        return self._codes[self._starts[0] : self._starts[-1]]

    def only(self, rows: Bools) -> "Table":
        """The rows under a mask."""
        if rows.all():
            return self
        part = self._with_rows(rows)
        part._codes = self.codes[rows.repeat(self.lengths)]
        part._starts = np.concatenate([[0], np.cumsum(part.lengths)])
        return part

    def between(self, first: int, last: int | None = None) -> "Table":
        """The rows from `first` up to `last`, which is left out."""
        first, last, _ = slice(first, last).indices(len(self))
        part = self._with_rows(slice(first, last))
        part._starts = self._starts[first : last + 1]
        return part

    def row_codes(self, index: int) -> Ints:
        return self._codes[self._starts[index] : self._starts[index + 1]]

    def row(self, index: int) -> list[str]:
        return self.texts(self.row_codes(index))

    def column(self, index: int) -> Ints:
        if index >= len(self._codes):
            return np.full(len(self), EMPTY, np.int32)
        codes = self._codes[index:].take(self._starts[:-1], mode="clip")
        codes[self.widths <= index] = EMPTY
        return codes

    def block(self, n_columns: int) -> Ints:
        """The first columns as a matrix of codes, with short rows filled up."""
        lengths = self.lengths
        if len(self) and np.all(lengths == lengths[0]) and lengths[0] >= n_columns:
            return self.codes.reshape(len(self), -1)[:, :n_columns]
        self.source.check_size(n_items=len(self) * n_columns)
        return np.column_stack([self.column(i) for i in range(n_columns)])

    def texts(self, codes: np.ndarray) -> list[str]:
        texts: list[str] = self._words.take(codes).to_pylist()
        return texts

    def among(self, texts: Iterable[str]) -> Bools:
        """For each code, whether its text is one of these."""
        wanted = frozenset(texts)
        value_set = pa.array(wanted, pa.string())
        in_numbers = any(map(str.isdigit, "".join(wanted)))
        return self._search(
            wanted, lambda words: pc.is_in(words, value_set), in_numbers
        )

    def matching(self, pattern: str, in_numbers: bool = True) -> Bools:
        """For each code, whether all its text matches a regular expression."""
        return self._search(
            pattern, lambda words: _matching(words, pattern), in_numbers
        )

    def distinct(self, codes: np.ndarray) -> np.ndarray:
        """The different codes among these, without sorting them."""
        seen = np.zeros(len(self.numbers), bool)
        seen[codes] = True
        return np.flatnonzero(seen)

    def is_distinct(self, column: int) -> bool:
        return len(self.distinct(self.column(column))) == len(self)

    def quote(self, index: int) -> str:
        return shown(self.delimiter.join(self.row(index)))

    def require(self, holds: Bools, fault: str, cure: str = "Mend the line.") -> None:
        """Refuse the first row for which something does not hold."""
        if not holds.all():
            row = int(holds.argmin())
            message = f"{fault}, in {self.quote(row)}. {cure}"
            raise self.source.error(message, int(self.lines[row]))

    def without(self, rows: Bools, noun: str) -> "Table":
        """The table less the rows under a mask, of which the user is told."""
        if rows.any():
            count, first = counted(int(rows.sum()), noun), int(rows.argmax())
            message = f"skipped {count}: {self.quote(first)}."
            self.source.notice(message, int(self.lines[first]))
        return self.only(~rows)

    @property
    def preamble(self) -> list[str]:
        """The comments above the rows."""
        return [text for line, text in self.comments if line < self.lines[0]]

    def _search(self, key: Any, test: Callable[[Any], Any], in_numbers: bool) -> Bools:
        """The codes that pass a test, which is made once. Most codes may be numbers."""
        if key not in self._found:
            found = np.zeros(len(self.numbers), bool)
            if in_numbers:
                found[:] = np.asarray(test(self._words))
            else:
                found[np.isnan(self.numbers)] = np.asarray(test(self._not_numbers))
            self._found[key] = found
        return self._found[key]

    def _with_rows(self, rows: slice | Bools) -> "Table":
        part = copy(self)
        part.lengths, part.widths = self.lengths[rows], self.widths[rows]
        part.lines = self.lines[rows]
        return part

    def _widths(self) -> np.ndarray:
        """Each row's number of cells, without the empty ones at its end."""
        if self.codes.all():
            return self.lengths
        filled = np.concatenate([[-1], np.flatnonzero(self.codes)])
        last = filled[np.searchsorted(filled, self._starts[1:]) - 1]
        return np.maximum(last + 1 - self._starts[:-1], 0).astype(np.int32)


def from_rows(source: Source, rows: Sequence[tuple[int, Sequence[Any]]]) -> Table:
    """The table of rows in memory, each of which comes with its line."""
    cells = _as_cells(source, (value for _, row in rows for value in row))
    lengths = np.array([len(row) for _, row in rows], np.int32)
    lines = np.array([line for line, _ in rows], np.int32)
    return Table(replace(source, data=b""), *encoded([cells]), lengths, lines)


def from_columns(
    source: Source,
    header: Sequence[Any] | None,
    columns: Iterable[tuple[Sequence[Any], np.ndarray]],
) -> Table:
    """Each column comes as its distinct values, and each row's place among them."""
    values: list[Any] = []
    placed = []
    for distinct, places in columns:
        placed.append(places % len(distinct) + len(values))
        values += distinct
    rows = np.column_stack(placed)
    if header is not None:
        names = header if any(map(as_cell, header)) else ["Unnamed: 0", *header[1:]]
        rows = np.vstack([np.arange(len(names)) + len(values), rows])
        values += names
    lengths = np.full(len(rows), rows.shape[1], np.int32)
    lines = np.arange(1, len(rows) + 1, dtype=np.int32)
    words, codes = encoded([_as_cells(source, values)])
    return Table(replace(source, data=b""), words, codes[rows.ravel()], lengths, lines)


def _as_cells(source: Source, values: Iterable[Any]) -> Any:
    try:
        return pa.array(list(map(as_cell, values)), pa.string())
    except UnicodeError:
        raise source.error("a cell holds half of a character. Mend it.") from None


def encoded(cells: list[Any]) -> tuple[Any, Ints]:
    """The distinct texts, of which the first is the empty one, and each cell's code."""
    whole = pa.chunked_array([pa.array([""]), *cells]).dictionary_encode()
    codes = np.concatenate([chunk.indices.to_numpy() for chunk in whole.chunks])
    return whole.chunks[-1].dictionary, codes[1:]


def _matching(words: Any, pattern: str) -> Bools:
    found = pc.match_substring_regex(words, f"^(?:{pattern})$")
    return np.asarray(found)


def _numbers(words: Any) -> Floats:
    """Each text's value, or NaN. A lone comma is taken as a decimal mark for now."""
    numbers, left = np.full(len(words), np.nan), np.arange(len(words), dtype=np.int32)
    for pattern, separator in _FORMS:
        fits = _matching(words, pattern)
        for first in range(0, len(words), _AT_ONCE):
            block = slice(first, first + _AT_ONCE)
            numerals = pc.filter(words[block], fits[block])
            numbers[left[block][fits[block]]] = _values(numerals, separator)
        words, left = pc.filter(words, ~fits), left[~fits]
    return numbers


def _values(numerals: Any, separator: str) -> Floats:
    """The numbers in Arrow's `numerals`, whose thousands have this `separator`."""
    if separator:
        numerals = pc.replace_substring_regex(numerals, separator, "")
    if not pc.all(pc.string_is_ascii(numerals), min_count=0).as_py():
        numerals = pc.replace_substring_regex(numerals, "[−–]", "-")
    numerals = pc.replace_substring(numerals, ",", ".")
    return np.asarray(pc.utf8_ltrim(numerals, "+").cast(pa.float64()))
