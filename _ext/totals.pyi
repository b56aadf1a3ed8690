import numpy as np
from numpy.typing import NDArray

from .._support.arrays import Floats, Ints
from .stop import Stop

def observed_counts(edges: Ints, labels: Ints, k: int) -> NDArray[np.int64]: ...
def null_moments(
    classes: Ints, table: Floats, labels: Ints, k: int, stop: Stop | None = None
) -> tuple[Floats, Floats]: ...
