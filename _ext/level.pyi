from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.arrays import Floats, Ints
from .stop import Stop

class Links(NamedTuple):
    start: Ints
    neighbour: Ints
    weight: Ints | None = None
    outward: Ints | None = None
    unit: float = 1.0

class Nodes(NamedTuple):
    size: Ints
    volume: Ints
    pin: Ints
    class_of: Ints

class Tables(NamedTuple):
    rows: NDArray[np.float32] | None
    factors: Floats | None
    signs: Floats | None
    own: Floats
    inner: Floats
    zero_variance: float
    sides: int = 1
    noise: float = 0.0
    two_totals: bool = False

class Level:
    links: Links
    nodes: Nodes
    tables: Tables
    def __init__(
        self, links: Links, nodes: Nodes, tables: Tables | None, merged: bool = False
    ) -> None: ...
    def __len__(self) -> int: ...

def link_nodes(
    edges: Ints, position: Ints, n: int, tagged: bool, stop: Stop | None
) -> tuple[Ints, Ints, Ints]: ...
