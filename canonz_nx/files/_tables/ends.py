"""Tell which two of a table's columns hold the ends of its edges.

The two ends draw on the same names, and hardly ever have the same one in a row. A time,
a layer, a type or a weight shares few names with an end, or shares them by chance.
"""

import re
from itertools import combinations

import numpy as np

from ..._support.checks import some
from .column_names import are_paired, is_no_node, is_type
from .header import folded, is_unnamed
from .overlap import Columns, Pair
from .table import Table

_MOST_COLUMNS = 30
_FEW_ROWS = 5  # in fewer, any two columns may look alike
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d([ T].*)?|\d\d?[/.]\d\d?[/.]\d{4}( .*)?|\d\d?:\d\d(:\d\d)?"
)
_CYTOSCAPE_EDGE = re.compile(r".* \([^()]+\) \S.*")


def choose_ends(body: Table, names: list[str], trust: bool) -> Pair:
    """The first two columns after any index, unless the table speaks against them."""
    n_columns = int(np.bincount(body.widths).argmax())
    first = 0
    while first < min(len(names), n_columns - 2) and is_unnamed(names[first]):
        if not _is_unnamed_index(body, names, first):
            break
        first += 1
    usual = (first, first + 1)
    stacked = n_columns == 3 and len(names) > 1 and all(map(is_unnamed, names[:2]))
    if trust or stacked:
        return usual
    _refuse_cytoscape(body, names)
    if n_columns - first < 3:
        return usual
    columns = Columns(body, range(first, min(n_columns, first + _MOST_COLUMNS)))
    source, line = body.source, int(body.lines[0])
    if first and _is_list(columns) and not columns.is_numeric(first):
        raise source.error(
            "after the index, each row seems to be a node and its neighbours. Save the "
            "table without the index.",
            line,
        )
    if n_columns - first > 3 and all(
        _are_ends(columns, pair) for pair in combinations(columns.indices[:4], 2)
    ):
        raise source.error(
            "each row seems to list several nodes. Give each edge a row of its own, or "
            "name the two ends in columns (--columns).",
            line,
        )
    if marked := _by_header(columns, names):
        source.notice(
            f"took {names[marked[0]]!r} and {names[marked[1]]!r} as the ends of each "
            "edge. To choose others, set columns (--columns)."
        )
        return marked
    if objection := _objection(columns, names) or _stronger_pair(columns, names):
        reason, better = objection
        if lists := _neighbour_columns(columns):
            raise source.error(
                f"each row seems to be a node, with its neighbours in columns "
                f"{some(lists)}. Keep only the first column and those. If each row is "
                "an edge, name its ends in columns (--columns).",
                line,
            )
        raise source.error(
            f"cannot tell which two of the {n_columns} columns hold an edge's ends: "
            f"{reason}. Give their names or positions from 0, which seem to be "
            f"{source.offer(columns=better)}.",
            line,
        )
    took = (
        f"took the first two of {n_columns - first} columns as the ends of each edge."
    )
    if rival := _rival(columns):
        source.notice(
            f"{took} If one is an index, a time or a layer, pass "
            f"{source.offer(columns=rival)}."
        )
    elif names or not all(map(columns.is_numeric, columns.indices[2:])):
        source.notice(f"{took} To choose others, set columns (--columns).")
    return usual


def _is_unnamed_index(body: Table, names: list[str], column: int) -> bool:
    """Whether a column without a name labels the rows, and is no end as in a stack."""
    if len(body.distinct(body.column(column))) == len(body):
        return True
    a, b, c = range(column, column + 3)
    if b >= len(names) or is_unnamed(names[b]):
        return False
    # Tables joined end to end repeat their index.
    columns = Columns(body, range(a, c + 1))
    if columns.shared(b, c) and not columns.shared(a, b):
        return True
    if columns.shared(a, b) and not columns.shared(b, c):
        return False
    offer = body.source.offer
    raise body.source.error(
        f"column {a} has no name, but its values repeat. If it holds an end, pass "
        f"{offer(columns=(a, b))}, and if it is an index, {offer(columns=(b, c))}.",
        int(body.lines[0]),
    )


