"""Where a table's labels are, if it is a matrix."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._support.arrays import Bools, Floats
from ..._support.signs import RECODE
from .._matrix import numbered_cell
from .._options import Options
from .._source import Cures, shown
from .cells import FALSE, MISSING, TRUE, is_number, tidy, whole
from .header import is_unnamed
from .table import Table

_WORDS = {1.0: TRUE, 0.0: FALSE, np.inf: ("inf", "Inf"), -np.inf: ("-inf", "-Inf")}
_DEFAULT_LABEL = re.compile(r"(?:V|X|Var|col|column|\[,?)?_?(\d{1,9})(?:,?\])?", re.I)


@dataclass(frozen=True)
class MatrixLayout:
    """One way to take a table as a matrix."""

    table: Table  # below any titles
    n_titles: int
    has_header: bool
    has_row_names: bool
    exact_names: bool

    @cached_property
    def body(self) -> Table:
        return self.table.below(int(self.has_header))

    @cached_property
    def n_cells(self) -> int:
        """In a row, with its name. An empty last column may have a label above."""
        top = int(self.table.widths[0]) + self.lacks_corner
        return max(top, int(self.body.widths.max()))

    @cached_property
    def lacks_corner(self) -> bool:
        return self.has_header and self.has_row_names and _is_one_short(self.table)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.body), self.n_cells - self.has_row_names

    @cached_property
    def corner(self) -> str:
        return "" if self.lacks_corner else self.table.row(0)[1][0]

    @cached_property
    def row_labels(self) -> list[str]:
        cells = self.body.texts(self.body.column(0)) if self.has_row_names else []
        return self._labels(cells)

    @cached_property
    def column_labels(self) -> list[str]:
        if not self.has_header:
            return []
        cells = self.table.row(0)[1][self.has_row_names and not self.lacks_corner :]
        return self._labels([*cells, *[""] * self.shape[1]][: self.shape[1]])

    @cached_property
    def codes(self) -> np.ndarray:
        return self.body.block(self.n_cells)[:, int(self.has_row_names) :]

    @cached_property
    def values(self) -> Floats:
        """With NaN for a gap, and for text."""
        return cell_values(self.table)[0][self.codes]

    @cached_property
    def is_value(self) -> Bools:
        return cell_values(self.table)[1][self.codes]

    @cached_property
    def is_complete(self) -> bool:
        return bool(self.has_whole_rows.all() and self.is_value.all())

    @cached_property
    def has_named_rows(self) -> bool:
        return not all(map(is_number, self.row_labels[:1000]))

    @cached_property
    def has_distinct_rows(self) -> bool:
        return 0 < len(self.row_labels) == len(set(self.row_labels))

    def other_labels(self) -> Cures:
        """The choice, where the numbers in the first row or column could be either."""
        (n_rows, n_columns), top = self.shape, self.table.row(0)[1]
        if not self.is_complete or self.has_named_rows or self.table.has_index:
            return {}
        rows, values = self.row_labels, self.values
        header, row_names = False, True
        if self.same_labels:
            # With an empty diagonal, a symmetric matrix's first row passes for labels.
            hollow = np.array_equal(np.isnan(values), np.eye(n_rows))
            plain = self.corner or is_default(rows) or not np.any(values > 1)
            unclear = hollow and not plain
        elif not (self.has_header or rows):
            unclear = n_rows == n_columns > 3 and is_default(top)
            row_names = np.array_equal(values[:, 0], values[0])
        else:
            header = self.has_header
            named = header and bool(rows) and not is_unnamed(self.corner)
            unclear = named and not _stands_apart(self.body)
        labels = {"header": True, "row_names": row_names}
        entries = {"header": header, "row_names": False}
        return {"labels": labels, "entries": entries} if unclear else {}

    def cell(self, row: int, column: int) -> str:
        """An entry's place, for a message."""
        place = numbered_cell(row, column)
        sides = (self.row_labels, row), (self.column_labels, column)
        names = [repr(labels[i]) for labels, i in sides if labels]
        return f"{place} ({' and '.join(names)})" if names else place

    def require_numbers(self) -> None:
        """Refuse a row that is cut short, or has text."""
        self.body.require(self.has_whole_rows, f"a matrix needs {self.n_cells} cells")
        if not self.is_complete:
            row, column = divmod(int(self.is_value.argmin()), self.shape[1])
            (text,) = self.table.texts(self.codes[row, column : column + 1])
            raise self.table.source.error(
                f"a matrix must hold numbers, not words or marks, and "
                f"{self.cell(row, column)} has {shown(text)}. Mend the cell or drop "
                f"its column. {RECODE} For edges, set columns (--columns).",
                int(self.body.lines[row]),
            )

    @cached_property
    def has_whole_rows(self) -> Bools:
        lengths = self.body.lengths
        is_triangle = bool(np.all(np.diff(lengths) == 1)) and self.same_labels
        return (lengths >= self.n_cells) | is_triangle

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
        return [tidy(cell) if self.exact_names else whole(tidy(cell)) for cell in cells]


