"""Null models: what a graph would look like without the structure under test."""

from .._intake.network import Network
from .._stored.nulls import restore_vanished_names
from ._base import FittedNull
from ._data import FittedToData
from ._model import NullModel
from ._resolve import resolve_null
from .configuration import Configuration
from .constraints import AttributeConstraints, Constraints
from .correlations import Correlations
from .erdos_renyi import ErdosRenyi
from .fixed import Fixed
from .gravity import FittedGravity, FittedLocalGravity, FittedTableGravity, Gravity
from .points import Points
from .rdpg import RDPG, FittedRDPG
from .same_edges import SameEdges
from .signed import FittedSigned, Signed
from .simulated import FittedSimulated, Simulated
from .two_mode import TwoMode

__all__ = [
    "RDPG",
    "AttributeConstraints",
    "Configuration",
    "Constraints",
    "Correlations",
    "ErdosRenyi",
    "FittedGravity",
    "FittedLocalGravity",
    "FittedNull",
    "FittedRDPG",
    "FittedSigned",
    "FittedSimulated",
    "FittedTableGravity",
    "FittedToData",
    "Fixed",
    "Gravity",
    "Network",
    "NullModel",
    "Points",
    "SameEdges",
    "Signed",
    "Simulated",
    "TwoMode",
    "resolve_null",
]

# Pickles name a class by its module, so they name the one that will not move.
for _name in __all__:
    globals()[_name].__module__ = __name__
restore_vanished_names()
