"""The null that keeps degrees, or importances, and how edges thin out with distance."""

import copy
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from .._intake.network import Network
from .._intake.node_values import (
    attributes_read,
    describe,
    frame_labels,
    node_number,
    node_numbers,
    node_source,
)
from .._intake.row_order import Lengths, edges_are_short, require_row_order
from .._support.arrays import ROUNDING, Floats
from .._support.checks import counted, one_of, optional_flag, some
from .._support.coordinates import (
    are_degrees,
    has_latitude,
    is_names,
    with_latitude_first,
)
from .._support.neighbors import pair_distances
from ._base import no_tree
from ._fit import distances as _distances
from ._fit.gravity import InfeasibleError, fit_gravity
from ._fit.pairs import require_pair_memory, symmetric_table
from ._fit.solver import TOLERANCE, report_miss
from ._fit.space import MOST_DIMENSIONS, Space
from ._local_gravity import FittedLocalGravity
from ._matrices import check_pair_values, in_node_order, square_matrix
from ._model import DirectedGraphError, NullModel
from ._table_gravity import KEEPS_DEGREES, FittedGravity

__all__ = ["FittedGravity", "Gravity"]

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
_WITHOUT_TABLE = (
    "Its N × N table is needed only for importances, a matrix of distances, more than "
    "three coordinates, probabilities, samplers other than 'held' and table=True. "
    "Leave those out, or test a part of the graph."
)
_FLAT_EARTH = (
    "Latitude and longitude were taken as flat coordinates, and a yes may show only "
    "that distortion. Pass metric='great_circle' (--metric great_circle), and any bins "
    "in kilometres."
)
_NO_DECAY = (
    "The edges join nodes that are hardly closer than random ones. If distance should "
    "matter, check that each node has its own {}."
)
_FALLBACK_BINS = 10


