"""Turn whatever was passed as ``null=`` into a fitted null."""

from typing import Any

from .._intake.network import Network
from ._base import FittedNull, NullModel
from .configuration import Configuration
from .erdos_renyi import ErdosRenyi
from .same_edges import SameEdges
from .two_mode import TwoMode

_BY_NAME: dict[str, NullModel] = {
    "configuration": Configuration(),
    "erdos_renyi": ErdosRenyi(),
    "two_mode": TwoMode(),
    "same_edges": SameEdges(),
}
_CHOICES = (
    "null must be 'configuration', 'erdos_renyi', 'two_mode', 'same_edges', a model "
    "such as nulls.RDPG(2) or nulls.Gravity(), or a fitted null"
)


def resolve_null(null: Any, network: Network) -> FittedNull:
    """Fit a model or a model's name to `network`, or check a null already fitted."""
    if isinstance(null, FittedNull):
        null.check_fitted_to(network)
        return null
    if isinstance(null, NullModel):
        return null.fit(network)
    if isinstance(null, str):
        if null not in _BY_NAME:
            raise ValueError(f"{_CHOICES}, not {null!r}.")
        return _BY_NAME[null].fit(network)
    if isinstance(null, type) and issubclass(null, NullModel):
        raise TypeError(
            f"null is the class {null.__name__}. Call it to make a model: "
            f"nulls.{null.__name__}(...)."
        )
    raise TypeError(
        f"{_CHOICES}, not {type(null).__name__}. For a matrix of probabilities, pass "
        "nulls.Fixed(P)."
    )
