"""A partition of a graph's nodes, with its score."""

import numbers
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from .._intake.identity import Identity
from .._intake.labels import Labelled
from .._intake.network import Network
from .._search.scoring import BlockScores, Margins
from .._support.arrays import Floats, Ints
from .._support.checks import counted, optional_module
from ..nulls import FittedNull
from ..patterns import Pattern
from .attributes import Plain, write_attributes
from .report import Report, Reported

_MEMBERS_SHOWN = 20
_MEMBERS_WIDTH = 44


class Partition(Reported, Labelled, Mapping[Hashable, int]):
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
    edges : ndarray
        The edges that were scored, as pairs of positions in `nodes`.
    directed : bool
    weight : str or None
        The name of the weights that were used.
    weights : ndarray or None
        The weight of each of `edges` as it was scored: balanced, with a mean of 1.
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
    ) -> None:
        self.nodes, self.edges = network.nodes, network.edges
        self.directed, self.weight = network.directed, network.weight
        self.weights = null.observed(network).weights
        self.pattern, self.labels, self.blocks = pattern, labels, blocks
        self.labels.flags.writeable = False
        self.score = blocks.score(pattern)
        self.seed, self.settings, self.agreement = seed, settings, agreement
        self.null, self.null_explanation = null.name, null.explanation
        pinned = () if pins is None else np.flatnonzero(pins >= 0).tolist()
        self.fixed = {self.nodes[i]: int(labels[i]) for i in pinned}
        self._margins = Margins(null, labels, len(pattern))
        self.names = network.display_names()
        self._vertex_names = network.identity.names
        self._notes = list(notes)
        if network.weighted and network.weights is None:
            self._notes.append(
                "The graph has edge weights. They played no part: every edge counts, "
                "even at weight 0 or NaN. To use them, pass weight='weight' "
                "(--weight weight)."
            )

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

    def node_attributes(self, prefix: str = "zmod") -> dict[Hashable, dict[str, Plain]]:
        """``{node: {name: value}}``, as `annotate` writes it."""
        columns = self._columns()
        names = [f"{prefix}_{name}" for name in columns]
        rows = zip(self.nodes, *columns.values(), strict=True)
        return {node: dict(zip(names, row, strict=True)) for node, *row in rows}

    def annotate(self, G: Any, prefix: str = "zmod") -> None:
        """Write the result onto a networkx or igraph graph, in place.

        Nodes get ``zmod_group``, ``zmod_role``, ``zmod_margin`` and, if it was asked
        for, ``zmod_agreement``. The graph gets ``zmod_score``, ``zmod_null``,
        ``zmod_pattern``, ``zmod_seed`` and, if weights were used, ``zmod_weight``.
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

    def to_dict(self) -> dict[str, Any]:
        """The partition in types that JSON holds. Nodes of other types become text."""
        nodes = list(map(_json_node, self.nodes))
        columns = {"node": nodes, **self._columns()}
        if list(self.names) != list(self.nodes):
            columns["name"] = list(map(_json_node, self.names))
        return {
            "score": self.score,
            "null": self.null,
            "pattern": {
                "name": self.pattern.name,
                "matrix": self.pattern.matrix.tolist(),
                "roles": list(self.pattern.roles),
            },
            "seed": self.seed,
            "settings": dict(self.settings),
            "fixed": [[_json_node(node), group] for node, group in self.fixed.items()],
            "directed": self.directed,
            "weight": None if self.weight is None else _json_node(self.weight),
            "n_nodes": len(self),
            "n_edges": len(self.edges),
            "sizes": self.sizes,
            "blocks": {
                name: getattr(self.blocks, name).tolist()
                for name in ("observed", "expected", "variance", "z")
            },
            "nodes": [
                dict(zip(columns, row, strict=True))
                for row in zip(*columns.values(), strict=True)
            ],
        }

    @property
    def _identity(self) -> Identity:
        return Identity(self.nodes, self._vertex_names)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Release 0.1.0 had no directions or weights, and igraph's names only here.
        named = isinstance(state["nodes"], range) and isinstance(state["names"], list)
        vars(self)["_vertex_names"] = {"name": state["names"]} if named else {}
        vars(self).update({"directed": False, "weight": None, "weights": None} | state)

    @cached_property
    def _group_of(self) -> dict[Hashable, int]:
        return dict(zip(self.nodes, self.labels.tolist(), strict=True))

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
        # igraph and JSON readers round larger integers.
        seed = self.seed if abs(self.seed) < 2**53 else str(self.seed)
        return {
            "score": self.score,
            "null": self.null,
            "pattern": self.pattern.name,
            "seed": seed,
            **({} if self.weight is None else {"weight": str(self.weight)}),
        }

    def _report(self) -> Report:
        lines = [
            ("Pattern", f"{self.pattern.description}, beyond {self.null_explanation}"),
            ("Score", f"Z = {self.score:.4f} (not tested; {self._run()})"),
        ]
        rows = [
            [str(group), role, f"{size:,}", self._members(group, size)]
            for group, (role, size) in enumerate(
                zip(self.pattern.roles, self.sizes, strict=True)
            )
        ]
        header = ["group", "role", "nodes", "members"]
        return Report(lines, header, rows, [*self._notes, *self._search_notes()])

    def _run(self) -> str:
        """How the graph was read, and the seed."""
        weights = [] if self.weight is None else [f"weights {self.weight!r}"]
        return ", ".join([*["directed"] * self.directed, *weights, f"seed {self.seed}"])

    def _members(self, group: int, size: int) -> str:
        shown: list[str] = []
        for i in np.flatnonzero(self.labels == group)[:_MEMBERS_SHOWN]:
            name = str(self.names[i])[:_MEMBERS_WIDTH]
            if shown and len(", ".join([*shown, name])) > _MEMBERS_WIDTH:
                break
            shown.append(name)
        return ", ".join(shown + ["..."] * (len(shown) < size))

    def _search_notes(self) -> Iterator[str]:
        if self.fixed:
            yield f"The search kept {counted(len(self.fixed), 'node')} fixed."
        floor = self.settings.get("min_group_size", 0)
        if floor > 1 and floor in np.array(self.sizes)[self.pattern.scored]:
            yield (
                f"A group has just the {floor} nodes that min_group_size demands. "
                "A few unlikely edges can make such a group; raise min_group_size to "
                "look for larger structure."
            )


def _json_node(node: Hashable) -> Plain:
    if isinstance(node, numbers.Integral):
        return int(node)
    return float(node) if isinstance(node, float) and np.isfinite(node) else str(node)
