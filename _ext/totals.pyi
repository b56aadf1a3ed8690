from .._support.arrays import Floats, Ints
from .stop import Stop

def block_sums(edges: Ints, weights: Floats | None, labels: Ints, k: int) -> Floats: ...
def group_field(
    classes: Ints, table: Floats, labels: Ints, k: int, stop: Stop | None = None
) -> Floats: ...
def null_moments(
    field: Floats,
    classes: Ints,
    column: Ints,
    own: Floats,
    labels: Ints,
    symmetric: bool,
    stop: Stop | None = None,
) -> Floats: ...
