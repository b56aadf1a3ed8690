"""What all results that put a graph's nodes in groups have in common."""

import math
import numbers
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from .._intake.identity import Identity
from .._intake.labels import Labelled
from .._intake.network import Network
from .._support.arrays import Floats
from .._support.checks import optional_module
from .._support.signs import left_out
from ..nulls import FittedNull, FittedSigned
from .attributes import Plain, write_attributes
from .frustration import Against
from .report import Reported
from .saving import Saved

_MEMBERS_WIDTH = 44


class NodeResult(Reported, Saved, Labelled):
    """Holds the graph as it was scored, and gives its nodes' attributes."""

    _places: Floats | None = None  # from a null that knows places or points
    signed = False
    _unused_signs = ""
    # For a result that was loaded from a record.
    _written = False
    _n_edges: int

    def __init__(self, network: Network, null: FittedNull, seed: int) -> None:
        self.nodes, self.edges = network.nodes, network.edges
        self.directed, self.weight = network.directed, network.weight
        self.weights = null.observed(network).weights
        self.null, self.seed = null.name, seed
        self._places, self.signed = null.places, isinstance(null, FittedSigned)
        self.names = network.display_names()
        self._vertex_names = network.identity.names
        self._notes: list[str] = []
        self._unused_signs = network.unused_signs
        if network.unused_signs:
            self._notes.append(left_out(network.unused_signs))
        elif network.weighted and network.weights is None:
            self._notes.append(
                "The graph has edge weights. They played no part: every edge counts, "
                "even at weight 0 or NaN. To use them, pass weight='weight' "
                "(--weight weight)."
            )

    def node_attributes(self, prefix: str = "zmod") -> dict[Hashable, dict[str, Plain]]:
        """``{node: {name: value}}``, as `annotate` writes it."""
        columns = self._columns()
        names = [f"{prefix}_{name}" for name in columns]
        rows = zip(self.nodes, *columns.values(), strict=True)
        return {node: dict(zip(names, row, strict=True)) for node, *row in rows}

    def annotate(self, G: Any, prefix: str = "zmod") -> None:
        """Write the result onto a networkx or igraph graph, in place.

        Nodes get ``zmod_group``. From a partition they also get ``zmod_role``,
        ``zmod_margin`` and any ``zmod_agreement``; from a tree, ``zmod_level_1`` and so
        on, and any ``zmod_agreement`` and ``zmod_group_agreement``. The graph gets
        ``zmod_null``, ``zmod_seed`` and the like.
        """
        write_attributes(G, self, self._columns(), self._summary(), prefix)

    def to_pandas(self, prefix: str = "zmod") -> Any:
        """The node attributes as a DataFrame with a row for each node.

        igraph's vertices go by their names, if those tell them apart.
        """
        pandas = optional_module("pandas", "pandas")
        index = pandas.Index(self._identity.keys, name="node", tupleize_cols=False)
        columns = {f"{prefix}_{name}": cells for name, cells in self._columns().items()}
        return pandas.DataFrame(columns, index=index)

    @property
    def frustration(self) -> int | None:
        """Under the signed null, how many ties run against the groups.

        For factions, those are the negative ties inside and the positive between.
        """
        return None if self._against is None else sum(self._against)

    @property
    def _against(self) -> Against | None:
        raise NotImplementedError

    @property
    def _identity(self) -> Identity:
        return Identity(self.nodes, self._vertex_names, self._written)

    @property
    def _own_weights(self) -> str | None:
        """What `weights` are, if they are the user's own and have a name."""
        return None

    @property
    def _edge_count(self) -> int:
        return self._n_edges if self.edges is None else len(self.edges)

    def _require_edges(self) -> None:
        if self.edges is None:
            raise ValueError(
                "This result was loaded from a record without the edges, so the "
                "network cannot be drawn. Repeat the run with its seed, and use save() "
                "(--save), which holds them. plots.null_distribution and plots.blocks "
                "need no edges."
            )

    def _graph_record(self) -> dict[str, Any]:
        """The keys that the records of a partition and of a tree share."""
        return {
            "null": self.null,
            "seed": self.seed,
            "directed": self.directed,
            "weight": None if self.weight is None else json_node(self.weight),
            "n_nodes": len(self.nodes),
            "n_edges": self._edge_count,
            "notes": list(self._notes),
        } | ({"frustration": self.frustration} if self.signed else {})

    def _columns(self) -> dict[str, Sequence[Plain]]:
        raise NotImplementedError

    def _summary(self) -> dict[str, Plain]:
        # igraph and JSON readers round larger integers.
        seed = self.seed if abs(self.seed) < 2**53 else str(self.seed)
        weight = {} if self.weight is None else {"weight": str(self.weight)}
        signs = {} if self.frustration is None else {"frustration": self.frustration}
        return {"null": self.null, "seed": seed, **weight, **signs}

    def _node_records(self) -> list[dict[str, Plain]]:
        columns = {"node": list(map(json_node, self.nodes)), **self._columns()}
        if list(self.names) != list(self.nodes):
            columns["name"] = list(map(json_node, self.names))
        rows = zip(*columns.values(), strict=True)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def _run(self) -> str:
        """How the graph was read, and the seed."""
        weights = [] if self.weight is None else [f"weights {self.weight!r}"]
        return ", ".join([*["directed"] * self.directed, *weights, f"seed {self.seed}"])

    def _listed(self, positions: Iterable[int], width: int = _MEMBERS_WIDTH) -> str:
        """As many of these nodes' names as fit."""
        shown: list[str] = []
        for position in positions:
            name = str(self.names[position])
            name = name if len(name) <= width else name[: width - 3] + "..."
            if shown and len(", ".join([*shown, name])) > width:
                return ", ".join([*shown, "..."])
            shown.append(name)
        return ", ".join(shown)


def json_node(node: Hashable) -> Plain:
    if isinstance(node, numbers.Integral):
        return int(node)
    return float(node) if isinstance(node, float) and math.isfinite(node) else str(node)


def json_number(value: float) -> float | None:
    return value if math.isfinite(value) else None
