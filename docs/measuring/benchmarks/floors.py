"""What a proposal and a swap take, beside the least that they could."""

import numpy as np
from canonz_nx._ext.blocks import Blocks
from canonz_nx._ext.explore import refine
from canonz_nx._ext.swaps import swap_edges
from networks import main_part
from timing import compiled, report, seconds, side_by_side

import canonz_nx as cz
from canonz_nx._intake.network import WeightedEdges
from canonz_nx._intake.read import read_network
from canonz_nx._search import Search

VISITS = STEPS = 2_000_000


class Annealing:
    """Edges under the network's null, ready for sweeps with k groups."""

    def __init__(self, network, edges, k):
        null, n = cz.nulls.Configuration().fit(network), network.n_nodes
        pins = np.full(n, -1, np.int32)
        self.search = Search(
            null.expectation(network), cz.patterns.assortative(k), *[None] * 3, pins
        )
        order = np.random.default_rng(0).permutation(n)
        self.level = self.search.finest_level(WeightedEdges(edges), order, None)
        self.labels = np.arange(n, dtype=np.int32) % k

    def per_proposal(self, seed, n_sweeps):
        search = self.search
        blocks = Blocks(self.level, self.labels, search.matrix, search.floors, None)
        spent = seconds(refine, blocks, 0.65, n_sweeps, seed, None)
        return spent / (n_sweeps * len(self.labels))


def report_nanoseconds(what, ours, other):
    figure = (
        f"{ours * 1e9:.0f} ns against {other * 1e9:.0f} ns, {ours / other:.1f} times"
    )
    report(what, figure)


def floors(data):
    """A proposal with two groups, and a swap, against loops that only touch memory."""
    bare = compiled("bare_loops")
    for name in ("blogs", "enron"):
        for what, times in _times(read_network(main_part(data, name)), bare).items():
            report_nanoseconds(f"{name}, {what}", *times)


def _times(network, bare):
    n = network.n_nodes
    edges = swap_edges(network.edges, n, 4 * network.n_edges, 0)
    annealing = Annealing(network, edges, 2)
    n_sweeps, links = VISITS // n, np.zeros((n, 2), np.int32)
    state = *annealing.level.links[:2], annealing.labels.copy(), links, n_sweeps
    # The smaller of a bit for each pair and a word for each edge.
    words = np.ones(min(n * n // 128, len(edges)), np.uint64)
    return {
        "a proposal": side_by_side(
            lambda seed: annealing.per_proposal(seed, n_sweeps),
            lambda _: seconds(bare.proposals, *state) / (n_sweeps * n),
        ),
        "a swap": side_by_side(
            lambda seed: seconds(swap_edges, edges, n, STEPS, seed) / STEPS,
            lambda _: seconds(bare.swaps, edges.flatten(), words, STEPS) / STEPS,
        ),
    }
