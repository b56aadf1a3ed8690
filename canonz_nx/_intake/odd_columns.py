"""Find the columns of numbers that are no measurements, or would drown the others."""

from collections import Counter
from collections.abc import Iterator
from itertools import compress

import numpy as np

from .._support.arrays import Bools, Floats
from .._support.checks import some
from ..files._source import Cures
from ..files._tables.column_names import folded, words
from ..files._tables.typed import Typed

_LEAST_ROWS = 10  # in fewer, any column may be in order or have few values
_ROWS_A_CODE = 5  # the mean number of rows that share a value of a code, at least
_NEARLY_ALL = 0.95  # of the variance
_COARSER = 3  # so many times the others' spacing shows another unit
_LEAST_SERIES = 3  # columns that are numbered alike, as pc1, pc2 and pc3 are
_MOST = 0.75  # of the columns
_LABELS = {"cluster", "clusters", "leiden", "louvain", "label", "class", "target"}
_LABELS |= {"group", "batch", "site", "sex", "gender", "year", "index"}
_OF_GENES = {"chr", "start", "end", "length"}  # where counting programs put a gene


def refuse_odd_columns(
    typed: Typed, chosen: list[int], values: Floats, are_points: bool
) -> None:
    """Refuse them, with the others as the cure. `values` has the `chosen` columns."""
    _refuse_bands(typed, chosen)
    if len(values) < _LEAST_ROWS:
        return
    names = [typed.names[i] for i in chosen] if typed.has_header else chosen
    n_values = _count_whole_values(values)
    findings = [*_by_values(values, n_values)]
    if not are_points:
        findings.append((n_values == 1, "a series that never changes"))
    if typed.has_header:
        findings += _by_names(names, typed.names, n_values, are_points)
    is_odd, reasons = np.zeros(len(chosen), bool), []
    for found, reason in findings:
        if (new := found & ~is_odd).any() and not (found | is_odd).all():
            is_odd |= new
            reasons.append(f"{some(list(compress(names, new)))} ({reason})")
    rest = np.flatnonzero(~is_odd)
    is_series = typed.has_header and _numbered_alike([names[i] for i in rest]).all()
    scaled: Cures = {}
    if not is_series and (ruler := _ruling_column(values[:, rest])) is not None:
        reasons.append(f"{names[rest[ruler]]!r} (nearly all the variance)")
        if are_points:
            columns = _as_ranges(typed, chosen, ~is_odd)
            scaled["that one too, in like units"] = {"columns": columns, "scale": True}
        is_odd[rest[ruler]] = True
    if reasons:
        raise typed.source.doubt(
            f"some columns are unlike the measurements: {'; '.join(reasons)}. If they "
            "belong, name them all in columns.",
            {"the others": {"columns": _as_ranges(typed, chosen, ~is_odd)}} | scaled,
        )


def _count_whole_values(values: Floats) -> np.ndarray:
    """Each column's number of distinct values, or 0 if some are fractions."""
    is_whole = ((values == np.floor(values)) | np.isnan(values)).all(axis=0)
    steps = np.diff(np.sort(values[:, is_whole], axis=0), axis=0)
    counts = np.zeros(values.shape[1], int)
    counts[is_whole] = 1 + np.count_nonzero(steps > 0, axis=0)
    return counts


def _by_values(values: Floats, n_values: np.ndarray) -> Iterator[tuple[Bools, str]]:
    """Columns of whole numbers that count or sort the rows, unless most columns do."""
    is_running = n_values == len(values)
    own = values[:, is_running]
    steps = np.diff(own, axis=0)
    is_sorted = (steps > 0).all(axis=0) | (steps < 0).all(axis=0)
    is_running[is_running] = is_sorted | (np.ptp(own, axis=0) < len(values))
    if 2 * is_running.sum() <= len(is_running):
        yield is_running, "a running number"
    if np.count_nonzero(n_values > 1) <= np.count_nonzero(n_values == 0):
        yield (n_values > 1) & (_ROWS_A_CODE * n_values <= len(values)), "a code"


def _by_names(
    names: list, header: list, n_values: np.ndarray, are_points: bool
) -> Iterator[tuple[Bools, str]]:
    """Columns that are named as labels, or stand outside a run such as q1 to q20."""
    is_of_genes = {"start", "end"} <= set(map(folded, header))
    labels = _LABELS | _OF_GENES if is_of_genes else _LABELS
    is_label = np.array([not labels.isdisjoint(words(name)) for name in names])
    is_numbered, is_whole = _numbered_alike(names), n_values > 1
    yield is_whole & is_label & ~is_numbered, "named as a label"
    run = np.flatnonzero(is_numbered)
    if 2 * len(run) > len(names) and run[-1] - run[0] < len(run):
        # An index among series is one of them, but a covariate would move the points.
        is_stray = (n_values == 0) & (are_points and is_numbered.mean() >= _MOST)
        yield ~is_numbered & (is_whole | is_stray), "not among the numbered ones"


def _numbered_alike(names: list) -> Bools:
    """Which names are one of several with the same stem before their number."""
    stems = [str(name).rstrip("0123456789") for name in names]
    has_number = [stem != str(name) for stem, name in zip(stems, names, strict=True)]
    counts = Counter(compress(stems, has_number))
    least = min(_LEAST_SERIES, len(names))
    return np.array([counts[stem] >= least for stem in stems]) & has_number


def _ruling_column(values: Floats) -> int | None:
    """The column with nearly all the variance, if its unit is the cause.

    One that owes its variance to gaps between clusters has its values as closely spaced
    as the others have theirs.
    """
    variances = np.ma.masked_invalid(values).var(axis=0).filled(0)
    top = int(variances.argmax())
    if (
        np.count_nonzero(variances) < 2
        or variances[top] < _NEARLY_ALL * variances.sum()
    ):
        return None
    variances[top] = 0
    own, other = (_extent(values[:, i]) for i in (top, variances.argmax()))
    return top if own > _COARSER * other else None


def _extent(column: Floats) -> float:
    """How far a column's distinct values would reach, without its wide gaps."""
    steps = np.diff(np.unique(column[np.isfinite(column)]))
    return float(np.median(steps) * len(steps))


def _refuse_bands(typed: Typed, chosen: list[int]) -> None:
    """Refuse a header with several measures of each series, as price and volume."""
    levels = [[level[i] for i in chosen] for level in typed.levels]
    if levels and all(len(set(level)) < len(chosen) for level in levels):
        bands = min(levels, key=lambda level: len(set(level)))
        is_first = np.array([band == bands[0] for band in bands])
        raise typed.source.doubt(
            f"each series has several measures: {some([*dict.fromkeys(bands)])}.",
            {repr(bands[0]): {"columns": _as_ranges(typed, chosen, is_first)}},
        )


def _as_ranges(typed: Typed, chosen: list[int], kept: Bools) -> tuple:
    """The value of `columns` for the kept ones, with ``first:last`` for each run."""
    places = np.array(chosen)[kept]
    items: list = []
    for run in np.split(places, np.flatnonzero(np.diff(places) > 1) + 1):
        handles = [typed.handle(i) for i in run.tolist()]
        items += handles if len(run) < 3 else [f"{handles[0]}:{handles[-1]}"]
    return tuple(items)
