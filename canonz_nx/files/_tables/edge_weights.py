"""Find the weights in a table of edges, and the rows that a 0 marks as no edge."""

import re
from typing import Any

import numpy as np

from ..._support.arrays import Bools, Floats, pair_keys
from ..._support.checks import counted, some
from .._contents import Contents, Data
from .cells import FALSE, MISSING, TRUE, could_be_thousands, is_number
from .edge_layout import EdgeLayout
from .header import folded, is_unnamed, position
from .table import SAMPLE, Table

_AMOUNTS = re.compile("w|n|values?|counts?|freq|frequency|strength|tie|edge|link|adj")
_YES, _NO = ("YES", "Yes", "yes"), ("NO", "No", "no")


def marked_column(layout: EdgeLayout) -> int | None:
    """The column that the header calls the weight."""
    names = [folded(name) for name in layout.names]
    return next((i for i, n in enumerate(names) if n in ("weight", "weights")), None)


def marked_weights(body: Table, column: int) -> tuple[Floats, list[Data] | None]:
    """Weights that the user did not ask for: gaps stay gaps, and text stays text."""
    codes = body.column(column)
    weights = body.numbers[codes]
    is_text = np.isnan(weights) & ~body.among(MISSING)[codes]
    if not is_text.any():
        return weights, None
    cells = zip(body.texts(codes), is_text.tolist(), strict=True)
    return weights, [{"weight": cell} if text else {} for cell, text in cells]


def chosen_weights(
    layout: EdgeLayout, name: Any, marked: int | None, used: Bools, graph: Contents
) -> Floats:
    """The weights that the user asked for, of which each used row must have one."""
    body, source = layout.body, layout.body.source
    column = position(name, layout.names)
    if column is None and name == "weight":
        column = marked
    if column is None:
        weights = _from_networkx_data(body, str(name))
        if weights is None and name == "count":
            return np.ones(len(body))
    elif column in layout.ends:
        raise source.error(f"the column {name!r} holds an end, so it is no weight.")
    else:
        weights = _from_column(body, column) if column < body.widths.max() else None
    if weights is None:
        raise _no_such_column(layout, name)
    if column is not None:
        gaps = _gaps(body, column) & used
        if gaps.any() and _lists_all_pairs(graph):
            _report_gaps(layout, column, gaps, kept=False)
            weights[gaps] = 0
    body.require(
        np.isfinite(weights) | ~used,
        "the weight is missing, or is not a finite number",
        "Give the row a weight, or remove it.",
    )
    return weights


def untied_rows(
    layout: EdgeLayout, marked: int | None, used: Bools, graph: Contents
) -> Bools:
    """Among the used rows, those that list a pair only to say that it has no tie."""
    body, source = layout.body, layout.body.source
    column = max(layout.ends) + 1 if marked is None else marked
    all_pairs = _lists_all_pairs(graph)
    if all_pairs and marked is None:
        marks = _marks_of_ties(layout, used, graph, all_pairs)
        if marks not in ([], [column]):
            raise source.error(
                "the table lists every pair, and does not say which column marks the "
                f"ties. Pass {_offers(layout, marks)}. If every row is an edge, pass "
                f"{source.offer(keep_zeros=True)}."
            )
    zeros = _zeros(body, column)[used]
    if marked is None and zeros.all():
        zeros[:] = False
    name = folded(layout.names[column]) if column < len(layout.names) else ""
    is_amount = marked is not None or _AMOUNTS.fullmatch(name) is not None
    label = _label(layout, column)
    untied = zeros if is_amount or all_pairs else np.zeros_like(zeros)
    if untied.any():
        source.notice(
            f"left out {_rows(untied)} of weight 0 in column {label!r}, which are no "
            f"edges. To keep them, pass {source.offer(keep_zeros=True)}.",
            int(body.lines[used][untied.argmax()]),
        )
    elif zeros.any() and column == layout.n_columns - 1:
        source.notice(
            f"kept {_rows(zeros)} with 0 in column {label!r} as edges. If that is "
            f"their weight, pass {source.offer(weight=column)}.",
            int(body.lines[used][zeros.argmax()]),
        )
        return untied
    if (is_amount or all_pairs) and (gaps := _gaps(body, column) & used).any():
        _report_gaps(layout, column, gaps, kept=not all_pairs)
        untied = untied | gaps[used] if all_pairs else untied
    if not np.any(untied & (graph.tails != graph.heads)):
        _doubt_complete(layout, marked, used, graph, all_pairs)
    return untied


def _zeros(body: Table, column: int) -> Bools:
    is_zero = (body.numbers == 0) | body.among(FALSE)
    is_no = body.among(_NO)
    if is_no.any() and _holds_amounts(body, column):  # among words, NO may be Norway
        is_zero |= is_no
    return is_zero[body.column(column)]


def _holds_amounts(body: Table, column: int) -> bool:
    is_amount = ~np.isnan(body.numbers) | body.among(TRUE + FALSE + _YES + _NO)
    return bool((is_amount | body.among(MISSING))[body.column(column)].all())


def _gaps(body: Table, column: int) -> Bools:
    """Cells that are empty or NA, in a column of amounts. A short row has no cell."""
    missing = body.among(MISSING)[body.column(column)]
    if not missing.any() or missing.all() or not _holds_amounts(body, column):
        return np.zeros_like(missing)
    return missing & (body.lengths > column)


def _report_gaps(layout: EdgeLayout, column: int, gaps: Bools, kept: bool) -> None:
    rows = f"{_rows(gaps)} with no value in column {_label(layout, column)!r}"
    layout.body.source.notice(
        f"kept {rows} as edges. If they are none, give them 0 or remove them."
        if kept
        else f"left out {rows}, which in a table of every pair are no edges.",
        int(layout.body.lines[gaps.argmax()]),
    )


