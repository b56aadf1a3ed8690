"""What a table's cells stand for: numbers, words for numbers, or gaps."""

from typing import NamedTuple

import numpy as np

from ..._support.arrays import Bools, Floats
from .._options import Options
from .._source import shown
from .cells import FALSE, MISSING, NO, TRUE, YES, is_number, to_number
from .table import Table

_WORDS = {
    1.0: TRUE + YES,
    0.0: FALSE + NO,
    np.inf: ("inf", "Inf"),
    -np.inf: ("-inf", "-Inf"),
}
_NAMES = {",": "comma", ".": "point"}


class Amounts(NamedTuple):
    """For each code of a table, its value or NaN, and whether it marks a gap."""

    values: Floats
    is_gap: Bools

    @property
    def is_word(self) -> Bools:
        return np.isnan(self.values) & ~self.is_gap


def amounts(table: Table, options: Options) -> Amounts:
    """What each cell stands for, with the user's own words for numbers and for gaps."""
    values = table.numbers.copy()
    for value, words in _WORDS.items():
        values[table.among(words)] = value
    is_gap = table.among(MISSING | {"."}) | marked_missing(table, options)
    values[is_gap] = np.nan
    for word, value in (options.recode or {}).items():
        values[table.among([str(word)])] = value
    return Amounts(values, is_gap & np.isnan(values))


def marked_missing(table: Table, options: Options) -> Bools:
    """For each code, whether the user named it as missing. -99 names -99.0 too."""
    numbers = [to_number(mark) for mark in options.marks if is_number(mark)]
    return table.among(options.marks) | np.isin(table.numbers, numbers)


def in_threes(table: Table, mark: str) -> Bools:
    """For each code, whether it is like ``1,200``, where `mark` may group thousands."""
    return table.matching(rf"[-−–]?[1-9]\d{{0,2}}[{mark}]\d{{3}}")


def with_thousands(
    table: Table, values: Floats, codes: np.ndarray, decimal: str | None
) -> Floats:
    """The `values` of these cells, in which 1,200 was taken as 1.2 so far."""
    used = table.distinct(codes)
    used = used[np.isfinite(table.numbers[used])]
    for mark in ",.".replace(decimal or "-", ""):
        is_unclear = in_threes(table, mark)[used]
        unclear, others = used[is_unclear], used[~is_unclear]
        if len(unclear) and (decimal or _groups(table, unclear, others, mark)):
            values = values.copy()
            values[unclear] = np.rint(1000 * values[unclear])
    return values[codes]


def _groups(table: Table, unclear: np.ndarray, others: np.ndarray, mark: str) -> bool:
    """Whether `mark` groups thousands in the `unclear` codes, to go by the `others`."""
    other = "." if mark == "," else ","
    if table.matching(f"[^{mark}]*[{mark}][^.,]*")[others].any():  # as in 0,5
        return False
    if table.matching(f".*[{mark}].*")[others].any():  # as in 1,200.5 or 1,200,000
        return True
    has_other = table.matching(f".*[{other}].*")[others].any()
    # Semicolons come with either decimal mark, and thousands with some hundreds.
    hundreds = has_other or np.any(table.numbers[others] >= 100)
    if not (hundreds if table.delimiter == ";" else mark == ","):
        return False
    # No program that leaves the decimals off a whole number writes 1.2 as 1,200.
    doubtful = table.texts(unclear)
    padded = len(doubtful) > 2 and any(text.endswith("0") for text in doubtful)
    if has_other or (padded and table.numbers[others].any()):
        table.source.notice(
            f"took the {_NAMES[mark]} to group thousands, as in {shown(doubtful[0])}. "
            f"If it marks decimals, pass {table.source.offer(decimal=mark)}."
        )
        return True
    if table.delimiter == ";" and mark == ",":
        return False
    raise table.source.doubt(
        f"the {_NAMES[mark]} in {shown(doubtful[0])} could mark decimals or thousands.",
        {"thousands": {"decimal": other}, "decimals": {"decimal": mark}},
        int(table.lines.repeat(table.lengths)[np.argmax(table.codes == unclear[0])]),
    )


def are_whole(values: np.ndarray) -> bool:
    return bool(np.isfinite(values).all() and np.all(values == np.floor(values)))


def counts_up(values: Floats) -> bool:
    """Whether each value is one more than the one before, as row numbers are."""
    return len(values) > 1 and are_whole(values) and bool(np.all(np.diff(values) == 1))


def is_regular(square: np.ndarray) -> bool:
    """Whether a square looks like ties: symmetric, of bits, or without a diagonal."""
    square = np.nan_to_num(square)
    if not square.diagonal().any() or np.isin(square, (0, 1)).all():
        return True
    return np.allclose(square, square.T)
