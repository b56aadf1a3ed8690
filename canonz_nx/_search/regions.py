"""Give two groups the same names everywhere.

Where edges are short, a search can part two groups rightly in each region, and yet call
the same one 0 in the west and 1 in the east. No move of one cluster mends that, since
both groups of a region must change their names at once.
"""

import numpy as np
from scipy import sparse

from .._ext.level import Level
from .._support.arrays import Ints


def aligned(level: Level, labels: Ints, a: int, b: int, attraction: float) -> Ints:
    """The labels, with a and b exchanged in the regions where that seems to gain.

    Each region joins the one to which it is most strongly tied, for or against, and
    takes that one's names. That repeats until no ties are left between regions.
    """
    links, n = level.links, len(level)
    side = (labels == a).astype(float) - (labels == b)
    ties = sparse.csr_array((links.weight, links.neighbour, links.start), (n, n))
    # Each node's region, and with which sign it counts there.
    member = sparse.csr_array((side, np.arange(n), np.arange(n + 1)), (n, n))
    ties, flips = attraction * (member @ ties @ member), np.ones(n)
    region = np.arange(n)
    while (ties := _between(ties)).nnz:
        root, sign = _strongest_roots(ties)
        joined = sparse.csr_array((sign, root, np.arange(n + 1)), (n, n))
        ties = sparse.csr_array(joined.T @ ties @ joined)
        flips, region = flips * sign[region], root[region]
    # Most of a region keeps its names.
    flips *= np.where(np.bincount(region, flips * level.nodes.size) < 0, -1, 1)[region]
    return np.where((flips < 0) & (side != 0), a + b - labels, labels)


def _between(ties: sparse.csr_array) -> sparse.csr_array:
    """Exactly symmetric, and without the diagonal."""
    upper = sparse.triu(ties, 1, "csr")
    both = sparse.csr_array(upper + upper.T)
    both.sort_indices()
    return both


def _strongest_roots(ties: sparse.csr_array) -> tuple[np.ndarray, np.ndarray]:
    """Follow each region's strongest tie to the end, multiplying their signs."""
    own = np.arange(ties.shape[0])
    rows = np.repeat(own, np.diff(ties.indptr))
    # Of equal ties the first is taken, so the only cycles are pairs.
    order = np.lexsort((-np.abs(ties.data), rows))
    linked = np.flatnonzero(np.diff(ties.indptr))
    best = order[ties.indptr[linked]]
    root, sign = own.copy(), np.ones(len(own))
    root[linked], sign[linked] = ties.indices[best], np.sign(ties.data[best])
    first_of_pair = (root[root] == own) & (own <= root)
    root[first_of_pair], sign[first_of_pair] = own[first_of_pair], 1
    while (root[root] != root).any():
        root, sign = root[root], sign * sign[root]
    return root, sign
