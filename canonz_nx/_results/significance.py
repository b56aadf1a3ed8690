"""The outcome of a test."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._support.arrays import Floats
from .._support.validity import TIE
from .._version import __version__
from ..nulls._earlier import earlier_words
from ..nulls._words import DrawsInWords
from . import wording
from .attributes import Plain, write_attributes
from .nodes import json_number
from .partition import Partition
from .report import Report, Reported, format_pvalue, record_header
from .saving import Saved, SavedGraphs
from .wording import LEVEL


def effect_size(observed: float, draws: Floats) -> float:
    """The lead over the draws, in their standard deviations; NaN if that is 0."""
    spread = draws.std(ddof=1) if len(draws) > 1 else 0.0
    if spread <= TIE * np.abs(draws).max():
        return np.nan
    return float((observed - draws.mean()) / spread)


class Interval(NamedTuple):
    low: float
    high: float


class SecondTest(NamedTuple):
    """Whether the graph has any communities, beyond how large and small nodes link."""

    pvalue: float
    n_reached: int
    n_draws: int
    n_bands: int
    by_range: bool  # whether it also allowed for triangles in a dense graph's noise


@dataclass(frozen=True, eq=False, repr=False)
class SignificanceResult(Reported, Saved):
    """A partition, and how often the null does as well. Print it for the answer.

    Attributes
    ----------
    partition : Partition
    pvalue : float
        (1 + draws that reached `statistic`) / (1 + draws), or its sequential form if
        ``stop_after`` ended the draws. If there is a `second_test`, the larger of that
        and its own.
    pvalue_interval : (low, high)
        95% bounds on the p-value that endless draws would give.
    null_distribution : ndarray
        The score of each draw that was made.
    group_pvalues : ndarray
        For each group: how often the best group of a draw stands out as much. NaN for
        an unassigned group.
    sampler : {"bernoulli", "conditional", "edge_count", "held", "simulated"}
        The sampler that ran.
    approximate : bool
        Whether this null and sampler may miss the stated false-positive rate.
    origin : {"search", "independent", "detected", "function"}
        Where the partition came from.
    explanation : str
        What the draws account for, in words.
    n_reached : int
        The draws that scored as high as `statistic`, or as low.
    side : {"high", "low"}
        Which of those was counted. A two-sided test counts the rarer.
    algorithm : str
        The name of the function, if that was the origin.
    draws_method : str
        How the draws were made, as the null puts it.
    caveat : str
        Why the p-value is approximate, if it is.
    cautions : tuple of str
        What a yes may show here, other than groups.
    null_frustration : ndarray or None
        Under the signed null: for each draw, what ``partition.frustration`` counts.
    second_test : tuple or None
        If a yes for communities could come from how large and small nodes link: the
        ``pvalue``, ``n_reached``, ``n_draws`` and ``n_bands`` of the test that allowed
        for that, and whether it went ``by_range``, to allow for triangles too.
    version : str
        The release of canonz_nx that ran the test.
    n_samples : int
        As it was given, and so are ``alternative`` and ``stop_after``.
    """

    partition: Partition
    pvalue: float
    pvalue_interval: Interval
    null_distribution: Floats
    group_pvalues: Floats
    sampler: str
    approximate: bool
    explanation: str
    origin: str
    alternative: str
    n_samples: int
    stop_after: int | None
    n_reached: int
    side: str
    version: str = __version__
    algorithm: str = "a function of the user's"
    draws_method: str = ""
    caveat: str = ""
    cautions: tuple[str, ...] = ()
    null_frustration: np.ndarray | None = None
    second_test: SecondTest | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"version": "0.1.0"} | state)

    @property
    def statistic(self) -> float:
        """The observed score, Z."""
        return self.partition.score

    @property
    def seed(self) -> int:
        """Repeats the run."""
        return self.partition.seed

    @property
    def effect_size(self) -> float:
        """(`statistic` − the draws' mean) / their standard deviation.

        It tells results apart that all reach the least p-value. It is NaN if the draws
        do not vary, and rough if they are few.
        """
        return effect_size(self.statistic, self.null_distribution)

    @property
    def question(self) -> str:
        """What was tested, in words."""
        return wording.question(self)

    @property
    def answer(self) -> str:
        """The outcome at the 5% level, and what it does not show, in words."""
        return wording.answer(self)

    @property
    def methods(self) -> str:
        """A paragraph for a paper: null, sampler, draws, search, seed and version."""
        return vars(self).get("_methods") or wording.methods(self)

    def __repr__(self) -> str:
        return (
            f"<SignificanceResult {self.partition.pattern.name} against "
            f"{self.partition.null}: statistic {self.statistic:.4f}, "
            f"pvalue {format_pvalue(self.pvalue)}>"
        )

    def node_attributes(self, prefix: str = "zmod") -> dict[Hashable, dict[str, Plain]]:
        """``{node: {name: value}}``, as `annotate` writes it."""
        return self.partition.node_attributes(prefix)

    def annotate(self, G: Any, prefix: str = "zmod") -> None:
        """Write what `Partition.annotate` writes, and ``zmod_pvalue``, in place."""
        found = self.partition
        summary = {**found._summary(), "pvalue": self.pvalue}
        write_attributes(G, found, found._columns(), summary, prefix)

    def to_pandas(self, prefix: str = "zmod") -> Any:
        """The node attributes as a DataFrame with a row for each node."""
        return self.partition.to_pandas(prefix)

    def to_dict(self) -> dict[str, Any]:
        """The result and the settings that repeat it, in types that JSON holds."""
        drawn = self.null_frustration
        signs = {} if drawn is None else {"null_frustration": drawn.tolist()}
        second = self.second_test and self.second_test._asdict()
        return {
            **record_header(),
            "question": self.question,
            "answer": self.answer,
            "statistic": self.statistic,
            "pvalue": self.pvalue,
            "pvalue_interval": list(self.pvalue_interval),
            "effect_size": json_number(self.effect_size),
            "methods": self.methods,
            "approximate": self.approximate,
            "group_pvalues": list(map(json_number, self.group_pvalues.tolist())),
            "origin": self.origin,
            "sampler": self.sampler,
            "alternative": self.alternative,
            "n_samples": self.n_samples,
            "stop_after": self.stop_after,
            "seed": self.seed,
            "version": self.version,
            "explanation": self.explanation,
            "draws_method": self._draws.method,
            "caveat": self._draws.caveat * self.approximate,
            "cautions": list(self.cautions),
            "algorithm": self.algorithm,
            "n_reached": self.n_reached,
            "side": self.side,
            "null_distribution": self.null_distribution.tolist(),
            **signs,
            "second_test": second,
            "partition": self.partition.to_dict(),
        }

    def plot(self, figure: Any = None, pos: Any = None) -> Any:
        """Draw the network, the null distribution, the blocks and the adjacency.

        Returns the matplotlib figure. See `canonz_nx.plots` for single panels.
        """
        from ..plots import overview

        return overview(self, figure=figure, pos=pos)

    def _saved_record(self, graphs: SavedGraphs) -> dict[str, Any]:
        return self.to_dict() | self.partition._saved_record(graphs)

    @property
    def _draws(self) -> DrawsInWords:
        if self.draws_method:
            words = self.draws_method, self.caveat
            return DrawsInWords(self.sampler, self.explanation, *words)
        name, weighted = self.partition.null, self.partition.weight is not None
        return earlier_words(name, self.sampler, self.explanation, weighted)

    def _report(self) -> Report:
        found, scores = self.partition, self.null_distribution
        groups = found._report()
        lines = [
            ("Question", self.question),
            ("Answer", self.answer),
            ("Score", wording.score(self)),
            *found._signs_line(wording.frustration_of_draws(self)),
            ("Method", f"{found.null} null, {self.sampler} draws, {found._run()}"),
        ]
        header, rows, notes = groups.header, groups.rows, list(groups.notes)
        # They look inside a group. And of two groups, each is the rest of the other.
        inside = found.pattern.matrix.diagonal()[found.pattern.scored]
        if len(inside) > 2 and (inside > 0).all():
            header = [*header[:-1], "group p (dense?)", header[-1]]
            rows = [
                [*row[:-1], format_pvalue(p), row[-1]]
                for row, p in zip(rows, self.group_pvalues, strict=True)
            ]
            notes.append(
                "Group p only asks if a group is denser than chance, and a piece of a "
                "community is too. For which groups are distinct, use "
                "community_tree(G, initial=groups) (--pattern auto --initial)."
            )
            if self.pvalue <= LEVEL < np.nanmin(self.group_pvalues):
                notes.append(
                    "No group is significant by itself (group p), so report the "
                    "pattern as a whole, and not single groups."
                )
        if self.approximate:
            notes.insert(0, self._draws.caveat)
        if len(scores) > 1 and np.allclose(scores, self.statistic, TIE, TIE):
            notes.append(
                "Every random graph had the same score, so this null and pattern leave "
                "nothing to test."
            )
        notes += filter(
            None, (wording.outlier_note(self), wording.hanging_tree_note(self))
        )
        if len(scores) < self.n_samples:
            notes.append(f"stop_after={self.stop_after} ended the draws early.")
        return Report(lines, header, rows, notes)
