"""Look at a table as a matrix: where its labels are, and what its entries are like."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._support.arrays import Bools, Floats
from .._options import Options
from .cells import is_number, tidy, whole
from .column_names import is_unnamed
from .header import Headed
from .numerals import Amounts, amounts, is_regular

_DEFAULT_LABEL = re.compile(r"(?:V|X|Var|col|column|\[,?)?_?(\d{1,9})(?:,?\])?", re.I)
_MOST_LABELS = 4  # so many columns of words are entries, and do not describe the rows


@dataclass(frozen=True)
class Grid:
    """A table whose first columns describe its rows, and whose others hold entries."""

    headed: Headed
    options: Options

    @cached_property
    def amounts(self) -> Amounts:
        return amounts(self.headed.body, self.options)

    @cached_property
    def has_row_names(self) -> bool | None:
        """Whether the first column holds labels. None if it could hold entries."""
        headed, body = self.headed, self.headed.body
        if self.options.row_names is not None:
            return self.options.row_names
        found = headed.names_its_rows()
        if found is False or is_unnamed(headed.titles[0]) or body.has_index:
            return found
        if len(body) == headed.n_columns and body.lengths.min() >= len(body):
            square = body.block(len(body))
            is_numeric = not self.amounts.is_word[square].any()
            if is_numeric and is_regular(self.amounts.values[square]):
                return False
        if found or (len(body) > 2 and len(body) == headed.n_columns - 1):
            return True
        if not headed.names:
            return False
        return bool(np.all(np.diff(body.numbers[body.column(0)]) > 0)) or None

    @cached_property
    def n_labels(self) -> int:
        """How many columns stand before the entries."""
        body, count = self.headed.body, int(bool(self.has_row_names))
        most = min(self.headed.n_columns, _MOST_LABELS)
        while count < most:
            codes = body.column(count)
            n_values = np.count_nonzero(~np.isnan(self.amounts.values[codes]))
            if np.count_nonzero(self.amounts.is_word[codes]) <= n_values:
                break
            count += 1
        return count if count < _MOST_LABELS else 1

    @cached_property
    def key(self) -> int | None:
        """The column with the rows' names."""
        if self.has_row_names and self.n_labels == 1:
            return 0
        return next(filter(self.headed.body.is_distinct, range(self.n_labels)), None)

    @cached_property
    def stop(self) -> int:
        """Where the entries end. Columns of text may follow a labelled square."""
        headed, end = self.headed, self.n_labels + len(self.headed.body)
        if not self.row_labels or end >= headed.n_columns:
            return headed.n_columns
        is_square = set(self._labels(headed.names[self.n_labels : end])) == set(
            self.row_labels
        )
        later = (headed.body.column(i) for i in range(end, headed.n_columns))
        is_text = is_square and all(
            self.amounts.is_word[codes].any() for codes in later
        )
        return end if is_text else headed.n_columns

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.headed.body), self.stop - self.n_labels

    @cached_property
    def row_labels(self) -> list[str]:
        body = self.headed.body
        return (
            [] if self.key is None else self._labels(body.texts(body.column(self.key)))
        )

    @cached_property
    def column_labels(self) -> list[str]:
        names = self.headed.titles if self.headed.names else []
        return self._labels(names[self.n_labels : self.stop])

    @cached_property
    def codes(self) -> np.ndarray:
        return self.headed.body.block(self.headed.n_columns)[
            :, self.n_labels : self.stop
        ]

    @cached_property
    def values(self) -> Floats:
        """The entries, with NaN for a gap and for a word."""
        return self.amounts.values[self.codes]

    @cached_property
    def whole_rows(self) -> Bools:
        """Which rows have all their cells. A labelled triangle needs only half."""
        lengths = self.headed.body.lengths
        is_triangle = bool(np.all(np.diff(lengths) == 1)) and self.same_labels
        return (lengths >= self.headed.n_columns) | is_triangle

    @cached_property
    def is_complete(self) -> bool:
        """Whether there are entries, and each is a number or a gap."""
        if not (self.shape[1] and self.whole_rows.all()):
            return False
        return not self.amounts.is_word[self.codes].any()

    @cached_property
    def has_named_rows(self) -> bool:
        return not all(map(is_number, self.row_labels))

    @cached_property
    def same_labels(self) -> bool:
        rows, columns = self.row_labels, self.column_labels
        if not rows or len(rows) != len(columns):
            return False
        return set(rows) == set(columns) or self.mangled

    @cached_property
    def mangled(self) -> bool:
        """Whether the header has the rows' labels as R leaves them, or in any case."""
        labels = (map(str.casefold, s) for s in (self.row_labels, self.column_labels))
        pairs = zip(*labels, strict=True)
        odd = ((re.sub(r"[^\w.]", ".", r), c) for r, c in pairs if r != c)
        return all(row in (column, column.removeprefix("x")) for row, column in odd)

    def _labels(self, cells: list[str]) -> list[str]:
        exact = self.options.exact_names
        return [tidy(cell) if exact else whole(tidy(cell)) for cell in cells]


def is_default(labels: list[str]) -> bool:
    """Whether labels only count, as 0, 1, 2 or V1, V2, V3 do."""
    found = [_DEFAULT_LABEL.fullmatch(label) for label in labels]
    numbers = [int(match[1]) if match else -1 for match in found]
    return any(numbers == list(range(i, i + len(labels))) for i in (0, 1))
