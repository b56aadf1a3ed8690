"""The null that keeps degrees, or importances, and how edges thin out with distance."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ..._fits import distances as _distances
from ..._fits.space import MOST_DIMENSIONS
from ..._intake.network import Network
from ..._intake.node_values import (
    attributes_read,
    describe,
    frame_labels,
    node_number,
    node_numbers,
    node_source,
)
from ..._intake.row_order import edges_are_short, require_row_order
from ..._support.checks import one_of, optional_flag
from ..._support.coordinates import (
    are_degrees,
    has_latitude,
    is_names,
    with_latitude_first,
)
from .._base import no_tree
from .._matrices import check_pair_values, in_node_order, square_matrix
from .._model import NullModel
from .fitted import FittedGravity, Geography
from .local import FittedLocalGravity
from .table import KEEPS_DEGREES, fit_table, needs_plain_graph, require_room

_METRICS = ("euclidean", "great_circle", "haversine", "precomputed")
_FLAT_EARTH = (
    "Latitude and longitude were taken as flat coordinates, and a yes may show only "
    "that distortion. Pass metric='great_circle' (--metric great_circle), and any bins "
    "in kilometres."
)
_NO_DECAY = (
    "The edges join nodes that are hardly closer than random ones. If distance should "
    "matter, check that each node has its own {}."
)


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
        self._labels: Sequence[Any] | None = None  # of the distances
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
        if not (self.takes_directions or _is_plain(network)):
            raise needs_plain_graph(network)

    def fit_network(self, network: Network) -> FittedGravity:
        if self.table:
            require_room(network.n_nodes, self.bins)
        geography = self._checked(self._geography(network), network)
        need = self._need_of_table(geography)
        if not (need or self.table):
            return FittedLocalGravity(network, geography, self.bins)
        if not self.table and (self.table is False or not _is_plain(network)):
            raise ValueError(
                f"With {need}, Gravity needs its table, which takes no weights or "
                "directions. Leave those out, and table=False too; or give positions "
                f"alone, with up to {MOST_DIMENSIONS} coordinates."
            )
        importances = None
        if self.importance is not None:
            importances = node_number("importance", self.importance, network)
        return fit_table(network, geography, self.bins, importances)

    def _need_of_table(self, geography: Geography) -> str:
        """What was given that the local model cannot take, if anything."""
        if self.distances is not None:
            return "a matrix of distances"
        if self.importance is not None:
            return "importances"
        if geography.values.shape[1] > MOST_DIMENSIONS:
            return f"more than {MOST_DIMENSIONS} coordinates"
        return ""

    def _geography(self, network: Network) -> Geography:
        """Read the positions or the distances, in the order of the graph's nodes."""
        names = self.pos if isinstance(self.pos, tuple) else (self.pos,)
        if self.distances is not None:
            values = in_node_order("distances", self.distances, self._labels, network)
        elif isinstance(self.pos, tuple):
            values = np.column_stack([node_number("pos", x, network) for x in names])
        else:
            values = node_numbers("pos", self.pos, network)
        if self.metric == "great_circle":
            values = with_latitude_first(self.pos, values)
        attributes = attributes_read(network, *names, self.importance)
        return Geography(values, self.metric, attributes)

    def _checked(self, geography: Geography, network: Network) -> Geography:
        """Refuse an array in the wrong order, and add cautions on the positions."""
        is_flat = self.metric == "euclidean" and has_latitude(self.pos)
        cautions = [_FLAT_EARTH] if is_flat else []
        name, given, labels = "pos", self.pos, getattr(self.pos, "labels", None)
        if self.distances is not None:
            name, given, labels = "distances", self.distances, self._labels
        lengths = geography.lengths(network)
        # Only an array's rows do not say which node they are.
        if isinstance(given, list | np.ndarray) and not isinstance(labels, list):
            require_row_order(name, network, lengths)
        if not edges_are_short(network, lengths):
            cautions.append(_NO_DECAY.format("position" if name == "pos" else "row"))
        return replace(geography, cautions=cautions)


def _is_plain(network: Network) -> bool:
    return not network.directed and network.weights is None


def _distance_matrix(distances: Any) -> np.ndarray:
    if sparse.issparse(distances):
        raise TypeError("distances must be a dense array, with an entry for each pair.")
    matrix = square_matrix("distances", distances)
    check_pair_values("distances", matrix, np.inf)
    return matrix
