"""Draws from a function of the user's, which may differ in size and degrees."""

import re
import zlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..._ext.stop import Stop
from ..._intake.edges import NoEdgesError, make_network
from ..._intake.network import Network
from ..._intake.read import read_network
from ..._support.arrays import Floats
from ..._support.checks import range_in_words, silenced, warn
from ..._support.seeds import Stream, stream_seed
from ..._support.user_code import SEED_LIMIT, running_user_code
from .base import Draws

_MOST_TRIES, _ENOUGH_TO_DIFFER = 100, 5
# A count that lies this far outside the draws' range gets a caution.
_SIZE_MARGIN = 0.1


class SampledDraws(Draws):
    """``sample(seed)`` gives each graph."""

    def __init__(
        self, sample: Callable[[int], Any], network: Network, seed: int
    ) -> None:
        self.sample, self.seed = sample, seed
        self.directed, self.weight = network.directed, network.weight
        self.identity = network.identity

    def __call__(self, index: int, stop: Stop | None) -> Network:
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

    def cautions(
        self, network: Network, communities: bool, outlines: Floats
    ) -> Iterator[str]:
        return sample_cautions(network, outlines)

    def _read(self, graph: Any) -> Network | None:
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
        """In the observed order, if it has those nodes or their numbers from 0."""
        nodes, n, drawn = self.identity.nodes, network.n_nodes, network.identity
        keys, names = list(drawn.keys), self.identity.keys
        if n != len(nodes):
            return network
        if not drawn.namings or set(keys) != set(names):
            names = range(n)
        elif keys == list(range(n)) != list(names):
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
    """What `sample_cautions` needs of a draw: its size, and a checksum."""
    return network.n_nodes, network.n_edges, zlib.crc32(network.edge_digest)


def sample_cautions(network: Network, outlines: Floats) -> Iterator[str]:
    """If the draws are all the same, or of another size than the graph."""
    sizes, checksums = outlines[:, :2], outlines[:, 2]
    if len(checksums) >= _ENOUGH_TO_DIFFER and not np.ptp(checksums):
        same = (
            "The model gave the same graph every time, so the p-value means nothing. "
            "Make its function use the seed that it gets."
        )
        warn(same)
        yield same
    counts = network.n_nodes, network.n_edges
    for what, count, drawn in zip(("nodes", "edges"), counts, sizes.T, strict=True):
        low, high = drawn.min(), drawn.max()
        if not (1 - _SIZE_MARGIN) * low <= count <= (1 + _SIZE_MARGIN) * high:
            span = range_in_words(drawn)
            yield (
                f"The network has {count:,} {what}, and the model's graphs have "
                f"{span}. The score depends on size and density, so that alone "
                "can decide the answer. Make the model match the graph it gets."
            )
            return
