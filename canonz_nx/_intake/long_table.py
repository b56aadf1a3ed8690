"""Tables with a row for each single value, and two columns that say whose it is."""

import re
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from .._support.memory import require_memory
from ..files._source import shown
from ..files._tables.cells import DATE, is_number, to_number
from ..files._tables.column_names import is_slice
from ..files._tables.numerals import are_whole
from ..files._tables.typed import Typed
from .measurements import Measurements

_MOST_KEYS, _MOST_OFFERS = 6, 3
# The rows fill this share of the wide table, and this share of them has its own cell.
_FILLED, _DISTINCT = 0.1, 0.99
_LIKELY_VALUE = re.compile("ret|value|adj|close", re.IGNORECASE)


def refuse_long(typed: Typed, chosen: list[int], are_series: bool) -> None:
    """Refuse a table in which two columns of labels together tell the rows apart."""
    n_rows = len(typed.values)
    labels = [i for i in range(len(typed.names)) if i not in chosen]
    numbered = [i for i in chosen[:_MOST_KEYS] if are_whole(typed.values[:, i])]
    keys = {i: _coded(typed.cells(i)) for i in labels[:_MOST_KEYS] + numbered}
    sizes = {i: len(keys[i][0]) for i in keys if 2 <= len(keys[i][0]) <= n_rows / 2}
    for pair in combinations(sizes, 2):
        values = [i for i in chosen if i not in pair]
        times = [i for i in pair if _is_time(typed.names[i], keys[i][0])]
        row = times[0] if len(times) == 1 else max(pair, key=sizes.__getitem__)
        column = sum(pair) - row
        n_cells = len(np.unique(keys[row][1] * n_rows + keys[column][1]))
        is_grid = n_cells >= max(
            _DISTINCT * n_rows, _FILLED * sizes[row] * sizes[column]
        )
        is_narrow = 0 < len(values) < (sizes[column] if are_series else 2)
        if is_grid and is_narrow and (times or pair[0] in labels):
            likely = [i for i in values if _LIKELY_VALUE.search(str(typed.names[i]))]
            likely.sort(key=lambda i: "ret" not in str(typed.names[i]).lower())
            raise typed.source.doubt(
                f"this seems to be a long table, with a row for each "
                f"{typed.names[row]!r} and {typed.names[column]!r}. If its columns are "
                "the measurements, name them in columns (--columns).",
                {
                    f"the values of {typed.names[i]!r}": {
                        "long": tuple(map(typed.handle, (row, column, i)))
                    }
                    for i in (likely or values)[:_MOST_OFFERS]
                },
            )


def widened(typed: Typed, long: Sequence[Any]) -> Measurements:
    """`long` names the columns with each value's row, its column, and the value."""
    source = typed.source
    if isinstance(long, str) or len(long) != 3:
        raise ValueError(
            "long (--long) must name three columns, as in date,ticker,return, "
            f"not {long!r}."
        )
    row, column, value = (typed.place(name, "long (--long)") for name in long)
    if not typed.is_numeric[value] or value in typed.strays:
        word, line = typed.strays.get(value, (typed.cells(value)[0], None))
        raise source.error(
            f"the column {typed.names[value]!r} holds {shown(str(word))}, which is no "
            "number. If it marks a gap, name it in missing (--missing).",
            line,
        )
    rows, at_row = _coded(typed.cells(row))
    columns, at_column = _coded(typed.cells(column))
    require_memory(
        16 * len(rows) * len(columns), "The wide table", "Check long (--long)."
    )
    places = at_row * len(columns) + at_column
    if (counts := np.bincount(places)).max() > 1:
        i, j = divmod(int(counts.argmax()), len(columns))
        raise source.error(
            f"{columns[j]!r} has several rows for {rows[i]!r}. Keep one."
        )
    wide = np.full((len(rows), len(columns)), np.nan)
    wide[at_row, at_column] = typed.values[:, value]
    table = Measurements(wide, rows, columns)
    if all(is_number(str(row)) for row in rows):
        return table.at(np.argsort([to_number(str(row)) for row in rows]))
    return table


def _coded(cells: list[Any]) -> tuple[list[Any], np.ndarray]:
    """The distinct cells as they first appear, and each cell's place among them."""
    seen: dict[Any, int] = {}
    cells = [
        str(cell) if isinstance(cell, list | dict | np.ndarray) else cell
        for cell in cells
    ]
    places = np.array([seen.setdefault(cell, len(seen)) for cell in cells], np.int64)
    return list(seen), places


def _is_time(name: Any, cells: list[Any]) -> bool:
    return is_slice(name) or re.fullmatch(DATE, str(cells[0])) is not None
