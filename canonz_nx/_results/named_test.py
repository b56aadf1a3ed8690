"""The outcome of a test."""

from collections.abc import Hashable
from typing import Any

from .._records import SignificanceRecord
from .._support.checks import format_pvalue
from .._text import named_test as text
from ..plots import overview
from .attributes import Plain, write_attributes
from .nodes import json_number
from .partition import Partition
from .saving import Saved, SavedGraphs, record_header


class SignificanceResult(Saved, SignificanceRecord):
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

    @property
    def question(self) -> str:
        """What was tested, in words."""
        return text.question(self)

    @property
    def answer(self) -> str:
        """The outcome at the 5% level, and what it does not show, in words."""
        return text.answer(self)

    @property
    def methods(self) -> str:
        """A paragraph for a paper: null, sampler, draws, search, seed and version."""
        return self.written_methods or text.methods(self)

    def __repr__(self) -> str:
        return (
            f"<SignificanceResult {self.partition.pattern.name} against "
            f"{self.partition.null}: statistic {self.statistic:.4f}, "
            f"pvalue {format_pvalue(self.pvalue)}>"
        )

    def __str__(self) -> str:
        return text.report(self).text()

    def _repr_html_(self) -> str:
        return text.report(self).html()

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
            "draws_method": self.draws_method,
            "caveat": self.caveat,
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
        return overview(self, figure=figure, pos=pos)

    def _saved_record(self, graphs: SavedGraphs) -> dict[str, Any]:
        return self.to_dict() | self.partition._saved_record(graphs)
