"""What every null model is, before it is fitted."""

from collections.abc import Hashable
from typing import Any

import networkx as nx

from .._intake.network import Network
from .._intake.read import read_network
from .._stored.nulls import model_state
from .._support.checks import warn
from ._base import FittedNull, no_tree


class DirectedGraphError(ValueError, nx.NetworkXNotImplemented):
    """The null is not for directed graphs. Catchable as networkx's own refusal too."""


class NullModel:
    """A family of random graphs, not yet fitted to any graph.

    A model of your own overrides `fit_network`.
    """

    #: Whether the fit honours a graph's directions; and whether weights may be used,
    #: which are then balanced and dealt onto the drawn edges.
    takes_directions = takes_weights = False
    #: False if it never has a tree of communities, which is then refused before the
    #: fit.
    takes_groups = True
    _takes_signs = False

    def fit(self, G: Any, *, weight: Hashable = None) -> FittedNull:
        """Fit the model to a graph, and to the weights that `weight` names."""
        network = read_network(G, weight, self._takes_signs)
        self.check_takes(network)
        fitted = self.fit_network(network)
        if not isinstance(fitted, FittedNull):
            raise TypeError(
                f"{type(self).__name__}.fit_network must return a nulls.FittedNull, "
                f"not {type(fitted).__name__}."
            )
        if hasattr(self, "sample") and not fitted._overrides("sample"):
            warn(
                f"{type(self).__name__}.sample is not used, since only a model's fit "
                "draws graphs. Move it to a subclass of nulls.FittedNull, and return "
                "that from fit_network."
            )
        if not fitted._samplers():
            raise TypeError(
                f"The fit of {type(self).__name__} has no way to draw graphs. Give it "
                "a table of chances, or a method sample(self, seed)."
            )
        if fitted._overrides("sample") and not fitted._overrides("_sample_like"):
            fitted._model = self
        return fitted

    def check_takes(self, network: Network) -> None:
        """Raise unless the model is for graphs of this kind."""
        name = repr(self) if "__repr__" in vars(type(self)) else type(self).__name__
        others = "the configuration or Erdős–Rényi null, Gravity"
        others += ", Constraints.from_attribute"
        if network.weights is None:
            others += " or Fixed"
        else:
            others += ", two-mode" * (not network.directed) + " or same_edges"
        is_own = not type(self).__module__.startswith("canonz_nx")
        allow = " If your model allows for that, set its {} = True." * is_own
        if network.directed and not self.takes_directions:
            undirected = {
                "networkx": "G.to_undirected()",
                "igraph": "g.as_undirected()",
            }
            raise DirectedGraphError(
                f"The null {name} is for undirected graphs, and this one is directed. "
                f"Use {others}; or pass {undirected.get(network.library, 'A + A.T')} "
                f"(leave out --directed).{allow.format('takes_directions')}"
            )
        if network.weights is not None and not self.takes_weights:
            raise ValueError(
                f"The null {name} is for unweighted graphs. Use {others}; or leave out "
                f"weight=.{allow.format('takes_weights')}"
            )

    def fit_network(self, network: Network) -> FittedNull:
        """Fit the model to a graph that has been read and checked."""
        raise TypeError(
            f"{type(self).__name__} cannot be fitted. Give it a method "
            "fit_network(self, network) that returns a FittedNull."
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(model_state(self, state))

    def _for_groups(self) -> "NullModel":
        """The model that a tree fits, or an error."""
        if not self.takes_groups:
            raise no_tree(type(self).__name__)
        return self
