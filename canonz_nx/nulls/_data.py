"""What the nulls on data have in common: they are for the tree alone."""

from collections.abc import Hashable
from typing import Any, ClassVar

from .._expectation import Expectation
from .._groups.base import GroupNull
from .._groups.data import DataOnGroups
from .._intake.network import Network, WeightedEdges
from .._intake.read import read_network
from ._base import FittedNull
from ._model import NullModel


def only_for_tree(name: str) -> ValueError:
    return ValueError(
        f"The {name} null is for the tree of communities, and takes no named pattern "
        f"or given partition. Use community_tree(G, {name!r}) (--pattern auto), with "
        "initial= for clusters of your own, and cut(k) for k groups."
    )


class DataNull(NullModel):
    """A null on the data from which a graph was built."""

    takes_directions = takes_weights = True
    name: ClassVar[str]

    def read(self, G: Any, weight: Hashable) -> Network:
        return read_network(G, weight)

    def fit(self, G: Any, *, weight: Hashable = None) -> FittedNull:
        """Check the data, and match it to the graph's nodes."""
        return self.fit_network(self.read(G, weight))


class FittedToData(FittedNull):
    """A `DataNull`, with the data of one graph."""

    def __init__(self, network: Network, model: DataNull, groups: DataOnGroups) -> None:
        super().__init__(network, name=model.name, explanation=groups.explanation)
        self.model, self._groups = model, groups

    def __getstate__(self) -> dict[str, Any]:
        """Only the model is needed later, since each tree fits it anew."""
        return super().__getstate__() | {"_groups": None}

    def on_groups(self, network: Network) -> GroupNull:
        return self._groups

    def observed(self, network: Network) -> WeightedEdges:
        return self._groups.observed

    def expectation(self, network: Network) -> Expectation:
        raise only_for_tree(self.name)

    def probabilities(self) -> Any:
        raise only_for_tree(self.name)

    def independent_edges(self, seed: int, stop: Any = None) -> Any:
        raise only_for_tree(self.name)
