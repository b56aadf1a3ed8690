"""Tell which two of a table's columns hold the ends of its edges.

The two ends draw on the same names, and hardly ever have the same one in a row. A time,
a layer, a type or a weight shares few names with an end, or shares them by chance.
"""

import re
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ..._support.checks import some
from .column_names import are_paired, is_no_node, is_type
from .header import folded, is_unnamed
from .overlap import Columns, Pair
from .table import Row, Table

_MOST_COLUMNS = 30
_FEW_ROWS = 5  # in fewer, any two columns may look alike
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d([ T].*)?|\d\d?[/.]\d\d?[/.]\d{4}( .*)?|\d\d?:\d\d(:\d\d)?"
)
_DATE_OR_YEAR = re.compile(rf"{_DATE.pattern}|(1[7-9]|20)\d\d(\.0)?|NA")
_CYTOSCAPE_EDGE = re.compile(r".{1,150} \([^()]{1,150}\) \S")


def choose_ends(body: Table, names: list[str], trust: bool) -> Pair:
    """The first two columns after any index, unless the table speaks against them."""
    n_columns, first = int(np.bincount(body.widths).argmax()), 0
    while first < min(len(names), n_columns - 2) and _is_index(body, names, first):
        first += 1
    stacked = n_columns == 3 and len(names) > 1 and all(map(is_unnamed, names[:2]))
    if not trust:
        _refuse_cytoscape(body, names)
    if trust or stacked or n_columns - first < 3:
        return first, first + 1
    columns = Columns(body, range(first, min(n_columns, first + _MOST_COLUMNS)))
    source, line = body.source, int(body.lines[0])
    if fault := _lists_of_nodes(columns):
        cure = "If each row is an edge, name its ends in columns (--columns)."
        raise source.error(f"each row seems to {fault}. {cure}", line)
    ends, rival = _by_header(columns, names), _rival(columns)
    if not ends and (objection := _objection(columns, names)):
        raise source.doubt(
            f"cannot tell which two of the {n_columns} columns hold an edge's ends: "
            f"{objection[0]}. Give their names or positions in columns (--columns).",
            {"the likeliest": {"columns": objection[1]}},
            line,
        )
    took = f"the first two of {n_columns - first} columns"
    cure = "set columns (--columns)"
    if ends:
        took = f"{names[ends[0]]!r} and {names[ends[1]]!r}"
    elif rival:
        cure = f"pass {source.offer(columns=rival)}"
    if names or rival or not all(map(columns.is_numeric, columns.indices[2:])):
        source.notice(f"took {took} as the ends of each edge. For others, {cure}.")
    return ends or (first, first + 1)


def are_times(rows: list[Row], ends: Sequence[int]) -> bool:
    """Whether columns after the first two hold dates or years, as from and to may."""
    cells = [cell for _, row in rows for i in ends for cell in row[i : i + 1] if cell]
    return min(ends) > 1 and all(map(_DATE_OR_YEAR.fullmatch, cells))


def _is_index(body: Table, names: list[str], column: int) -> bool:
    """Whether a column has no name and labels the rows, and is no end as in a stack."""
    a, b, c = range(column, column + 3)
    if not is_unnamed(names[a]) or len(body.distinct(body.column(a))) == len(body):
        return is_unnamed(names[a])
    if b >= len(names) or is_unnamed(names[b]):
        return False
    # Tables joined end to end repeat their index.
    columns = Columns(body, range(a, c + 1))
    if bool(columns.shared(a, b)) != bool(columns.shared(b, c)):
        return not columns.shared(a, b)
    raise body.source.doubt(
        f"column {a} has no name, but its values repeat.",
        {"an end": {"columns": (a, b)}, "an index": {"columns": (b, c)}},
        int(body.lines[0]),
    )


def _lists_of_nodes(columns: Columns) -> str | None:
    """What is wrong, if the ends would be just two of a row's many nodes."""
    (a, *others), n_rows = columns.indices, len(columns.body)
    named = [i for i in others if columns.shared(a, i) == columns.shared(i) > 1]
    named = [i for i in named if not columns.loops((a, i))]
    if columns.is_numeric(a):  # small weights are among the numbers by chance
        named = [i for i in named if columns.shared(i) > max(n_rows / 3, _FEW_ROWS)]
    if columns.shared(a) == n_rows and len(named) > 1 + columns.is_numeric(a):
        cure = f"Save only those and column {a}, without the index"
        return f"be a node, with its neighbours in columns {some(named)}. {cure}"
    pairs = list(combinations(columns.indices[:4], 2))
    if len(pairs) > 3 and all(_are_ends(columns, pair) for pair in pairs):
        return "list several nodes. Give each edge a row of its own"
    return None


def _by_header(columns: Columns, names: list[str]) -> Pair | None:
    """The ends, where the header names what is in their way and the values agree."""
    if len(names) < columns.indices.stop:
        return None
    a, b, *_ = rest = list(columns.indices)
    while len(rest) > 2 and is_no_node(names[rest[0]]):
        rest.pop(0)
    pair = rest[0], rest[1 + (len(rest) > 2 and is_type(names[rest[1]]))]
    if pair == (a, b) or are_paired(names[a], names[b]):
        return None
    gain = columns.overlap(pair) - columns.overlap((a, b))
    clear = gain >= 0.3 or (gain > 0 and not columns.shared(a, b))
    agree = clear and pair == columns.best and columns.avoid_loops(pair)
    return pair if agree or are_paired(names[pair[0]], names[pair[1]]) else None


