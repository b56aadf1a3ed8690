"""Find values that stand for gaps, and series that are levels and not changes."""

import numpy as np

from .._support.arrays import Floats

_LEAST_REPEATS = 3
_LEAST_OTHERS = 3  # distinct values, without which nothing is far out
_LONGEST_SCALE, _COMMON = 11, 0.01
_LEAST_ROWS = 20
# A random walk's mean squared step is about 8 variances over its length, and seldom 40.
# Independent rows have 2 variances, whatever their number.
_STEPS_OF_A_WALK, _MOST_STEP = 40, 0.5


def fill_values(values: Floats) -> list[str]:
    """The extremes that repeat and lie far from all else, as -99.99 and 999 do.

    Each column of mostly distinct values is judged alone. Ratings and counts have too
    few, and are judged together.
    """
    found: set[float] = set()
    finite = np.where(np.isfinite(values), values, np.nan)
    ends = np.fmin.reduce(finite, axis=0), np.fmax.reduce(finite, axis=0)
    # Only the few columns with such an extreme need sorting.
    repeats = [(finite == end).sum(axis=0) * (end != 0) for end in ends]
    for column in np.flatnonzero(np.maximum(*repeats) >= _LEAST_REPEATS).tolist():
        distinct, counts = _tally(finite[:, column])
        if 2 * len(distinct) > counts[1:-1].sum() > _LEAST_ROWS / 2:
            found.update(_far_out(distinct, counts))
    overall = np.fmin.reduce(ends[0]), np.fmax.reduce(ends[1])
    if any(
        end and np.count_nonzero(finite == end) >= _LEAST_REPEATS for end in overall
    ):
        found.update(_far_out(*_tally(finite)))
    return [_spelled(fill) for fill in sorted(found)]


def in_words(fills: list[str]) -> str:
    listed = f"value {fills[0]} repeats"
    if len(fills) > 1:
        listed = f"values {' and '.join(fills)} repeat"
    return (
        f"the {listed}, apart from all others, as a mark for missing data would. That "
        "makes groups of its own."
    )


def are_levels(values: Floats) -> bool:
    """Whether most columns wander as prices do: never below 0, and by small steps."""
    if len(values) < _LEAST_ROWS:
        return False
    series = np.ma.masked_invalid(values)
    steps = np.square(series[1:] - series[:-1]).mean(axis=0) / series.var(axis=0)
    most = np.minimum(
        _MOST_STEP, _STEPS_OF_A_WALK / np.maximum(series.count(axis=0), 1)
    )
    wanders = (steps < most) & (series.min(axis=0) >= 0)
    return bool(2 * wanders.filled(False).sum() > values.shape[1])


def _spelled(value: float) -> str:
    """A `value` in its fewest digits, also if it was once in single precision."""
    single = np.float32(value) if abs(value) < 2**24 else np.nan
    return str(single if float(single) == value else value).removesuffix(".0")


def _tally(values: Floats) -> tuple[Floats, np.ndarray]:
    return np.unique(values[~np.isnan(values)], return_counts=True)


def _far_out(distinct: Floats, counts: np.ndarray) -> list[float]:
    """The values past a gap at either end that is wider than the bulk of the rest.

    There may be two or three such codes, as 98 and 99 are. Each is larger than any true
    value, or a negative whole number.
    """
    found = []
    for values, repeats in ((distinct, counts), (distinct[::-1], counts[::-1])):
        for n_codes in range(1, min(3, len(values) - _LEAST_OTHERS) + 1):
            codes, rest = values[:n_codes], values[n_codes:]
            low, high = np.quantile(rest, (0.05, 0.95))
            is_code = (np.abs(codes) > np.abs(rest).max()) | (
                (codes < 0) & (codes % 1 == 0)
            )
            is_far = abs(codes[-1] - rest[0]) >= high - low
            # A short scale has all its steps, and ends with a value that is common.
            is_scale = len(rest) <= _LONGEST_SCALE and np.all(
                np.abs(np.diff(rest)) == 1
            )
            if is_scale and repeats[n_codes] > _COMMON * repeats.sum():
                is_far = abs(codes[-1] - rest[0]) > 1
            if is_far and is_code.all() and repeats[:n_codes].min() >= _LEAST_REPEATS:
                found += codes.tolist()
    return found
