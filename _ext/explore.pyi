from .blocks import Blocks
from .stop import Stop

def refine(
    blocks: Blocks, temperature: float, n_sweeps: int, seed: int, stop: Stop | None
) -> None: ...
def polish(blocks: Blocks, stop: Stop | None) -> None: ...
def explore(
    blocks: Blocks,
    temperature: float,
    n_sweeps: int,
    n_tries: int,
    small_groups: bool,
    seed: int,
    stop: Stop | None,
    enough: int = 0,
) -> None: ...
