"""Choose the measurements among a table's columns, and make them points or series."""

from collections.abc import Hashable
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from .._support.checks import counted, some
from ..files._columns import open_columns
from ..files._options import DataOptions
from ..files._source import Source, shown, with_working_cures
from ..files._tables.column_names import is_unnamed, words
from ..files._tables.numerals import are_whole
from ..files._tables.totals import report_totals, rows_of_statistics, rows_of_totals
from ..files._tables.typed import Typed
from .dates import n_jumps, order_of_time
from .long_table import refuse_long, widened
from .measurements import Kind, Measurements, is_matrix
from .odd_columns import refuse_odd_columns
from .odd_values import are_levels, fill_values, in_words


def read_data_table(origin: Any, kind: Kind, options: DataOptions) -> Measurements:
    """The measurements in a file, frame or array. Other columns become its texts."""
    typed = open_columns(origin, options, f"cz.read_{kind}")
    with np.errstate(all="ignore"):  # cells may hold any number
        return with_working_cures(lambda o: _read(typed(o), kind, o), options)


def whole_frame(frame: Any, what: str, kind: Kind | None) -> Measurements:
    """A frame that is passed as it is, so that all its columns are meant as numbers.

    Only an index names its rows, and one that went through a file or Arrow.
    """
    reader = f"cz.read_{kind or 'points'}"
    options = DataOptions(only_index=True)
    typed = open_columns(frame, options, reader)(options)
    taken = list(range(typed.n_index, len(typed.names)))
    if others := [typed.names[i] for i in taken if not typed.is_numeric[i]]:
        if kind is not None:
            refuse_long(
                typed, [i for i in taken if typed.is_numeric[i]], kind == "series"
            )
        raise TypeError(
            f"{what} has columns that are not numbers: {some(others)}. Make one the "
            f"index, or pass {reader}(frame), which sets them aside."
        )
    if kind is None:
        table = _measurements(typed, taken, options)
    else:
        table = read_data_table(frame, kind, options)
    if isinstance(table.rows, range) and hasattr(frame, "index"):
        return replace(table, rows=list(table.rows))  # pandas' numbers are labels too
    return table


def _read(typed: Typed, kind: Kind, options: DataOptions) -> Measurements:
    """The points or series in a table, after every check of its columns and rows."""
    source = typed.source
    if options.long is not None:
        table = widened(typed, options.long)
    else:
        chosen = _chosen(typed, options)
        table = _measurements(typed, chosen, options)
        if kind == "series" and is_matrix(table):
            return table
        table = _without_total_rows(source, table)
        is_total = rows_of_totals(table.values.T, table.columns)
        if not (options.columns or options.as_is):
            refuse_long(typed, chosen, kind == "series")
            others = list(compress(chosen, ~is_total))
            refuse_odd_columns(
                typed, others, table.values[:, ~is_total], kind == "points"
            )
        if is_total.any() and not (options.columns or options.only_index):
            report_totals(source, "column", list(compress(table.columns, is_total)))
            names = list(compress(table.columns, ~is_total))
            table = replace(table, values=table.values[:, ~is_total], columns=names)
    if not options.as_is:
        _refuse_fill_values(source, table, options)
    if set_aside := [
        n for n in table.texts if n != options.labels and not options.columns
    ]:
        source.notice(f"set aside {some(set_aside)}, as no measurements.")
    if kind == "points":
        table = _without_gaps(source, table, options)
        return _scaled(table) if options.scale else table
    table = _in_order_of_time(source, table, is_told=options.long is not None)
    if options.returns:
        return _returns(source, table)
    if not options.as_is and are_levels(table.values):
        raise source.doubt(
            "the series seem to be levels, such as prices: each value is close to the "
            "one before, so unrelated series would correlate. If they are meant so, "
            "set as_is (--as-is).",
            {"their changes from row to row": {"returns": True}},
        )
    return table


def _chosen(typed: Typed, options: DataOptions) -> list[int]:
    """The columns that the user named, or else those of numbers that are no labels."""
    if options.only_index and not options.columns:
        return list(range(typed.n_index, len(typed.names)))
    if options.columns:
        items = (
            [options.columns] if isinstance(options.columns, str) else options.columns
        )
        return sorted({i for item in items for i in _named(typed, item)})
    is_empty = np.asarray(np.isnan(typed.values).all(axis=0))
    is_empty[[*range(typed.n_index), *typed.strays]] = False
    is_taken = typed.is_numeric & ~is_empty
    if np.count_nonzero(is_taken | is_empty) == len(typed.values):  # a matrix needs all
        is_taken = is_taken | is_empty
    elif named := [name for name in compress(typed.names, is_empty) if name != ""]:
        typed.source.notice(f"left out {some(named)}, with no values.")
    return [
        i for i in np.flatnonzero(is_taken).tolist() if not _is_label(typed, i, options)
    ]


