from .._support.arrays import Ints
from .options import SwapRules
from .stop import Stop

def swap_edges(
    edges: Ints,
    n_nodes: int,
    n_steps: int,
    seed: int,
    rules: SwapRules = ...,
    stop: Stop | None = None,
    *,
    n_runs: int | None = None,
    n_hashed: int | None = None,
) -> Ints: ...
