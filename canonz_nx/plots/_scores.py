"""Pictures of observed scores against those of the null."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._records import ScanRecord, SignificanceRecord
from .._support.checks import format_pvalue
from .._support.validity import LEVEL
from ._style import GREY, INK, PALETTE, axes, literal

_MOST_BINS = 150
_ABOVE = {"loc": "lower center", "bbox_to_anchor": (0.5, 1)}


def null_distribution(result: SignificanceRecord, *, ax: Any = None) -> Any:
    """Draw a histogram of the draws' scores, with the observed score marked."""
    if not isinstance(result, SignificanceRecord):
        raise TypeError(
            f"Only a test has a null distribution, not a {type(result).__name__}. "
            "Pass what significance() gives."
        )
    ax = axes(ax, (6, 4))
    scores = result.null_distribution
    span = np.ptp([*scores, result.statistic]) or 1.0
    # Bars must stay visible when the observed score lies far from all of them.
    width = max(np.ptp(scores) / np.sqrt(len(scores)), span / _MOST_BINS)
    bins = scores.min() + width * (np.arange(np.ptp(scores) // width + 3) - 0.5)
    ax.hist(scores, bins, color=GREY, label=f"{len(scores):,} random graphs")
    label = f"observed, Z = {result.statistic:.2f}"
    ax.axvline(result.statistic, color=PALETTE[5], linewidth=2, label=label)
    qualifier = (
        " (the floor)" * (not result.n_reached) + ", approximate" * result.approximate
    )
    title = f"Null distribution: p = {format_pvalue(result.pvalue)}{qualifier}"
    # The legend stands between the title and the axes, where it can hide nothing.
    ax.set_title(title, fontsize=10, pad=20)
    ax.set(xlabel="score Z", ylabel="random graphs")
    ax.locator_params(axis="y", integer=True)
    ax.legend(frameon=False, fontsize=8, borderaxespad=0, **_ABOVE, ncols=2)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def scan(results: ScanRecord, *, ax: Any = None) -> Any:
    """Draw each test's score, its draws' range, and on a second axis its p-value."""
    ax = axes(ax, (7, 4))
    places, names, title = _scan_axis(results.results)
    order = np.argsort(places)
    x, tests = places[order], [results.results[i] for i in order]
    joined = "none" if names else "-"
    low, high = np.transpose(
        [np.quantile(r.null_distribution, (0.05, 0.95)) for r in tests]
    )
    ax.vlines(x, low, high, color=GREY, linewidth=7, label="random graphs (middle 90%)")
    scores = [result.statistic for result in tests]
    ax.plot(
        x,
        scores,
        marker="o",
        linestyle=joined,
        color=PALETTE[1],
        label="observed score",
    )
    right = ax.twinx()
    for values, fill, label in (
        (results.pvalues, "full", "p-value"),
        (results.adjusted_pvalues, "none", "adjusted p-value"),
    ):
        style = {"marker": "s", "fillstyle": fill, "markersize": 5, "color": PALETTE[0]}
        right.plot(x, values[order], linestyle="none", label=label, **style)
    right.axhline(LEVEL, color=INK, linewidth=0.6, linestyle=":")
    right.set(
        yscale="log", ylabel="p-value", ylim=(min(*results.pvalues, LEVEL) / 2, 1.3)
    )
    ax.set(xlabel=title, ylabel="score Z")
    if names:
        ax.set_xticks(x, names, rotation=20, ha="right", fontsize=8)
    else:
        ax.locator_params(axis="x", integer=True)
    handles = [
        *ax.get_legend_handles_labels()[0],
        *right.get_legend_handles_labels()[0],
    ]
    ax.legend(handles=handles, frameon=False, fontsize=8, ncols=4, **_ABOVE)
    return ax


def _scan_axis(
    results: Sequence[SignificanceRecord],
) -> tuple[np.ndarray, list[str], str]:
    """Places, names and a title: a null's setting or K where only that varies."""
    patterns = [result.partition.pattern.name for result in results]
    nulls = [result.partition.null for result in results]
    # Names such as "rdpg(rank=2)", which may differ only in that number.
    numbered = [m for n in nulls if (m := re.fullmatch(r"(\w+\((\w+))=(\d+)(.*)\)", n))]
    one_setting = (
        len(numbered) == len(nulls) and len({m[1] + m[4] for m in numbered}) == 1
    )
    if len(set(patterns)) == 1 and one_setting:
        return np.array([int(m[3]) for m in numbered]), [], numbered[0][2]
    families = {re.sub(r"\d+", "", name) for name in patterns}
    sizes = [int(result.partition.pattern.scored.sum()) for result in results]
    if len(set(nulls)) == len(families) == 1 and len(set(sizes)) == len(sizes):
        return np.array(sizes), [], "number of groups"
    varying = [names for names in (patterns, nulls) if len(set(names)) > 1] or [
        patterns
    ]
    names = [
        "\n".join(literal(part, 36) for part in row)
        for row in zip(*varying, strict=True)
    ]
    return np.arange(len(results)), names, ""
