"""The gravity null with the paper's table of probabilities."""

from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ..._ext.stop import Stop
from ..._fits.distances import (
    automatic_edges,
    bin_pairs,
    decay_within_bins,
    edge_lengths,
    quantile_edges,
)
from ..._fits.gravity import InfeasibleError, fit_gravity
from ..._fits.pairs import require_pair_memory, symmetric_table
from ..._fits.solver import TOLERANCE, report_miss
from ..._groups.base import Group, GroupNull
from ..._groups.space.null import SpaceOnGroups
from ..._intake.network import Network
from ..._samplers.base import Invariants
from ..._samplers.held import HeldBinSampler
from ..._support.arrays import ROUNDING, Floats
from ..._support.checks import counted, some
from .._base import Offered, no_tree
from .._model import DirectedGraphError
from .fitted import (
    CLEAR_DECAY,
    COARSE,
    USE_AUTO,
    FittedGravity,
    Geography,
    gravity_name,
)

KEEPS_DEGREES = "A tree keeps each group's own degrees, so leave out the importances."
_NO_DEGREE = "keeps the degrees, but a node with edges has the importance 0"
_USUAL_BINS = 32  # for the check of memory, before "auto" has chosen
_FALLBACK_BINS = 10
_NO_CURE = " Finer bins may need importances closer to the degrees, or none."
_WITHOUT_TABLE = (
    "Its N × N table is needed only for importances, a matrix of distances, more than "
    "three coordinates, probabilities, samplers other than 'held' and table=True. "
    "Leave those out, or test a part of the graph."
)


class FittedTableGravity(FittedGravity):
    """A `Gravity` null that holds a probability and a bin for each pair."""

    def on_groups(self, network: Network) -> GroupNull:
        if not self._holds_on_groups():
            raise no_tree(self.name, KEEPS_DEGREES)
        draws_on = partial(_draws_on_group, self.pair_bins, self.deterrence)
        words = self.describe(HeldBinSampler)
        return SpaceOnGroups(network, self.observed(network), draws_on, None, words)

    def _holds_on_groups(self) -> bool:
        return self.default_sampler == HeldBinSampler.name

    def _samplers(self) -> Offered:
        return super()._samplers() | {HeldBinSampler: (self.pair_bins, self.deterrence)}


def fit_table(
    network: Network,
    geography: Geography,
    bins: int | Floats | None,
    importances: Floats | None = None,
) -> FittedTableGravity:
    """Fit to the degrees, or to any `importances`. `bins` is None for "auto"."""
    if network.directed or network.weights is not None:
        raise needs_plain_graph(network)
    if bins is None and importances is not None:
        # The empty bin of long pairs can leave a node too few partners.
        with suppress(InfeasibleError):
            return _fit_bins(network, geography, None, importances)
        bins = _FALLBACK_BINS
    return _fit_bins(network, geography, bins, importances)


def needs_plain_graph(network: Network) -> ValueError:
    """The error for weights or directions. No other null would know of distance."""
    cures = []
    if network.directed:
        cures.append("pass G.to_undirected() (no --directed)")
    if network.weights is not None:
        cures.append("leave out weight= (--weight)")
    return (DirectedGraphError if network.directed else ValueError)(
        "Here Gravity needs its table, which is for undirected, unweighted graphs. "
        "For weights or directions, give positions alone: no importances, matrix of "
        "distances, table=True (--table) or other sampler. Or "
        f"{' and '.join(cures)}."
    )


