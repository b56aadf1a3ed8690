from .._support.arrays import Floats, Ints
from .options import SpreadLimits
from .stop import Stop

class Scaler:
    def __init__(
        self, edges: Ints, start: Ints, neighbour: Ints, tag: Ints
    ) -> None: ...
    def balanced(self, logs: Floats, tolerance: float, stop: Stop | None) -> Floats: ...
    def to_spread(
        self,
        weights: Floats,
        n_graphs: int,
        squares: float,
        limits: SpreadLimits,
        stop: Stop | None,
    ) -> Floats: ...
