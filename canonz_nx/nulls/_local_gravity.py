"""The gravity null without a table of pairs: local swaps, and pilot draws."""

import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from .._ext.local_swaps import length_bins
from .._ext.options import LengthBins
from .._ext.stop import Stop
from .._intake.network import Network, WeightedEdges
from .._support.arrays import ROUNDING, Floats, Ints
from .._support.checks import counted, one_of, some
from .._support.memory import require_memory
from .._support.seeds import Stream, stream_seed
from .._support.validity import (
    AUTO_LEAST_EDGES,
    EDGES_PER_LENGTH_CELL,
    MOST_LENGTH_CELLS,
)
from . import _words
from ._base import FittedNull
from ._departures import Departures
from ._draws.base import Draws, Invariants
from ._draws.local import LocalDraws
from ._expectation import Expectation
from ._fit.classes import fit_classes
from ._fit.distances import (
    automatic_edges,
    equal_share_edges,
    outside_bins,
    worst_decay,
)
from ._fit.misplaced import with_nodes_in_place
from ._fit.space import LengthCells, Space
from ._fit.warp import fit_warp
from ._groups.base import Group, GroupNull
from ._groups.space import SpaceOnGroups
from ._pilots import Pilots, count_pilots
from ._table_gravity import FittedGravity
from ._weighting import Weighting
from .configuration import Configuration

_BYTES_PER_PILOT_EDGE = 60

_LOCAL = (
    "Swaps were between nearby edge ends of the 2-core, and held the edge count in "
    "each bin of distance."
)
_EXPECTED = (
    "The expected edges were the mean of {} further draws, and the variances those of "
    "the configuration null."
)
_NO_DECAY = (
    " The edges were no shorter than pairs of their ends by lot, so the draws had no "
    "need to hold their lengths."
)
_MOVED = (
    "The edges of {} nearly all led to one distant place, which was taken in place of "
    "the given position."
)
_BY_LENGTH = (
    "The mean weight at each distance was divided out too, and weights stayed among "
    "edges of about their own length."
)


