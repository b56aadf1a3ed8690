from .._support.arrays import Bools, Ints
from .options import SwapRules
from .stop import Stop

def reverse_triangles(
    arcs: Ints,
    n_nodes: int,
    n_steps: int,
    seed: int,
    rules: SwapRules,
    stop: Stop | None,
    negative: Bools | None = None,
) -> Ints: ...
