from .._support.arrays import Floats, Ints
from .options import RateGraph
from .stop import Stop

def measure_widths(
    rate_graph: RateGraph, labels: Ints, least: Floats, seed: int, stop: Stop | None
) -> Floats: ...
