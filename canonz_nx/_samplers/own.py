"""Draws from a function of the user's, which may differ in size and degrees."""

import re
import zlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .._ext.stop import Stop
from .._intake.edges import NoEdgesError, make_network
from .._intake.network import Network
from .._intake.read import read_network
from .._support.checks import silenced
from .._support.seeds import Stream, stream_seed
from .._support.user_code import SEED_LIMIT, running_user_code
from .base import GraphSampler, Invariants

_MOST_TRIES = 100


class OwnSampler(GraphSampler):
    """``sample(seed)`` gives each graph."""

    name, method, is_own = "simulated", "calling the model's own function", True

    def __init__(
        self,
        rules: Invariants,
        network: Network,
        seed: int,
        sample: Callable[[int], Any],
    ) -> None:
        super().__init__(rules, network, seed)
        self.sample, self.weight, self.identity = (
            sample,
            network.weight,
            network.identity,
        )

    def draw(self, index: int, stop: Stop | None) -> Network:
        first = stream_seed(self.seed, Stream.DRAW, index)
        # A graph without edges would not have been tested, so neither is such a draw.
        for attempt in range(_MOST_TRIES):
            seed = (first + attempt) % SEED_LIMIT
            with running_user_code(seed):
                if stop is not None:
                    stop.check()
                graph = self.sample(seed)
            if (network := self._read(graph)) is not None:
                return self._on_observed_nodes(network)
        raise ValueError(
            f"The null's function gave {_MOST_TRIES} graphs in a row without any edge. "
            "Make it give graphs of about the size and density of the one it gets."
        )

    def _read(self, graph: Any) -> Network | None:
        """What the user's function returned, as a network. None if it has no edge."""
        try:
            with silenced():  # of loops and parallel edges, in every draw
                network = read_network(graph, self.weight)
        except NoEdgesError:
            return None
        except (TypeError, ValueError) as error:
            cause = re.split(r"(?<=\.) ", str(error))[0]  # its cure is for an input
            weights = (
                "" if self.weight is None else f", with weights as {self.weight!r}"
            )
            raise type(error)(
                f"The null's function must return a graph like the one tested"
                f"{weights}. {cause}"
            ) from None
        if network.directed != self.directed:
            kinds = ("an undirected", "a directed")
            raise ValueError(
                f"The null's function gave {kinds[network.directed]} graph, and the "
                f"one tested is {kinds[self.directed]} one. Make them alike."
            )
        return network

    def _on_observed_nodes(self, network: Network) -> Network:
        """A drawn `network` in the observed order, if it has the same nodes."""
        nodes, n, drawn = self.identity.nodes, network.n_nodes, network.identity
        keys, names = list(drawn.keys), self.identity.keys
        if n != len(nodes):
            return network
        if not drawn.namings or set(keys) != set(names):
            names = range(n)
        elif keys == list(range(n)) and keys != list(names):
            return network  # the nodes' own numbers, or their places: either could be
        if set(keys) != set(names):
            return network
        place = {name: position for position, name in enumerate(names)}
        tails, heads = np.array([place[key] for key in keys], np.int32)[network.edges.T]
        renamed = make_network(
            nodes,
            tails,
            heads,
            "matrix",
            directed=self.directed,
            weights=network.weights,
        )
        return replace(renamed, weight=self.weight)


def outline(network: Network) -> tuple[int, int, int]:
    """What the cautions need of a draw: its nodes, its edges and a checksum."""
    return network.n_nodes, network.n_edges, zlib.crc32(network.edge_digest)
