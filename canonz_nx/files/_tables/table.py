"""A whole table in arrays, whether it came from text, a sheet or a DataFrame."""

from collections.abc import Iterator, Sequence
from copy import copy

import numpy as np

from ..._ext.cells import Cells
from ..._support.arrays import Bools, Ints
from ..._support.checks import counted
from ..._support.memory import require_memory
from .._source import Source, shown
from .cells import GROUPED, TYPESET_NEGATIVE, negative, ungrouped

Row = tuple[int, list[str]]  # the line on which it starts, and its cells

EMPTY = 0  # the code of an empty cell, and of one past the end of its row
SAMPLE = 1000  # rows in which a header is told from the data
_SAMPLED_CELLS = 200_000
_BYTES_A_CELL = 20  # at the peak of judging and reading it


class Table:
    """Rows without comments and blanks, in which cells of one text share a code."""

    has_index = False  # whether the first column is a DataFrame's index
    has_merged_rows = False  # a workbook's cells that span rows

    def __init__(
        self,
        source: Source,
        cells: Cells,
        delimiter: str,
        preamble: Sequence[str] = (),
        doubtful: Sequence[int] = (),
    ) -> None:
        self.source = source
        self.delimiter = delimiter  # a space means any white space
        self.preamble = preamble  # the comments at the top
        self.doubtful = doubtful  # the lines of comments that are shaped like rows
        self._cells = cells
        # A width leaves out the empty cells at the end. `numbers` goes by code.
        arrays = cells.arrays()
        self._codes, self._starts, self.widths, self.lines, self.numbers = arrays
        self._sample: list[Row] = []
        if not len(self):
            raise source.error("the file has no rows of data.")
        cure = "Save the edges alone, one a row."
        require_memory(_BYTES_A_CELL * len(self._codes), "Reading the table", cure)
        if self.widths.max() > 2:  # only then can a cell be an amount
            words = "\n".join(self.texts(np.flatnonzero(np.isnan(self.numbers))))
            for form, value in (GROUPED, ungrouped), (TYPESET_NEGATIVE, negative):
                for cell in form.findall(words):
                    if (code := self.code(cell)) >= 0:
                        self.numbers[code] = value(cell)

    def __len__(self) -> int:
        return len(self.lines)

    def below(self, count: int) -> "Table":
        """The table without its first rows."""
        rest, count = copy(self), min(count, len(self))
        rest._starts, rest._sample = self._starts[count:], self._sample[count:]
        rest.widths, rest.lines = self.widths[count:], self.lines[count:]
        return rest

    def head(self, count: int) -> "Table":
        """The table's first rows."""
        top = copy(self)
        top._starts, top._sample = self._starts[: count + 1], self._sample[:count]
        top.widths, top.lines = self.widths[:count], self.lines[:count]
        return top

    def from_line(self, line: int) -> "Table":
        return self.below(int(np.searchsorted(self.lines, line)))

    @property
    def lengths(self) -> np.ndarray:
        return np.diff(self._starts)

    @property
    def codes(self) -> Ints:
        """Every cell, row after row."""
        return self._codes[self._starts[0] : self._starts[-1]]

    @property
    def sample(self) -> list[Row]:
        """The first rows as text."""
        if not self._sample:
            fitting = np.searchsorted(self._starts, self._starts[0] + _SAMPLED_CELLS)
            count = min(len(self), SAMPLE, max(int(fitting), 15))
            self._sample = [self.row(i) for i in range(count)]
        return self._sample

    def row_codes(self, index: int) -> Ints:
        return self._codes[self._starts[index] : self._starts[index + 1]]

    def row(self, index: int) -> Row:
        return int(self.lines[index]), self.texts(self.row_codes(index))

    def rows(self) -> Iterator[Row]:
        return map(self.row, range(len(self)))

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
        return self._cells.texts(np.ascontiguousarray(codes, np.int32))

    def code(self, text: str) -> int:
        """The code of a text, or -1 if no cell has it."""
        return self._cells.find(text)

    def among(self, texts: frozenset[str] | Sequence[str]) -> Bools:
        """For each code, whether its text is one of these."""
        found = np.zeros(len(self.numbers), bool)
        found[[code for code in map(self.code, texts) if code >= 0]] = True
        return found

    def distinct(self, codes: np.ndarray) -> np.ndarray:
        """The different codes among these, without sorting them."""
        seen = np.zeros(len(self.numbers), bool)
        seen[codes] = True
        return np.flatnonzero(seen)

    def quote(self, index: int) -> str:
        return shown(self.delimiter.join(self.row(index)[1]))

    def require(self, holds: Bools, fault: str, cure: str = "Mend the line.") -> None:
        """Refuse the first row for which something does not hold."""
        if not holds.all():
            row = int(holds.argmin())
            message = f"{fault}, in {self.quote(row)}. {cure}"
            raise self.source.error(message, int(self.lines[row]))

    def report_comments(self) -> None:
        """Tell of skipped comments among these rows that may have been rows too."""
        if lines := [line for line in self.doubtful if line > self.lines[0]]:
            self.source.notice(
                f"skipped {counted(len(lines), 'comment')} shaped like data. If names "
                "start with # or %, quote them or pass "
                f"{self.source.offer(comments='')}.",
                lines[0],
            )


def width(cells: list[str]) -> int:
    """The number of cells, less the empty ones that spreadsheets add at the end."""
    count = len(cells)
    while count and not cells[count - 1]:
        count -= 1
    return count
