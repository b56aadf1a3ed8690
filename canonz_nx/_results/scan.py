"""The outcome of several tests of one graph."""

from collections.abc import Sequence
from typing import Any, overload

from .._records import ScanRecord
from .._support.checks import optional_module
from .._text.scan import report
from ..plots import scan
from .named_test import SignificanceResult
from .saving import Saved, SavedGraphs, record_header


class ScanResult(Saved, ScanRecord, Sequence[SignificanceResult]):
    """A `SignificanceResult` for each pattern and null. Prints as a table.

    Attributes
    ----------
    pvalues : ndarray
        Each test's own p-value.
    adjusted_pvalues : ndarray
        Holm's adjustment of them for the number of tests.
    """

    @overload
    def __getitem__(self, index: int) -> SignificanceResult: ...
    @overload
    def __getitem__(self, index: slice) -> list[SignificanceResult]: ...
    def __getitem__(self, index: Any) -> Any:
        return self.results[index]

    def __len__(self) -> int:
        return len(self.results)

    def __repr__(self) -> str:
        return str(self)

    def __str__(self) -> str:
        return report(self).text()

    def _repr_html_(self) -> str:
        return report(self).html()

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
        return scan(self, ax=ax)

    def _saved_record(self, graphs: SavedGraphs) -> dict[str, Any]:
        return self.to_dict() | {"results": [r._saved_record(graphs) for r in self]}
