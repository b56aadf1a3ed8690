from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.arrays import Floats, Ints
from .stop import Stop

class Links(NamedTuple):
    start: Ints
    neighbour: Ints
    weight: Ints | None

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
    dead: float

class Level:
    links: Links
    nodes: Nodes
    tables: Tables
    def __init__(self, links: Links, nodes: Nodes, tables: Tables | None) -> None: ...
    def __len__(self) -> int: ...

def link_nodes(edges: Ints, position: Ints, n: int, stop: Stop | None) -> Links: ...
