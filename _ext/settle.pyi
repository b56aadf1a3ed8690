import numpy as np

from .._support.arrays import Floats, Ints
from .stop import Stop

def settle(
    start: Ints,
    neighbour: Ints,
    weights: Floats | None,
    sent: Floats,
    received: Floats,
    parent: Ints,
    labels: np.ndarray,
    order: Ints,
    dispersion: float,
    least_rate: float,
    floor: int,
    max_sweeps: int,
    stop: Stop | None,
) -> Ints: ...
