"""What all records that put a graph's nodes in groups have in common."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._intake.identity import Identity
from .._intake.labels import Labelled
from .._support.arrays import Floats


class Against(NamedTuple):
    """How many ties of each sign lie where the pattern wants the other sign."""

    positive: int
    negative: int


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NodeRecord(Labelled):
    """The graph as it was scored, and the null and the seed that were used."""

    nodes: Sequence[Hashable]
    names: Sequence[Any]  # what to call each node
    vertex_names: Mapping[str, Sequence[Any]]  # igraph's attributes that name them
    nodes_as_text: bool = False  # whether a saved file may have turned them into text
    edges: Any  # E × 2 positions in `nodes`; None if a loaded file lacked them
    n_edges: int
    directed: bool
    weight: Hashable
    weights: Floats | None
    places: Floats | None = None  # an x and a y for each node, if the null knew any
    null: str
    seed: int
    signed: bool
    unused_signs: str = ""  # an attribute with negative values, that played no part
    notes: tuple[str, ...]  # printed below the table, with any cautions among them

    @property
    def frustration(self) -> int | None:
        """Under the signed null, how many ties run against the groups.

        For factions, those are the negative ties inside and the positive between.
        """
        return None if self.against is None else sum(self.against)

    @property
    def against(self) -> Against | None:
        raise NotImplementedError

    @property
    def identity(self) -> Identity:
        return Identity(self.nodes, self.vertex_names, self.nodes_as_text)

    @property
    def own_weights(self) -> str | None:
        """What `weights` are called, if they are the user's own and were not scaled."""
        return None

    def require_edges(self) -> None:
        if self.edges is None:
            raise ValueError(
                "This result was loaded from a record without the edges, so the "
                "network cannot be drawn. Repeat the run with its seed, and use save() "
                "(--save), which holds them. plots.null_distribution and plots.blocks "
                "need no edges."
            )
