"""Nested communities, in which every split was tested."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .._intake.network import Network
from .._support.arrays import Floats, Ints, labels_of_runs
from .._support.checks import counted, warn, whole_number
from .._support.signs import left_out
from .._version import __version__
from ..nulls import FittedNull, FittedSigned
from ..nulls._earlier import earlier_tree_words
from . import wording
from .attributes import Plain
from .frustration import Against
from .nodes import NodeResult, json_node, json_number
from .report import Report, format_pvalue, record_header
from .saving import SavedGraphs
from .tree_report import tree_html, tree_report


class Halving(NamedTuple):
    """One tested halving of the nodes from `start` to `end` in a tree's order."""

    start: int
    middle: int
    end: int
    level: int
    pvalue: float
    modularity: float  # what it adds to that of its split
    aside: bool  # whether the second half is only small components
    effect_size: float = math.nan  # of its split, if it is the first halving of that

    def record(self) -> dict[str, Any]:
        return self._asdict() | {"effect_size": json_number(self.effect_size)}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Halving":
        effect = record.get("effect_size")
        return cls(**record)._replace(
            effect_size=math.nan if effect is None else float(effect)
        )


class Split:
    """A group that was shown to be more than one, and its parts.

    Attributes
    ----------
    level : int
        1 for the split of the whole graph. Its parts are in ``levels[level - 1]``.
    pvalue : float
        A split into m parts is m − 1 halvings. This is the largest p-value among the
        tests of the groups that they halve. Whole components of like size come apart
        on one test, of their union.
    modularity : float
        How sharp the split is: the share of the group's edges that lie inside its
        parts, less the share that the null expects.
    effect_size : float
        How far the group stands from its draws, in their standard deviations. It ranks
        splits that all have the least p-value, and grows with the size of the group.
        It is NaN if the draws do not vary, or if the tree's release did not keep it.
    """

    def __init__(
        self, ordered: Sequence[Hashable], divisions: Sequence[Halving]
    ) -> None:
        first = divisions[0]
        self._ordered = ordered
        self._bounds = sorted([first.start, first.end, *(d.middle for d in divisions)])
        self.level, self.effect_size = first.level, first.effect_size
        self.modularity = sum(halving.modularity for halving in divisions)
        self.pvalue = max(halving.pvalue for halving in divisions)

    @property
    def members(self) -> set[Hashable]:
        """The nodes of the group."""
        return set(self._ordered[self._bounds[0] : self._bounds[-1]])

    @property
    def parts(self) -> list[set[Hashable]]:
        """The nodes of each part."""
        return [set(self._ordered[a:b]) for a, b in pairwise(self._bounds)]

    @property
    def sizes(self) -> list[int]:
        """The number of nodes in each part."""
        return np.diff(self._bounds).tolist()

    def __repr__(self) -> str:
        return (
            f"<Split at level {self.level} of {sum(self.sizes):,} nodes into "
            f"{len(self.sizes):,} parts, pvalue {format_pvalue(self.pvalue)}>"
        )


