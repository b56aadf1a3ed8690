"""Find a row or a column that only sums up the others."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from ..._support.arrays import Bools, Floats
from ..._support.checks import some
from .._source import Source

_SUM = re.compile(r"\b(all|sum|totals?)\b", re.IGNORECASE)
_MEAN = re.compile(r"mean|average|all", re.IGNORECASE)
# HTSeq starts its own with two underscores.
_STATISTIC = re.compile(
    r"total|sum|count|n|mean|average|median|sd|std|stdev|min|max|\d\d%|__\w+",
    re.IGNORECASE,
)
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


def rows_of_statistics(labels: Sequence[Hashable]) -> Bools:
    """The last rows, if two or more are named as summaries, as Mean and SD are."""
    found, row = np.zeros(len(labels), bool), len(labels)
    while row and _STATISTIC.fullmatch(str(labels[row - 1])):
        row -= 1
    found[row:] = row > 0 and len(labels) - row > 1
    return found


def report_totals(source: Source, side: str, labels: Sequence[Hashable]) -> None:
    if len(labels) == 1:
        source.notice(f"left out the {side} {labels[0]!r}, which holds the totals.")
    elif labels:
        source.notice(f"left out the {side}s {some(labels)}, which sum up the others.")


def _agree(stated: Floats, computed: Floats) -> bool:
    """Whether they are the same but for rounding, in most columns and in sum."""
    misses, sizes = np.abs(stated - computed), np.abs(stated)
    most = np.mean(misses <= _ROUNDING * sizes) > 0.5
    return bool(most and misses.sum() < _ROUNDING * sizes.sum())