def guess_layout(table: Table, options: Options) -> MatrixLayout | None:
    """Where the labels would be, if the table were a matrix."""
    n_titles, longest = 0, int(table.widths[-(len(table) + 1) // 2 :].max())
    for _, cells in table.sample[: min(10, len(table) - 2)]:
        usual = max(2, min(longest - 1, table.widths[n_titles + 1]))
        if table.widths[n_titles] >= usual or not cells[0] or is_number(cells[0]):
            break
        n_titles += 1
    table = table.below(n_titles)
    if len(table) < 2:
        return None
    header, row_names = options.header, options.row_names
    if header is None:
        header = _has_header(table)
    if row_names is None:
        row_names = _has_row_names(table, header)
    layout = MatrixLayout(table, n_titles, header, row_names, options.exact_names)
    return layout if layout.shape[1] else None


def cell_values(table: Table) -> tuple[Floats, Bools]:
    """For each code its value in a matrix, and whether it can stand in one."""
    values = table.numbers.copy()
    for value, words in _WORDS.items():
        values[table.among(words)] = value
    return values, ~np.isnan(values) | table.among((*MISSING, "."))


def is_default(labels: list[str]) -> bool:
    """Whether labels only count, as 0, 1, 2 or V1, V2, V3 do."""
    found = [_DEFAULT_LABEL.fullmatch(label) for label in labels]
    numbers = [int(match[1]) if match else -1 for match in found]
    return any(numbers == list(range(i, i + len(labels))) for i in (0, 1))


def is_regular(square: np.ndarray) -> bool:
    """Whether a square looks like ties: symmetric, of bits, or without a diagonal."""
    square = np.nan_to_num(square)
    if not square.diagonal().any() or np.isin(square, (0, 1)).all():
        return True
    return np.allclose(square, square.T)


def _stands_apart(body: Table) -> bool:
    """Whether the first column is in order, or unlike any other, as entries are not."""
    values = np.nan_to_num(body.numbers[body.block(max(2, body.widths.max()))])
    first, rest = values[:, 0], values[:, 1:]
    in_order = len(first) > 4 and np.all(np.diff(first) > 0)
    repeats = max(len(np.unique(column)) for column in rest.T) < 0.7 * len(first)
    return bool(in_order or repeats or first.min() > 2 * rest.max())


def _is_one_short(table: Table) -> bool:
    """R's write.table has no cell above the row names."""
    lengths = table.lengths
    return bool(table.row_codes(0)[0] and np.all(lengths[1:] == lengths[0] + 1))


def _could_label(table: Table, codes: np.ndarray) -> bool:
    """Whether cells are distinct whole numbers."""
    numbers = table.numbers[codes]
    is_whole = np.isfinite(numbers).all() and not np.any(numbers % 1)
    return bool(is_whole) and len(np.unique(numbers)) == len(numbers)


def _has_text(table: Table, codes: np.ndarray) -> bool:
    return not cell_values(table)[1][codes].all()


def _has_header(table: Table) -> bool:
    top, body = table.row_codes(0)[: table.widths[0]], table.below(1)
    corner, firsts = table.row(0)[1][0], body.column(0)
    if _is_one_short(table) or _has_text(table, top[1:]):
        return True
    if len(top) < 2 or not _could_label(table, top[1:]):
        return False
    if is_unnamed(corner):
        return _has_text(table, firsts) or _could_label(table, firsts)
    if is_number(corner):
        counts = is_default(table.texts(top)) and len(top) > 2
        if len(body) == len(top):  # too long for a square without it
            return _could_label(table, top) and (counts or _are_new(table, top))
        return counts and len(table) != len(top)
    if not _has_text(table, firsts):
        return True
    if len(table) == len(top) - 1:  # a square without it
        return len(top) > 5 and bool(np.all(np.diff(table.numbers[top[1:]]) > 0))
    counts = is_default(table.texts(top[1:]))
    return len(top) > 3 and (counts or _are_new(table, top[1:]))


def _are_new(table: Table, codes: np.ndarray) -> bool:
    """Whether most of these numbers are nowhere below, as labels would be."""
    below = table.numbers[table.distinct(table.below(1).codes)]
    return bool(2 * np.isin(table.numbers[codes], below).sum() < len(codes))


def _has_row_names(table: Table, header: bool) -> bool:
    body = table.below(int(header))
    firsts, corner = body.column(0), table.row(0)[1][0]
    is_text = ~cell_values(table)[1][firsts]
    # A stray word among numbers that repeat is a damaged entry, and no label.
    is_distinct = len(body.distinct(firsts)) == len(firsts)
    if table.has_index or is_text.mean() > (0 if is_distinct else 0.3):
        return True
    if header and (_is_one_short(table) or is_unnamed(corner)):
        return True
    n_others = int(table.widths.max()) - 1
    if not (n_others and _could_label(table, firsts)):
        return False
    if header:
        names_the_others = _could_label(table, table.row_codes(0)[1 : n_others + 1])
        if is_number(corner) or len(body) != n_others + 1 or names_the_others:
            return not is_number(corner)
        square = table.numbers[body.block(n_others + 1)]
        return not is_regular(square) and _stands_apart(body)
    return len(body) == n_others > 2
