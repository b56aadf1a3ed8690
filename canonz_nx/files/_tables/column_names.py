"""What the names in a header say about a table's columns."""

import re

from .header import folded

_NOUN = "(node|vertex|id|name|label)*"
_ENDS = [
    (re.compile(f"{_NOUN}({tail}){_NOUN}"), re.compile(f"{_NOUN}({head}){_NOUN}"))
    for tail, head in [
        (
            "source|src|from|origin|sender",
            "target|tgt|dst|dest|destination|to|receiver",
        ),
        ("(node|vertex|id|name)[1a]", "(node|vertex|id|name)[2b]"),
    ]
]
_LETTERS = {("i", "j"), ("u", "v"), ("x", "y"), ("ego", "alter"), ("row", "col")}
_NO_NODE = re.compile(
    "id|index|edgeid|rowid|row|rownames?|suid|layer|layerid|weights?|count|value"
    "|t|ts|time|timestamp|timestep|date|datetime|year"
)
_TYPE = re.compile("(edge|interaction|relation)?type|interaction|relation|predicate")


def known_ends(cells: list[str]) -> list[int] | None:
    """The columns of ``Source,Target`` and its kin."""
    names = [folded(cell[:100]) for cell in cells]
    for pair in _ENDS:
        ends = [
            [i for i, name in enumerate(names) if end.fullmatch(name)] for end in pair
        ]
        if all(ends):
            # Beside source_label, plain source is the one that identifies.
            return [min(end, key=lambda i: len(names[i])) for end in ends]
    return None


def are_paired(left: str, right: str) -> bool:
    """Whether two columns are named as two of a kind, like gene_a and gene_b."""
    left, right = folded(left), folded(right)
    differences = [
        pair for pair in zip(left, right, strict=False) if len(set(pair)) > 1
    ]
    alike = differences in ([("0", "1")], [("1", "2")], [("a", "b")], [("i", "j")])
    return (left, right) in _LETTERS or (alike and len(left) == len(right))


def are_reversed(left: str, right: str) -> bool:
    """Whether two columns are named as an arc's head, and then its tail."""
    return any(
        re.fullmatch(f"{_NOUN}{head}{_NOUN}", folded(left[:100]))
        and re.fullmatch(f"{_NOUN}{tail}{_NOUN}", folded(right[:100]))
        for tail, head in (("citing", "cited"), ("ego", "alter"))
    )


def is_no_node(name: str) -> bool:
    """Whether a column is named as an index, a time, a layer or an amount."""
    return _NO_NODE.fullmatch(folded(name)) is not None


def is_type(name: str) -> bool:
    return _TYPE.fullmatch(folded(name)) is not None
