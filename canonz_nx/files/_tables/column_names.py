"""What the names in a header say about a table's columns."""

import re

from .header import folded

_NOUN = "(node|vertex|id|name|label)*"
_ROLES = [
    ("source|src|from|origin|sender", "target|tgt|dst|dest|destination|to|receiver"),
    ("(node|vertex|id|name)[1a]", "(node|vertex|id|name)[2b]"),
]
_ENDS = [[re.compile(f"{_NOUN}({end}){_NOUN}") for end in pair] for pair in _ROLES]
_LETTERS = {("i", "j"), ("u", "v"), ("x", "y"), ("ego", "alter"), ("row", "col")}
_LETTERS |= {("index", "variable")}  # of pandas' melt
_NO_NODE = re.compile(
    "id|index|edgeid|rowid|row|rownames?|suid|layer|layerid|weights?|count|value"
    "|t|ts|(start|end)?(time|date)|timestamp|timestep|datetime|year|onset|terminus"
)
_TYPE = re.compile("(edge|interaction|relation)?type|interaction|relation|predicate")


def known_ends(cells: list[str]) -> list[int] | None:
    """The columns of ``Source,Target`` and its kin."""
    names = [folded(cell[:100]) for cell in cells]
    # With a third, id1 and id2 are just the first of a series.
    is_series = any(re.fullmatch(f"{_NOUN}(node|vertex|id|name)[3c]", n) for n in names)
    for pair in _ENDS[: 2 - is_series]:
        ends = [[i for i, n in enumerate(names) if end.fullmatch(n)] for end in pair]
        if all(ends):
            # Beside source_label, plain source is the one that identifies.
            # And beside source, from is likely to be a time.
            rank = [(name in ("from", "to"), len(name)) for name in names]
            return [min(end, key=rank.__getitem__) for end in ends]
    return None


def are_paired(left: str, right: str) -> bool:
    """Whether two columns are named as two of a kind, like gene_a and gene_b."""
    left, right = folded(left), folded(right)
    differences = [(a, b) for a, b in zip(left, right, strict=False) if a != b]
    alike = differences in ([("0", "1")], [("1", "2")], [("a", "b")], [("i", "j")])
    return (left, right) in _LETTERS or (alike and len(left) == len(right))


def are_reversed(left: str, right: str) -> bool:
    """Whether two columns are named as an arc's head, and then its tail."""
    names = (re.sub("node|vertex|id|name|label", "", folded(n)) for n in (left, right))
    return tuple(names) in (("cited", "citing"), ("alter", "ego"))


def is_no_node(name: str) -> bool:
    """Whether a column is named as an index, a time, a layer or an amount."""
    return _NO_NODE.fullmatch(folded(name)) is not None


def is_type(name: str) -> bool:
    return _TYPE.fullmatch(folded(name)) is not None
