from .._support.arrays import Floats, Ints
from .stop import Stop

def draw_edges(
    classes: Ints,
    table: Floats,
    seed: int,
    stop: Stop | None = None,
    heads: Ints | None = None,
) -> Ints: ...