def _by_header(columns: Columns, names: list[str]) -> Pair | None:
    """The ends, where the header names what is in their way and the values agree."""
    if len(names) < columns.indices.stop:
        return None
    a, b, *_ = rest = list(columns.indices)
    while len(rest) > 2 and is_no_node(names[rest[0]]):
        rest.pop(0)
    if len(rest) > 2 and is_type(names[rest[1]]):
        rest.pop(1)
    pair = rest[0], rest[1]
    if pair == (a, b) or are_paired(names[a], names[b]) or _is_list(columns):
        return None
    if are_paired(names[pair[0]], names[pair[1]]):
        return pair
    gain = columns.overlap(pair) - columns.overlap((a, b))
    clear = gain >= 0.3 or (gain > 0 and not columns.shared(a, b))
    return (
        pair if clear and pair == columns.best and columns.avoid_loops(pair) else None
    )


def _is_list(columns: Columns) -> bool:
    """Whether the first column has a row for each node that the next two name."""
    a, b, c, *_ = columns.indices
    named = all(columns.shared(a, i) == columns.shared(i) > 1 for i in (b, c))
    return (
        named and columns.shared(a) == len(columns.body) and not columns.loops((a, b))
    )


def _neighbour_columns(columns: Columns) -> list[int]:
    """Three or more columns that each name many of the first one's nodes."""
    a, *others = columns.indices
    n_rows = len(columns.body)
    found = [
        i
        for i in others
        if columns.shared(a, i) == columns.shared(i) > max(n_rows / 3, _FEW_ROWS)
        and not columns.loops((a, i))
    ]
    return found if len(found) > 2 and columns.shared(a) == n_rows else []


def _objection(columns: Columns, names: list[str]) -> tuple[str, Pair] | None:
    """What one of the first two columns seems to be, and the likelier ends."""
    a, b, c, *_ = columns.indices
    best, apart = columns.best, not columns.shared(a, b)
    after = best if best[0] > a and columns.shared(*best) else (b, c)
    if len(names) > c and not are_paired(names[a], names[b]):
        if is_no_node(names[a]):
            return f"the first is {names[a]!r}", after
        if are_paired(names[b], names[c]) and columns.shared(b, c) > columns.shared(
            a, b
        ):
            return f"{names[b]!r} and {names[c]!r} are named as a pair", (b, c)
    if _is_time(columns, a) and not _is_time(columns, b):
        return "the first looks like a time", after
    if apart and columns.is_real(a) and not columns.is_real(b):
        return "the first holds fractions", after
    if (best == (a, c) or columns.overlap(best) <= 0.5) and _is_type(columns, a, b, c):
        return "the second looks like a type of edge", (a, c)
    if _is_index(columns) and (apart or columns.is_simple((b, c))):
        could_be_end = min(map(columns.shared, (b, c))) > 1 and not columns.is_real(c)
        linked = columns.shared(b, c) > 1 or columns.loops((a, b)) or apart
        # Where the third column repeats the first, both readings give one graph.
        differs = columns.loops((a, c)) < len(columns.body)
        if could_be_end and linked and differs and len(columns.body) >= _FEW_ROWS:
            return "the first only counts the rows", (b, c)
    if columns.loops((a, b)) and _are_ends(columns, (b, c)):
        return "the first two are equal in some rows, and the next two never", (b, c)
    return None


def _stronger_pair(columns: Columns, names: list[str]) -> tuple[str, Pair] | None:
    """Two columns that share far more names than the first two, and not by chance."""
    a, b, c, *_ = columns.indices
    best, apart = columns.best, not columns.shared(a, b)
    gain, n_shared = (
        columns.overlap(best) - columns.overlap((a, b)),
        columns.shared(*best),
    )
    numeric = columns.is_numeric(a) and columns.is_numeric(b)
    has_ids = columns.shared(a) == len(columns.body) and best[0] > a
    if not numeric or has_ids:
        stronger = gain > 0.5 or (
            apart and best[0] <= b and n_shared > 1 and not columns.is_numeric(best[1])
        )
    else:  # small weights overlap with small node numbers by chance
        stronger = (
            gain > 0.5
            and best[0] <= b
            and (n_shared >= 20 or columns.avoid_loops(best))
        )
    if not stronger and apart and not names:
        # A few layers, or times in their order, ahead of a sparse graph.
        best, n_shared = (b, c), columns.shared(b, c)
        leads = n_shared > 5 if numeric else columns.shared(a) <= columns.shared(b)
        linked = columns.overlap(best) >= 0.1 and columns.avoid_loops(best)
        stronger = leads and linked and len(columns.body) >= _FEW_ROWS
    if stronger and _counts_rows(columns, best[1]):
        return None
    reason = f"columns {best[0]} and {best[1]} have more names in common"
    return (reason, best) if stronger else None


