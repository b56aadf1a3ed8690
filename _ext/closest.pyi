from numpy import ndarray

from .._support.arrays import Floats, Ints

def pick_nearest(
    rough: ndarray,
    k: int,
    points: Floats | None = None,
    queries: Floats | None = None,
    error: float = 0,
) -> Ints: ...
