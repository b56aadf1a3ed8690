"""Say which node is which, where names or one graph's results meet another graph."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress, product
from numbers import Integral
from typing import Any

import numpy as np

from .._support.arrays import edge_keys
from .._support.checks import counted, some, warn

#: Where igraph keeps what its vertices are called. The first is set by from_networkx.
NAME_ATTRIBUTES = ("_nx_name", "name")

_UNKNOWN, _REPEATED = -1, -2
# A matching of nodes is plausible if it maps this share of the edges onto edges.
_ENOUGH_EDGES = 0.5


@dataclass(frozen=True, eq=False)
class Identity:
    """A graph's nodes, and for igraph the attributes that name them."""

    nodes: Sequence[Hashable]
    names: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    written: bool = False  # whether a record may have turned the nodes into text

    @classmethod
    def of_igraph(cls, graph: Any) -> "Identity":
        present = [name for name in NAME_ATTRIBUTES if name in graph.vs.attributes()]
        return cls(range(graph.vcount()), {name: graph.vs[name] for name in present})

    @property
    def indexed(self) -> bool:
        """Whether the nodes are mere positions, as in igraph or a matrix."""
        return isinstance(self.nodes, range)

    @property
    def namings(self) -> list[Sequence[Any]]:
        """Each list that gives every node a name which outlasts a change of order."""
        if not self.indexed:
            return [self.nodes]
        return [
            names
            for names in self.names.values()
            if all(isinstance(name, Hashable) and name is not None for name in names)
        ]

    @property
    def keys(self) -> Sequence[Hashable]:
        """The names that tell the nodes apart, or else the nodes themselves."""
        distinct = (n for n in self.namings[::-1] if len(set(n)) == len(self.nodes))
        return next(distinct, self.nodes)

    def locate(
        self, keys: Iterable[Any], what: str, strangers: bool = False
    ) -> np.ndarray:
        """The position of each of the user's `keys`: a node, or an igraph name.

        With `strangers`, a key that the graph lacks gives -1 and no error.
        """
        keys = list(keys)
        readings = {name: _find(keys, names) for name, names in self.names.items()}
        readings["index"] = _find(keys, self.nodes)
        # A reading that knows fewer of the keys than another is not what was meant.
        known = {name: np.sum(found != _UNKNOWN) for name, found in readings.items()}
        best = [name for name in readings if known[name] == max(known.values())]
        positions = readings[best[0]]
        for other in best[1:]:
            _check_agreement(keys, what, (best[0], other), positions, readings[other])
        if "index" in best or any(isinstance(key, str) for key in keys):
            for found in readings.values():  # text and indices may be mixed
                positions = np.where(positions == _UNKNOWN, found, positions)
        self._warn_of_numbers(keys, positions, what)
        if repeated := [keys[i] for i in np.flatnonzero(positions == _REPEATED)]:
            raise ValueError(
                f"{what} names {some(repeated)}, and several vertices have that name. "
                "Use their indices, or give each vertex a name of its own."
            )
        unknown = [keys[i] for i in np.flatnonzero(positions == _UNKNOWN)]
        if unknown and not strangers:
            raise self._lacking(unknown, what)
        return positions

    def _warn_of_numbers(
        self, keys: list[Any], positions: np.ndarray, what: str
    ) -> None:
        """7 is an index even where another vertex is named "7", which may surprise."""
        if not self.names:
            return
        numbers = [i for i, key in enumerate(keys) if isinstance(key, Integral)]
        named = _find([str(keys[i]) for i in numbers], self.keys)
        if (named >= 0).all() and (differs := named != positions[numbers]).any():
            key = keys[numbers[differs.argmax()]]
            warn(
                f"{what} has the number {key}, which is taken as a vertex's index. If "
                f"you mean the vertex named '{key}', make your keys text."
            )

    def match(
        self,
        other: "Identity",
        other_edges: np.ndarray | None,
        own_edges: Callable[[], np.ndarray],
        what: str,
    ) -> np.ndarray:
        """The position here of each node of another graph.

        Names decide. An index may stand for a node or for its place in the order, so
        where one of the graphs has indices, their edges show which was meant.
        """
        by_name = _matches(other.namings, self.namings)
        if not by_name and (self.indexed or other.indexed or other.written):
            by_name = _matches(_as_text(other.namings), _as_text(self.namings))
        if by_name and self.indexed == other.indexed:
            return by_name[0]
        same_size = len(self.nodes) == len(other.nodes)
        # A part of a graph has indices of its own, which mean nothing in the whole.
        if self.indexed == other.indexed and not (self.indexed and same_size):
            raise self._unmatched(other, what)
        if other_edges is None:
            return self._match_without_edges(other, by_name, what)
        by_node = _matches([*other.namings, other.nodes], [*self.namings, self.nodes])
        by_order = [np.arange(len(self.nodes))] if same_size else []
        guesses = _distinct(by_name + by_node + by_order)
        edges = own_edges() if guesses else other_edges
        shares = [_share_present(guess[other_edges], edges) for guess in guesses]
        if by_name and (shares[0] == 1 or 1 not in shares):
            return by_name[0]
        if shares.count(1) == 1:
            return guesses[shares.index(1)]
        if same_size and len(by_node) == 1 and not (self.namings and other.namings):
            # Other edges on the same nodes, unless they betray another order.
            fits_by_order = len(shares) > 1 and shares[1] >= max(
                _ENOUGH_EDGES, shares[0]
            )
            if not fits_by_order and not _reordered(by_node[0][other_edges], edges):
                return by_node[0]
        raise self._unmatched(other, what)

    def _match_without_edges(
        self, other: "Identity", by_name: list[np.ndarray], what: str
    ) -> np.ndarray:
        """With no edges to tell, all ways to read the indices must agree."""
        guesses = list(by_name)
        same_size = len(self.nodes) == len(other.nodes)
        if same_size and not (self.indexed and self.namings and other.namings):
            guesses += _matches([other.nodes], [self.nodes])
            if guesses and not by_name:
                guesses.append(np.arange(len(self.nodes)))
        if len(_distinct(guesses)) != 1:
            raise self._unmatched(other, what)
        return guesses[0]

    def _unmatched(self, other: "Identity", what: str) -> ValueError:
        """The error for a result or a partition whose nodes are `other` than these."""
        if self.namings and other.namings:
            theirs = other.namings[-1]
            found = _find(theirs, self.namings[-1])
            if unknown := list(compress(theirs, found == _UNKNOWN)):
                return self._lacking(unknown, what)
        return ValueError(
            f"{what} is of another graph, and there is no telling which of its "
            f"{counted(len(other.nodes), 'node')} is which of these "
            f"{len(self.nodes):,} nodes or vertices. Use the graph that it came from, "
            "or give both the same distinct names (in igraph, g.vs['name'])."
        )

    def _lacking(self, unknown: list[Any], what: str) -> ValueError:
        like = f" Its nodes look like {self.keys[0]!r}." if len(self.nodes) else ""
        return ValueError(
            f"{what} has {counted(len(unknown), 'node')} that the graph lacks: "
            f"{some(unknown)}.{like}"
        )


