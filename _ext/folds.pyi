from .._support.arrays import Floats, Ints
from .options import HeldOutCircles, RateGraph
from .stop import Stop

def cluster_ever_coarser(
    rate_graph: RateGraph,
    members: Ints,
    resolutions: Floats,
    nearly_all: float,
    seed: int,
    stop: Stop | None,
) -> Ints: ...
def match_clusters(
    labels: Ints, n_clusters: int, in_folds: Ints, fold: Ints
) -> Floats: ...
def compare_circles(circles: HeldOutCircles, labels: Ints) -> Floats: ...
