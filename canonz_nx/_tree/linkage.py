"""Join leaves by the distances that the null gives, where it cuts groups itself."""

import numpy as np
import scipy
from scipy import sparse

from .._groups.base import Cutter
from .._support.arrays import ROUNDING, Floats, Ints, renumbered
from .._support.memory import require_memory
from .dendrogram import Dendrogram
from .given import homes, pooled
from .graph import Graph, LayerLinks

# Given clusters are merged if, over our own leaves, they overlap by more than this.
_MOST_OVERLAP = 0.5


def joined_by_null(
    graph: Graph,
    cutter: Cutter,
    labels: Ints,
    levels: list[Ints],
    loose: np.ndarray,
    given: Ints | None,
    floor: int,
) -> Dendrogram:
    """The tree over our own leaves, or over the `given` clusters.

    `levels` has, for each proposed level, the group of each of our leaves.
    """
    leaves = labels if given is None else _merged(given, labels, floor)
    home = homes(leaves, labels)
    n = len(home)
    n_loose = np.bincount(leaves[loose], minlength=n)
    apart = np.flatnonzero(n_loose == np.bincount(leaves))[: n - 1]
    require_memory(48 * n**2, f"Joining {n:,} clusters", "Raise min_group_size.")
    levels = [level[home] for level in levels]
    return _Linkage(
        graph, leaves, cutter, levels, int(apart[0]) if len(apart) else None
    )


def _merged(given: Ints, found: Ints, floor: int) -> Ints:
    """Join the given clusters that our own leaves do not tell apart.

    Their union may well be more than one, in a way that they do not follow.
    """
    labels = pooled(given, found, floor)
    if labels.max() == 0:
        return labels
    shares = sparse.csr_array((1 / np.bincount(labels)[labels], (labels, found)))
    kinds, kind = np.unique(shares.toarray().round(2), axis=0, return_inverse=True)
    if len(kinds) == 1:
        return 0 * labels
    apart = scipy.spatial.distance.pdist(kinds, "cityblock") / 2
    joins = scipy.cluster.hierarchy.linkage(apart, "average")
    merged = scipy.cluster.hierarchy.fcluster(joins, 1 - _MOST_OVERLAP, "distance")
    labels = renumbered(merged[kind.ravel()][labels])
    sizes = np.bincount(labels)
    return renumbered(np.where(sizes[labels] < floor, sizes.argmax(), labels))


class _Linkage(Dendrogram):
    """Joins by average distance, within each level in turn. Every halving is tested."""

    def __init__(
        self,
        graph: Graph,
        labels: Ints,
        null: Cutter,
        levels: list[Ints],
        loose: int | None,
    ) -> None:
        # A whole unit for each level that parts two leaves outweighs any distance.
        self._distances, self.loose = null.distances(labels).clip(0, 1) / 2, loose
        for level in levels:
            self._distances += level[:, None] != level
        self._build(graph, labels, self._join_by_distance)
        if (expected := null.expected(labels)) is not None:
            between = self._between_halves(expected)
            inside = np.append(expected.diagonal() / 2, between)
            for group, halves in self.halves.items():
                inside[group] += inside[list(halves)].sum()
            self._pairs_between[0, self.n_leaves :] = between
            self._rate[0] = self.inside / np.maximum(inside, ROUNDING)

    def is_linked(self, group: int) -> bool:
        return True

    def _join_by_distance(self, links: LayerLinks) -> None:
        """Join the leaves by average linkage. `links` has the weights between them."""
        if (n := self.n_leaves) == 1:
            return
        names = [leaf for leaf in range(n) if leaf != self.loose]
        pairs = self._distances[np.ix_(names, names)][np.triu_indices(len(names), 1)]
        joins = scipy.cluster.hierarchy.linkage(pairs, "average") if len(pairs) else []
        ties = sparse.csr_array((links[1][0], links[0].T), (n, n)).toarray()
        pool, depth = _Pool(ties + ties.T), [0] * n
        for *halves, height, _ in joins:
            a, b = (names[int(half)] for half in halves)
            names.append(self._join(a, b, pool.join(a, b)))
            depth.append(int(height + 0.25))
            self.main.update(g for g in (a, b) if g >= n and depth[g] < depth[-1])
        self._join_components(self.loose)

    def _between_halves(self, matrix: Floats) -> list[float]:
        pool = _Pool(matrix.copy())
        return [pool.join(*halves) for halves in self.halves.values()]


class _Pool:
    """The sums of a symmetric matrix between groups, as its rows are joined."""

    def __init__(self, matrix: Floats) -> None:
        self._matrix, self._row = matrix, list(range(len(matrix)))

    def join(self, a: int, b: int) -> float:
        """Returns the sum between the two, whose union gets the next number."""
        matrix, a, b = self._matrix, self._row[a], self._row[b]
        between = float(matrix[a, b])
        matrix[a] += matrix[b]
        matrix[:, a] += matrix[:, b]
        self._row.append(a)
        return between