class FittedLocalGravity(FittedGravity):
    """A `Gravity` null that holds no N × N table.

    ``deterrence`` is an estimate. ``table``, ``pair_bins`` and ``probabilities()`` fit
    the table when they are first used, if the graph is undirected and unweighted.
    """

    _mendings: Sequence[str] = ()  # of the positions, in words

    def __init__(
        self,
        network: Network,
        space: Space,
        edges: Floats | None,
        name: str,
        node_attributes: Mapping[str, Sequence[Any]],
        fit_table: Callable[[], FittedGravity],
    ) -> None:
        degrees = _words.degrees_in_words(network.directed)
        super().__init__(
            network,
            name=name,
            explanation=f"{degrees} and the distances between nodes",
            default_sampler="held",
            node_attributes=node_attributes,
        )
        del self.table, self.classes  # so that the properties below answer
        self._fit_table, self._chooses_bins = fit_table, edges is None
        self._fit_space(network, space, edges)
        self._by_degrees = fit_classes(network, None, "configuration")[0]
        self._degrees = np.array(
            [np.bincount(ends, None, network.n_nodes) for ends in network.edges.T]
        )

    def _fit_space(self, network: Network, given: Space, edges: Floats | None) -> None:
        """Fit to the positions, as the edges mend them."""
        space, misplaced = with_nodes_in_place(network, given)

        def refit(warped: Space) -> tuple[WeightedEdges, WeightedEdges]:
            self._fit_to(network, warped, edges)
            return self.observed(network), self._pilots.mean

        if edges is not None:  # the user's own bins are in the user's metric
            refit(space)
        elif (warp := fit_warp(space, refit)) is not None:
            self._mendings = list(warp.in_words())
            if len(misplaced):  # some only seemed so, for their reach along one axis
                space, misplaced = with_nodes_in_place(network, warp.of(given))
                refit(space)
        if len(misplaced):
            moved = _MOVED.format(counted(len(misplaced), "node"))
            keys = network.identity.keys
            names = some([keys[i] for i in misplaced.tolist()])
            self._mendings = [*self._mendings, moved]
            self.fit_cautions = [f"{moved} Check the positions of {names}."]

    def _fit_to(self, network: Network, space: Space, edges: Floats | None) -> None:
        """Make the bins, unless their `edges` are given, and the draws."""
        lengths = space.lengths(network.edges)
        self.bin_edges = automatic_edges(lengths) if edges is None else edges.copy()
        self._space, self._bins = space, space.bins(self.bin_edges)
        _check_covered(network, self._bins, self.bin_edges, lengths)
        self.deterrence = space.odds(network.edges, network.directed, self._bins)[1:-1]
        self.weighting = _weighting_by_length(network, space)
        self._draw_pilots(network)

    def _draw_pilots(self, network: Network) -> None:
        """The mean of a few draws stands in for the expected edges."""
        self._n_pilots = count_pilots(network)
        require_memory(
            _BYTES_PER_PILOT_EDGE * self._n_pilots * network.n_edges,
            f"The {self.name} null on {network.n_edges:,} edges",
            "Test a part of the graph.",
        )
        # A fit takes no seed. One constant would give all graphs the same noise.
        seed = zlib.crc32(network.edges.data)
        rules = Invariants(weighting=self.weighting)
        self._chain = LocalDraws(rules, network, seed, self._space, self._bins)
        seeds = (stream_seed(seed, Stream.PILOT, i) for i in range(self._n_pilots))
        drawn = (self._chain.edges(each, None) for each in seeds)
        self._pilots = Pilots(drawn, network.directed)

    def __repr__(self) -> str:
        return f"<{self.name} null fitted to {len(self.nodes):,} nodes>"

    def expectation(self, network: Network) -> Expectation:
        return Expectation(self._by_degrees, network, self.weighting, self._pilots)

    def expected_degrees(self, direction: str = "all") -> Floats:
        one_of("direction", direction, ("all", "out", "in"))
        whole = direction == "all" or not self.directed
        rows = [whole or direction == "out", whole or direction == "in"]
        return self._degrees[rows].sum(axis=0, dtype=float)

    def for_sampler(self, sampler: str) -> FittedNull:
        return self._with_table if sampler in ("bernoulli", "conditional") else self

    def choose_sampler(self, sampler: str) -> str:
        if sampler in ("auto", "held"):
            return "held"
        self._require_sampler(sampler)  # before the table is fitted for nothing
        return self._with_table.choose_sampler(sampler)

    def draws(
        self, network: Network, sampler: str, seed: int, searched: bool = True
    ) -> Draws:
        if sampler != "held":
            return self._with_table.draws(network, sampler, seed, searched)
        return self._chain.with_seed(seed)

    def _sampled(self, seed: int) -> WeightedEdges:
        edges, weights = self._chain.with_seed(seed)(0, None)
        if isinstance(self.weighting, Weighting) and weights is not None:
            weights = self.weighting.in_users_units(edges, weights)
        return WeightedEdges(edges, weights)

    def on_groups(self, network: Network) -> GroupNull:
        """Where distance explains nothing, the degrees alone give a sharper test."""
        if network.weights is None and not self._space.has_decay(network.edges):
            groups = Configuration().fit(network).on_groups(network)
            groups.explanation = self.explanation
            groups.words["draws"] += _NO_DECAY
            return groups
        edges = None if self._chooses_bins else self.bin_edges
        return SpaceOnGroups(
            network,
            self.observed(network),
            partial(_draws_on_group, self._space, edges),
            self._space.place,
            self._draws_in_words(),
        )

    def _departures(
        self, network: Network, measured: Departures, n_groups: int | None
    ) -> Iterator[str]:
        return iter(())  # a mesh gets no yes without the table

    def _holds_on_groups(self) -> bool:
        return True

    def describe(self, sampler: str, searched: bool = True) -> _words.DrawsInWords:
        words, expected = self._draws_in_words(), _EXPECTED.format(self._n_pilots)
        return words._replace(method=f"{words.method} {expected}")

    def _draws_in_words(self) -> _words.DrawsInWords:
        explanation = _words.listed(self._kept_in_words("held"))
        origin = _words.origin_of_draws(self.name, explanation)
        on_weights = [_words.dealt_weights(balanced=True), _BY_LENGTH]
        on_weights *= self.weighting is not None
        method = " ".join(
            [origin, _words.drawn_by("held"), _LOCAL, *self._mendings, *on_weights]
        )
        caveat = _words.caveat(self.name, "held", self.weighting is not None)
        return _words.DrawsInWords("held", explanation, method, caveat)

    def decay_within_bins(self, network: Network) -> float:
        """By how many standard deviations the edges are shorter than the pilots'."""
        sums = []
        for edges, weights in WeightedEdges(network.edges), self._pilots.mean:
            bins, lengths = length_bins(edges, self._bins), self._space.lengths(edges)
            terms = ((1 if weights is None else weights) * lengths**k for k in range(3))
            sums.append([np.bincount(bins, t, len(self._bins.bounds)) for t in terms])
        both = np.array(sums)
        (count, total, _), drawn = both[..., both[:, 0].min(axis=0) >= AUTO_LEAST_EDGES]
        mean, square = drawn[1:] / drawn[0]
        variance = count * (square - mean**2) * (1 + 1 / self._n_pilots)
        varied = variance > ROUNDING * count * square
        return worst_decay((count * mean - total)[varied] / np.sqrt(variance[varied]))

    @cached_property
    def _with_table(self) -> FittedGravity:
        return self._fit_table()

    @cached_property
    def table(self) -> Floats:  # type: ignore[override]
        return self._with_table.table

    @cached_property
    def classes(self) -> Ints:  # type: ignore[override]
        return np.arange(len(self.nodes), dtype=np.int32)

    @cached_property
    def pair_bins(self) -> np.ndarray | None:  # type: ignore[override]
        return self._with_table.pair_bins


def _weighting_by_length(network: Network, space: Space) -> Weighting | None:
    if network.weights is None:
        return None
    n_cells = np.clip(network.n_edges // EDGES_PER_LENGTH_CELL, 1, MOST_LENGTH_CELLS)
    edges = equal_share_edges(space.lengths(network.edges), n_cells)
    return Weighting(network, balanced=True, cells=LengthCells(space, edges))


def _draws_on_group(
    whole: Space, edges: Floats | None, group: Group, stop: Stop | None
) -> LocalDraws:
    """Without the `edges` of bins, each group gets its own."""
    network, space = group.network, whole.of(group.members)
    if edges is None:
        edges = automatic_edges(space.lengths(network.edges))
    rules = Invariants(weighting=_weighting_by_length(network, space))
    return LocalDraws(rules, network, group.seed, space, space.bins(edges), stop)


def _check_covered(
    network: Network, bins: LengthBins, edges: Floats, lengths: Floats
) -> None:
    outside = np.isin(length_bins(network.edges, bins), (0, len(edges)))
    if outside.any():
        u, v = (network.nodes[i] for i in network.edges[outside.argmax()])
        raise outside_bins(u, v, lengths[outside.argmax()], edges)
