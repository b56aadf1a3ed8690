from .._support.arrays import Floats, Ints
from .options import ExcessMatrix
from .stop import Stop

def lanczos(
    edges: Ints,
    weights: Floats | None,
    form: ExcessMatrix,
    seed: int,
    stop: Stop | None,
    mix: Floats | None = None,
) -> tuple[Floats, Floats, Floats]: ...
def top_eigenvalues(
    edges: Ints,
    weights: Floats | None,
    form: ExcessMatrix,
    seed: int,
    stop: Stop | None,
) -> list[float]: ...
