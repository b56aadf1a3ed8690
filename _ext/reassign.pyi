import numpy as np

from .._support.arrays import Floats, Ints
from .stop import Stop

def reassign_nodes(
    start: Ints,
    neighbour: Ints,
    weights: Floats | None,
    sent: Floats,
    received: Floats,
    parent: Ints,
    even: np.ndarray,
    labels: np.ndarray,
    order: Ints,
    dispersion: float,
    least_rate: float,
    floor: int,
    max_sweeps: int,
    temperature: float,
    seed: int,
    stop: Stop | None,
) -> Ints: ...
