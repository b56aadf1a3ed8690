from .._support.arrays import Ints
from .level import Level, Links, Nodes, Tables
from .stop import Stop

def find_clusters(
    level: Level,
    side: Ints | None,
    reach: float,
    n_passes: int,
    seed: int,
    stop: Stop | None,
) -> tuple[Ints, int]: ...
def merge_graph(
    level: Level, cluster_of: Ints, n: int, stop: Stop | None
) -> tuple[Links, Nodes]: ...
def merge_tables(
    level: Level, cluster_of: Ints, merged: Level, stop: Stop | None
) -> Tables: ...
