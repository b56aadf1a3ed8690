"""Colours, axes and text that the pictures share."""

from typing import Any

import numpy as np

from .._records import PartitionRecord, SignificanceRecord
from .._support.checks import optional_module
from .._text.report import printable

# Okabe and Ito's colours, which readers with any common colour blindness tell apart.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442")
POSITIVE, NEGATIVE = PALETTE[0], PALETTE[5]
SIGNS_IN_WORDS = "blue positive, orange negative"
GREY = "#B3B3B3"
INK = "#333333"
# Past the palette, colours repeat with another shape.
_MARKERS = "os^DvP*Xph"
#: With more groups than this, names would not fit in a legend.
MOST_NAMED = 14
_LONGEST_NAME = 24


def pyplot() -> Any:
    return optional_module("matplotlib.pyplot", "plot")


def axes(ax: Any, size: tuple[float, float]) -> Any:
    return (
        pyplot().subplots(figsize=size, layout="constrained")[1] if ax is None else ax
    )


def sign_colours() -> Any:
    """A colour map from negative through white to positive."""
    from matplotlib.colors import LinearSegmentedColormap

    return LinearSegmentedColormap.from_list(
        "signs", [NEGATIVE, "white", POSITIVE], 255
    )


def partition_of(result: PartitionRecord | SignificanceRecord) -> PartitionRecord:
    found = getattr(result, "partition", result)
    if not isinstance(found, PartitionRecord):
        raise TypeError(
            f"Expected a Partition or a SignificanceResult, not "
            f"{type(result).__name__}. The result holds its own graph."
        )
    return found


def group_colours(signed: bool) -> tuple[str, ...]:
    """The groups' colours. With signs, those that are like the ties' come last."""
    return tuple(PALETTE[i] for i in (2, 3, 6, 4, 1, 0, 5)) if signed else PALETTE


def group_styles(scored: np.ndarray, signed: bool) -> list[tuple[str, str]]:
    """A colour and a marker for each group. Unassigned groups are grey."""
    turns, colours = np.divmod(np.cumsum(scored) - 1, len(PALETTE))
    palette = group_colours(signed)
    return [
        (palette[colour], _MARKERS[turn % len(_MARKERS)]) if counts else (GREY, "o")
        for counts, turn, colour in zip(scored, turns, colours, strict=True)
    ]


def literal(text: object, longest: int = _LONGEST_NAME) -> str:
    """Users' text, shortened, and safe from being read as a formula."""
    plain = printable(str(text))
    if len(plain) > longest:
        plain = plain[: longest - 1] + "…"
    return plain.replace("$", r"\$")
