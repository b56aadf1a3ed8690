"""The options of `read_graph`, checked once."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import ne
from typing import Any

from .._support.atomic import FilePath
from .._support.checks import one_of

SHAPES = ("edges", "matrix", "adjacency_list")
_OF_LAYOUT = ("columns", "header", "shape", "row_names", "two_mode", "prefixes")
FOR_TABLES = (*_OF_LAYOUT, "missing", "keep_zeros", "exact_names", "decimal")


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
    missing: str | None = None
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
        columns, prefixes, weight = self.columns, self.prefixes, self.weight
        if columns is not None and not _is_pair(columns):
            yield f"columns (--columns) must be two names or positions, not {columns!r}"
        if columns is not None and self.shape not in (None, "edges"):
            yield f"columns (--columns) is not for the shape {self.shape}"
        if prefixes is not None and not (_is_pair(prefixes) and ne(*prefixes)):
            yield f"prefixes (--prefixes) must be two different texts, not {prefixes!r}"
        if prefixes is not None and not self.two_mode:
            yield "prefixes (--prefixes) needs two_mode (--two-mode)"
        if isinstance(weight, bool) or not isinstance(weight, Hashable):
            yield f"weight (--weight) must be a name or a position, not {weight!r}"
        if self.keep_zeros and weight is not None:
            cure = "leave out keep_zeros (--keep-zeros) or weight (--weight)"
            yield f"An edge cannot weigh 0: {cure}"
        if not isinstance(self.node_columns, Mapping | None):
            yield (
                "node_columns (--node-columns) must map attributes to columns, as in "
                f"{{'id': 0, 'lat': 6}}, not {self.node_columns!r}"
            )
        if self.nodes is None and (self.node_columns or self.drop_unlisted):
            yield "node_columns and drop_unlisted need a table: nodes (--nodes)"

    def given(self, names: Sequence[str]) -> list[str]:
        """Those of the named options that are not at their defaults."""
        values = ((n, getattr(self, n), getattr(Options, n)) for n in names)
        return [n for n, v, usual in values if (v is not None if usual is None else v)]


def _is_pair(value: Any) -> bool:
    return not isinstance(value, str | int) and len(value) == 2
