"""The null whose graphs a function of the user's makes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import joblib
import numpy as np

from .._ext.stop import Stop
from .._intake.network import Network
from .._intake.to_graph import induced_graph, users_graph
from .._support.arrays import Floats
from .._support.checks import counted, silenced
from .._support.global_random import seeded_globals
from .._support.seeds import Seed, Stream, resolve_seed, stream_seed
from .._support.user_code import SEED_LIMIT, function_name
from ._base import FittedNull
from ._draws.sampled import SampledDraws, outline, sample_cautions
from ._groups.base import Group, GroupNull, GroupTest
from ._model import NullModel

Generate = Callable[[Any, int], Any]


class Simulated(NullModel):
    """Your own model of random graphs, as a function.

    It asks: is there more structure than my model gives?

    Parameters
    ----------
    generate : callable
        ``generate(G, seed)`` returns a random graph like `G`, from an int `seed`. `G`
        is a copy of your graph, which it may change; in a tree, of one group's
        subgraph. That is an igraph graph if yours is, and otherwise a networkx graph.
    name : str, optional
        What results call the model. By default, the function's name.

    Notes
    -----
    The graphs may differ in size and degrees: each is scored against its own degrees.
    They need the tested graph's kind of direction, and its weights if those are used.
    Their loops and parallel edges are treated as yours are, and a graph without edges
    is drawn again. Independent labels and pins need the same nodes, or their numbers
    from 0 in the order of `G`.

    Examples
    --------
    >>> import networkx as nx
    >>> import canonz_nx as cz
    >>> def grown(G, seed):
    ...     return nx.powerlaw_cluster_graph(len(G), 3, 0.5, seed=seed)
    >>> G = nx.powerlaw_cluster_graph(200, 3, 0.5, seed=1)
    >>> cz.community_tree(G, cz.nulls.Simulated(grown), seed=1).sizes
    [200]
    """

    takes_directions = takes_weights = takes_groups = True

    def __init__(self, generate: Generate, name: str | None = None) -> None:
        if not callable(generate):
            raise TypeError(
                "generate must be a function of a graph and a seed, such as lambda G, "
                f"seed: nx.gnm_random_graph(len(G), 80, seed), not {generate!r}."
            )
        self.generate, self.name = generate, name or function_name(generate)

    def __repr__(self) -> str:
        return f"Simulated({self.name or '<function>'})"

    def _fit(self, network: Network) -> FittedNull:
        return FittedSimulated(network, self.generate, self.name)


@dataclass(frozen=True)
class _GraphsLike:
    """Called with a seed, it makes a graph like `graph`."""

    generate: Generate
    graph: Any
    note: str = ""  # for an error, if the user cannot know which graph it was

    def __call__(self, seed: int) -> Any:
        try:
            return self.generate(self.graph.copy(), seed)
        except Exception as error:
            if self.note:
                error.add_note(self.note)
            raise


class FittedSimulated(FittedNull):
    """A `Simulated` null, with its own copy of the graph."""

    def __init__(self, network: Network, generate: Generate, name: str | None) -> None:
        super().__init__(
            network,
            name=f"simulated({name})" if name else "simulated",
            explanation=f"the model {name!r}" if name else "the given model",
            default_sampler="simulated",
        )
        # So that a lambda reaches the workers of every backend.
        wrapped = joblib.wrap_non_picklable_objects(generate)
        self._graphs = _GraphsLike(wrapped, users_graph(network))

    def sample(self, seed: Seed = None) -> Any:
        """One graph from the function."""
        seed = resolve_seed(seed) % SEED_LIMIT
        with self.drawing(), seeded_globals(seed):
            return self._graphs(seed)

    def on_groups(self, network: Network) -> GroupNull:
        return _SimulatedOnGroups(self, network)

    def _sampling_function(self) -> Callable[[int], Any]:
        return self._graphs

    def _holds_on_groups(self) -> bool:
        return True


class _SimulatedOnGroups(GroupNull):
    tests_isolated, independent_edges = True, False

    def __init__(self, null: FittedSimulated, network: Network) -> None:
        self.observed, self._weight = null.observed(network), network.weight
        self._graphs, draws = null._graphs, null.describe("simulated")
        self.explanation, self._n_nodes = draws.explanation, network.n_nodes
        self.words = {
            "statistic": "the top eigenvalue of the regularised modularity matrix",
            "draws": f"{draws.method} The function was given each group's subgraph.",
            "caveat": draws.caveat,
            "approximately": "if the model holds for that subgraph",
        }

    def test(self, group: Group, stop: Stop | None) -> GroupTest:
        graph, note = self._graphs.graph, ""
        if group.network.n_nodes < self._n_nodes:
            graph = induced_graph(graph, group.members)
            note = (
                "The tree of communities called the function for a group of "
                f"{counted(group.network.n_nodes, 'node')} and "
                f"{counted(group.network.n_edges, 'edge')}."
            )
        graphs = _GraphsLike(self._graphs.generate, graph, note)
        network = replace(group.network, weight=self._weight)
        return _OwnEigenvalues(group, SampledDraws(graphs, network, group.seed), stop)

    def cautions(self, network: Network, outlines: Floats) -> Iterator[str]:
        return sample_cautions(network, outlines)


class _OwnEigenvalues:
    """Measures the group and each draw by its own degrees and weights."""

    def __init__(self, group: Group, draws: SampledDraws, stop: Stop | None) -> None:
        self._draws, self._seed = draws, group.seed
        seed = stream_seed(group.seed, Stream.SEARCH)
        self.statistic = group.spectrum.eigenvalue(group.edges, seed, stop)

    def batch_size(self, n_made: int) -> int:
        return 1

    def __call__(
        self, first: int, count: int, stop: Stop | None
    ) -> list[tuple[float, ...]]:
        return [self._row(index, stop) for index in range(first, first + count)]

    def _row(self, index: int, stop: Stop | None) -> tuple[float, ...]:
        network = self._draws(index, stop)
        seed = stream_seed(self._seed, Stream.DRAW_SEARCH, index)
        draw = Group(network, np.arange(network.n_nodes, dtype=np.int32), seed)
        with silenced():
            value = draw.spectrum.eigenvalue(draw.edges, seed, stop)
        return value, *outline(network)
