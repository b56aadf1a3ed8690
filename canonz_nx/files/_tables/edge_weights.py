"""Find the weights in a table of edges."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ..._support.arrays import Floats
from ..._support.checks import some, warn
from ..._support.signs import RECODE, SIGN_NAMES
from .._contents import Contents, Data
from .._options import Options
from .._source import Doubt, FileNotice
from .cells import MISSING, is_number
from .column_names import folded, position
from .edge_layout import EdgeLayout
from .numerals import amounts, with_thousands
from .table import Table
from .untied import Pairs


def with_weights(pairs: Pairs) -> Contents:
    """The graph with the weights that the user asked for, or else the header marks."""
    graph, body, marked = pairs.graph, pairs.layout.body, pairs.marked
    if pairs.options.weight is not None:
        return replace(graph, weights=_chosen_weights(pairs))
    if marked is not None:
        weights, texts = _marked_weights(body, marked, pairs.options.decimal)
        graph = replace(graph, weights=weights, edge_data=texts)
    return replace(graph, dropped_signs=_notice_signs(pairs.layout, marked))


def weight_column(
    layout: EdgeLayout, options: Options, marked: int | None
) -> int | None:
    """The column that the user asked for, if it is there."""
    name: Any = options.weight
    column = None if name is None else position(name, layout.names)
    return marked if column is None and name == "weight" else column


def marked_column(layout: EdgeLayout) -> int | None:
    """The column that the header calls the weight."""
    names = [folded(name) for name in layout.names]
    return next((i for i, n in enumerate(names) if n in ("weight", "weights")), None)


def _marked_weights(
    body: Table, column: int, decimal: str | None
) -> tuple[Floats, list[Data] | None]:
    """Weights that the user did not ask for: gaps stay gaps, and text stays text."""
    codes = body.column(column)
    try:
        weights = with_thousands(body, body.numbers, codes, decimal)
    except Doubt as doubt:
        warn(f"{doubt} Until then the weights are text.", FileNotice)
        weights = np.full(len(codes), np.nan)
    is_text = np.isnan(weights) & ~body.among(MISSING)[codes]
    if not is_text.any():
        return weights, None
    cells = zip(body.texts(codes), is_text.tolist(), strict=True)
    return weights, [{"weight": cell} if text else {} for cell, text in cells]


def _notice_signs(layout: EdgeLayout, marked: int | None) -> str:
    """Tell of any column of signs that is about to be dropped, and name the first."""
    body, width, first = layout.body, layout.body.widths.max(), ""
    for column, name in enumerate(layout.names[:width]):
        dropped = folded(name) in SIGN_NAMES and column not in (marked, *layout.ends)
        if dropped and (body.numbers[body.column(column)] < 0).any():
            body.source.notice(
                f"left out the column {name!r}, which has negative values, so foes "
                f"count as friends. Pass {body.source.offer(weight=name)}, and use the "
                "signed null."
            )
            first = first or name
    return first


def _chosen_weights(pairs: Pairs) -> Floats:
    """The weights that the user asked for, of which each row must have one."""
    layout, body, source = pairs.layout, pairs.layout.body, pairs.layout.body.source
    options, name = pairs.options, pairs.options.weight
    column = weight_column(layout, options, pairs.marked)
    if column is None:
        weights = _from_networkx_data(body, str(name))
        if weights is None and name == "count":
            return np.ones(len(body))
    elif column in layout.ends:
        raise source.error(f"the column {name!r} holds an end, so it is no weight.")
    elif column < body.widths.max():
        values = amounts(body, options).values
        weights = with_thousands(body, values, body.column(column), options.decimal)
    else:
        weights = None
    if weights is None:
        raise _no_such_column(layout, name)
    if column is not None:
        weights[pairs.gaps_without_a_tie(column)] = 0
    if not np.isfinite(weights).all():
        row = int(np.isfinite(weights).argmin())
        mark = body.texts(body.column(column or 0)[row : row + 1])[0]
        cures = {"the other rows alone": {"missing": options.and_missing(mark)}}
        raise source.doubt(
            f"the weight is missing, or is not a finite number, in {body.quote(row)}. "
            f"Give the row a weight, or remove it. {RECODE} "
            "Or name their numbers in recode (--recode).",
            cures if mark in MISSING else {},
            int(body.lines[row]),
        )
    return weights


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
    later = range(min(layout.ends) + 1, min(layout.n_columns, 30))
    numeric = [i for i in later if not np.isnan(body.numbers[body.column(i)[0]])]
    choices = [offer(weight=i) for i in numeric if i not in layout.ends]
    among = f" among {some(layout.names, 10)}" if layout.names else ""
    choice = f"Give its name or position, as in {choices[0]}. " if choices else ""
    return body.source.error(
        f"no column {name!r}{among} for the weight. {choice}To count repeated edges, "
        f"pass {offer(weight='count')}."
    )
