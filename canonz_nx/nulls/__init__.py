"""Null models: what a graph would look like without the structure under test."""

from .._intake.network import Network
from ._base import FittedNull
from ._model import NullModel
from ._resolve import resolve_null
from ._table_gravity import FittedGravity
from .configuration import Configuration
from .constraints import Constraints
from .correlations import Correlations
from .erdos_renyi import ErdosRenyi
from .fixed import Fixed
from .gravity import Gravity
from .points import Points
from .rdpg import RDPG, FittedRDPG
from .same_edges import SameEdges
from .signed import FittedSigned, Signed
from .simulated import Simulated
from .two_mode import TwoMode

__all__ = [
    "RDPG",
    "Configuration",
    "Constraints",
    "Correlations",
    "ErdosRenyi",
    "FittedGravity",
    "FittedNull",
    "FittedRDPG",
    "FittedSigned",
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
