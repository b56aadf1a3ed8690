"""Find a row or a column that only sums up the others."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from ..._support.arrays import Bools, Floats
from .._source import Source

_SUM = re.compile(r"\b(all|sum|totals?)\b", re.IGNORECASE)
_MEAN = re.compile(r"mean|average|all", re.IGNORECASE)
_ROUNDING = 0.01  # as a share of the totals' size
_SEVERAL = 3  # so many sums do not agree by chance


def rows_of_totals(values: Floats, labels: Sequence[Hashable]) -> Bools:
    """Which of the first and last rows hold the sums or means of the others.

    Several sums are enough, under any label. Fewer, or means, must be named so.
    """
    found = np.zeros(len(values), bool)
    filled = np.where(np.isfinite(values), values, 0)
    sums, counts = filled.sum(axis=0), np.isfinite(values).sum(axis=0)
    for row in (0, -1) if len(values) > 2 else ():
        label = str(labels[row]) if len(labels) else ""
        own, others = filled[row], sums - filled[row]
        is_telling = np.count_nonzero(~np.isin(own, (-1, 0, 1))) >= _SEVERAL
        if _SUM.search(label) or (is_telling and min(values.shape) > _SEVERAL):
            found[row] = _agree(own, others)
        if _MEAN.fullmatch(label):
            found[row] |= _agree(own, others / np.maximum(counts - 1, 1))
    return found


def report_totals(source: Source, side: str, labels: Sequence[Hashable]) -> None:
    for label in labels:
        source.notice(f"left out the {side} {label!r}, which holds the totals.")


def _agree(stated: Floats, computed: Floats) -> bool:
    """Whether they are the same but for rounding, in most columns and in sum."""
    misses, sizes = np.abs(stated - computed), np.abs(stated)
    most = np.mean(misses <= _ROUNDING * sizes) > 0.5
    return bool(most and misses.sum() < _ROUNDING * sizes.sum())
