"""If a group is one, any subgraph with its degrees and its edges' lengths is as likely.

No formula says what such a subgraph expects, so a few pilot draws do. The group and its
other draws are measured against the same pilots, whose noise then costs only power.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import sparse

from ..._ext.stop import Stop
from ..._fits.pilots import count_pilots
from ..._intake.network import Network, WeightedEdges
from ..._monte_carlo.parts import NOTHING_TO_TEST, MonteCarloTest
from ..._samplers.held import SpatialSampler
from ..._samplers.words import DrawsInWords
from ..._support.arrays import ROUNDING, Floats, Ints
from ..._support.cached import cached_property
from ..._support.louvain import by_modularity
from ..._support.seeds import Stream, generator, stream_seed
from ..._support.validity import LEAD_IN_WORDS
from ..base import Cutter, Group, GroupNull, QuickTest
from ..eigenvalue import SEED_GAP, Stacks, eigenvalue_test
from ..spectrum import Spectrum, tempered
from .borders import with_borders
from .excess import Excess

# A large group is first tried on so many of its nodes, which lie close together.
_WINDOW = 2000
# The eigenvalue's draws vary by less than this share of it, except in a tiny group.
_SHARE_PER_DEVIATION = 0.05


class SpaceOnGroups(GroupNull, Cutter):
    """`draws_on` gives a group's draws. `place` numbers the nodes along space."""

    tests_isolated = True

    def __init__(
        self,
        network: Network,
        observed: WeightedEdges,
        draws_on: Callable[[Group, Stop | None], SpatialSampler],
        place: Ints | None,
        draws: DrawsInWords,
    ) -> None:
        self._network, self.observed = network, observed
        self._draws_on, self._place = draws_on, place
        self.explanation = draws.explanation
        window = f" (or the same of {_WINDOW:,} nearby nodes, if that {LEAD_IN_WORDS})"
        self.words = {
            "statistic": "the top eigenvalue of its excess over the mean of a few "
            f"further draws{window * (place is not None)}, raised for any border,",
            "draws": draws.method,
            "search": "found by Louvain's method on that excess",
            "caveat": "The p-values are approximate, since distances are held in bins. "
            "The documentation's calibration page has the measured rates. Far-apart "
            "communities can be pieces of one, if too few edges link their places.",
            "approximately": "as distances were held in bins",
        }

    def test(self, group: Group, stop: Stop | None) -> MonteCarloTest:
        draws, graph, excess = self._with_pilots(group, stop)
        # In a dense graph the eigenvalue also sees slight misfits of the null, which
        # make no clusters. Asking for both can only make the test more cautious.
        rng = generator(group.seed, Stream.SEARCH)
        if not (labels := excess.clusters(1, rng, stop)).any():
            labels = _with_borders(group, draws, excess, labels, 1, rng, stop)[1]
        if not labels.any():
            return NOTHING_TO_TEST
        measure = partial(_measure, group.spectrum.less(excess.mean), excess)
        return eigenvalue_test(graph, measure, draws, stop)

    def quick_tests(self, group: Group, stop: Stop | None) -> Iterator[QuickTest]:
        """Nodes that are chosen by their places alone give a valid test."""
        n = len(group.members)
        if self._place is None or n < 2 * _WINDOW:
            return
        seed = stream_seed(group.seed, Stream.BRIEF)
        first = np.random.default_rng(seed).integers(n - _WINDOW)
        chosen = np.zeros(n, bool)
        chosen[np.argsort(self._place[group.members])[first:][:_WINDOW]] = True
        if (network := group.network.subgraph(chosen)).n_edges > _WINDOW:
            yield QuickTest(
                self.test(Group(network, group.members[chosen], seed), stop)
            )

    def cut(self, group: Group, floor: int, stop: Stop | None) -> Ints:
        draws, _, excess = self._with_pilots(group, stop)
        rng = generator(group.seed, Stream.SEARCH)
        labels = excess.clusters(floor, rng, stop)
        excess, labels = _with_borders(group, draws, excess, labels, floor, rng, stop)
        return (
            excess.in_pieces(labels, draws.lengths, floor) if labels.any() else labels
        )

    def distances(self, labels: Ints) -> Floats:
        """Leaves are close if they share much weight for their strengths.

        So neighbours are joined first. Between leaves that lie far apart, a test of the
        two alone could not tell a border from the decay.
        """
        edges, weights = self._network.edges, self._network.weights
        weights = np.ones(len(edges)) if weights is None else tempered(weights)
        n = int(labels.max()) + 1
        shared = sparse.csr_array((weights, labels[edges.T]), (n, n)).toarray()
        shared = (shared + shared.T) / (2 * shared.sum())
        shares = shared.sum(axis=1) + ROUNDING
        return 1 / (1 + shared / np.outer(shares, shares))

    def expected(self, labels: Ints) -> Floats:
        return self._whole.expected(labels)

    @cached_property
    def _whole(self) -> Excess:
        everyone = np.arange(self._network.n_nodes, dtype=np.int32)
        return self._with_pilots(Group(self._network, everyone, seed=0), None)[2]

    def _with_pilots(
        self, group: Group, stop: Stop | None
    ) -> tuple[SpatialSampler, WeightedEdges, Excess]:
        """A group's sampler, its edges as they are measured, and their excess."""
        draws, network = self._draws_on(group, stop), group.network
        weighting = draws.rules.weighting
        weights = None if weighting is None else tempered(weighting.observed)
        graph = WeightedEdges(network.edges, weights)
        seed = stream_seed(group.seed, Stream.PILOT) // 2 + SEED_GAP
        stacks = Stacks(draws, graph, seed)
        pilots = (stacks.draw(index, stop) for index in range(count_pilots(network)))
        return draws, graph, Excess(network.n_nodes, graph, pilots)


def _with_borders(
    group: Group,
    draws: SpatialSampler,
    excess: Excess,
    labels: Ints,
    floor: int,
    rng: np.random.Generator,
    stop: Stop | None,
) -> tuple[Excess, Ints]:
    """`with_borders`, from the patches of plain modularity, which knows no decay."""
    network = group.network
    weights = None if network.weights is None else tempered(network.weights)
    patches = by_modularity((network.edges, weights), network.n_nodes, rng)
    return with_borders(excess, labels, patches, draws.lengths, floor, rng, stop)


def _measure(
    spectrum: Spectrum,
    excess: Excess,
    edges: Ints,
    weights: Floats | None,
    seed: int,
    stop: Stop | None,
) -> list[float]:
    """The eigenvalue sees groups side by side, but hardly a border between regions.

    So it is raised by the evidence for one, which is 0 in nearly every draw.
    """
    values = spectrum.eigenvalues(edges, weights, seed, stop)
    for i in range(len(edges)):
        graph = WeightedEdges(edges[i], None if weights is None else weights[i])
        deviations = math.sqrt(2 * excess.border_evidence(graph, seed + i))
        values[i] *= 1 + _SHARE_PER_DEVIATION * deviations
    return values
