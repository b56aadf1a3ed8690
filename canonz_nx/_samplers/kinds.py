"""The kinds of linked pair, of which draws keep each node's count."""

import numpy as np

from .._ext.options import PairKinds, PairTable
from .._intake.network import Network
from .._support.arrays import Bools, Ints

# For each kind: whether it is mutual, whether its tail and head differ, and whether its
# arc and any arc back are negative. Mutual kinds come first.
_UNDIRECTED = np.array([(0, 0, 0, 0)], bool)
_DIRECTED = np.array([(1, 0, 0, 0), (0, 1, 0, 0)], bool)
_SIGNED = np.array([(0, 0, 0, 0), (0, 0, 1, 0)], bool)
_SIGNED_DIRECTED = np.array(
    [(1, 0, 0, 0), (1, 0, 1, 1), (1, 1, 0, 1), (0, 1, 0, 0), (0, 1, 1, 0)], bool
)
# Kinds trade places where a table of all pairs is at most this large.
_PLACES_PER_PAIR, _FEW_PLACES = 16, 4096


class LinkedPairs:
    """A graph's linked pairs, sorted by kind. A mutual pair has one row."""

    def __init__(self, edges: Ints, kind: np.ndarray, kinds: Bools) -> None:
        self.edges, self._kind, self._kinds = edges, kind, kinds
        self._counts = np.bincount(kind, minlength=len(kinds))
        self.n_mutual = int(self._counts[kinds[:, 0]].sum())

    @classmethod
    def of(cls, network: Network, reciprocity: bool) -> "LinkedPairs":
        negative, edges = network.negative, network.edges
        kinds = [[_UNDIRECTED, _DIRECTED], [_SIGNED, _SIGNED_DIRECTED]][
            negative is not None
        ][network.directed]
        kind = np.full(len(edges), len(kinds) - 1, np.uint8)
        if negative is not None:
            kind -= ~negative
        if reciprocity and len(mutual := network.mutual):
            forth, back = mutual.T
            kind[forth] = 0
            if negative is not None:  # of two signs, the positive arc comes first
                turned = negative[forth] & ~negative[back]
                forth, back = np.where(turned, mutual.T[::-1], mutual.T)
                kind[forth] = np.where(negative[forth], 1, 2 * negative[back])
            rows = np.append(forth, np.delete(np.arange(len(edges)), mutual.ravel()))
            edges, kind = edges[rows], kind[rows]
        if negative is not None:
            order = np.argsort(kind, kind="stable")
            edges, kind = edges[order], kind[order]
        return cls(edges, kind, kinds)

    def only(self, chosen: Bools) -> "LinkedPairs":
        return LinkedPairs(self.edges[chosen], self._kind[chosen], self._kinds)

    @property
    def negative(self) -> Bools | None:
        """Which rows of `arcs` are negative, in any such graph. None without signs."""
        if not self._kinds[:, 2].any():
            return None
        forth, back = self._kinds[:, 2:].T
        return np.append(forth[self._kind], back[self._kind[: self.n_mutual]])

    def kinds_of_ends(self) -> tuple[np.ndarray, np.ndarray]:
        """A kind for both ends of each pair; and the sign of each kind of end.

        Tails and heads differ only where the pair's kind has them differ. A pair with
        an arc of each sign has the sign 0.
        """
        mutual, oriented, forth, back = self._kinds.T
        of_heads = (np.cumsum(1 + oriented) - 1).astype(np.uint8)
        both = np.column_stack((of_heads - oriented, of_heads))
        signs = np.where(mutual & (forth != back), 0, 1 - 2 * forth)
        return both.take(self._kind, axis=0), signs.repeat(1 + oriented)

    def arcs(self, pairs: Ints) -> Ints:
        """These pairs or others of the same kinds, and then the arcs back."""
        return np.concatenate((pairs, pairs[: self.n_mutual, ::-1]))

    def for_swaps(self, reciprocity: bool) -> PairKinds | None:
        if len(self._kinds) == 1:
            return None
        counts, oriented = self._counts.tolist(), self._kinds[:, 1].tolist()
        return PairKinds(tuple(counts), tuple(oriented), not reciprocity)

    def table(self, n_nodes: int, strata: Ints | None) -> PairTable | None:
        """For trades between the signs, unless the graph is too sparse to need any."""
        if self.negative is None:
            return None
        sides = None
        if strata is not None and strata.max() == 1:
            sides = strata if np.diff(strata[self.edges]).all() else None
        tails, heads = (np.bincount(e, minlength=n_nodes) > 0 for e in self.edges.T)
        if sides is not None:
            tails, heads = (tails | heads) & (sides == 0), (tails | heads) & (sides > 0)
        if (tails & heads).any() or (sides is None and not self._all_oriented):
            column = np.cumsum(tails | heads, dtype=np.int64) - 1
            row, size = column * (column[-1] + 1), int(column[-1] + 1) ** 2
        else:  # two modes have far fewer pairs
            of_heads = np.cumsum(heads, dtype=np.int64) - 1
            of_tails = (np.cumsum(tails, dtype=np.int64) - 1) * heads.sum()
            row = column = np.where(tails, of_tails, of_heads)
            size = int(tails.sum()) * int(heads.sum())
        dense = size <= _PLACES_PER_PAIR * len(self.edges) + _FEW_PLACES
        return PairTable(row, column, size) if dense else None

    @property
    def _all_oriented(self) -> bool:
        return bool(self._kinds[self._counts > 0, 1].all())
