"""The options of `read_graph`, checked once."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from operator import ne
from typing import Any

from .._support.atomic import FilePath
from .._support.checks import one_of

SHAPES = ("edges", "matrix", "adjacency_list")
_OF_LAYOUT = ("columns", "header", "shape", "row_names", "two_mode", "prefixes")
FOR_TABLES = (*_OF_LAYOUT, "missing", "keep_zeros", "exact_names", "decimal", "recode")


@dataclass(frozen=True)
class Options:
    """See `read_graph`. Here `directed` may be None, to follow the data."""

    format: str | None = None
    directed: bool | None = False
    weight: Hashable = None
    part: str | None = None
    shape: str | None = None
    columns: Sequence[Any] | None = None
    header: bool | None = None
    row_names: bool | None = None
    two_mode: bool = False
    prefixes: Sequence[str] | None = None
    missing: str | float | Sequence[str | float] | None = None
    recode: Mapping[str, float] | None = None
    keep_zeros: bool = False
    exact_names: bool = False
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    comments: str = "#%"
    nodes: FilePath | None = None
    node_columns: Mapping[str, str | int] | None = None
    drop_unlisted: bool = False
    largest_component: bool = False

    def __post_init__(self) -> None:
        for name, choices in (("shape", SHAPES), ("decimal", (".", ","))):
            if getattr(self, name) is not None:
                one_of(f"{name} (--{name})", getattr(self, name), choices)
        for fault in self._faults():
            raise ValueError(f"{fault}.")

    def _faults(self) -> Iterator[str]:
        """A sentence for each option that is wrong, or is at odds with another."""
        columns, prefixes, weight = self.columns, self.prefixes, self.weight
        if columns is not None and self.shape not in (None, "edges"):
            yield f"columns (--columns) is not for the shape {self.shape}"
        if prefixes is not None and not (is_pair(prefixes) and ne(*prefixes)):
            yield f"prefixes (--prefixes) must be two different texts, not {prefixes!r}"
        if prefixes is not None and not self.two_mode:
            yield "prefixes (--prefixes) needs two_mode (--two-mode)"
        if isinstance(weight, bool) or not isinstance(weight, Hashable):
            yield f"weight (--weight) must be a name or a position, not {weight!r}"
        if self.keep_zeros and weight is not None:
            cure = "leave out keep_zeros (--keep-zeros) or weight (--weight)"
            yield f"An edge cannot weigh 0: {cure}"
        if self.recode is not None and not _maps_to_numbers(self.recode):
            yield (
                "recode (--recode) must map words to numbers, as in {'y': 1, 'n': -1}, "
                f"not {self.recode!r}"
            )
        if not isinstance(self.node_columns, Mapping | None):
            yield (
                "node_columns (--node-columns) must map attributes to columns, as in "
                f"{{'id': 0, 'lat': 6}}, not {self.node_columns!r}"
            )
        if self.nodes is None and (self.node_columns or self.drop_unlisted):
            yield "node_columns and drop_unlisted need a table: nodes (--nodes)"

    @property
    def marks(self) -> tuple[str, ...]:
        """What the user says stands for a missing value."""
        if self.missing is None:
            return ()
        several = isinstance(self.missing, list | tuple)
        return tuple(map(str, self.missing if several else [self.missing]))  # type: ignore[arg-type]

    def and_missing(self, *marks: str) -> str | tuple[str, ...]:
        """The value for `missing` that adds these marks to the user's own."""
        marks = (*self.marks, *marks)
        return marks if len(marks) > 1 else marks[0]

    def given(self, names: Sequence[str]) -> list[str]:
        """Those of the named options that are not at their defaults."""
        values = ((n, getattr(self, n), getattr(type(self), n)) for n in names)
        return [n for n, v, usual in values if (v is not None if usual is None else v)]


@dataclass(frozen=True)
class DataOptions(Options):
    """See `read_points` and `read_series`."""

    long: Sequence[Any] | None = None
    returns: bool = False
    scale: bool = False
    as_is: bool = False
    labels: str | None = None  # a column that holds the user's own clusters
    only_index: bool = False  # whether all of a frame's other columns are measurements


def _maps_to_numbers(value: Any) -> bool:
    return isinstance(value, Mapping) and all(
        isinstance(number, Real) for number in value.values()
    )


def is_pair(value: Any) -> bool:
    return not isinstance(value, str | int) and len(value) == 2