class CommunityTree(NodeResult):
    """Groups within groups. Print it for the answer.

    Attributes
    ----------
    pvalue : float
        For the whole graph: is it more than one group? The draws end once it must
        exceed ``alpha``, so above that it is valid but coarse.
    explanation : str
        What the draws account for, in words.
    cautions : tuple of str
        What the communities may show here, other than groups.
    settings : dict
        The ``alpha``, ``min_group_size``, ``max_depth``, ``agreement`` and ``patches``
        that applied, and ``n_samples``, the draws of each test.
    initial_groups : list of lists, or None
        With ``initial``: for each of `communities`, the labels of your clusters in it.
        Clusters that were given as a list of sets go by their places in it.
    group_agreement : ndarray or None
        With ``agreement``: for each of `communities`, the share of further runs that
        had a leaf with which it shares more than half of their union.
    agreement : ndarray or None
        For each of `nodes`, the share of those runs in which it was in that leaf.
    expected_frustration : float or None
        Under the signed null: the mean `frustration` of its graphs, for these leaves.
    version : str
        The release of canonz_nx that grew it.
    order : ndarray
        Positions in `nodes`, such that the nodes of every group stand together.
    labels : ndarray
        For each of `nodes`, its place in `communities`.
    seed : int
        Repeats the run.
    nodes : sequence
        The graph's nodes, in its own order. The tree also has a `Partition`'s
        ``names``, ``edges``, ``directed``, ``weight``, ``weights``, ``signed`` and
        ``null``.
    """

    cautions: tuple[str, ...] = ()
    initial_groups: list[list[Any]] | None = None
    agreement: Floats | None = None
    group_agreement: Floats | None = None
    expected_frustration: float | None = None
    _ties_against: tuple[int, int] | None = None
    # For a tree that was loaded from a record.
    _methods: str | None = None
    _main_is_summary = False
    _ranked = True  # whether the order of the halvings is known

    def __init__(
        self,
        network: Network,
        null: FittedNull,
        order: Ints,
        divisions: Sequence[Halving],
        *,
        pvalue: float,
        n_loose: int,
        notes: Sequence[str],
        explanation: str,
        seed: int,
        settings: dict[str, Any],
        words: dict[str, str] | None = None,
        summary: bool = False,
        initial_groups: list[list[Any]] | None = None,
        agreement: tuple[Floats, Floats] | None = None,
    ) -> None:
        super().__init__(network, null, seed)
        self.order, self.pvalue, self.version = order, pvalue, __version__
        self._n_loose, self._notes[:0], self.cautions = n_loose, notes, tuple(notes)
        self.explanation, self.settings = explanation, settings
        self._main_is_summary, self.initial_groups = summary, initial_groups
        self.agreement, self.group_agreement = agreement or (None, None)
        if words is not None:
            self._words = words
        self._notes += self._isolated_notes()
        # Plain tuples, so that a pickle names no private class. The strongest is first.
        self._halvings: list[tuple[Any, ...]] = [
            tuple(halving) for halving in divisions
        ]
        self.labels = self._labels_at(self.depth)
        self.order.flags.writeable = self.labels.flags.writeable = False
        if isinstance(null, FittedSigned):
            self._count_against(null)

    def __repr__(self) -> str:
        return (
            f"<CommunityTree of {len(self.nodes):,} nodes: "
            f"{counted(len(self.sizes), 'group')} on {counted(self.depth, 'level')}>"
        )

    @cached_property
    def depth(self) -> int:
        """The number of levels. A graph that is one group has one."""
        return max((halving.level for halving in self._ranked_halvings), default=1)

    @property
    def communities(self) -> list[set[Hashable]]:
        """The leaves: the groups that were not split further."""
        return self._sets(self._bounds_at(self.depth))

    @property
    def sizes(self) -> list[int]:
        """The number of nodes in each of `communities`."""
        return np.bincount(self.labels).tolist()

    @property
    def levels(self) -> list[list[set[Hashable]]]:
        """Partitions of all the nodes, each within the one before, to the leaves."""
        return [self._sets(self._bounds_at(i + 1)) for i in range(self.depth)]

    @property
    def splits(self) -> list[Split]:
        """Every split, level by level."""
        together: list[list[Halving]] = []
        for halving in sorted(
            self._ranked_halvings, key=lambda d: (d.level, d.start, -d.end)
        ):
            top = together[-1][0] if together else None
            if top is None or top.level < halving.level or top.end < halving.end:
                together.append([])
            together[-1].append(halving)
        return [Split(self._ordered, divisions) for divisions in together]

    @property
    def merged(self) -> list[list[Any]]:
        """With ``initial``: the lists of your clusters that were not told apart."""
        return [names for names in self.initial_groups or () if len(names) > 1]

    def cut(self, k: int) -> list[set[Hashable]]:
        """About `k` groups, by making the strongest halvings first.

        A halving is the stronger, the more edges are missing between its halves. There
        are fewer than `k` groups if the tree has fewer leaves, and more if small
        components lie beside one large one.
        """
        count = whole_number("k", k, 1) - 1
        if not self._ranked:
            return self._sets(self._bounds(self._whole_splits(count)))
        count += bool(
            count and self._ranked_halvings and self._ranked_halvings[0].aside
        )
        return self._sets(self._bounds(self._ranked_halvings[:count]))

    def to_dict(self) -> dict[str, Any]:
        """The tree and the settings that repeat it, in types that JSON holds."""
        splits = []
        bounds = [self._bounds_at(level) for level in range(self.depth + 1)]
        for split in self.splits:
            above, below = bounds[split.level - 1 : split.level + 1]
            splits.append(
                {
                    "level": split.level,
                    "group": int(above.searchsorted(split._bounds[0])),
                    "parts": below.searchsorted(split._bounds[:-1]).tolist(),
                    "sizes": split.sizes,
                    "pvalue": split.pvalue,
                    "effect_size": json_number(split.effect_size),
                    "modularity": split.modularity,
                }
            )
        signs = {
            "ties_against": list(self._ties_against or ()),
            "expected_frustration": self.expected_frustration,
        }
        return {
            **record_header(),
            "question": self.question,
            "answer": self.answer,
            "methods": self.methods,
            "pvalue": self.pvalue,
            "approximate": bool(self._words["caveat"]),
            **self._graph_record(),
            "settings": dict(self.settings),
            "version": self.version,
            "explanation": self.explanation,
            "words": dict(self._words),
            "cautions": list(self.cautions),
            "n_loose": self._n_loose,
            "main_is_summary": self._main_is_summary,
            "halvings": [halving.record() for halving in self._ranked_halvings],
            "ranked": self._ranked,
            **(signs if self.signed else {}),
            "sizes": self.sizes,
            "initial_groups": self.initial_groups
            and [list(map(json_node, names)) for names in self.initial_groups],
            "splits": splits,
            "nodes": self._node_records(),
        }

    @property
    def question(self) -> str:
        """What was asked, in words."""
        return wording.tree_question(self)

    @property
    def answer(self) -> str:
        """The outcome, in words."""
        return wording.tree_answer(self)

    @property
    def methods(self) -> str:
        """A paragraph for a paper: the null, draws, search, seed and version."""
        return self._methods or wording.tree_methods(self)

    def plot(self, figure: Any = None) -> Any:
        """Draw the tree, the ordered matrix and any map. Returns the figure."""
        from ..plots import overview

        return overview(self, figure=figure)

    @cached_property
    def _words(self) -> dict[str, str]:
        """What the null says of the tests, where an earlier release did not keep it."""
        return earlier_tree_words(self.null, self.explanation, self.weight is not None)

    @property
    def _own_weights(self) -> str | None:
        return self._words.get("weights")

    @property
    def _is_on_data(self) -> bool:
        """Whether the tests read points or correlations, and not the edges."""
        return "input" in self._words

    @property
    def _is_only_clustered(self) -> bool:
        """Whether the search found nothing but patches."""
        return "only_clustering" in self._words

    @property
    def _against(self) -> Against | None:
        return self._ties_against and Against(*self._ties_against)

    @property
    def _groups_word(self) -> str:
        return "factions" if self.signed else "communities"

    def _count_against(self, null: FittedSigned) -> None:
        assert self.weights is not None
        against = Against.of_factions(self.edges, self.weights < 0, self.labels)
        between, inside = null.expected_frustration(self.labels)
        self._ties_against = against.positive, against.negative
        self.expected_frustration = between + inside
        more = tuple(against.cautions(inside)) if len(self.sizes) > 1 else ()
        self.cautions += more
        self._notes += more

    def _signs_line(self) -> list[tuple[str, str]]:
        if self._against is None or len(self.sizes) == 1:
            return []
        words = self._against.in_words(self._edge_count, factions=True)
        mean = f"{self.expected_frustration:,.0f} on average"
        return [("Signs", f"{words}; for the same groups, random graphs have {mean}")]

    @cached_property
    def _ranked_halvings(self) -> list[Halving]:
        return [Halving(*halving) for halving in self._halvings]

    @cached_property
    def _ordered(self) -> list[Hashable]:
        return [self.nodes[position] for position in self.order.tolist()]

    def __getstate__(self) -> dict[str, Any]:
        caches = ("_ranked_halvings", "_ordered")
        return {name: value for name, value in vars(self).items() if name not in caches}

    def _warn_of_what_leaves_hide(self) -> None:
        """For callers who get only the leaves, and never see the printed answer."""
        if self._unused_signs:
            warn(left_out(self._unused_signs))
        if len(self.sizes) > 1:
            for caution in (*self.cautions, *self._isolated_notes()):
                warn(caution)
        elif self._is_only_clustered or (
            self.pvalue <= self.settings["alpha"] and self.initial_groups
        ):
            warn(self.answer)
        elif self.pvalue <= self.settings["alpha"]:
            cure = "Name a number of groups, as in significance(G, 2, null), or lower"
            warn(
                f"The test rejects a single group (p = {format_pvalue(self.pvalue)}), "
                "but the search found no split, so all nodes are returned as one. "
                f"{'Lower' if self._is_on_data else cure} min_group_size."
            )

    def _isolated_notes(self) -> list[str]:
        """A null on data places nodes without their edges."""
        count = len(self.nodes) - int(np.count_nonzero(np.bincount(self.edges.ravel())))
        return [wording.isolated_note(count)] if count and not self._is_on_data else []

    def _saved_record(self, graphs: SavedGraphs) -> dict[str, Any]:
        return self.to_dict() | {"order": self.order.tolist()} | graphs.reference(self)

    def _whole_splits(self, count: int) -> list[Halving]:
        """At least `count` halvings, level by level, where their order is not known."""
        halvings, made = self._ranked_halvings, 0
        splits, certain = self.splits, not self._n_loose
        per_level = Counter(split.level for split in splits)
        for split in splits:
            if made >= count:
                break
            certain &= len(split.sizes) == 2 and per_level[split.level] == 1
            certain &= not halvings[made].aside
            made += len(split.sizes) - 1
        if 0 < count < len(halvings) and not certain:
            warn(
                f"Release {self.version} did not store the order of the halvings, so "
                f"this cut makes whole splits, and has {made + 1:,} groups. Use "
                "levels, or repeat the run for the tree's own cut."
            )
        return halvings[:made]

    def _labels_at(self, level: int) -> Ints:
        return self._labels(self._bounds_at(level))

    def _bounds(self, divisions: Sequence[Halving]) -> np.ndarray:
        return np.sort([0, len(self.order), *(d.middle for d in divisions)])

    def _bounds_at(self, level: int) -> np.ndarray:
        return self._bounds([d for d in self._ranked_halvings if d.level <= level])

    def _sets(self, bounds: np.ndarray) -> list[set[Hashable]]:
        return [set(self._ordered[a:b]) for a, b in pairwise(bounds.tolist())]

    def _labels(self, bounds: np.ndarray) -> Ints:
        return labels_of_runs(self.order, bounds[1:-1])

    def _columns(self) -> dict[str, Sequence[Plain]]:
        columns: dict[str, Sequence[Plain]] = {"group": self.labels.tolist()}
        for level in range(1, self.depth + 1):
            columns[f"level_{level}"] = self._labels_at(level).tolist()
        if self.agreement is not None and self.group_agreement is not None:
            columns["agreement"] = self.agreement.tolist()
            columns["group_agreement"] = self.group_agreement[self.labels].tolist()
        return columns

    def _summary(self) -> dict[str, Plain]:
        return {
            **super()._summary(),
            "pattern": "auto",
            "pvalue": self.pvalue,
            "alpha": self.settings["alpha"],
        }

    def _report(self) -> Report:
        return tree_report(self)

    def _repr_html_(self) -> str:
        return tree_html(self)
