from .._support.arrays import Floats, Ints
from .stop import Stop

def node_scales(
    start: Ints,
    neighbour: Ints,
    weight: Floats,
    degree: Ints,
    tolerance: float,
    max_sweeps: int,
    stop: Stop | None,
) -> tuple[Floats, float]: ...
