from .._support.arrays import Floats, Ints
from .stop import Stop

class ShortCycles:
    def __init__(self, edges: Ints, n_nodes: int, stop: Stop | None = None) -> None: ...
    def count(
        self,
        values: Floats,
        squares: bool,
        stop: Stop | None = None,
        labels: Ints | None = None,
        stride: int = 1,
    ) -> tuple[float, float]: ...
    def circles(self, squares: bool, stop: Stop | None = None) -> Ints: ...
