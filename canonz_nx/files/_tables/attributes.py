"""Turn a column into the values of an attribute: numbers, booleans or text."""

from typing import Any

import numpy as np

from ..._support.arrays import Bools, Ints
from .._options import Options
from .._source import shown
from .cells import MISSING, NO_VALUE, unguarded
from .numerals import in_threes, marked_missing, with_thousands
from .table import Table

# 007, +4930123, 12E3, 555 010 123 and twenty digits identify, and a number would not.
_IDENTIFIER = r"[+-]?0\d.*|\+\d+|-?\d{16,}|-?\d+[eE]\d+|-?\d\d+[eE].*|.*[^-−–+\d.,eE].*"


def typed_column(body: Table, index: int, name: str, options: Options) -> list[Any]:
    """A column's values, with None for a gap. They are text unless all are alike."""
    codes = body.column(index)
    is_marked = marked_missing(body, options)[codes]
    filled = ~(body.among(MISSING)[codes] | is_marked)
    values: list[Any] | None = None
    if filled.any() and body.matching("(?i:true|false)")[codes[filled]].all():
        values = body.matching("(?i:true)")[codes].tolist()
    elif (
        filled.any()
        and not (body.matching(_IDENTIFIER) & ~np.isnan(body.numbers))[codes].any()
    ):
        values = _numbers(body, codes, filled, name, options.decimal)
    if values is None:
        values = list(map(unguarded, body.texts(codes)))
        filled = ~(body.among(NO_VALUE)[codes] | is_marked)
    return [v if has else None for v, has in zip(values, filled.tolist(), strict=True)]


def _numbers(
    body: Table, codes: Ints, filled: Bools, name: str, decimal: str | None
) -> list[Any] | None:
    """The column as ints or floats, or None. A near miss gets a notice."""
    is_word = filled & np.isnan(body.numbers[codes])
    odd = is_word | (decimal is None and _unclear(body, codes, ","))
    if odd.any():
        if 2 * is_word.sum() < filled.sum():
            body.source.notice(
                f"kept {name!r} as text, since {shown(body.texts(codes[odd])[0])} is "
                "not clearly a number. For numbers, save it with decimal points and no "
                "grouping.",
                int(body.lines[odd.argmax()]),
            )
        return None
    if decimal is None and _unclear(body, codes, ".").any():
        if body.delimiter == ";":
            body.source.notice(f"read the points in {name!r} as decimal points.")
        return body.numbers[codes].tolist()
    numbers = with_thousands(body, body.numbers, codes, decimal)
    if body.matching(r"[-−]?\d+")[codes[filled]].all():
        return np.nan_to_num(numbers).astype(np.int64).tolist()
    return numbers.tolist()


def _unclear(body: Table, codes: Ints, mark: str) -> Bools:
    """The cells that hold `mark`, if all of them do so as in ``1,200``."""
    has_mark = body.matching(f".*[{mark}].*")[codes]
    return has_mark & in_threes(body, mark)[codes[has_mark]].all()
