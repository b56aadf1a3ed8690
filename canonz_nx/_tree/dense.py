"""Cut a dense group in many parts at once, by the search for a named number."""

from collections.abc import Iterator

import numpy as np

from .._ext.stop import Stop
from .._groups.base import Group
from .._intake.labels import NO_GROUP
from .._search import Search
from .._support.arrays import Ints
from .._support.checks import silenced
from ..nulls import Configuration, Signed
from ..patterns import assortative

_MOST_PARTS = 16


def searched_parts(group: Group, floor: int, stop: Stop | None) -> Iterator[Ints]:
    """The best 3 communities, then the best 4, and so on."""
    network = group.network
    null = Configuration() if network.negative is None else Signed()
    with silenced():
        expectation = null.fit(network).expectation(network)
    pins = np.full(network.n_nodes, NO_GROUP, np.int32)
    for k in range(3, min(_MOST_PARTS, len(expectation.active) // (2 * floor)) + 1):
        search = Search(expectation, assortative(k), floor, None, None, pins)
        yield search.run(expectation.observed, group.seed, stop or Stop())