def _find(keys: Sequence[Any], names: Sequence[Any]) -> np.ndarray:
    """The position of each key among the `names`, or _UNKNOWN, or _REPEATED."""
    position: dict[Hashable, int] = {}
    for i, name in enumerate(names):
        if isinstance(name, Hashable) and name is not None:
            position[name] = _REPEATED if name in position else i

    def find(key: Any) -> int:
        try:
            return position.get(key, _UNKNOWN)
        except TypeError:
            return _UNKNOWN

    return np.fromiter(map(find, keys), np.intp, len(keys))


def _matches(
    theirs: list[Sequence[Any]], ours: list[Sequence[Any]]
) -> list[np.ndarray]:
    """The positions from each two lists in which every key has a place of its own."""
    matches = []
    for keys, names in product(theirs, ours):
        if list(keys) == list(names):
            matches.append(np.arange(len(keys)))
        elif ((found := _find(keys, names)) >= 0).all() and len(set(keys)) == len(keys):
            matches.append(found)
    return _distinct(matches)


def _as_text(namings: list[Sequence[Any]]) -> list[Sequence[Any]]:
    return [list(map(str, names)) for names in namings]


def _distinct(arrays: list[np.ndarray]) -> list[np.ndarray]:
    return list({array.tobytes(): array for array in arrays}.values())


def _check_agreement(
    keys: list[Any],
    what: str,
    readings: tuple[str, str],
    first: np.ndarray,
    second: np.ndarray,
) -> None:
    """Refuse a key that two `readings`, such as index and name, put at two vertices."""
    clash = (first != second) & (first != _UNKNOWN) & (second != _UNKNOWN)
    if clash.any():
        one, other = readings
        raise ValueError(
            f"{what} has {keys[clash.argmax()]!r}, which is one vertex's {one} and "
            f"another's {other}, so either could be meant. To go by {one}, make both "
            "the names and your keys text: g.vs['name'] = [str(v) for v in "
            f"g.vs[{one!r}]], and {str(keys[clash.argmax()])!r} as the key. To go by "
            f"{other}, del g.vs[{one!r}]."
        )


def _share_present(edges: np.ndarray, among: np.ndarray) -> float:
    """The share of `edges` that are among the others, whatever their directions."""

    def keys(ends: np.ndarray) -> np.ndarray:
        tails, heads = ends[ends[:, 0] != ends[:, 1]].astype(np.int64).T
        return edge_keys(tails, heads)

    if np.array_equal(edges, among):
        return 1.0
    present = np.isin(keys(edges), keys(among))
    return float(present.mean()) if len(present) else 0.0


def _reordered(edges: np.ndarray, others: np.ndarray) -> bool:
    """Whether two graphs have the same degrees, but not on the same nodes."""
    n = 1 + max(edges.max(initial=0), others.max(initial=0))
    first, second = (np.bincount(e.ravel(), minlength=n) for e in (edges, others))
    return np.array_equal(np.sort(first), np.sort(second)) and (first != second).any()
