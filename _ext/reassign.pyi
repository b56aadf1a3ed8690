import numpy as np

from .._support.arrays import Ints
from .options import Foes, GroupTree, RateGraph, Sweeps
from .stop import Stop

def reassign_nodes(
    rate_graph: RateGraph,
    tree: GroupTree,
    labels: np.ndarray,
    sweeps: Sweeps,
    seed: int,
    stop: Stop | None,
    foes: Foes | None = None,
) -> Ints: ...
