"""The outcome of several tests of one graph."""

from collections.abc import Iterator, Sequence
from typing import Any, overload

import numpy as np

from .._support.arrays import Floats
from .._support.checks import counted, optional_module, some
from .report import Report, Reported, format_effect, format_pvalue, record_header
from .saving import Saved, SavedGraphs
from .significance import SignificanceResult
from .wording import LEVEL


class ScanResult(Reported, Saved, Sequence[SignificanceResult]):
    """A `SignificanceResult` for each pattern and null. Prints as a table.

    Attributes
    ----------
    pvalues : ndarray
        Each test's own p-value.
    adjusted_pvalues : ndarray
        Holm's adjustment of them for the number of tests.
    """

    def __init__(self, results: Sequence[SignificanceResult]) -> None:
        self._results = list(results)
        self.pvalues: Floats = np.array([result.pvalue for result in results])
        self.adjusted_pvalues = holm(self.pvalues)

    @overload
    def __getitem__(self, index: int) -> SignificanceResult: ...
    @overload
    def __getitem__(self, index: slice) -> list[SignificanceResult]: ...
    def __getitem__(self, index: Any) -> Any:
        return self._results[index]

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        return str(self)

    def to_pandas(self) -> Any:
        """The table as a DataFrame with a row for each test."""
        return optional_module("pandas", "pandas").DataFrame(
            {
                "pattern": [result.partition.pattern.name for result in self],
                "null": [result.partition.null for result in self],
                "statistic": [result.statistic for result in self],
                "effect_size": [result.effect_size for result in self],
                "pvalue": self.pvalues,
                "adjusted_pvalue": self.adjusted_pvalues,
                "sampler": [result.sampler for result in self],
                "approximate": [result.approximate for result in self],
            }
        )

    def to_dict(self) -> dict[str, Any]:
        """Every result, and the adjusted p-values, in types that JSON holds."""
        return {
            **record_header(),
            "adjusted_pvalues": self.adjusted_pvalues.tolist(),
            "results": [result.to_dict() for result in self],
        }

    def plot(self, ax: Any = None) -> Any:
        """Draw the score and the p-value of each test. Returns the matplotlib axes."""
        from ..plots import scan

        return scan(self, ax=ax)

    def _saved_record(self, graphs: SavedGraphs) -> dict[str, Any]:
        return self.to_dict() | {"results": [r._saved_record(graphs) for r in self]}

    def _report(self) -> Report:
        passed = int(np.sum(self.adjusted_pvalues <= LEVEL))
        summary = (
            f"{passed} of {counted(len(self), 'test')} significant at {LEVEL:.0%} "
            f"after Holm's adjustment ({self[0].partition._run()})"
        )
        rows = [
            [
                result.partition.pattern.name,
                result.partition.null,
                f"{result.statistic:.4f}",
                f"{result.null_distribution.mean():.4f}",
                format_effect(result.effect_size),
                format_pvalue(result.pvalue) + "*" * result.approximate,
                format_pvalue(adjusted),
            ]
            for result, adjusted in zip(self, self.adjusted_pvalues, strict=True)
        ]
        notes = []
        if any(result.approximate for result in self):
            notes.append(
                "* marks a p-value that is approximate. The documentation's "
                "calibration page has the measured false-positive rates."
            )
        if floored := [result for result in self if not result.n_reached]:
            draws = counted(floored[0].n_samples, "draw")
            notes.append(
                f"p = {format_pvalue(floored[0].pvalue)} is the floor for {draws}"
                + ("." if passed else ", too few for this many tests.")
            )
        if any(self.pvalues <= LEVEL) and len(self) > 1:
            notes.append(
                "Quote the adjusted p. Each test's own answer and methods do not count "
                "the other tests."
            )
        if passed and len({result.partition.pattern for result in self}) > 1:
            notes.append(
                "A significant pattern fits better than chance. That does not make it "
                "the best description, and neither does a higher Z or effect."
            )
        notes += self._notes_of_tests()
        header = ["pattern", "null", "Z", "null mean", "effect", "p", "adjusted p"]
        return Report([("Scan", summary)], header, rows, notes)

    def _notes_of_tests(self) -> Iterator[str]:
        """Each once, with the tests that it concerns unless that is all of them."""
        concerned: dict[str, list[str]] = {}
        for result in self:
            found = result.partition
            for note in found._notes:
                name = f"{found.pattern.name} under {found.null}"
                concerned.setdefault(note, []).append(name)
        for note, names in concerned.items():
            of_all = len(names) == len(self)
            yield note if of_all else f"{note} This concerns {some(names)}."


def holm(pvalues: Floats) -> Floats:
    """Holm's adjustment, which holds however the tests depend on each other."""
    order = np.argsort(pvalues, kind="stable")
    stepped = np.maximum.accumulate(pvalues[order] * np.arange(len(order), 0, -1))
    return np.minimum(1.0, stepped)[np.argsort(order)]
