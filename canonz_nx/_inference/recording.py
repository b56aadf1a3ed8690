"""Put what a search found into a record."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from .._expectation import Expectation
from .._intake.network import Network
from .._results import Partition
from .._search.scoring import Margins, score_blocks
from .._support.arrays import Floats, Ints
from .._support.signs import left_out
from ..nulls import FittedNull
from ..patterns import Pattern

_UNUSED_WEIGHTS = (
    "The graph has edge weights. They played no part: every edge counts, even at "
    "weight 0 or NaN. To use them, pass weight='weight' (--weight weight)."
)


def graph_fields(
    network: Network, null: FittedNull, seed: int, notes: Sequence[str]
) -> dict[str, Any]:
    """The fields of a `NodeRecord`. A note on unused weights follows the `notes`."""
    if network.unused_signs:
        notes = [*notes, left_out(network.unused_signs)]
    elif network.weighted and network.weights is None:
        notes = [*notes, _UNUSED_WEIGHTS]
    return {
        "nodes": network.nodes,
        "names": network.display_names(),
        "vertex_names": network.identity.names,
        "edges": network.edges,
        "n_edges": network.n_edges,
        "directed": network.directed,
        "weight": network.weight,
        "weights": null.observed(network).weights,
        "places": null.places,
        "null": null.name,
        "seed": seed,
        "signed": null.signed,
        "unused_signs": network.unused_signs,
        "notes": tuple(notes),
    }


def scored_partition(
    network: Network,
    null: FittedNull,
    expectation: Expectation,
    pattern: Pattern,
    labels: Ints,
    *,
    seed: int,
    settings: dict[str, int],
    pins: Ints | None = None,
    agreement: Floats | None = None,
    notes: Sequence[str] = (),
) -> Partition:
    """Score the `labels` against the null's `expectation` of the graph."""
    blocks = score_blocks(expectation.observed, expectation, labels, len(pattern))
    margins = Margins(expectation, labels, len(pattern))
    pinned = () if pins is None else np.flatnonzero(pins >= 0).tolist()
    return Partition(
        **graph_fields(network, null, seed, notes),
        pattern=pattern,
        labels=labels,
        blocks=blocks,
        score=blocks.score(pattern),
        settings=settings,
        fixed={network.nodes[i]: int(labels[i]) for i in pinned},
        agreement=agreement,
        null_explanation=null.explanation,
        null_traits=null.traits,
        margin_source=partial(margins.compute, network.edges, labels, pattern),
    )
