"""What all results that put a graph's nodes in groups can do."""

import math
import numbers
from collections.abc import Hashable, Sequence
from typing import Any

from .._records import NodeRecord
from .._support.checks import optional_module
from .attributes import Plain, write_attributes
from .saving import Saved


class NodeResult(Saved, NodeRecord):
    """Gives the nodes' attributes, from the `_columns` of a subclass."""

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
        index = pandas.Index(self.identity.keys, name="node", tupleize_cols=False)
        columns = {f"{prefix}_{name}": cells for name, cells in self._columns().items()}
        return pandas.DataFrame(columns, index=index)

    def _graph_record(self) -> dict[str, Any]:
        """The keys that the records of a partition and of a tree share."""
        return {
            "null": self.null,
            "seed": self.seed,
            "directed": self.directed,
            "weight": None if self.weight is None else json_node(self.weight),
            "n_nodes": len(self.nodes),
            "n_edges": self.n_edges,
            "notes": list(self.notes),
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


def json_node(node: Hashable) -> Plain:
    if isinstance(node, numbers.Integral):
        return int(node)
    return float(node) if isinstance(node, float) and math.isfinite(node) else str(node)


def json_number(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
