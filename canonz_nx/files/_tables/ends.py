"""Tell which two of a table's columns hold the ends of its edges.

The two ends draw on the same names, and hardly ever have the same one in a row. A time,
a layer, a type or a weight shares few names with an end, or shares them by chance.
"""

import re
from itertools import combinations, pairwise

import numpy as np

from ..._support.checks import some
from .column_names import are_paired, folded, is_no_node, is_unnamed
from .header import Headed
from .numerals import counts_up
from .overlap import Columns, Pair

_MOST_COLUMNS = 30
_FEW = 5  # in fewer rows, or with fewer names, any two columns may look alike
_CYTOSCAPE_EDGE = re.compile(r".{1,150} \([^()]{1,150}\) \S")


def choose_ends(headed: Headed, trust: bool) -> Pair:
    """The first two columns that the header does not rule out, if the cells agree.

    With `trust`, they are the first two after any index.
    """
    body, names, source = headed.body, headed.names, headed.body.source
    n_columns, first = int(np.bincount(body.widths).argmax()), 0
    while first < min(len(names), n_columns - 2) and _is_index(headed, first):
        first += 1
    is_stack = len(names) == 3 and all(map(is_unnamed, names[:2]))
    if not trust:
        _refuse_cytoscape(headed)
    if trust or is_stack or n_columns - first < 3:
        return first, first + 1
    columns = Columns(body, range(first, min(n_columns, first + _MOST_COLUMNS)))
    if has_layers(columns):
        raise source.doubt(
            "each row seems to be a node, its layer, a node and its layer.",
            {"the nodes alone": {"columns": (0, 2)}},
        )
    if fault := _lists_of_nodes(columns):
        cure = "If each row is an edge, name its ends in columns (--columns)."
        raise source.error(f"each row seems to {fault}. {cure}", int(body.lines[0]))
    ends, is_named = _by_header(columns, headed.titles if names else [])
    if not is_named and (objection := _objection(columns, ends)):
        raise source.doubt(
            f"cannot tell which two of the {n_columns} columns hold an edge's ends: "
            f"{objection[0]}. Give their names or positions in columns (--columns).",
            {"the likeliest": {"columns": objection[1]}},
            int(body.lines[0]),
        )
    took = f"the first two of {n_columns - first} columns"
    if ends != (first, first + 1):
        took = f"{names[ends[0]]!r} and {names[ends[1]]!r}"
    cure = "set columns (--columns)"
    if has_rival := columns.best != ends and _is_rival(columns, columns.best, ends):
        cure = f"pass {source.offer(columns=columns.best)}"
    if names or has_rival or not all(map(columns.is_numeric, columns.indices[2:])):
        source.notice(f"took {took} as the ends of each edge. For others, {cure}.")
    return ends


def _is_index(headed: Headed, column: int) -> bool:
    """Whether a column has no name and labels the rows, and is no end as in a stack."""
    body, names, (a, b, c) = headed.body, headed.titles, range(column, column + 3)
    if not is_unnamed(names[a]) or body.is_distinct(a):
        return is_unnamed(names[a])
    if is_unnamed(names[b]):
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


def _by_header(columns: Columns, names: list[str]) -> tuple[Pair, bool]:
    """The likely ends, and whether the header names them as two of a kind."""
    a, b, *_ = columns.indices
    if not names:
        return (a, b), False
    others = [i for i in columns.indices if not is_no_node(names[i])]
    others = [i for i in others if not columns.is_real(i)]
    for left, right in pairwise(others):
        if are_paired(names[left], names[right]):
            # V1, V2 and V3 only count the columns.
            later = names[right + 1 :]
            is_series = any(re.sub("2", "3", names[right]) == name for name in later)
            if not is_series and (left == others[0] or columns.shared(left, right)):
                return (left, right), left == others[0] or (left, right) == columns.best
    return ((others[0], others[1]) if len(others) > 1 else (a, b)), False


def _objection(columns: Columns, ends: Pair) -> tuple[str, Pair] | None:
    """What speaks against these ends, and the likelier ones."""
    (a, b), best = ends, columns.best
    first, second, third, *_ = columns.indices
    after = best if a not in best and columns.shared(*best) else (second, third)
    if a == first and _only_counts(columns):
        return "the first only counts the rows", after
    if a == first and _next_two_fit_better(columns):
        return "the second and the third look more like them", (second, third)
    if best != ends and _outweighs(columns, best, ends):
        return f"columns {best[0]} and {best[1]} have more names in common", best
    if 2 * columns.loops(ends) > len(columns.body):
        return f"columns {a} and {b} are equal in most rows", best
    if columns.shared(a, b):
        return None
    # With no name in common, they are two kinds of node or no nodes at all.
    if ends != (first, second):
        return "the header rules out the first two", ends
    if columns.is_real(a) or columns.is_time(a):
        return "the first holds times or fractions", after
    if len(columns.body) >= _FEW and min(columns.shared(a), columns.shared(b)) == 1:
        varied = [i for i in columns.indices if columns.shared(i) > 1]
        if len(varied) > 1 and not columns.is_real(varied[1]):
            return "one of the first two never changes", (varied[0], varied[1])
    return None


