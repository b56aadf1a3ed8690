from .._support.arrays import Floats, Ints

def sum_groups(
    edges: Ints,
    weights: Floats,
    sent: Floats,
    received: Floats,
    labels: Ints,
    parent: Ints,
) -> Floats: ...
