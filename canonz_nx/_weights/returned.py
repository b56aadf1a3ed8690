"""Make the two weights of a draw's mutual pairs as alike as the observed ones are.

Dealing keeps two weights of one sign together. But balancing them again makes them less
alike, and two of opposite signs part. A pair would then hold less of an excess in the
draws than in the observed graph, which would pass for structure.
"""

from typing import NamedTuple

import numpy as np

from .._intake.network import Network
from .._support.arrays import NEGLIGIBLE, Bools, Floats, Ints
from .._support.validity import LEAST_SIZE_KEPT

# Whether each arc of a pair is negative.
Kind = tuple[bool, ...]


class _Moments(NamedTuple):
    """The moments of one kind's sizes. Shapes are (graphs, pairs, arcs)."""

    mean: Floats
    deviation: Floats
    part_deviations: Floats  # of a pair's half sum and half difference, in those units


class ReturnedWeights:
    """The mean, spread and correlation of the sizes in each kind of pair."""

    def __init__(self, network: Network, weights: Floats) -> None:
        self._targets = {
            kind: _split(np.abs(weights)[None, rows], kind)[0]
            for kind, rows in _kinds(len(weights), network.mutual, network.negative)
        }

    def match(self, weights: Floats, mutual: Ints, negative: Bools | None) -> Floats:
        """Stretch the weights of each graph of a stack until they have those."""
        sizes = np.abs(weights)
        for kind, rows in _kinds(weights.shape[1], mutual, negative):
            # take() keeps each graph in one piece, so a stack gives the same sums.
            old, target = sizes.take(rows, axis=1), self._targets[kind]
            now, parts = _split(old, kind)
            parts *= _ratio(target.part_deviations, now.part_deviations)
            new = target.mean + target.deviation * _sum_and_difference(parts)
            sizes[:, rows] = np.maximum(new, LEAST_SIZE_KEPT * old)
        return np.copysign(sizes, weights)


def _kinds(
    n_arcs: int, mutual: Ints, negative: Bools | None
) -> list[tuple[Kind, np.ndarray]]:
    """Each kind that the graph has, with a row of arcs for each of its pairs."""
    if negative is None:
        negative = np.zeros(n_arcs, bool)
    turned = negative[mutual[:, 0]] & ~negative[mutual[:, 1]]
    pairs = np.where(turned[:, None], mutual[:, ::-1], mutual)
    single = np.delete(np.arange(n_arcs), mutual.ravel())[:, None]
    kinds: list[tuple[Kind, np.ndarray]] = []
    for kind in (False,), (True,), (False, False), (False, True), (True, True):
        rows = pairs if len(kind) == 2 else single
        if (chosen := (negative[rows] == kind).all(axis=1)).any():
            kinds.append((kind, rows[chosen]))
    return kinds


def _split(sizes: Floats, kind: Kind) -> tuple[_Moments, Floats]:
    """The moments, with arcs of one sign pooled; and the parts that are left."""
    axes = (1, 2) if len(set(kind)) == 1 else (1,)
    mean, deviation = sizes.mean(axes, keepdims=True), sizes.std(axes, keepdims=True)
    parts = _sum_and_difference((sizes - mean) * _ratio(1.0, deviation)) / len(kind)
    part_deviations = np.sqrt(np.mean(parts**2, axis=1, keepdims=True))
    return _Moments(mean, deviation, part_deviations), parts


def _sum_and_difference(values: Floats) -> Floats:
    if values.shape[-1] == 1:
        return values
    return values[..., :1] + values[..., 1:] * (1, -1)


def _ratio(wanted: Floats | float, present: Floats) -> Floats:
    return wanted / np.where(present > NEGLIGIBLE, present, np.inf)
