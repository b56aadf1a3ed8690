"""The test networks of Arthur's paper, as networkx graphs.

Nodes are numbered from 0, group by group, and hold their planted group in the
attribute ``block``. Every function takes a `seed` as networkx's do.
"""

from typing import Any

import networkx as nx
import numpy as np

from ._ext.bernoulli import draw_edges
from ._intake.to_graph import build_graph
from ._support.arrays import Floats
from ._support.checks import whole_number
from ._support.memory import require_memory
from ._support.seeds import Seed, Stream, resolve_seed, stream_seed

__all__ = [
    "degree_corrected_partition",
    "planted_clique",
    "planted_partition",
    "spatial_partition",
]

_BYTES_PER_NODE, _BYTES_PER_EDGE = 500, 300


def planted_partition(
    n_groups: int, group_size: int, p_in: float, p_out: float, *, seed: Seed = None
) -> nx.Graph:
    """Equal groups, with the edge probability `p_in` inside and `p_out` between.

    Examples
    --------
    >>> G = planted_partition(3, 20, 1.0, 0.0, seed=1)
    >>> G.number_of_edges(), G.nodes[59]["block"]
    (570, 2)
    """
    blocks = _blocks(n_groups, group_size, n_groups)
    table = _two_values(
        n_groups, _probability("p_in", p_in), _probability("p_out", p_out)
    )
    return _draw(blocks, table, resolve_seed(seed), block=blocks.tolist())


def degree_corrected_partition(
    n_groups: int,
    group_size: int,
    omega_in: float,
    omega_out: float,
    gamma: float = 3.0,
    *,
    seed: Seed = None,
) -> nx.Graph:
    """Equal groups of nodes with unequal expected degrees. It needs N × N memory.

    Each node's weight ``theta`` is a Pareto variate, with density falling as
    t ** -gamma from t = 1, divided by its group's total. A pair is joined with
    probability 1 − exp(−θ θ' ω), where ω is `omega_in` or `omega_out`.
    """
    blocks = _blocks(n_groups, group_size, n_groups * group_size)
    if not gamma > 1:
        raise ValueError(f"gamma must be above 1, not {gamma}.")
    rates = _two_values(
        n_groups, _amount("omega_in", omega_in), _amount("omega_out", omega_out)
    )
    seed = resolve_seed(seed)
    weights = 1 + _node_rng(seed).pareto(gamma - 1, len(blocks))
    theta = weights / np.bincount(blocks, weights)[blocks]
    table = -np.expm1(-np.outer(theta, theta) * rates[np.ix_(blocks, blocks)])
    classes = np.arange(len(blocks))
    return _draw(classes, table, seed, block=blocks.tolist(), theta=theta.tolist())


def planted_clique(
    n: int, p: float, clique_size: int, *, seed: Seed = None
) -> nx.Graph:
    """An Erdős–Rényi graph whose first nodes, block 0, are made a clique."""
    n = len(_blocks(1, whole_number("n", n, 1), 2))
    blocks = (np.arange(n) >= whole_number("clique_size", clique_size, 0, n)).astype(
        int
    )
    table = np.full((2, 2), _probability("p", p))
    table[0, 0] = 1
    return _draw(blocks, table, resolve_seed(seed), block=blocks.tolist())


def spatial_partition(
    n_groups: int,
    group_size: int,
    p_in: float,
    p_out: float,
    sigma: float,
    *,
    seed: Seed = None,
) -> nx.Graph:
    """A planted partition whose group g lies around the point (g, 0).

    Each node's ``pos`` is Gaussian with standard deviation `sigma`. It plays no part in
    the edges.
    """
    sigma, seed = _amount("sigma", sigma), resolve_seed(seed)
    graph = planted_partition(n_groups, group_size, p_in, p_out, seed=seed)
    offsets = _node_rng(seed).normal(0, sigma, (len(graph), 2)).tolist()
    for data, (x, y) in zip(graph.nodes.values(), offsets, strict=True):
        data["pos"] = (data["block"] + x, y)
    return graph


def _blocks(n_groups: int, group_size: int, n_classes: int) -> np.ndarray:
    """Each node's group, once it is known that the memory will hold the graph."""
    n = whole_number("n_groups", n_groups, 1) * whole_number(
        "group_size", group_size, 1
    )
    need = _BYTES_PER_NODE * n + 32 * int(n_classes) ** 2
    require_memory(need, f"A graph of {n:,} nodes", "Ask for fewer.")
    return np.repeat(np.arange(n_groups), group_size)


def _draw(classes: np.ndarray, table: Floats, seed: int, **attributes: Any) -> nx.Graph:
    """A graph whose edges have the chances in `table`, between these `classes`."""
    sizes = np.bincount(classes, minlength=len(table))
    n_edges = float(sizes @ table @ sizes / 2)
    require_memory(
        _BYTES_PER_EDGE * n_edges, f"A graph of {n_edges:,.0f} edges", "Ask for fewer."
    )
    edges = draw_edges(
        classes.astype(np.int32), table, stream_seed(seed, Stream.SAMPLE)
    )
    return build_graph(range(len(classes)), edges, "networkx", attributes)


def _node_rng(seed: int) -> np.random.Generator:
    return np.random.default_rng(stream_seed(seed, Stream.SAMPLE, 1))


def _two_values(k: int, inside: float, between: float) -> Floats:
    return np.where(np.eye(k, dtype=bool), inside, between)


def _probability(name: str, value: float) -> float:
    if not 0 <= value <= 1:
        raise ValueError(f"{name} must be a probability from 0 to 1, not {value}.")
    return float(value)


def _amount(name: str, value: float) -> float:
    if not 0 <= value < np.inf:
        raise ValueError(f"{name} must be finite and not negative, not {value}.")
    return float(value)
