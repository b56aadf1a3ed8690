"""Put rows that are named by dates in the order of time."""

import re
from collections.abc import Hashable, Sequence
from contextlib import suppress
from datetime import datetime

import numpy as np

_YEAR_FIRST = re.compile(r"\d{4}[-/]\d\d")  # these sort as text
_FORMATS = (
    *("%m/%d/%Y", "%d/%m/%Y", "%m/%d/%y", "%d/%m/%y", "%d.%m.%Y", "%d-%m-%Y"),
    *("%d-%b-%Y", "%d-%b-%y", "%b %d, %Y", "%d %b %Y"),
)


def order_of_time(rows: Sequence[Hashable]) -> np.ndarray | None:
    """The rows' places from the earliest on, or None if they are no dates.

    Where both the day and the month could come first, the reading that moves the
    fewest rows is taken.
    """
    if isinstance(rows, range):
        return None
    texts = list(map(str, rows))
    if all(map(_YEAR_FIRST.match, texts)):
        return np.argsort(texts, kind="stable")
    orders = []
    for form in _FORMATS:
        with suppress(ValueError):
            days = [datetime.strptime(text, form).toordinal() for text in texts]
            orders.append(np.argsort(days, kind="stable"))
    return min(orders, key=n_jumps, default=None)


def n_jumps(order: np.ndarray) -> int:
    """How often an order leaves a row's neighbours. It is 0 for the reverse too."""
    return int(np.count_nonzero(np.abs(np.diff(order)) != 1))
