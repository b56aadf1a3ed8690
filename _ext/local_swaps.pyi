from .._support.arrays import Ints
from .options import LengthBins, SwapRules
from .stop import Stop

def length_bins(pairs: Ints, bins: LengthBins) -> Ints: ...
def swap_locally(
    pairs: Ints, n_steps: int, seed: int, rules: SwapRules, stop: Stop | None = None
) -> Ints: ...