def _rival(columns: Columns) -> Pair | None:
    """Two other columns that could well be the ends."""
    a, b, c, *_ = columns.indices
    best = columns.best
    if len(columns.body) < _FEW_ROWS:
        return None
    if best != (a, b) and columns.overlap(best) > columns.overlap((a, b)) + 0.3:
        return best
    if _are_ends(columns, (a, c)) and _are_ends(columns, (b, c)):
        return b, c
    if _is_index(columns) and columns.shared(c) > 1 and not columns.is_real(c):
        return b, c
    tidier = columns.loops((b, c)) < columns.loops((a, b)) or not columns.shared(a, b)
    if (
        tidier
        and columns.shared(b, c) > 1
        and columns.overlap((b, c)) > 0.2
        and columns.avoid_loops((b, c))
    ):
        return b, c
    return None


def _are_ends(columns: Columns, pair: Pair) -> bool:
    """Whether two columns share many names, and never have the same one in a row."""
    if columns.shared(*pair) < 10 or columns.overlap(pair) < 0.45:
        return False
    return not columns.loops(pair) and not _counts_rows(columns, pair[1])


def _counts_rows(columns: Columns, index: int) -> bool:
    if columns.shared(index) != len(columns.body):
        return False
    values = columns.body.numbers[columns.body.column(index)]
    return values[0] in (0, 1) and np.array_equal(
        values, values[0] + np.arange(len(values))
    )


def _is_index(columns: Columns) -> bool:
    """Whether the first column counts the rows, and not as the nodes of a path do."""
    a, b, *_ = columns.indices
    if not _counts_rows(columns, a):
        return False
    left, right = (columns.body.numbers[columns.body.column(i)] for i in (a, b))
    return int(np.sum(np.abs(right - left) != 1)) > 1


def _is_time(columns: Columns, index: int) -> bool:
    """Dates, or seconds since 1970 in their order."""
    codes = columns.body.column(index)
    if all(map(_DATE.fullmatch, columns.body.texts(codes[:100]))):
        return True
    values = columns.body.numbers[codes]
    if not all(3e8 < value < 4e9 or 3e11 < value < 4e12 for value in values[[0, -1]]):
        return False
    in_order = len(values) > 2 and bool(np.all(values[1:] >= values[:-1]))
    return in_order and not np.any(columns.numbers(columns.indices[1]) > 3e8)


def _is_type(columns: Columns, a: int, b: int, c: int) -> bool:
    """Whether the second column has a few words, between two of the same kind."""
    if columns.shared(a, b) or columns.is_numeric(a) != columns.is_numeric(c):
        return False
    if columns.is_numeric(a) and (columns.is_numeric(b) or columns.is_real(c)):
        return False
    n_types = columns.shared(b)
    few = 3 * n_types <= len(columns.body) and n_types < columns.shared(c)
    linked = columns.shared(a, c) and not columns.loops((a, c))
    return few and bool(linked or (n_types == 1 and columns.shared(c) > 2))


def _refuse_cytoscape(body: Table, names: list[str]) -> None:
    """Its table of edges has both ends in one cell, as ``A (pp) B``."""
    header = names or body.row(0)[1]
    plain = {folded(name) for name in header}
    if not (plain & {"name", "sharedname"} and plain & {"interaction", "suid"}):
        return
    if any(
        _CYTOSCAPE_EDGE.fullmatch(cell[:300]) for cell in body.row(len(body) - 1)[1]
    ):
        raise body.source.error(
            "this is Cytoscape's edge table, which has both ends of an edge in one "
            "cell. Export the network itself, as SIF, GraphML or .cyjs."
        )