class Gravity(NullModel):
    """Keep each node's degree, and the number of edges in each bin of distance.

    It asks: is there structure beyond the node degrees and geography?

    Parameters
    ----------
    pos : str, pair of str, mapping or array_like, default "pos"
        The positions: a node attribute's name, a name for each coordinate such as
        ``("x", "y")``, a mapping from nodes, or an array with a row for each node.
        A DataFrame goes by its labels, if those are the nodes. An array is refused if
        the edges show that its rows are in another order than the graph's.
    bins : "auto", int or array_like, default "auto"
        By default, bins at quantiles of the edges' lengths. Or a number of bins that
        hold equally many pairs, or the bins' edges, which must cover every distance.
    metric : {"euclidean", "great_circle", "precomputed"}, optional
        ``"great_circle"`` (or ``"haversine"``) takes latitude and longitude in degrees
        and gives kilometres. Their names say which is which, with ``"x"`` as the
        longitude; without names, the latitude comes first. It is the default for names
        such as ``"lat"`` and ``"lon"``, and else ``"euclidean"`` is. With
        ``"precomputed"``, `pos` is the distance matrix.
    importance : str, mapping or array_like, optional
        A number for each node, such as its population. Expected degrees are then
        proportional to it, in place of equal to the observed degrees.
    distances : array_like, optional
        A symmetric N × N distance matrix in node order, in place of `pos` and
        `metric`. It is not copied.
    table : bool, optional
        Whether to fit the paper's N × N table. By default it is fitted only for
        importances, a matrix of distances or more than three coordinates.

    Examples
    --------
    >>> import networkx as nx
    >>> from canonz_nx import nulls
    >>> G = nx.random_geometric_graph(60, 0.3, seed=1)
    >>> fitted = nulls.Gravity(bins=[0, 0.4, 2]).fit(G)
    >>> fitted.deterrence
    array([1., 0.])
    """

    table: bool | None = None  # for a model that an earlier release pickled
    _labels: Sequence[Any] | None = None  # of the distances
    takes_groups = True

    def __init__(
        self,
        pos: Any = "pos",
        bins: Any = "auto",
        metric: str | None = None,
        importance: Any = None,
        *,
        distances: Any = None,
        table: bool | None = None,
    ) -> None:
        self.table = optional_flag("table", table)
        if metric is None:
            # The edges of bins are in the unit of the positions.
            on_earth = are_degrees(pos) and np.ndim(bins) == 0
            metric = "great_circle" if on_earth else "euclidean"
        self.metric = one_of("metric", metric, _METRICS).replace(
            "haversine", "great_circle"
        )
        if isinstance(pos, str) and isinstance(bins, str) and bins != "auto":
            raise ValueError(
                f"bins cannot be {bins!r}: as text, it must be 'auto'. Name two "
                f"coordinates together, as in Gravity({(pos, bins)!r})."
            )
        self.bins = _distances.check_bins(bins)
        self.importance = (
            None if importance is None else node_source("importance", importance)
        )
        self.pos: Any = None
        self.distances: np.ndarray | None = None
        if distances is None and metric != "precomputed":
            self.pos = tuple(pos) if is_names(pos) else node_source("pos", pos)
            return
        gave_pos = not (pos is None or (isinstance(pos, str) and pos == "pos"))
        if gave_pos == (distances is not None) or self.metric == "great_circle":
            raise ValueError(
                "Give either positions, as pos= with their metric, or a distance "
                "matrix, as distances=."
            )
        self.metric = "precomputed"
        given = pos if gave_pos else distances
        self.distances, self._labels = _distance_matrix(given), frame_labels(given)

    def __repr__(self) -> str:
        bins = "'auto'" if self.bins is None else np.asarray(self.bins).tolist()
        if self.distances is None:
            text = f"pos={describe(self.pos)}, bins={bins}, metric={self.metric!r}"
        else:
            side = len(self.distances)
            text = f"distances=<{side} × {side} matrix>, bins={bins}"
        if self.importance is not None:
            text += f", importance={describe(self.importance)}"
        if self.table is not None:
            text += f", table={self.table}"
        return f"Gravity({text})"

    @property
    def takes_directions(self) -> bool:  # type: ignore[override]
        return not self.table and self.importance is None and self.distances is None

    takes_weights = takes_directions  # type: ignore[assignment]

    def _for_groups(self) -> "Gravity":
        if self.importance is not None:
            raise no_tree("Gravity(importance=...)", KEEPS_DEGREES)
        return self

    def check_takes(self, network: Network) -> None:
        """Another null would be no cure, since it would not know of distance."""
        if self.takes_directions or not (
            network.directed or network.weights is not None
        ):
            return
        error = DirectedGraphError if network.directed else ValueError
        cures = ["pass G.to_undirected() (no --directed)"] * network.directed
        cures += ["leave out weight= (--weight)"] * (network.weights is not None)
        raise error(
            "Here Gravity needs its table, which is for undirected, unweighted graphs. "
            "For weights or directions, give positions alone: no importances, matrix "
            "of distances, table=True (--table) or other sampler. Or "
            f"{' and '.join(cures)}."
        )

    def _fit(self, network: Network) -> FittedGravity:
        if self.table:
            _require_room(network.n_nodes, self.bins)
        cautions = self._checked_positions(network)
        fitted = self._fit_either_way(network, cautions)
        fitted.fit_cautions = [*fitted.fit_cautions, *cautions]
        return fitted

    def _checked_positions(self, network: Network) -> list[str]:
        """Refuse an array in the wrong order. Returns the cautions on the positions."""
        is_flat = self.metric == "euclidean" and has_latitude(self.pos)
        cautions = [_FLAT_EARTH] if is_flat else []
        name, given, labels = "pos", self.pos, getattr(self.pos, "labels", None)
        if self.distances is not None:
            name, given, labels = "distances", self.distances, self._labels
        lengths = self._lengths(network)
        # Only an array's rows do not say which node they are.
        if isinstance(given, list | np.ndarray) and not isinstance(labels, list):
            require_row_order(name, network, lengths)
        if not edges_are_short(network, lengths):
            cautions.append(_NO_DECAY.format("position" if name == "pos" else "row"))
        return cautions

    def _lengths(self, network: Network) -> Lengths:
        """The distances between pairs of nodes, or anything that ranks them alike."""
        if self.distances is None:
            points = self._points(self._positions(network), network)[0]
            return partial(pair_distances, points / (np.abs(points).max() or 1))
        matrix = in_node_order("distances", self.distances, self._labels, network)
        return lambda pairs: matrix[tuple(pairs.T)]

    def _fit_either_way(self, network: Network, cautions: list[str]) -> FittedGravity:
        plain = not network.directed and network.weights is None
        if self.table:
            return self._fit_table(network)
        if self.importance is not None or self.distances is not None:
            need = "importances" if self.distances is None else "a matrix of distances"
        elif (positions := self._positions(network)).shape[1] > MOST_DIMENSIONS:
            need = f"more than {MOST_DIMENSIONS} coordinates"
        else:
            return self._fit_locally(network, positions, cautions)
        if self.table is None and plain:
            return self._fit_table(network)
        raise ValueError(
            f"With {need}, Gravity needs its table, which takes no weights or "
            "directions. Leave those out, and table=False too; or give positions "
            f"alone, with up to {MOST_DIMENSIONS} coordinates."
        )

    def _fit_locally(
        self, network: Network, positions: Floats, cautions: list[str]
    ) -> FittedGravity:
        points, places = self._points(positions, network)
        space, edges = Space(points, self.metric == "great_circle"), self.bins
        if isinstance(edges, int):
            edges = space.quantile_edges(edges)
        bins = "auto" if edges is None else len(edges) - 1
        attributes, model = self._attributes(network), copy.copy(self)
        model.pos, model.table = positions, True
        given = network.detached(), attributes, cautions
        fitted = FittedLocalGravity(
            network,
            space,
            edges,
            self._name(bins, ", table=False"),
            attributes,
            partial(model._fit_table_later, *given),
        )
        fitted.places = places
        if self.bins is not None and fitted.decay_within_bins(network) > _DECAY:
            fitted.fit_cautions = [*fitted.fit_cautions, _COARSE + _USE_AUTO]
        return fitted

    def _fit_table_later(
        self, network: Network, attributes: dict[str, Any], cautions: list[str]
    ) -> FittedGravity:
        """From what was read of the user's graph, which `network` no longer holds."""
        self.check_takes(network)
        fitted = self._fit_table(network)
        fitted.fit_cautions = [*fitted.fit_cautions, *cautions]
        fitted._node_attributes = attributes
        return fitted

    def _fit_table(self, network: Network) -> FittedGravity:
        if self.bins is None and self.importance is not None:
            # The empty bin of long pairs can leave a node too few partners.
            with suppress(InfeasibleError):
                return self._fit_bins(network, None)
            return self._fit_bins(network, _FALLBACK_BINS)
        return self._fit_bins(network, self.bins)

    def _fit_bins(self, network: Network, bins: int | Floats | None) -> FittedGravity:
        n, edges = network.n_nodes, bins
        _require_room(n, bins)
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
        weighed = "" if self.importance is None else ", importance"
        name = self._name("auto" if bins is None else n_bins, weighed)
        report_miss(name, fit.residual, TOLERANCE, "Try fewer bins.")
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
            node_attributes=self._attributes(network),
        )
        fitted.places = places
        fitted.bin_edges, fitted.deterrence = edges.copy(), fit.deterrence
        fitted._bars_edges = degrees is not None and network.degrees[degrees == 0].any()
        by_strip = iter(labels)
        fitted.pair_bins = symmetric_table(n, lambda _: next(by_strip), np.uint16)
        cautions = []
        if bins is not None:
            fit_of_pairs = fitted.pair_bins, fitted.table
            if _distances.decay_within_bins(distances, network, *fit_of_pairs) > _DECAY:
                cautions.append(_COARSE + (_USE_AUTO if degrees is None else _NO_CURE))
        fitted.fit_cautions = cautions
        return fitted

    def _read_distances(
        self, network: Network
    ) -> tuple[_distances.Distances, Floats | None]:
        """The distances, and where to draw the nodes."""
        if self.distances is not None:
            matrix = in_node_order("distances", self.distances, self._labels, network)
            return _distances.precomputed(matrix), None
        points, places = self._points(self._positions(network), network)
        if self.metric == "euclidean":
            return _distances.euclidean(points), places
        return _distances.great_circle(points), places

    def _positions(self, network: Network) -> Floats:
        """A row for each node. On the earth, the latitude comes first."""
        if isinstance(self.pos, tuple):
            columns = [node_number("pos", name, network) for name in self.pos]
            positions = np.column_stack(columns)
        else:
            positions = node_numbers("pos", self.pos, network)
        if self.metric == "great_circle":
            return with_latitude_first(self.pos, positions)
        return positions

    def _points(
        self, positions: Floats, network: Network
    ) -> tuple[Floats, Floats | None]:
        """Those between which lengths are measured, and where to draw the nodes."""
        if self.metric == "euclidean":
            return positions, positions[:, :2] if positions.shape[1] > 1 else None
        return _distances.unit_vectors(positions, network), positions[:, ::-1]

    def _name(self, bins: int | str, more: str) -> str:
        metric = "" if self.metric == "euclidean" else f", metric={self.metric}"
        return f"gravity(bins={bins}{metric}{more})"

    def _attributes(self, network: Network) -> dict[str, Any]:
        names = self.pos if isinstance(self.pos, tuple) else (self.pos,)
        return attributes_read(network, *names, self.importance)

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


def _require_room(n: int, bins: int | Floats | None) -> None:
    """Refuse a table that the memory cannot hold."""
    n_bins = _USUAL_BINS if bins is None else bins
    n_bins = n_bins if isinstance(n_bins, int) else len(n_bins) - 1
    sizes = 10 * n**2 + 24 * n * n_bins, 2 * n**2
    require_pair_memory("gravity", n, *sizes, cure=_WITHOUT_TABLE)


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
