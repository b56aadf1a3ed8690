"""Tell which two of a table's columns hold the ends of its edges.

The two ends draw on the same names, and hardly ever have the same one in a row. A time,
a layer, a type or a weight shares few names with an end, or shares them by chance.
"""

import re
from itertools import pairwise

import numpy as np

from ..._support.checks import some
from .cells import DATE
from .column_names import are_paired, folded, is_no_node, is_unnamed
from .header import Headed
from .numerals import counts_up
from .overlap import MANY_NAMES, Columns, Pair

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
    _refuse_lists_of_nodes(columns)
    fit = [i for i in columns.indices if _may_hold_nodes(columns, i)]
    fit = fit if len(fit) > 1 else list(columns.indices)
    by_name = [i for i in fit if not (names and is_no_node(headed.titles[i]))]
    by_name = by_name if len(by_name) > 1 else fit
    ends, best = (by_name[0], by_name[1]), columns.best(by_name)
    paired = [p for p in (ends, best) if names and _are_named_as_ends(headed.titles, p)]
    rivals = [best, *pairwise(by_name[1:3])]
    if paired:
        ends = paired[0]
    elif better := [pair for pair in rivals if _fits_better(columns, pair, ends)]:
        raise _question(headed, better[0])
    elif skipped := set(range(first, ends[1])) - {ends[0]}:
        is_by_name = names and all(is_no_node(headed.titles[i]) for i in skipped)
        if not (is_by_name and columns.shared(*ends)):
            raise _question(headed, ends)
    if names or not all(map(columns.is_numeric, columns.indices[2:])):
        took = f"the first two of {n_columns - first} columns"
        if ends != (first, first + 1):
            took = " and ".join(repr(headed.titles[end]) for end in ends)
        source.notice(
            f"took {took} as the ends of each edge. For others, set columns "
            "(--columns)."
        )
    return ends


def _question(headed: Headed, likeliest: Pair) -> ValueError:
    """The refusal that asks for an edge's columns, and offers the `likeliest`."""
    return headed.body.source.doubt(
        f"cannot tell which two of the {headed.n_columns} columns hold an edge's ends. "
        "Give their names or positions in columns (--columns).",
        {"the likeliest": {"columns": likeliest}},
        int(headed.body.lines[0]),
    )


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


def _may_hold_nodes(columns: Columns, index: int) -> bool:
    """Fractions and dates do not, nor one type throughout, nor the rows' numbers."""
    body, first = columns.body, columns.indices[0]
    if columns.is_real(index) or body.matching(DATE, False)[body.column(index)].all():
        return False
    if len(body) < _FEW:
        return True
    is_a_hub = index == first and len(columns.indices) == 3
    if columns.shared(index) == 1 and not is_a_hub:
        return False
    if not counts_up(numbers := body.numbers[body.column(index)]):
        return True
    if index > first:
        return index == first + 1
    # A path, or a tree with each node's parent, has its nodes in such an order too.
    steps = body.numbers[body.column(first + 1)] - numbers
    is_path = bool(np.count_nonzero(np.abs(steps) != 1) <= 1)
    is_repeated = columns.loops((first, first + 2)) == len(body)
    return is_path or is_repeated or not columns.is_simple((first + 1, first + 2))


def _are_named_as_ends(names: list[str], pair: Pair) -> bool:
    """V1 and V2 are not if V3 follows, since those only count the columns."""
    left, right = (names[i] for i in pair)
    return are_paired(left, right) and right.replace("2", "3") not in set(names) - {
        right
    }


def _fits_better(columns: Columns, pair: Pair, ends: Pair) -> bool:
    """Whether another pair looks more like ends, by more than small weights might."""
    is_text = not columns.is_numeric(pair[1])
    if pair == ends or not columns.shared(*pair):
        return False
    if not is_text and len(columns.body) < _FEW:
        return False
    if not columns.shared(*ends):
        return is_text or columns.avoid_loops(pair)
    if columns.avoid_loops(pair) and not columns.avoid_loops(ends):
        return columns.overlap(pair) >= columns.overlap(ends)
    is_telling = is_text or columns.shared(*pair) >= MANY_NAMES
    return is_telling and columns.overlap(pair) > 2 * columns.overlap(ends)


def has_layers(columns: Columns) -> bool:
    """Whether each row stays in its layer or else at its node, as in muxViz's lists."""
    if columns.indices not in (range(4), range(5)) or len(columns.body) < _FEW:
        return False
    a, b, c, d = columns.body.block(4).T
    return bool(np.any(a != c) and np.all((a == c) != (b == d)))


def _refuse_lists_of_nodes(columns: Columns) -> None:
    """Refuse rows in which the ends would be just two of many nodes.

    Numbers need more such columns than names do, as weights are among them by chance.
    """
    first, *others = columns.indices
    is_numeric = columns.is_numeric(first)
    named = [
        i
        for i in others
        if columns.look_like_ends((first, i))
        and (not is_numeric or columns.shared(first, i) >= MANY_NAMES)
    ]
    if len(named) > 1 + is_numeric:
        raise columns.body.source.error(
            f"each row seems to list several nodes, in columns "
            f"{some([first, *named])}. "
            "Save only those, without any index, or give each edge a row of its own. "
            "If each row is an edge, name its ends in columns (--columns).",
            int(columns.body.lines[0]),
        )


def _refuse_cytoscape(headed: Headed) -> None:
    body, plain = headed.body, set(map(folded, headed.titles))
    joined = any(map(_CYTOSCAPE_EDGE.match, body.row(len(body) - 1)))
    if joined and plain & {"name", "sharedname"} and plain & {"interaction", "suid"}:
        raise body.source.error(
            "this is Cytoscape's edge table, which has both ends of an edge in one "
            "cell. Export the network itself, as SIF, GraphML or .cyjs."
        )
