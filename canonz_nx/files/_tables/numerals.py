"""Read numerals whose comma or point may group thousands, or mark decimals."""

import re

import numpy as np

from ..._support.arrays import Floats
from .._source import shown
from .table import Table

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
    if mark == "." and table.delimiter != ";":
        return False
    # No program that leaves the decimals off a whole number writes 1.2 as 1,200.
    rest = [text for text in rest if text != "0"]
    proven = rest and len(doubtful) > 2 and any(text.endswith("0") for text in doubtful)
    if proven or any(other in text for text in rest):
        table.source.notice(
            f"took the {_NAMES[mark]} to group thousands, as in {shown(doubtful[0])}. "
            f"If it marks decimals, pass {table.source.offer(decimal=mark)}."
        )
        return True
    if table.delimiter == ";" and (mark == "," or not rest):
        return False
    row = np.nonzero(codes == unclear[0])[0][0]
    raise table.source.doubt(
        f"the {_NAMES[mark]} in {shown(doubtful[0])} could mark decimals or thousands.",
        {"thousands": {"decimal": other}, "decimals": {"decimal": mark}},
        int(table.lines[row]),
    )