def _next_two_fit_better(columns: Columns) -> bool:
    """Whether they have no loop, where the first two share no name or have loops."""
    a, b, c, *_ = columns.indices
    is_telling = len(columns.body) >= _FEW or not columns.is_numeric(c)
    if not (is_telling and columns.shared(b, c)) or columns.loops((b, c)):
        return False
    if columns.avoid_loops((a, b)):
        return not columns.shared(a, b)
    return columns.overlap((b, c)) >= columns.overlap((a, b))


def _outweighs(columns: Columns, pair: Pair, ends: Pair) -> bool:
    """Whether a pair looks more like ends, and by more than small weights might."""
    n_shared, usual = columns.shared(*pair), columns.shared(*ends)
    is_numeric = columns.is_numeric(pair[1])
    if is_numeric and (len(columns.body) < _FEW or _counts_rows(columns, pair[1])):
        return False
    if usual and pair[0] < ends[0] and _counts_rows(columns, pair[0]):
        return False
    if not usual:
        are_alike = not is_numeric and n_shared > _FEW and columns.overlap(pair) > 0.5
        return are_alike or (n_shared > 0 and columns.avoid_loops(pair))
    if columns.loops(ends) and not columns.avoid_loops(ends):
        return n_shared > usual and _is_rival(columns, pair, ends)
    is_far_ahead = columns.overlap(pair) > columns.overlap(ends) + 0.5
    return is_far_ahead and (not is_numeric or n_shared > 2 * _FEW)


def _is_rival(columns: Columns, pair: Pair, ends: Pair) -> bool:
    if len(columns.body) < _FEW or _counts_rows(columns, pair[1]):
        return False
    return columns.overlap(pair) > columns.overlap(ends) + 0.25


def _counts_rows(columns: Columns, index: int) -> bool:
    return counts_up(columns.body.numbers[columns.body.column(index)])


def _only_counts(columns: Columns) -> bool:
    """Whether the first column counts the rows, as no path's does, before two ends."""
    a, b, c, *_ = columns.indices
    body = columns.body
    if not _counts_rows(columns, a) or columns.loops((a, c)) == len(body):
        return False
    if not columns.is_numeric(b):
        return columns.shared(b, c) > 0
    steps = body.numbers[body.column(b)] - body.numbers[body.column(a)]
    is_path = np.count_nonzero(np.abs(steps) != 1) <= 1
    is_linked = columns.shared(b, c) > 1 or columns.loops((a, b)) > 0
    could_be_ends = is_linked and columns.is_simple((b, c))
    return len(body) >= _FEW and could_be_ends and not is_path


def has_layers(columns: Columns) -> bool:
    """Whether each row stays in its layer or else at its node, as in muxViz's lists."""
    if columns.indices not in (range(4), range(5)) or len(columns.body) < _FEW:
        return False
    a, b, c, d = columns.body.block(4).T
    return bool(np.any(a != c) and np.all((a == c) != (b == d)))


def _lists_of_nodes(columns: Columns) -> str | None:
    """What is wrong, if the ends would be just two of a row's many nodes."""
    (a, *others), n_rows = columns.indices, len(columns.body)
    named = [i for i in others if columns.shared(a, i) == columns.shared(i) > 1]
    named = [i for i in named if not columns.loops((a, i))]
    if columns.is_numeric(a):  # small weights are among the numbers by chance
        named = [i for i in named if columns.shared(i) > max(n_rows / 3, _FEW)]
    if columns.shared(a) == n_rows and len(named) > 1 + columns.is_numeric(a):
        cure = f"Save only those and column {a}, without the index"
        return f"be a node, with its neighbours in columns {some(named)}. {cure}"
    pairs = list(combinations(columns.indices[:4], 2))
    is_shared = all(columns.shared(*pair) >= 2 * _FEW for pair in pairs)
    if len(pairs) > 3 and is_shared and all(map(columns.look_like_ends, pairs)):
        return "list several nodes. Give each edge a row of its own"
    return None


def _refuse_cytoscape(headed: Headed) -> None:
    body, plain = headed.body, set(map(folded, headed.titles))
    joined = any(map(_CYTOSCAPE_EDGE.match, body.row(len(body) - 1)))
    if joined and plain & {"name", "sharedname"} and plain & {"interaction", "suid"}:
        raise body.source.error(
            "this is Cytoscape's edge table, which has both ends of an edge in one "
            "cell. Export the network itself, as SIF, GraphML or .cyjs."
        )
