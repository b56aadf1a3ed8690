"""A null that needs no fit: held draws, and the mean of a few as its expectation."""

import zlib
from collections.abc import Callable
from functools import cached_property

import numpy as np

from .._intake.network import Network, WeightedEdges
from .._support.arrays import Floats, Ints
from .._support.checks import one_of
from .._support.memory import require_memory
from .._support.seeds import Stream, stream_seed
from ._base import FittedNull
from ._draws.base import Draws
from ._draws.swaps import ConditionalDraws
from ._expectation import Expectation
from ._fit.classes import fit_classes
from ._pilots import Pilots, count_pilots
from ._weighting import Weighting

_BYTES_PER_PILOT_EDGE = 60


class WithoutTable(FittedNull):
    """Fits the N × N table only when that is asked for, or a sampler needs it."""

    def _draw_pilots(
        self,
        network: Network,
        chain_from: Callable[[int], ConditionalDraws],
        fit_table: Callable[[], FittedNull],
    ) -> None:
        """`chain_from` makes the held draws from a seed."""
        del self.table, self.classes
        self._fit_table, self._n_pilots = fit_table, count_pilots(network)
        require_memory(
            _BYTES_PER_PILOT_EDGE * self._n_pilots * network.n_edges,
            f"The {self.name} null on {network.n_edges:,} edges",
            "Test a part of the graph.",
        )
        # A fit takes no seed. One constant would give all graphs the same noise.
        seed = zlib.crc32(network.edges.data)
        self._chain = chain_from(seed)
        seeds = (stream_seed(seed, Stream.PILOT, i) for i in range(self._n_pilots))
        drawn = (self._chain.edges(each, None) for each in seeds)
        self._pilots = Pilots(drawn, network.directed)
        self._by_degrees = fit_classes(network, None, "configuration")[0]
        self._degrees = np.array(
            [np.bincount(ends, None, network.n_nodes) for ends in network.edges.T]
        )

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

    @cached_property
    def _with_table(self) -> FittedNull:
        return self._fit_table()

    @cached_property
    def table(self) -> Floats:  # type: ignore[override]
        return self._with_table.table

    @cached_property
    def classes(self) -> Ints:  # type: ignore[override]
        return np.arange(len(self.nodes), dtype=np.int32)
