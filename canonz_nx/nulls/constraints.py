"""Nulls from the user's own linear constraints."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import scipy
from scipy import sparse

from .._fits.forced import clear_idle_nodes, settle_forced
from .._fits.linear import LinearProblem, fit_bytes, pair_index
from .._fits.pairs import require_pair_memory, strips
from .._fits.solver import TOLERANCE, report_miss
from .._intake.network import Network
from .._intake.node_values import (
    attributes_read,
    describe,
    frame_labels,
    node_labels,
    node_source,
)
from .._samplers.words import degrees_in_words
from .._support.arrays import ROUNDING, Floats, pair_keys
from .._support.checks import counted, some, warn
from ._base import FittedNull
from ._matrices import in_node_order, square_matrix
from ._model import NullModel
from .configuration import fit_degrees

_RELATIVE_TOLERANCE = 1e-11
_MOSTLY_ALONE = (
    "Most nodes are alone in their known group. The null fixes the edges between such "
    "nodes, so little is left to test. Use fewer or coarser attributes."
)
# A list of up to so many strings is taken for attributes' names, even if one is wrong.
_MOST_NAMES = 4


class Constraints(NullModel):
    """The most random graph in which ``(C * P).sum()`` has a set value for each ``C``.

    For degrees and the edge counts between labelled groups, use `from_attribute`.

    Parameters
    ----------
    matrices : sequence of array_like or sparse matrices
        N × N matrices in the graph's node order, or one such matrix. Sums run over
        ordered pairs, so a matrix of ones counts each edge twice. Diagonals are
        ignored. The matrices are not copied.
    targets : array_like, optional
        The value of each sum. The default is the graph's own, ``(C * A).sum()``.

    Notes
    -----
    Nothing else is kept, not even the edge count: a pair that no matrix involves has
    probability 1/2. ``numpy.broadcast_to(1, (N, N))`` keeps the edge count, and takes
    no memory of its own.

    Examples
    --------
    Keep the edge count, and the degree of node 0:

    >>> import networkx as nx
    >>> import numpy as np
    >>> from canonz_nx import nulls
    >>> first = np.zeros((34, 34))
    >>> first[0] = 1
    >>> null = nulls.Constraints([np.ones((34, 34)), first])
    >>> null.fit(nx.karate_club_graph()).expected_degrees()[:3].round(3)
    array([16.   ,  4.242,  4.242])
    """

    takes_groups = False

    def __init__(self, matrices: Any, targets: Any = None) -> None:
        if getattr(matrices, "ndim", None) == 2:
            matrices = [matrices]
        if isinstance(matrices, str | dict) or not isinstance(matrices, Iterable):
            raise TypeError(
                f"matrices must be a list of matrices, not {type(matrices).__name__}. "
                "For node labels, use Constraints.from_attribute."
            )
        given = list(matrices)
        self.matrices = [_checked(f"matrices[{m}]", c) for m, c in enumerate(given)]
        self._labels = dict(enumerate(map(frame_labels, given)))
        if not self.matrices:
            raise ValueError("matrices is empty. Give at least one constraint.")
        self.targets = None if targets is None else self._checked_targets(targets)

    @staticmethod
    def from_attribute(attribute: Any) -> "AttributeConstraints":
        """Keep the degrees, and the edge counts within and between labelled groups.

        It asks: is there structure beyond the departments? With weights, each two
        groups also keep the weights between them.

        Parameters
        ----------
        attribute : str, mapping or array_like, or a list of those
            Each node's label: a node attribute's name, a mapping from nodes, or an
            array in node order. For a list of those, the groups are the combinations.

        Examples
        --------
        >>> import networkx as nx
        >>> from canonz_nx import nulls
        >>> null = nulls.Constraints.from_attribute("club")
        >>> null.fit(nx.karate_club_graph()).explanation
        "the node degrees and the edge counts between the values of 'club'"
        """
        return AttributeConstraints(attribute)

    def __repr__(self) -> str:
        given = "" if self.targets is None else f", targets={describe(self.targets)}"
        return f"Constraints(<{counted(len(self.matrices), 'constraint')}>{given})"

    def _checked_targets(self, targets: Any) -> Floats:
        try:
            values = np.array(targets, float, ndmin=1)
        except (TypeError, ValueError):
            values = np.empty(0)
        if values.shape != (len(self.matrices),) or not np.isfinite(values).all():
            raise ValueError(
                f"targets must be {counted(len(self.matrices), 'finite number')}, one "
                f"for each matrix, not {targets!r}."
            )
        return values

    def fit_network(self, network: Network) -> FittedNull:
        n, count = network.n_nodes, len(self.matrices)
        matrices = [
            in_node_order(f"matrices[{m}]", matrix, self._labels.get(m), network)
            for m, matrix in enumerate(self.matrices)
        ]
        require_pair_memory("constraints", n, fit_bytes(matrices, n))
        probabilities, residual, external = self._solve(matrices, network)
        table = scipy.spatial.distance.squareform(probabilities)
        keeps_degrees = np.abs(table.sum(axis=1) - network.degrees).max() <= TOLERANCE
        if keeps_degrees:
            settle_forced(table, network)
        elif not external:
            clear_idle_nodes(table, network)
        return FittedNull(
            network,
            np.arange(n),
            table,
            name=f"constraints({count})",
            explanation=counted(count, "given constraint"),
            residual=residual,
            default_sampler="conditional" if keeps_degrees else "bernoulli",
            honest_samplers=("bernoulli", "conditional") if external else (),
        )

    def _solve(
        self, matrices: list[Any], network: Network
    ) -> tuple[Floats, float, bool]:
        """Each pair's probability, the residual, and if no target is the graph's."""
        problem = LinearProblem(matrices, network.n_nodes)
        edges = np.zeros(problem.n_pairs)
        u, v = network.edges.T
        edges[pair_index(u, v, network.n_nodes)] = 1.0
        targets = observed = problem.totals(edges)
        del edges
        if self.targets is not None:
            targets = self.targets[problem.order] / problem.scales
            _check_limits(problem, targets)
        if loose := problem.n_pairs - int(problem.involved().sum()):
            warn(
                f"The constraints leave out {counted(loose, 'pair')} of nodes, so each "
                "is an edge with probability 1/2. To keep the edge count, add a matrix "
                "of ones."
            )
        problem.set_targets(targets)
        probabilities = problem.solve()
        misses = np.abs(problem.totals(probabilities) - targets)
        residual = float(np.max(misses * problem.scales))
        # Judge each miss in edges, whatever units its matrix is in.
        missed = problem.order[
            ~(misses <= TOLERANCE + _RELATIVE_TOLERANCE * np.abs(targets))
        ]
        if len(missed) and not np.allclose(
            targets, observed, rtol=ROUNDING, atol=ROUNDING
        ):
            raise ValueError(
                f"The targets cannot all be met: the fit misses by {residual:.2g}, at "
                f"the matrices numbered {some(sorted(missed.tolist()))}. Check that "
                "they agree with each other, as sums over ordered pairs."
            )
        if len(missed):
            aim = TOLERANCE * problem.scales.min()
            report_miss("constraints", residual, aim, "Leave out near-duplicates.")
        return probabilities, residual, not np.isclose(targets, observed).any()


class AttributeConstraints(NullModel):
    """The null that `Constraints.from_attribute` makes."""

    takes_directions = takes_weights = True

    def __init__(self, attribute: Any) -> None:
        if isinstance(attribute, list | tuple) and not attribute:
            raise ValueError(
                "The list of attributes is empty. Name at least one, or use the "
                "configuration null."
            )
        if _are_sources(attribute):
            self.attribute: Any = tuple(node_source("attribute", a) for a in attribute)
        else:
            self.attribute = node_source("attribute", attribute)

    def __repr__(self) -> str:
        given = self.attribute
        if isinstance(given, tuple) or (
            _are_names(given) and len(given) <= _MOST_NAMES
        ):
            return f"Constraints.from_attribute([{', '.join(map(describe, given))}])"
        return f"Constraints.from_attribute({describe(given)})"

    def _sources(self, network: Network) -> Sequence[Any]:
        """Names of attributes, unless there is one for each node, and they are not."""
        given = self.attribute
        if _are_names(given) and (
            len(given) <= min(_MOST_NAMES, network.n_nodes - 1)
            or set(given) <= set(network.attribute_names())
        ):
            return given
        return given if isinstance(given, tuple) else [given]

    def fit_network(self, network: Network) -> FittedNull:
        sources, strata = self._sources(network), np.zeros(network.n_nodes, np.int32)
        for source in sources:
            codes = node_labels("attribute", source, network)[0]
            strata = np.unique(pair_keys(strata, codes), return_inverse=True)[1].astype(
                np.int32
            )
        name, between = "attribute", "given labels"
        if all(isinstance(source, str) for source in sources):
            name = f"attribute({', '.join(sources)})"
            between = "combinations" if len(sources) > 1 else "values"
            between += f" of {' and '.join(map(repr, sources))}"
        degrees = degrees_in_words(network.directed)
        fitted = fit_degrees(
            network,
            strata,
            name=name,
            explanation=f"{degrees} and the edge counts between the {between}",
            node_attributes=attributes_read(network, *sources),
        )
        if 2 * np.count_nonzero(np.bincount(strata) == 1) > network.n_nodes:
            fitted.fit_cautions = [_MOSTLY_ALONE]
        fitted.weights_in_strata = True
        return fitted


def _are_sources(given: Any) -> bool:
    """Whether it lists mappings or arrays, which are no labels, and perhaps names."""
    if not isinstance(given, list | tuple):
        return False
    others = [item for item in given if not isinstance(item, str)]
    return bool(others) and not any(isinstance(item, Hashable) for item in others)


def _are_names(given: Any) -> bool:
    return (
        isinstance(given, list)
        and bool(given)
        and all(isinstance(a, str) for a in given)
    )


def _checked(name: str, given: Any) -> Any:
    """The matrix that was `given` as this `name`, if it is square and finite."""
    matrix = square_matrix(name, given)
    if sparse.issparse(matrix):
        entries = matrix.tocoo()
        bad = ~np.isfinite(entries.data) & (entries.row != entries.col)
        found = np.column_stack((entries.row[bad], entries.col[bad]))
    else:
        found = np.empty((0, 2), int)
        for rows in strips(len(matrix)):
            found = np.argwhere(~np.isfinite(matrix[rows])) + np.array([rows.start, 0])
            if len(found := found[found[:, 0] != found[:, 1]]):
                break
    if len(found):
        raise ValueError(
            f"{name} is NaN or infinite at {found[0].tolist()}. Use 0 for pairs that "
            "the constraint does not involve."
        )
    return matrix


def _check_limits(problem: LinearProblem, targets: Floats) -> None:
    """Refuse a target that no graph can reach, even by itself."""
    for m, (target, scale) in enumerate(zip(targets, problem.scales, strict=True)):
        least, most = problem.limits(m)
        if not least - TOLERANCE <= target <= most + TOLERANCE:
            raise ValueError(
                f"targets[{problem.order[m]}] is {target * scale:g}, and its matrix "
                f"can only sum to between {least * scale:g} and {most * scale:g}."
            )