def _objection(columns: Columns, names: list[str]) -> tuple[str, Pair] | None:
    """The check that the first two columns fail, and the likelier ends."""
    a, b, c, *_ = columns.indices
    best, apart = columns.best, not columns.shared(a, b)
    after = best if best[0] > a and columns.shared(*best) else (b, c)
    if len(names) > c and not are_paired(names[a], names[b]):
        if is_no_node(names[a]):
            return f"the first is {names[a]!r}", after
        closer = columns.shared(b, c) > columns.shared(a, b)
        if closer and are_paired(names[b], names[c]):
            return f"{names[b]!r} and {names[c]!r} are named as a pair", (b, c)
    if _is_time(columns, a) and not _is_time(columns, after[0]):
        return "the first looks like a time", after
    if columns.is_real(a) and (apart or best[0] > a) and not columns.is_real(after[1]):
        return "the first holds fractions", after
    if (best == (a, c) or columns.overlap(best) <= 0.5) and _is_type(columns, a, b, c):
        return "the second looks like a type of edge", (a, c)
    if _is_counter(columns) and (apart or columns.is_simple((b, c))):
        linked = columns.shared(b, c) > 1 or columns.loops((a, b)) or apart
        # Where the third column repeats the first, both readings give one graph.
        if linked and columns.loops((a, c)) < len(columns.body):
            return "the first only counts the rows", (b, c)
    if columns.loops((a, b)) and _are_ends(columns, (b, c)):
        return "the first two are equal in some rows, and the next two never", (b, c)
    if columns.mostly_loops((a, b)):
        return "the first two are equal in most rows", best
    for pair in (best, (b, c)):
        if pair != (a, b) and _outweighs(columns, pair):
            return f"columns {pair[0]} and {pair[1]} have more names in common", pair
    return None


def _outweighs(columns: Columns, pair: Pair) -> bool:
    """Whether a pair shares far more names than the first two, and not by chance."""
    a, b, *_ = columns.indices
    n_shared, usual = columns.shared(*pair), columns.overlap((a, b))
    few = len(columns.body) < _FEW_ROWS and columns.is_numeric(pair[1])
    if few or not n_shared or _counts_rows(columns, pair[1]):
        return False
    overlap, is_text = columns.overlap(pair), not columns.is_numeric(pair[1])
    if overlap > usual + 0.5 and pair[0] <= b and (is_text or n_shared >= 20):
        return True
    stronger = overlap > usual + 0.5 or (usual < 0.1 and overlap >= 0.2)
    # A few words ahead of a sparse graph are its layers.
    layered = not (usual or columns.is_numeric(a)) and overlap >= 0.1
    enough = n_shared > 1 + bool(usual) and stronger
    sparse = layered and pair[0] == b and columns.shared(a) <= columns.shared(b)
    return (
        enough or (sparse and len(columns.body) >= _FEW_ROWS)
    ) and columns.avoid_loops(pair)


def _rival(columns: Columns) -> Pair | None:
    """Two other columns that could well be the ends."""
    a, b, c, *_ = columns.indices
    if len(columns.body) < _FEW_ROWS:
        return None
    if columns.overlap(columns.best) > columns.overlap((a, b)) + 0.3:
        return columns.best
    linked = columns.overlap((b, c)) > 1 / 3 and columns.avoid_loops((b, c))
    worse = columns.loops((a, b)) or not columns.shared(a, b)
    could = linked and (worse or _are_ends(columns, (a, c)))
    return (b, c) if could or _is_counter(columns) else None


def _are_ends(columns: Columns, pair: Pair) -> bool:
    """Whether two columns share many names, and never have the same one in a row."""
    many = columns.shared(*pair) >= 10 and columns.overlap(pair) >= 0.45
    return many and not columns.loops(pair) and not _counts_rows(columns, pair[1])


def _counts_rows(columns: Columns, index: int) -> bool:
    values = columns.body.numbers[columns.body.column(index)]
    return values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))


def _is_counter(columns: Columns) -> bool:
    """Whether the first column counts the rows, as no path's does, before two ends."""
    a, b, c, *_ = columns.indices
    if len(columns.body) < _FEW_ROWS or not _counts_rows(columns, a):
        return False
    left, right = (columns.body.numbers[columns.body.column(i)] for i in (a, b))
    could_be_ends = min(map(columns.shared, (b, c))) > 1 and not columns.is_real(c)
    return could_be_ends and int(np.sum(np.abs(right - left) != 1)) > 1


def _is_time(columns: Columns, index: int) -> bool:
    """Dates, or seconds since 1970 in their order."""
    codes = columns.body.column(index)
    values = columns.body.numbers[codes]
    if not all(3e8 < value < 4e9 or 3e11 < value < 4e12 for value in values[[0, -1]]):
        return all(map(_DATE.fullmatch, columns.body.texts(codes[:100])))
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
    plain = set(map(folded, names or body.row(0)[1]))
    joined = any(map(_CYTOSCAPE_EDGE.match, body.row(len(body) - 1)[1]))
    if joined and plain & {"name", "sharedname"} and plain & {"interaction", "suid"}:
        raise body.source.error(
            "this is Cytoscape's edge table, which has both ends of an edge in one "
            "cell. Export the network itself, as SIF, GraphML or .cyjs."
        )
