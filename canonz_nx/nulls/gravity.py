"""The null that keeps degrees, or importances, and how edges thin out with distance."""

from contextlib import suppress
from typing import Any

import numpy as np
from scipy import sparse

from .._intake.network import Network
from .._intake.node_values import (
    attributes_read,
    describe,
    node_number,
    node_numbers,
    node_source,
)
from .._support.arrays import ROUNDING, Floats
from .._support.checks import counted, one_of, some
from ._base import FittedNull
from ._draws.base import Draws
from ._draws.held import HeldBinDraws
from ._fit import distances as _distances
from ._fit.gravity import InfeasibleError, fit_gravity
from ._fit.pairs import require_pair_memory, symmetric_table
from ._fit.solver import TOLERANCE, report_miss
from ._matrices import check_pair_values, check_side, square_matrix
from ._model import NullModel

_METRICS = ("euclidean", "great_circle", "haversine", "precomputed")
_USUAL_BINS = 32  # for the check of memory, before "auto" has chosen
# The user's bins are too coarse if edges are shorter by this many standard deviations.
_DECAY = 3
_COARSE = (
    "The bins of distance are too coarse: within them, edges are still shorter than "
    "the null expects. A yes may show only that decay."
)
_USE_AUTO = " Use bins='auto' (--bins auto)."
_NO_CURE = " Finer bins may need importances closer to the degrees, or none."
_FALLBACK_BINS = 10


class FittedGravity(FittedNull):
    """A fitted `Gravity` null.

    Attributes
    ----------
    bin_edges : ndarray
        One more than there are bins. A bin includes its lower edge, and the last bin
        its upper edge too.
    deterrence : ndarray
        The factor by which each bin multiplies the odds of an edge, scaled so that the
        largest finite one is 1. An empty bin has 0, and a full bin infinity.
    pair_bins : ndarray
        N × N: the bin of each pair.
    """

    knows_places = True
    pair_bins: np.ndarray | None = None  # release 0.1.0 did not keep them
    bin_edges: Floats
    deterrence: Floats
    _bars_edges = False  # whether a node with edges has the importance 0

    def draws(
        self, network: Network, sampler: str, seed: int, searched: bool = True
    ) -> Draws:
        if sampler != "held":
            return super().draws(network, sampler, seed, searched)
        assert self.pair_bins is not None
        return HeldBinDraws(
            self._kept(network, searched),
            network,
            seed,
            self.pair_bins,
            self.deterrence,
        )

    def _refusal(self, sampler: str) -> str | None:
        if sampler != "held" or self.pair_bins is None:
            return super()._refusal(sampler)
        if self._bars_edges:
            return (
                "keeps the degrees, but a node with edges has the importance 0, and "
                "would need a positive one."
            )
        return None


