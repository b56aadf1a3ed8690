"""The outcome of a test."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._support.arrays import Floats
from .._support.checks import counted
from .attributes import Plain, write_attributes
from .partition import Partition
from .report import Report, Reported, format_pvalue, record_header

#: The level at which the printed answer says yes.
LEVEL = 0.05
#: The least and the greatest rate among the calibration page's weighted rows.
WEIGHTED_RATES = "0% to 6%"

_COMPARED = {
    "search": "the same search",
    "detected": "our search",
    "independent": "the same labels",
    "function": "the same algorithm",
}


class Interval(NamedTuple):
    low: float
    high: float


@dataclass(frozen=True, eq=False, repr=False)
class SignificanceResult(Reported):
    """A partition, and how often the null does as well. Print it for the answer.

    Attributes
    ----------
    partition : Partition
    pvalue : float
        (1 + draws that reached `statistic`) / (1 + draws), or its sequential form if
        ``stop_after`` ended the draws.
    pvalue_interval : (low, high)
        95% bounds on the p-value that endless draws would give.
    null_distribution : ndarray
        The score of each draw that was made.
    group_pvalues : ndarray
        For each group: how often the best group of a draw stands out as much. NaN for
        an unassigned group.
    sampler : {"bernoulli", "conditional", "edge_count"}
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
    alternative, n_samples, stop_after
        As they were given.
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

    @property
    def statistic(self) -> float:
        """The observed score, Z."""
        return self.partition.score

    @property
    def seed(self) -> int:
        """Repeats the run."""
        return self.partition.seed

    @property
    def question(self) -> str:
        """What was tested, in words."""
        structure = self.partition.pattern.description
        beyond = f"beyond {self.explanation}"
        subject = (
            "this network have" if self.origin == "search" else "this partition show"
        )
        if self.alternative == "greater":
            return f"Does {subject} {structure}, {beyond}?"
        differs = "weaker" if self.alternative == "less" else "stronger or weaker"
        return (
            f"Is the evidence for {structure} {differs} than expected from "
            f"{self.explanation}?"
        )

    @property
    def answer(self) -> str:
        """The outcome at the 5% level, in words."""
        made, p = len(self.null_distribution), format_pvalue(self.pvalue)
        reached = f"{self.n_reached:,}" if self.n_reached else "none"
        evidence = f"{reached} of {counted(made, 'random graph')} scored as {self.side}"
        if not self.n_reached:
            evidence += f" (p = {p}, the floor for {counted(made, 'draw')})"
        else:
            evidence += f" (p = {p})"
        if self.pvalue <= LEVEL:
            return f"Yes: {evidence}."
        if not self.n_reached:
            return f"Too few draws to tell: {evidence}."
        return f"Not shown: {evidence}, so this test cannot tell it from chance."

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
        return {
            **record_header(),
            "question": self.question,
            "answer": self.answer,
            "statistic": self.statistic,
            "pvalue": self.pvalue,
            "pvalue_interval": list(self.pvalue_interval),
            "approximate": self.approximate,
            "group_pvalues": [
                None if np.isnan(p) else p for p in self.group_pvalues.tolist()
            ],
            "origin": self.origin,
            "sampler": self.sampler,
            "alternative": self.alternative,
            "n_samples": self.n_samples,
            "stop_after": self.stop_after,
            "seed": self.seed,
            "null_distribution": self.null_distribution.tolist(),
            "partition": self.partition.to_dict(),
        }

    def plot(self, figure: Any = None, pos: Any = None) -> Any:
        """Draw the network, the null distribution, the blocks and the adjacency.

        Returns the matplotlib figure. See `canonz_nx.plots` for single panels.
        """
        from ..plots import overview

        return overview(self, figure=figure, pos=pos)

    def _report(self) -> Report:
        found, scores = self.partition, self.null_distribution
        groups = found._report()
        lines = [
            ("Question", self.question),
            ("Answer", self.answer),
            (
                "Score",
                f"Z = {self.statistic:.4f}; {_COMPARED[self.origin]} gave the random "
                f"graphs {scores.min():.2f} to {scores.max():.2f}",
            ),
            (
                "Method",
                f"{found.null} null, {self.sampler} draws, {found._run()}",
            ),
        ]
        header = [*groups.header[:-1], "group p", groups.header[-1]]
        rows = [
            [*row[:-1], format_pvalue(p), row[-1]]
            for row, p in zip(groups.rows, self.group_pvalues, strict=True)
        ]
        notes = list(groups.notes)
        if self.approximate:
            notes.insert(0, approximate_note(self))
        if len(scores) > 1 and np.allclose(
            scores, self.statistic, rtol=1e-9, atol=1e-12
        ):
            notes.append(
                "Every random graph had the same score, so this null and pattern leave "
                "nothing to test."
            )
        elif self.pvalue <= LEVEL < np.nanmin(self.group_pvalues):
            notes.append(
                "'group p' tests each group alone, and none stands out by itself. The "
                "answer is about the whole pattern."
            )
        if len(scores) < self.n_samples:
            notes.append(f"stop_after={self.stop_after} ended the draws early.")
        return Report(lines, header, rows, notes)


def approximate_note(result: SignificanceResult) -> str:
    if result.partition.weight is not None and result.sampler != "bernoulli":
        return (
            "The p-value is approximate, as with all weights. On graphs without "
            f"structure, the 5% test said yes for {WEIGHTED_RATES}, depending on "
            "the kind of weights; the documentation's calibration page has each rate."
        )
    return (
        f"The p-value is approximate: with {result.sampler} draws, the "
        f"{result.partition.null} null does not hold the false-positive rate exactly. "
        "The documentation's calibration page has the measured rates."
    )