def _fit_bins(
    network: Network,
    geography: Geography,
    bins: int | Floats | None,
    importances: Floats | None,
) -> FittedTableGravity:
    """Fit the table with these `bins`: a number, their edges, or None for "auto"."""
    n, edges = network.n_nodes, bins
    require_room(n, bins)
    distances = geography.distances(network)
    degrees = None if importances is None else _wanted_degrees(network, importances)
    if edges is None:
        edges = automatic_edges(edge_lengths(distances, network))
    elif isinstance(edges, int):
        edges = quantile_edges(distances, n, edges)
    n_bins = len(edges) - 1
    labels = bin_pairs(distances, edges, network)
    fit = fit_gravity(network, labels, n_bins, degrees)
    weighed = "" if importances is None else ", importance"
    name = gravity_name("auto" if bins is None else n_bins, geography.metric, weighed)
    report_miss(name, fit.residual, TOLERANCE, "Try fewer bins.")
    kept = "degrees" if degrees is None else "importances"
    fitted = FittedTableGravity(
        network,
        np.arange(n),
        fit.table,
        name=name,
        explanation=f"the node {kept} and the distances between nodes",
        residual=fit.residual,
        default_sampler="held" if degrees is None else "bernoulli",
        # Held draws remove the degrees' multipliers, but the bins' only nearly.
        honest_samplers=(),
        node_attributes=geography.attributes,
    )
    fitted.places, fitted.fit_cautions = geography.places, geography.cautions
    fitted.bin_edges, fitted.deterrence = edges.copy(), fit.deterrence
    if degrees is not None and network.degrees[degrees == 0].any():
        fitted._refusals = {HeldBinSampler.name: _NO_DEGREE}
    by_strip = iter(labels)
    fitted.pair_bins = symmetric_table(n, lambda _: next(by_strip), np.uint16)
    of_pairs = fitted.pair_bins, fitted.table
    if (
        bins is not None
        and decay_within_bins(distances, network, *of_pairs) > CLEAR_DECAY
    ):
        cure = USE_AUTO if degrees is None else _NO_CURE
        fitted.fit_cautions = [COARSE + cure, *geography.cautions]
    return fitted


def _wanted_degrees(network: Network, weights: Floats) -> Floats | None:
    """The degrees that the importances ask for, or None for the observed ones."""
    if weights.min() < 0 or weights.max() == 0:
        i = int(weights.argmin())
        raise ValueError(
            f"Node {network.nodes[i]!r} has the importance {weights[i]:g}. "
            "None may be negative, and some must be positive."
        )
    weights = weights / weights.max()
    degrees = 2 * network.n_edges * weights / weights.sum()
    if np.allclose(degrees, network.degrees, rtol=ROUNDING, atol=0):
        return None
    _check_graphical(network, degrees)
    return degrees


def require_room(n: int, bins: int | Floats | None) -> None:
    """Refuse a table that the memory cannot hold."""
    n_bins = _USUAL_BINS if bins is None else bins
    n_bins = n_bins if isinstance(n_bins, int) else len(n_bins) - 1
    sizes = 10 * n**2 + 24 * n * n_bins, 2 * n**2
    require_pair_memory("gravity", n, *sizes, cure=_WITHOUT_TABLE)


def _check_graphical(network: Network, degrees: Floats) -> None:
    """Apply the Erdős–Gallai inequalities, which bind expected degrees too."""
    order = np.argsort(-degrees, kind="stable")
    falling = degrees[order]
    k = np.arange(1, len(falling) + 1)
    wanted = np.cumsum(falling)
    capped = np.maximum(np.searchsorted(-falling, -k, side="right"), k)
    possible = k * (capped - 1) + wanted[-1] - wanted[capped - 1]
    if (over := wanted > possible + TOLERANCE).any():
        count = int(over.argmax()) + 1
        raise ValueError(
            f"The importances are infeasible: they ask for a total degree of "
            f"{wanted[count - 1]:.4g} at {counted(count, 'node')} "
            f"({some([network.nodes[i] for i in order[:count]])}), and the graph has "
            f"room for {possible[count - 1]:.4g}. Even them out, as by a square root."
        )


def _draws_on_group(
    bins: Any, odds: Floats, group: Group, stop: Stop | None
) -> HeldBinSampler:
    own = bins[np.ix_(group.members, group.members)]
    return HeldBinSampler(Invariants(), group.network, group.seed, own, odds, stop)