class Gravity(NullModel):
    """Keep each node's degree, and the number of edges in each bin of distance.

    It asks: is there structure beyond the node degrees and geography?

    Parameters
    ----------
    pos : str, pair of str, mapping or array_like, default "pos"
        The positions: a node attribute's name, a name for each coordinate such as
        ``("x", "y")``, a mapping from nodes, or an array with a row for each node.
    bins : "auto", int or array_like, default "auto"
        By default, bins at quantiles of the edges' lengths. Or a number of bins that
        hold equally many pairs, or the bins' edges, which must cover every distance.
    metric : {"euclidean", "great_circle", "precomputed"}, default "euclidean"
        ``"great_circle"`` (or ``"haversine"``) takes latitude and longitude in degrees
        and gives kilometres. With ``"precomputed"``, `pos` is the distance matrix.
    importance : str, mapping or array_like, optional
        A number for each node, such as its population. Expected degrees are then
        proportional to it, in place of equal to the observed degrees.
    distances : array_like, optional
        A symmetric N × N distance matrix in node order, in place of `pos` and
        `metric`. It is not copied.

    Examples
    --------
    >>> import networkx as nx
    >>> from canonz_nx import nulls
    >>> G = nx.random_geometric_graph(60, 0.3, seed=1)
    >>> fitted = nulls.Gravity(bins=[0, 0.4, 2]).fit(G)
    >>> fitted.deterrence
    array([1., 0.])
    """

    def __init__(
        self,
        pos: Any = "pos",
        bins: Any = "auto",
        metric: str = "euclidean",
        importance: Any = None,
        *,
        distances: Any = None,
    ) -> None:
        self.metric = one_of("metric", metric, _METRICS).replace(
            "haversine", "great_circle"
        )
        self.bins = _distances.check_bins(bins)
        self.importance = (
            None if importance is None else node_source("importance", importance)
        )
        self.pos: Any = None
        self.distances: np.ndarray | None = None
        if distances is None and metric != "precomputed":
            self.pos = tuple(pos) if _is_names(pos) else node_source("pos", pos)
            return
        gave_pos = not (pos is None or (isinstance(pos, str) and pos == "pos"))
        if gave_pos == (distances is not None) or self.metric == "great_circle":
            raise ValueError(
                "Give either positions, as pos= with their metric, or a distance "
                "matrix, as distances=."
            )
        self.metric = "precomputed"
        self.distances = _distance_matrix(pos if gave_pos else distances)

    def __repr__(self) -> str:
        bins = "'auto'" if self.bins is None else np.asarray(self.bins).tolist()
        if self.distances is None:
            text = f"pos={describe(self.pos)}, bins={bins}, metric={self.metric!r}"
        else:
            side = len(self.distances)
            text = f"distances=<{side} × {side} matrix>, bins={bins}"
        if self.importance is not None:
            text += f", importance={describe(self.importance)}"
        return f"Gravity({text})"

    def _fit(self, network: Network) -> FittedGravity:
        if self.bins is None and self.importance is not None:
            # The empty bin of long pairs can leave a node too few partners.
            with suppress(InfeasibleError):
                return self._fit_bins(network, None)
            return self._fit_bins(network, _FALLBACK_BINS)
        return self._fit_bins(network, self.bins)

    def _fit_bins(self, network: Network, bins: int | Floats | None) -> FittedGravity:
        n, edges = network.n_nodes, bins
        n_bins = _USUAL_BINS if edges is None else edges
        n_bins = n_bins if isinstance(n_bins, int) else len(n_bins) - 1
        require_pair_memory("gravity", n, 10 * n**2 + 24 * n * n_bins, 2 * n**2)
        distances, places = self._read_distances(network)
        degrees = self._wanted_degrees(network)
        if edges is None:
            edges = _distances.automatic_edges(
                _distances.edge_lengths(distances, network)
            )
        elif isinstance(edges, int):
            edges = _distances.quantile_edges(distances, n, edges)
        n_bins = len(edges) - 1
        labels = _distances.bin_pairs(distances, edges, network)
        fit = fit_gravity(network, labels, n_bins, degrees)
        metric = "" if self.metric == "euclidean" else f", metric={self.metric}"
        weighed = "" if self.importance is None else ", importance"
        name = f"gravity(bins={'auto' if bins is None else n_bins}{metric}{weighed})"
        report_miss(name, fit.residual, TOLERANCE, "Try fewer bins.")
        names = self.pos if isinstance(self.pos, tuple) else (self.pos,)
        kept = "degrees" if degrees is None else "importances"
        fitted = FittedGravity(
            network,
            np.arange(n),
            fit.table,
            name=name,
            explanation=f"the node {kept} and the distances between nodes",
            residual=fit.residual,
            default_sampler="held" if degrees is None else "bernoulli",
            # Held draws remove the degrees' multipliers, but the bins' only nearly.
            honest_samplers=(),
            node_attributes=attributes_read(network, *names, self.importance),
        )
        fitted.places = places
        fitted.bin_edges, fitted.deterrence = edges.copy(), fit.deterrence
        fitted._bars_edges = degrees is not None and network.degrees[degrees == 0].any()
        by_strip = iter(labels)
        fitted.pair_bins = symmetric_table(n, lambda _: next(by_strip), np.uint16)
        if bins is not None:
            fit_of_pairs = fitted.pair_bins, fitted.table
            if _distances.decay_within_bins(distances, network, *fit_of_pairs) > _DECAY:
                fitted.fit_cautions = [
                    _COARSE + (_USE_AUTO if degrees is None else _NO_CURE)
                ]
        return fitted

    def _read_distances(
        self, network: Network
    ) -> tuple[_distances.Distances, Floats | None]:
        """The distances, and where to draw the nodes."""
        if self.distances is not None:
            check_side("distances", len(self.distances), network.n_nodes)
            return _distances.precomputed(self.distances), None
        if isinstance(self.pos, tuple):
            columns = [node_number("pos", name, network) for name in self.pos]
            positions = np.column_stack(columns)
        else:
            positions = node_numbers("pos", self.pos, network)
        if self.metric == "euclidean":
            places = positions[:, :2] if positions.shape[1] > 1 else None
            return _distances.euclidean(positions), places
        return _distances.great_circle(positions, network), positions[:, ::-1]

    def _wanted_degrees(self, network: Network) -> Floats | None:
        """The degrees that the importances ask for, or None for the observed ones."""
        if self.importance is None:
            return None
        weights = node_number("importance", self.importance, network)
        if weights.min() < 0 or weights.max() == 0:
            i = int(weights.argmin())
            raise ValueError(
                f"Node {network.nodes[i]!r} has the importance {weights[i]:g}. "
                "None may be negative, and some must be positive."
            )
        weights /= weights.max()
        degrees = 2 * network.n_edges * weights / weights.sum()
        if np.allclose(degrees, network.degrees, rtol=ROUNDING, atol=0):
            return None
        _check_graphical(network, degrees)
        return degrees


def _is_names(pos: Any) -> bool:
    """Whether this names an attribute for each coordinate."""
    listed = isinstance(pos, list | tuple) and 0 < len(pos) <= 3
    return listed and all(isinstance(name, str) for name in pos)


def _distance_matrix(distances: Any) -> np.ndarray:
    if sparse.issparse(distances):
        raise TypeError("distances must be a dense array, with an entry for each pair.")
    matrix = square_matrix("distances", distances)
    check_pair_values("distances", matrix, np.inf)
    return matrix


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
