"""The options of `read_graph`, checked once."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .._support.checks import one_of
from ._source import FilePath

SHAPES = ("edges", "matrix", "adjacency_list")
FOR_TABLES = (
    "columns",
    "header",
    "shape",
    "row_names",
    "two_mode",
    "prefixes",
    "missing",
    "keep_zeros",
    "exact_names",
)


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
    delimiter: str | None = None
    encoding: str | None = None
    comments: str = "#%"
    nodes: FilePath | None = None
    node_columns: Mapping[str, str | int] | None = None
    drop_unlisted: bool = False
    largest_component: bool = False

    def __post_init__(self) -> None:
        if self.columns is not None and not _is_pair(self.columns):
            raise ValueError(
                "columns (--columns) must be two names or positions, "
                f"not {self.columns!r}."
            )
        if self.prefixes is not None and not (
            _is_pair(self.prefixes) and self.prefixes[0] != self.prefixes[1]
        ):
            raise ValueError(
                "prefixes (--prefixes) must be two different texts, such as "
                f"('L', 'R'), not {self.prefixes!r}."
            )
        if self.prefixes is not None and not self.two_mode:
            raise ValueError("prefixes (--prefixes) needs two_mode (--two-mode).")
        if self.shape is not None:
            one_of("shape (--shape)", self.shape, SHAPES)
        if self.columns is not None and self.shape not in (None, "edges"):
            raise ValueError(f"columns (--columns) is not for the shape {self.shape}.")
        if isinstance(self.weight, bool) or not isinstance(self.weight, Hashable):
            raise ValueError(
                f"weight (--weight) must be a name or a position, not {self.weight!r}."
            )
        if self.keep_zeros and self.weight is not None:
            raise ValueError(
                "An edge cannot weigh 0: leave out keep_zeros (--keep-zeros) or "
                "weight (--weight)."
            )
        if self.node_columns is not None and not isinstance(self.node_columns, Mapping):
            raise ValueError(
                "node_columns (--node-columns) must map attributes to columns, as in "
                f"{{'id': 0, 'lat': 6}}, not {self.node_columns!r}."
            )
        if self.nodes is None and (self.node_columns or self.drop_unlisted):
            raise ValueError(
                "node_columns and drop_unlisted need a table: nodes (--nodes)."
            )

    def given(self, names: Sequence[str]) -> list[str]:
        """Those of the named options that are not at their defaults."""
        values = ((n, getattr(self, n), getattr(Options, n)) for n in names)
        return [n for n, v, usual in values if (v is not None if usual is None else v)]


def _is_pair(value: Any) -> bool:
    return not isinstance(value, str | int) and len(value) == 2
