"""What the names in a header say about a table's columns."""

import numbers
import re
from collections.abc import Iterable

from ..._support.checks import some
from .._source import Source

Column = str | int

_NOUN = "(node|vertex|id|name|label)*"
_ROLES = [
    ("source|src|from|origin|sender", "target|tgt|dst|dest|destination|to|receiver"),
    ("(node|vertex|id|name)[1a]", "(node|vertex|id|name)[2b]"),
]
_ENDS = [[re.compile(f"{_NOUN}({end}){_NOUN}") for end in pair] for pair in _ROLES]
_ENDS += [
    [
        re.compile(f"{end}(station|team)(id|name)?")
        for end in ("(start|home)", "(end|away)")
    ]
]
_LETTERS = {("i", "j"), ("u", "v"), ("x", "y"), ("ego", "alter"), ("row", "col")}
_LETTERS |= {("index", "variable")}  # of pandas' melt
_SLICE = re.compile(
    "layer|layerid|slice|wave|period|t|ts|(start|end)?(time|date)|timestamp|timestep"
    "|datetime|year|month|week|day|onset|terminus"
)
_NO_NODE = re.compile(
    "id|index|edgeid|rowid|row|rownames?|suid|weights?|count|value"
    "|(edge|interaction|relation)?type|interaction|relation|predicate"
)


def folded(name: object) -> str:
    """A column's name without case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", str(name).casefold())


def words(name: object) -> list[str]:
    """The words of a name such as ``start_lat2`` or ``cellID``, in lower case."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name))
    return re.findall(r"[^\W\d_]+", parted.casefold())


def is_unnamed(name: object) -> bool:
    """Whether a header cell is the one above an index, in R, pandas or Arrow."""
    pattern = r"|Unnamed: \d+|\.\.\.1|__index_level_\d+__"
    return re.fullmatch(pattern, str(name)) is not None


def known_ends(cells: list[str]) -> list[int] | None:
    """The columns of ``Source,Target`` and its kin."""
    names = [folded(cell[:100]) for cell in cells]
    # With a third, id1 and id2 are just the first of a series.
    is_series = any(re.fullmatch(f"{_NOUN}(node|vertex|id|name)[3c]", n) for n in names)
    for pair in _ENDS[:1] if is_series else _ENDS:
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


def is_slice(name: object) -> bool:
    """Whether a column is named as a time or a layer."""
    return _SLICE.fullmatch(folded(name)) is not None


def names_rows(name: object) -> bool:
    """Whether a first column is named as the labels of the rows."""
    return folded(name) in (
        "id",
        "index",
        "name",
        "date",
        "day",
        "month",
        "year",
        "time",
    )


def is_no_node(name: str) -> bool:
    """Whether a column is named as an index, a time, a layer, a type or an amount."""
    return is_slice(name) or _NO_NODE.fullmatch(folded(name)) is not None


def position(column: Column, names: list[str]) -> int | None:
    """Where a column is. Digits are a position, even if a column has them as name."""
    if isinstance(column, numbers.Integral):
        return int(column) if int(column) >= 0 else None
    wanted = str(column).strip()
    if wanted.isdecimal() and len(wanted) < 10:
        return int(wanted)
    if wanted in names:
        return names.index(wanted)
    lowered = [name.casefold() for name in names]
    return lowered.index(wanted.casefold()) if wanted.casefold() in lowered else None


def named(columns: Iterable[Column]) -> list[str]:
    """Those of `columns` that only a header can locate."""
    return [c for c in columns if isinstance(c, str) and not c.strip().isdecimal()]


def has_all(columns: list[str], names: list[str]) -> bool:
    return all(position(column, names) is not None for column in columns)


def locate(source: Source, column: Column, names: list[str], option: str) -> int:
    """The position of a column that the user named in `option`, or a refusal."""
    index = position(column, names)
    if index is None or index >= len(names):
        raise source.error(
            f"no column {column!r} among {some(names, 10)}. In {option}, give a name "
            f"from the header or a position from 0 to {len(names) - 1}."
        )
    return index
