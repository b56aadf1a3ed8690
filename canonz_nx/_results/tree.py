"""Nested communities, in which every split was tested."""

from collections.abc import Sequence
from typing import Any

from .._records import TreeRecord
from .._support.checks import counted
from .._text import tree as text
from .._text.tree_table import tree_html, tree_report
from ..plots import overview
from .attributes import Plain
from .nodes import NodeResult, json_node, json_number
from .saving import SavedGraphs, record_header


class CommunityTree(NodeResult, TreeRecord):
    """Groups within groups. Print it for the answer.

    Attributes
    ----------
    pvalue : float
        For the whole graph: is it more than one group? The draws end once it must
        exceed ``alpha``, so above that it is valid but coarse. Where the answer is
        beyond doubt, it comes from a bound, and can be far below what draws could give.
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

    def __repr__(self) -> str:
        return (
            f"<CommunityTree of {len(self.nodes):,} nodes: "
            f"{counted(len(self.sizes), 'group')} on {counted(self.depth, 'level')}>"
        )

    def __str__(self) -> str:
        return tree_report(self).text()

    def _repr_html_(self) -> str:
        return tree_html(self)

    @property
    def question(self) -> str:
        """What was asked, in words."""
        return text.question(self)

    @property
    def answer(self) -> str:
        """The outcome, in words."""
        return text.answer(self)

    @property
    def methods(self) -> str:
        """A paragraph for a paper: the null, draws, search, seed and version."""
        return self.written_methods or text.methods(self)

    def to_dict(self) -> dict[str, Any]:
        """The tree and the settings that repeat it, in types that JSON holds."""
        splits, halvings = [], self.measured(self.halvings)
        bounds = [self.bounds_at(level) for level in range(self.depth + 1)]
        for split in self.splits:
            above, below = bounds[split.level - 1 : split.level + 1]
            splits.append(
                {
                    "level": split.level,
                    "group": int(above.searchsorted(split.bounds[0])),
                    "parts": below.searchsorted(split.bounds[:-1]).tolist(),
                    "sizes": split.sizes,
                    "pvalue": split.pvalue,
                    "evidence": split.evidence,
                    "effect_size": json_number(split.effect_size),
                    "modularity": split.modularity,
                }
            )
        signs = {
            "ties_against": list(self.ties_against or ()),
            "expected_frustration": self.expected_frustration,
        }
        return {
            **record_header(),
            "question": self.question,
            "answer": self.answer,
            "methods": self.methods,
            "pvalue": self.pvalue,
            "approximate": bool(self.words["caveat"]),
            **self._graph_record(),
            "settings": dict(self.settings),
            "version": self.version,
            "explanation": self.explanation,
            "words": dict(self.words),
            "cautions": list(self.cautions),
            "n_loose": self.n_loose,
            "main_is_summary": self.main_is_summary,
            "halvings": [
                halving._asdict()
                | {
                    "effect_size": json_number(halving.effect_size),
                    "evidence": json_number(halving.evidence),
                }
                for halving in halvings
            ],
            "ranked": self.ranked,
            **(signs if self.signed else {}),
            "sizes": self.sizes,
            "initial_groups": self.initial_groups
            and [list(map(json_node, names)) for names in self.initial_groups],
            "splits": splits,
            "nodes": self._node_records(),
        }

    def plot(self, figure: Any = None) -> Any:
        """Draw the tree, the ordered matrix and any map. Returns the figure."""
        return overview(self, figure=figure)

    def _saved_record(self, graphs: SavedGraphs) -> dict[str, Any]:
        return self.to_dict() | {"order": self.order.tolist()} | graphs.reference(self)

    def __getstate__(self) -> dict[str, Any]:
        halvings = list(map(tuple, self.measured(self.halvings)))
        return super().__getstate__() | {"halvings": halvings, "effect_sizes": None}

    def _columns(self) -> dict[str, Sequence[Plain]]:
        columns: dict[str, Sequence[Plain]] = {"group": self.labels.tolist()}
        for level in range(1, self.depth + 1):
            columns[f"level_{level}"] = self.labels_at(level).tolist()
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
