import numpy as np

from .._support.arrays import Floats, Ints
from .stop import Stop

def swap_edges(
    edges: Ints,
    n_nodes: int,
    n_steps: int,
    seed: int,
    strata: Ints | None = None,
    classes: Ints | None = None,
    table: Floats | None = None,
    stop: Stop | None = None,
    n_mutual: int | None = None,
    reciprocity: bool = True,
    vectors: Floats | None = None,
    targets: Floats | None = None,
    bins: np.ndarray | None = None,
    bin_odds: Floats | None = None,
    n_runs: int | None = None,
    n_hashed: int | None = None,
) -> Ints: ...
