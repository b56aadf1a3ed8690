"""A null that makes its own graphs, on each group: it gets the group's subgraph."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._ext.stop import Stop
from .._intake.network import Network, WeightedEdges
from .._intake.to_graph import induced_graph, users_graph
from .._monte_carlo.parts import MonteCarloTest, Row, Sampler, Statistic
from .._samplers.base import Invariants
from .._samplers.own import OwnSampler, outline
from .._samplers.words import DrawsInWords
from .._support.checks import counted, silenced
from .._support.seeds import Stream, stream_seed
from .._support.user_code import SEED_LIMIT, running_user_code
from .base import Group, GroupNull

Sample = Callable[[int], Any]


class OwnOnGroups(GroupNull):
    """`sample_like` takes a graph, and gives the `Sample` that makes graphs like it."""

    tests_isolated, independent_edges = True, False

    def __init__(
        self,
        network: Network,
        observed: WeightedEdges,
        draws: DrawsInWords,
        sample_like: Callable[[Any], Sample],
    ) -> None:
        self.observed, self.explanation = observed, draws.explanation
        self._graph, self._sample_like = users_graph(network), sample_like
        self._n_nodes, self._weight = network.n_nodes, network.weight
        self.words = {
            "statistic": "the top eigenvalue of the regularised modularity matrix",
            "draws": f"{draws.method} The function was given each group's subgraph.",
            "caveat": draws.caveat,
            "approximately": "if the model holds for that subgraph",
        }

    def test(self, group: Group, stop: Stop | None) -> MonteCarloTest:
        return test_by(_OwnEigenvalue(), *self.draws(group, stop), stop)

    def draws(self, group: Group, stop: Stop | None) -> tuple[Network, Sampler]:
        graph, note = self._graph, ""
        if group.network.n_nodes < self._n_nodes:
            graph = induced_graph(graph, group.members)
            note = (
                "The tree of communities called the function for a group of "
                f"{counted(group.network.n_nodes, 'node')} and "
                f"{counted(group.network.n_edges, 'edge')}."
            )
        with running_user_code(group.seed % SEED_LIMIT), silenced():
            sample = _noting_errors(self._sample_like, note, graph)
        network = replace(group.network, weight=self._weight)
        sampler = OwnSampler(
            Invariants(), network, group.seed, partial(_noting_errors, sample, note)
        )
        return network, sampler


def test_by(
    statistic: Statistic, observed: Any, sampler: Sampler, stop: Stop | None
) -> MonteCarloTest:
    """Set the `statistic` of the `observed` graph against that of the draws."""
    seed = stream_seed(sampler.seed, Stream.SEARCH)
    value = statistic.measure(observed, seed, stop)[0]
    if isinstance(sampler, OwnSampler):
        statistic = _WithOutline(statistic)
    return MonteCarloTest(value, sampler, statistic)


class _WithOutline(Statistic):
    """Adds what the cautions need to know of a draw from the user's function."""

    def __init__(self, statistic: Statistic) -> None:
        self._statistic = statistic

    def measure(self, draw: Network, seed: int, stop: Stop | None) -> Row:
        return self._statistic.measure(draw, seed, stop)[0], *outline(draw)


class _OwnEigenvalue(Statistic):
    """Measures each draw by its own degrees and weights, as the group was measured."""

    def measure(self, draw: Network, seed: int, stop: Stop | None) -> Row:
        group = Group(draw, np.arange(draw.n_nodes, dtype=np.int32), seed)
        with silenced():
            return (group.spectrum.eigenvalue(group.edges, seed, stop),)


def _noting_errors(function: Callable[[Any], Any], note: str, argument: Any) -> Any:
    """Call a function of the user's, who cannot know which graph it was that failed."""
    try:
        return function(argument)
    except Exception as error:
        if note:
            error.add_note(note)
        raise
