"""Turn whatever was passed as ``null=`` into a fitted null."""

import numbers
from collections.abc import Hashable
from typing import Any, get_args

from .._intake.network import Network
from .._intake.read import read_network
from .._support.checks import warn
from ._base import FittedNull, SamplerName, no_tree
from ._choose import Choice, choose_null
from ._data import DataNull, FittedToData, only_for_tree
from ._model import NullModel
from .configuration import Configuration
from .correlations import Correlations
from .erdos_renyi import ErdosRenyi
from .points import Points
from .same_edges import SameEdges
from .signed import Signed
from .two_mode import TwoMode, marked_sides

SAMPLERS = ("auto", *get_args(SamplerName))
# A null that expects more edges than this within the sides does not know of them.
_NO_EDGES = 1e-3
_BY_NAME: dict[str, NullModel] = {
    "configuration": Configuration(),
    "erdos_renyi": ErdosRenyi(),
    "two_mode": TwoMode(),
    "same_edges": SameEdges(),
    "signed": Signed(),
    "points": Points(),
    "correlations": Correlations(),
}
TREE_NULLS = tuple(name for name, model in _BY_NAME.items() if model.takes_groups)
_CHOICES = (
    "null must be 'configuration', 'erdos_renyi', 'two_mode', 'same_edges', "
    "'signed', 'points', 'correlations', a model such as nulls.RDPG(2), "
    "nulls.Gravity() or nulls.Simulated(function), or a fitted null"
)


def read_for_tree(G: Any, weight: Hashable, null: Any) -> Choice:
    """A null on data says how its input is read, and the input what "auto" means."""
    if isinstance(null, str) and null == "auto":
        return choose_null(G, weight)
    model = _data_model(null)
    network = model.read(G, weight) if model else read_for_pattern(G, weight, null)
    return Choice(network, null)


def read_for_pattern(G: Any, weight: Hashable, *nulls: Any) -> Network:
    for model in filter(None, map(_data_model, nulls)):
        raise only_for_tree(model.name)
    return read_network(G, weight, all(map(_takes_signs, nulls)))


def _takes_signs(null: Any) -> bool:
    """A wrong name or a class does, so that the error is about that."""
    model = _BY_NAME.get(null) if isinstance(null, str) else null
    if isinstance(model, FittedNull):
        return model.signed
    return not isinstance(model, NullModel) or model._takes_signs


def _data_model(null: Any) -> DataNull | None:
    if isinstance(null, FittedToData):
        return null.model
    model = _BY_NAME.get(null) if isinstance(null, str) else null
    return model if isinstance(model, DataNull) else None


def resolve_null(null: Any, network: Network) -> FittedNull:
    """Fit a model or a model's name to `network`, or check a null already fitted."""
    if isinstance(null, FittedNull):
        null.check_fitted_to(network)
        return null
    if isinstance(null, NullModel):
        return null.fit(network)
    if isinstance(null, str):
        if null not in _BY_NAME:
            cure = " The null 'auto' is for community_tree." * (null == "auto")
            raise ValueError(f"{_CHOICES}, not {null!r}.{cure}")
        return _BY_NAME[null].fit(network)
    if isinstance(null, type) and issubclass(null, NullModel):
        raise TypeError(
            f"null is the class {null.__name__}. Call it to make a model: "
            f"{'nulls.' * null.__module__.startswith('canonz_nx')}{null.__name__}(...)."
        )
    cure = (
        "" if callable(null) else " For a matrix of probabilities, pass nulls.Fixed(P)."
    )
    raise TypeError(f"{_CHOICES}, not {type(null).__name__}.{cure}")


def fit_for_search(null: Any, network: Network, sampler: str = "auto") -> FittedNull:
    """Fit the null, and refuse or warn of what is amiss before any search."""
    fitted = resolve_null(null, network).for_sampler(sampler)
    fitted.warn_of_unused_methods(fitted.sampler_kind(sampler))
    sides = marked_sides(network)
    if sides is None or fitted.kept_edges is not None or fitted.classes is None:
        return fitted
    cure = "nulls.TwoMode() (--null two_mode)"
    if network.directed:
        cure = "nulls.Constraints.from_attribute with the sides (--null attribute)"
    if fitted.expectation(network).block_moments(sides, 2)[0].trace() > _NO_EDGES:
        warn(
            f"The graph is marked as two-mode, but the {fitted.name} null allows "
            "edges within a side, so it would find structure in the sides alone. "
            f"Use {cure}."
        )
    return fitted


def fit_for_tree(null: Any, network: Network) -> FittedNull:
    """`fit_for_search`, after refusing any model that cannot be put on a group."""
    if isinstance(null, NullModel):
        null = null._for_groups()
    name = null if isinstance(null, str) else repr(null)
    if not isinstance(null, NullModel | FittedNull | type) and name not in TREE_NULLS:
        cure = "" if name in _BY_NAME else "It is no name of a null."
        if name == "gravity":
            cure = "Make it with its positions, as in nulls.Gravity('pos')."
        if isinstance(null, numbers.Integral):
            cure = (
                f"For so many groups, use tree.cut({null}) or significance(G, {null})."
            )
        if callable(null):
            cure = "For a function that makes graphs, pass nulls.Simulated(function)."
        if name == "weight":  # which is Louvain's second argument
            cure = "To use weights, pass weight='weight'."
        raise no_tree(name, cure)
    if model := _data_model(null):  # anew, since edges do not tell whose data it has
        return model.fit(network)
    return fit_for_search(null, network)
