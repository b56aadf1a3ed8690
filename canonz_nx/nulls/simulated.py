"""The null whose graphs a function of the user's makes."""

from collections.abc import Callable
from functools import partial
from typing import Any

import joblib

from .._groups.own import Sample
from .._intake.network import Network
from .._intake.to_graph import users_graph
from .._support.global_random import seeded_globals
from .._support.seeds import Seed, resolve_seed
from .._support.user_code import SEED_LIMIT, function_name
from ._base import FittedNull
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

    takes_directions = takes_weights = True

    def __init__(self, generate: Generate, name: str | None = None) -> None:
        if not callable(generate):
            raise TypeError(
                "generate must be a function of a graph and a seed, such as lambda G, "
                f"seed: nx.gnm_random_graph(len(G), 80, seed), not {generate!r}."
            )
        self.generate, self.name = generate, name or function_name(generate)

    def __repr__(self) -> str:
        return f"Simulated({self.name or '<function>'})"

    def fit_network(self, network: Network) -> FittedNull:
        return FittedSimulated(network, self.generate, self.name)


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
        self._generate = joblib.wrap_non_picklable_objects(generate)
        self._users_graph = users_graph(network)

    def sample(self, seed: Seed = None) -> Any:
        """One graph from the function."""
        seed = resolve_seed(seed) % SEED_LIMIT
        with self.drawing(), seeded_globals(seed):
            return self._own_sample()(seed)

    def _own_sample(self) -> Sample:
        return self._sample_like()(self._users_graph)

    def _sample_like(self) -> Callable[[Any], Sample]:
        return partial(partial, _generated, self._generate)


def _generated(generate: Generate, graph: Any, seed: int) -> Any:
    return generate(graph.copy(), seed)
