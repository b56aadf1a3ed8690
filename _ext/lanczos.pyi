from .._support.arrays import Floats, Ints
from .stop import Stop

def lanczos(
    edges: Ints,
    weights: Floats | None,
    n_nodes: int,
    oriented: bool,
    uniform_nodes: bool,
    padding: Floats,
    n_steps: int,
    seed: int,
    stop: Stop | None,
    mix: Floats | None = None,
) -> tuple[Floats, Floats, Floats]: ...
def top_eigenvalues(
    edges: Ints,
    weights: Floats | None,
    n_nodes: int,
    oriented: bool,
    uniform_nodes: bool,
    padding: Floats,
    n_steps: int,
    seed: int,
    stop: Stop | None,
) -> list[float]: ...
