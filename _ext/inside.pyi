from .._support.arrays import Floats, Ints
from .options import EdgesInOrder
from .stop import Stop

def count_inside(
    runs: EdgesInOrder, cuts: Ints, first_cut: Ints, stop: Stop | None
) -> Floats: ...
