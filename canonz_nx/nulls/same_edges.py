"""The null that keeps every edge, and draws only the weights."""

from .._intake.network import Network
from ._base import FittedNull
from ._model import NullModel
from .configuration import fit_degrees


class SameEdges(NullModel):
    """Keep the edges and each node's scale, and deal the weights out at random.

    It asks: do the weights hold groups that the edges don't? It needs ``weight=``.

    Notes
    -----
    An edge's excess is its balanced weight less 1. A block's variance is that of the
    balanced weights, times the edges that the configuration null expects there. So the
    fitted null's `probabilities` are those of the configuration null.

    Examples
    --------
    >>> import networkx as nx
    >>> from canonz_nx import nulls
    >>> G = nx.karate_club_graph()
    >>> draw = nulls.SameEdges().fit(G, weight="weight").sample(seed=1)
    >>> nx.utils.edges_equal(draw.edges, G.edges)
    True
    """

    takes_directions = takes_weights = True
    takes_groups = False

    def __repr__(self) -> str:
        return "SameEdges()"

    def fit_network(self, network: Network) -> FittedNull:
        if network.weights is None:
            raise ValueError(
                "The same_edges null draws only the weights, so it needs them. Pass "
                "weight= (--weight), or use the configuration null."
            )
        fitted = fit_degrees(
            network, None, name="same_edges", explanation="which pairs are joined"
        )
        fitted.kept_edges = network.edges
        fitted._refusals = {
            "bernoulli": "draws edges, and the same_edges null keeps them"
        }
        return fitted
