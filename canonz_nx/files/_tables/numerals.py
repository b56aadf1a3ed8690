"""Read columns of numerals, whose comma or point may group thousands."""

import re
from typing import Any

import numpy as np

from ..._support.arrays import Floats
from .._source import shown
from .cells import MISSING, NO_VALUE, is_number, unguarded
from .table import Row, Table

# Not 007, +4930123, 12E3 or twenty digits: those identify, and a number would not.
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,14}")
_REAL = re.compile(
    r"[+-]?((0|[1-9][0-9]*|(?=\.[0-9]))\.[0-9]*([eE][+-]?[0-9]+)?|[0-9][eE][+-][0-9]+)"
)
_NAMES = {",": "comma", ".": "point"}
_IN_THREES = re.compile(r"-?[1-9]\d{0,2}([,.])\d{3}")


def with_thousands(
    table: Table, values: Floats, codes: np.ndarray, decimal: str | None
) -> Floats:
    """The `values` of these cells, in which 1,200 was taken as 1.2 so far."""
    used = table.distinct(codes)
    used = used[np.isfinite(table.numbers[used])]
    sizes = np.abs(table.numbers[used])
    small = used[(sizes >= 1) & (sizes < 1000) & (np.round(sizes, 3) == sizes)]
    found = [_IN_THREES.fullmatch(text) for text in table.texts(small)]
    for mark in ",.".replace(decimal or "-", ""):
        unclear = small[[bool(match and match[1] == mark) for match in found]]
        if len(unclear) and (decimal or _groups(table, codes, unclear, mark)):
            values = values.copy()
            values[unclear] = np.rint(1000 * values[unclear])
    return values[codes]


def _groups(table: Table, codes: np.ndarray, unclear: np.ndarray, mark: str) -> bool:
    """Whether the mark groups thousands, by how the other numbers are written."""
    other, doubtful = ",."[mark == ","], table.texts(unclear)
    used = np.setdiff1d(table.distinct(codes), unclear)
    rest = table.texts(used[np.isfinite(table.numbers[used])])
    if any(t.count(mark) == 1 and t.rfind(mark) > t.rfind(other) for t in rest):
        return False
    if any(mark in text for text in rest):  # as in 1,200.5 or 1,200,000
        return True
    # Thousands would have some hundreds beside them.
    hundreds = np.any(table.numbers[used] >= 100) or any(other in t for t in rest)
    may_group = hundreds if table.delimiter == ";" else mark == ","
    if not may_group:
        return False
    # No program that leaves the decimals off a whole number writes 1.2 as 1,200.
    padded = len(doubtful) > 2 and any(text.endswith("0") for text in doubtful)
    if (padded and set(rest) - {"0"}) or any(other in text for text in rest):
        table.source.notice(
            f"took the {_NAMES[mark]} to group thousands, as in {shown(doubtful[0])}. "
            f"If it marks decimals, pass {table.source.offer(decimal=mark)}."
        )
        return True
    if table.delimiter == ";" and mark == ",":
        return False
    row = np.nonzero(codes == unclear[0])[0][0]
    raise table.source.doubt(
        f"the {_NAMES[mark]} in {shown(doubtful[0])} could mark decimals or thousands.",
        {"thousands": {"decimal": other}, "decimals": {"decimal": mark}},
        int(table.lines[row]),
    )


def column_values(table: Table, rows: list[Row], name: str, index: int) -> list[Any]:
    """A column's values, with a notice where numbers may not be what was meant."""
    cells = ["".join(cells[index : index + 1]) for _, cells in rows]
    values = _typed(cells)
    if not any(isinstance(value, str) for value in values):
        if table.delimiter == ";" and _could_be_thousands(cells, "."):
            table.source.notice(f"read the points in {name!r} as decimal points.")
        return values
    unclear = _could_be_thousands(cells, ",")
    filled = [i for i, cell in enumerate(cells) if cell not in MISSING]
    odd = [i for i in filled if not is_number(cells[i]) or unclear & ("," in cells[i])]
    if odd and (2 * len(odd) < len(filled) or all(is_number(cells[i]) for i in odd)):
        table.source.notice(
            f"kept {name!r} as text, since {shown(cells[odd[0]])} is not clearly a "
            "number. For numbers, save it with decimal points and no grouping.",
            rows[odd[0]][0],
        )
    return values


def _could_be_thousands(cells: list[str], mark: str) -> bool:
    """Whether `mark` occurs in a column, and only as in ``1,200``."""
    marked = [cell for cell in cells if mark in cell]
    return bool(marked) and all(map(_IN_THREES.fullmatch, marked))


def _typed(cells: list[str]) -> list[Any]:
    """A column as ints, floats or booleans if all of it is such, or else as text."""
    plain = {c: c.replace(",", ".").replace("−", "-") for c in set(cells) - MISSING}
    values: dict[str, Any] = {}
    are_real = (_INTEGER.fullmatch(t) or _REAL.fullmatch(t) for t in plain.values())
    if all(map(_INTEGER.fullmatch, plain.values())):
        values = {cell: int(text) for cell, text in plain.items()}
    elif all(cell.lower() in ("true", "false") for cell in plain):
        values = {cell: cell.lower() == "true" for cell in plain}
    elif all(are_real) and not _could_be_thousands(cells, ","):
        values = {cell: float(text) for cell, text in plain.items()}
    if values:
        return [values.get(cell) for cell in cells]
    return [None if cell in NO_VALUE else unguarded(cell) for cell in cells]
