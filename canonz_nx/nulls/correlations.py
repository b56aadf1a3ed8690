"""The null for a matrix of correlations: one factor that all series have in common."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from .._groups.series.null import FactorOnGroups
from .._intake.correlations import Correlated, read_correlations
from .._intake.measurements import Measurements
from .._intake.network import Network
from .._intake.read_data import read_measurements
from .._intake.series import (
    padded_series,
    pairwise_correlations,
    rank_scores,
    standard_scores,
)
from .._support.arrays import Floats
from .._support.checks import flag, some
from ._base import FittedNull
from ._data import DataNull, FittedToData

# Gaps or rounding change a correlation by less than this, in the root mean square.
_MOST_MISMATCH = 0.1
_PADDED = (
    "The series {} begin or end with a long run of one value, and may be grouped for "
    "that alone. If it stands for missing data, put NaN there."
)


class Correlations(DataNull):
    """One factor that all series share, such as the market. It is for the tree.

    It asks: which groups of series move together, beyond that? In place of a graph,
    pass the table, with a column for each series: an array, a DataFrame or a file. It
    may have gaps. If you have only their correlations or covariances, pass that matrix,
    with its diagonal and its negative entries. The test then has less power.

    Parameters
    ----------
    data : array_like or DataFrame, optional
        The table of series, if what you pass as the graph holds their correlations.
    independent_rows : bool
        Whether the rows are known to be independent, whatever their order suggests. By
        default the test judges that from the series.

    Examples
    --------
    >>> import numpy as np
    >>> import canonz_nx as cz
    >>> rng = np.random.default_rng(1)
    >>> market, sectors = rng.normal(size=(500, 1)), rng.normal(size=(500, 3))
    >>> returns = market + sectors.repeat(20, axis=1) + rng.normal(size=(500, 60))
    >>> cz.community_tree(returns, "correlations", seed=1).sizes
    [20, 20, 20]
    """

    name = "correlations"

    def __init__(self, data: Any = None, *, independent_rows: bool = False) -> None:
        self.independent_rows = flag("independent_rows", independent_rows)
        self.data = None
        if data is not None:
            table = read_measurements(data, "data", "series")
            self.data = Measurements(standard_scores(table), table.rows, table.columns)

    def __repr__(self) -> str:
        given = [] if self.data is None else [f"<{len(self.data.rows):,} rows>"]
        if self.independent_rows:
            given.append("independent_rows=True")
        return f"Correlations({', '.join(given)})"

    def read(self, G: Any, weight: Hashable) -> Network:
        return read_correlations(G, weight)

    def fit_network(self, network: Network) -> FittedNull:
        assert isinstance(network, Correlated)
        matrix, scores = network.matrix, network.scores
        if self.data is not None:
            scores = _matched(self.data, network)
            matrix = pairwise_correlations(scores)
        if self.independent_rows and scores is None:
            raise ValueError(
                "independent_rows (--independent-rows) needs the rows, not their "
                "correlations. Pass the table of series."
            )
        groups = FactorOnGroups(network, matrix, scores, self.independent_rows)
        fitted = FittedToData(network, self, groups)
        if scores is not None and len(padded := padded_series(scores)):
            fitted.fit_cautions = [
                _PADDED.format(some([network.nodes[i] for i in padded]))
            ]
        return fitted


def _matched(data: Measurements, network: Correlated) -> Floats:
    """The scores of the ranks in the matrix's order, if `data` is its table."""
    order = list(range(len(data.columns)))
    column_of = {label: i for i, label in enumerate(data.columns)}
    if not isinstance(network.nodes, range) and column_of.keys() >= set(network.nodes):
        order = [column_of[node] for node in network.nodes]
    ranks = rank_scores(data)[:, order]
    if len(order) == network.n_nodes:
        for scores in (data.values[:, order], ranks):
            misses = pairwise_correlations(scores) - network.matrix
            if np.mean(misses**2) <= _MOST_MISMATCH**2:
                return ranks
    raise ValueError(
        f"data, with {len(ranks):,} rows and {len(order):,} columns, does not give "
        "this matrix. Pass the table that the matrix was made from, with a column for "
        "each series."
    )
