"""A partition of a graph's nodes, with its score."""

from collections.abc import Sequence
from typing import Any

from .._records import PartitionRecord
from .._text.partition import report
from .attributes import Plain
from .nodes import NodeResult, json_node
from .saving import SavedGraphs


class Partition(NodeResult, PartitionRecord):
    """A mapping from each node to its group: a row of the pattern.

    Attributes
    ----------
    score : float
        Z. It is not a standard normal value: only a test can say if it is high.
    pattern : Pattern
    blocks : BlockScores
        ``observed``, ``expected``, ``variance`` and ``z`` between each two groups.
    seed : int
        Repeats the run.
    nodes : sequence
        The graph's nodes, in its own order.
    names : sequence
        What to call each of `nodes`: its igraph ``name``, its ``label``, or itself.
    labels : ndarray
        The group of each of `nodes`.
    edges : ndarray or None
        The edges that were scored, as pairs of positions in `nodes`. None if the result
        was loaded from a record without them.
    directed : bool
    weight : str or None
        The name of the weights that were used.
    weights : ndarray or None
        The weight of each of `edges` as it was scored: balanced, with a mean size of 1.
    signed : bool
        Whether the null was the signed one. If so, `blocks` is a `SignedBlockScores`.
    null : str
        The null model's name.
    settings : dict
        The ``min_group_size``, ``sweeps`` and ``restarts`` that applied.
    fixed : dict
        The pinned nodes and their groups.
    agreement : ndarray or None
        If asked for: the share of independent searches that agree on each node.
    """

    def __repr__(self) -> str:
        return (
            f"<Partition of {len(self):,} nodes into {self.pattern.name}, "
            f"score {self.score:.4f}>"
        )

    def __str__(self) -> str:
        return report(self).text()

    def _repr_html_(self) -> str:
        return report(self).html()

    def to_dict(self) -> dict[str, Any]:
        """The partition in types that JSON holds. Nodes of other types become text."""
        return {
            "score": self.score,
            **self._graph_record(),
            "null_explanation": self.null_explanation,
            "null_traits": dict(self.null_traits),
            "pattern": {
                "name": self.pattern.name,
                "matrix": self.pattern.matrix.tolist(),
                "roles": list(self.pattern.roles),
                "description": self.pattern.description,
                "needs_directions": self.pattern.needs_directions,
            },
            "settings": dict(self.settings),
            "fixed": [[json_node(node), group] for node, group in self.fixed.items()],
            "sizes": self.sizes,
            "blocks": {
                name: getattr(self.blocks, name).tolist()
                for name in (*self.blocks._tables, "z")
            },
            "nodes": self._node_records(),
        }

    def _saved_record(self, graphs: SavedGraphs) -> dict[str, Any]:
        return {"partition": self.to_dict() | graphs.reference(self)}

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"margin_source": self.margins}

    def _columns(self) -> dict[str, Sequence[Plain]]:
        groups = self.labels.tolist()
        columns: dict[str, Sequence[Plain]] = {
            "group": groups,
            "role": [self.pattern.roles[group] for group in groups],
            "margin": self.margins.tolist(),
        }
        if self.agreement is not None:
            columns["agreement"] = self.agreement.tolist()
        return columns

    def _summary(self) -> dict[str, Plain]:
        return {"score": self.score, "pattern": self.pattern.name, **super()._summary()}
