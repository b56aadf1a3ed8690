"""What several tests of one graph print."""

from collections.abc import Iterator

import numpy as np

from .._records import ScanRecord
from .._support.checks import counted, format_pvalue, some
from .._support.validity import LEVEL
from .graph import run_in_words
from .report import Report, format_effect


def report(scan: ScanRecord) -> Report:
    passed = int(np.sum(scan.adjusted_pvalues <= LEVEL))
    summary = (
        f"{passed} of {counted(len(scan.results), 'test')} significant at {LEVEL:.0%} "
        f"after Holm's adjustment ({run_in_words(scan.results[0].partition)})"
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
        for result, adjusted in zip(scan.results, scan.adjusted_pvalues, strict=True)
    ]
    notes = []
    if any(result.approximate for result in scan.results):
        notes.append(
            "* marks a p-value that is approximate. The documentation's "
            "calibration page has the measured false-positive rates."
        )
    if floored := [result for result in scan.results if not result.n_reached]:
        draws = counted(floored[0].n_samples, "draw")
        notes.append(
            f"p = {format_pvalue(floored[0].pvalue)} is the floor for {draws}"
            + ("." if passed else ", too few for this many tests.")
        )
    if any(scan.pvalues <= LEVEL) and len(scan.results) > 1:
        notes.append(
            "Quote the adjusted p. Each test's own answer and methods do not count "
            "the other tests."
        )
    if passed and len({result.partition.pattern for result in scan.results}) > 1:
        notes.append(
            "A significant pattern fits better than chance. That does not make it "
            "the best description, and neither does a higher Z or effect."
        )
    notes += _notes_of_tests(scan)
    header = ["pattern", "null", "Z", "null mean", "effect", "p", "adjusted p"]
    return Report([("Scan", summary)], header, rows, notes)


def _notes_of_tests(scan: ScanRecord) -> Iterator[str]:
    """Each once, with the tests that it concerns unless that is all of them."""
    concerned: dict[str, list[str]] = {}
    for result in scan.results:
        found = result.partition
        for note in found.notes:
            name = f"{found.pattern.name} under {found.null}"
            concerned.setdefault(note, []).append(name)
    for note, names in concerned.items():
        of_all = len(names) == len(scan.results)
        yield note if of_all else f"{note} This concerns {some(names)}."
