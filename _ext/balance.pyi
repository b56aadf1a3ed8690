from .._support.arrays import Floats, Ints
from .stop import Stop

def core_degrees(start: Ints, neighbour: Ints, stop: Stop | None) -> Ints: ...
def node_scales(
    start: Ints,
    neighbour: Ints,
    weight: Floats,
    degree: Ints,
    tolerance: float,
    max_sweeps: int,
    stop: Stop | None,
) -> tuple[Floats, float]: ...
