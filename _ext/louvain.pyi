import numpy as np

from .._support.arrays import Ints
from .options import RateGraph
from .stop import Stop

def move_nodes(
    rate_graph: RateGraph,
    labels: np.ndarray,
    order: np.ndarray,
    stop: Stop | None,
    keep_weight: bool = False,
) -> Ints: ...
def find_clusters(
    rate_graph: RateGraph, labels: np.ndarray | None, seed: int, stop: Stop | None
) -> Ints: ...
def merge_clusters(
    rate_graph: RateGraph, labels: Ints, n: int, stop: Stop | None
) -> RateGraph: ...
