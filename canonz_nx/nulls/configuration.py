"""The null that keeps each node's degree."""

from .._intake.network import Network
from ._base import FittedNull, NullModel
from ._fit.classes import fit_classes


class Configuration(NullModel):
    """The canonical configuration model: expected degrees are the observed ones.

    It asks: is there structure beyond the node degrees?

    Notes
    -----
    The probability of a pair is ``expit(x[i] + x[j])``. Nodes of equal degree share a
    multiplier, so the fit's size is the number of distinct degrees. Pairs on which all
    graphs with these degrees agree get exactly 0 or 1.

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

    def __repr__(self) -> str:
        return "Configuration()"

    def _fit(self, network: Network) -> FittedNull:
        return fit_classes(
            network, None, name="configuration", explanation="the node degrees"
        )