def _is_label(typed: Typed, column: int, options: DataOptions) -> bool:
    """Whether the header says that a column's numbers identify something."""
    name = typed.names[column]
    if name == options.labels or (name and is_unnamed(name)):
        return True
    return words(name)[-1:] == ["id"] and are_whole(typed.values[:, column])


def _named(typed: Typed, item: Any) -> list[int]:
    """The columns for a name, a position, or ``first:last``, which passes over text."""
    if item in typed.names or not isinstance(item, str) or ":" not in item:
        return [typed.place(item, "columns (--columns)")]
    ends = sorted(typed.place(end, "columns (--columns)") for end in item.split(":", 1))
    return [i for i in range(ends[0], ends[1] + 1) if typed.is_numeric[i] or i in ends]


def _measurements(
    typed: Typed, chosen: list[int], options: DataOptions
) -> Measurements:
    """The `chosen` columns as numbers, or a refusal that names a word among them."""
    source, names = typed.source, typed.names
    if not chosen:
        raise source.error(
            "no column holds numbers. Check the delimiter, or give words their numbers "
            "with recode (--recode)."
        )
    for column in (i for i in chosen if i in typed.strays and i >= typed.n_index):
        word, line = typed.strays[column]
        # Several words are more likely the ends of a scale than marks for a gap.
        is_mark = typed.words == [word] and not any(map(str.isdigit, word))
        raise source.doubt(
            f"the column {names[column]!r} holds {shown(word)}, which is no number. "
            "Name any marks for gaps in missing (--missing), give words their numbers "
            "in recode (--recode), or choose other columns (--columns).",
            {"a gap": {"missing": options.and_missing(word)}} if is_mark else {},
            line,
        )
    for column in (i for i in chosen if i < typed.n_index):
        raise source.doubt(
            f"the column {names[column]!r} names the rows.",
            {"its numbers": {"row_names": False}},
        )
    others = sorted(set(range(typed.n_index, len(names))) - set(chosen))
    texts: dict[Hashable, list[Any]] = {names[i]: typed.cells(i) for i in others}
    columns = [names[i] for i in chosen]
    for level in reversed(typed.levels):  # a band above them all says nothing
        if len({level[i] for i in chosen}) == len(chosen):
            columns = [level[i] for i in chosen]
    values = np.ascontiguousarray(typed.values[:, chosen])
    return Measurements(values, typed.row_names(), columns, texts)


def _without_total_rows(source: Source, table: Measurements) -> Measurements:
    first_text = next(iter(table.texts.values()), table.rows)
    labels = first_text if isinstance(table.rows, range) else table.rows
    is_total = rows_of_totals(table.values, labels) | rows_of_statistics(labels)
    report_totals(source, "row", list(compress(labels, is_total)))
    return table.only(~is_total)


def _in_order_of_time(
    source: Source, table: Measurements, is_told: bool
) -> Measurements:
    """The test of series, and their returns, go by the rows next to each other."""
    if (order := order_of_time(table.rows)) is None:
        return table
    if n_jumps(order) and not is_told:
        source.notice("put the rows in the order of their dates.")
    return table.at(order)


def _refuse_fill_values(
    source: Source, table: Measurements, options: DataOptions
) -> None:
    if fills := fill_values(table.values):
        raise source.doubt(
            f"{in_words(fills)} If that is a true value, set as_is (--as-is).",
            {"a gap": {"missing": options.and_missing(*fills)}},
        )


def _without_gaps(
    source: Source, table: Measurements, options: DataOptions
) -> Measurements:
    """A point needs all its coordinates."""
    lacking = ~np.isfinite(table.values).all(axis=1)
    if not lacking.any():
        return table
    names = list(compress(table.rows, lacking))
    rows = f"{counted(len(names), 'row')}: {some(names)}"
    if not options.marks or lacking.all():
        raise source.doubt(
            f"there is a gap, NaN or infinity in {rows}. Fill those in.",
            {"the other rows alone": {"missing": "NA"}} if not lacking.all() else {},
        )
    source.notice(f"left out, for a missing value, {rows}.")
    return table.only(~lacking)


def _scaled(table: Measurements) -> Measurements:
    spreads = table.values.std(axis=0)
    centred = table.values - table.values.mean(axis=0)
    return replace(table, values=centred / np.where(spreads > 0, spreads, 1))


def _returns(source: Source, table: Measurements) -> Measurements:
    """Each value's change from the one before, as a share of that. A 0 is a gap."""
    if (is_negative := (table.values < 0).any(axis=0)).any():
        raise source.error(
            f"the series {some(list(compress(table.columns, is_negative)))} have "
            "negative values, and so no returns. Leave out returns (--returns)."
        )
    levels = np.where(table.values > 0, table.values, np.nan)
    later = table.only(np.arange(len(levels)) > 0)
    return replace(later, values=levels[1:] / levels[:-1] - 1)
