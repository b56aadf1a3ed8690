"""The null that keeps each node's degree."""

import numpy as np

from .._fits.classes import fit_classes
from .._intake.network import Network
from .._samplers.words import degrees_in_words
from .._support.checks import flag
from ._base import FittedNull
from ._model import NullModel


class Configuration(NullModel):
    """The canonical configuration model: expected degrees are the observed ones.

    It asks: is there structure beyond the node degrees?

    Parameters
    ----------
    reciprocity : bool, default True
        In a directed graph, whether draws keep each node's mutual ties as well as its
        out- and in-degree. If not, mutual ties count as structure, and a few are
        enough to make communities significant.

    Notes
    -----
    The probability of a pair is ``expit(x[i] + x[j])``. Nodes of equal degree share a
    multiplier, so the fit's size is the number of distinct degrees. Pairs on which all
    graphs with these degrees agree get exactly 0 or 1. A directed graph has
    ``expit(out[i] + in[j])``. Weights are balanced, so no node's own scale counts.

    Examples
    --------
    >>> import networkx as nx
    >>> from canonz_nx import nulls
    >>> fitted = nulls.Configuration().fit(nx.path_graph(4))
    >>> fitted.probabilities().round(6)
    array([[0. , 0.5, 0.5, 0. ],
           [0.5, 0. , 1. , 0.5],
           [0.5, 1. , 0. , 0.5],
           [0. , 0.5, 0.5, 0. ]])
    """

    takes_directions = takes_weights = True

    def __init__(self, reciprocity: bool = True) -> None:
        self.reciprocity = flag("reciprocity", reciprocity)

    def __repr__(self) -> str:
        return f"Configuration({'' if self.reciprocity else 'reciprocity=False'})"

    def fit_network(self, network: Network) -> FittedNull:
        plain = self.reciprocity or not network.directed
        fitted = fit_degrees(
            network,
            None,
            name="configuration" if plain else "configuration(reciprocity=False)",
            explanation=degrees_in_words(network.directed),
        )
        fitted.reciprocity = plain
        return fitted


def fit_degrees(
    network: Network,
    strata: np.ndarray | None,
    *,
    name: str,
    explanation: str,
    node_attributes: dict[str, list] | None = None,
) -> FittedNull:
    """The null that keeps the degrees, and the edge counts between `strata` if any."""
    pairs, residual = fit_classes(network, strata, name)
    return FittedNull(
        network,
        pairs.classes,
        pairs.table,
        name=name,
        explanation=explanation,
        residual=residual,
        default_sampler="conditional",
        honest_samplers=("conditional",),
        strata=strata,
        uniform_given_degrees=True,
        node_attributes=node_attributes,
        head_classes=pairs.other_head_classes,
    )
