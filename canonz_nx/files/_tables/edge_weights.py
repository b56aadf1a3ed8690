"""Find the weights in a table of edges, and the rows that a 0 marks as no edge."""

import re
from typing import Any

import numpy as np

from ..._support.arrays import Bools, Floats
from ..._support.checks import counted, some
from .._contents import Contents, Data
from .cells import MISSING, could_be_thousands, is_number
from .edge_layout import EdgeLayout
from .header import folded, position
from .table import SAMPLE, Table

_AMOUNTS = re.compile("w|n|values?|counts?|freq|frequency|strength|tie|edge|link|adj")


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
    layout: EdgeLayout, name: Any, marked: int | None, used: Bools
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
    body.require(
        np.isfinite(weights) | ~used,
        "the weight is missing, or is not a finite number",
        "Give the row a weight, or remove it.",
    )
    return weights


def zero_rows(
    layout: EdgeLayout, marked: int | None, used: Bools, graph: Contents
) -> Bools:
    """Among the used rows, those that list a pair with the amount 0."""
    body, source = layout.body, layout.body.source
    column = max(layout.ends) + 1 if marked is None else marked
    is_zero = (body.numbers == 0) | body.among(("FALSE", "False", "false"))
    zeros = is_zero[body.column(column)][used]
    if not zeros.any() or (marked is None and zeros.all()):
        return np.zeros_like(zeros)
    name = folded(layout.names[column]) if column < len(layout.names) else ""
    rows, line = counted(int(zeros.sum()), "row"), int(body.lines[used][zeros.argmax()])
    if marked is not None or _AMOUNTS.fullmatch(name) or _lists_all_pairs(graph):
        source.notice(
            f"left out {rows} of weight 0, which are no edges. To keep them, pass "
            f"{source.offer(keep_zeros=True)}.",
            line,
        )
        return zeros
    if column == layout.n_columns - 1:
        source.notice(
            f"kept {rows} with 0 in column {column} as edges. If that is their weight, "
            f"pass {source.offer(weight=column)}.",
            line,
        )
    return np.zeros_like(zeros)


def _lists_all_pairs(graph: Contents) -> bool:
    """Whether the rows are a matrix in long form, or one half of it."""
    ends = np.column_stack([graph.tails, graph.heads])
    n_left, n_right = (np.count_nonzero(np.bincount(side)) for side in ends.T)
    n_nodes = int(ends.max()) + 1
    counts = (
        n_left * n_right,
        *(n_nodes * (n_nodes + d) // h for d, h in ((-1, 1), (-1, 2), (1, 2))),
    )
    if len(ends) not in counts or min(n_left, n_right) < 2 or len(ends) < 4:
        return False
    return len(np.unique(ends[:, 0].astype(np.int64) << 32 | ends[:, 1])) == len(ends)


def _from_column(body: Table, column: int) -> Floats:
    codes = body.column(column)
    cells = body.texts(codes[:SAMPLE])
    if body.delimiter != ";" and could_be_thousands(cells, ","):
        body.require(
            np.array(["," not in cell for cell in cells]),
            "the comma in the weight could mark decimals or thousands",
            "Save the weights with decimal points and no grouping.",
        )
    return body.numbers[codes]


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
