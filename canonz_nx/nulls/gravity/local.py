"""The gravity null without a table of pairs: local swaps, and pilot draws."""

from functools import cached_property, partial

import numpy as np

from ..._expectation import Expectation
from ..._ext.stop import Stop
from ..._fits.classes import fit_classes
from ..._fits.distances import automatic_edges
from ..._fits.pilots import count_pilots
from ..._fits.space import Space
from ..._fits.table import ClassTable
from ..._groups.base import Group, GroupNull
from ..._groups.space.null import SpaceOnGroups
from ..._intake.network import Network, WeightedEdges
from ..._samplers.base import GraphSampler, Invariants
from ..._samplers.direct import BernoulliSampler
from ..._samplers.local import LocalSampler
from ..._samplers.swaps import SwapSampler
from ..._samplers.words import DrawsInWords, dealt_weights, degrees_in_words
from ..._support.arrays import Floats, Ints, sums_by
from ..._support.checks import one_of
from ..._weights.signed import AnyWeighting
from .._base import FittedNull, Offered
from ..configuration import Configuration
from .fitted import (
    CLEAR_DECAY,
    COARSE,
    USE_AUTO,
    FittedGravity,
    Geography,
    gravity_name,
)
from .spatial_fit import SpatialFit, weighting_by_length
from .table import FittedTableGravity, fit_table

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
_BY_LENGTH = (
    "The mean weight at each distance was divided out too, and weights stayed among "
    "edges of about their own length."
)


class FittedLocalGravity(FittedGravity):
    """A `Gravity` null that holds no N × N table.

    ``deterrence`` is an estimate. ``table``, ``pair_bins`` and ``probabilities()`` fit
    the table when they are first used, if the graph is undirected and unweighted.
    """

    _has_table = False

    def __init__(
        self, network: Network, geography: Geography, bins: int | Floats | None
    ) -> None:
        degrees = degrees_in_words(network.directed)
        super().__init__(
            network,
            name="",
            explanation=f"{degrees} and the distances between nodes",
            default_sampler="held",
            node_attributes=geography.attributes,
        )
        self._positions, self._metric = geography.values, geography.metric
        self._given_bins, self._position_cautions = bins, geography.cautions
        self.places, fit = geography.places, self._fit
        count = "auto" if bins is None else len(fit.bin_edges) - 1
        self.name = gravity_name(count, geography.metric, ", table=False")
        self.bin_edges, self.deterrence = fit.bin_edges, fit.deterrence
        self.fit_cautions = list(fit.cautions)
        if bins is not None and fit.decay_within_bins() > CLEAR_DECAY:
            self.fit_cautions.append(COARSE + USE_AUTO)
        self.fit_cautions += geography.cautions

    def expectation(self, network: Network) -> Expectation:
        return Expectation(
            [self._by_degrees], network, self.weighting, self._fit.pilots
        )

    def expected_degrees(self, direction: str = "all") -> Floats:
        one_of("direction", direction, ("all", "out", "in"))
        ends = self._graph.edges
        if self.directed and direction != "all":
            ends = ends[:, 0 if direction == "out" else 1]
        return sums_by(ends.ravel(), None, len(self.nodes))

    def for_sampler(self, name: str) -> FittedNull:
        needs_table = name in (BernoulliSampler.name, SwapSampler.name)
        return self._with_table if needs_table else self

    def sampler(
        self, network: Network, name: str, seed: int, searched: bool = True
    ) -> GraphSampler:
        return self._fit.chain.with_seed(seed)

    def describe(self, kind: type[GraphSampler], searched: bool = True) -> DrawsInWords:
        words, expected = (
            super().describe(kind),
            _EXPECTED.format(count_pilots(self._graph)),
        )
        return words._replace(method=f"{words.method} {expected}")

    def on_groups(self, network: Network) -> GroupNull:
        """Where distance explains nothing, the degrees alone give a sharper test."""
        has_sizes = network.weights is not None and np.ptp(network.weights) > 0
        if not has_sizes and not self._fit.space.has_decay(network.edges):
            groups = Configuration().fit(network).on_groups(network)
            groups.explanation = self.explanation
            groups.words["draws"] += _NO_DECAY
            return groups
        edges = None if self._given_bins is None else self.bin_edges
        return SpaceOnGroups(
            network,
            self.observed(network),
            partial(_draws_on_group, self._fit.space, edges),
            self._fit.space.place,
            super().describe(LocalSampler),
        )

    def _holds_on_groups(self) -> bool:
        return True

    def _samplers(self) -> Offered:
        return {LocalSampler: ()}

    def _weigh(self, network: Network) -> AnyWeighting:
        assert self._fit.weighting is not None
        return self._fit.weighting

    def _sampled(self, seed: int) -> WeightedEdges:
        edges, weights = self._fit.chain.with_seed(seed).draw(0, None)
        if self.weighting is not None and weights is not None:
            weights = self.weighting.in_users_units(edges, weights)
        return WeightedEdges(edges, weights)

    def _steps_in_words(self, kind: type[GraphSampler], searched: bool) -> list[str]:
        sentences = [_LOCAL, *self._fit.mendings]
        if self.weighting is not None:
            sentences += [*dealt_weights(self.weighting), _BY_LENGTH]
        return sentences

    @property
    def _geography(self) -> Geography:
        return Geography(
            self._positions,
            self._metric,
            self._node_attributes,
            self._position_cautions,
        )

    @cached_property
    def _fit(self) -> SpatialFit:
        space = Space(
            self._geography.points(self._graph), self._metric == "great_circle"
        )
        edges = self._given_bins
        if isinstance(edges, int):
            edges = space.quantile_edges(edges)
        return SpatialFit(self._graph, space, edges)

    @cached_property
    def _by_degrees(self) -> ClassTable:
        """The configuration null's table, which gives the variances."""
        return fit_classes(self._graph, None, "configuration")[0]

    @cached_property
    def _with_table(self) -> FittedTableGravity:
        return fit_table(self._graph, self._geography, self._given_bins)

    @cached_property
    def table(self) -> Floats:  # type: ignore[override]
        return self._with_table.table

    @cached_property
    def classes(self) -> Ints:  # type: ignore[override]
        return np.arange(len(self.nodes), dtype=np.int32)

    @cached_property
    def pair_bins(self) -> np.ndarray | None:  # type: ignore[override]
        return self._with_table.pair_bins


def _draws_on_group(
    whole: Space, edges: Floats | None, group: Group, stop: Stop | None
) -> LocalSampler:
    """The sampler of a `group`. Without the `edges` of bins, it gets its own bins."""
    network, space = group.network, whole.of(group.members)
    if edges is None:
        edges = automatic_edges(space.lengths(network.edges))
    rules = Invariants(weighting=weighting_by_length(network, space))
    return LocalSampler(rules, network, group.seed, space, space.bins(edges), stop)
