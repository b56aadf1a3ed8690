"""A partition of a graph's nodes, with its score."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from .._intake.network import Network
from .._search.blocks import BlockScores
from .._search.scoring import Margins
from .._search.signed import SignedBlockScores
from .._support.arrays import Floats, Ints
from .._support.checks import counted
from ..nulls import FittedNull
from ..nulls._earlier import earlier_traits
from ..nulls._expectation import Expectation
from ..patterns import Pattern, core_periphery, single_community
from .attributes import Plain
from .frustration import Against
from .nodes import NodeResult, json_node
from .report import Report
from .saving import SavedGraphs

# Loose ends are at most this share of the nodes, with this share of the mean degree.
_FEW, _THIN = 0.1, 0.6
_CURES = {
    single_community(): "For a dense group, use community_tree(G) (--pattern auto).",
    core_periphery(): (
        "For a core, use significance(G, 'core_periphery', 'erdos_renyi') "
        "(--null erdos_renyi), under which high degrees count as structure."
    ),
}


class Partition(NodeResult, Mapping[Hashable, int]):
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

    def __init__(
        self,
        network: Network,
        null: FittedNull,
        pattern: Pattern,
        labels: Ints,
        blocks: BlockScores,
        *,
        seed: int,
        settings: dict[str, int],
        pins: Ints | None = None,
        agreement: Floats | None = None,
        notes: Sequence[str] = (),
        expectation: Expectation | None = None,
    ) -> None:
        super().__init__(network, null, seed)
        self.pattern, self.labels, self.blocks = pattern, labels, blocks
        self.labels.flags.writeable = False
        self.score = blocks.score(pattern)
        self.settings, self.agreement = settings, agreement
        self.null_explanation = null.explanation
        pinned = () if pins is None else np.flatnonzero(pins >= 0).tolist()
        self.fixed = {self.nodes[i]: int(labels[i]) for i in pinned}
        self._margins = Margins(
            expectation or null.expectation(network), labels, len(pattern)
        )
        self._traits = null.traits
        self._notes[:0] = notes

    def __getitem__(self, node: Hashable) -> int:
        return self._group_of[node]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.nodes)

    def __len__(self) -> int:
        return len(self.nodes)

    def __repr__(self) -> str:
        return (
            f"<Partition of {len(self):,} nodes into {self.pattern.name}, "
            f"score {self.score:.4f}>"
        )

    @property
    def sizes(self) -> list[int]:
        """The number of nodes in each group."""
        return np.bincount(self.labels, minlength=len(self.pattern)).tolist()

    @property
    def communities(self) -> list[set[Hashable]]:
        """A set of nodes for each row of the pattern. Some may be empty."""
        groups: list[set[Hashable]] = [set() for _ in range(len(self.pattern))]
        for node, group in zip(self.nodes, self.labels.tolist(), strict=True):
            groups[group].add(node)
        return groups

    @property
    def unassigned(self) -> set[Hashable]:
        """The nodes in groups that play no part in the score."""
        return set(compress(self.nodes, ~self.pattern.scored[self.labels]))

    @cached_property
    def margins(self) -> Floats:
        """For each of `nodes`, the score lost by moving it to its best other group.

        It is negative where a pin or the size floor holds a node back, or where the
        user's own partition could be bettered.
        """
        if len(self.pattern) == 1:
            return np.zeros(len(self))
        return self._margins.compute(self.edges, self.labels, self.pattern)

    def to_dict(self) -> dict[str, Any]:
        """The partition in types that JSON holds. Nodes of other types become text."""
        return {
            "score": self.score,
            **self._graph_record(),
            "null_explanation": self.null_explanation,
            "null_traits": dict(self._traits),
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

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Release 0.1.0 had no directions or weights, and igraph's names only here.
        named = isinstance(state["nodes"], range) and isinstance(state["names"], list)
        vars(self)["_vertex_names"] = {"name": state["names"]} if named else {}
        vars(self).update({"directed": False, "weight": None, "weights": None} | state)
        vars(self).setdefault("_traits", earlier_traits(self.null))

    @cached_property
    def _group_of(self) -> dict[Hashable, int]:
        return dict(zip(self.nodes, self.labels.tolist(), strict=True))

    @property
    def _against(self) -> Against | None:
        if not isinstance(self.blocks, SignedBlockScores):
            return None
        return Against(*self.blocks.against(self.pattern))

    def _signs_line(self, of_draws: str = "") -> list[tuple[str, str]]:
        if self._against is None:
            return []
        words = self._against.in_words(self._edge_count, self.pattern._is_assortative)
        return [("Signs", words + of_draws)]

    def _faction_cautions(self) -> list[str]:
        blocks, against = self.blocks, self._against
        if against is None or not self.pattern._is_assortative:
            return []
        assert isinstance(blocks, SignedBlockScores)
        return against.cautions(blocks.expected_negative_inside(self.pattern))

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

    def _report(self) -> Report:
        lines = [
            ("Pattern", f"{self.pattern.description}, beyond {self.null_explanation}"),
            ("Score", f"Z = {self.score:.4f} (not tested; {self._run()})"),
            *self._signs_line(),
        ]
        rows = [
            [
                str(group),
                role,
                f"{size:,}",
                self._listed(np.flatnonzero(self.labels == group)),
            ]
            for group, (role, size) in enumerate(
                zip(self.pattern.roles, self.sizes, strict=True)
            )
        ]
        header = ["group", "role", "nodes", "members"]
        return Report(lines, header, rows, [*self._notes, *self._search_notes()])

    def _search_notes(self) -> Iterator[str]:
        if self.fixed:
            yield f"The search kept {counted(len(self.fixed), 'node')} fixed."
        floor = self.settings.get("min_group_size", 0)
        if cure := self._cure_for_loose_ends():
            yield (
                f"Group 0 is only a few loose ends: {counted(self.sizes[0], 'node')} "
                "of low degree. In a sparse graph these outscore real groups, so this "
                f"pattern and null tell little. {cure}"
            )
        elif self.pattern == core_periphery() and self._traits["degrees_only"]:
            yield (
                "A lone core is mostly a matter of degree, which this null keeps. "
                f"{_CURES[self.pattern]}"
            )
        elif floor > 1 and floor in np.array(self.sizes)[self.pattern.scored]:
            advice = (
                "So high a floor can shape the groups; lower it to see their own sizes."
                if 2 * floor * len(self.pattern) > len(self.nodes)
                else "A few unlikely edges can make such a group; raise min_group_size "
                "to look for larger structure."
            )
            yield (
                f"A group has just the {floor} nodes that min_group_size demands. "
                f"{advice}"
            )

    def _cure_for_loose_ends(self) -> str | None:
        """What to call instead, if the search's one dense group is small and thin."""
        cure = _CURES.get(self.pattern)
        if self.pattern == single_community() and not self._traits["takes_groups"]:
            cure = "Raise min_group_size to look for a larger group."
        if not cure or "sweeps" not in self.settings or self._traits["uniform"]:
            return None
        if self.signed and self.pattern == core_periphery():
            cure = "Raise min_group_size to look for a larger core."
        observed, size, n = self.blocks._volume, self.sizes[0], len(self)
        n_ends = (observed + observed.T).sum(axis=1)
        thin = n_ends[0] / max(size, 1) < _THIN * n_ends.sum() / n
        return cure if thin and size <= _FEW * n else None
