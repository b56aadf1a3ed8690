from .._support.arrays import Floats
from .options import Deck, Units

def deal_weights(
    deck: Deck, source: Units, target: Units, weights: Floats, seed: int
) -> None: ...
