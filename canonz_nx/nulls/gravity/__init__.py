"""The null that keeps the degrees, and how edges thin out with distance.

There are two models. `local` holds no table of pairs, and takes weights and directions.
`table` is the paper's, and takes importances or any distances. `Gravity` picks one.
"""

from .fitted import FittedGravity
from .local import FittedLocalGravity
from .model import Gravity
from .table import FittedTableGravity

__all__ = ["FittedGravity", "FittedLocalGravity", "FittedTableGravity", "Gravity"]
