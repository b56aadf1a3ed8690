from .._support.arrays import Floats, Ints
from .stop import Stop

def reverse_triangles(
    arcs: Ints,
    n_nodes: int,
    n_steps: int,
    seed: int,
    strata: Ints | None = None,
    classes: Ints | None = None,
    table: Floats | None = None,
    stop: Stop | None = None,
) -> Ints: ...