def _rows(mask: Bools) -> str:
    return counted(int(mask.sum()), "row")


def _label(layout: EdgeLayout, column: int) -> str | int:
    """A column's name where that finds it, or else its position."""
    name = layout.names[column] if column < len(layout.names) else ""
    found = not is_unnamed(name) and position(name, layout.names) == column
    return name if found and not name.isdecimal() else column


def _offers(layout: EdgeLayout, columns: list[int]) -> str:
    offer = layout.body.source.offer
    return " or ".join(offer(weight=_label(layout, column)) for column in columns)


def _other_columns(layout: EdgeLayout) -> list[int]:
    """All but the ends, and any that only numbers the rows."""
    body, names = layout.body, layout.names
    return [
        i
        for i in range(min(layout.n_columns, int(body.widths.max())))
        if i not in layout.ends
        and not (i < min(*layout.ends, len(names)) and is_unnamed(names[i]))
        and not np.all(np.diff(body.numbers[body.column(i)]) == 1)
    ]


def _marks_of_ties(
    layout: EdgeLayout, used: Bools, graph: Contents, all_pairs: bool
) -> list[int]:
    """The columns that, as the weight, would make some pairs edges and not others."""
    body, found = layout.body, []
    for column in _other_columns(layout):
        amounts = _amounts(body, column)
        if all_pairs:
            amounts[_gaps(body, column)] = 0
        amounts = amounts[used]
        tied = amounts[graph.tails != graph.heads] != 0
        if np.isfinite(amounts).all() and tied.any() and not tied.all():
            found.append(column)
    return found


def _doubt_complete(
    layout: EdgeLayout,
    marked: int | None,
    used: Bools,
    graph: Contents,
    all_pairs: bool,
) -> None:
    """Where every pair is an edge, an unread column is likely to hold the network."""
    if not (all_pairs or _is_complete(graph)):
        return
    if unread := [i for i in _other_columns(layout) if i != marked]:
        marks = _marks_of_ties(layout, used, graph, all_pairs)
        cure = f"pass {_offers(layout, marks)}" if marks else "keep only their rows"
        layout.body.source.notice(
            "every pair is an edge, and no use was made of column "
            f"{some([_label(layout, i) for i in unread])}. If only some pairs are "
            f"tied, {cure}."
        )


def _is_complete(graph: Contents) -> bool:
    n_nodes = len(graph.nodes)
    if n_nodes < 4 or 2 * len(graph.tails) < n_nodes * (n_nodes - 1):
        return False
    linked = np.eye(n_nodes, dtype=bool)
    linked[graph.tails, graph.heads] = linked[graph.heads, graph.tails] = True
    return bool(linked.all())


def _amounts(body: Table, column: int) -> Floats:
    """A column's numbers, with TRUE and yes as 1, and FALSE and no as 0."""
    values = body.numbers.copy()
    values[body.among(TRUE + _YES)], values[body.among(FALSE + _NO)] = 1, 0
    return values[body.column(column)]


def _lists_all_pairs(graph: Contents) -> bool:
    """Whether the rows are a matrix in long form, or one half of it."""
    tails, heads, n_rows = graph.tails, graph.heads, len(graph.tails)
    seen = np.zeros((2, len(graph.nodes)), bool)
    seen[0, tails] = seen[1, heads] = True
    n_left, n_right = seen.sum(axis=1).tolist()
    n_nodes = int(max(tails.max(), heads.max())) + 1
    counts = (
        n_left * n_right,
        *(n_nodes * (n_nodes + d) // h for d, h in ((-1, 1), (-1, 2), (1, 2))),
    )
    if n_rows not in counts or min(n_left, n_right) < 2 or n_rows < 4:
        return False
    return len(np.unique(pair_keys(tails, heads))) == n_rows


def _from_column(body: Table, column: int) -> Floats:
    codes = body.column(column)
    cells = body.texts(codes[:SAMPLE])
    if body.delimiter != ";" and could_be_thousands(cells, ","):
        body.require(
            np.array(["," not in cell for cell in cells]),
            "the comma in the weight could mark decimals or thousands",
            "Save the weights with decimal points and no grouping.",
        )
    return _amounts(body, column)


def _from_networkx_data(body: Table, name: str) -> Floats | None:
    """The values in ``a b {'weight': 3}``, as networkx's write_edgelist has them."""
    key = re.escape(repr(name))
    entry = re.compile(rf"[{{ ]{key}: (?:np\.\w+\()?([-+.\de]+)[,)}}]")
    if b"{" not in body.source.data:
        return None
    found = {
        number: value[1]
        for number, line in enumerate(body.source.lines(), 1)
        if (value := entry.search(line)) and is_number(value[1])
    }
    weights = [float(found.get(line, "nan")) for line in body.lines.tolist()]
    return np.array(weights) if found else None


def _no_such_column(layout: EdgeLayout, name: Any) -> ValueError:
    body, offer = layout.body, layout.body.source.offer
    numeric = [
        index
        for index in range(min(layout.n_columns, 30))
        if index > min(layout.ends)
        and index not in layout.ends
        and not np.isnan(body.numbers[body.column(index)[0]])
    ]
    among = f" among {some(layout.names, 10)}" if layout.names else ""
    choice = (
        f"Give its name or position from 0, as in {offer(weight=numeric[0])}. "
        if numeric
        else ""
    )
    return body.source.error(
        f"no column {name!r}{among} for the weight. {choice}To count repeated edges, "
        f"pass {offer(weight='count')}."
    )
