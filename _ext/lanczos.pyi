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
def pad_degrees(degrees: Floats, excess_degree: float) -> tuple[Floats, int]: ...
def top_eigenvector(
    edges: Ints,
    weights: Floats | None,
    form: ExcessMatrix,
    seed: int,
    stop: Stop | None,
) -> Floats: ...
def top_eigenvalues(
    edges: Ints,
    weights: Floats | None,
    form: ExcessMatrix,
    seed: int,
    stop: Stop | None,
) -> list[float]: ...
